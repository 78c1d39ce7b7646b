//! `devices`, `play`, `listen` and `jam`: time code on sound cards.

use crate::exit::Outcome;

#[derive(clap::Subcommand)]
pub enum Command {}

pub fn run(command: Command) -> anyhow::Result<Outcome> {
    match command {}
}
