//! `resolve`: resamples a recording so that its code runs at exactly its rate.

mod grid;
mod restripe;
pub mod spool;
mod warp;

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use biphase::generate::Settings;
use biphase::measure::{Mark, Timebase};
use biphase::run::{Moment, Motion, Run};
use biphase::{Code, Rate};

use crate::exit::{self, Outcome};
use crate::flags::{RawFlags, value};
use crate::output::{Output, refuse_same_file};
use crate::scan::{Found, Search};
use crate::text::count;
use crate::wav::{Chunks, Writer, refuse_other_ending};
use grid::Grid;
use restripe::Restripe;
use spool::Spool;
use warp::Warp;

const BLOCK_SAMPLES: usize = 2048;

#[derive(clap::Args)]
pub struct Args {
    /// An audio or video file, or - for standard input
    #[arg(value_name = "IN")]
    path: PathBuf,
    /// The WAV file to write, or - for standard output
    #[arg(short, long, value_name = "OUT.wav")]
    output: PathBuf,
    /// Pull the code to this rate [default: the rate that it counts at]
    #[arg(long)]
    rate: Option<Rate>,
    /// Replace the code with a clean one
    #[arg(long)]
    restripe: bool,
    /// The clean code's level [default: -18]
    #[arg(long, value_name = "DBFS", requires = "restripe", allow_hyphen_values = true)]
    #[arg(value_parser = value::level)]
    level: Option<f64>,
    /// The code's channel, from 1 and on through all tracks [default: the best]
    #[arg(long, value_name = "N", value_parser = value::channel)]
    channel: Option<usize>,
    /// Take only this kind of code [default: either]
    #[arg(long, value_parser = value::code())]
    code: Option<Code>,
    #[command(flatten)]
    raw: RawFlags,
    /// Replace the output if it exists
    #[arg(long)]
    force: bool,
}

pub fn run(args: &Args) -> Result<Outcome> {
    refuse_other_ending(&args.output)?;
    refuse_same_file(&args.path, &args.output)?;
    let mut media = args.raw.open(&args.path)?;
    let out = Output::create(&args.output, args.force)?;
    let search = Search { channel: args.channel, code: args.code, ..Search::default() };
    let (found, spool) = Spool::scan(&mut media, &search)?;
    let found = found.with_code()?;
    let (main, hertz) = (main_run(&found)?, found.sample_rate);

    let marks = || Mark::all(spool.frames(), hertz);
    let timebase = Timebase::new(|| spool.frames(), hertz);
    let anchor = marks().find(|mark| mark.frame.end >= main.first().end);
    spool.check()?;
    let (mut timebase, anchor) = timebase.zip(anchor).context("its frames overlap")?;
    let rate = args.rate.unwrap_or(main.rate());
    let grid = Grid::new(&anchor, main.rate(), rate, timebase.first_place(), hertz);
    let step = timebase.samples_per_word() / grid.samples_per_word;

    let mut settings = Settings::default();
    (settings.sample_rate, settings.level_dbfs) =
        (hertz, args.level.unwrap_or(settings.level_dbfs));
    let mut restripe = args.restripe.then(|| Restripe::new(settings, grid, marks())).transpose()?;

    let audio = media.whole_audio()?;
    let format = audio.format();
    let chunks = Chunks::kept_from(&media, format)?.with_new_positions().stamped(grid.stamp);
    let mut writer = Writer::new(out, chunks, None)?;
    let mut warp = Warp::new(audio, step, |number| timebase.position(grid.place(number)))?;
    let (mut block, mut code) = (Vec::new(), Vec::new());
    let (mut written, mut clipped) = (0, 0);
    loop {
        warp.next_block(BLOCK_SAMPLES, &mut block)?;
        if block.is_empty() {
            break;
        }
        code.resize(block.len() / format.channels, 0.0);
        if let Some(restripe) = &mut restripe {
            restripe.render(written, &mut code);
            let old = block[found.channel..].iter_mut().step_by(format.channels);
            old.zip(&code).for_each(|(old, new)| *old = *new);
        }
        written += code.len() as i64;
        clipped += block.iter().filter(|sample| sample.abs() > 1.0).count() as u64;
        writer.write(&block)?;
    }
    spool.check()?;
    writer.finish()?;

    warn_of_doubts(args, &found, main);
    if clipped > 0 && !format.encoding.is_float() {
        exit::warn(format_args!("{} passed full scale, and clipped", count(clipped, "sample")));
    }
    let start = Moment::from_samples(grid.stamp.time_reference, hertz, rate).timecode;
    let (name, speed) = (args.output.display(), step.recip());
    exit::note(format_args!("{name}: from {speed:.6}x to exactly {rate} fps, starting in {start}"));
    Ok(Outcome::Done)
}

/// The run that sets the rate and the time: the longest that plays forward.
fn main_run(found: &Found) -> Result<&Run> {
    let name = &found.name;
    let forward = || found.tally.runs().iter().filter(|run| run.speed() > 0.0);
    let Some(main) = forward().rev().max_by_key(|run| (run.motion() != Motion::Held, run.frames()))
    else {
        bail!("{name}: the code runs backward; reverse the audio first");
    };
    // In under a second, code off its speed may not show what it counts to.
    let mut sure = forward().filter(|run| run.frames() > run.rate().nominal().into());
    if let Some(other) = sure.find(|run| run.rate().nominal() != main.rate().nominal()) {
        let (one, other) = (main.rate(), other.rate());
        bail!("{name}: it has code at both {one} and {other} fps; part them with `stamp --split`");
    }
    Ok(main)
}

fn warn_of_doubts(args: &Args, found: &Found, main: &Run) {
    let warn = |doubt: String| exit::warn(format_args!("{}: {doubt}", found.name));
    let (runs, rate) = (found.tally.run_count(), main.rate());
    if runs > 1 {
        let first = main.first().timecode;
        warn(format!("it has {runs} runs, and the stamp is true of the one from {first}"));
    }
    if found.tally.runs().iter().any(|run| run.speed() < 0.0) {
        warn("where the code runs backward, the audio is bridged as in a dropout".into());
    }
    // Rates that count alike are 0.1 % apart, so further off than that the speed cannot choose.
    let alike = |other: &&Rate| {
        (other.nominal(), other.is_drop_frame()) == (rate.nominal(), rate.is_drop_frame())
    };
    let twin = Rate::ALL.iter().filter(alike).find(|other| **other != rate);
    if let Some(twin) = twin.filter(|_| args.rate.is_none() && (main.speed() - 1.0).abs() > 3e-4) {
        warn(format!("the code was taken for {rate} fps; if it is {twin}, add --rate {twin}"));
    }
}
