//! WAV and its kin: BWF, RF64 and Wave64.
//!
//! hound lacks RF64, metadata, pipes and damaged headers, so the chunks are walked here.

mod bext;
mod fmt;
mod header;
mod ixml;
mod writer;

use std::path::Path;

use anyhow::{Result, ensure};

use crate::folder::has_ending;
pub use header::{Chunk, Damage, Flavor, Header, MOST_METADATA_BYTES};
pub use writer::{Chunks, Stamp, Writer, write_rendered};

/// A chunk's four-character name.
pub type Id = [u8; 4];

/// Refuses to write WAV under a name that promises another format.
pub fn refuse_other_ending(path: &Path) -> Result<()> {
    const OTHERS: [&str; 14] = [
        "aac", "aif", "aifc", "aiff", "caf", "flac", "m4a", "mov", "mp3", "mp4", "mxf", "ogg",
        "opus", "w64",
    ];
    let name = path.display();
    ensure!(!has_ending(path, &OTHERS), "{name}: this will be a WAV file, so end its name in .wav");
    Ok(())
}
