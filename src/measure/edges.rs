//! Finds a frame's edges in the audio. Its bits say which there must be, and about where.

use alloc::vec::Vec;

use super::sampled::{mean, median};
use super::trace::Trace;
use crate::{Code, Frame, Word};

/// In samples. With shorter half cells, neighbouring edges cannot be timed apart.
const SHORTEST_HALF_CELL: f64 = 6.0;
/// The width of the slope detector, as a share of a half cell: the next edge does not reach it.
const SIGMA_PER_HALF_CELL: f64 = 0.125;
/// How much of one edge's lateness is expected of the next. It follows the speed within a frame.
const TRACKING: f64 = 0.25;
/// In half cells, RMS. Edges that stray further from where they are expected are noise.
const LOST: f64 = 0.1;
/// A mean step at the edges is no chance if it is this many times its standard error.
const PLAIN_STEP: f64 = 6.0;
/// A step just before a greater one the other way is the rise of a spike, from this share of it.
const RISE_SHARE: f64 = 0.6;

/// How evenly edges lie. Each figure is that of the median frame.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Timing {
    /// How far an edge strays from its neighbours' clock, RMS.
    pub jitter_us: f64,
    /// The most that a cell differs from the frame's mean cell. ST 12-1 allows 1.
    pub cell_error_percent: f64,
    /// The most that a 1 bit's middle edge is off centre, in percent of a cell. ST 12-1 allows 0.5.
    pub mid_edge_error_percent: f64,
    /// The most that a bit differs from the next. RP 136 allows 5.
    pub adjacent_bit_percent: f64,
}

/// A frame as it is heard, in half cells.
pub(super) struct Edges {
    /// The ideal wave, 1 or -1 for each half cell, with the polarity of the audio.
    pub(super) levels: Vec<f64>,
    /// Where each half cell opens, and where the last closes.
    pub(super) times: Vec<f64>,
    /// Whether `times` were measured, or are only where the edges should be.
    pub(super) timed: bool,
    /// The mean length of a half cell, in samples.
    pub(super) half_cell: f64,
}

impl Edges {
    pub(super) fn find(frame: &Frame, trace: &Trace) -> Self {
        let levels = ideal_levels(frame);
        let half_cell = (frame.end - frame.start) / levels.len() as f64;
        let times = (0..=levels.len()).map(|half| frame.start + half as f64 * half_cell).collect();
        let mut edges = Self { levels, times, timed: false, half_cell };
        edges.match_polarity(trace);
        edges.time(trace);
        if !edges.timed && edges.follow_crossings(trace) {
            edges.match_polarity(trace);
            edges.time(trace);
        }
        edges.align_with_steps(trace);
        edges
    }

    /// The half cells that open with an edge. The first is left out: silence may lie before it.
    pub(super) fn inner(&self) -> impl Iterator<Item = usize> {
        (1..self.levels.len()).filter(|&half| self.levels[half] != self.levels[half - 1])
    }

    fn match_polarity(&mut self, trace: &Trace) {
        let whole = trace.between(self.times[0], self.times[self.levels.len()]);
        let offset = whole.iter().sum::<f32>() / whole.len().max(1) as f32;
        // Taken a little early, a half cell holds its own spike even if the edge is misplaced.
        let early = self.half_cell / 4.0;
        let agreement = self.times.windows(2).zip(&self.levels).map(|(span, level)| {
            let samples = trace.between(span[0] - early, span[1] - early);
            level * f64::from(samples.iter().map(|x| x - offset).sum::<f32>())
        });
        if agreement.sum::<f64>() < 0.0 {
            self.levels.iter_mut().for_each(|level| *level = -*level);
        }
    }

    /// Where the speed swings within a frame, the edges are far from an even grid. If the audio
    /// swings exactly as often as the bits say, this takes their places from it.
    fn follow_crossings(&mut self, trace: &Trace) -> bool {
        let (start, end) = (self.times[0], self.times[self.levels.len()]);
        let samples = trace.between(start, end);
        let (low, high) =
            samples.iter().fold((f32::MAX, f32::MIN), |(l, h), &x| (l.min(x), h.max(x)));
        let clear = (samples.iter().zip(start.ceil() as i64..))
            .map(|(x, position)| (position as f64, (x - low) / (high - low) - 0.5))
            .filter(|(_, level)| level.abs() > 0.25);
        let swings = clear.clone().zip(clear.skip(1)).filter(|(a, b)| a.1 * b.1 < 0.0);
        let crossings: Vec<f64> =
            swings.map(|(a, b)| a.0 + (b.0 - a.0) * f64::from(a.1 / (a.1 - b.1))).collect();
        let halves: Vec<usize> = self.inner().collect();
        let is_far =
            |(half, time): (&usize, &f64)| (time - self.times[*half]).abs() > self.half_cell / 2.0;
        if crossings.len() != halves.len() || !halves.iter().zip(&crossings).any(is_far) {
            return false;
        }
        let mut last = 0;
        for (half, time) in halves.into_iter().zip(crossings).chain([(self.levels.len(), end)]) {
            self.times[half] = time;
            if half - last == 2 {
                self.times[half - 1] = (self.times[last] + time) / 2.0;
            }
            last = half;
        }
        true
    }

