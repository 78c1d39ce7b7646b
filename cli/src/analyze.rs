//! `analyze`: measures recorded code, and says what is wrong with it and why.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use biphase_media::diagnose::Diagnosis;

use crate::exit::Outcome;
use crate::flags::{CodeFlags, OutputFlags, RawFlags, value};
use crate::output::{Output, is_standard_stream, refuse_same_file};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  biphase analyze take.wav
  biphase analyze clip.mov --html report.html
  biphase analyze take.wav --channel 2 --format json")]
pub struct Args {
    /// An audio or video file, or - for standard input
    #[arg(value_name = "FILE", value_parser = crate::wildcard::one())]
    path: PathBuf,
    /// For people, or for programs
    #[arg(long, default_value = "text", ignore_case = true)]
    format: Format,
    /// Also write a page with the figures and plots, which needs no other file
    #[arg(long, value_name = "PAGE.html")]
    html: Option<PathBuf>,
    /// The code's channel; they count from 1, on through all of the file's tracks [default: the best]
    #[arg(long, value_name = "N", value_parser = value::channel)]
    channel: Option<usize>,
    #[command(flatten)]
    code: CodeFlags,
    #[command(flatten)]
    raw: RawFlags,
    #[command(flatten)]
    output: OutputFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    #[value(alias = "summary")]
    Text,
    Json,
}

pub fn run(args: &Args) -> Result<Outcome> {
    for path in args.html.iter().chain(&args.output.output) {
        refuse_same_file(&args.path, path)?;
    }
    let page_takes_stdout = args.html.as_deref().is_some_and(is_standard_stream);
    let is_shared = args.html.is_some() && args.html == args.output.output;
    ensure!(!is_shared, "--html and --output name the same file; name two");
    let mut media = args.raw.open(&args.path)?;
    let page =
        args.html.as_ref().map(|path| Output::create(path, args.output.force)).transpose()?;
    let mut out = args.output.create()?;

    let diagnosis = Diagnosis::of(&mut media, &args.code.search(args.channel))?;
    if let Some(mut page) = page {
        page.write_all(diagnosis.to_html().as_bytes())?;
        page.finish()?;
    }
    match args.format {
        _ if page_takes_stdout && args.output.output.is_none() => {}
        Format::Text => out.write_all(diagnosis.to_text().as_bytes())?,
        Format::Json => writeln!(out, "{:#}", diagnosis.to_json())?,
    }
    out.finish()?;
    Ok(if diagnosis.has_code() { Outcome::Done } else { Outcome::NoCode })
}
