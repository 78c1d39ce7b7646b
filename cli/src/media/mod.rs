//! Any file that holds audio, known by its content.

mod audio;
mod container;
mod input;
mod pcm;
mod stored;

use std::io::{self, Read, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result, bail, ensure};

use crate::output::{Output, is_standard_stream};
use crate::progress::Share;
use crate::{exit, text, wav};
use audio::Samples;
pub use audio::{Audio, Block};
pub use container::{Container, SIGNATURE_BYTES};
pub use input::{Input, field};
pub use pcm::{Encoding, Format, MOST_CHANNELS};
pub use stored::{Place, StoredTime, rate_of, ratio};

/// An open file or pipe. Its errors carry its name, and warnings that nobody has taken are
/// printed when it is dropped.
pub struct Media {
    /// The path as the user gave it, or `-`.
    pub name: String,
    pub contents: Contents,
    /// Where passes over the audio show their progress: a bar of its own, unless replaced.
    pub progress: Share,
    origin: Origin,
    warnings: Warnings,
}

/// The error for a file that is whole and has no sound.
#[derive(Debug)]
pub struct NoAudio;

impl std::fmt::Display for NoAudio {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("it has no audio track")
    }
}

/// What a file's headers say.
#[derive(Default)]
pub struct Contents {
    /// The container's name, such as `WAV` or `MOV`.
    pub container: String,
    /// The audio tracks; never empty in an open file.
    pub tracks: Vec<Track>,
    pub stored_time: Option<StoredTime>,
    /// The frames a second of its picture, if it has one.
    pub video_fps: Option<f64>,
    /// The chunks of a WAV file.
    pub wav: Option<wav::Header>,
}

/// One audio track.
pub struct Track {
    /// What it decodes to. Lossless audio keeps its depth.
    pub format: Format,
    /// In samples, if the header says.
    pub length: Option<u64>,
    /// Its compression, such as `aac`; `None` for plain samples.
    pub codec: Option<String>,
    first_channel: usize,
    decoder: Decoder,
}

/// How a track's samples are got.
enum Decoder {
    /// They lie in one piece at this offset.
    Plain { offset: u64 },
}

enum Origin {
    File(PathBuf),
    /// Empty once its one pass has begun.
    Pipe(Option<Input>),
    /// A pipe's bytes in a file that is never finished, and so is removed.
    Saved(Output),
}

impl Media {
    /// Opens a file, or standard input if `path` is `-`. With a `raw` format it has no header.
    pub fn open(path: &Path, raw: Option<Format>) -> Result<Self> {
        let name = path.display().to_string();
        let spoken = if is_standard_stream(path) { "standard input" } else { &name };
        Self::open_unnamed(path, name.clone(), raw).with_context(|| spoken.to_owned())
    }

    fn open_unnamed(path: &Path, name: String, raw: Option<Format>) -> Result<Self> {
        let mut input = Input::open(path)?;
        let head = input.peek(SIGNATURE_BYTES)?;
        ensure!(!head.is_empty(), "it is empty");
        let warnings = Warnings::default();
        let mut contents = match (raw, Container::of(head)) {
            (Some(format), _) => Contents::of_raw(format, input.length()),
            (None, Some(Container::Wave)) => Contents::of_wav(&mut input, &warnings)?,
            _ => bail!("it is not audio in a known format; for headerless audio, give --raw"),
        };
        contents.number_channels()?;
        let origin = match input.length() {
            Some(_) => Origin::File(path.into()),
            None => Origin::Pipe(Some(input)),
        };
        let progress = Share::whole(&name, contents.tracks.iter().all(|t| t.length.is_some()));
        Ok(Self { name, contents, progress, origin, warnings })
    }

    /// The number of channels in all tracks. They are numbered from 0, track after track.
    pub fn channels(&self) -> usize {
        self.contents.tracks.iter().map(|track| track.format.channels).sum()
    }

    /// The track that holds a channel, or an error for a user who asked for one that is not there.
    pub fn track_of(&self, channel: usize) -> Result<&Track> {
        let track = self.contents.tracks.iter().find(|track| track.channels().contains(&channel));
        track.with_context(|| {
            let has = text::count(self.channels() as u64, "channel");
            format!("{}: it has {has}, and so no channel {}", self.name, channel + 1)
        })
    }

    /// The channels that can be streamed beside `channel`: all that have its sample rate.
    pub fn channels_beside(&self, channel: usize) -> Result<Vec<usize>> {
        let sample_rate = self.track_of(channel)?.format.sample_rate;
        let alike = self.contents.tracks.iter().filter(|t| t.format.sample_rate == sample_rate);
        Ok(alike.flat_map(Track::channels).collect())
    }

    /// Starts a pass from sample 0 over the tracks that hold `channels`, which must share a sample
    /// rate. A pipe allows one pass, unless [`Media::allow_more_passes`] came first.
    pub fn audio(&mut self, channels: &[usize]) -> Result<Audio> {
        channels.iter().try_for_each(|channel| self.track_of(*channel).map(drop))?;
        let wanted = |track: &&Track| channels.iter().any(|c| track.channels().contains(c));
        let mut tracks = Vec::new();
        for track in self.contents.tracks.iter().filter(wanted) {
            let samples = track.samples(&mut self.origin);
            tracks.push((track, samples.with_context(|| self.name.clone())?));
        }
        Ok(Audio::new(self.name.clone(), tracks, self.progress.clone(), self.warnings.clone()))
    }

