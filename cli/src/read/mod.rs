//! `read`: finds and decodes the time code in files.

mod json;
mod overview;
mod pictures;
mod report;
mod summary;

use std::io::{self, Seek, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use biphase::Standard;
use biphase_media::folder::{self, Clip};
use biphase_media::scan::Scan;
use biphase_media::{ErrorKind, Media, Parts, Reading, parallel, text};
use clap::ValueEnum;

use crate::exit::{self, Outcome};
use crate::flags::{CodeFlags, OutputFlags, RawFlags, value};
use crate::output::{Output, refuse_same_file};
use crate::record::{Form, Records};
use crate::video::Dialects;
use crate::{input, progress};
use overview::Row;
use pictures::Listing;
use report::FileReport;

/// A file's records wait for their turn in memory up to this size, and then on disk.
const SPOOL_BYTES: usize = 256 << 10;

const ONE_SRT: &str = "subtitles are for one channel of one file; --format pictures takes several";

const EXAMPLES: &str = "\
Examples:
  biphase read card/
  biphase read clip.mp4 --channel 2 --format csv -o frames.csv
  biphase read clip.mp4 --format srt -o clip.srt";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Audio or video files, folders of them, or - for standard input
    #[arg(value_name = "FILE", required = true)]
    pub paths: Vec<PathBuf>,
    /// A summary, a record for each frame, or the time code of each picture as CSV or subtitles
    #[arg(long, default_value = "text", ignore_case = true)]
    format: Format,
    /// The code's channel, from 1 and on through all tracks; or 1,3 or all [default: the best]
    #[arg(long, value_name = "N", value_delimiter = ',', value_parser = channel_or_all)]
    channel: Vec<Channel>,
    #[command(flatten)]
    code: CodeFlags,
    /// Whose flag positions apply: ST 12-1's or RP 136's [default: tv for LTC, film for blocks]
    #[arg(long, value_parser = value::standard())]
    standard: Option<Standard>,
    /// How long a frame may wait for the evidence after it; 0 reads as the live reader does
    #[arg(long, value_name = "SECONDS", value_parser = lookahead)]
    lookahead: Option<f64>,
    #[command(flatten)]
    raw: RawFlags,
    #[command(flatten)]
    output: OutputFlags,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    #[value(alias = "summary")]
    Text,
    Json,
    Csv,
    Jsonl,
    Ltcdump,
    Audacity,
    Pictures,
    Srt,
}

#[derive(Clone, Copy, PartialEq)]
enum Channel {
    All,
    One(usize),
}

fn channel_or_all(text: &str) -> Result<Channel> {
    let is_all = text.trim().eq_ignore_ascii_case("all");
    Ok(if is_all { Channel::All } else { Channel::One(value::channel(text)?) })
}

fn lookahead(text: &str) -> Result<f64> {
    let seconds = value::quantity(text, &["s"]).filter(|seconds| (0.0..=30.0).contains(seconds));
    seconds.context("write a number of seconds from 0 to 30")
}

impl Format {
    fn records(self) -> Option<Form> {
        match self {
            Self::Text | Self::Json | Self::Pictures | Self::Srt => None,
            Self::Csv => Some(Form::Csv),
            Self::Jsonl => Some(Form::Jsonl),
            Self::Ltcdump => Some(Form::Ltcdump),
            Self::Audacity => Some(Form::Audacity),
        }
    }

    fn header(self) -> &'static str {
        match self {
            Self::Pictures => pictures::HEADER,
            _ => self.records().map_or("", Form::header),
        }
    }

    fn listing(self, media: &Media, sample_rate: u32) -> Option<Listing> {
        match self {
            Self::Pictures => Some(Listing::csv(sample_rate)),
            Self::Srt => Some(Listing::subtitles(media, sample_rate)),
            _ => None,
        }
    }
}

