//! The table that ends a reading of many files, and which of them overlap in time.

use std::fmt::Display;
use std::io::{self, Write};

use biphase::run::Motion;
use biphase::{Rate, Timecode};

use super::report::{Report, quality};
use super::summary::describe_drift;
use crate::record::rounded;
use crate::text::{duration, table};

const DAY_SECONDS: f64 = 86_400.0;
/// A file with more runs than this is a test or a wreck, and its first ones stand for it.
const MOST_SPANS: usize = 100;
const MOST_OVERLAPS_SHOWN: usize = 200;
const HEADINGS: [&str; 7] = ["File", "Channel", "Rate", "Start", "End", "Drift", "Quality"];

/// What is kept of a file until all have been read.
pub struct Row {
    cells: [String; 7],
    spans: Vec<Span>,
}

/// The first and last frame of a stretch of time, which may pass midnight.
#[derive(Clone, Copy)]
struct Span(Timecode, Timecode);

/// The frames that two files share.
pub struct Overlap<'a> {
    pub files: [&'a str; 2],
    pub first: Timecode,
    pub last: Timecode,
    pub seconds: f64,
}

impl Row {
    pub fn of(report: &Report) -> Self {
        Self::of_code(report)
            .or_else(|| Self::of_metadata(report))
            .unwrap_or_else(|| Self::without_time(&report.found.name, "no code"))
    }

    pub fn without_time(name: impl Display, remark: &str) -> Self {
        let mut cells = ["-"; 7].map(String::from);
        (cells[0], cells[6]) = (name.to_string(), remark.into());
        Self { cells, spans: Vec::new() }
    }

    fn of_code(report: &Report) -> Option<Self> {
        let tally = &report.found.tally;
        let (main, whole) =
            (tally.longest_run()?, Span(report.start()?.timecode, report.end()?.timecode));
        let mut remark = format!("{}, {:.0} dB", quality(main), rounded(main.snr_db(), 0));
        if tally.run_count() > 1 {
            remark += &format!("; {} runs", tally.run_count());
        }
        if report.stored_agrees() == Some(false) {
            remark += "; metadata disagrees";
        }
        let spans = tally.runs().iter().take(MOST_SPANS).map(|run| {
            let own = Span(run.first().timecode, run.last().timecode);
            let Span(from, to) = if tally.run_count() == 1 { whole } else { own };
            if run.motion() == Motion::Reverse { Span(to, from) } else { Span(from, to) }
        });
        let (channel, drift) = ((report.found.channel + 1).to_string(), describe_drift(main));
        let cells = Self::cells(report, channel, main.rate(), whole, drift, remark);
        Some(Self { cells, spans: spans.collect() })
    }

    /// A sound recorder's file has its time in its metadata, and belongs in the same list.
    fn of_metadata(report: &Report) -> Option<Self> {
        let start = report.stored_moment()?;
        let rate = start.timecode.rate();
        let frames = (start.subframe() + report.seconds() * rate.fps() - 1e-6).floor().max(0.0);
        let span = Span(start.timecode, start.timecode + frames as i64);
        let remark = "no code; time from metadata".into();
        let cells = Self::cells(report, "-".into(), rate, span, "-".into(), remark);
        Some(Self { cells, spans: vec![span] })
    }

    fn cells(
        report: &Report,
        channel: String,
        rate: Rate,
        Span(start, end): Span,
        drift: String,
        remark: String,
    ) -> [String; 7] {
        let name = report.found.name.clone();
        [name, channel, rate.to_string(), start.to_string(), end.to_string(), drift, remark]
    }
}

impl Span {
    /// Its bounds in seconds as the labels read, which compare across rates.
    fn bounds(self) -> (f64, f64) {
        let seconds = |timecode: Timecode, frames_on: u32| {
            let [hours, minutes, seconds, frames] = timecode.fields();
            f64::from(3600 * hours + 60 * minutes + seconds)
                + f64::from(frames + frames_on) / f64::from(timecode.rate().nominal())
        };
        let (from, to) = (seconds(self.0, 0), seconds(self.1, 1));
        (from, if to > from { to } else { to + DAY_SECONDS })
    }

    /// The frames in both, and how many seconds they last.
    fn shared_with(self, other: Self) -> Option<(Self, f64)> {
        let ((from, to), (other_from, other_to)) = (self.bounds(), other.bounds());
        [0.0, DAY_SECONDS, -DAY_SECONDS].into_iter().find_map(|shift| {
            let (other_from, other_to) = (other_from + shift, other_to + shift);
            let first = if from >= other_from { self.0 } else { other.0 };
            let last = if to <= other_to { self.1 } else { other.1 };
            let seconds = to.min(other_to) - from.max(other_from);
            (seconds > 1e-6).then_some((Self(first, last), seconds))
        })
    }
}

/// Each stretch that two different files share, in the files' order.
pub fn overlaps(rows: &[Row]) -> impl Iterator<Item = Overlap<'_>> {
    let pairs = (1..).zip(rows).flat_map(|(next, a)| rows[next..].iter().map(move |b| (a, b)));
    pairs.filter(|(a, b)| a.cells[0] != b.cells[0]).flat_map(|(a, b)| {
        let spans = a.spans.iter().flat_map(|x| b.spans.iter().filter_map(|y| x.shared_with(*y)));
        spans.map(|(Span(first, last), seconds)| Overlap {
            files: [&a.cells[0], &b.cells[0]],
            first,
            last,
            seconds,
        })
    })
}

pub fn write(out: &mut impl Write, rows: &[Row]) -> io::Result<()> {
    if rows.is_empty() {
        return Ok(());
    }
    let mut overlaps = overlaps(rows);
    let shown = table(overlaps.by_ref().take(MOST_OVERLAPS_SHOWN).map(|overlap| {
        let Overlap { files: [a, b], first, last, seconds } = overlap;
        [format!("{first} to {last}"), duration(seconds), format!("{a} and {b}")]
    }));
    writeln!(
        out,
        "\n{}",
        if shown.is_empty() { "No clips overlap." } else { "Clips that overlap" }
    )?;
    shown.iter().try_for_each(|line| writeln!(out, "  {line}"))?;
    if overlaps.next().is_some() {
        writeln!(out, "  and more: see --format json")?;
    }
    let cells = rows.iter().map(|row| row.cells.clone());
    writeln!(out)?;
    table([HEADINGS.map(String::from)].into_iter().chain(cells))
        .iter()
        .try_for_each(|line| writeln!(out, "{line}"))
}
