//! Reads all the channels of a file in one pass, for little more than the cost of one.
//!
//! A reader is costly on a channel with no code. So while one channel holds steady code, the others
//! are read only in short turns: at the start, at an onset, and now and then. At all other times
//! every channel is read.

use std::cmp::Reverse;

use biphase::Frame;
use biphase::choose::Chooser;
use biphase::read::Settings;

use super::envelope::Envelope;
use super::listener::{Listener, groups};
use super::splice::Splicer;
use super::{Level, Search};
use crate::error::Result;
use crate::open::{Audio, Block, Media};

/// The length of a turn, in seconds: enough to acquire damaged code.
const TURN_SECONDS: f64 = 1.5;
/// How often some channel gets a turn for no cause, in seconds.
const ROUND_SECONDS: f64 = 60.0;
/// A steady sound this much above the chosen code may be its source, in decibels.
const LOUDER_DB: f32 = 3.0;
/// Frames come as late as the look-ahead, and at most this share of it later.
const LATENESS: f64 = 1.05;
/// Code that gives no frame for this long has ended, in seconds.
const LAPSE_SECONDS: f64 = 1.0;
/// How long the first look lasts, in seconds.
const PREVIEW_SECONDS: f64 = 0.5;

/// One pass over channels that share a sample rate.
pub(super) struct Pass {
    /// `None` at the end.
    audio: Option<Audio>,
    pub sample_rate: u32,
    /// The samples that have been read.
    pub position: u64,
    /// How late a frame may be reported, in samples.
    delay: f64,
    lanes: Vec<Lane>,
    preview: Preview,
    splicer: Splicer,
    /// Channels that earlier passes have ruled out.
    passed_over: Vec<Tried>,
}

/// What a pass learnt of one channel.
#[derive(Clone, Copy)]
pub(super) struct Tried {
    pub channel: usize,
    pub level: Level,
    pub has_code: bool,
}

struct Lane {
    listener: Listener,
    envelope: Envelope,
    /// The position at which its turn ends.
    turn_until: f64,
}

/// A first look with edges alone. It tells which lane has code long before the readers, which look
/// ahead, report any.
struct Preview {
    listeners: Vec<Listener>,
    chooser: Chooser,
}

impl Pass {
    /// Starts on the channel that was asked for, or on all that may hold the code.
    pub fn start(media: &mut Media, search: &Search) -> Result<Self> {
        let channels = search.channel.map_or(0..media.channels(), |channel| channel..channel + 1);
        let all = groups(media, channels)?;
        if let [channels] = &all[..] {
            return Self::new(media, search, channels);
        }
        media.allow_more_passes()?;
        let (mut tried, mut code_dbfs) = (Vec::new(), vec![f32::NEG_INFINITY; media.channels()]);
        for channels in &all {
            let (mut pass, mut frames) = (Self::new(media, search, channels)?, Vec::new());
            while let Some(channel) = pass.next_frames(&mut frames)? {
                let levels = frames.drain(..).map(|frame| frame.level_dbfs);
                code_dbfs[channel] = levels.fold(code_dbfs[channel], f32::max);
            }
            tried.extend(pass.tried());
        }
        // The channels that were chosen meet in a last pass, as many as can join the loudest.
        let rank = |own: &Tried| (code_dbfs[own.channel].round() as i64, loudness(own.level));
        tried.sort_by_key(|own| Reverse(rank(own)));
        let chosen = tried.partition_point(|own| code_dbfs[own.channel].is_finite()).max(1);
        let mut last = groups(media, tried[..chosen].iter().map(|own| own.channel))?.swap_remove(0);
        last.sort_unstable();
        tried.retain(|own| !last.contains(&own.channel));
        Ok(Self { passed_over: tried, ..Self::new(media, search, &last)? })
    }

    fn new(media: &mut Media, search: &Search, channels: &[usize]) -> Result<Self> {
        let sample_rate = media.track_of(channels[0])?.format.sample_rate;
        let mut settings = Settings::file(sample_rate);
        settings.lookahead_seconds = search.lookahead.unwrap_or(settings.lookahead_seconds);
        settings.allocates_on_demand = true;
        let mut edges = Settings::live(sample_rate);
        edges.edges_only = true;
        let lane = |&channel: &usize| Lane {
            listener: Listener::new(channel, settings, search.code),
            envelope: Envelope::new(channel, sample_rate),
            turn_until: TURN_SECONDS * f64::from(sample_rate),
        };
        let previews = channels.iter().map(|&channel| Listener::new(channel, edges, search.code));
        Ok(Self {
            audio: Some(media.audio(channels)?),
            sample_rate,
            position: 0,
            delay: LATENESS * settings.lookahead_seconds * f64::from(sample_rate),
            lanes: channels.iter().map(lane).collect(),
            preview: Preview {
                listeners: previews.collect(),
                chooser: Chooser::new(sample_rate, channels.len())?,
            },
            splicer: Splicer::new(sample_rate, channels.len())?,
            passed_over: Vec::new(),
        })
    }

    /// Reads on, adds to `frames` some that became known, which may be none, and gives their
    /// channel. `None` is the end.
    pub fn next_frames(&mut self, frames: &mut Vec<Frame>) -> Result<Option<usize>> {
        if self.splicer.frames.is_empty() && !self.advance()? {
            return Ok(None);
        }
        if let [only] = &mut self.lanes[..] {
            frames.extend(only.listener.frames.drain(..));
        }
        let Some(&(lane, _)) = self.splicer.frames.front() else { return Ok(Some(self.channel())) };
        while let Some((_, frame)) = self.splicer.frames.pop_front_if(|next| next.0 == lane) {
            frames.push(frame);
        }
        Ok(Some(self.lanes[lane].listener.channel))
    }

