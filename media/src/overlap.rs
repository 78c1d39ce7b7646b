//! Which clips were recorded at the same time.

use biphase::Timecode;
use biphase::run::{Moment, Motion, Run};
use biphase::user_bits::Date;

use crate::reading::{Reading, date_of};

const DAY_SECONDS: f64 = 86_400.0;
/// A file with more runs than this is a test or a wreck, and its first ones stand for it.
const MOST_SPANS: usize = 100;
/// Chapters part within a frame, and codecs pad their ends. Clips must share more frames than this.
const ABUTTING_FRAMES: f64 = 0.9;

/// The stretches of time that one file holds.
#[derive(Clone, Debug, Default)]
pub struct Coverage {
    spans: Vec<TimeRange>,
}

/// The frames that two files share.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Overlap {
    /// The first of them.
    pub first: Timecode,
    /// The last of them.
    pub last: Timecode,
    /// How long they last.
    pub seconds: f64,
}

/// The times of the first and last sample of a stretch, which may pass midnight.
#[derive(Clone, Copy, Debug)]
struct TimeRange {
    from: Moment,
    to: Moment,
    /// The day of `from`, as a modified Julian date, by the code and by the recorder's clock.
    /// Only days from the same kind of source are compared, since recorders' clocks are often unset.
    days: [Option<i64>; 2],
}

impl Coverage {
    /// A file's time by its code, or else by its metadata.
    pub fn of(reading: &Reading) -> Self {
        let (tally, hertz) = (&reading.found.tally, f64::from(reading.found.sample_rate));
        // A camera's sound may begin before its picture, and end after it.
        let first = reading.picture.map_or(0.0, |picture| picture.start_seconds.max(0.0) * hertz);
        let length = reading.picture.and_then(|picture| picture.seconds);
        let last = length.map_or(f64::MAX, |seconds| first + seconds * hertz);
        let last = (last.min(reading.found.length as f64) - 1.0).max(first);
        let recorded = reading.recorded.map(day_number);
        let of_run = |run: &Run| {
            let own = (run.first().start.max(0.0) + 1.0, run.last().end - 1.0);
            let (start, end) = if tally.run_count() == 1 { (first, last) } else { own };
            let (from, to) = (run.time_at(start), run.time_at(end));
            let (from, to) = if run.motion() == Motion::Reverse { (to, from) } else { (from, to) };
            let ahead =
                label_seconds(from.timecode, 0.0) - label_seconds(run.first().timecode, 0.0);
            let day = date_of(run.first())
                .map(|date| day_number(date) - (ahead / DAY_SECONDS).round() as i64);
            TimeRange { from, to, days: [day, recorded] }
        };
        let by_metadata = reading.stored_moment().filter(|_| tally.frames() == 0).map(|start| {
            let at = |position: f64| {
                let samples = (position / hertz * f64::from(start.sample_rate)) as u64;
                Moment::from_samples(
                    start.to_samples() + samples,
                    start.sample_rate,
                    start.timecode.rate(),
                )
            };
            TimeRange { from: at(first), to: at(last), days: [None, recorded] }
        });
        Self {
            spans: tally.runs().iter().take(MOST_SPANS).map(of_run).chain(by_metadata).collect(),
        }
    }

    /// The first and last frame of each stretch.
    pub fn spans(&self) -> impl Iterator<Item = (Timecode, Timecode)> {
        self.spans.iter().map(|span| (span.from.timecode, span.to.timecode))
    }

    /// Each stretch that it shares with another file.
    pub fn shared_with(&self, other: &Self) -> impl Iterator<Item = Overlap> {
        self.spans.iter().flat_map(|a| other.spans.iter().filter_map(|b| a.shared_with(b)))
    }
}

impl TimeRange {
    /// Its bounds in seconds as the labels read, which compare across rates: to the sample, and
    /// widened to whole frames.
    fn bounds(&self) -> [(f64, f64); 2] {
        [(self.from.subframe(), self.to.subframe()), (0.0, 1.0)].map(|(early, late)| {
            let from = label_seconds(self.from.timecode, early);
            let to = label_seconds(self.to.timecode, late);
            (from, if to >= from { to } else { to + DAY_SECONDS })
        })
    }

    fn shared_with(&self, other: &Self) -> Option<Overlap> {
        let days_apart =
            self.days.iter().zip(other.days).find_map(|(own, its)| Some(its? - (*own)?));
        let slowest = self.from.timecode.rate().fps().min(other.from.timecode.rate().fps());
        let mut shifts =
            [0, 1, -1].into_iter().filter(|days| days_apart.is_none_or(|n| n == *days));
        shifts.find_map(|days| {
            let shift = days as f64 * DAY_SECONDS;
            let [exact, whole] = [0, 1].map(|kind| {
                let ((from, to), (its_from, its_to)) = (self.bounds()[kind], other.bounds()[kind]);
                let (its_from, its_to) = (its_from + shift, its_to + shift);
                Overlap {
                    first: if from >= its_from { self.from } else { other.from }.timecode,
                    last: if to <= its_to { self.to } else { other.to }.timecode,
                    seconds: to.min(its_to) - from.max(its_from),
                }
            });
            (exact.seconds * slowest > ABUTTING_FRAMES).then_some(whole)
        })
    }
}

fn day_number(date: Date) -> i64 {
    date.mjd().into()
}

fn label_seconds(timecode: Timecode, frames_on: f64) -> f64 {
    let [hours, minutes, seconds, frames] = timecode.fields();
    f64::from(3600 * hours + 60 * minutes + seconds)
        + (f64::from(frames) + frames_on) / f64::from(timecode.rate().nominal())
}
