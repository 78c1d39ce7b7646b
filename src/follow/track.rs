//! A run whose frames also keep their phase, and the clock that they give.

use super::Clock;
use super::fit::LineFits;
use crate::Frame;
use crate::run::{Motion, Run};

/// In frames. A quarter of a bit off the line is never taken for a slip.
const LEAST_TOLERANCE: f64 = 0.25 / 80.0;
/// In frames. Further off than this, it is not plain which frame was due.
const MOST_TOLERANCE: f64 = 0.25;
/// How many standard deviations of the line's recent errors are still jitter.
const JITTER_DEVIATIONS: f64 = 5.0;
/// In samples. No code is sent faster, or slower, than frames of these lengths.
const LENGTHS: core::ops::RangeInclusive<f64> = 16.0..=1e9;

#[derive(Clone, Debug)]
pub(super) struct Track {
    run: Run,
    /// Slot 0 holds the latest frame.
    clock: Clock,
    /// Through the frames' middles, which lie alike for LTC and blocks in either direction.
    fit: LineFits,
    /// Of the latest frame, counted from the first.
    number: f64,
}

impl Track {
    /// A track of one frame, unless the frame's numbers are nonsense.
    pub(super) fn start(frame: &Frame, sample_rate: u32) -> Option<Self> {
        let middle = frame.start.midpoint(frame.end);
        let mut clock = Clock::new(frame.timecode.word_address(), 0.0, sample_rate)
            .with_word(frame.word, frame.code);
        clock.length /= frame.speed.abs();
        clock.opening = middle - clock.length / 2.0;
        clock.reverse = frame.speed < 0.0;
        let fit = LineFits::new(middle, clock.length);
        let track = || Self { run: Run::new(frame, sample_rate), clock, fit, number: 0.0 };
        (middle.is_finite() && LENGTHS.contains(&clock.length)).then(track)
    }

    /// Whether the one frame of `next` is the frame that was due where it lies.
    pub(super) fn is_followed_by(&self, next: &Self) -> bool {
        self.reach(next).is_some()
    }

    /// Adds the one frame of `next`, if it was due.
    pub(super) fn extend(&mut self, next: &Self) -> bool {
        let Some((slots, mut clock)) = self.reach(next) else { return false };
        self.number += slots as f64;
        self.run.extend(next.run.last());
        clock.held = self.run.motion() == Motion::Held;
        self.fit.add(self.number, next.middle());
        let line = self.fit.best();
        (clock.opening, clock.length) = (line.position(self.number - 0.5), line.slope);
        clock.move_on(slots, next.clock.word());
        self.clock = clock;
        true
    }

    /// How many slots on `next` lies, and the clock that counts up to it. A run allows a slip of
    /// phase that a clock must not average away, so the frame must also lie on the clock's line.
    fn reach(&self, next: &Self) -> Option<(i64, Clock)> {
        let slots = u32::try_from(self.run.words_to(next.run.last())?).ok()?;
        let mut clock = self.clock;
        // A reader may correct its guess at the rate in mid-run.
        clock.timecode = clock.timecode.with_rate(next.clock.timecode.rate()).ok()?;
        let off_line = (next.middle() - self.middle()) / clock.length - f64::from(slots);
        let speed_change = (next.clock.length / clock.length - 1.0).abs();
        let jitter = libm::sqrt(self.fit.best().square_error) / clock.length;
        let tolerance = match self.frames() {
            ..3 => MOST_TOLERANCE,
            _ => {
                LEAST_TOLERANCE + JITTER_DEVIATIONS * jitter + 2.0 * speed_change * f64::from(slots)
            }
        };
        (off_line.abs() <= tolerance.min(MOST_TOLERANCE)).then_some((slots.into(), clock))
    }

    pub(super) fn clock(&self) -> &Clock {
        &self.clock
    }

    pub(super) fn frames(&self) -> u64 {
        self.run.frames()
    }

    /// Where the latest frame ends.
    pub(super) fn heard_until(&self) -> f64 {
        self.clock.opening_of(1)
    }

    fn middle(&self) -> f64 {
        self.clock.opening + self.clock.length / 2.0
    }
}
