//! The time code at any sample or picture of a recording, and the reverse.
//!
//! ```
//! use biphase::{Frame, Rate, Timecode};
//! use biphase_media::lookup::Lookup;
//!
//! let first = Timecode::parse("10:00:00:00", Rate::Fps25)?;
//! let mut lookup = Lookup::new(48_000);
//! lookup.push(&Frame::new(first, 100.0, 2020.0, 1.0));
//! lookup.push(&Frame::new(first + 1, 2020.0, 3940.0, 1.0));
//!
//! let time = lookup.time_at(2500.0).unwrap().moment;
//! assert_eq!((time.timecode, time.subframe()), (first + 1, 0.25));
//! assert_eq!(lookup.positions_of(first + 1, 0.25, 4000), [2500.0]);
//! # Ok::<(), biphase::TimecodeError>(())
//! ```

mod pictures;
mod sample_time;
mod stretch;

use std::fmt;

use biphase::run::Run;
use biphase::{Frame, Rate, Timecode};

pub use pictures::{PictureTime, Pictures};
pub use sample_time::{Basis, SampleTime};
use stretch::Stretch;

/// Maps between sample positions and time code by the frames on either side, so that it follows
/// drift, wow and changes of speed. It keeps 24 bytes for each frame.
#[derive(Clone)]
pub struct Lookup {
    sample_rate: u32,
    stretches: Vec<Stretch>,
}

impl Lookup {
    /// One with no frames yet.
    pub fn new(sample_rate: u32) -> Self {
        Self { sample_rate, stretches: Vec::new() }
    }

    /// Adds the next frame, in order of position.
    pub fn push(&mut self, frame: &Frame) {
        if !self.stretches.last_mut().is_some_and(|stretch| stretch.extend(frame)) {
            self.stretches.push(Stretch::new(frame, self.sample_rate));
        }
    }

    /// The rate of the longest run.
    pub fn rate(&self) -> Option<Rate> {
        self.stretches.iter().map(Stretch::run).max_by_key(|run| run.frames()).map(Run::rate)
    }

    /// The time at a position. Within half a sample of a frame line, it is that line.
    ///
    /// There is none between two runs, since nothing shows where the code jumped, and none outside
    /// a held address.
    pub fn time_at(&self, position: f64) -> Option<SampleTime> {
        self.time_near(position, 0.5).map(|mut time| {
            time.moment.offset_samples = time.moment.offset_samples.max(0.0);
            time
        })
    }

    /// Each position at which the code passes `subframe` of the way through a frame, in a recording
    /// of `length` samples. The frame that holds sample 0 begins at a negative position.
    ///
    /// Extrapolated positions are given only if there is no other.
    pub fn positions_of(&self, timecode: Timecode, subframe: f64, length: u64) -> Vec<f64> {
        let earliest = -timecode.rate().samples_per_frame(self.sample_rate);
        let (mut inside, mut outside) = (Vec::new(), Vec::new());
        for (index, stretch) in self.stretches.iter().enumerate() {
            for position in stretch.positions_of(timecode, subframe) {
                if stretch.holds(position) {
                    inside.push(position);
                } else if self.extrapolates(index, position) && position > earliest + 0.5 {
                    outside.push(position);
                }
            }
        }
        outside.retain(|&position| position < length as f64 - 0.5);
        if inside.is_empty() { outside } else { inside }
    }

    /// The time at a position, where one up to `slack` samples before a frame line is counted to
    /// the frame after it, with a negative offset.
    fn time_near(&self, position: f64, slack: f64) -> Option<SampleTime> {
        let begun = self.stretches.partition_point(|stretch| stretch.start() <= position + slack);
        let index = begun.saturating_sub(1);
        let stretch = self.stretches.get(index).filter(|_| position.is_finite())?;
        let is_known = stretch.holds(position)
            || stretch.holds(position + slack)
            || self.extrapolates(index, position);
        is_known.then(|| stretch.time_at(position, slack))
    }

    /// Whether `position` lies beyond all frames, on the side of the stretch at `index`.
    fn extrapolates(&self, index: usize, position: f64) -> bool {
        let stretch = &self.stretches[index];
        let is_before = position < stretch.start();
        stretch.moves() && index == if is_before { 0 } else { self.stretches.len() - 1 }
    }
}

impl fmt::Debug for Lookup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lookup").field("runs", &self.stretches.len()).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests;
