//! The ways of counting that a run's addresses leave open.

use crate::word::{ADDRESS_BITS, DROP_FRAME_BIT, POLARITY_BITS};
use crate::{Rate, Word};

/// One rate for each way of counting.
const COUNTS: [Rate; 4] = [Rate::Fps24, Rate::Fps25, Rate::Fps30, Rate::Fps30Drop];

/// The bits of a word that number the frames in a second.
pub(super) const FRAME_DIGITS: u64 = 0x30F;

/// Within this share of play speed, the length of a frame tells its rate.
pub(super) const NEAR_PLAY_SPEED: f64 = 0.02;

/// A set of [`COUNTS`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Counting(u8);

impl Counting {
    /// Those in which `word` is an address. Old equipment sets the drop-frame flag at 24 and 25,
    /// where it means nothing.
    pub(super) fn of(word: Word) -> Self {
        // Most addresses exist at every rate, and this is asked of every word.
        let is_plain = matches!(word.fields(), Some([0..24, 0..60, 1..60, 0..24]));
        let flagged = Self(0b1111)
            .keep(|rate| rate.nominal() < 30 || rate.is_drop_frame() == word.drop_frame_flag());
        if is_plain { flagged } else { flagged.keep(|rate| word.timecode(rate).is_some()) }
    }

    /// Those of these, in which both are addresses, in which `later` comes `frames` after `earlier`.
    pub(super) fn stepping(self, earlier: Word, later: Word, frames: i64) -> Self {
        if (earlier.bits() ^ later.bits()) & ADDRESS_BITS & !FRAME_DIGITS == 0 {
            let number =
                |word: Word| (word.bits() & 0xF) as i64 + 10 * (word.bits() >> 8 & 3) as i64;
            return if number(earlier) + frames == number(later) { self } else { Self(0) };
        }
        self.keep(|rate| {
            let pair = earlier.timecode(rate).zip(later.timecode(rate));
            pair.is_some_and(|(earlier, later)| earlier + frames == later)
        })
    }

    pub(super) fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub(super) fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Whether one of these is near play speed at `fps` frames a second.
    pub(super) fn is_near(self, fps: f64) -> bool {
        self.rates().any(|count| (fps / count.fps() - 1.0).abs() < NEAR_PLAY_SPEED)
    }

    pub(super) fn rates(self) -> impl Iterator<Item = Rate> {
        (0..COUNTS.len()).filter(move |index| self.0 >> index & 1 == 1).map(|index| COUNTS[index])
    }

    fn keep(self, holds: impl Fn(Rate) -> bool) -> Self {
        let kept =
            (0..COUNTS.len()).filter(|&index| self.0 >> index & 1 == 1 && holds(COUNTS[index]));
        Self(kept.fold(0, |set, index| set | 1 << index))
    }
}

/// The words that may follow `word` as the tape moves: at each rate, with the polarity bit unused or
/// in either of its places.
pub(super) fn successors(word: Word, reverse: bool) -> impl Iterator<Item = Word> {
    let addresses = Counting::of(word).rates().filter_map(move |rate| word.timecode(rate));
    addresses.flat_map(move |address| {
        let next = word.with_timecode(address + if reverse { -1 } else { 1 });
        let bits = next.bits() | word.bits() & 1 << DROP_FRAME_BIT;
        let is_odd = u64::from((bits ^ word.bits()).count_ones() % 2);
        let [first, second] = POLARITY_BITS.map(|bit| is_odd << bit);
        [0, first, second].map(|correction| Word::from_bits(bits ^ correction))
    })
}
