//! Names the rate of believed words, which makes them frames.

use super::entry::Entry;
use crate::Rate;
use crate::read::counting::{Counting, NEAR_PLAY_SPEED};
use crate::read::frame::{Frame, Status};

/// A run goes on across a gap of up to this many frames.
const LONGEST_GAP: i64 = 250;
/// The held words are surveyed when a run begins, and again after this many frames.
const SURVEY_FRAMES: i64 = 128;
/// The rate in use is kept until another fits better by this share: a fifth of the step from
/// 23.976 to 24.
const LOYALTY: f64 = 0.0002;

/// After shuttling, a speed must hold for this many frames to say anything about the rate.
const STEADY_FRAMES: f64 = 12.0;
/// Too small a share to outweigh any measurement.
const TIE: f64 = 1e-9;

/// The mean frame period looks back about this many frames...
const MEMORY: f64 = 300.0;
/// ...and starts afresh when a frame is off it by this share, which is more than wow.
const NEW_SPEED: f64 = 0.08;

/// A stretch of one run.
#[derive(Clone, Copy)]
struct RunSoFar {
    frames: i64,
    counting: Counting,
    /// The mean frame period, in samples, and how many frames it rests on.
    period: f64,
    measured: f64,
}

impl RunSoFar {
    fn new(entry: &Entry) -> Self {
        Self { frames: 0, counting: entry.counting, period: entry.period(), measured: 0.0 }
    }

    /// Takes in `entry` if it continues this run, which ends with `last`, and says whether it did.
    fn extend(&mut self, last: &Entry, entry: &Entry) -> bool {
        let distance = entry.candidate.start - last.candidate.start;
        let at_hand = entry.link.filter(|link| link.frames == 1 && distance < 1.5 * entry.period());
        let Some(link) = at_hand.or_else(|| last.link_to(entry, LONGEST_GAP)) else { return false };
        // A gap may hide a skip, which would make the run seem to count another way.
        let shown =
            if link.frames == 1 { link.counting } else { Counting::of(entry.candidate.word) };
        if self.counting.and(shown).is_empty() {
            return false;
        }

        let (frames, spacing) = (link.frames as f64, distance / link.frames as f64);
        let is_new_speed =
            (spacing - self.period).abs() > (NEW_SPEED + 2.0 * entry.play()) * self.period;
        self.measured = frames + if is_new_speed { 0.0 } else { self.measured.min(MEMORY) };
        self.period += frames / self.measured * (spacing - self.period);
        (self.frames, self.counting) = (self.frames + link.frames, self.counting.and(shown));
        true
    }
}

pub(super) struct Naming {
    sample_rate: f64,
    /// The present run, up to the frame last named.
    named: Option<RunSoFar>,
    /// The same run as far ahead as it was held, and how many frames were named by then.
    surveyed: Option<(RunSoFar, i64)>,
    rate: Option<Rate>,
    /// The last frame was far from play speed, so the next is near another rate only by chance.
    is_shuttling: bool,
    /// The last frame's signal-to-noise ratio and level, as powers and in decibels. They often repeat.
    levels: ([f32; 2], [f32; 2]),
}

impl Naming {
    pub(super) fn new(sample_rate: u32) -> Self {
        Self {
            sample_rate: sample_rate.into(),
            named: None,
            surveyed: None,
            rate: None,
            is_shuttling: false,
            levels: ([1.0; 2], [0.0; 2]),
        }
    }

    /// The frame for `entry`, given the word named before it and the believed words that follow it.
    /// With none before, a run begins, and the last rate is only a hint.
    pub(super) fn name<'a>(
        &mut self,
        before: Option<&Entry>,
        entry: &'a Entry,
        held: impl Iterator<Item = &'a Entry>,
    ) -> Option<Frame> {
        if !before.zip(self.named.as_mut()).is_some_and(|(last, run)| run.extend(last, entry)) {
            self.named = None;
        }
        let run = self.named.get_or_insert_with(|| RunSoFar::new(entry));
        let is_fresh = |(ahead, then): &(RunSoFar, i64)| {
            run.frames > 0 && run.frames <= ahead.frames && run.frames - then < SURVEY_FRAMES
        };
        if !self.surveyed.as_ref().is_some_and(is_fresh) {
            let (mut ahead, mut last) = (*run, entry);
            for later in held {
                if !ahead.extend(last, later) {
                    break;
                }
                last = later;
            }
            self.surveyed = Some((ahead, run.frames));
            self.rate = self.choose(&ahead, last);
        }
        let (rate, candidate) = (self.rate?, &entry.candidate);
        // A block that only moves within its frame is not changing speed.
        let mean = self.surveyed.as_ref()?.0.period;
        let is_steady = (entry.period() - mean).abs() < 0.5 * entry.play() * mean;
        let speed = self.sample_rate / (rate.fps() * if is_steady { mean } else { entry.period() });
        self.is_shuttling = (speed - 1.0).abs() > NEAR_PLAY_SPEED;
        let powers = [candidate.power / candidate.noise, candidate.level];
        if powers != self.levels.0 {
            self.levels = (powers, powers.map(decibels));
        }
        Some(Frame {
            timecode: candidate.word.timecode(rate)?,
            word: candidate.word,
            start: candidate.start,
            end: candidate.end,
            speed: if candidate.reverse { -speed } else { speed },
            code: candidate.code,
            status: if candidate.origin.is_repair() { Status::Repaired } else { Status::Read },
            snr_db: self.levels.1[0],
            level_dbfs: self.levels.1[1],
        })
    }

    /// Of the rates that the addresses allow, the one that puts the run nearest to play speed.
    fn choose(&self, run: &RunSoFar, last: &Entry) -> Option<Rate> {
        let fps = self.sample_rate / run.period;
        let doubt = last.play() / (run.measured + 1.0);
        // Old equipment sets the drop-frame flag at 24 and 25, but one edit can mimic the end of
        // such a second, so the flag stands unless the speed speaks against it too.
        let drops = |counting: Counting| counting.rates().any(Rate::is_drop_frame);
        let flagged = Counting::of(last.candidate.word);
        let may_drop = drops(run.counting) || drops(flagged) && !run.counting.is_near(fps);
        let counting = if may_drop { flagged } else { run.counting };
        let counts_like = |rate: Rate, count: Rate| {
            (rate.nominal(), rate.is_drop_frame()) == (count.nominal(), count.is_drop_frame())
        };
        let allowed = Rate::WORD_RATES.iter().copied().filter(|&rate| {
            rate.is_drop_frame() == may_drop
                && counting.rates().any(|count| counts_like(rate, count))
        });
        let misfit = |rate: Rate| {
            let off = ((fps / rate.fps() - 1.0).abs() - doubt).max(0.0)
                + TIE * f64::from(commonness(rate));
            let in_use = self.rate == Some(rate);
            // Far from play speed, the length of a frame says nothing about its rate.
            match (
                off < NEAR_PLAY_SPEED && (!self.is_shuttling || run.measured > STEADY_FRAMES),
                in_use,
            ) {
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
