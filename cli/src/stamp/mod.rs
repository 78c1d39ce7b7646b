//! `stamp`: copies a file, with the time from its code in its metadata.

mod audio;
mod destination;
mod video;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use biphase::run::{Motion, Run};

use crate::exit::{self, NoCode, Outcome};
use crate::flags::{CodeFlags, RawFlags, value};
use crate::folder::{self, Clip};
use crate::media::{Media, NoAudio};
use crate::output::{Output, is_standard_stream};
use crate::progress::{self, Progress, Share};
use crate::scan::{Found, scan};
use crate::{parallel, text};
use destination::Destination;

/// All of a file's pieces are open until the last is whole.
const MOST_PIECES: u64 = 100;

#[derive(clap::Args)]
pub struct Args {
    /// Audio or video files, or folders of them
    #[arg(value_name = "IN", required = true)]
    paths: Vec<PathBuf>,
    /// The copy, or a folder for the copies
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The code's channel, from 1 and on through all tracks [default: the best]
    #[arg(long, value_name = "N", value_parser = value::channel)]
    channel: Option<usize>,
    #[command(flatten)]
    code: CodeFlags,
    /// Silence the code's channel in the copy
    #[arg(long)]
    mute_ltc: bool,
    /// Take the time from this run, as `read` numbers them
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    run: Option<u32>,
    /// Cut the audio into a file for each run
    #[arg(long, conflicts_with = "run")]
    split: bool,
    #[command(flatten)]
    raw: RawFlags,
    /// Replace outputs that exist
    #[arg(long)]
    force: bool,
}

/// What stamping one file has to tell.
#[derive(Default)]
struct Stamped {
    /// One for each file that was written.
    lines: Vec<String>,
    warnings: Vec<String>,
}

pub fn run(args: &Args) -> Result<Outcome> {
    let mut clips = folder::clips(&args.paths, args.raw.raw.is_some());
    let destination = Destination::new(args, &mut clips)?;
    let total = clips.iter().flatten().map(|clip| clip.bytes).sum();
    let many = clips.len() > 1;
    let bar = Arc::new(Progress::new(text::count(clips.len() as u64, "file"), Some(total)));
    let work = |clip: &Result<Clip>| {
        let clip = clip.as_ref().map_err(|error| anyhow::anyhow!("{error:#}"))?;
        let mut media = args.raw.open(&clip.path)?;
        if many {
            media.progress = Share::of(&bar, clip.bytes);
        }
        let stamped = stamp(args, &mut media, clip, &destination);
        if many {
            media.progress.set(1.0);
        }
        stamped
    };
    let (mut out, mut outcome) = (Output::stdout(), Outcome::Done);
    parallel::in_order(&clips, work, |_, stamped| {
        match stamped {
            Ok(Stamped { lines, warnings }) => {
                warnings.iter().for_each(exit::warn);
                for line in lines {
                    if is_standard_stream(&args.output) {
                        exit::note(line);
                    } else {
                        // The copies matter more than a reader who has gone away.
                        let _ = writeln!(out, "{}", text::printable(line));
                        let _ = progress::suspend(|| out.flush());
                    }
                }
            }
            Err(error) => {
                let reported = exit::report(&error);
                let is_mute = many && error.is::<NoAudio>();
                outcome = outcome.max(if is_mute { Outcome::NoCode } else { reported });
            }
        }
        Ok(())
    })?;
    Ok(outcome)
}

fn stamp(
    args: &Args,
    media: &mut Media,
    clip: &Clip,
    destination: &Destination,
) -> Result<Stamped> {
    let path = destination.path_for(clip, media);
    let as_video = video::is_wanted(media, &path);
    if !as_video {
        crate::wav::refuse_other_ending(&path)?;
    }
    ensure!(
        !(as_video && args.split),
        "{}: a picture cannot be cut without coding it again; pick a run with --run",
        media.name
    );
    if !args.split {
        destination.claim(&path)?;
    }
    media.allow_more_passes()?;
    let found = scan(media, &args.code.search(args.channel))?.with_code()?;
    let runs = chosen_runs(args, &found).with_context(|| media.name.clone())?;
    let muted = args.mute_ltc.then_some(found.channel);
    let mut stamped = Stamped::default();
    if as_video {
        let copy = destination.create(&path)?;
        video::stamp(media, runs[0].time_at(0.0), muted, (&path, copy), &mut stamped)?;
    } else {
        let pieces = audio::pieces(&runs, &path, args.split);
        if args.split {
            pieces.iter().try_for_each(|piece| destination.claim(&piece.path))?;
        }
        stamped.lines = audio::stamp(media, &pieces, &found, muted, destination)?;
    }
    stamped.warnings.extend(runs.iter().find_map(|run| drift_warning(run)));
    stamped.warnings.extend(media.take_warnings());
    stamped.warnings.iter_mut().for_each(|text| text.insert_str(0, &format!("{}: ", media.name)));
    Ok(stamped)
}

/// The runs to take times from: one, unless the file is to be split.
fn chosen_runs<'a>(args: &Args, found: &'a Found) -> Result<Vec<&'a Run>> {
    let (runs, count) = (found.tally.runs(), found.tally.run_count());
    let chosen = match (args.run, runs) {
        (Some(number), _) => {
            let run = found.tally.run(number.into());
            std::slice::from_ref(run.with_context(|| {
                format!("it has {}, and --run cannot pick run {number}", text::count(count, "run"))
            })?)
        }
        (None, _) if args.split => {
            ensure!(
                count <= MOST_PIECES,
                "it has {count} runs, and --split makes {MOST_PIECES} files at most"
            );
            runs
        }
        (None, [_]) => runs,
        (None, _) => {
            let starts = runs.iter().take(4).map(|run| run.first().timecode.to_string());
            let starts =
                starts.collect::<Vec<_>>().join(", ") + if count > 4 { " and on" } else { "" };
            bail!(
                "it has {count} runs of code, from {starts}; pick one with --run N, or use --split"
            )
        }
    };
    let forward: Vec<&Run> = chosen.iter().filter(|run| run.motion() == Motion::Forward).collect();
    if forward.is_empty() {
        bail!(NoCode("its code is held or runs backward, which metadata cannot say".into()));
    }
    Ok(forward)
}

/// Metadata can place only a file's start.
fn drift_warning(run: &Run) -> Option<String> {
    let words = (run.frames() + run.missing()) as f64;
    let frames = (1.0 - run.speed().recip()).abs() * words;
    (frames >= 0.5).then(|| {
        format!(
            "its code runs at {:.6}x, so its end lies {frames:.1} frames off; \
             `biphase resolve` takes the drift out",
            run.speed()
        )
    })
}

/// `take.wav` and 2 give `take-02.wav`.
fn numbered(path: &Path, number: usize) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{number:02}."));
    name.push(path.extension().unwrap_or("wav".as_ref()));
    path.with_file_name(name)
}
