//! A guess at a run, from the pooled evidence of several rows. It proves nothing.

use core::ops::RangeInclusive;

use super::row::{COLUMNS, Columns, Row, likelihood};
use super::symbols::{FRAME, Symbols};
use crate::read::counting::FRAME_DIGITS;
use crate::word::{DROP_FRAME_BIT, POLARITY_BITS};
use crate::{Rate, Timecode, Word};

/// The most rows pooled on each side of the one in question.
pub(super) const MOST_ROWS: i64 = 36;
/// The pooled evidence of sync words, in nats, that makes a framing worth a guess.
const FRAMING_EVIDENCE: f32 = 12.0;
/// No bit of one row counts for more nats than this, so that a few rows of another take lose.
const BIT_WEIGHT: f32 = 6.0;

/// The ways of counting. The drop-frame flag tells the fourth from the last.
const WAYS: [Rate; 3] = [Rate::Fps24, Rate::Fps25, Rate::Fps30];

/// An address in each other way of counting, where it has one.
pub(super) type Recounted = [Option<Timecode>; WAYS.len() - 1];

/// The word in one row, and how the rows around it follow from that.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Guess {
    pub(super) row: Row,
    pub(super) word: Word,
    pub(super) address: Timecode,
    /// What the address does from one row to the next: 1, -1, or 0 if it is held.
    pub(super) step: i64,
    /// The bit that keeps the count of ones even, if one does.
    polarity: Option<u32>,
}

impl Guess {
    /// The word with this address and all else as guessed.
    pub(super) fn word_for(&self, address: Timecode) -> Word {
        let drop_flag = self.word.bits() & 1 << DROP_FRAME_BIT;
        let bits = self.word.with_timecode(address).bits() | drop_flag;
        let is_odd = u64::from((bits ^ self.word.bits()).count_ones() % 2);
        Word::from_bits(bits ^ self.polarity.map_or(0, |bit| is_odd << bit))
    }

    /// The same run, `frames` rows later.
    pub(super) fn later(&self, frames: i64) -> Self {
        let address = self.address + self.step * frames;
        Self { row: self.row.later(frames), word: self.word_for(address), address, ..*self }
    }

    /// This row's address if the run, from the nearest row of another second, counted in each other way.
    pub(super) fn recounted(&self) -> Recounted {
        let (frame, count) = (i64::from(self.address.frames()), self.address.rate().nominal());
        let away = if 2 * frame < count.into() { -frame - 1 } else { i64::from(count) - frame };
        let across = self.word_for(self.address + away);
        let mut others = WAYS.into_iter().filter(|way| way.nominal() != count && self.step != 0);
        core::array::from_fn(|_| Some(address_in(across, others.next()?)? - away))
    }

    /// The likeliest run over `rows`, counted from a row that begins within a frame of `from`.
    #[inline(always)]
    pub(super) fn pool(symbols: &Symbols, from: i64, rows: RangeInclusive<i64>) -> Option<Self> {
        let row = find_framing(symbols, from, rows.clone())?;
        let mut all_odds = [(0, [0.0; COLUMNS]); MOST_ROWS as usize + 8];
        let held = rows.filter(|&frames| row.later(frames).is_in(symbols));
        let count = (all_odds.iter_mut().zip(held))
            .map(|(slot, frames)| {
                *slot = (frames, row.later(frames).columns(symbols, |symbol| symbol.odds))
            })
            .count();
        let pooled = &all_odds[..count];

        let (count, frame, step) = find_count(pooled, if row.reverse { -1 } else { 1 });
        // All else is pooled within the second that has the most rows.
        let second_of = |frames: i64| (frame + step * frames).div_euclid(count.nominal().into());
        let anchor = pooled.get(pooled.len() / 2)?.0;
        let mut sums = [0.0; 64];
        for (_, odds) in pooled.iter().filter(|(frames, _)| second_of(*frames) == second_of(anchor))
        {
            for (bit, sum) in sums.iter_mut().enumerate() {
                *sum += bit_odds(odds, bit);
            }
        }
        let bits = sums.iter().rev().fold(0, |bits: u64, &sum| bits << 1 | u64::from(sum > 0.0));
        let number = (frame + step * anchor).rem_euclid(count.nominal().into()) as u64;
        let word = Word::from_bits(bits & !FRAME_DIGITS | (number / 10) << 8 | (number % 10));
        let plain = Self {
            row: row.later(anchor),
            word,
            address: address_in(word, count)?,
            step,
            polarity: None,
        };

        let mut best = (plain, f32::MIN);
        for guess in plain.polarities() {
            let fits = pooled
                .iter()
                .map(|(frames, odds)| likelihood(odds, guess.later(frames - anchor).word));
            let fit: f32 = fits.sum();
            if fit > best.1 {
                best = (guess, fit);
            }
        }
        Some(best.0.later(-anchor))
    }

