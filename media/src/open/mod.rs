//! Any file that holds audio, known by its content.

mod audio;
mod contents;
mod decoded;
mod origin;
mod page_aligned;
mod track;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::time::SystemTime;

use crate::container::{Container, SIGNATURE_BYTES};
use crate::error::{About, Error, Result, ensure, error};
use crate::input::Input;
use crate::movie::MOST_REORDERED;
use crate::pcm::Format;
use crate::progress::{Observer, Progress, Warnings};
use crate::{text, wav};
pub use audio::{Audio, Block};
pub use contents::Contents;
pub(crate) use contents::SILENT_SAMPLE_RATE;
use origin::Origin;
use track::Decoder;
pub use track::Track;

/// An open file or pipe, whose errors carry its name. Between passes it keeps no file open.
pub struct Media {
    /// The path as the caller gave it, or the name that the caller chose.
    pub name: String,
    /// Its tracks and metadata.
    pub contents: Contents,
    pub(crate) progress: Observer,
    origin: Origin,
    warnings: Warnings,
}

impl Media {
    /// Opens a file. With a `raw` format it has no header.
    pub fn open(path: &Path, raw: Option<Format>) -> Result<Self> {
        let name = path.display().to_string();
        Self::new(&name, Input::open(path).about(&name)?, raw)
    }

    /// Opens any input, under the name that its reports are to carry.
    pub fn new(name: &str, input: Input, raw: Option<Format>) -> Result<Self> {
        Self::unnamed(name.into(), input, raw).about(name)
    }

    fn unnamed(name: String, mut input: Input, raw: Option<Format>) -> Result<Self> {
        let head = input.peek(SIGNATURE_BYTES)?;
        ensure!(!head.is_empty(), Damaged, "it is empty");
        let (container, warnings) = (Container::of(head), Warnings::default());
        let header = match (raw, container) {
            (None, Some(Container::Wave)) => Some(wav::Header::read(&mut input)?),
            _ => None,
        };
        let (bytes, mut origin) = (input.length(), Origin::of(input));
        let contents = match (raw, header) {
            (Some(format), _) => {
                if container == Some(Container::Wave) {
                    warnings.add("it has a WAV header, and is read as if it had none".into());
                }
                Contents::of_raw(format, bytes)
            }
            (_, Some(header @ wav::Header { format: Some(format), .. })) => {
                Contents::of_wav(header, format, &warnings)
            }
            (_, header) => {
                // Such a pipe may be endless, and is surely not worth saving.
                let is_hopeless = bytes.is_none() && (container.is_none() || header.is_some());
                ensure!(!is_hopeless, UnknownFormat, "it is not audio that can be piped");
                origin.save()?;
                Contents::of_other(&origin, container, &warnings)?
            }
        }
        .checked()?;
        Ok(Self { name, contents, progress: Observer::default(), origin, warnings })
    }

    /// Has each pass over the file report to `callback`, which cancels the work by breaking.
    pub fn on_progress(
        &mut self,
        callback: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) {
        self.progress = Observer(Some(Arc::new(callback)));
    }

    /// Reports that work has come this far into the picture.
    pub(crate) fn reached(&self, seconds: f64) -> Result<()> {
        let whole = self.contents.picture.and_then(|picture| picture.seconds);
        self.progress.done(seconds / whole.unwrap_or(f64::MAX))
    }

    /// Refuses a video with no sound.
    pub(crate) fn need_audio(&self) -> Result<()> {
        ensure!(self.channels() > 0, NoAudio, "{}: it has no audio track", self.name);
        Ok(())
    }

    /// The number of channels in all tracks. They are numbered from 0, track after track.
    pub fn channels(&self) -> usize {
        self.contents.tracks.iter().map(|track| track.format.channels).sum()
    }

    /// The track that holds a channel, or an error for a user who asked for one that is not there.
    pub fn track_of(&self, channel: usize) -> Result<&Track> {
        self.need_audio()?;
        let track = self.contents.tracks.iter().find(|track| track.channels().contains(&channel));
        track.ok_or_else(|| {
            let has = text::count(self.channels() as u64, "channel");
            error!(Setting, "{}: it has {has}, and so no channel {}", self.name, channel + 1)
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
            tracks.push((track, samples.about(&self.name)?));
        }
        Ok(Audio::new(self.name.clone(), tracks, self.progress.clone(), self.warnings.clone()))
    }

    /// Starts a pass over every channel, for a copy that must lose none.
    pub fn whole_audio(&mut self) -> Result<Audio> {
        let channels = self.channels_beside(0)?;
        let name = &self.name;
        ensure!(
            channels.len() == self.channels(),
            Unsupported,
            "{name}: its tracks have different sample rates, so they do not fit in one WAV file"
        );
        self.audio(&channels)
    }

    /// The chunks for a WAV copy in `format`: if this is a WAV file, its own.
    pub fn chunks(&self, format: Format) -> Result<wav::Chunks> {
        match self.contents.wav.as_ref().filter(|_| !self.is_pipe()) {
            Some(header) => wav::Chunks::kept(header, self.bytes()?, format, &self.warnings),
            None => Ok(wav::Chunks::new(format)),
        }
    }

    /// Passes on when each picture is shown, in order, in seconds after sample 0.
    pub fn picture_times<E: From<Error>>(
        &self,
        mut each: impl FnMut(f64) -> Result<(), E>,
    ) -> Result<(), E> {
        // Pictures are decoded out of order, so each waits here until no earlier one can follow.
        const TICKS: f64 = 1e9;
        let mut waiting = BinaryHeap::new();
        let mut sort = |seconds: f64| {
            waiting.push(Reverse((seconds * TICKS).round() as i64));
            let due = (waiting.len() > MOST_REORDERED).then(|| waiting.pop()).flatten();
            due.map_or(Ok(()), |Reverse(ticks)| each(ticks as f64 / TICKS))
        };
        match (&self.contents.movie, &self.contents.probe) {
            (Some(movie), _) if !movie.is_fragmented => {
                movie.picture_times(&mut self.bytes()?)?.try_for_each(sort)?;
            }
            (_, Some(probe)) => probe.picture_times(self.file()?, &mut sort)?,
            _ => {}
        }
        std::iter::from_fn(|| waiting.pop())
            .try_for_each(|Reverse(ticks)| each(ticks as f64 / TICKS))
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

    /// Where the file lies; `None` for a pipe or a reader.
    pub fn path(&self) -> Option<&Path> {
        self.origin.original()
    }

    /// When the file was last changed.
    pub(crate) fn modified(&self) -> Option<SystemTime> {
        self.path()?.metadata().ok()?.modified().ok()
    }

    /// Where ffmpeg can read it.
    pub(crate) fn file(&self) -> Result<&Path> {
        self.origin.file()
    }

    /// Its bytes from the start.
    pub(crate) fn bytes(&self) -> Result<Input> {
        self.origin.again()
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

impl fmt::Debug for Media {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Media").field("name", &self.name).finish_non_exhaustive()
    }
}
