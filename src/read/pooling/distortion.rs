//! Faults that repeat from row to row.
//!
//! Pooling beats only noise that differs in each row. Distortion, and buzz at the frame rate, do
//! not, and pooling would only confirm a symbol that they have turned over.

use super::row::{COLUMNS, Columns, FREE, Row};
use super::support::{MARGIN, Support};
use super::symbols::Symbols;

/// Buzz that could turn a symbol over moves others by at least this much in every row...
const BUZZ_HEIGHT: f32 = 0.6;
/// ...or leaves this much beside it.
const RESIDUAL_HEIGHT: f32 = 0.7;
/// It is told from noise at this many times the median column: five standard deviations.
const OUTLIER: f32 = 7.4;

/// Whether the mean of each column stands clear of the scatter of those means.
#[inline(always)]
pub(super) fn stands_clear_of_distortion(rows: &[Support], caution: f32) -> bool {
    let (mut sums, mut weights) = ([0.0; COLUMNS], [f32::MIN_POSITIVE; COLUMNS]);
    for row in rows {
        for column in 0..COLUMNS {
            sums[column] += row.odds[column];
            weights[column] += row.weights[column];
        }
    }
    let means: Columns = core::array::from_fn(|column| sums[column] / weights[column]);
    let height = means.iter().sum::<f32>() / COLUMNS as f32;
    let scatter = means.iter().map(|mean| (mean - height).powi(2)).sum::<f32>() / COLUMNS as f32;
    let weakest = means[..FREE].iter().copied().fold(f32::MAX, f32::min);
    2.0 * height * weakest >= caution * MARGIN * scatter
        && !has_outlier(means.map(|mean| mean - height), BUZZ_HEIGHT)
}

/// Whether something strikes the same place in row after row, as mains buzz can.
#[inline(always)]
pub(super) fn has_buzz(symbols: &Symbols, row: Row, [after, before]: [i64; 2]) -> bool {
    let mut sums = [0.0; COLUMNS];
    for frames in -before..=after {
        let residuals = row.later(frames).columns(symbols, |symbol| symbol.residual);
        sums.iter_mut().zip(&residuals).for_each(|(sum, residual)| *sum += residual);
    }
    has_outlier(sums, RESIDUAL_HEIGHT * (before + after + 1) as f32)
}

/// Whether one column is above `least`, and far above what noise and distortion give them all.
#[inline(always)]
fn has_outlier(columns: Columns, least: f32) -> bool {
    let mut sizes = columns.map(f32::abs);
    let greatest = sizes.iter().copied().fold(0.0, f32::max);
    greatest > least
        && greatest > OUTLIER * *sizes.select_nth_unstable_by(COLUMNS / 2, f32::total_cmp).1
}
