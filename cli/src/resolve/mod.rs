//! `resolve`: resamples a recording so that its code runs at the nominal rate.

use crate::exit::Outcome;

#[derive(clap::Subcommand)]
pub enum Command {}

pub fn run(command: Command) -> anyhow::Result<Outcome> {
    match command {}
}
