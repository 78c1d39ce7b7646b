//! The time on a live input.

use biphase::choose::Chooser;
use biphase::follow::Follower;
use biphase::read::Settings;
use biphase::run::Run;
use biphase::{Frame, Reader};
use wasm_bindgen::prelude::*;

/// Reads each channel of an input, and follows the one with code.
#[wasm_bindgen]
#[derive(Debug)]
pub struct Listener {
    sample_rate: u32,
    readers: Vec<Reader>,
    chooser: Chooser,
    follower: Follower,
    position: u64,
    /// The latest frames that followed one another with none missing.
    unbroken: Option<Run>,
}

/// What the screen shows.
#[wasm_bindgen(getter_with_clone)]
#[derive(Debug, Default)]
pub struct Readout {
    /// `searching`, `locked`, `freewheeling` or `lost`.
    pub state: String,
    /// The time, while there is a clock.
    pub time: Option<String>,
    /// The rate that it counts at.
    pub rate: String,
    /// A multiple of play speed.
    pub speed: f64,
    /// Eight hex digits.
    #[wasm_bindgen(js_name = userBits)]
    pub user_bits: String,
    /// Of the last frame, in dBFS.
    pub level: f32,
    /// From 1.
    pub channel: usize,
    /// For how many seconds every frame has been read.
    pub unbroken: f64,
}

#[wasm_bindgen]
impl Listener {
    /// For an input of so many channels.
    #[wasm_bindgen(constructor)]
    pub fn new(sample_rate: u32, channels: usize) -> Result<Self, JsError> {
        let readers = (0..channels).map(|_| Reader::new(Settings::live(sample_rate)));
        Ok(Self {
            sample_rate,
            readers: readers.collect::<Result<_, _>>()?,
            chooser: Chooser::new(sample_rate, channels)?,
            follower: Follower::new(sample_rate)?,
            position: 0,
            unbroken: None,
        })
    }

    /// Takes a block that holds each channel's samples, one channel after another.
    pub fn write(&mut self, block: &[f32]) {
        let Self { sample_rate, readers, chooser, follower, position, unbroken } = self;
        let length = block.len() / readers.len().max(1);
        for (channel, (reader, samples)) in
            readers.iter_mut().zip(block.chunks(length.max(1))).enumerate()
        {
            if !chooser.wants(channel, *position as f64) {
                continue;
            }
            if reader.position() != *position {
                reader.restart(*position);
            }
            reader.write(samples, |frame| {
                chooser.push(channel, &frame);
                if chooser.choose(frame.end) == Some(channel) {
                    follower.push(&frame);
                    extend(unbroken, &frame, *sample_rate);
                }
            });
        }
        *position += length as u64;
    }

    /// The state after the last block.
    pub fn readout(&self) -> Readout {
        let now = self.position as f64;
        let state = self.follower.state(now).to_string();
        let Some((clock, run)) = self.follower.clock(now).zip(self.unbroken.as_ref()) else {
            return Readout { state, ..Readout::default() };
        };
        Readout {
            state,
            time: Some(clock.time_at(now).0.to_string()),
            rate: clock.rate().to_string(),
            speed: clock.speed(),
            user_bits: clock.word().user_bits().to_string(),
            level: run.last().level_dbfs,
            channel: self.chooser.channel().map_or(0, |channel| channel + 1),
            unbroken: (run.last().end - run.first().start) / f64::from(self.sample_rate),
        }
    }
}

fn extend(unbroken: &mut Option<Run>, frame: &Frame, sample_rate: u32) {
    if !unbroken.as_mut().is_some_and(|run| run.extend(frame) && run.missing() == 0) {
        *unbroken = Some(Run::new(frame, sample_rate));
    }
}
