//! Bits to words: LTC and blocks, in both directions.

use core::ops::Range;

use super::cells::Bits;
use super::shape::{Shape, TONE_BITS, mean_square};
use crate::read::history::History;
use crate::read::line::Line;
use crate::read::sighting::{Sighting, Trust};
use crate::word::SYNC;
use crate::{Code, Word};

/// Below this ratio of powers (30 dB) one edge is a poor measure of a word's place.
const NOISY: f32 = 1000.0;
/// Below this ratio of powers (6 dB) noise could make a whole wrong cell.
const DOUBTFUL: f32 = 4.0;
/// Edges that stray further from a line, in bits RMS, show a changing speed and not noise.
const STEADY: f64 = 0.08;
/// In a regular word no cell differs from those around it by more than this share.
const REGULAR: f64 = 0.24;
/// In a clean word no swing differs from the mean by more than this share.
const EVEN_SWING: f32 = 0.3;
/// A word may reach this far, in samples, past either end of the audio.
const OVERHANG: f64 = 1.0;
/// A word borders on silence if this many bits beside it are silent.
pub(super) const SILENT_BITS: f64 = 8.0;
/// Silence has less than this share of the code's power: -26 dB.
const SILENT_POWER: f32 = 0.0025;

/// Where a word's parts lie, in bits from the end that is heard first.
#[derive(Clone, Copy)]
pub(super) struct Form {
    code: Code,
    reverse: bool,
    data: usize,
    /// The twelve ones of a sync word.
    tone: usize,
}

impl Form {
    pub(super) const fn ltc(reverse: bool) -> Self {
        let (data, tone) = if reverse { (16, 2) } else { (0, 66) };
        Self { code: Code::Ltc, reverse, data, tone }
    }

    const fn block(reverse: bool) -> Self {
        Self { code: Code::Block, reverse, data: 24, tone: 90 }
    }

    pub(super) fn tone(&self) -> usize {
        self.tone
    }

    /// The word in `heard`, whose earliest bit is lowest, if its fixed bits are in place.
    #[inline(always)]
    pub(super) fn word(&self, heard: u128) -> Option<Word> {
        let sync_at = |bit: usize| (heard >> bit) as u16 == self.sync();
        // Equipment may send the timing bits in either phase, and the outermost may be inferred.
        let alternates_at = |bit: usize| matches!((heard >> bit) as u8 & 0x7E, 0x2A | 0x54);
        let framed = sync_at(self.tone - 2)
            && (self.code == Code::Ltc || sync_at(8) && alternates_at(0) && alternates_at(104));
        let data = (heard >> self.data) as u64;
        framed.then(|| Word::from_bits(if self.reverse { data.reverse_bits() } else { data }))
    }

    const fn sync(&self) -> u16 {
        if self.reverse { SYNC.reverse_bits() } else { SYNC }
    }
}

/// A word, with the levels that it was measured at.
#[derive(Clone, Copy)]
pub(in crate::read) struct Found {
    pub(in crate::read) sighting: Sighting,
    pub(super) shape: Shape,
    /// Its cells are even, and well above the noise.
    pub(super) regular: bool,
    /// Where the twelve ones of its sync word lie.
    pub(super) tone: [f64; 2],
}

#[derive(Clone, Copy)]
pub(super) enum Side {
    Start,
    End,
}

impl Found {
    /// Whether the signal starts with the word's first half cell, or stops with its last.
    pub(super) fn borders_silence(&self, history: &History, side: Side) -> bool {
        let (edge, outward) = match side {
            Side::Start => (self.sighting.start, -1.0),
            Side::End => (self.sighting.end, 1.0),
        };
        let power = |near: f64, far: f64| {
            let [a, b] =
                [near, far].map(|bits| (edge + outward * bits * self.sighting.bit_length()) as i64);
            mean_square(history, a.min(b), a.max(b), self.shape.mid) / self.shape.power
        };
        power(0.5, SILENT_BITS) < SILENT_POWER && power(0.0, -0.4) > 0.1
    }
}

/// The word that ends at the latest bit, if there is one. `last` is the one found before.
#[inline(always)]
pub(super) fn find(bits: &Bits, history: &History, last: Option<&Sighting>) -> Option<Found> {
    for form in [Form::block(false), Form::block(true), Form::ltc(false), Form::ltc(true)] {
        let length = form.code.bits() as usize;
        if let Some(word) = form.word(bits.latest(length)).filter(|_| bits.count() >= length) {
            return measure(word, form, bits, history, last);
        }
    }
    None
}

