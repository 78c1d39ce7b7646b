//! What one channel's latest frames say of its code.

use crate::Frame;
use crate::read::MOST_FRAMES_LATE;

/// Code with this signal-to-noise ratio is simply clean, in decibels. Above it the estimate says
/// more about the wave's shape than about other sound, and must not outweigh the level. Fitted:
/// clean code with smeared edges measures 16 to 22 dB.
const CLEAN_DB: f32 = 22.0;
/// The share of the way to a frame's figure that an average moves.
const SMOOTHING: f32 = 1.0 / 8.0;
/// The signal-to-noise ratio recovers more slowly, so that bleed gains little in a pause of speech.
const RECOVERY: f32 = 1.0 / 64.0;
/// A channel has code for this many frames after its last. The next takes one to play, and on
/// damaged code the reader may report it late.
const PATIENCE_FRAMES: f64 = MOST_FRAMES_LATE as f64 + 2.0;
/// It has code for this long at least, in seconds, since a block fills only part of its frame.
const PATIENCE_SECONDS: f64 = 0.3;
/// This many frames without a break show that code lasts.
const STEADY_FRAMES: u32 = 8;
/// Readers of the same code may begin this many frames apart.
const HEAD_START: u32 = 2;
/// Two channels have the same code if their times differ by less than this, in frames.
const SAME_WITHIN: f64 = 2.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Contender {
    pub(super) channel: usize,
    /// Since the last break.
    frames: u32,
    level_dbfs: f32,
    snr_db: f32,
    pub(super) latest: Frame,
    /// The position at which the code counts as gone.
    expiry: f64,
    /// Whether it had another time than the chosen channel, when both last had code.
    pub(super) is_other_source: bool,
}

impl Contender {
    /// `None` for a frame with no level, as a clock supplies.
    pub(super) fn start(channel: usize, frame: &Frame, sample_rate: u32) -> Option<Self> {
        let patience = (PATIENCE_FRAMES * (frame.end - frame.start))
            .max(PATIENCE_SECONDS * f64::from(sample_rate));
        let snr_db = frame.snr_db.min(CLEAN_DB);
        (frame.level_dbfs + snr_db).is_finite().then_some(Self {
            channel,
            frames: 1,
            level_dbfs: frame.level_dbfs,
            snr_db,
            latest: *frame,
            expiry: frame.end + patience,
            is_other_source: false,
        })
    }

    /// Adds the frame from which `next` was started.
    pub(super) fn extend(&mut self, next: &Self) {
        if !self.has_code(next.latest.end) {
            *self = Self { is_other_source: self.is_other_source, ..*next };
            return;
        }
        let pace = if next.snr_db > self.snr_db { RECOVERY } else { SMOOTHING };
        self.snr_db += pace * (next.snr_db - self.snr_db);
        self.level_dbfs += SMOOTHING * (next.level_dbfs - self.level_dbfs);
        self.frames = self.frames.saturating_add(1);
        (self.latest, self.expiry) = (next.latest, next.expiry);
    }

    pub(super) fn has_code(&self, position: f64) -> bool {
        position <= self.expiry
    }

    /// Bleed is quieter than its source, or lies under other sound, and usually both.
    pub(super) fn merit_db(&self) -> f32 {
        self.level_dbfs + self.snr_db
    }

    /// Whether `frame`, which lies near the latest, has the same time.
    pub(super) fn agrees_with(&self, frame: &Frame, sample_rate: u32) -> bool {
        let Frame { timecode, start, speed, .. } = self.latest;
        let played = (frame.start - start) * speed / timecode.rate().samples_per_frame(sample_rate);
        let counted = frame.timecode.with_rate(timecode.rate()).map(|at| at.frames_since(timecode));
        counted.is_ok_and(|counted| counted == 0 || (counted as f64 - played).abs() < SAME_WITHIN)
    }

    /// Stray words, however loud, must not displace code that lasts.
    pub(super) fn is_as_steady_as(&self, other: &Self) -> bool {
        self.frames >= other.frames.saturating_sub(HEAD_START).min(STEADY_FRAMES)
    }
}
