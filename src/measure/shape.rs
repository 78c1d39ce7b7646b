//! The mean edge between two 0 bits, and what it shows: height, rise, overshoot and droop.

use alloc::vec::Vec;

use super::edges::Edges;
use super::trace::Trace;

/// Points to a cell. The shape runs from half a cell before the edge to `LAST`.
const CELL: usize = 200;
const EDGE: usize = CELL / 2;
/// A flat top is measured from `SETTLED` to `LAST`, clear of the edges at its ends.
const SETTLED: usize = EDGE + CELL / 4;
const LAST: usize = EDGE + 3 * CELL / 4;

/// A rising edge.
pub(super) struct Shape(Vec<f64>);

/// Times are in cells.
pub(super) struct Figures {
    pub(super) height: f64,
    pub(super) rise: Option<f64>,
    /// As a share of the height.
    pub(super) overshoot: f64,
    /// How many time constants of decay one cell holds.
    pub(super) decay: f64,
}

impl Shape {
    /// The mean of one frame's edges, after taking away `offset` and dividing by `scale`.
    pub(super) fn of(edges: &Edges, trace: &Trace, offset: f64, scale: f64) -> Self {
        let levels = &edges.levels;
        let between_zeros = |&half: &usize| {
            (2..levels.len() - 1).contains(&half)
                && levels[half - 2] == levels[half - 1]
                && levels[half] == levels[half + 1]
        };
        let chosen: Vec<usize> = edges.inner().filter(between_zeros).collect();
        let point = |index: usize| {
            let cells = (index as f64 - EDGE as f64) / CELL as f64;
            let value = |&half: &usize| {
                let cell = (edges.times[half + 2] - edges.times[half - 2]) / 2.0;
                levels[half] * (trace.at(edges.times[half] + cells * cell) - offset)
            };
            chosen.iter().map(value).sum::<f64>() / (scale * chosen.len().max(1) as f64)
        };
        Self((0..=LAST).map(point).collect())
    }

    pub(super) fn mean<'a>(shapes: impl Iterator<Item = &'a Self> + Clone) -> Self {
        let point = |index: usize| super::sampled::mean(shapes.clone().map(|shape| shape.0[index]));
        Self((0..=LAST).map(point).collect())
    }

    pub(super) fn figures(&self) -> Figures {
        let points = &self.0;
        let by_value = |a: &usize, b: &usize| points[*a].total_cmp(&points[*b]);
        let summit = (EDGE..=LAST).max_by(by_value).unwrap_or(EDGE);
        let trough = (0..=EDGE).min_by(by_value).unwrap_or(EDGE);
        let falls_to = |from: usize, to: usize, level: f64| {
            (from..to).find(|&index| points[index] < level).unwrap_or(to)
        };
        // A spike has gone before a flat top would have settled. No overshoot falls back so far.
        let is_spike = points[SETTLED] < 0.35 * points[summit];
        let from = if is_spike { falls_to(summit, SETTLED, 0.7 * points[summit]) } else { SETTLED };
        let to = falls_to(from, LAST, 0.4 * points[from]);
        let cells = |from: usize, to: usize| (to - from) as f64 / CELL as f64;
        let decay = (points[from] / points[to].max(0.1 * points[from])).ln() / cells(from, to);
        let decay = if decay.is_finite() { decay.max(0.0) } else { 0.0 };

        // The levels on either side, carried along their decay to the edge itself.
        let top = (points[from] * (decay * cells(EDGE, from)).exp()).max(points[to]);
        let top = top.min(points[summit]);
        let base = (points[0] * (-decay * cells(0, EDGE)).exp()).max(points[trough]);
        let height = top - base;
        let passes = |share: f64| {
            let level = base + share * height;
            let reached = (trough..=summit).find(|&at| points[at] >= base + 0.9 * height)?;
            let below = (trough..reached).rfind(|&at| points[at] < level)?;
            Some(below as f64 + (level - points[below]) / (points[below + 1] - points[below]))
        };
        let rise = passes(0.9).zip(passes(0.1)).map(|(high, low)| (high - low) / CELL as f64);
        Figures { height, rise, overshoot: (points[summit] - top) / height, decay }
    }
}