pub fn run(args: &Args) -> Result<Outcome> {
    let clips = folder::clips(&args.paths, args.raw.raw.is_some());
    if let Some(output) = &args.output.output {
        clips.iter().flatten().try_for_each(|clip| refuse_same_file(&clip.path, output))?;
    }
    match &args.paths[..] {
        [path] if !path.is_dir() => {
            let mut media = args.raw.open(path)?;
            ensure!(args.channels(&media)?.len() == 1 || args.format != Format::Srt, ONE_SRT);
            ensure!(
                args.format != Format::Pictures || media.contents.picture.is_some(),
                "{}: it has no pictures; --format csv lists the frames of its code",
                media.name
            );
            let mut printer = Printer::new(args, false)?;
            if args.format.records().is_some() && printer.out.is_terminal() {
                media.on_progress(|_| ControlFlow::Continue(()));
            }
            let reports = read(args, &mut media, &mut printer.out)?;
            printer.print(&reports)?;
            printer.finish()
        }
        _ if args.format == Format::Srt => bail!(ONE_SRT),
        _ => read_many(args, &clips),
    }
}

fn read_many(args: &Args, clips: &[biphase_media::Result<Clip>]) -> Result<Outcome> {
    let mut printer = Printer::new(args, true)?;
    let total = clips.iter().flatten().map(|clip| clip.bytes).sum();
    let bar = Parts::new(total, progress::bar(&text::count(clips.len() as u64, "file"), true));
    let read_clip = |clip: &Clip| {
        let mut media = input::media(&clip.path, args.raw.format())?;
        media.on_progress(bar.part(clip.bytes));
        let mut records = tempfile::spooled_tempfile(SPOOL_BYTES);
        let reports = read(args, &mut media, &mut io::BufWriter::new(&mut records))?;
        anyhow::Ok((reports, records))
    };
    let work = |index: usize| {
        (index, clips[index].clone().map_err(Into::into).and_then(|c| read_clip(&c)))
    };
    parallel::in_order(0..clips.len(), work, |(index, result)| match result {
        Ok((reports, mut records)) => {
            records.rewind()?;
            progress::suspend(|| io::copy(&mut records, &mut printer.out))?;
            printer.print(&reports)
        }
        Err(error) => {
            printer.fail(clips[index].as_ref().ok(), &error);
            Ok(())
        }
    })?;
    drop(bar);
    printer.finish()
}

impl Args {
    /// The channels to read; `None` stands for the best.
    fn channels(&self, media: &Media) -> Result<Vec<Option<usize>>> {
        let mut channels = Vec::new();
        for channel in self.channel.iter().filter(|_| media.channels() > 0) {
            match *channel {
                Channel::All => return Ok((0..media.channels()).map(Some).collect()),
                Channel::One(channel) if channels.contains(&Some(channel)) => {}
                Channel::One(channel) => {
                    channels.push(media.track_of(channel).and(Ok(Some(channel)))?)
                }
            }
        }
        Ok(if channels.is_empty() { vec![None] } else { channels })
    }
}

