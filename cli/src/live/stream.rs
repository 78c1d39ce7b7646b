//! The command's end of a stream: what its callback reports, and the cues that go to it.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use biphase::generate;
use ringbuf::HeapCons;
use ringbuf::traits::Consumer;

use super::callback::{Capture, Health, Playback, Processor, Stamp};
use super::card::Card;
use super::cue::{Cue, CueSender};
use super::trend::{HOST_RATE, Map, Trend, host_now};

/// How many of the latest blocks' stamps are kept.
const RECENT: usize = 64;
/// In seconds: time for a cue to reach the callback on a busy machine.
const CUE_MARGIN: f64 = 0.06;
/// In seconds. The longest word ends within this time of a call for silence.
const LAST_WORD: f64 = 0.1;

/// Where a stream's samples lie in time.
pub struct Timeline {
    pub sample_rate: u32,
    /// The latest last.
    pub recent: VecDeque<Stamp>,
    stamps: HeapCons<Stamp>,
    trend: Trend,
}

impl Timeline {
    pub fn new(sample_rate: u32, stamps: HeapCons<Stamp>) -> Self {
        let trend = Trend::new(sample_rate, HOST_RATE);
        Self { sample_rate, recent: VecDeque::new(), stamps, trend }
    }

    fn next_block(&mut self) -> Option<Stamp> {
        let stamp = self.stamps.try_pop()?;
        self.trend.add(stamp.position as f64, stamp.timing.host);
        if self.recent.len() == RECENT {
            self.recent.pop_front();
        }
        self.recent.push_back(stamp);
        Some(stamp)
    }

    /// Takes in the callback's latest stamps.
    pub fn catch_up(&mut self) {
        while self.next_block().is_some() {}
    }

    /// From samples to the host's line, once the timestamps have settled.
    pub fn to_host(&self) -> Option<Map> {
        self.trend.map()
    }

    /// The same from the start: until then it rests on the latest timestamp alone.
    pub fn rough_to_host(&self) -> Map {
        self.to_host().unwrap_or_else(|| {
            let latest = self.recent.back().map(|stamp| (stamp.position as f64, stamp.timing.host));
            let (from, to) = latest.unwrap_or((0.0, host_now()));
            Map::nominal(from, to, [self.sample_rate, HOST_RATE])
        })
    }

    /// The position after the last sample that the callback has handled.
    pub fn reached(&self) -> f64 {
        self.recent.back().map_or(0.0, |stamp| stamp.end() as f64)
    }
}

pub struct InputStream {
    pub timeline: Timeline,
    pub channels: usize,
    samples: HeapCons<f32>,
}

impl InputStream {
    pub fn new(card: &Card, health: Arc<Health>) -> (Self, Processor) {
        let (capture, stamps, samples) = Capture::new(card.sample_rate, card.channels, health);
        let timeline = Timeline::new(card.sample_rate, stamps);
        (Self { timeline, channels: card.channels, samples }, Processor::Capture(Box::new(capture)))
    }

    /// Puts the oldest block that is waiting into `block`, interleaved.
    pub fn next_block(&mut self, block: &mut Vec<f32>) -> Option<Stamp> {
        let stamp = self.timeline.next_block()?;
        block.resize(stamp.length * self.channels, 0.0);
        self.samples.pop_slice(block);
        Some(stamp)
    }
}

pub struct OutputStream {
    pub timeline: Timeline,
    pub cues: CueSender,
    /// When it was opened, on the host's line. It tells one opening of a device from the next.
    pub opened: f64,
}

impl OutputStream {
    pub fn new(
        card: &Card,
        health: Arc<Health>,
        mut settings: generate::Settings,
    ) -> Result<(Self, Processor)> {
        settings.sample_rate = card.sample_rate;
        let (playback, stamps, cues) =
            Playback::new(settings, card.channels, card.channel, health)?;
        let timeline = Timeline::new(card.sample_rate, stamps);
        Ok((Self { timeline, cues, opened: host_now() }, Processor::Playback(Box::new(playback))))
    }

    /// The first position that a cue sent now is sure to be in time for.
    pub fn earliest_cue(&self) -> f64 {
        let block = self.timeline.recent.iter().map(|stamp| stamp.length).max().unwrap_or(0);
        let margin = CUE_MARGIN * f64::from(self.timeline.sample_rate);
        self.timeline.reached() + 2.0 * block as f64 + margin
    }

    /// The position that is leaving the converter.
    pub fn heard(&self) -> f64 {
        self.timeline.rough_to_host().inverse().position(host_now()).min(self.timeline.reached())
    }

    /// Lets the word in progress play out, so that closing the device breaks none.
    pub fn fall_silent(&mut self) {
        self.timeline.catch_up();
        let silent = self.earliest_cue() + LAST_WORD * f64::from(self.timeline.sample_rate);
        for _ in 0..200 {
            self.cues.send(Cue::at_once(None));
            self.timeline.catch_up();
            if self.heard() > silent {
                break;
            }
            std::thread::sleep(Duration::from_millis(10));
        }
    }
}
