//! One audio track, and the way to its samples.

use std::io::{self, Read};
use std::ops::Range;

use super::decoded;
use super::origin::Origin;
use crate::error::{Result, ensure};
use crate::pcm::Format;
use crate::progress::Warnings;
use crate::time::Edit;
use crate::{ffmpeg, movie};

/// Interleaved little-endian samples in a track's [`Format`].
pub(super) type Samples = Box<dyn Read + Send>;

/// No camera starts its sound this long after its picture.
const LONGEST_DELAY_SECONDS: f64 = 3600.0;

/// One audio track.
#[derive(Clone, Debug)]
pub struct Track {
    /// What it decodes to. Lossless audio keeps its depth.
    pub format: Format,
    /// In samples, if the header says.
    pub length: Option<u64>,
    /// Its compression, such as `aac`; `None` for plain samples.
    pub codec: Option<String>,
    /// Its place among the file's audio streams, from 0.
    pub(crate) number: usize,
    /// Whether it has tags that a WAV copy would lack.
    pub(crate) has_tags: bool,
    pub(super) first_channel: usize,
    pub(super) decoder: Decoder,
    pub(super) edit: Edit,
}

/// How a track's samples are got.
#[derive(Clone, Debug)]
pub(super) enum Decoder {
    /// They lie in one piece at this offset.
    Plain {
        offset: u64,
    },
    Chunks(movie::Layout),
    Symphonia(decoded::Selection),
    Ffmpeg(ffmpeg::Anchor),
}

impl Track {
    pub(super) fn new(format: Format, length: Option<u64>, decoder: Decoder) -> Self {
        Self {
            format,
            length,
            codec: None,
            has_tags: false,
            number: 0,
            first_channel: 0,
            decoder,
            edit: Edit::default(),
        }
    }

    pub(super) fn edited(mut self, edit: Edit) -> Result<Self> {
        ensure!(
            edit.delay_seconds <= LONGEST_DELAY_SECONDS,
            OverLimit,
            "its sound starts over an hour late"
        );
        self.edit = edit;
        let [silence, skip, keep] = self.edit_samples();
        self.length =
            self.length.map(|all| all.saturating_sub(skip).min(keep).saturating_add(silence));
        Ok(self)
    }

    /// The numbers of its channels in the file.
    pub fn channels(&self) -> Range<usize> {
        self.first_channel..self.first_channel + self.format.channels
    }

    /// Where its samples lie, if they are plain ones in a movie.
    pub(crate) fn layout(&self) -> Option<&movie::Layout> {
        match &self.decoder {
            Decoder::Chunks(layout) => Some(layout),
            _ => None,
        }
    }

    pub(super) fn samples(&self, origin: &mut Origin, warnings: &Warnings) -> Result<Samples> {
        let bytes = |samples: u64| samples.saturating_mul(self.format.stride() as u64);
        let mut samples: Samples = match &self.decoder {
            Decoder::Plain { offset } => {
                let mut input = origin.input()?;
                input.go_to(*offset)?;
                return Ok(Box::new(input.take(self.length.map_or(u64::MAX, bytes))));
            }
            Decoder::Chunks(layout) => Box::new(layout.samples(origin.input()?)?),
            Decoder::Symphonia(selection) => {
                Box::new(decoded::Decoded::open(origin.input()?, selection, warnings)?)
            }
            Decoder::Ffmpeg(anchor) => {
                let stream = (self.number, *anchor);
                Box::new(ffmpeg::Piped::open(origin.file()?, stream, self.format, warnings)?)
            }
        };
        let [silence, skip, keep] = self.edit_samples().map(bytes);
        io::copy(&mut samples.by_ref().take(skip), &mut io::sink())?;
        let silence = io::repeat(self.format.encoding.silence()).take(silence);
        Ok(Box::new(silence.chain(samples.take(keep))))
    }

    fn edit_samples(&self) -> [u64; 3] {
        let Edit { delay_seconds, skip_seconds, keep_seconds } = self.edit;
        [delay_seconds, skip_seconds, keep_seconds.unwrap_or(f64::INFINITY)]
            .map(|seconds| self.format.samples_in(seconds))
    }
}