/// Reads each wanted channel of one file, and writes its records as they come.
fn read(args: &Args, media: &mut Media, out: &mut impl Write) -> Result<Vec<FileReport>> {
    // A video with no sound is listed by the time in its metadata, if it has one.
    if let Some(reading) = Reading::silent(media).filter(|reading| reading.stored.is_some()) {
        return Ok(vec![FileReport::new(reading, Dialects::default().finish(), args.standard)]);
    }
    let channels = args.channels(media)?;
    let several = channels.len() > 1;
    if several {
        media.allow_more_passes()?;
    }
    let mut reports = Vec::new();
    for channel in channels {
        let mut search = args.code.search(channel);
        search.lookahead = args.lookahead;
        let scan = Scan::start(media, &search)?;
        let (name, sample_rate, mut shown) =
            (media.name.clone(), scan.sample_rate(), scan.channel());
        let records_of = |channel| {
            let mut records = Records::new(args.format.records()?, &name, channel, sample_rate);
            records.standard = args.standard;
            Some(records)
        };
        let mut records = records_of(shown);
        if let Some(records) = &records
            && (several || args.paths.len() > 1 || args.paths[0].is_dir())
        {
            records.write_title(out, &name, shown)?;
        }
        let mut listing = args.format.listing(media, scan.sample_rate());
        let (is_live, mut dialects) = (media.is_pipe(), Dialects::default());
        let found = scan.finish_with_channels(|channel, frame| {
            if channel != shown {
                (records, shown) = (records_of(channel), channel);
            }
            dialects.add(frame, args.standard);
            if let Some(records) = &mut records {
                records.write(out, frame)?;
                if is_live {
                    out.flush()?;
                }
            }
            if let Some(listing) = &mut listing {
                listing.add(out, frame)?;
            }
            anyhow::Ok(())
        })?;
        if let Some(listing) = listing.filter(|_| found.tally.frames() > 0) {
            listing.finish(out, media, found.channel)?;
        }
        // What is missing may have held the code, so status 1 would claim too much.
        if found.tally.frames() == 0 && !several && media.is_cut_short() {
            media.take_warnings();
            bail!("{}: it is cut short; {}", media.name, found.absence());
        }
        reports.push(FileReport::new(Reading::new(media, found), dialects.finish(), args.standard));
    }
    out.flush()?;
    Ok(reports)
}

/// Prints what was found, file after file, and keeps what the closing table needs.
struct Printer {
    out: Output,
    format: Format,
    many: bool,
    rows: Vec<Row>,
    json: json::Writer,
    any_code: bool,
    any_failure: bool,
}

impl Printer {
    fn new(args: &Args, many: bool) -> Result<Self> {
        let mut out = args.output.create()?;
        out.write_all(args.format.header().as_bytes())?;
        let (rows, json) = Default::default();
        Ok(Self { out, format: args.format, many, rows, json, any_code: false, any_failure: false })
    }

    fn print(&mut self, reports: &[FileReport]) -> Result<()> {
        for report in reports {
            progress::suspend(|| {
                match self.format {
                    Format::Text if self.rows.is_empty() => summary::write(&mut self.out, report)?,
                    Format::Text => {
                        writeln!(self.out).and_then(|()| summary::write(&mut self.out, report))?
                    }
                    Format::Json => self.json.add(&mut self.out, &json::of_report(report))?,
                    _ => {}
                }
                self.out.flush()
            })?;
            let name = &report.found.name;
            report
                .warnings
                .iter()
                .for_each(|warning| exit::warn(format_args!("{name}: {warning}")));
            if report.found.tally.frames() == 0 {
                exit::note(format_args!("biphase: {name}: {}", report.found.absence()));
            } else {
                self.any_code = true;
            }
            self.rows.push(Row::of(report));
        }
        Ok(())
    }

    fn fail(&mut self, clip: Option<&Clip>, error: &anyhow::Error) {
        // A camera card may well hold a clip with no sound.
        let is_mute = exit::kind(error) == Some(ErrorKind::NoAudio);
        exit::report(error);
        self.any_failure |= !is_mute;
        let remark = if is_mute { "no audio" } else { "unreadable" };
        self.rows.extend(clip.map(|clip| Row::without_time(clip.path.display(), remark)));
        self.json.errors.push(exit::describe(error));
    }

    fn finish(mut self) -> Result<Outcome> {
        match self.format {
            Format::Text if self.many => overview::write(&mut self.out, &self.rows)?,
            Format::Json => self.json.finish(&mut self.out, &self.rows)?,
            _ => {}
        }
        self.out.finish()?;
        Ok(match (self.any_failure, self.any_code) {
            (true, _) => Outcome::Failed,
            (false, true) => Outcome::Done,
            (false, false) => Outcome::NoCode,
        })
    }
}
