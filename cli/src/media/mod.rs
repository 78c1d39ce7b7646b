//! Any file that holds audio, known by its content.

mod audio;
mod container;
mod contents;
mod decoded;
pub mod ffmpeg;
mod input;
pub mod movie;
mod origin;
mod pcm;
mod stored;
mod track;
mod unpack;

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result, ensure};

use crate::output::is_standard_stream;
use crate::progress::Share;
use crate::{exit, text, wav};
pub use audio::{Audio, Block};
pub use container::{Container, SIGNATURE_BYTES};
pub use contents::{Contents, NoAudio};
pub use input::{Input, field};
use origin::Origin;
pub use pcm::{Encoding, Format, MOST_CHANNELS};
pub use stored::{Place, StoredTime, rate_of, ratio};
use track::Decoder;
pub use track::Track;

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
        let (container, warnings) = (Container::of(head), Warnings::default());
        let header = match (raw, container) {
            (None, Some(Container::Wave)) => Some(wav::Header::read(&mut input)?),
            _ => None,
        };
        let bytes = input.length();
        let mut origin = match bytes {
            Some(_) => Origin::File(path.into()),
            None => Origin::Pipe(Some(input)),
        };
        let contents = match (raw, header) {
            (Some(format), _) => {
                if container == Some(Container::Wave) {
                    warnings.add("it has a WAV header, so it should not need --raw".into());
                }
                Contents::of_raw(format, bytes)
            }
            (_, Some(header @ wav::Header { format: Some(format), .. })) => {
                Contents::of_wav(header, format, &warnings)
            }
            (_, header) => {
                // Such a pipe may be endless, and is surely not worth saving.
                let is_hopeless = bytes.is_none() && (container.is_none() || header.is_some());
                ensure!(
                    !is_hopeless,
                    "it is not audio that can be piped; headerless audio needs --raw"
                );
                origin.save()?;
                Contents::of_other(origin.file()?, container, &warnings)?
            }
        }
        .checked()?;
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
    fn channels_beside(&self, channel: usize) -> Result<Vec<usize>> {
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
            let samples = track.samples(&mut self.origin, &self.warnings);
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
        self.origin.file().ok()
    }

    /// Saves a pipe in a temporary file, so that it can be read again. It does nothing to a file.
    pub fn allow_more_passes(&mut self) -> Result<()> {
        if self.is_pipe() {
            self.origin.save()?;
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

/// A file's warnings, each given once however many passes meet it.
#[derive(Clone, Default)]
pub(crate) struct Warnings(Arc<Mutex<(Vec<String>, usize)>>);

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
