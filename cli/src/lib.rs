//! The parts of the `biphase` command. This is no public interface: it is a library so that tests
//! and fuzz targets can reach the parsers.

#![doc(hidden)]
#![allow(missing_debug_implementations, reason = "this is no public interface")]

// The commands.
mod analyze;
pub mod command;
#[cfg(feature = "live")]
pub mod live;
mod read;
mod resolve;
mod stamp;
mod stripe;
mod sync;
pub mod video;

// What they share.
mod exit;
pub mod flags;
mod input;
mod interrupt;
pub mod output;
mod progress;
mod record;
mod wildcard;

use biphase_media::text;
