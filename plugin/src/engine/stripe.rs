//! Generated code that starts, stops and jumps without a false frame.
//!
//! Joining two part words could spell a time that never was. So a word that is broken off fades
//! to silence, and the code comes back only at the opening of a word. From there on it is a
//! function of the position alone.

use biphase::follow::Clock;
use biphase::generate::{Generator, Settings};
use biphase::user_bits::DateZone;
use biphase::{Code, Flags, Rate, SettingError, Timecode, UserBits, UserFormat, Word};

use super::playhead::follows_on;
use crate::readout::Shown;

/// How long a broken word takes to fade, in seconds: about a half bit.
const FADE: f64 = 0.000_25;
/// From a break to the next word, in seconds: enough bits for a reader to drop the part word.
const GAP: f64 = 0.004;

/// What a block of code stands for.
#[derive(Clone, Copy, Debug)]
pub struct Cue {
    /// The frame that opens at position 0.
    pub start: Timecode,
    pub position: i64,
    pub code: Code,
    pub user: UserWord,
    pub count: Count,
}

#[derive(Clone, Copy, Debug)]
pub enum UserWord {
    Bits(UserBits),
    Date(DateZone),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Count {
    On,
    /// Every word has this label.
    Held(Timecode),
    /// Words are flagged as clock time, and their date turns at midnight.
    TimeOfDay,
}

/// The number of the frame that holds `position`.
pub fn frame_at(position: i64, rate: Rate, sample_rate: u32) -> i64 {
    let (frames, seconds) = rate.ratio();
    let ticks = i128::from(position) * i128::from(frames);
    ticks.div_euclid(i128::from(sample_rate) * i128::from(seconds)) as i64
}

impl Cue {
    pub fn shown(&self, sample_rate: u32) -> Shown {
        let time = match self.count {
            Count::Held(time) => time,
            _ => self.start + frame_at(self.position, self.start.rate(), sample_rate),
        };
        let user_bits = self.word(self.word_at(self.position, sample_rate)).user_bits();
        Shown { time, code: self.code, user_bits, user_format: self.user_format(), heard: None }
    }

    /// The cue's time, on a line of positions where its block begins at `now`.
    pub fn clock(&self, now: f64, sample_rate: u32) -> Clock {
        match self.count {
            Count::Held(time) => Clock::new(time.word_address(), now, sample_rate).held_at(now),
            _ => Clock::new(self.start, now - self.position as f64, sample_rate),
        }
    }

    /// Words are numbered as the generator numbers them.
    fn word_at(&self, position: i64, sample_rate: u32) -> i64 {
        let rate = self.start.rate();
        let frame =
            frame_at(position, rate, sample_rate) + i64::from(self.start.is_second_of_pair());
        frame.div_euclid(rate.frames_per_word().into())
    }

    fn word(&self, index: i64) -> Word {
        let first = self.start.word_address();
        let (address, days) = match self.count {
            Count::On => (first + index, 0),
            Count::Held(time) => (time, 0),
            Count::TimeOfDay => {
                let day = i64::from(first.rate().frames_per_day());
                (first + index, (i64::from(first.count()) + index).div_euclid(day))
            }
        };
        let user_bits = match self.user {
            UserWord::Bits(bits) => bits,
            UserWord::Date(mut dated) => {
                dated.date = dated.date.plus_days(days);
                dated.to_user_bits()
            }
        };
        let mut flags = Flags::default();
        flags.user_format = self.user_format();
        flags.clock_time = self.count == Count::TimeOfDay;
        let word = Word::new(address).with_user_bits(user_bits);
        word.with_flags(flags, first.rate(), self.code.usual_standard())
    }

    fn user_format(&self) -> UserFormat {
        match self.user {
            UserWord::Bits(_) => UserFormat::Free,
            UserWord::Date(_) => UserFormat::Date,
        }
    }

    /// All that decides where the words and their bits lie.
    fn grid(&self) -> Grid {
        (self.start.rate(), self.start.is_second_of_pair(), self.code)
    }
}

type Grid = (Rate, bool, Code);

/// Code without a break.
#[derive(Clone, Copy)]
struct Run {
    grid: Grid,
    next_position: i64,
    first_word: i64,
    /// The word in progress and its number. It ends as it began, whatever the cue says.
    begun: Option<(i64, Word)>,
}

pub struct Stripe {
    generator: Generator,
    run: Option<Run>,
    last_sample: f32,
    /// The sample that the last break fades from.
    fading: f32,
    /// Samples since that break.
    since_break: u32,
}

impl Stripe {
    pub fn new(settings: Settings) -> Result<Self, SettingError> {
        let generator = Generator::new(settings)?;
        Ok(Self { generator, run: None, last_sample: 0.0, fading: 0.0, since_break: u32::MAX })
    }

    pub fn reset(&mut self) {
        (self.run, self.last_sample, self.since_break) = (None, 0.0, u32::MAX);
    }

    pub fn is_silent(&self) -> bool {
        self.run.is_none() && self.since_break >= self.samples(GAP)
    }

    /// Fills `out`, with silence if there is no cue.
    pub fn render(&mut self, cue: Option<&Cue>, out: &mut [f32]) {
        let sample_rate = self.generator.settings().sample_rate;
        let broken = self.run.take_if(|run| {
            !cue.is_some_and(|cue| {
                cue.grid() == run.grid && follows_on(cue.position, run.next_position, sample_rate)
            })
        });
        if broken.is_some() {
            (self.fading, self.since_break) = (self.last_sample, 0);
        }
        out.fill(0.0);
        if let Some(cue) = cue {
            self.run = self.draw(cue, out);
        }
        let fade = self.samples(FADE);
        for (sample, left) in out.iter_mut().zip((0..fade.saturating_sub(self.since_break)).rev()) {
            *sample += self.fading * left as f32 / fade as f32;
        }
        self.since_break = self.since_break.saturating_add(out.len() as u32);
        self.last_sample = out.last().copied().unwrap_or(self.last_sample);
    }

    fn draw(&mut self, cue: &Cue, out: &mut [f32]) -> Option<Run> {
        let mut settings = self.generator.settings();
        (settings.start, settings.code) = (cue.start, cue.code);
        self.generator.update(settings).ok()?;
        let word_at = |position| cue.word_at(position, settings.sample_rate);
        let (first_word, begun) =
            self.run.map(|run| (run.first_word, run.begun)).unwrap_or_else(|| {
                let wait = self.samples(GAP).saturating_sub(self.since_break);
                (word_at(cue.position + i64::from(wait) - 1) + 1, None)
            });
        let word = |index: i64| match begun {
            Some((number, word)) if number == index => Some(word),
            _ => (index >= first_word).then(|| cue.word(index)),
        };
        self.generator.render_words(cue.position, out, word);
        let next_position = cue.position + out.len() as i64;
        let last = word_at(next_position - 1);
        let begun = word(last).map(|word| (last, word));
        Some(Run { grid: cue.grid(), next_position, first_word, begun })
    }

    fn samples(&self, seconds: f64) -> u32 {
        (seconds * f64::from(self.generator.settings().sample_rate)) as u32
    }
}
