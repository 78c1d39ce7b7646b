//! `--format pictures` and `--format srt`: the time code at each picture of a video.

use std::io::{self, Write};

use anyhow::Result;
use biphase::Frame;
use biphase_media::Media;
use biphase_media::lookup::{Basis, Lookup, PictureTime, Pictures, SampleTime};
use biphase_media::text::{csv_cell, rounded};

pub const HEADER: &str =
    "file,channel,picture,seconds,sample,timecode,rate,subframe,day_seconds,status,label\n";

/// Takes the frames of one channel, and writes a line or a subtitle for each picture.
pub enum Listing {
    Csv(Lookup),
    Subtitles(Lookup),
    /// For a file with no pictures, each frame is a subtitle.
    FrameSubtitles {
        cues: Subtitles,
        sample_rate: f64,
    },
}

impl Listing {
    pub fn csv(sample_rate: u32) -> Self {
        Self::Csv(Lookup::new(sample_rate))
    }

    pub fn subtitles(media: &Media, sample_rate: u32) -> Self {
        match media.contents.picture {
            Some(_) => Self::Subtitles(Lookup::new(sample_rate)),
            None => {
                Self::FrameSubtitles { cues: Subtitles::default(), sample_rate: sample_rate.into() }
            }
        }
    }

    pub fn add(&mut self, out: &mut impl Write, frame: &Frame) -> io::Result<()> {
        match self {
            Self::Csv(lookup) | Self::Subtitles(lookup) => lookup.push(frame),
            Self::FrameSubtitles { cues, sample_rate } => {
                let span = [frame.start, frame.end].map(|position| position / *sample_rate);
                cues.write(out, span, &frame.timecode.to_string())?;
            }
        }
        Ok(())
    }

    /// Writes what waited for the last frame. `channel` is from 0.
    pub fn finish(self, out: &mut impl Write, media: &Media, channel: usize) -> Result<()> {
        match self {
            Self::Csv(lookup) if media.contents.picture.is_some() => {
                let opening = format!("{},{}", csv_cell(&media.name), channel + 1);
                for picture in Pictures::of(media)?.times(&lookup) {
                    write_row(out, &opening, &picture)?;
                }
            }
            Self::Subtitles(lookup) => {
                let mut cues = Subtitles::default();
                for picture in Pictures::of(media)?.times(&lookup) {
                    let Some(SampleTime { moment, basis, .. }) = picture.time else { continue };
                    let text = match basis {
                        Basis::Read | Basis::Repaired => moment.timecode.to_string(),
                        _ => format!("<i>{}</i>", moment.timecode),
                    };
                    cues.write(out, [picture.seconds, picture.seconds + picture.duration], &text)?;
                }
            }
            _ => {}
        }
        Ok(())
    }
}

fn write_row(out: &mut impl Write, opening: &str, picture: &PictureTime) -> io::Result<()> {
    let (seconds, sample) = (rounded(picture.seconds, 6), rounded(picture.sample, 3));
    write!(out, "{opening},{},{seconds:.6},{sample:.3},", picture.number)?;
    let Some((SampleTime { moment, basis, .. }, label)) = picture.time.zip(picture.label) else {
        return writeln!(out, ",,,,,");
    };
    let (timecode, rate, status) = (moment.timecode, moment.timecode.rate(), basis.name());
    let (subframe, day_seconds) = (rounded(moment.subframe(), 4), rounded(moment.seconds(), 6));
    writeln!(out, "{timecode},{rate},{subframe:.4},{day_seconds:.6},{status},{label}")
}

/// Numbers and writes SubRip subtitles.
#[derive(Default)]
pub struct Subtitles {
    written: u64,
}

impl Subtitles {
    fn write(&mut self, out: &mut impl Write, seconds: [f64; 2], text: &str) -> io::Result<()> {
        // Players cut a picture's time down to milliseconds, and a rounding error can take one more.
        // So each subtitle begins strictly before its picture, or that picture could show the last.
        let [start, end] = seconds.map(|seconds| ((seconds - 1e-6) * 1e3) as u64);
        if start >= end {
            return Ok(());
        }
        let [start, end] = [start, end].map(|ms| {
            let (hours, minutes) = (ms / 3_600_000, ms / 60_000 % 60);
            format!("{hours:02}:{minutes:02}:{:02},{:03}", ms / 1000 % 60, ms % 1000)
        });
        self.written += 1;
        writeln!(out, "{}\n{start} --> {end}\n{text}\n", self.written)
    }
}
