//! One file's summary, for people.

use std::io::{self, Write};

use biphase::Code;
use biphase::run::{Motion, Run};
use biphase_media::scan::{Gap, Tally};
use biphase_media::{Picture, drift_ppm, quality};

use super::report::FileReport;
use crate::record::{flag_names, rounded};
use crate::text::{self, count, duration, printable, table};

/// More runs or gaps than this are left to `--format json`.
const MOST_SHOWN: usize = 20;

pub fn write(out: &mut impl Write, report: &FileReport) -> io::Result<()> {
    writeln!(out, "{}: {}", printable(&report.found.name), printable(describe_file(report)))?;
    let mut items = code_items(report).unwrap_or_else(|| vec![("Code", vec!["none".into()])]);
    items.push(("Picture", report.picture.iter().map(describe_picture).collect()));
    items.push(("Metadata", describe_stored(report).into_iter().collect()));
    text::write_items(out, items)
}

fn describe_file(report: &FileReport) -> String {
    let (container, tracks, length) =
        (&report.container, report.tracks, duration(report.seconds()));
    let Some((format, encoding)) = report.format.zip(report.encoding()) else {
        return format!("{container}, no sound, {length}");
    };
    let mut channels = count(report.channels as u64, "channel");
    if tracks > 1 {
        channels += &format!(" in {tracks} tracks");
    }
    format!("{container}, {encoding}, {} Hz, {channels}, {length}", format.sample_rate)
}

/// The labelled lines about the code, if there is any.
fn code_items(report: &FileReport) -> Option<Vec<(&'static str, Vec<String>)>> {
    let tally = &report.found.tally;
    let (main, first) = (tally.longest_run()?, tally.runs().first()?.first());
    let code = if main.first().code == Code::Ltc { "LTC" } else { "film blocks (type B)" };
    let level = rounded(main.level_dbfs(), 1);
    let position = rounded(first.start, 2);
    let flags = flag_names(first, report.standard);
    let mut items = vec![
        ("Channel", vec![describe_channel(report)]),
        ("Code", vec![format!("{code} at {level:.1} dBFS")]),
        ("Rate", vec![format!("{} fps", main.rate())]),
        ("Speed", vec![format!("{:.6}x ({})", main.speed(), describe_drift(main))]),
        ("Sample 0", vec![text::moment(report.start()?)]),
        ("First frame", vec![format!("{} at sample {position:.2}", first.timecode)]),
        ("User bits", vec![describe_user_bits(report)]),
        ("Flags", (!flags.is_empty()).then(|| flags.join(", ")).into_iter().collect()),
    ];
    items.extend(report.dialects.items());
    items.push(("Runs", describe_runs(report)));
    items.push(("Gaps", describe_gaps(tally, report.found.sample_rate)));
    Some(items)
}

fn describe_channel(report: &FileReport) -> String {
    let others: Vec<String> = report.found.others.iter().map(|c| (c + 1).to_string()).collect();
    match others.is_empty() {
        true => (report.found.channel + 1).to_string(),
        false => format!("{} (code also shows on {})", report.found.channel + 1, others.join(", ")),
    }
}

/// `+12.5 ppm`, or `-1.30 %`.
pub fn describe_drift(run: &Run) -> String {
    let direction = if run.speed() < 0.0 { "reverse, " } else { "" };
    match drift_ppm(run) {
        ppm if ppm.abs() < 2000.0 => format!("{direction}{:+.1} ppm", rounded(ppm, 1)),
        ppm => format!("{direction}{:+.2} %", ppm / 1e4),
    }
}

fn describe_user_bits(report: &FileReport) -> String {
    let (values, more) = report.found.tally.user_bits();
    let mut listed: Vec<String> = values.iter().map(ToString::to_string).collect();
    let text = match report.user_texts() {
        Some([text, reverse]) if text != reverse => {
            Some(format!("({text}), or {reverse} in reverse order"))
        }
        Some([text, _]) => Some(format!("({text})")),
        None => report.user_text().map(|date| format!("({date})")),
    };
    if let Some((first, text)) = listed.first_mut().zip(text) {
        *first += &format!(" {text}");
    }
    listed.join(", ") + if more { " and others" } else { "" }
}

fn describe_runs(report: &FileReport) -> Vec<String> {
    let tally = &report.found.tally;
    let seconds = |position: f64| position.max(0.0) / f64::from(report.found.sample_rate);
    let rows = tally.runs().iter().take(MOST_SHOWN).zip(1..).map(|(run, number)| {
        let (first, last) = (run.first(), run.last());
        let mut frames = count(run.frames(), "frame");
        for (number, state) in [(run.repaired(), "repaired"), (run.missing(), "missing")] {
            if number > 0 {
                frames += &format!(", {number} {state}");
            }
        }
        let motion = match run.motion() {
            Motion::Held => "held".into(),
            _ => describe_drift(run),
        };
        [
            format!("{number}."),
            format!("{} to {}", first.timecode, last.timecode),
            format!("at {:.2} s", seconds(first.start)),
            frames,
            if tally.run_count() > 1 {
                format!("{} fps, {motion}", run.rate())
            } else {
                String::new()
            },
            format!("{}, {:.0} dB S/N", quality(run), rounded(run.snr_db(), 0)),
        ]
    });
    with_rest(table(rows), tally.run_count())
}

fn describe_gaps(tally: &Tally, sample_rate: u32) -> Vec<String> {
    let row = |gap: &Gap| {
        let [start, end] = [gap.start, gap.end].map(|position| position / f64::from(sample_rate));
        let lost = gap.missing.map_or("between runs".into(), |frames| count(frames, "frame"));
        [format!("after {}", gap.after), format!("at {start:.2} s"), duration(end - start), lost]
    };
    match tally.gaps() {
        [] => vec!["none".into()],
        gaps => with_rest(table(gaps.iter().take(MOST_SHOWN).map(row)), tally.gap_count()),
    }
}

fn with_rest(mut lines: Vec<String>, total: u64) -> Vec<String> {
    let rest = total - lines.len() as u64;
    lines.extend((rest > 0).then(|| format!("and {rest} more: see --format json")));
    lines
}

fn describe_picture(picture: &Picture) -> String {
    let rate = picture.rate.map_or("of no known rate".into(), |rate| format!("{rate} fps"));
    format!("{rate}{}", describe_delay(picture.start_seconds))
}

fn describe_delay(seconds: f64) -> String {
    if rounded(seconds, 3) == 0.0 { String::new() } else { format!(", from {seconds:.3} s") }
}

fn describe_stored(report: &FileReport) -> Option<String> {
    let stored = report.stored?;
    let time = match (stored.label, report.stored_moment()) {
        (Some((label, at)), _) => {
            format!("{label} at {} fps{}", label.rate_name(), describe_delay(at))
        }
        (None, Some(moment)) => {
            format!("{} at {} fps", text::moment(moment), moment.timecode.rate())
        }
        (None, None) => {
            let (whole, part) = (stored.seconds() as u64, (stored.seconds().fract() * 1e3) as u32);
            let (hours, minutes, seconds) = (whole / 3600, whole / 60 % 60, whole % 60);
            format!(
                "{hours:02}:{minutes:02}:{seconds:02}.{part:03} by the clock, with no frame rate"
            )
        }
    };
    let verdict = match report.stored_agrees() {
        Some(true) => "; agrees",
        Some(false) => "; disagrees",
        None => "",
    };
    Some(format!("{time}, in {}{verdict}", stored.place.name()))
}
