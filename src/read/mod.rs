//! Samples to frames.
//!
//! Stages of rising cost look for words: edges, edges behind a filter, and correlation. The run
//! stage decides which of their words to believe.

mod candidate;
#[cfg(feature = "std")]
mod correlation;
mod counting;
mod edges;
mod frame;
mod history;
mod line;
#[cfg(feature = "std")]
mod pooling;
mod runs;
mod settings;
mod simd;
mod stages;
mod vector;

pub use frame::{Frame, Status};
pub use settings::Settings;

use core::fmt;
use core::ops::Range;

use crate::SettingError;
use history::History;
use runs::Ledger;
use simd::Isa;
use stages::Stages;

/// While it holds damaged code, a live reader reports a frame at most this many frame periods after
/// the frame's end. Only frames that it goes back for, on finding the code, come later.
pub const MOST_FRAMES_LATE: u32 = 5;

/// A live reader works this often, in seconds: under a bit, so that a frame is reported within two.
const LIVE_TICK: f64 = 1.0 / 3000.0;
/// With look-ahead, it works this many times less often.
const FILE_TICKS: i64 = 16;
/// The least audio kept, in seconds: a word at 0.05x.
const LEAST_HISTORY: f64 = 1.0;
/// Positions are held below this, where an `f64` still places a sample to a hundredth.
const FARTHEST: u64 = 1 << 46;

/// Finds time code in one channel of audio, told nothing but the sample rate.
///
/// Only [`Reader::new`] allocates, unless [`Settings::allocates_on_demand`] is set. Nothing waits or panics, the work for each sample is bounded,
/// and the frames do not depend on how the audio is cut into blocks. Samples that are not finite
/// count as silence.
///
/// ```
/// use biphase::{Generator, Reader, generate, read};
///
/// let mut audio = vec![0.0; 48_000];
/// Generator::new(generate::Settings::default())?.render(0, &mut audio);
///
/// let mut frames = Vec::new();
/// let mut reader = Reader::new(read::Settings::file(48_000))?;
/// reader.write(&audio, |frame| frames.push(frame));
/// reader.finish(|frame| frames.push(frame));
///
/// assert_eq!(frames.len(), 25);
/// assert_eq!(frames[24].timecode.to_string(), "01:00:00:24");
/// # Ok::<(), biphase::SettingError>(())
/// ```
pub struct Reader {
    isa: Isa,
    history: History,
    stages: Stages,
    ledger: Ledger,
    tick: i64,
    looks_ahead: bool,
    /// The stages work only at positions that they chose, never at the end of a caller's block.
    next_work: i64,
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("position", &self.position()).finish_non_exhaustive()
    }
}

impl Reader {
    /// Checks the settings, and allocates all that the reader will need.
    pub fn new(settings: Settings) -> Result<Self, SettingError> {
        Self::with_isa(settings, Isa::detect())
    }

    fn with_isa(settings: Settings, isa: Isa) -> Result<Self, SettingError> {
        settings.check()?;
        let looks_ahead = settings.samples(settings.lookahead_seconds) > 0;
        let tick = settings.samples(LIVE_TICK) * if looks_ahead { FILE_TICKS } else { 1 };
        let reread = if settings.edges_only { 0.0 } else { settings.lookahead_seconds };
        Ok(Self {
            isa,
            history: History::new(settings.samples(LEAST_HISTORY + reread)),
            stages: Stages::new(&settings, isa),
            ledger: Ledger::new(&settings),
            tick,
            looks_ahead,
            next_work: tick,
        })
    }

    /// Takes the next samples, and reports the frames that become known, in order of position.
    pub fn write(&mut self, samples: &[f32], mut report: impl FnMut(Frame)) {
        self.take(samples, &mut report);
    }

    /// Ends the audio, and reports the frames that were held back. Samples written afterwards are
    /// read as after a [restart](Reader::restart).
    pub fn finish(&mut self, mut report: impl FnMut(Frame)) {
        self.drain(&mut report);
    }

    /// Forgets all that was heard, and takes the next sample to lie at `position`. Call it where
    /// samples were lost, so that no frame is joined across the hole.
    pub fn restart(&mut self, position: u64) {
        self.history.restart(position.min(FARTHEST) as i64);
        self.stages.restart(self.history.end());
        self.ledger.restart(self.history.end());
        self.next_work = self.history.end() + self.tick;
    }

    /// The position of the next sample.
    pub fn position(&self) -> u64 {
        self.history.end() as u64
    }

    // These two are not generic, so that the stages are compiled once, and with this crate.
    fn take(&mut self, mut samples: &[f32], mut report: &mut dyn FnMut(Frame)) {
        while !samples.is_empty() {
            let wanted = (self.next_work - self.history.end()) as usize;
            let (now, later) = samples.split_at(wanted.min(samples.len()));
            self.history.push(now, self.isa);
            samples = later;
            if now.len() == wanted {
                let now = self.history.end();
                self.stages
                    .advance(&self.history, &mut |word| self.ledger.enter(word, &mut report));
                self.ledger.release(now as f64, self.stages.lagging(), &mut report);
                self.next_work = now + self.tick;
                if let Some(Range { start, end: due }) = self.stages.wanted_while_idle() {
                    // In no hurry, it keeps to its ticks, so that samples are stored in whole vectors.
                    let wait = (due - now).max(1) as u64;
                    let grain = if self.looks_ahead { self.tick as u64 } else { 1 };
                    self.next_work = now + wait.next_multiple_of(grain) as i64;
                    self.history.keep_only(start..self.next_work);
                }
            }
        }
    }

    fn drain(&mut self, mut report: &mut dyn FnMut(Frame)) {
        self.stages.finish(&self.history, &mut |word| self.ledger.enter(word, &mut report));
        self.ledger.finish(self.history.end(), &mut report);
        self.restart(self.position());
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec;
    use alloc::vec::Vec;

    use super::*;
    use crate::{Generator, generate};

    #[test]
    fn the_portable_kernels_give_the_same_frames_as_the_vector_ones() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut audio = vec![0.0; 6 * 48_000];
        Generator::new(generate::Settings::default()).unwrap().render(-700, &mut audio);
        // A second for each stage in turn: the fast path, edges, smoothed edges, correlation, pooling.
        for (second, noise) in audio.chunks_mut(48_000).zip([0.0, 0.05, 0.2, 0.45, 0.8, 0.0]) {
            second.iter_mut().for_each(|sample| *sample += noise * (rng.f32() - 0.5));
        }
        for settings in [Settings::live(48_000), Settings::file(48_000)] {
            let [portable, vector] = [Isa::PORTABLE, Isa::detect()].map(|isa| {
                let (mut reader, mut frames) =
                    (Reader::with_isa(settings, isa).unwrap(), Vec::new());
                reader.write(&audio, |frame| frames.push(frame));
                reader.finish(|frame| frames.push(frame));
                frames
            });
            assert!(portable.len() > 135, "only {} frames", portable.len());
            assert_eq!(portable, vector);
        }
    }
}
