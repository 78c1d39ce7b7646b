//! The summary as JSON: one object with `files`, `overlaps` and `errors`, for any number of files.

use std::io::{self, Write};

use biphase::run::{Moment, Motion, Run};
use serde_json::{Value, json};

use super::overview::{Overlap, Row, overlaps};
use super::report::{Report, drift_ppm, quality};
use crate::record::{flag_names, rounded};
use crate::scan::Gap;

/// Clips that all begin at one time would list the square of their number.
const MOST_OVERLAPS: usize = 20_000;

/// Writes each file as it comes, so that memory does not grow with a folder.
#[derive(Default)]
pub struct Writer {
    pub errors: Vec<String>,
    files: usize,
}

impl Writer {
    pub fn add(&mut self, out: &mut impl Write, file: &Value) -> io::Result<()> {
        let before = if self.files == 0 { "{\n  \"files\": [" } else { "," };
        self.files += 1;
        write!(out, "{before}\n    {}", indented(file, "\n    "))
    }

    pub fn finish(&self, out: &mut impl Write, rows: &[Row]) -> io::Result<()> {
        let overlaps = overlaps(rows).take(MOST_OVERLAPS).map(of_overlap).collect();
        writeln!(out, "{}],", if self.files == 0 { "{\n  \"files\": [" } else { "\n  " })?;
        writeln!(out, "  \"overlaps\": {},", indented(&overlaps, "\n  "))?;
        writeln!(out, "  \"errors\": {}\n}}", indented(&json!(self.errors), "\n  "))
    }
}

fn indented(value: &Value, line_break: &str) -> String {
    format!("{value:#}").replace('\n', line_break)
}

pub fn of_report(report: &Report) -> Value {
    let (found, tally) = (&report.found, &report.found.tally);
    let (main, first) = (tally.longest_run(), tally.runs().first().map(Run::first));
    let (user_bits, more_user_bits) = tally.user_bits();
    let levels = found.levels.iter().filter(|_| main.is_none()).map(|(channel, level)| {
        let [rms, peak] = [level.rms_dbfs(), level.peak_dbfs()].map(|db| Some(rounded(db?, 1)));
        json!({ "channel": channel + 1, "rms_dbfs": rms, "peak_dbfs": peak })
    });
    json!({
        "file": found.name,
        "container": report.container,
        "encoding": report.codec.clone().unwrap_or_else(|| report.format.encoding.to_string()),
        "sample_rate": found.sample_rate,
        "channels": report.channels,
        "samples": found.length,
        "channel": main.map(|_| found.channel + 1),
        "other_channels": found.others.iter().map(|channel| channel + 1).collect::<Value>(),
        "code": main.map(|run| run.first().code.to_string()),
        "rate": main.map(|run| run.rate().to_string()),
        "speed": main.map(|run| rounded(run.speed(), 9)),
        "drift_ppm": main.map(|run| rounded(drift_ppm(run), 2)),
        "start": report.start().map(of_moment),
        "end": report.end().map(of_moment),
        "first_frame": first.map(|frame| {
            json!({ "timecode": frame.timecode.to_string(), "start": rounded(frame.start, 3) })
        }),
        "frames": tally.frames(),
        "user_bits": user_bits.iter().map(ToString::to_string).collect::<Value>(),
        "more_user_bits": more_user_bits,
        "user_text": report.user_text(),
        "dialects": report.dialects.to_json(),
        "flags": first.map(|frame| flag_names(frame, report.standard)),
        "run_count": tally.run_count(),
        "runs": tally.runs().iter().map(of_run).collect::<Value>(),
        "gap_count": tally.gap_count(),
        "gaps": tally.gaps().iter().map(of_gap).collect::<Value>(),
        "metadata": of_stored(report),
        "channels_tried": levels.collect::<Value>(),
        "warnings": report.warnings,
    })
}

fn of_moment(moment: Moment) -> Value {
    json!({
        "timecode": moment.timecode.to_string(),
        "offset_samples": rounded(moment.offset_samples, 2),
        "time_reference": moment.to_samples(),
    })
}

pub fn of_run(run: &Run) -> Value {
    json!({
        "first": run.first().timecode.to_string(),
        "last": run.last().timecode.to_string(),
        "start": rounded(run.first().start, 3),
        "end": rounded(run.last().end, 3),
        "rate": run.rate().to_string(),
        "motion": match run.motion() {
            Motion::Held => "held",
            Motion::Reverse => "reverse",
            _ => "forward",
        },
        "speed": rounded(run.speed(), 9),
        "frames": run.frames(),
        "repaired": run.repaired(),
        "missing": run.missing(),
        "level_dbfs": rounded(run.level_dbfs(), 1),
        "snr_db": rounded(run.snr_db(), 1),
        "quality": quality(run),
    })
}

pub fn of_gap(gap: &Gap) -> Value {
    json!({
        "after": gap.after.to_string(),
        "start": rounded(gap.start, 3),
        "end": rounded(gap.end, 3),
        "missing": gap.missing,
    })
}

fn of_stored(report: &Report) -> Option<Value> {
    let (stored, moment) = (report.stored?, report.stored_moment());
    Some(json!({
        "source": stored.place.name(),
        "time_reference": stored.samples,
        "sample_rate": stored.sample_rate,
        "rate": stored.rate.map(|rate| rate.to_string()),
        "timecode": moment.map(|moment| moment.timecode.to_string()),
        "offset_samples": moment.map(|moment| rounded(moment.offset_samples, 2)),
        "lead_seconds": report.stored_lead().map(|seconds| rounded(seconds, 6)),
        "agrees": report.stored_agrees(),
    }))
}

fn of_overlap(overlap: Overlap<'_>) -> Value {
    json!({
        "files": overlap.files,
        "first": overlap.first.to_string(),
        "last": overlap.last.to_string(),
        "seconds": rounded(overlap.seconds, 3),
    })
}
