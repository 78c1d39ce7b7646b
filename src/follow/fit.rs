//! The line through frames' positions.
//!
//! A crystal wants a long memory, which averages jitter away; a tape or a hand on a shuttle wants
//! a short one. So several lines are fitted, and the one that has been predicting best is used.

use crate::regression::Regression;

/// What each line keeps of its past at each frame: memories of about 1, 10 and 250 frames.
const RETENTIONS: [f64; 3] = [0.2, 0.9, 0.996];
/// The share that each new error takes in a line's mean square error.
const ERROR_SHARE: f64 = 0.125;
/// A longer memory is preferred until its mean square error is this many times a shorter one's.
const PREFERENCE: f64 = 4.0;
/// At this many times, its past describes another speed, and it starts again from the shorter.
const OUTDATED: f64 = 16.0;
/// In square samples. Errors under a hundredth of a sample are all as good as none.
const NEGLIGIBLE: f64 = 1e-4;

/// Position against frame number, by least squares with exponentially fading weights.
#[derive(Clone, Copy, Debug)]
pub(super) struct FadingLine {
    points: Regression,
    /// Samples a frame.
    pub(super) slope: f64,
    /// Of recent predictions, in square samples.
    pub(super) square_error: f64,
}

impl FadingLine {
    pub(super) fn position(&self, number: f64) -> f64 {
        self.points.at(number, self.slope)
    }

    fn add(&mut self, number: f64, position: f64, retention: f64) {
        // A line through one point has only a guess for a slope, so its miss says nothing.
        if self.points.slope().is_some() {
            let error = position - self.position(number);
            self.square_error += ERROR_SHARE * (error * error - self.square_error);
        }
        self.points.fade(retention);
        self.points.add((number, position));
        self.slope = self.points.slope().unwrap_or(self.slope);
    }
}

/// One line for each memory, shortest first.
#[derive(Clone, Copy, Debug)]
pub(super) struct LineFits([FadingLine; RETENTIONS.len()]);

impl LineFits {
    /// Starts from frame 0, which lies at `position` and is `length` samples long.
    pub(super) fn new(position: f64, length: f64) -> Self {
        let mut line =
            FadingLine { points: Regression::default(), slope: length, square_error: 0.0 };
        line.points.add((0.0, position));
        Self([line; RETENTIONS.len()])
    }

    /// Takes a frame that is later than all before it.
    pub(super) fn add(&mut self, number: f64, position: f64) {
        for (line, retention) in self.0.iter_mut().zip(RETENTIONS) {
            line.add(number, position, retention);
        }
        for longer in 1..self.0.len() {
            let shorter = self.0[longer - 1];
            let outdated = OUTDATED * (shorter.square_error + NEGLIGIBLE);
            if self.0[longer].square_error > outdated {
                // It keeps a poor record, so that it is not used until it has earned a better one.
                self.0[longer] = FadingLine { square_error: outdated, ..shorter };
            }
        }
    }

    pub(super) fn best(&self) -> FadingLine {
        let least = self.0.iter().map(|line| line.square_error).fold(f64::INFINITY, f64::min);
        let good = |line: &FadingLine| line.square_error <= PREFERENCE * (least + NEGLIGIBLE);
        self.0.into_iter().rfind(good).unwrap_or(self.0[0])
    }
}
