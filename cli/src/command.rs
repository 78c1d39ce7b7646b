//! The command line as a whole, and the way to each command.

use std::io::Write;
use std::process::ExitCode;

use anyhow::{Result, anyhow};
use clap::error::ErrorKind;
use clap::{CommandFactory, Parser, Subcommand};

use crate::exit::{self, Outcome};
use crate::output::Output;
use crate::{analyze, read, resolve, stamp, stripe, sync, video, wildcard};

/// Writes, reads and converts SMPTE time code: as sound (LTC), in video and on film.
#[derive(Parser)]
#[command(name = "biphase", bin_name = "biphase", version, max_term_width = 100)]
#[command(after_help = "Exit status: 0 done; 1 no time code found; 2 bad usage or a bad file.

Examples:
  biphase stripe ltc.wav --start 10:00:00:00 --duration 10m
  biphase read ltc.wav
  biphase help stripe")]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
#[allow(clippy::large_enum_variant, reason = "a process makes one")]
enum Command {
    /// Write time code as a WAV file
    Stripe(stripe::Args),
    /// Find and decode the time code in files, folders or a pipe
    Read(read::Args),
    /// Copy files, with the time from their code in their metadata
    Stamp(stamp::Args),
    /// Line up the clips of cameras and recorders on a timeline for an editor
    Sync(sync::Args),
    /// Resample a recording against its time code, to take out drift, wow and a wrong speed
    Resolve(resolve::Args),
    /// Measure a recording's time code against the standards, and explain its faults
    #[command(alias = "analyse")]
    Analyze(analyze::Args),
    #[cfg(feature = "live")]
    #[command(flatten)]
    Live(crate::live::Command),
    #[command(flatten)]
    Video(video::Command),
    /// Print a shell's completion script
    #[command(after_help = "Examples:
  biphase completions bash > ~/.local/share/bash-completion/completions/biphase
  biphase completions fish > ~/.config/fish/completions/biphase.fish")]
    Completions {
        /// The shell that is to load it
        #[arg(ignore_case = true)]
        shell: clap_complete::Shell,
    },
    /// Print the manual page, or write a page for each command into a folder
    #[command(hide = true)]
    Man { folder: Option<std::path::PathBuf> },
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    crate::interrupt::install();
    exit::status(match CommandLine::try_parse() {
        Ok(line) => run(line.command),
        Err(error) if is_help(&error) => error.exit(),
        Err(error) => Err(anyhow!(in_one_line(&error))),
    })
}

fn run(mut command: Command) -> Result<Outcome> {
    if let Command::Read(read::Args { paths, .. })
    | Command::Stamp(stamp::Args { paths, .. })
    | Command::Sync(sync::Args { paths, .. }) = &mut command
    {
        *paths = wildcard::expand(paths)?;
    }
    match command {
        Command::Stripe(args) => stripe::run(&args),
        Command::Read(args) => read::run(&args),
        Command::Stamp(args) => stamp::run(&args),
        Command::Sync(args) => sync::run(&args),
        Command::Resolve(args) => resolve::run(&args),
        Command::Analyze(args) => analyze::run(&args),
        #[cfg(feature = "live")]
        Command::Live(command) => crate::live::run(command),
        Command::Video(command) => video::run(command),
        Command::Completions { shell } => {
            // The generator panics if a write fails, so it gets memory and not the pipe.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut CommandLine::command(), "biphase", &mut script);
            print(&script)
        }
        Command::Man { folder: Some(folder) } => {
            std::fs::create_dir_all(&folder)?;
            clap_mangen::generate_to(CommandLine::command(), folder)?;
            Ok(Outcome::Done)
        }
        Command::Man { folder: None } => {
            let mut page = Vec::new();
            clap_mangen::Man::new(CommandLine::command()).render(&mut page)?;
            print(&page)
        }
    }
}

fn print(bytes: &[u8]) -> Result<Outcome> {
    let mut out = Output::stdout();
    out.write_all(bytes)?;
    out.finish()?;
    Ok(Outcome::Done)
}

fn is_help(error: &clap::Error) -> bool {
    !error.use_stderr() || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand
}

/// The complaint and its tips, without the usage text that follows them.
fn in_one_line(error: &clap::Error) -> String {
    let text = error.render().to_string();
    let paragraphs = (text.trim_start_matches("error: ").split("\n\n"))
        .take_while(|part| !part.starts_with("Usage:") && !part.starts_with("For more"))
        .map(|part| part.lines().map(str::trim).collect::<Vec<_>>().join(" "));
    paragraphs.collect::<Vec<_>>().join("; ")
}
