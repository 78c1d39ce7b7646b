//! The flags of commands that look for time code in a file.

use std::path::Path;

use anyhow::Result;
use biphase::{Code, Rate};
use biphase_media::scan::Search;
use biphase_media::{Encoding, Format, MOST_CHANNELS};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::value;
use crate::input::OpenMedia;

const ENCODINGS: [(&str, Encoding); 6] = [
    ("u8", Encoding::U8),
    ("s16le", Encoding::S16),
    ("s24le", Encoding::S24),
    ("s32le", Encoding::S32),
    ("f32le", Encoding::F32),
    ("f64le", Encoding::F64),
];

fn encoding() -> impl TypedValueParser<Value = Encoding> {
    PossibleValuesParser::new(ENCODINGS.map(|(name, _)| name)).map(|typed| {
        let named = ENCODINGS.iter().find(|(name, _)| typed.eq_ignore_ascii_case(name));
        named.expect("only the listed names get here").1
    })
}

// For audio with no header.
#[derive(Args, Clone, Debug, Default)]
pub struct RawFlags {
    /// Read audio that has no header, whose samples are in this encoding
    #[arg(long, value_name = "ENCODING", requires = "raw_sample_rate", ignore_case = true)]
    #[arg(value_parser = encoding())]
    pub raw: Option<Encoding>,
    /// The sample rate of headerless audio
    #[arg(long = "sample-rate", value_name = "HZ", requires = "raw")]
    #[arg(value_parser = value::sample_rate)]
    pub raw_sample_rate: Option<u32>,
    /// The number of channels in headerless audio [default: 1]
    #[arg(long = "channels", value_name = "N", requires = "raw")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=MOST_CHANNELS as i64))]
    pub raw_channels: Option<u16>,
}

impl RawFlags {
    /// Opens a file, or standard input if `path` is `-`.
    pub fn open(&self, path: &Path) -> Result<OpenMedia> {
        Ok(OpenMedia::new(path, self.format())?)
    }

    /// The format of headerless audio, if the flags name one.
    pub fn format(&self) -> Option<Format> {
        let channels = self.raw_channels.unwrap_or(1).into();
        Some(Format { sample_rate: self.raw_sample_rate?, channels, encoding: self.raw? })
    }
}

// What overrides the reader's own findings.
#[derive(Args, Clone, Debug, Default)]
pub struct CodeFlags {
    /// The frame rate; give it above 30 fps, where code has one label to two frames
    /// [default: as found]
    #[arg(long)]
    pub rate: Option<Rate>,
    /// Take only ordinary continuous code, or only the bursts that film cameras record
    /// [default: either]
    #[arg(long, value_parser = value::code())]
    pub code: Option<Code>,
}

impl CodeFlags {
    /// A search of one channel, or of all for the best.
    pub fn search(&self, channel: Option<usize>) -> Search {
        let mut search = Search::default();
        (search.channel, search.rate, search.code) = (channel, self.rate, self.code);
        search
    }
}
