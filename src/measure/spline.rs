//! A cubic smoothing spline through a stream of points, in fixed memory.
//!
//! It is computed as a Kalman smoother whose slope wanders at random, which gives the same curve,
//! takes gaps in its stride, and says how likely the points are under each stiffness.

use alloc::collections::VecDeque;
use core::ops::Range;

/// Each point is smoothed with at least this many that follow it: ten times the stiffest curve's
/// reach.
const LAG: usize = 1024;
/// The slope at a point says something about this much of a gap beside it, and no more.
const REACH: f64 = 4.0;

/// A point that the curve should pass near, and a first guess at the slope there.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub(super) x: f64,
    pub(super) y: f64,
    pub(super) slope: f64,
}

/// The curve at one point, and the covariance of `y` and `slope` in units of a point's variance.
#[derive(Clone, Copy)]
struct Estimate {
    at: Point,
    yy: f64,
    ys: f64,
    ss: f64,
}

impl Estimate {
    fn first(at: Point) -> Self {
        Self { at, yy: 1.0, ys: 0.0, ss: 1e4 }
    }

    /// What is expected at `x`, if the slope's variance grows by `freedom` for each unit of `x`.
    fn predict(&self, x: f64, freedom: f64) -> Self {
        let step = x - self.at.x;
        Self {
            at: Point { x, y: self.at.y + step * self.at.slope, slope: self.at.slope },
            yy: self.yy + step * (2.0 * self.ys + step * (self.ss + step * freedom / 3.0)),
            ys: self.ys + step * (self.ss + step * freedom / 2.0),
            ss: self.ss + step * freedom,
        }
    }

    fn observe(&self, y: f64) -> Self {
        let Self { at, yy, ys, ss } = *self;
        let (miss, spread) = (y - at.y, yy + 1.0);
        Self {
            at: Point {
                x: at.x,
                y: at.y + miss * yy / spread,
                slope: at.slope + miss * ys / spread,
            },
            yy: yy / spread,
            ys: ys / spread,
            ss: ss - ys * ys / spread,
        }
    }

    /// This point, put right by what is known of the next.
    fn smooth(&self, next: Point, freedom: f64) -> Point {
        let (expected, step) = (self.predict(next.x, freedom), next.x - self.at.x);
        let (dy, ds) = (next.y - expected.at.y, next.slope - expected.at.slope);
        let determinant = expected.yy * expected.ss - expected.ys * expected.ys;
        let on_y = (expected.ss * dy - expected.ys * ds) / determinant;
        let on_slope = (expected.yy * ds - expected.ys * dy) / determinant + step * on_y;
        Point {
            x: self.at.x,
            y: self.at.y + self.yy * on_y + self.ys * on_slope,
            slope: self.at.slope + self.ys * on_y + self.ss * on_slope,
        }
    }
}

/// The freedom under which the points are likeliest, if their own RMS error lies within `error`.
/// Without the upper bound, a fast wobble would pass for error and be smoothed away. Without the
/// lower, one point that is slightly off among exact ones would bend the curve.
pub(super) fn likeliest_freedom(mut points: impl Iterator<Item = Point>, error: Range<f64>) -> f64 {
    struct Trial {
        freedom: f64,
        state: Estimate,
        misses: f64,
        spreads: f64,
    }
    let Some(first) = points.next() else { return 1.0 };
    // From a curve that averages a hundred points to one that passes through each.
    let mut trials: [Trial; 13] = core::array::from_fn(|index| {
        let freedom = 10_f64.powi(index as i32 - 8);
        Trial { freedom, state: Estimate::first(first), misses: 0.0, spreads: 0.0 }
    });
    let mut count = 0.0;
    for (index, point) in points.enumerate() {
        for trial in &mut trials {
            let expected = trial.state.predict(point.x, trial.freedom);
            trial.state = expected.observe(point.y);
            // The second point only fixes the slope.
            if index > 0 {
                trial.misses += (point.y - expected.at.y).powi(2) / (expected.yy + 1.0);
                trial.spreads += (expected.yy + 1.0).ln();
            }
        }
        count = index as f64;
    }
    let cost = |trial: &Trial| {
        let variance =
            (trial.misses / count.max(1.0)).max(error.start.powi(2)).min(error.end.powi(2));
        trial.misses / variance + count * variance.ln() + trial.spreads
    };
    trials.iter().min_by(|a, b| cost(a).total_cmp(&cost(b))).map_or(1.0, |best| best.freedom)
}

pub(super) struct Spline<I> {
    points: I,
    freedom: f64,
    outer_slope: f64,
    /// Points that wait for those after them.
    waiting: VecDeque<Estimate>,
    /// The first is the last that lies before the latest `x` asked for.
    smoothed: VecDeque<Point>,
}

impl<I: Iterator<Item = Point>> Spline<I> {
    /// The points must come in order of `x`; beyond them the curve has `outer_slope`.
    /// Gives `None` if there are none.
    pub(super) fn new(mut points: I, freedom: f64, outer_slope: f64) -> Option<Self> {
        let waiting = VecDeque::from([Estimate::first(points.next()?)]);
        Some(Self { points, freedom, outer_slope, waiting, smoothed: VecDeque::new() })
    }

    /// The curve at `x`. Once past the first point, `x` must not go back.
    pub(super) fn at(&mut self, x: f64) -> f64 {
        loop {
            match self.smoothed.get(1) {
                Some(next) if next.x <= x => _ = self.smoothed.pop_front(),
                None if !self.waiting.is_empty() => self.smooth_more(),
                _ => break,
            }
        }
        // A straight line, and a bend at each end that gives it the slope there.
        let from = self.smoothed[0];
        let bend = |at: &Point, slope: f64, reach: f64| {
            (at.slope - slope) * (x - at.x) * (1.0 - (x - at.x).abs() / reach).max(0.0).powi(2)
        };
        let Some(to) = self.smoothed.get(1).filter(|_| x > from.x) else {
            return from.y + (x - from.x) * self.outer_slope + bend(&from, self.outer_slope, REACH);
        };
        let (slope, reach) = ((to.y - from.y) / (to.x - from.x), (to.x - from.x).min(REACH));
        from.y + (x - from.x) * slope + bend(&from, slope, reach) + bend(to, slope, reach)
    }

    fn smooth_more(&mut self) {
        for point in self.points.by_ref().take(2 * LAG - self.waiting.len()) {
            let last = self.waiting[self.waiting.len() - 1];
            self.waiting.push_back(last.predict(point.x, self.freedom).observe(point.y));
        }
        let settled = if self.waiting.len() == 2 * LAG { LAG } else { self.waiting.len() };
        let mut points = VecDeque::with_capacity(self.waiting.len());
        for state in self.waiting.iter().rev() {
            let next = points.front();
            points.push_front(next.map_or(state.at, |&next| state.smooth(next, self.freedom)));
        }
        self.smoothed.extend(points.drain(..settled));
        self.waiting.drain(..settled);
    }
}