    /// This guess with each way of using the polarity bit.
    fn polarities(self) -> impl Iterator<Item = Self> {
        let corrected = POLARITY_BITS.into_iter().flat_map(move |bit| {
            [0, 1 << bit].map(|flip| Self {
                word: Word::from_bits(self.word.bits() ^ flip),
                polarity: Some(bit),
                ..self
            })
        });
        corrected.chain([self])
    }
}

fn address_in(word: Word, way: Rate) -> Option<Timecode> {
    word.timecode(if way == Rate::Fps30 && word.drop_frame_flag() { Rate::Fps30Drop } else { way })
}

#[inline(always)]
fn find_framing(symbols: &Symbols, from: i64, rows: RangeInclusive<i64>) -> Option<Row> {
    let mut best = (None, FRAMING_EVIDENCE);
    for reverse in [false, true] {
        for first in from..from + FRAME {
            let row = Row { first, reverse };
            // A row of another take must not outweigh the rest.
            let evidence =
                rows.clone().map(|frames| row.later(frames).sync(symbols).max(-4.0)).sum();
            if evidence > best.1 {
                best = (Some(row), evidence);
            }
        }
    }
    best.0
}

/// The likeliest way of counting, frame number in row 0, and step.
#[inline(always)]
fn find_count(pooled: &[(i64, Columns)], natural_step: i64) -> (Rate, i64, i64) {
    let (mut counting, mut holding) = ([[0.0; 30]; WAYS.len()], [0.0; 30]);
    for (frames, odds) in pooled {
        let weights = [0, 1, 2, 3, 8, 9].map(|bit| bit_odds(odds, bit));
        let fits: [f32; 30] = core::array::from_fn(|number| {
            let digits = (number % 10) | (number / 10) << 4;
            weights
                .iter()
                .enumerate()
                .map(|(bit, weight)| weight * (digits >> bit & 1) as f32)
                .sum()
        });
        for (way, sums) in WAYS.iter().zip(&mut counting) {
            let count = way.nominal() as usize;
            let moved = (natural_step * frames).rem_euclid(count as i64) as usize;
            let rotated = fits[moved..count].iter().chain(&fits[..moved]);
            sums.iter_mut().zip(rotated).for_each(|(sum, fit)| *sum += fit);
        }
        holding.iter_mut().zip(fits).for_each(|(sum, fit)| *sum += fit);
    }
    let ways = WAYS.into_iter().zip(counting).map(|(way, sums)| (way, sums, natural_step));
    let mut best = ((Rate::Fps30, 0, 0), f32::MIN);
    for (way, sums, step) in ways.chain([(Rate::Fps30, holding, 0)]) {
        for (frame, &fit) in sums[..way.nominal() as usize].iter().enumerate() {
            if fit > best.1 {
                best = ((way, frame as i64, step), fit);
            }
        }
    }
    best.0
}

/// The log odds that a bit is one, which is that its two symbols agree.
#[inline(always)]
fn bit_odds(odds: &Columns, bit: usize) -> f32 {
    let (opening, closing) = (odds[bit], odds[bit + 1]);
    opening.abs().min(closing.abs()).min(BIT_WEIGHT).copysign(opening * closing)
}
