//! `inspect`: reads the time code in video carriers.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use biphase::{Frame, Timecode, UserBits};
use clap::ValueEnum;
use serde_json::Value;

use super::Dialects;
use super::parse::{self, Options, Overview};
use super::rate::VideoRate;
use super::record::{Kind, Record};
use super::rp215::Groups;
use crate::exit::{self, NoCode, Outcome};
use crate::flags::OutputFlags;
use crate::output::refuse_same_file;
use crate::record::flag_names;
use crate::text::{count, csv_cell, printable, table, write_items};

/// Faults past this many are counted, and left to the records.
const MOST_FAULTS: usize = 20;
/// Damage can make up any number of kinds of packet.
const MOST_TRACKS: usize = 1024;
const MOST_USER_BITS: usize = 4;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  biphase inspect capture.pcap
  biphase inspect packets.txt --format csv
  ffmpeg -i tape.mxf -f yuv4mpegpipe - | biphase inspect -")]
pub struct Args {
    /// A file in any form that `convert` writes, a network capture, or - for standard input
    #[arg(value_parser = crate::wildcard::one())]
    file: PathBuf,
    /// A summary, or a record for each packet or line
    #[arg(long, default_value = "text", ignore_case = true)]
    format: Format,
    /// The frame rate, where the file does not show it [default: as found]
    #[arg(long)]
    rate: Option<VideoRate>,
    /// The pixels in a row, for video that has no header [default: as found]
    #[arg(long, value_name = "PIXELS", value_parser = clap::value_parser!(u16).range(48..=8192))]
    width: Option<u16>,
    #[command(flatten)]
    output: OutputFlags,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    #[value(alias = "summary")]
    Text,
    Csv,
    Jsonl,
}

pub fn run(args: &Args) -> Result<Outcome> {
    if let Some(output) = &args.output.output {
        refuse_same_file(&args.file, output)?;
    }
    let name = args.file.display().to_string();
    let mut out = args.output.create()?;
    let mut summary = Summary::default();
    let mut header = (args.format == Format::Csv).then(|| Record::COLUMNS.join(",") + "\n");
    let options =
        Options { rate: args.rate.map(VideoRate::ltc), width: args.width.map(usize::from) };
    let source = parse::read_file(&args.file, options, |record| {
        out.write_all(header.take().unwrap_or_default().as_bytes())?;
        match args.format {
            Format::Text => {}
            Format::Csv => write_csv(&mut out, &record)?,
            Format::Jsonl => writeln!(out, "{}", record.to_json())?,
        }
        summary.add(&record);
        Ok(())
    })?;
    out.write_all(header.unwrap_or_default().as_bytes())?;
    let has_code =
        summary.rate.is_some() || summary.tracks.values().any(|it| it.groups.has_address());
    match args.format {
        Format::Text => summary.write(&mut out, &name, &source)?,
        _ => summary.faults().iter().for_each(|fault| exit::warn(format_args!("{name}: {fault}"))),
    }
    out.finish()?;
    match has_code {
        true => Ok(Outcome::Done),
        false => Err(NoCode(format!("{name}: no time code found ({})", source.form)).into()),
    }
}

fn write_csv(out: &mut impl Write, record: &Record) -> io::Result<()> {
    let cell = |value: Value| match value {
        Value::Null => String::new(),
        Value::String(text) => csv_cell(&printable(text)),
        Value::Array(names) => names.iter().filter_map(Value::as_str).collect::<Vec<_>>().join(" "),
        other => other.to_string(),
    };
    writeln!(out, "{}", record.values().map(cell).join(","))
}

#[derive(Default)]
struct Summary {
    tracks: BTreeMap<(Option<Arc<str>>, Kind), Track>,
    /// That of the first time code.
    rate: Option<VideoRate>,
    faults: Vec<String>,
    fault_count: u64,
}

/// The records of one kind in one stream.
#[derive(Default)]
struct Track {
    records: u64,
    first: Option<Frame>,
    last: Option<Timecode>,
    /// The first and last address, as they are shown.
    span: Option<[String; 2]>,
    jumps: u64,
    flagged: u64,
    user_bits: Vec<UserBits>,
    dialects: Dialects,
    detail: String,
    groups: Groups,
}

impl Summary {
    fn add(&mut self, record: &Record) {
        if let Some(fault) = &record.meaning.fault {
            self.fault_count += 1;
            if self.faults.len() < MOST_FAULTS {
                self.faults.push(format!("{}: {fault}", record.whereabouts()));
            }
            return;
        }
        self.rate = self.rate.or(record.timecode.map(|_| record.video_rate()));
        let key = (record.detection.stream.clone(), record.meaning.kind);
        if self.tracks.len() < MOST_TRACKS || self.tracks.contains_key(&key) {
            self.tracks.entry(key).or_default().add(record);
        }
    }

