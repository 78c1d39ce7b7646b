//! Sound that ffmpeg decodes.

use std::io::{self, Read};
use std::path::Path;

use super::run::{Running, command};
use crate::error::Result;
use crate::pcm::{Encoding, Format};
use crate::progress::Warnings;

/// Puts silence in place of lost packets, so that what follows keeps its time. The threshold in
/// seconds is under the length of any packet, and over the jitter of a container's clock.
const FILL_GAPS: &str = "aresample=async=1:min_hard_comp=0.015";

/// Where a stream's samples begin. Beside a picture they must keep their time, though a decoder
/// may drop the first packets.
#[derive(Clone, Copy, Debug)]
pub enum Anchor {
    FirstSample,
    /// At the stream's own start, on a clock whose jumps ffmpeg takes out.
    Start,
    /// At this time on the container's clock.
    Seconds(f64),
}

/// One stream's samples, interleaved.
pub struct Piped {
    ffmpeg: Running,
    warnings: Warnings,
}

impl Piped {
    /// Opens audio stream number `number`, from 0.
    pub fn open(
        path: &Path,
        (number, anchor): (usize, Anchor),
        format: Format,
        warnings: &Warnings,
    ) -> Result<Self> {
        let encoding = match format.encoding {
            Encoding::S16 => "s16le",
            Encoding::S24 => "s24le",
            Encoding::S32 => "s32le",
            _ => "f32le",
        };
        let (flags, first): (&[&str], _) = match anchor {
            Anchor::FirstSample => (&[], None),
            Anchor::Start => (&[], Some(0.0)),
            Anchor::Seconds(at) => {
                (&["-copyts"], Some((at * f64::from(format.sample_rate)).round()))
            }
        };
        let filter =
            first.map_or(FILL_GAPS.into(), |first| format!("{FILL_GAPS}:first_pts={first}"));
        let mut command = command("ffmpeg", flags, path);
        command.args(["-map", &format!("0:a:{number}"), "-af", &filter]);
        command.args(["-ar", &format.sample_rate.to_string(), "-f", encoding, "pipe:1"]);
        Ok(Self { ffmpeg: Running::start(&mut command)?, warnings: warnings.clone() })
    }
}

impl Read for Piped {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.ffmpeg.read(out)?;
        if count == 0 && !out.is_empty() {
            // Its remarks on a picture that starts between key frames are no fault of the sound.
            const OF_PICTURES: [&str; 6] =
                ["PPS", "SPS", "slice", "frame!", "frame dimensions", "repeated"];
            let complaint = self.ffmpeg.finish()?.first;
            if let Some(text) =
                complaint.filter(|text| !OF_PICTURES.iter().any(|w| text.contains(w)))
            {
                self.warnings.add(format!("ffmpeg: {text}"));
            }
        }
        Ok(count)
    }
}
