//! Runs ffmpeg and ffprobe, for the files that nothing here reads.

mod decode;
mod probe;
mod run;
mod write;

pub use decode::{Anchor, Piped};
pub use probe::{Probe, Stream};
pub use run::command;
pub use write::write;
