//! The parts of the `biphase` command. This is no public interface: it is a library so that tests
//! and fuzz targets can reach the parsers.

#![doc(hidden)]

// The commands.
pub mod analyze;
pub mod command;
#[cfg(feature = "live")]
pub mod live;
pub mod resolve;
pub mod video;

// What they share.
pub mod exit;
pub mod flags;
pub mod interrupt;
pub mod output;
pub mod progress;
pub mod text;