    /// Starts a pass over every channel, for a copy that must lose none.
    pub fn whole_audio(&mut self) -> Result<Audio> {
        let channels = self.channels_beside(0)?;
        let name = &self.name;
        ensure!(
            channels.len() == self.channels(),
            "{name}: its tracks have different sample rates, so they do not fit in one WAV file"
        );
        self.audio(&channels)
    }

    /// The samples in each channel, if that is sure before they are read.
    pub fn exact_length(&self) -> Option<u64> {
        match &self.contents.tracks[..] {
            [Track { decoder: Decoder::Plain { .. }, length, .. }] if !self.is_pipe() => *length,
            _ => None,
        }
    }

    /// Whether its header claims audio that it lacks.
    pub fn is_cut_short(&self) -> bool {
        let damage = self.contents.wav.as_ref().and_then(|header| header.damage);
        matches!(damage, Some(wav::Damage::CutShort(_)))
    }

    /// Whether only one pass can be made.
    pub fn is_pipe(&self) -> bool {
        matches!(self.origin, Origin::Pipe(_))
    }

    /// Where the bytes can be read again; `None` for a pipe.
    pub fn path(&self) -> Option<&Path> {
        self.origin.path()
    }

    /// Saves a pipe in a temporary file, so that it can be read again. It does nothing to a file.
    pub fn allow_more_passes(&mut self) -> Result<()> {
        if let Origin::Pipe(pipe) = &mut self.origin {
            self.origin = Origin::save(pipe.take().context(READ_ONCE)?)?;
            let bytes = self.origin.input()?.length().unwrap_or(0);
            let track = &mut self.contents.tracks[0];
            let found = bytes / track.format.stride() as u64;
            track.length = Some(track.length.map_or(found, |promised| promised.min(found)));
            track.decoder = Decoder::Plain { offset: 0 };
            // The offsets of its chunks mean nothing in the saved audio.
            self.contents.wav = None;
        }
        Ok(())
    }

    /// What has been found amiss so far, each as a phrase without the file's name.
    pub fn take_warnings(&self) -> Vec<String> {
        self.warnings.take()
    }
}

impl Drop for Media {
    fn drop(&mut self) {
        for warning in self.take_warnings() {
            exit::warn(format_args!("{}: {warning}", self.name));
        }
    }
}

impl Contents {
    fn of_raw(format: Format, bytes: Option<u64>) -> Self {
        let length = bytes.and_then(|bytes| bytes.checked_div(format.stride() as u64));
        let tracks = vec![Track::new(format, length, None, Decoder::Plain { offset: 0 })];
        Self { container: "raw".into(), tracks, ..Self::default() }
    }

    fn of_wav(input: &mut Input, warnings: &Warnings) -> Result<Self> {
        let header = wav::Header::read(input)?;
        let format = header.format.context("its audio is compressed")?;
        header.damage.iter().for_each(|damage| warnings.add(damage.to_string()));
        let length = header.data_bytes.map(|bytes| bytes / format.stride() as u64);
        let decoder = Decoder::Plain { offset: header.data_offset };
        Ok(Self {
            container: header.flavor.name().into(),
            tracks: vec![Track::new(format, length, None, decoder)],
            stored_time: header.stored_time(format.sample_rate),
            video_fps: None,
            wav: Some(header),
        })
    }

    fn number_channels(&mut self) -> Result<()> {
        ensure!(!self.tracks.is_empty(), NoAudio);
        let mut channels = 0;
        for track in &mut self.tracks {
            track.first_channel = channels;
            channels += track.format.checked()?.channels;
        }
        Format { channels, ..self.tracks[0].format }.checked().map(drop)
    }
}

impl Track {
    fn new(format: Format, length: Option<u64>, codec: Option<String>, decoder: Decoder) -> Self {
        Self { format, length, codec, first_channel: 0, decoder }
    }

    /// The numbers of its channels in the file.
    pub fn channels(&self) -> Range<usize> {
        self.first_channel..self.first_channel + self.format.channels
    }

    fn samples(&self, origin: &mut Origin) -> Result<Samples> {
        match &self.decoder {
            Decoder::Plain { offset } => {
                let mut input = origin.input()?;
                input.go_to(*offset)?;
                let stride = self.format.stride() as u64;
                Ok(Box::new(input.take(self.length.map_or(u64::MAX, |length| length * stride))))
            }
        }
    }
}

const READ_ONCE: &str = "a pipe can be read only once";

impl Origin {
    fn save(mut pipe: Input) -> Result<Self> {
        let mut file = Output::scratch()?;
        io::copy(&mut pipe, &mut file)?;
        file.flush()?;
        Ok(Self::Saved(file))
    }

    fn path(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            Self::Saved(file) => file.temporary_path(),
            Self::Pipe(_) => None,
        }
    }

    fn input(&mut self) -> Result<Input> {
        match self {
            Self::Pipe(pipe) => pipe.take().context(READ_ONCE),
            _ => Input::open(self.path().context(READ_ONCE)?),
        }
    }
}

/// A file's warnings, each given once however many passes meet it.
#[derive(Clone, Default)]
struct Warnings(Arc<Mutex<(Vec<String>, usize)>>);

impl Warnings {
    fn add(&self, warning: String) {
        let (all, _) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if !all.contains(&warning) {
            all.push(warning);
        }
    }

    fn take(&self) -> Vec<String> {
        let (all, taken) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        all[std::mem::replace(taken, all.len())..].to_vec()
    }
}
