//! Slates in the user bits: sent from a TOML file, and shown when they are read.

mod cycle;
mod file;
mod show;
mod table;

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use biphase::generate::Settings;
use biphase::{Standard, Timecode, UserFormat};

use crate::exit;
use crate::input;
pub use cycle::Cycle;
pub use file::SlateFile;
pub use show::{Decoded, Dialects};

const LARGEST_FILE_BYTES: usize = 1 << 20;

impl SlateFile {
    /// Reads a slate file for a stripe with these settings, and sets their flags to declare it.
    /// It warns of what will not be sent, which is less where RP 215 packets go too.
    pub fn load(path: &Path, settings: &mut Settings, with_rp215: bool) -> Result<Self> {
        let read = || {
            let mut bytes = Vec::new();
            input::bytes(path)?.take(LARGEST_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
            Self::parse(&bytes, settings.start)
        };
        let file = read().with_context(|| path.display().to_string())?;
        settings.flags.user_format = file.cycle.user_format();
        let standard = settings.standard.unwrap_or(settings.code.usual_standard());
        if settings.flags.user_format == UserFormat::Indexed && standard == Standard::Tv {
            exit::warn("under ST 12-1 the flags of index frames mean a date; add --standard film");
        }
        if file.has_rp215_keys && !with_rp215 {
            exit::warn(
                "user bits have no room for the slate's title, episode, facility, note, daily roll, \
                 lab roll, slate or equipment; `convert --to atc` sends them",
            );
        }
        if file.has_letters && !with_rp215 {
            exit::warn(
                "user bits have no room for Keykode's letters, so maker and emulsion are sent as \
                 00 00; to send them, write the bar code's four digits in place of the letters",
            );
        }
        Ok(file)
    }

    /// From the bytes of a slate file, for a stripe that begins at `start`.
    pub fn parse(bytes: &[u8], start: Timecode) -> Result<Self> {
        ensure!(bytes.len() <= LARGEST_FILE_BYTES, "a slate file can be 1 MiB at most");
        let (text, ..) = super::parse::text::encoding_of(bytes).decode(bytes);
        file::parse(&table::tidy(&text), start)
    }
}
