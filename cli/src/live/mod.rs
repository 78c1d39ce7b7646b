//! `devices`, `play`, `listen` and `jam`: time code on sound cards.
//!
//! A card's thread runs only [`callback`]. The command's own thread does the rest in short rounds:
//! it reads what came in, and sends clocks ahead to the threads that must keep time. Positions lie
//! on a stream's line of samples or on the host's line of microseconds, and `trend` joins the two.

// The commands.
mod devices;
mod jam;
mod listen;
mod play;

// Sound cards.
pub mod callback;
mod card;
pub mod cue;
mod kept;
mod link;
mod running;
mod stream;
mod trend;

// The time.
mod receiver;
mod show;
pub mod tracker;
mod transport;
pub mod tuner;

// The user.
mod console;
mod flags;
mod view;
mod watchdog;

pub use show::osc::orders as osc_orders;

use crate::exit::Outcome;

#[derive(clap::Subcommand)]
pub enum Command {
    /// List the sound cards
    Devices(devices::Args),
    /// Send time code from a sound card, or as MIDI or Art-Net
    Play(play::Args),
    /// Show the time code that comes in on a sound card, or as MIDI or Art-Net
    Listen(listen::Args),
    /// Send fresh LTC (time code as sound) in step with the time code that comes in
    Jam(jam::Args),
}

pub fn run(command: Command) -> anyhow::Result<Outcome> {
    match command {
        Command::Devices(args) => devices::run(args),
        Command::Play(args) => play::run(args),
        Command::Listen(args) => listen::run(args),
        Command::Jam(args) => jam::run(args),
    }
}
