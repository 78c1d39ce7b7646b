//! The `biphase` command.

mod analyze;
#[cfg(feature = "live")]
mod live;
mod resolve;
mod video;

fn main() {}
