//! The times that a copy is to have: from runs of code, or as the caller states.

use biphase::run::{Moment, Motion, Run};
use biphase::{Rate, Timecode};

use super::options::Options;
use crate::error::{Result, bail, ensure, error};
use crate::reading::Reading;
use crate::scan::Tally;
use crate::text::count;
use crate::time::Label;

/// All of a file's pieces are open until the last is whole.
const MOST_PIECES: u64 = 100;

/// A file's time, at any place in it.
#[derive(Clone, Debug)]
pub struct Timing {
    source: TimeOrigin,
    sample_rate: u32,
    offset_seconds: f64,
}

#[derive(Clone, Debug)]
enum TimeOrigin {
    /// One run, unless the file is to be split.
    Runs(Vec<Run>),
    /// The time at a sample position.
    Stated(Moment, f64),
}

impl Timing {
    /// For the file that `own` describes. `coded` is the file of its take that has the code.
    pub fn of(own: &Reading, coded: Option<&Reading>, options: &Options) -> Result<Self> {
        let (source, rate) = match (&options.start, coded) {
            (Some(text), _) => {
                let start = stated_start(text, own, options.search.rate)?;
                let at = own.picture.map_or(0.0, |picture| picture.start_seconds);
                (
                    TimeOrigin::Stated(start, at * f64::from(start.sample_rate)),
                    start.timecode.rate(),
                )
            }
            (None, Some(coded)) => {
                let runs = chosen_runs(&coded.found.tally, options)?;
                let rate = runs[0].rate();
                (TimeOrigin::Runs(runs), rate)
            }
            (None, None) if own.channels == 0 => bail!(NoAudio, "{}", own.found.absence()),
            (None, None) => bail!(NoCode, "{}", own.found.absence()),
        };
        let fps = own.picture.and_then(|picture| picture.rate).map_or(rate.fps(), |own| own.fps());
        let offset_seconds = options.offset.seconds(fps);
        Ok(Self { source, sample_rate: own.found.sample_rate, offset_seconds })
    }

    /// The time so many seconds after sample 0, by the first run.
    pub fn at(&self, seconds: f64) -> Moment {
        let position = (seconds + self.offset_seconds) * f64::from(self.sample_rate);
        match &self.source {
            TimeOrigin::Runs(runs) => runs[0].time_at(position),
            TimeOrigin::Stated(start, at) => later(*start, position - at),
        }
    }

    /// Where each piece begins, and its time there. Each but the first begins with its run's first
    /// frame, so that no sample is left out.
    pub fn pieces(&self) -> Vec<(u64, Moment)> {
        let offset = self.offset_seconds * f64::from(self.sample_rate);
        let later = self.runs().iter().skip(1).map(|run| {
            let start = run.first().start.round();
            (start as u64, run.time_at(start + offset))
        });
        [(0, self.at(0.0))].into_iter().chain(later).collect()
    }

    /// The code's speed and how many frames off the end lies, if that is half or more. Metadata can
    /// place only a file's start.
    pub fn drift(&self) -> Option<(f64, f64)> {
        self.runs().iter().find_map(|run| {
            let words = (run.frames() + run.missing()) as f64;
            let frames = (1.0 - run.speed().recip()).abs() * words;
            (frames >= 0.5).then(|| (run.speed(), frames))
        })
    }

    pub fn runs(&self) -> &[Run] {
        match &self.source {
            TimeOrigin::Runs(runs) => runs,
            TimeOrigin::Stated(..) => &[],
        }
    }
}

/// The runs to take times from; never none.
fn chosen_runs(tally: &Tally, options: &Options) -> Result<Vec<Run>> {
    let (runs, all) = (tally.runs(), tally.run_count());
    // A held address says nothing of when, and so is no rival to a run that moves.
    let moving = || runs.iter().filter(|run| run.motion() != Motion::Held);
    let chosen = match options.run {
        Some(number) => std::slice::from_ref(tally.run(number).ok_or_else(|| {
            error!(Setting, "it has {}, and so no run {number}", count(all, "run"))
        })?),
        None if options.split => {
            let most = MOST_PIECES;
            ensure!(all <= most, OverLimit, "it has {all} runs, and is split into {most} at most");
            runs
        }
        None if moving().count() <= 1 && all == runs.len() as u64 => runs,
        None => {
            let starts: Vec<_> =
                runs.iter().take(4).map(|run| run.first().timecode.to_string()).collect();
            let more = if all > 4 { " and on" } else { "" };
            bail!(SeveralRuns, "it has {all} runs of code, from {}{more}", starts.join(", "))
        }
    };
    let forward: Vec<Run> =
        chosen.iter().filter(|run| run.motion() == Motion::Forward).cloned().collect();
    ensure!(
        !forward.is_empty(),
        NoCode,
        "its code is held or runs backward, which metadata cannot say"
    );
    Ok(forward)
}

/// The time that a label names, at `rate` or else as the picture counts.
fn stated_start(text: &str, own: &Reading, rate: Option<Rate>) -> Result<Moment> {
    let hertz = own.found.sample_rate;
    let picture = own.picture.and_then(|picture| picture.rate).map(|rate| rate.of_labels());
    let counting = picture.map(|rate| Label::from_count(0, rate, text.contains(';')));
    let at = rate.or(counting.and_then(Label::core_rate));
    let at = at.ok_or_else(|| error!(NeedsRate, "a start needs the rate that it counts at"))?;
    // Above 60 fps, only the picture's own way of counting has the label.
    let fast = picture.filter(|own| rate.is_none() && own.nominal() > at.nominal());
    let (start, within) = match fast {
        Some(own) => {
            let label = Label::parse(text, own).ok_or_else(|| {
                error!(Setting, "the start {text} is no HH:MM:SS:FF at {own} fps")
            })?;
            let pictures = own.nominal() / at.nominal();
            let within = f64::from(label.count() % pictures) / f64::from(pictures);
            (Timecode::from_count((label.count() / pictures).into(), at), within)
        }
        None => {
            let start = Timecode::parse(text, at);
            (start.map_err(|cause| error!(Setting, "the start {text}: {cause}"))?, 0.0)
        }
    };
    Ok(moment(start, within * at.samples_per_frame(hertz), hertz))
}

fn later(time: Moment, samples: f64) -> Moment {
    let frame_samples = time.timecode.rate().samples_per_frame(time.sample_rate);
    let past_label = time.offset_samples + samples;
    // Within half a sample of a frame line, it is that line.
    let frames = ((past_label + 0.5) / frame_samples).floor();
    let offset = (past_label - frames * frame_samples).max(0.0);
    moment(time.timecode + frames as i64, offset, time.sample_rate)
}

fn moment(timecode: Timecode, offset_samples: f64, sample_rate: u32) -> Moment {
    let mut moment = Moment::from_samples(0, sample_rate, timecode.rate());
    (moment.timecode, moment.offset_samples) = (timecode, offset_samples);
    moment
}