    /// Under louder sound, a reader may place spikes most of a half cell off, and that sound decides
    /// the polarity, so the edges of several frames would cancel. Speech hardly touches the step
    /// from one sample to the next: if the mean step is plainly greater elsewhere, the grid goes there.
    fn align_with_steps(&mut self, trace: &Trace) {
        if self.half_cell < SHORTEST_HALF_CELL {
            return;
        }
        let whole = trace.between(self.times[0], self.times[self.levels.len()]);
        let step_power = mean(whole.array_windows().map(|[a, b]| f64::from(b - a).powi(2)));
        let error = (step_power / self.inner().count() as f64).sqrt();
        let step_at = |lag: i64| {
            mean(self.inner().map(|half| {
                let before = self.times[half].floor() as i64 + lag;
                self.levels[half] * f64::from(trace.weigh(before, &[-1.0, 1.0]))
            }))
        };
        let reach = self.half_cell as i64;
        let greatest = |lags: core::ops::RangeInclusive<i64>| {
            let steps = lags.map(|lag| (lag, step_at(lag)));
            steps.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).unwrap_or_default()
        };
        let (lag, step) = greatest(-reach..=reach);
        // A smooth spike falls about as fast as it rose, and its edge is the rise.
        let rise = greatest(lag - reach / 3..=lag - 2);
        let (lag, step) = if rise.1 / step < -RISE_SHARE { rise } else { (lag, step) };
        // With the wrong polarity, the fall of each spike can be timed as well as an edge.
        let is_astray = step < 0.0 || !self.timed && step > 2.0 * step_at(0);
        if is_astray && step.abs() > PLAIN_STEP * error {
            self.times.iter_mut().for_each(|time| *time += lag as f64);
            self.levels.iter_mut().for_each(|level| *level *= step.signum());
            self.time(trace);
        }
    }

    fn time(&mut self, trace: &Trace) {
        if self.half_cell < SHORTEST_HALF_CELL {
            return;
        }
        let slope = Slope::new(self.half_cell);
        let mut late = alloc::vec![None; self.times.len()];
        let mut expected = 0.0;
        let misses = self.inner().map(|half| {
            let found = slope.steepest(trace, self.times[half] + expected, self.levels[half]);
            let miss = found - self.times[half] - expected;
            late[half] = Some(expected + miss);
            expected += TRACKING * miss;
            miss * miss
        });
        self.timed = mean(misses).sqrt() < LOST * self.half_cell;
        if self.timed {
            let mut latest = late.iter().find_map(|late| *late).unwrap_or_default();
            for (time, late) in self.times.iter_mut().zip(late) {
                latest = late.unwrap_or(latest);
                *time += latest;
            }
        }
    }

    /// The middle of a half cell, by a clock that is smoothed over its neighbours.
    pub(super) fn middle(&self, half: usize) -> f64 {
        let reach = 3.min(half).min(self.levels.len() - 1 - half);
        mean(self.times[half - reach..=half + 1 + reach].iter().copied())
    }

    /// The middle of each half cell, by a clock whose speed changes evenly through the frame. A
    /// filter moves each edge by its neighbours, and this clock does not follow that.
    pub(super) fn steady_middles(&self) -> Vec<f64> {
        let third = self.times.len() / 3;
        let [first, second, last] =
            [0, 1, 2].map(|it| mean(self.times[it * third..][..third].iter().copied()));
        let (slope, bend) = ((last - first) / 2.0, (last + first) / 2.0 - second);
        let middle = |half: usize| {
            let thirds = (half + 1) as f64 / third as f64 - 1.5;
            // A parabola's mean over a third lies a twelfth of its bend off its middle.
            second + slope * thirds + bend * (thirds * thirds - 1.0 / 12.0)
        };
        (0..self.levels.len()).map(middle).collect()
    }

    /// Whether the speed swings within the frame, further than [`Edges::steady_middles`] follows.
    pub(super) fn is_uneven(&self) -> bool {
        let mut middles = self.steady_middles().into_iter().enumerate();
        middles.any(|(half, steady)| (steady - self.middle(half)).abs() > self.half_cell / 2.0)
    }

    /// The word that the audio spells in `frame`'s place, if every edge of one is plainly there or
    /// plainly not, whatever the frame's own bits are.
    pub(super) fn slice(frame: &Frame, trace: &Trace) -> Option<Word> {
        /// As shares of a typical edge's slope.
        const EDGE: core::ops::Range<f64> = 0.6..1.5;
        const NO_EDGE: f64 = 0.35;
        let bits = frame.code.bits() as usize;
        let half_cell = (frame.end - frame.start) / (2 * bits) as f64;
        let slope = Slope::new(half_cell);
        let at = |half: usize| slope.strongest_near(trace, frame.start + half as f64 * half_cell);
        let slopes: Vec<f64> = (0..2 * bits).map(at).collect();
        let typical = median(slopes.iter().step_by(2).map(|slope| slope.abs()))?;
        let strength = |half: usize| slopes[half].abs() / typical;
        let is_edge = |half: &usize| EDGE.contains(&strength(*half));
        let edges: Vec<usize> = (1..2 * bits).filter(is_edge).collect();
        let is_plain = (1..2 * bits)
            .all(|half| is_edge(&half) || (half % 2 == 1 && strength(half) < NO_EDGE))
            && edges.array_windows().all(|[a, b]| slopes[*a] * slopes[*b] < 0.0);
        let place = |bit: usize| if frame.speed < 0.0 { bits - 1 - bit } else { bit };
        let ones = edges.iter().filter(|half| *half % 2 == 1);
        let serial = ones.fold(0_u128, |serial, half| serial | 1 << place(half / 2));
        let data_shift = if frame.code == Code::Block { 24 } else { 0 };
        let word = Word::from_bits((serial >> data_shift) as u64);
        let sync = |serial: u128| (serial >> (data_shift + 64)) as u16;
        (is_plain && sync(serial) == sync(word.serial(frame.code))).then_some(word)
    }

    /// How evenly the edges lie, if they were timed.
    pub(super) fn timing(&self, sample_rate: u32) -> Option<Timing> {
        let cells = || (1..self.levels.len() / 2 - 1).map(|cell| 2 * cell);
        let length = |half: usize| self.times[half + 2] - self.times[half];
        let period = mean(cells().map(length));
        let worst = |errors: &mut dyn Iterator<Item = f64>| {
            100.0 * errors.fold(0.0, |worst, error| error.abs().max(worst)) / period
        };
        let steps = || cells().skip(1).map(|half| length(half) - length(half - 2));
        let ones = cells().filter(|&half| self.levels[half] != self.levels[half + 1]);
        let off_centre = |half: usize| self.times[half + 1] - self.times[half] - length(half) / 2.0;
        // A step is a second difference of three edges, which has six times the variance of one
        // and none of the change in speed.
        let jitter = (mean(steps().map(|step| step * step)) / 6.0).sqrt();
        self.timed.then(|| Timing {
            jitter_us: jitter * 1e6 / f64::from(sample_rate),
            cell_error_percent: worst(&mut cells().map(|half| length(half) - period)),
            mid_edge_error_percent: worst(&mut ones.map(off_centre)),
            adjacent_bit_percent: worst(&mut steps()),
        })
    }
}

