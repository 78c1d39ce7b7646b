//! Slates in the user bits: sent from a TOML file, and shown when they are read.

mod file;
mod show;
mod table;

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use biphase::film::rp179::Multiplex;
use biphase::generate::Settings;
use biphase::user_bits::AuxiliaryAddress;
use biphase::{Generator, Standard, Timecode, UserBits, UserFormat, Word};

use crate::exit;
use crate::media::Input;
pub use show::{Decoded, Dialects};

const LARGEST_FILE_BYTES: usize = 1 << 20;

/// User bits that change from frame to frame.
pub enum Cycle {
    /// The film transfer dialect, RP 179.
    Transfer(Multiplex),
    /// An RP 169 address that counts on from this one.
    Auxiliary(Timecode),
    /// ST 262 control frames or RP 135 index frames, round and round. There is at least one.
    Frames(UserFormat, Vec<UserBits>),
}

impl Cycle {
    /// Reads a slate file for a stripe with these settings, and sets their flags to declare it.
    pub fn load(path: &Path, settings: &mut Settings) -> Result<Self> {
        let read = || {
            let mut bytes = Vec::new();
            Input::open(path)?.take(LARGEST_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
            Self::parse(&bytes, settings.start)
        };
        let cycle = read().with_context(|| path.display().to_string())?;
        settings.flags.user_format = cycle.user_format();
        let standard = settings.standard.unwrap_or(settings.code.usual_standard());
        if settings.flags.user_format == UserFormat::Indexed && standard == Standard::Tv {
            exit::warn("under ST 12-1 the flags of index frames mean a date; add --standard film");
        }
        Ok(cycle)
    }

    /// From the bytes of a slate file, for a stripe that begins at `start`.
    pub fn parse(bytes: &[u8], start: Timecode) -> Result<Self> {
        ensure!(bytes.len() <= LARGEST_FILE_BYTES, "a slate file can be 1 MiB at most");
        let (text, ..) = super::parse::text::encoding_of(bytes).decode(bytes);
        file::parse(&table::tidy(&text), start)
    }

    /// What the flags must declare.
    pub fn user_format(&self) -> UserFormat {
        match self {
            Self::Frames(format, _) => *format,
            _ => UserFormat::PageLine,
        }
    }

    /// The generator's word with this number, and the user bits that go with it.
    pub fn word(&self, generator: &Generator, index: i64) -> Word {
        generator.word(index).with_user_bits(match self {
            Self::Transfer(multiplex) => multiplex.user_bits(index),
            Self::Auxiliary(first) => AuxiliaryAddress::new(*first + index).to_user_bits(),
            Self::Frames(_, frames) => frames[index.rem_euclid(frames.len() as i64) as usize],
        })
    }
}
