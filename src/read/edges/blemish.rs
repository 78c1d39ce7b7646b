//! Whether a word's wave has the same shape throughout.
//!
//! A click, a spike of buzz or a syllable can turn a symbol over and still leave edges that make
//! bits. It hardly ever leaves the wave as it is in the word's other cells, and on the same clock.

use core::ops::Range;

use super::cells::{BITS, Bits};
use crate::read::history::History;
use crate::read::line::Line;

/// The clock at a boundary is the line through this many.
const CLOCK_BOUNDARIES: usize = 7;
/// A drift of mid-level is followed over this many half cells on each side.
const DRIFT_HALVES: usize = 6;

#[derive(Clone, Copy, Default)]
enum Kind {
    #[default]
    OpensZero,
    ClosesZero,
    HalfOfOne,
}

#[derive(Clone, Copy, Default)]
struct HalfCell {
    kind: Kind,
    sign: f32,
    /// The wave's means over a quarter of a bit: around its start, and around its middle.
    levels: [f32; 2],
}

/// The most by which one bit's length of the wave differs from like cells, as a share of the
/// wave's power. `ages` are the cells to look at, in bits before the latest.
pub(super) fn worst_blemish(history: &History, bits: &Bits, ages: Range<usize>) -> f32 {
    let halves = &mut [HalfCell::default(); 2 * BITS][..2 * ages.len()];
    measure(history, bits, ages, halves);
    let power = take_away_usual_shapes(halves);
    let blemish = |first: usize| {
        let around = first.saturating_sub(DRIFT_HALVES)..halves.len().min(first + 2 + DRIFT_HALVES);
        let drift = mean_of(&halves[around], |level| level);
        mean_of(&halves[first..first + 2], |level| (level - drift) * (level - drift))
    };
    (0..halves.len() - 1).map(blemish).fold(0.0, f32::max) / (power + f32::MIN_POSITIVE)
}

fn measure(history: &History, bits: &Bits, ages: Range<usize>, halves: &mut [HalfCell]) {
    let clock = |age: usize| {
        let first = age.saturating_sub(CLOCK_BOUNDARIES / 2);
        let first = first.clamp(ages.start, ages.end + 1 - CLOCK_BOUNDARIES);
        Line::fit(CLOCK_BOUNDARIES, |index| bits.boundary(first + index)).at(age - first)
    };
    let (mut opens, mut sign) = (clock(ages.end), 1.0);
    for (cell, age) in halves.as_chunks_mut().0.iter_mut().zip(ages.clone().rev()) {
        let closes = clock(age);
        let quarter = (closes - opens) / 4.0;
        let half = |kind: Kind, sign: f32, quarters: f64| {
            let level = |at: f64| mean_around(history, opens + at * quarter, quarter);
            HalfCell { kind, sign, levels: [level(quarters), level(quarters + 1.0)] }
        };
        *cell = if bits.is_one(age) {
            [half(Kind::HalfOfOne, sign, 0.0), half(Kind::HalfOfOne, -sign, 2.0)]
        } else {
            [half(Kind::OpensZero, sign, 0.0), half(Kind::ClosesZero, sign, 2.0)]
        };
        (opens, sign) = (closes, -cell[1].sign);
    }
}

/// Leaves in each half cell what the others of its kind do not have, and gives the power taken.
fn take_away_usual_shapes(halves: &mut [HalfCell]) -> f32 {
    let mid = mean_of(halves, |level| level);
    let (mut sums, mut members) = ([[0.0; 2]; 3], [0.0; 3]);
    for &HalfCell { kind, sign, levels } in &*halves {
        members[kind as usize] += 1.0;
        for (sum, level) in sums[kind as usize].iter_mut().zip(levels) {
            *sum += sign * (level - mid);
        }
    }
    let mut energy = 0.0;
    for HalfCell { kind, sign, levels } in &mut *halves {
        for (level, sum) in levels.iter_mut().zip(sums[*kind as usize]) {
            let usual = sum / members[*kind as usize];
            *level -= mid + *sign * usual;
            energy += usual * usual;
        }
    }
    energy / (2 * halves.len()) as f32
}

fn mean_of(halves: &[HalfCell], term: impl Fn(f32) -> f32) -> f32 {
    let terms = halves.iter().map(|half| term(half.levels[0]) + term(half.levels[1]));
    terms.sum::<f32>() / (2 * halves.len()) as f32
}

/// The mean of the wave over `width` samples. Each sample holds for half a step on each side.
fn mean_around(history: &History, centre: f64, width: f64) -> f32 {
    let (from, to) = (centre + 0.5 * (1.0 - width), centre + 0.5 * (1.0 + width));
    // What lies before the audio is not known, so its first sample stands for that.
    let from = from.max(history.start() as f64);
    let to = to.max(from + 0.5);
    let (first, last) = (from as i64, to as i64);
    let whole: f32 = history.slices(first..last).into_iter().flatten().sum();
    let part = |position: f64, sample: i64| (position - sample as f64) as f32 * history.at(sample);
    (whole + part(to, last) - part(from, first)) / (to - from) as f32
}