fn ideal_levels(frame: &Frame) -> Vec<f64> {
    let bits = frame.word.serial(frame.code);
    let mut level = 1.0;
    let halves = (0..2 * frame.code.bits()).map(|half| {
        if half % 2 == 0 || bits >> (half / 2) & 1 == 1 {
            level = -level;
        }
        level
    });
    let mut levels: Vec<f64> = halves.collect();
    if frame.speed < 0.0 {
        levels.reverse();
    }
    levels
}

/// A smoothed derivative. An edge lies where it peaks, which holds for a square wave, for one that
/// droops and for bare spikes, where a fixed threshold would not.
struct Slope {
    weights: Vec<f32>,
    /// In samples: how far apart the slope is taken.
    stride: i64,
    /// In strides: how far from its expected place an edge is looked for.
    search: i64,
}

impl Slope {
    fn new(half_cell: f64) -> Self {
        let sigma = (half_cell * SIGMA_PER_HALF_CELL).max(1.0);
        let reach = (4.0 * sigma).ceil() as i32;
        let weight = |at: i32| f64::from(at) * (-0.5 * (f64::from(at) / sigma).powi(2)).exp();
        let stride = (sigma / 1.5).max(1.0) as i64;
        let search = (0.45 * half_cell) as i64 / stride;
        Self { weights: (-reach..=reach).map(|at| weight(at) as f32).collect(), stride, search }
    }

    /// The slope of greatest size within a stride of `position`.
    fn strongest_near(&self, trace: &Trace, position: f64) -> f64 {
        let first = position.round() as i64 - (self.weights.len() / 2) as i64;
        let slopes = [-1, 0, 1]
            .map(|step| f64::from(trace.weigh(first + step * self.stride, &self.weights)));
        slopes.into_iter().max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or_default()
    }

    /// Where near `position` the audio rises fastest, or falls if `sign` is -1.
    fn steepest(&self, trace: &Trace, position: f64, sign: f64) -> f64 {
        let place = |step: i64| position.round() as i64 + step * self.stride;
        let reach = (self.weights.len() / 2) as i64;
        let slope = |step: i64| sign * f64::from(trace.weigh(place(step) - reach, &self.weights));
        let candidates = (-self.search..=self.search).map(|step| (step, slope(step)));
        let (step, peak) = candidates.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        // The peak is near to a Gaussian, whose logarithm is a parabola.
        let [before, after] = [step - 1, step + 1].map(|step| (slope(step) / peak).max(1e-3).ln());
        let offset = (before - after) / (2.0 * (before + after));
        let offset = if offset.is_finite() { offset.clamp(-0.5, 0.5) } else { 0.0 };
        place(step) as f64 + offset * self.stride as f64
    }
}
