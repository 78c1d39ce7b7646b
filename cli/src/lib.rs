//! The parts of the `biphase` command. This is no public interface: it is a library so that tests
//! and fuzz targets can reach the parsers.

#![doc(hidden)]

// The commands.
pub mod analyze;
pub mod command;
#[cfg(feature = "live")]
pub mod live;
pub mod read;
pub mod resolve;
pub mod stamp;
pub mod stripe;
pub mod video;

// What they share.
pub mod exit;
pub mod flags;
pub mod folder;
pub mod interrupt;
pub mod media;
pub mod output;
pub mod parallel;
pub mod progress;
pub mod record;
pub mod scan;
pub mod text;
pub mod wav;
