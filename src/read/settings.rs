//! What a reader is asked for.

use crate::setting::{SettingError, check, check_sample_rate};

/// How a [`Reader`](super::Reader) works. Start from [`Settings::live`] or [`Settings::file`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// In hertz, within [`SAMPLE_RATES`](crate::SAMPLE_RATES).
    pub sample_rate: u32,
    /// How long a frame is held back for the evidence that follows it, from 0 to 30 seconds.
    pub lookahead_seconds: f64,
    /// Leaves out the stages for damaged code. Such a reader takes little time and memory on any
    /// audio, which suits a first look at many channels.
    pub edges_only: bool,
    /// Allocates the stages for damaged code only when they are first needed, which saves about a
    /// millisecond on clean code. It changes no frame. Leave it off on an audio thread.
    pub allocates_on_demand: bool,
}

impl Settings {
    /// Reports each frame as soon as it is known.
    pub const fn live(sample_rate: u32) -> Self {
        Self { sample_rate, lookahead_seconds: 0.0, edges_only: false, allocates_on_demand: false }
    }

    /// Reads the most, and reports frames eight seconds late.
    pub const fn file(sample_rate: u32) -> Self {
        Self { lookahead_seconds: 8.0, ..Self::live(sample_rate) }
    }

    pub(super) fn check(&self) -> Result<(), SettingError> {
        check_sample_rate(self.sample_rate)?;
        check("look-ahead", self.lookahead_seconds, 0.0..=30.0, " s")
    }

    /// Whether the look-ahead lets a stage sleep, and go back for what it missed.
    pub(super) fn can_go_back(&self) -> bool {
        self.lookahead_seconds >= 2.0
    }

    /// A time in whole samples.
    pub(super) fn samples(&self, seconds: f64) -> i64 {
        (seconds * f64::from(self.sample_rate) + 0.5) as i64
    }
}
