//! Samples to frames.

mod frame;

pub use frame::{Frame, Status};

use crate::setting::{SettingError, check, check_sample_rate};

/// How a [`Reader`] works. Start from [`Settings::live`] or [`Settings::file`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// In hertz, within [`SAMPLE_RATES`](crate::SAMPLE_RATES).
    pub sample_rate: u32,
    /// How long a frame may be held back for the evidence that follows it, from 0 to 30 seconds.
    pub lookahead_seconds: f64,
    /// Leaves out the correlation stage. Such a reader takes little time and memory on any audio,
    /// and reads healthy code only, which suits a first look at many channels.
    pub edges_only: bool,
}

impl Settings {
    /// Reports each frame as soon as it is known.
    pub const fn live(sample_rate: u32) -> Self {
        Self { sample_rate, lookahead_seconds: 0.0, edges_only: false }
    }

    /// Reads the most, and reports frames some seconds late.
    pub const fn file(sample_rate: u32) -> Self {
        Self { lookahead_seconds: 8.0, ..Self::live(sample_rate) }
    }
}

/// Finds time code in one channel of audio.
///
/// Only [`Reader::new`] allocates. Nothing waits or panics, and the frames do not depend on how
/// the audio is cut into blocks.
pub struct Reader {
    position: u64,
}

impl Reader {
    /// Checks the settings, and allocates all that the reader will need.
    pub fn new(settings: Settings) -> Result<Self, SettingError> {
        check_sample_rate(settings.sample_rate)?;
        check("look-ahead", settings.lookahead_seconds, 0.0..=30.0, " s")?;
        Ok(Self { position: 0 })
    }

    /// Takes the next samples, and reports the frames that become known, in order of position.
    pub fn write(&mut self, samples: &[f32], _report: impl FnMut(Frame)) {
        self.position += samples.len() as u64;
    }

    /// Ends the audio, and reports the frames that were held back.
    pub fn finish(&mut self, _report: impl FnMut(Frame)) {}

    /// Forgets all that was heard, and takes the next sample to lie at `position`. Call it where
    /// samples were lost, so that no frame is joined across the hole.
    pub fn restart(&mut self, position: u64) {
        self.position = position;
    }

    /// The position of the next sample.
    pub fn position(&self) -> u64 {
        self.position
    }
}
