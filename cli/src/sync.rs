//! `sync`: lines up a day's clips on a timeline that points at the originals.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use biphase::Rate;
use biphase_media::sync::{Cards, DoubtKind, Options, Timeline};
use biphase_media::{ErrorKind, Offset, text};

use crate::exit::{self, Outcome};
use crate::flags::{CodeFlags, value};
use crate::output::{Output, is_standard_stream};
use crate::progress;

const EXAMPLES: &str = "\
Examples:
  biphase sync A-cam/ B-cam/ sound/ -o day1.fcpxml
  biphase sync day1/ -o day1.otio -o day1.html --close-gaps
  biphase sync A-cam/ B-cam/ sound/ --offset B-cam=2f -o day1.xml";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Folders of audio and video files, or the files themselves
    #[arg(value_name = "PATH", required = true)]
    pub paths: Vec<PathBuf>,
    /// A timeline to write: .otio (Resolve), .xml (Premiere), .fcpxml (Final Cut), .rpp (Reaper),
    /// .csv or .html; it can be given several times [default: print a table]
    #[arg(short, long, value_name = "OUT")]
    output: Vec<PathBuf>,
    /// Add this to the times in one folder, as B-cam=2f or sound=-40ms, or with no folder to all
    /// others; it can be given several times
    #[arg(long, value_name = "[FOLDER=]TIME", allow_hyphen_values = true, value_parser = offset)]
    offset: Vec<(Option<PathBuf>, Offset)>,
    /// Shorten each stretch in which nothing was recorded to five seconds
    #[arg(long)]
    close_gaps: bool,
    /// Go by the time of day and by folders such as Day 2 alone, where a device's date was set wrongly
    #[arg(long)]
    ignore_dates: bool,
    /// The timeline's frame rate [default: that of the pictures]
    #[arg(long, value_name = "RATE")]
    timeline_rate: Option<Rate>,
    /// Go by this channel, from 1, in each file that has code on it [default: the best]
    #[arg(long, value_name = "N", value_parser = value::channel)]
    channel: Option<usize>,
    #[command(flatten)]
    code: CodeFlags,
    /// Replace outputs that exist; an input is never replaced
    #[arg(long)]
    force: bool,
}

pub fn run(args: &Args) -> Result<Outcome> {
    let is_piped = args.paths.iter().any(|path| is_standard_stream(path));
    ensure!(!is_piped, "a timeline points at files, so it cannot be made from standard input");
    let cards = Cards::find(&args.paths, &args.options())?;
    let outputs = cards.create_outputs(&args.output, args.force)?;
    let label = text::count(cards.clip_count() as u64, "file");
    let timeline = cards.read(progress::bar(&label, true))?;
    let is_whole = timeline.unplaced.iter().all(|file| file.cause.kind() == ErrorKind::NoCode);
    let outcome = if is_whole { Outcome::Done } else { Outcome::Failed };
    if timeline.devices.is_empty() {
        warn(&timeline);
        exit::note("biphase: no clip has a time, so there is no timeline");
        return Ok(outcome.max(Outcome::NoCode));
    }

    let mut lines = if outputs.is_empty() { timeline.table() } else { Vec::new() };
    for output in outputs {
        let line = format!("{}: {}", output.path().display(), timeline.summary());
        output.write(&timeline)?.into_iter().for_each(exit::warn);
        lines.push(text::printable(line));
    }
    if !args.output.is_empty() {
        lines.push(sources(&timeline));
    }
    let mut out = Output::stdout();
    let printed =
        lines.iter().try_for_each(|line| writeln!(out, "{line}")).and_then(|()| out.flush());
    warn(&timeline);
    printed?;
    Ok(outcome)
}

impl Args {
    fn options(&self) -> Options {
        let mut options = Options::default();
        options.search = self.code.search(self.channel);
        options.rate = self.timeline_rate;
        (options.close_gaps, options.ignore_dates) = (self.close_gaps, self.ignore_dates);
        for (folder, offset) in &self.offset {
            match folder {
                Some(folder) => options.offsets.push((folder.clone(), *offset)),
                None => options.offset = *offset,
            }
        }
        options
    }
}

fn offset(text: &str) -> Result<(Option<PathBuf>, Offset), biphase_media::Error> {
    let (folder, time) = text.rsplit_once('=').unwrap_or(("", text));
    let folder = if Path::new(folder).exists() { folder } else { folder.trim() };
    Ok(((!folder.is_empty()).then(|| folder.into()), time.parse()?))
}

/// How many clips have their time from each source, and how many files have none.
fn sources(timeline: &Timeline) -> String {
    let items = timeline.items();
    let counts = [("code", "their code"), ("take", "their take"), ("metadata", "metadata")].map(
        |(name, words)| {
            (items.iter().filter(|(_, item)| item.source.name() == name).count(), words)
        },
    );
    let counts = counts.iter().filter(|(count, _)| *count > 0);
    let mut parts: Vec<_> = counts.map(|(count, words)| format!("{count} from {words}")).collect();
    parts.extend(
        (!timeline.unplaced.is_empty()).then(|| format!("{} left out", timeline.unplaced.len())),
    );
    format!("Times: {}", parts.join(", "))
}

fn warn(timeline: &Timeline) {
    for (_, item) in timeline.items() {
        for doubt in &item.doubts {
            let advice = match doubt.kind {
                DoubtKind::Date => "; --ignore-dates goes by the time of day and by day folders",
                DoubtKind::Channel => "; choose with --channel",
                _ => "",
            };
            exit::warn(format_args!("{}: {doubt}{advice}", item.recording.reading.found.name));
        }
    }
    for file in &timeline.unplaced {
        exit::warn(format_args!("{} is left out: {}", file.name, file.cause));
    }
}