fn measure(
    word: Word,
    form: Form,
    bits: &Bits,
    history: &History,
    last: Option<&Sighting>,
) -> Option<Found> {
    let length = form.code.bits() as usize;
    let rough = |bit: usize| bits.boundary(length - bit);
    let cell = |bit: usize| rough(bit + 1) - rough(bit);
    let shape = Shape::of_tone(history, |bit| rough(form.tone + bit));
    let exact = |bit: usize| {
        let reach = 0.2 * cell(bit.min(length - 1));
        shape.place(history, rough(bit), reach).filter(|_| bits.was_seen(length - bit))
    };
    let placed = |bit: usize| exact(bit).unwrap_or(rough(bit));
    // An outer edge that is missing is continued from two inner ones.
    let beyond = |near: usize, far: usize| {
        placed(near) + (placed(near) - placed(far)) / near.abs_diff(far) as f64
    };
    let mut start = exact(0).unwrap_or_else(|| beyond(1, 5));
    let mut end = exact(length).unwrap_or_else(|| beyond(length - 1, length - 5));
    if shape.power < NOISY * shape.noise {
        let line = Line::fit(length - 1, |bit| placed(bit + 1) - start);
        let (step, limit) = (line.at(1) - line.at(0), STEADY * (end - start) / length as f64);
        if line.scatter < limit * limit {
            (start, end) = (start + line.at(0) - step, start + line.at(length - 1));
        }
    }
    if start < history.origin() as f64 - OVERHANG || end > history.end() as f64 + OVERHANG {
        return None;
    }
    // A block's timing bits are there to settle on, and prove nothing.
    let inner = if form.code == Code::Block { 8..length - 8 } else { 0..length };
    let regular = shape.power > DOUBTFUL * shape.noise
        && inner.clone().all(|bit| {
            let from = bit.saturating_sub(3).min(length - 7);
            let around = (rough(from + 7) - rough(from)) / 7.0;
            (cell(bit) - around).abs() < REGULAR * around
        });
    let Form { code, reverse, .. } = form;
    let Shape { power, noise, .. } = shape;
    let sighting =
        Sighting { word, code, reverse, start, end, trust: Trust::Doubtful, power, noise };
    let mut found =
        Found { sighting, shape, regular, tone: [0, TONE_BITS].map(|bit| rough(form.tone + bit)) };
    // Bit 0 of an LTC word lies at its very end, and may have been inferred or cut.
    let is_whole = match (code, reverse) {
        (Code::Block, _) => true,
        (Code::Ltc, true) => bits.was_seen(0),
        (Code::Ltc, false) => follows_sync(bits) || found.borders_silence(history, Side::Start),
    };
    if regular && is_whole {
        // Only new user bits need the closer look: old ones are confirmed by their neighbour.
        let is_news =
            last.is_none_or(|last| (last.code, last.word.user_bits()) != (code, word.user_bits()));
        found.sighting.trust = if is_news && has_even_swing(history, inner, rough) {
            Trust::Clean
        } else {
            Trust::Regular
        };
    }
    Some(found)
}

/// Whether the signal swings about as far around each boundary. A click that has turned a cell
/// over has made its swing too large, or left it too small.
fn has_even_swing(history: &History, cells: Range<usize>, boundary: impl Fn(usize) -> f64) -> bool {
    let swing = |bit: usize| {
        let [from, to] =
            [bit - 1, bit + 1].map(|other| (0.5 * (boundary(other) + boundary(bit))) as i64);
        history.extremes(from..to + 1).map_or(0.0, |(low, high)| high - low)
    };
    let (least, most, total) = (cells.start + 1..cells.end)
        .map(swing)
        .fold((f32::MAX, 0.0_f32, 0.0), |(least, most, total), swing| {
            (least.min(swing), most.max(swing), total + swing)
        });
    let mean = total / (cells.len() - 1) as f32;
    least > (1.0 - EVEN_SWING) * mean && most < (1.0 + EVEN_SWING) * mean
}

/// Whether there are bits before the latest 80 and, as far as they go, they end a sync word.
fn follows_sync(bits: &Bits) -> bool {
    // The first bit of a walk is inferred, so it is not compared.
    let heard = bits.count().saturating_sub(81).min(16);
    heard > 0 && u32::from(bits.latest(96) as u16 ^ SYNC) >> (16 - heard) == 0
}
