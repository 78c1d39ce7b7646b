//! The video and film commands, and the parts of `stripe` and `read` that concern video and film.

mod convert;
mod inspect;
mod leader;
pub mod parse;
mod record;
mod replay;
mod script;
pub mod slate;

use anyhow::Result;

use crate::exit::Outcome;
pub use script::{Script, ScriptFlags};
pub use slate::Dialects;

#[derive(clap::Subcommand)]
#[allow(clippy::large_enum_variant, reason = "a process makes one")]
pub enum Command {
    /// Turn LTC into VITC, ancillary packets or a digital video stream
    Convert(convert::Args),
    /// Read the time code in VITC, ancillary packets, a stream or a network capture
    Inspect(inspect::Args),
    /// Print a film reel's cue sheet, and write its stripe
    Leader(leader::Args),
}

pub fn run(command: Command) -> Result<Outcome> {
    match command {
        Command::Convert(args) => convert::run(&args),
        Command::Inspect(args) => inspect::run(&args),
        Command::Leader(args) => leader::run(&args),
    }
}