    /// The channel to which most of the code so far belongs. With no code, it is the loudest.
    pub fn channel(&self) -> usize {
        let worth = |(lane, own): &(usize, &Lane)| {
            (self.splicer.share(*lane).credit, loudness(own.listener.level))
        };
        let best = self.lanes.iter().enumerate().rev().max_by_key(worth);
        best.map_or(0, |(_, lane)| lane.listener.channel)
    }

    pub fn has_choice(&self) -> bool {
        self.lanes.len() > 1
    }

    /// Whether frames have come from more than one channel.
    pub fn has_moved(&self) -> bool {
        (0..self.lanes.len()).filter(|&lane| self.splicer.share(lane).given > 0).count() > 1
    }

    /// In order of channel.
    pub fn tried(&self) -> Vec<Tried> {
        let own = self.lanes.iter().map(|Lane { listener: own, .. }| Tried {
            channel: own.channel,
            level: own.level,
            has_code: own.has_found,
        });
        let mut all: Vec<_> = own.chain(self.passed_over.iter().copied()).collect();
        all.sort_by_key(|tried| tried.channel);
        all
    }

    /// Reads one block, or finishes. It says whether either was left to do.
    fn advance(&mut self) -> Result<bool> {
        let Some(mut audio) = self.audio.take() else { return Ok(false) };
        let Some(block) = audio.next_block()? else {
            self.lanes.iter_mut().for_each(|lane| lane.listener.finish());
            self.splice(f64::INFINITY);
            return Ok(true);
        };
        self.position += block.length as u64;
        match &mut self.lanes[..] {
            [only] => only.listener.hear(&block)?,
            _ => self.hear(&block)?,
        }
        self.splice(self.position as f64 - self.delay);
        self.audio = Some(audio);
        Ok(true)
    }

    fn hear(&mut self, block: &Block<'_>) -> Result<()> {
        if !self.preview.listeners.is_empty() {
            self.preview.hear(block, self.samples(PREVIEW_SECONDS))?;
        }
        self.give_turns(block);
        let lead = self.lead().filter(|&lead| self.has_steady_code(lead));
        for (index, lane) in self.lanes.iter_mut().enumerate() {
            if lead.is_none_or(|lead| lead == index) || (block.position as f64) < lane.turn_until {
                lane.listener.hear(block)?;
            } else {
                lane.listener.finish();
            }
        }
        Ok(())
    }

    fn give_turns(&mut self, block: &Block<'_>) {
        let (now, turn) = (self.position as f64, self.samples(TURN_SECONDS));
        let round = self.samples(ROUND_SECONDS) as u64;
        let in_round = (block.position / round < self.position / round)
            .then(|| (self.position / round) as usize % self.lanes.len());
        let lead_dbfs = self.lead().map(|lead| self.lanes[lead].envelope.level_dbfs());
        for (index, lane) in self.lanes.iter_mut().enumerate() {
            if lane.envelope.watch(block) || in_round == Some(index) {
                // A lane that may win is read until its frames have been judged.
                let may_win =
                    lead_dbfs.is_some_and(|lead| lane.envelope.level_dbfs() > lead + LOUDER_DB);
                let is_first_turn = now < turn;
                if may_win {
                    lane.turn_until = now + turn + self.delay;
                } else if !is_first_turn {
                    lane.turn_until = lane.turn_until.max(now + turn);
                }
            }
        }
    }

    fn lead(&self) -> Option<usize> {
        self.splicer.chosen().or(self.preview.chooser.channel())
    }

    /// Whether a lane has had code lately, and has sounded the same ever since.
    fn has_steady_code(&self, lane: usize) -> bool {
        let heard = self.splicer.share(lane).heard_until.unwrap_or(self.samples(PREVIEW_SECONDS));
        heard > self.lanes[lane].envelope.steady_since as f64
            && self.position as f64 - heard < self.delay + self.samples(LAPSE_SECONDS)
    }

    /// Passes on the frames of all lanes that end before `position`. A lane alone needs no choice.
    fn splice(&mut self, position: f64) {
        if !self.has_choice() {
            return;
        }
        let mut due = Vec::new();
        for (index, Lane { listener, .. }) in self.lanes.iter_mut().enumerate() {
            let count = listener.frames.partition_point(|frame| frame.end <= position);
            due.extend(listener.frames.drain(..count).map(|frame| (index, frame)));
        }
        due.sort_by(|(_, one), (_, other)| one.end.total_cmp(&other.end));
        due.into_iter().for_each(|(lane, frame)| self.splicer.push(lane, frame));
        self.splicer.settle(position);
    }

    fn samples(&self, seconds: f64) -> f64 {
        seconds * f64::from(self.sample_rate)
    }
}

/// In whole decibels, so that the first of near equals is taken.
fn loudness(level: Level) -> i64 {
    level.rms_dbfs().map_or(i64::MIN, |dbfs| dbfs.round() as i64)
}

impl Preview {
    /// Chooses, and ends, once it has heard `length` samples.
    fn hear(&mut self, block: &Block<'_>, length: f64) -> Result<()> {
        for (lane, listener) in self.listeners.iter_mut().enumerate() {
            listener.hear(block)?;
            listener.frames.drain(..).for_each(|frame| self.chooser.push(lane, &frame));
        }
        let position = (block.position + block.length as u64) as f64;
        if position >= length {
            self.chooser.choose(position);
            self.listeners.clear();
        }
        Ok(())
    }
}
