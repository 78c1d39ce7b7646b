//! Frames that agree in address and position, and the clock that they give.

use super::Clock;
use super::fit::LineFits;
use crate::Frame;

/// In frames. A quarter of a bit off the line is never taken for a slip.
const LEAST_TOLERANCE: f64 = 0.25 / 80.0;
/// In frames. Further off than this, it is not plain which frame was due.
const MOST_TOLERANCE: f64 = 0.25;
/// How many standard deviations of the line's recent errors are still jitter.
const JITTER_DEVIATIONS: f64 = 5.0;
/// In samples. No code is sent faster, or slower, than frames of these lengths.
const LENGTHS: core::ops::RangeInclusive<f64> = 16.0..=1e9;

#[derive(Clone, Copy, Debug)]
pub(super) struct Track {
    /// Slot 0 holds the latest frame.
    clock: Clock,
    /// Through the frames' middles, which lie alike for LTC and blocks in either direction.
    fit: LineFits,
    /// Of the latest frame, counted from the first.
    number: f64,
    frames: u32,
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
        let track = Self { clock, fit, number: 0.0, frames: 1 };
        (middle.is_finite() && LENGTHS.contains(&clock.length)).then_some(track)
    }

    /// Adds the one frame of `next`, if it is the frame that was due where it lies.
    pub(super) fn extend(&mut self, next: &Self) -> bool {
        let Some((slots, mut clock)) = self.reach(next) else { return false };
        self.number += slots as f64;
        self.frames = self.frames.saturating_add(1);
        self.fit.add(self.number, next.middle());
        let line = self.fit.best();
        (clock.opening, clock.length) = (line.position(self.number - 0.5), line.slope);
        clock.move_on(slots, next.clock.word());
        self.clock = clock;
        true
    }

    /// How many slots on `next` lies, and the clock that counts up to it.
    fn reach(&self, next: &Self) -> Option<(i64, Clock)> {
        let mut clock = self.clock;
        // A reader may correct its guess at the rate in mid-run.
        clock.timecode = clock.timecode.with_rate(next.clock.timecode.rate()).ok()?;
        if self.frames == 1 {
            clock.held = clock.timecode == next.clock.timecode;
        }
        let distance = (next.middle() - self.middle()) / clock.length;
        let slots = libm::round(distance);
        let speed_change = (next.clock.length / clock.length - 1.0).abs();
        let jitter = libm::sqrt(self.fit.best().square_error) / clock.length;
        let tolerance = match self.frames {
            ..3 => MOST_TOLERANCE,
            _ => LEAST_TOLERANCE + JITTER_DEVIATIONS * jitter + 2.0 * speed_change * slots,
        };
        let due = (1.0..=f64::from(u32::MAX)).contains(&slots)
            && (distance - slots).abs() <= tolerance.min(MOST_TOLERANCE)
            && (clock.reverse, clock.code) == (next.clock.reverse, next.clock.code)
            && clock.address(slots as i64) == next.clock.timecode;
        due.then_some((slots as i64, clock))
    }

    pub(super) fn clock(&self) -> &Clock {
        &self.clock
    }

    pub(super) fn frames(&self) -> u32 {
        self.frames
    }

    /// Where the latest frame ends.
    pub(super) fn heard_until(&self) -> f64 {
        self.clock.opening_of(1)
    }

    fn middle(&self) -> f64 {
        self.clock.opening + self.clock.length / 2.0
    }
}
