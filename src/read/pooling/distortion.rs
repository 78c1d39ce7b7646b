//! Faults that repeat from row to row.
//!
//! Pooling beats only noise that differs in each row. Distortion, and buzz at the frame rate, do
//! not, and pooling would only confirm a symbol that they have turned over.

use super::row::{COLUMNS, Columns, FREE, Row};
use super::support::{MARGIN, Support};
use super::symbols::Symbols;
use crate::read::vector::{dot, sum};

/// Buzz that could turn a symbol over moves others by at least this much in every row...
const BUZZ_HEIGHT: f32 = 0.6;
/// ...or leaves this much beside it.
const RESIDUAL_HEIGHT: f32 = 0.7;
/// It is told from noise at this many times the median column: five standard deviations.
const OUTLIER: f32 = 7.4;
/// Fitted: amid impulses, a fault's variance is raised by the noise's excess kurtosis, up to this.
const MOST_TAILS: f32 = 1.5;

/// The heights of a word's symbols, which would all be alike but for faults.
pub(super) struct Heights {
    mean: f32,
    /// The least among the symbols that the data decides.
    weakest: f32,
    /// The variance of a fault that touches every symbol.
    scatter: f32,
    /// That of a fault that lowers only a few, where it strikes. It is more than the scatter shows.
    strike: f32,
}

impl Heights {
    #[inline(always)]
    pub(super) fn of(heights: &Columns) -> Self {
        let mean = sum(heights) / COLUMNS as f32;
        let weakest = heights[..FREE].iter().copied().fold(f32::MAX, f32::min);
        let misses = heights.map(|height| height - mean);
        // However seldom a Gaussian strikes, the fourth moment over the second is three variances.
        let squares = misses.map(|miss| miss.min(0.0).powi(2));
        let strike = dot(&squares, &squares) / (3.0 * sum(&squares) + f32::MIN_POSITIVE);
        Self { mean, weakest, scatter: dot(&misses, &misses) / COLUMNS as f32, strike }
    }

    /// Whether the weakest symbol has these `odds` against having been turned over by the scatter.
    fn is_clear_of_scatter(&self, odds: f32) -> bool {
        2.0 * self.mean * self.weakest >= odds * self.scatter
    }

    /// The same for a strike, in noise with these `tails`.
    pub(super) fn is_clear_of_strikes(&self, odds: f32, tails: f32) -> bool {
        2.0 * self.mean * self.weakest >= odds * (1.0 + tails.min(MOST_TAILS)) * self.strike
    }
}

/// Whether the mean of each column stands clear of the faults that those means show.
#[inline(always)]
pub(super) fn stands_clear_of_distortion(rows: &[Support], caution: f32, tails: f32) -> bool {
    let (mut sums, mut weights) = ([0.0; COLUMNS], [f32::MIN_POSITIVE; COLUMNS]);
    for row in rows {
        for column in 0..COLUMNS {
            sums[column] += row.odds[column];
            weights[column] += row.weights[column];
        }
    }
    let means: Columns = core::array::from_fn(|column| sums[column] / weights[column]);
    let heights = Heights::of(&means);
    heights.is_clear_of_scatter(caution * MARGIN)
        && heights.is_clear_of_strikes(MARGIN, tails)
        && !has_outlier(means.map(|mean| mean - heights.mean), BUZZ_HEIGHT)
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
