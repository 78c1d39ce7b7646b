//! `resolve`: resamples a recording so that its code runs at exactly its rate.

use std::path::PathBuf;

use anyhow::Result;
use biphase::generate::Settings;
use biphase::{Code, Rate};
use biphase_media::resolve::{Options, Resolved, resolve};
use biphase_media::wav::refuse_other_ending;

use crate::exit::{self, Outcome};
use crate::flags::{RawFlags, value};
use crate::output::{Output, refuse_same_file};

const EXAMPLES: &str = "\
Examples:
  biphase resolve tape.wav -o steady.wav
  biphase resolve take.wav -o pulled.wav --rate 23.976 --restripe";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// An audio or video file, or - for standard input
    #[arg(value_name = "IN", value_parser = crate::wildcard::one())]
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
    let out = Output::create(&args.output, args.force)?.for_audio()?;
    let mut options = Options::default();
    (options.search.channel, options.search.code) = (args.channel, args.code);
    options.rate = args.rate;
    options.restripe_dbfs =
        args.restripe.then(|| args.level.unwrap_or(Settings::default().level_dbfs));
    let Resolved { start, speed, doubtful_rate, warnings, .. } =
        resolve(&mut media, out, &options)?;

    let of_rate = doubtful_rate.map(|(rate, twin)| {
        format!("the code was taken for {rate} fps; if it is {twin}, add --rate {twin}")
    });
    for warning in warnings.iter().chain(&of_rate) {
        exit::warn(format_args!("{}: {warning}", media.name));
    }
    let (name, rate) = (args.output.display(), start.rate());
    exit::note(format_args!("{name}: from {speed:.6}x to exactly {rate} fps, starting in {start}"));
    Ok(Outcome::Done)
}
