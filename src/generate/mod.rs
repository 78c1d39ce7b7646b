//! Words to samples.

mod cells;
mod edge;
mod settings;
mod wave;

pub use settings::Settings;

use crate::{SettingError, Timecode, Word};
use cells::Cells;
use edge::EdgeShape;
use wave::{Instant, Wave};

/// The speed is a whole number of these parts, so that positions stay exact.
const SPEED_PARTS: i128 = 1_000_000_000;
/// Positions are held within this many samples of zero: over twenty years at any sample rate.
const FARTHEST: i64 = 1 << 48;

/// Turns time code into audio.
///
/// The output is a function of the sample position alone, in exact arithmetic: it is the same for
/// any block size and after any seek, and it never drifts. Only [`Generator::new`] allocates.
/// Rendering never waits or panics.
///
/// Words are numbered from the one that holds the start address, and word `n` lies `n` word
/// lengths along the tape. Position 0 is the start frame's opening edge; in reverse it is that
/// frame's closing edge, so that the start frame is the first to be heard either way.
///
/// ```
/// use biphase::generate::{Generator, Settings};
///
/// let generator = Generator::new(Settings::default())?;
/// let (mut whole, mut part) = ([0.0; 4800], [0.0; 100]);
/// generator.render(0, &mut whole);
/// generator.render(1900, &mut part);
/// assert_eq!(whole[1900..2000], part);
/// # Ok::<(), biphase::SettingError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Generator {
    settings: Settings,
    shape: EdgeShape,
}

impl Generator {
    /// Checks the settings and tables the shape of an edge.
    pub fn new(settings: Settings) -> Result<Self, SettingError> {
        settings.check()?;
        let rise_seconds = settings.rise_time_us * 1e-6 / settings.speed.abs().max(1.0);
        Ok(Self { settings, shape: EdgeShape::new(rise_seconds * f64::from(settings.sample_rate)) })
    }

    /// The settings in force.
    pub fn settings(&self) -> Settings {
        self.settings
    }

    /// Changes the settings without allocating. The shape of an edge stays as it was tabled, so
    /// a new sample rate or rise time needs a new generator.
    pub fn update(&mut self, settings: Settings) -> Result<(), SettingError> {
        let Settings { sample_rate, rise_time_us, .. } = self.settings;
        let settings = Settings { sample_rate, rise_time_us, ..settings };
        settings.check()?;
        self.settings = settings;
        Ok(())
    }

    /// Word number `index` as the settings have it, before polarity correction.
    pub fn word(&self, index: i64) -> Word {
        let Settings { start, user_bits, flags, .. } = self.settings;
        let address: Timecode = start.word_address() + index;
        let word = Word::new(address).with_user_bits(user_bits);
        word.with_flags(flags, address.rate(), self.settings.standard())
    }

    /// Fills `out` with the samples from `position` on.
    pub fn render(&self, position: i64, out: &mut [f32]) {
        self.render_words(position, out, |index| Some(self.word(index)));
    }

    /// As [`Generator::render`], with the caller's word for each number; `None` is silence.
    /// Polarity correction is applied to each.
    pub fn render_words(
        &self,
        position: i64,
        out: &mut [f32],
        words: impl Fn(i64) -> Option<Word>,
    ) {
        let Settings { sample_rate, start, speed, .. } = self.settings;
        let position = position.clamp(-FARTHEST, FARTHEST);
        let (frames, seconds) = start.rate().ratio();
        let per_word = i128::from(start.rate().frames_per_word());
        // A frame lasts `ticks` / `per_sample` samples.
        let ticks = i128::from(sample_rate) * i128::from(seconds) * SPEED_PARTS;
        let per_sample = i128::from(frames) * libm::round(speed.abs() * SPEED_PARTS as f64) as i128;
        let reverse = speed < 0.0;
        let frames_in = i128::from(per_word == 2 && start.is_second_of_pair() != reverse);
        let opening = |slot: i64| {
            let time = (i128::from(slot) * per_word - frames_in) * ticks;
            let whole = time.div_euclid(per_sample);
            let fraction = (time - whole * per_sample) as f64 / per_sample as f64;
            Instant { whole: whole as i64 - position, fraction }
        };
        let earliest = i128::from(position) - self.shape.reach() as i128 - 1;
        let first = (earliest * per_sample + frames_in * ticks).div_euclid(ticks * per_word);
        let length = (ticks * per_word) as f64 / per_sample as f64;
        let words = |slot: i64| words(if reverse { -slot } else { slot });
        self.wave(length, reverse).draw(first as i64, &opening, &self.corrected(words), out);
    }

    /// Fills `out` from a transport that the caller moves: `out[0]` lies `place` word lengths past
    /// the opening edge of word 0, and each sample moves on by `step` word lengths.
    ///
    /// This serves a clock that slews. The settings' speed is not used. A transport that stands
    /// still, or moves more than a half bit a sample, gives silence.
    pub fn render_moving(
        &self,
        place: f64,
        step: f64,
        out: &mut [f32],
        words: impl Fn(i64) -> Option<Word>,
    ) {
        let fastest = self.settings.fill() / f64::from(2 * self.settings.code.bits());
        if !((1e-9..=fastest).contains(&step.abs()) && place.abs() < FARTHEST as f64) {
            return out.fill(0.0);
        }
        let (reverse, length) = (step < 0.0, step.abs().recip());
        let heard = if reverse { 1.0 - place } else { place };
        let opening = |slot: i64| {
            let time = (slot as f64 - heard) * length;
            let whole = libm::floor(time);
            Instant { whole: whole as i64, fraction: time - whole }
        };
        let first = libm::floor(heard - (self.shape.reach() + 1) as f64 / length) as i64;
        let words = |slot: i64| words(if reverse { -slot } else { slot });
        self.wave(length, reverse).draw(first, &opening, &self.corrected(words), out);
    }

    fn corrected(&self, words: impl Fn(i64) -> Option<Word>) -> impl Fn(i64) -> Option<Word> {
        let Settings { code, start, .. } = self.settings;
        let standard = self.settings.standard();
        move |slot| Some(words(slot)?.with_polarity(code, start.rate(), standard))
    }

    fn wave(&self, length: f64, reverse: bool) -> Wave<'_> {
        Wave {
            shape: &self.shape,
            cells: Cells::new(self.settings.code, self.settings.fill()),
            amplitude: libm::exp10(self.settings.level_dbfs / 20.0) as f32,
            length,
            reverse,
        }
    }
}
