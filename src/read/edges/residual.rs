//! Whether a word's wave has the same shape throughout.
//!
//! A click, a spike of buzz or a syllable can turn a symbol over and still leave edges that make
//! bits. It hardly ever leaves the wave as it is in the word's other cells, and on the same clock.

use core::ops::Range;

use super::cells::{BITS, Bits};
use crate::read::history::History;
use crate::read::line::LineFit;
use crate::read::vector::{dot, extremes, sum};

/// The clock at a boundary is the line through it and this many on each side.
const CLOCK_REACH: usize = 3;
/// A drift of mid-level is followed over this many cells on each side.
const DRIFT_REACH: usize = 3;

/// The wave's means over the quarters of a cell, the first centred on its opening edge.
type Cell = [f32; 4];

/// The most by which one bit's length of the wave differs from like cells, as a share of the
/// wave's power. `ages` are the cells to look at, in bits before the latest.
#[inline(always)]
pub(super) fn worst_residual(history: &History, bits: &Bits, ages: Range<usize>) -> f32 {
    let count = ages.len();
    let boundaries = &mut [0.0; BITS + 1][..=count];
    steady_clock(|index| bits.boundary(ages.end - index), boundaries);
    let cells = &mut [[0.0; 4]; BITS][..count];
    measure(history, boundaries, cells);
    let power = take_away_usual_shapes(cells, |index| bits.is_one(ages.end - 1 - index));
    take_away_drift(cells);

    // A symbol lies across a boundary, so half cells are paired both ways.
    let mut misses = [0.0; 2 * BITS];
    let quarters = cells.as_flattened();
    for (miss, bit) in misses.iter_mut().zip(quarters.windows(4).step_by(2)) {
        *miss = bit.iter().map(|level| level * level).sum();
    }
    extremes((0.0, 0.0), &misses[..2 * count]).1 / (4.0 * power + f32::MIN_POSITIVE)
}

/// Where the boundaries would lie if no edge had been pushed aside.
#[inline(always)]
fn steady_clock(heard: impl Fn(usize) -> f64, steady: &mut [f64]) {
    const SPAN: usize = 2 * CLOCK_REACH + 1;
    let last = steady.len() - SPAN;
    let ends = [0, last].map(|first| LineFit::fit(SPAN, |index| heard(first + index)));
    for (index, boundary) in steady.iter_mut().enumerate() {
        *boundary = match index.checked_sub(CLOCK_REACH) {
            None => ends[0].at(index),
            Some(first) if first > last => ends[1].at(index - last),
            Some(first) => (first..first + SPAN).map(&heard).sum::<f64>() / SPAN as f64,
        };
    }
}

/// Each sample holds for half a step on each side.
#[inline(always)]
fn measure(history: &History, boundaries: &[f64], cells: &mut [Cell]) {
    // What lies before the audio is not known, and is left out.
    let opening = boundaries[0] - (boundaries[1] - boundaries[0]) / 8.0 + 0.5;
    let mut from = opening.max(history.start() as f64);
    let sample = history.held();
    let part = |position: f64| (position - position as i64 as f64) as f32 * sample(position as i64);
    let mut spent = part(from);
    for (cell, pair) in cells.iter_mut().zip(boundaries.windows(2)) {
        for (level, eighths) in cell.iter_mut().zip([1.0, 3.0, 5.0, 7.0]) {
            let to = (pair[0] + eighths * (pair[1] - pair[0]) / 8.0 + 0.5).max(from + 0.1);
            let (whole, rest) = ((from as i64..to as i64).map(&sample).sum::<f32>(), part(to));
            *level = (whole + rest - spent) / (to - from) as f32;
            (from, spent) = (to, rest);
        }
    }
}

/// Leaves in each cell what the other ones, or the other zeros, do not have. Gives the power taken.
#[inline(always)]
fn take_away_usual_shapes(cells: &mut [Cell], is_one: impl Fn(usize) -> bool) -> f32 {
    let count = cells.len() as f32;
    let mid = sum(cells.as_flattened()) / (4.0 * count);
    let (mut roles, mut sign) = ([(0, 0.0); BITS], 1.0);
    let (mut sums, mut members) = ([[0.0; 4]; 2], [0.0_f32; 2]);
    for (index, (cell, role)) in cells.iter().zip(&mut roles).enumerate() {
        let bit = usize::from(is_one(index));
        sums[bit] = core::array::from_fn(|at| sums[bit][at] + sign * (cell[at] - mid));
        members[bit] += 1.0;
        *role = (bit, sign);
        sign = [-sign, sign][bit];
    }
    let shapes = [0, 1].map(|bit| sums[bit].map(|sum| sum / members[bit].max(1.0)));
    for (cell, (bit, sign)) in cells.iter_mut().zip(roles) {
        *cell = core::array::from_fn(|at| cell[at] - mid - sign * shapes[bit][at]);
    }
    dot(sums.as_flattened(), shapes.as_flattened()) / (4.0 * count)
}

/// Hum and rumble move whole stretches, and turn nothing over.
#[inline(always)]
fn take_away_drift(cells: &mut [Cell]) {
    let mut totals = [0.0; BITS + 1];
    for (index, cell) in cells.iter().enumerate() {
        totals[index + 1] = totals[index] + cell.iter().sum::<f32>();
    }
    let count = cells.len();
    for (index, cell) in cells.iter_mut().enumerate() {
        let (first, end) = (index.saturating_sub(DRIFT_REACH), count.min(index + DRIFT_REACH + 1));
        let drift = (totals[end] - totals[first]) / (4 * (end - first)) as f32;
        *cell = cell.map(|level| level - drift);
    }
}
