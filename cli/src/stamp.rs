//! `stamp`: copies files, with the time from their code in their metadata.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use biphase_media::stamp::{Batch, Options, Stamped, Target};
use biphase_media::{Error, ErrorKind, Offset, text};

use crate::exit::{self, Outcome};
use crate::flags::{CodeFlags, RawFlags, value};
use crate::output::{Output, is_standard_stream};
use crate::{input, progress};

const EXAMPLES: &str = "\
A run is a stretch of a recording in which the code counts on without a jump.

Examples:
  biphase stamp card/ -o synced/
  biphase stamp clip.mp4 -o quiet.mp4 --mute-ltc --offset 2f
  biphase stamp wild.wav -o stamped.wav --start 10:00:00:00 --rate 25";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Audio or video files, or folders of them
    #[arg(value_name = "IN", required = true)]
    pub paths: Vec<PathBuf>,
    /// The copy, or a folder for the copies
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The code's channel, from 1 and on through all tracks [default: the best]
    #[arg(long, value_name = "N", value_parser = value::channel)]
    channel: Option<usize>,
    #[command(flatten)]
    code: CodeFlags,
    /// Silence each channel of the copy that holds code and nothing else
    #[arg(long)]
    mute_ltc: bool,
    /// Take the time from this run, as `read` numbers them
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    run: Option<u32>,
    /// Cut the audio into a file for each run
    #[arg(long, conflicts_with = "run")]
    split: bool,
    /// Add this to each time, as 2f, -1.5f or 40ms: how far a camera's sound lags its picture
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    offset: Option<Offset>,
    /// For a file with no code, the time of its first picture or sample; audio needs --rate too
    #[arg(long, value_name = "TIMECODE", conflicts_with_all = ["run", "split"])]
    start: Option<String>,
    #[command(flatten)]
    raw: RawFlags,
    /// Replace outputs that exist; an input is never replaced
    #[arg(long)]
    force: bool,
}

pub fn run(args: &Args) -> Result<Outcome> {
    let (options, is_piped) = (args.options(), is_standard_stream(&args.output));
    let target = if is_piped { Target::Stream(pipe) } else { Target::Path(args.output.clone()) };
    let mut batch = Batch::new(&args.paths, target, &options)?;
    if args.paths.iter().any(|path| is_standard_stream(path)) {
        batch.inputs().add_standard_input();
    }
    let count = batch.clip_count() as u64;
    let label =
        if count == 1 { args.paths[0].display().to_string() } else { text::count(count, "file") };
    let (mut out, mut outcome) = (Output::stdout(), Outcome::Done);
    let open = |path: &_| input::media(path, options.headerless);
    let passed_over = batch.run(open, progress::bar(&label, true), |stamped| match stamped {
        Ok(stamped) => {
            warnings(&stamped)
                .for_each(|text| exit::warn(format_args!("{}: {text}", stamped.name)));
            for line in lines(&stamped) {
                if is_piped {
                    exit::note(line);
                } else {
                    // The copies matter more than a reader who has gone away.
                    let _ = writeln!(out, "{}", text::printable(line));
                    let _ = progress::suspend(|| out.flush());
                }
            }
        }
        Err(error) => {
            // A camera card may well hold a clip with no sound.
            let is_mute = count > 1 && error.kind() == ErrorKind::NoAudio;
            let reported = exit::report(&error.into());
            outcome = outcome.max(if is_mute { Outcome::NoCode } else { reported });
        }
    })?;
    for path in passed_over {
        exit::warn(format_args!(
            "{}: it lies in the output folder, so it is not stamped",
            path.display()
        ));
    }
    Ok(outcome)
}

impl Args {
    fn options(&self) -> Options {
        let mut options = Options::default();
        options.search = self.code.search(self.channel);
        options.headerless = self.raw.format();
        options.mute = self.mute_ltc;
        options.run = self.run.map(u64::from);
        options.split = self.split;
        options.offset = self.offset.unwrap_or_default();
        options.start.clone_from(&self.start);
        options.replace = self.force;
        options
    }
}

fn pipe() -> Result<biphase_media::Output, Error> {
    Output::stdout().for_audio().map_err(|error| Error::new(ErrorKind::Name, error))
}

fn lines(stamped: &Stamped) -> impl Iterator<Item = String> {
    let channels: Vec<String> = stamped.muted.iter().map(|index| (index + 1).to_string()).collect();
    let muted = match &channels[..] {
        [] => String::new(),
        [one] => format!("; channel {one} is muted"),
        several => format!("; channels {} are muted", several.join(", ")),
    };
    let source = (stamped.timed_by.as_ref())
        .map_or(String::new(), |file| format!("; from the code in {file}, of the same take"));
    stamped.copies.iter().map(move |copy| format!("{copy}{source}{muted}"))
}

fn warnings(stamped: &Stamped) -> impl Iterator<Item = String> {
    let drift = stamped.drift.map(|(speed, frames)| {
        format!(
            "its code runs at {speed:.6}x, so its end lies {frames:.1} frames off; \
             `biphase resolve` takes the drift out"
        )
    });
    stamped.warnings.iter().cloned().chain(drift)
}
