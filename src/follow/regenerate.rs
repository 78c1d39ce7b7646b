//! A clock to clean code, a whole word at a time.

use super::{Clock, leak};
use crate::generate::{Generator, Settings};
use crate::{Code, SettingError, Timecode, Word};

/// The share of its length by which a word may stretch or shrink to end in phase with the clock.
/// Readers follow this with ease; a larger error is made up over several words, or, if the labels
/// jump as well, with silence between two.
const MOST_STRETCH: f64 = 0.05;
/// Words are drawn this many samples at a time, on the stack.
const CHUNK: usize = 256;

/// Sends code in phase with a [`Clock`] that may be corrected, replaced or taken away at any time.
///
/// A word, once begun, is always finished as it was begun, so nothing but whole words and silence
/// comes out. Each word ends where the clock's frame ends, or after a slip up to 5 % of a frame
/// nearer to it than the last did. It carries the clock's user bits and
/// flags, and is of the clock's rate, code and direction. Only [`Regenerator::new`] allocates, and
/// nothing waits or panics.
///
/// ```
/// use biphase::follow::{Clock, Regenerator};
/// use biphase::generate::Settings;
///
/// let settings = Settings::default();
/// let clock = Clock::new(settings.start, 100.0, settings.sample_rate);
/// let mut out = [0.0; 480];
/// Regenerator::new(settings)?.render(Some(&clock), 0.0, &mut out);
/// assert!(out[50] == 0.0 && out[110] > 0.1);
/// # Ok::<(), biphase::SettingError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Regenerator {
    generator: Generator,
    /// How far an edge is felt before and after it, in samples.
    reach: f64,
    /// The position of the next sample on a line of our own, which never jumps.
    now: f64,
    /// The latest two words, whose edges overlap where they meet.
    words: [Option<CommittedWord>; 2],
    user_bits_cursor: Option<i64>,
}

/// A word that can no longer be changed.
#[derive(Clone, Copy, Debug)]
struct CommittedWord {
    word: Word,
    timecode: Timecode,
    code: Code,
    reverse: bool,
    gain: f32,
    opens: f64,
    closes: f64,
}

impl Regenerator {
    /// Takes the sample rate, level, rise time, standard and block length from `settings`.
    pub fn new(settings: Settings) -> Result<Self, SettingError> {
        let generator = Generator::new(Settings { speed: 1.0, ..settings })?;
        let reach = 16.0 + 2.0 * settings.rise_time_us * 1e-6 * f64::from(settings.sample_rate);
        Ok(Self { generator, reach, now: 0.0, words: [None; 2], user_bits_cursor: None })
    }

    /// Changes the level, standard and block length without allocating.
    pub fn update(&mut self, settings: Settings) -> Result<(), SettingError> {
        self.generator.update(Settings { speed: 1.0, ..settings })
    }

    /// Drops the word in progress, for output that does not join on to the last.
    pub fn reset(&mut self) {
        self.words = [None; 2];
    }

    /// Whether the last word has ended, so that the output can stop without breaking one.
    pub fn is_silent(&self) -> bool {
        self.words[1].is_none_or(|sent| sent.closes + self.reach < self.now)
    }

    /// Fills `out` with the next samples; `out[0]` lies at `position` on the clock's line. Add
    /// the latency to `position`, and the code leaves that much early. With no clock, the word in
    /// progress is finished and silence follows.
    pub fn render(&mut self, clock: Option<&Clock>, position: f64, mut out: &mut [f32]) {
        let shift = position - self.now;
        while !out.is_empty() {
            let next = clock.and_then(|clock| self.plan(clock, shift));
            // A word is settled as late as can be: just before its first edge is felt.
            let wait = next.map_or(f64::INFINITY, |next| next.opens - self.reach - self.now);
            let (before, after) = out.split_at_mut((wait as usize).min(out.len()));
            before.chunks_mut(CHUNK).for_each(|chunk| self.draw(chunk));
            if let (Some(clock), Some(next), false) = (clock, next, after.is_empty()) {
                let word = clock.next_word(&mut self.user_bits_cursor).with_timecode(next.timecode);
                self.words = [self.words[1], Some(CommittedWord { word, ..next })];
            }
            out = after;
        }
    }

    /// The word to send next. A position on our own line plus `shift` is one on the clock's.
    fn plan(&self, clock: &Clock, shift: f64) -> Option<CommittedWord> {
        // A sample of slack, so that rounding cannot lose a word that is due just now.
        let earliest = self.now + self.reach - 1.0;
        let joint = self.words[1].map(|sent| sent.closes).filter(|&closes| closes >= earliest);
        let place = clock.place(joint.unwrap_or(earliest) + shift);
        let nearest = libm::round(place) as i64;
        let follows_on = self.words[1].is_some_and(|sent| {
            (sent.timecode + clock.direction()).fields() == clock.address(nearest).fields()
        });
        let (slot, opens) = match joint {
            Some(joint) if follows_on || (place - nearest as f64).abs() <= MOST_STRETCH => {
                (nearest, joint)
            }
            _ => {
                let slot = libm::ceil(place) as i64;
                (slot, clock.opening_of(slot) - shift)
            }
        };
        let (due, length) = (clock.opening_of(slot.checked_add(1)?) - shift, clock.frame_length());
        let closes = due
            .max(opens + (1.0 - MOST_STRETCH) * length)
            .min(opens + (1.0 + MOST_STRETCH) * length);
        let sendable = (due - opens).is_finite()
            && closes - opens >= f64::from(clock.code.bits())
            && opens >= self.now;
        sendable.then_some(CommittedWord {
            word: clock.word(),
            timecode: clock.address(slot),
            code: clock.code,
            reverse: clock.reverse,
            gain: if clock.dipped { libm::powf(10.0, -leak::DIP / 20.0) } else { 1.0 },
            opens,
            closes,
        })
    }

    /// Each word is drawn alone, out of silence and back into it. Where two meet, their half
    /// steps add up to one whole edge.
    fn draw(&mut self, out: &mut [f32]) {
        out.fill(0.0);
        for sent in self.words.iter().flatten().filter(|sent| sent.closes + self.reach >= self.now)
        {
            let settings =
                Settings { start: sent.timecode, code: sent.code, ..self.generator.settings() };
            if self.generator.update(settings).is_err() {
                continue;
            }
            let step = (sent.closes - sent.opens).recip();
            let heard = (self.now - sent.opens) * step;
            let (place, step) = if sent.reverse { (1.0 - heard, -step) } else { (heard, step) };
            let alone = &mut [0.0; CHUNK][..out.len()];
            self.generator
                .render_moving(place, step, alone, |index| (index == 0).then_some(sent.word));
            out.iter_mut().zip(alone).for_each(|(sum, sample)| *sum += sent.gain * *sample);
        }
        self.now += out.len() as f64;
    }
}