    fn faults(&self) -> Vec<String> {
        let rest = self.fault_count - self.faults.len() as u64;
        let more =
            (rest > 0).then(|| format!("and {rest} more: see the fault column of --format csv"));
        self.faults.iter().cloned().chain(more).collect()
    }

    fn write(self, out: &mut impl Write, name: &str, source: &Overview) -> io::Result<()> {
        writeln!(out, "{}: {}", printable(name), source.form)?;
        let faults = self.faults();
        let rate = self.rate.map(|rate| {
            let pairs =
                if rate.ltc().frames_per_word() > 1 { " (a label names two frames)" } else { "" };
            format!("{rate} fps{pairs}, {}", source.pace.basis)
        });
        let mut items = vec![("Rate", rate.into_iter().collect())];
        let mut tracks = self.tracks.into_iter().peekable();
        while let Some(((stream, _), _)) = tracks.peek() {
            let stream = stream.clone();
            let of_stream =
                std::iter::from_fn(|| tracks.next_if(|((other, _), _)| *other == stream));
            items.push(("Stream", stream.iter().map(ToString::to_string).collect()));
            items.extend(describe(of_stream.map(|((_, kind), track)| (kind, track)).collect()));
        }
        items.push(("Faults", if faults.is_empty() { vec!["none".into()] } else { faults }));
        write_items(out, items)
    }
}

/// The labelled lines about one stream.
fn describe(tracks: Vec<(Kind, Track)>) -> Vec<(&'static str, Vec<String>)> {
    let (codes, others): (Vec<_>, Vec<_>) =
        tracks.into_iter().partition(|(_, t)| t.first.is_some());
    let rows =
        |tracks: &[(Kind, Track)]| table(tracks.iter().map(|(kind, track)| track.row(*kind)));
    let mut items = vec![("Time code", rows(&codes))];
    let atc = codes.iter().filter(|(kind, _)| *kind <= Kind::AtcOther).map(|(_, t)| t.records);
    if atc.clone().count() > 1 {
        items[0].1.push(format!("{} in all", count(atc.sum(), "ATC packet")));
    }
    if let Some((_, Track { first: Some(first), user_bits, dialects, .. })) =
        codes.into_iter().next()
    {
        let listed: Vec<_> =
            user_bits.iter().take(MOST_USER_BITS).map(ToString::to_string).collect();
        let more = if user_bits.len() > listed.len() { " and others" } else { "" };
        let flags = flag_names(&first, None).join(", ");
        items.push(("User bits", vec![listed.join(", ") + more]));
        items.push(("Flags", Some(flags).into_iter().filter(|flags| !flags.is_empty()).collect()));
        items.extend(dialects.finish().items());
    }
    items.push(("Other data", rows(&others)));
    items.push(("RP 215", others.iter().flat_map(|(_, track)| track.groups.lines()).collect()));
    items
}

impl Track {
    fn add(&mut self, record: &Record) {
        self.records += 1;
        self.flagged += u64::from(record.meaning.is_flagged);
        let Some(frame) = record.frame() else {
            if let Some(descriptor) = &record.meaning.descriptor {
                self.groups.add(descriptor);
            } else if self.records == 1 {
                self.detail.clone_from(&record.meaning.detail);
            }
            return;
        };
        self.first.get_or_insert(frame);
        let label = record.label().unwrap_or_default();
        self.span.get_or_insert_with(|| [label.clone(), String::new()])[1].clone_from(&label);
        let step = self.last.replace(frame.timecode).map(|last| frame.timecode.frames_since(last));
        self.jumps += u64::from(step.is_some_and(|step| step.abs() > 1));
        if self.user_bits.len() <= MOST_USER_BITS && !self.user_bits.contains(&frame.user_bits()) {
            self.user_bits.push(frame.user_bits());
        }
        if step != Some(0) && !record.meaning.is_flagged {
            self.dialects.add(&frame, None);
        }
    }

    fn row(&self, kind: Kind) -> [String; 4] {
        let unit = match kind {
            Kind::Vitc | Kind::Rp201 => "line",
            Kind::Ltc => "frame",
            _ => "packet",
        };
        let span = self.span.as_ref().map(|span| span.join(" to "));
        let jumps = (self.jumps > 0).then(|| count(self.jumps, "jump"));
        let flagged = (self.flagged > 0).then(|| format!("{} flagged invalid", self.flagged));
        let remarks: Vec<_> = jumps.into_iter().chain(flagged).collect();
        [
            kind.to_string(),
            count(self.records, unit),
            span.unwrap_or(self.detail.clone()),
            remarks.join(", "),
        ]
    }
}
