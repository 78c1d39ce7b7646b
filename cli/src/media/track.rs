//! One audio track, and the way to its samples.

use std::io::{self, Read};
use std::ops::Range;

use anyhow::{Result, ensure};

use super::audio::Samples;
use super::origin::Origin;
use super::{Format, Warnings, decoded, ffmpeg, movie};

/// No camera starts its sound this long after its picture.
const LONGEST_DELAY_SECONDS: f64 = 3600.0;

/// One audio track.
pub struct Track {
    /// What it decodes to. Lossless audio keeps its depth.
    pub format: Format,
    /// In samples, if the header says.
    pub length: Option<u64>,
    /// Its compression, such as `aac`; `None` for plain samples.
    pub codec: Option<String>,
    pub(super) first_channel: usize,
    pub(super) decoder: Decoder,
    edit: Edit,
}

/// How a track's samples are got.
pub(super) enum Decoder {
    /// They lie in one piece at this offset.
    Plain {
        offset: u64,
    },
    Chunks(movie::Layout),
    Symphonia(decoded::Selection),
    Ffmpeg {
        stream: usize,
    },
}

/// Where a track's decoded samples go on the file's time line.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Edit {
    /// This much silence comes first.
    pub silence_seconds: f64,
    /// This much of the track is left out, such as a codec's delay.
    pub skip_seconds: f64,
    /// This much is played after that.
    pub keep_seconds: Option<f64>,
}

impl Track {
    pub(super) fn new(format: Format, length: Option<u64>, decoder: Decoder) -> Self {
        Self { format, length, codec: None, first_channel: 0, decoder, edit: Edit::default() }
    }

    pub(super) fn edited(mut self, edit: Edit) -> Result<Self> {
        ensure!(
            edit.silence_seconds <= LONGEST_DELAY_SECONDS,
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
                Box::new(decoded::Decoded::open(origin.file()?, selection, warnings)?)
            }
            Decoder::Ffmpeg { stream } => {
                Box::new(ffmpeg::Decoded::open(origin.file()?, *stream, self.format, warnings)?)
            }
        };
        let [silence, skip, keep] = self.edit_samples().map(bytes);
        io::copy(&mut samples.by_ref().take(skip), &mut io::sink())?;
        let silence = io::repeat(self.format.encoding.silence()).take(silence);
        Ok(Box::new(silence.chain(samples.take(keep))))
    }

    fn edit_samples(&self) -> [u64; 3] {
        let Edit { silence_seconds, skip_seconds, keep_seconds } = self.edit;
        [silence_seconds, skip_seconds, keep_seconds.unwrap_or(f64::INFINITY)]
            .map(|seconds| samples_in(seconds, self.format))
    }
}

pub(super) fn samples_in(seconds: f64, format: Format) -> u64 {
    (seconds * f64::from(format.sample_rate)).round() as u64
}
