//! The summary as JSON: one object with `files`, `overlaps` and `errors`, for any number of files.

use std::io::{self, Write};

use biphase::run::{Moment, Run};
use biphase_media::json::{of_gap, of_run};
use biphase_media::overlap::Overlap;
use biphase_media::{Picture, drift_ppm};
use serde_json::{Value, json};

use super::overview::{Row, overlaps};
use super::report::FileReport;
use crate::record::{flag_names, rounded};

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

pub fn of_report(report: &FileReport) -> Value {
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
        "encoding": report.encoding(),
        "sample_rate": report.format.map(|format| format.sample_rate),
        "channels": report.channels,
        "samples": report.format.map_or(0, |_| found.length),
        "picture": report.picture.map(of_picture),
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
        "user_texts": report.user_texts(),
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

fn of_stored(report: &FileReport) -> Option<Value> {
    let stored = report.stored?;
    let moment = report.stored_moment().filter(|_| stored.label.is_none());
    let (label, label_seconds) = stored.label.unzip();
    Some(json!({
        "source": stored.place.name(),
        "time_reference": stored.samples,
        "sample_rate": stored.sample_rate,
        "rate": label.map(|label| label.rate_name()).or(stored.rate.map(|rate| rate.to_string())),
        "timecode": label.map(|label| label.to_string()).or(moment.map(|own| own.timecode.to_string())),
        "offset_samples": label.map(|_| 0.0).or(moment.map(|own| rounded(own.offset_samples, 2))),
        "at_seconds": rounded(label_seconds.unwrap_or(0.0), 6),
        "lead_seconds": report.stored_lead().map(|seconds| rounded(seconds, 6)),
        "agrees": report.stored_agrees(),
    }))
}

fn of_picture(picture: Picture) -> Value {
    json!({
        "rate": picture.rate.map(|rate| rate.to_string()),
        "start_seconds": rounded(picture.start_seconds, 6),
        "seconds": picture.seconds.map(|seconds| rounded(seconds, 6)),
    })
}

fn of_overlap((files, overlap): ([&str; 2], Overlap)) -> Value {
    json!({
        "files": files,
        "first": overlap.first.to_string(),
        "last": overlap.last.to_string(),
        "seconds": rounded(overlap.seconds, 3),
    })
}
