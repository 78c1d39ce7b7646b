//! What a file's headers say, whichever reader understands them.

use std::fmt;
use std::path::Path;

use anyhow::{Result, anyhow, bail, ensure};
use biphase::Timecode;

use super::decoded::{Decoded, Selection};
use super::ffmpeg::{Missing, Probe};
use super::movie::{Movie, Sound};
use super::track::{Decoder, Edit, Track, samples_in};
use super::{Container, Format, Input, StoredTime, Warnings, rate_of};
use crate::wav;

/// A file's tracks and metadata.
#[derive(Default)]
pub struct Contents {
    /// The container's name, such as `WAV` or `MOV`.
    pub container: String,
    /// The audio tracks; never empty in an open file.
    pub tracks: Vec<Track>,
    pub stored_time: Option<StoredTime>,
    /// The frames a second of its picture, if it has one; zero if that is not known.
    pub video_fps: Option<f64>,
    /// The chunks of a WAV file.
    pub wav: Option<wav::Header>,
}

/// The error for a file that is whole and has no sound.
#[derive(Debug)]
pub struct NoAudio;

impl fmt::Display for NoAudio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("it has no audio track")
    }
}

impl Contents {
    pub(super) fn of_raw(format: Format, bytes: Option<u64>) -> Self {
        let length = bytes.and_then(|bytes| bytes.checked_div(format.stride() as u64));
        let tracks = vec![Track::new(format, length, Decoder::Plain { offset: 0 })];
        Self { container: "raw".into(), tracks, ..Self::default() }
    }

    pub(super) fn of_wav(header: wav::Header, format: Format, warnings: &Warnings) -> Self {
        header.damage.iter().for_each(|damage| warnings.add(damage.to_string()));
        let length = header.data_bytes.map(|bytes| bytes / format.stride() as u64);
        Self {
            container: header.flavor.name().into(),
            tracks: vec![Track::new(format, length, Decoder::Plain { offset: header.data_offset })],
            stored_time: header.stored_time(format.sample_rate),
            video_fps: None,
            wav: Some(header),
        }
    }

    /// Any file but a WAV of plain samples: by our own means if they serve, and else by ffmpeg.
    pub(super) fn of_other(
        path: &Path,
        container: Option<Container>,
        warnings: &Warnings,
    ) -> Result<Self> {
        let (obstacle, partial) = match container {
            Some(Container::Movie) => match Self::of_movie(path, warnings)? {
                (contents, None) => return Ok(contents),
                (contents, Some(error)) => (error, Some(contents)),
            },
            Some(Container::Audio(name)) => match Self::of_audio(path, name, warnings) {
                Ok(contents) => return Ok(contents),
                Err(error) => (error, None),
            },
            Some(Container::Wave) => (anyhow!("its audio is compressed"), None),
            Some(Container::Foreign(name)) => (anyhow!("it is {name}"), None),
            None => (anyhow!("it is not audio in a known format"), None),
        };
        let partial = partial.filter(|contents| !contents.tracks.is_empty());
        match (Probe::of(path), partial) {
            (Ok(probe), _) if container.is_some() || probe.audio().next().is_some() => {
                Self::of_probe(&probe, warnings)
            }
            (Err(error), Some(contents)) => {
                warnings.add(format!("a track is left out ({obstacle}): {error}"));
                Ok(contents)
            }
            (Err(error), None) if container.is_some() => bail!("{obstacle}; {error}"),
            (Err(error), None) if error.is::<Missing>() => {
                bail!("{obstacle}; headerless audio needs --raw, and rare formats need ffmpeg")
            }
            _ => bail!("{obstacle}; headerless audio needs --raw"),
        }
    }

    /// The tracks that can be read here, and why the first of the others cannot.
    fn of_movie(path: &Path, warnings: &Warnings) -> Result<(Self, Option<anyhow::Error>)> {
        let movie = Movie::read(&mut Input::open(path)?)?;
        let (mut tracks, mut obstacle) = (Vec::new(), None);
        for sound in movie.sound {
            match sound.and_then(|sound| movie_track(path, sound, warnings)) {
                Ok(track) => tracks.push(track),
                Err(error) => obstacle = obstacle.or(Some(error)),
            }
        }
        let (container, video_fps) = (movie.name.into(), movie.video_fps);
        let contents = Self { container, tracks, video_fps, ..Self::default() };
        Ok((contents.starting_at(movie.timecode), obstacle))
    }

    fn of_audio(path: &Path, name: &str, warnings: &Warnings) -> Result<Self> {
        let (mut tracks, mut count) = (Vec::new(), 1);
        while tracks.len() < count {
            let selection = Selection { index: tracks.len(), hidden: Vec::new() };
            let decoded = Decoded::open(path, &selection, warnings)?;
            count = decoded.tracks;
            tracks.push(decoded_track(decoded, selection));
        }
        Ok(Self { container: name.into(), tracks, ..Self::default() })
    }

    fn of_probe(probe: &Probe, warnings: &Warnings) -> Result<Self> {
        let mut tracks = Vec::new();
        for stream in probe.audio() {
            let format = stream.format();
            if stream.codec_name.is_empty() || format.channels == 0 {
                warnings.add(format!("ffmpeg cannot decode its stream {}", stream.index));
                continue;
            }
            let late = probe.delay_seconds(stream);
            let edit = Edit {
                silence_seconds: late.max(0.0),
                skip_seconds: (-late).max(0.0),
                keep_seconds: None,
            };
            let length = stream.seconds().or(probe.seconds()).map(|s| samples_in(s, format));
            let mut track = Track::new(format, length, Decoder::Ffmpeg { stream: stream.index });
            track.codec = Some(stream.codec_name.clone()).filter(|name| !name.starts_with("pcm_"));
            tracks.push(track.edited(edit)?);
        }
        let video_fps = probe.video().map(|video| video.fps());
        let timecode = probe.tag("timecode").and_then(|label| {
            let fps = video_fps.or_else(|| super::ratio(probe.tag("edit_rate")?))?;
            Timecode::parse(label, rate_of(fps, label.contains(';'))?).ok()
        });
        let container = probe.container().to_uppercase();
        Ok(Self { container, tracks, video_fps, ..Self::default() }.starting_at(timecode))
    }

    fn starting_at(self, timecode: Option<Timecode>) -> Self {
        let sample_rate = self.tracks.first().map(|track| track.format.sample_rate);
        let stored_time =
            timecode.zip(sample_rate).map(|(tc, hertz)| StoredTime::of_track(tc, hertz));
        Self { stored_time, ..self }
    }

    /// Numbers the channels on through all tracks, and holds them to the limits.
    pub(super) fn checked(mut self) -> Result<Self> {
        ensure!(!self.tracks.is_empty(), NoAudio);
        let mut channels = 0;
        for track in &mut self.tracks {
            track.first_channel = channels;
            channels += track.format.checked()?.channels;
        }
        Format { channels, ..self.tracks[0].format }.checked()?;
        Ok(self)
    }
}

fn movie_track(path: &Path, sound: Sound, warnings: &Warnings) -> Result<Track> {
    let mut track = match sound.layout {
        Some(layout) => Track::new(layout.format, None, Decoder::Chunks(layout)),
        None => decoded_track(Decoded::open(path, &sound.selection, warnings)?, sound.selection),
    };
    track.length = Some(samples_in(sound.seconds, track.format)).filter(|length| *length > 0);
    track.edited(sound.edit)
}

fn decoded_track(decoded: Decoded, selection: Selection) -> Track {
    let mut track = Track::new(decoded.format, decoded.length, Decoder::Symphonia(selection));
    track.codec = decoded.codec;
    track
}
