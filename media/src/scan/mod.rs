//! Finds the channel of a file that holds time code, and reads it.

mod choice;
mod envelope;
mod listener;
mod purity;
mod search;
mod splice;
mod spool;
mod tally;

use std::fmt;

use biphase::{Frame, Rate};

use crate::error::{About, Error, Result, ensure, error};
use crate::open::Media;
use crate::text;
pub use biphase::run::Gap;
use choice::Pass;
pub use listener::Level;
pub use purity::code_channels;
pub use search::Search;
pub use spool::Spool;
pub use tally::Tally;

/// A search that has come to the first frame, and has yet to read on.
pub struct Scan {
    name: String,
    rate: Option<Rate>,
    pass: Pass,
    /// Those that the next call gives, and their channel or that of the last.
    frames: Vec<Frame>,
    channel: usize,
    tally: Tally,
}

/// What a scan found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Found {
    /// The file's name.
    pub name: String,
    /// From 0: the channel of most of the code. With no code, it is the loudest.
    pub channel: usize,
    /// Whether some frames came from other channels, where this one had no code.
    pub moved: bool,
    /// In hertz.
    pub sample_rate: u32,
    /// The samples that were read.
    pub length: u64,
    /// The runs and gaps.
    pub tally: Tally,
    /// Other channels on which code showed.
    pub others: Vec<usize>,
    /// With no code, the level of each channel that was tried.
    pub levels: Vec<(usize, Level)>,
}

impl Scan {
    /// Chooses the channel. A pipe is read once, and may be endless.
    pub fn start(media: &mut Media, search: &Search) -> Result<Self> {
        media.need_audio()?;
        let mut pass = Pass::start(media, search)?;
        let (mut frames, mut channel) = (Vec::new(), pass.channel());
        while pass.has_choice() && frames.is_empty() {
            let Some(from) = pass.next_frames(&mut frames)? else { break };
            channel = from;
        }
        let tally = Tally::new(pass.sample_rate);
        Ok(Self { name: media.name.clone(), rate: search.rate, pass, frames, channel, tally })
    }

    /// The channel, from 0, of the frames that were last given, or else of the first. It changes
    /// where the code moves, or a track takes over from its bleed.
    pub fn channel(&self) -> usize {
        self.channel
    }

    /// That channel's sample rate, in hertz.
    pub fn sample_rate(&self) -> u32 {
        self.pass.sample_rate
    }

    /// Reads on, and gives the frames that became known, which may be none. `None` is the end.
    pub fn next_frames(&mut self) -> Result<Option<std::vec::Drain<'_, Frame>>> {
        Ok(self.fill()?.then(|| self.frames.drain(..)))
    }

    /// Reads to the end, and passes each frame to `report` in order of position.
    pub fn finish<E: From<Error>>(
        self,
        mut report: impl FnMut(&Frame) -> Result<(), E>,
    ) -> Result<Found, E> {
        self.finish_with_channels(|_, frame| report(frame))
    }

    /// As [`Scan::finish`], with each frame's channel.
    pub fn finish_with_channels<E: From<Error>>(
        mut self,
        mut report: impl FnMut(usize, &Frame) -> Result<(), E>,
    ) -> Result<Found, E> {
        while self.fill()? {
            self.frames.drain(..).try_for_each(|frame| report(self.channel, &frame))?;
        }
        let (channel, tried) = (self.pass.channel(), self.pass.tried());
        let others = tried.iter().filter(|other| other.has_code && other.channel != channel);
        Ok(Found {
            name: self.name,
            channel,
            moved: self.pass.has_moved(),
            sample_rate: self.pass.sample_rate,
            length: self.pass.position,
            tally: self.tally,
            others: others.map(|other| other.channel).collect(),
            levels: tried.iter().map(|tried| (tried.channel, tried.level)).collect(),
        })
    }

    /// Makes the next frames ready, and says whether the file went on.
    fn fill(&mut self) -> Result<bool> {
        if self.frames.is_empty() {
            let Some(channel) = self.pass.next_frames(&mut self.frames)? else { return Ok(false) };
            self.channel = if self.frames.is_empty() { self.channel } else { channel };
        }
        for frame in &mut self.frames {
            if let Some(rate) = self.rate {
                recount(frame, rate).about(&self.name)?;
            }
            self.tally.add(frame);
        }
        Ok(true)
    }
}

impl fmt::Debug for Scan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scan").field("name", &self.name).finish_non_exhaustive()
    }
}

/// Chooses a channel and reads it through, for a caller that wants only the runs.
pub fn scan(media: &mut Media, search: &Search) -> Result<Found> {
    Scan::start(media, search)?.finish(|_| Ok(()))
}

impl Found {
    /// What is known of a file with no sound, on a clock of `sample_rate`.
    pub(crate) fn silent(name: &str, seconds: f64, sample_rate: u32) -> Self {
        Self {
            name: name.into(),
            channel: 0,
            moved: false,
            sample_rate,
            length: (seconds * f64::from(sample_rate)).round() as u64,
            tally: Tally::new(sample_rate),
            others: Vec::new(),
            levels: Vec::new(),
        }
    }

    /// Passes on a scan that found code, and makes any other an error.
    pub fn with_code(self) -> Result<Self> {
        ensure!(self.tally.frames() > 0, NoCode, "{}: {}", self.name, self.absence());
        Ok(self)
    }

    /// Says that there is no code, and what there is.
    pub fn absence(&self) -> String {
        if self.levels.is_empty() {
            return "it has no audio track".into();
        }
        let length = text::duration(self.length as f64 / f64::from(self.sample_rate));
        let mut groups: Vec<(usize, usize, String)> = Vec::new();
        for (channel, level) in &self.levels {
            match groups.last_mut() {
                Some((_, last, text)) if *text == level.to_string() => *last = channel + 1,
                _ => groups.push((channel + 1, channel + 1, level.to_string())),
            }
        }
        let seen = groups.iter().map(|(first, last, level)| match first == last {
            true => format!("channel {first}: {level}"),
            false => format!("channels {first} to {last}: {level}"),
        });
        format!("no time code found in {length} ({})", seen.collect::<Vec<_>>().join("; "))
    }
}

/// Gives a frame the address and speed that it has at the user's rate.
pub fn recount(frame: &mut Frame, rate: Rate) -> Result<()> {
    let found = frame.timecode;
    frame.timecode = frame.word.timecode(rate).ok_or_else(|| {
        error!(Setting, "{rate} fps has no frame {found}; the code counts at {}", found.rate())
    })?;
    frame.speed *= found.rate().fps() / rate.word_rate().fps();
    Ok(())
}
