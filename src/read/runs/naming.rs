//! Names the rate of believed words, which makes them frames.

use super::counting::Counting;
use super::entry::Entry;
use crate::Rate;
use crate::read::sighting::Trust;
use crate::read::{Frame, Status};

/// A run goes on across a gap of up to this many frames.
const LONGEST_GAP: i64 = 250;
/// The held words are surveyed when a run begins, and again after this many frames.
const SURVEY_FRAMES: i64 = 128;
/// Within this share of play speed, the measured speed tells a 1000/1001 rate from a whole one.
const NEAR_PLAY_SPEED: f64 = 0.02;
/// The rate in use is kept until another fits better by this share: a fifth of the step from
/// 23.976 to 24.
const LOYALTY: f64 = 0.0002;

/// A stretch of one run.
#[derive(Clone, Copy)]
struct Span {
    start: f64,
    last: Entry,
    frames: i64,
    counting: Counting,
}

impl Span {
    fn new(entry: &Entry) -> Self {
        Self { start: entry.sighting.start, last: *entry, frames: 0, counting: entry.counting }
    }

    fn extended(&self, entry: &Entry) -> Option<Self> {
        let at_hand = entry.link.filter(|link| {
            link.frames == 1
                && entry.sighting.start - self.last.sighting.start < 1.5 * entry.period()
        });
        let link = at_hand.or_else(|| self.last.link_to(entry, LONGEST_GAP))?;
        let counting = self.counting.and(link.counting);
        let frames = self.frames + link.frames;
        (!counting.is_empty()).then_some(Self { start: self.start, last: *entry, frames, counting })
    }

    /// The mean frame period, in samples.
    fn period(&self) -> f64 {
        (self.last.sighting.start + self.last.period() - self.start) / (self.frames + 1) as f64
    }
}

pub(super) struct Naming {
    sample_rate: f64,
    /// The present run, up to the frame last named.
    named: Option<Span>,
    /// The same run as far ahead as it was held, and how many frames were named by then.
    surveyed: Option<(Span, i64)>,
    rate: Option<Rate>,
}

impl Naming {
    pub(super) fn new(sample_rate: u32) -> Self {
        Self { sample_rate: sample_rate.into(), named: None, surveyed: None, rate: None }
    }

    /// Ends the run. The rate is remembered, as a hint for the next.
    pub(super) fn restart(&mut self) {
        self.named = None;
    }

    /// The frame for `entry`, given the believed words that follow it.
    pub(super) fn name<'a>(
        &mut self,
        entry: &Entry,
        held: impl Iterator<Item = &'a Entry>,
    ) -> Option<Frame> {
        let run =
            self.named.and_then(|run| run.extended(entry)).unwrap_or_else(|| Span::new(entry));
        self.named = Some(run);
        let is_fresh = |(ahead, then): &(Span, i64)| {
            run.frames > 0 && run.frames <= ahead.frames && run.frames - then < SURVEY_FRAMES
        };
        if !self.surveyed.as_ref().is_some_and(is_fresh) {
            let mut ahead = run;
            for later in held {
                let Some(longer) = ahead.extended(later) else { break };
                ahead = longer;
            }
            self.surveyed = Some((ahead, run.frames));
            self.rate = self.choose(&ahead);
        }
        let (rate, sighting) = (self.rate?, &entry.sighting);
        let speed = self.sample_rate / (rate.fps() * entry.period());
        Some(Frame {
            timecode: sighting.word.timecode(rate)?,
            word: sighting.word,
            start: sighting.start,
            end: sighting.end,
            speed: if sighting.reverse { -speed } else { speed },
            code: sighting.code,
            status: if sighting.trust > Trust::Proven { Status::Repaired } else { Status::Read },
            snr_db: decibels(sighting.power / sighting.noise),
            level_dbfs: decibels(sighting.power),
        })
    }

    /// Of the rates that the addresses allow, the one that puts the run nearest to play speed.
    fn choose(&self, run: &Span) -> Option<Rate> {
        let fps = self.sample_rate / run.period();
        let may_drop = run.counting.rates().any(Rate::is_drop_frame);
        let counts_like = |rate: Rate, count: Rate| {
            (rate.nominal(), rate.is_drop_frame()) == (count.nominal(), count.is_drop_frame())
        };
        let allowed = Rate::WORD_RATES.iter().copied().filter(|&rate| {
            rate.is_drop_frame() == may_drop
                && run.counting.rates().any(|count| counts_like(rate, count))
        });
        let misfit = |rate: Rate| {
            let off = (fps / rate.fps() - 1.0).abs();
            let in_use = self.rate == Some(rate);
            // Far from play speed, the length of a frame says nothing about its rate.
            match (off < NEAR_PLAY_SPEED, in_use) {
                (true, true) => off - LOYALTY,
                (true, false) => off,
                (false, true) => 1.0,
                (false, false) => 2.0 + f64::from(commonness(rate)),
            }
        };
        allowed.min_by(|a, b| misfit(*a).total_cmp(&misfit(*b)))
    }
}

/// The order of preference where nothing else decides, lowest first.
fn commonness(rate: Rate) -> u8 {
    match rate {
        Rate::Fps25 | Rate::Fps29_97Drop => 0,
        Rate::Fps24 | Rate::Fps30 => 1,
        _ => 2,
    }
}

fn decibels(power: f32) -> f32 {
    10.0 * libm::log10f(power.max(f32::MIN_POSITIVE))
}
