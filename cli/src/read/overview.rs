//! The table that ends a reading of many files, and which of them overlap in time.

use std::fmt::Display;
use std::io::{self, Write};

use biphase::Timecode;
use biphase_media::overlap::{Coverage, Overlap};
use biphase_media::quality;

use super::report::FileReport;
use super::summary::describe_drift;
use crate::record::rounded;
use crate::text::{duration, table};

const MOST_OVERLAPS_SHOWN: usize = 200;
const HEADINGS: [&str; 7] = ["File", "Channel", "Rate", "Start", "End", "Drift", "Quality"];

/// What is kept of a file until all have been read.
pub struct Row {
    cells: [String; 7],
    coverage: Coverage,
}

impl Row {
    pub fn of(report: &FileReport) -> Self {
        Self::of_code(report)
            .or_else(|| Self::of_metadata(report))
            .unwrap_or_else(|| Self::without_time(&report.found.name, lack(report)))
    }

    pub fn without_time(name: impl Display, remark: &str) -> Self {
        let mut cells = ["-"; 7].map(String::from);
        (cells[0], cells[6]) = (name.to_string(), remark.into());
        Self { cells, coverage: Coverage::default() }
    }

    fn of_code(report: &FileReport) -> Option<Self> {
        let tally = &report.found.tally;
        let (main, whole) =
            (tally.longest_run()?, (report.start()?.timecode, report.end()?.timecode));
        let mut remark = format!("{}, {:.0} dB", quality(main), rounded(main.snr_db(), 0));
        if tally.run_count() > 1 {
            remark += &format!("; {} runs", tally.run_count());
        }
        if report.stored_agrees() == Some(false) {
            remark += "; metadata disagrees";
        }
        let (channel, drift) = ((report.found.channel + 1).to_string(), describe_drift(main));
        let [start, end] = <[Timecode; 2]>::from(whole).map(|time| time.to_string());
        let cells = [
            report.found.name.clone(),
            channel,
            main.rate().to_string(),
            start,
            end,
            drift,
            remark,
        ];
        Some(Self { cells, coverage: Coverage::of(report) })
    }

    /// A sound recorder's file has its time in its metadata, and belongs in the same list.
    fn of_metadata(report: &FileReport) -> Option<Self> {
        let coverage = Coverage::of(report);
        let [rate, start, end] = match report.stored?.label {
            Some((label, _)) => {
                let seconds = report.picture.and_then(|picture| picture.seconds);
                let last =
                    label.later(seconds.unwrap_or(report.seconds()) - label.rate().fps().recip());
                [label.rate_name(), label.to_string(), last.to_string()]
            }
            None => {
                let (start, end) = coverage.spans().next()?;
                [start.rate().to_string(), start.to_string(), end.to_string()]
            }
        };
        let remark = format!("{}; time from metadata", lack(report));
        let cells = [report.found.name.clone(), "-".into(), rate, start, end, "-".into(), remark];
        Some(Self { cells, coverage })
    }
}

fn lack(report: &FileReport) -> &'static str {
    if report.channels == 0 { "no audio" } else { "no code" }
}

/// Each stretch that two different files share, with their names, in the files' order.
pub fn overlaps(rows: &[Row]) -> impl Iterator<Item = ([&str; 2], Overlap)> {
    let pairs = (1..).zip(rows).flat_map(|(next, a)| rows[next..].iter().map(move |b| (a, b)));
    pairs.filter(|(a, b)| a.cells[0] != b.cells[0]).flat_map(|(a, b)| {
        a.coverage.shared_with(&b.coverage).map(|shared| ([&*a.cells[0], &*b.cells[0]], shared))
    })
}

pub fn write(out: &mut impl Write, rows: &[Row]) -> io::Result<()> {
    if rows.is_empty() {
        return Ok(());
    }
    let mut overlaps = overlaps(rows);
    let shown = table(overlaps.by_ref().take(MOST_OVERLAPS_SHOWN).map(|([a, b], overlap)| {
        let Overlap { first, last, seconds, .. } = overlap;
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
