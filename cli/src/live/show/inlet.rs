//! Time code that comes in as MIDI or Art-Net, turned into frames.

use anyhow::Result;
use biphase::carrier::mtc;
use biphase::follow::Smoother;
use biphase::{Frame, Timecode};
use ringbuf::traits::{Consumer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use crate::live::stream::Timeline;
use crate::live::tracker::{Report, Tracker};
use crate::live::trend::{HOST_RATE, Map, host_now};

/// Messages that come with no samples have their positions counted at this rate.
const SAMPLE_RATE: u32 = 48_000;
/// Over four seconds of quarter frames. What a flood brings beyond that is dropped.
const WAITING: usize = 512;

#[derive(Clone, Copy, Debug)]
pub enum Message {
    /// The bytes, and how many there are.
    Midi([u8; 10], usize),
    Artnet(Timecode),
}

/// Takes messages on any thread, and never waits.
pub struct Mailbox(HeapProd<(f64, Message)>);

impl Mailbox {
    /// The position of the present, where the messages have no samples of their own.
    pub fn now() -> f64 {
        host_now() * f64::from(SAMPLE_RATE) / f64::from(HOST_RATE)
    }

    pub fn post(&mut self, position: f64, message: Message) {
        let _ = self.0.try_push((position, message));
    }

    /// Keeps what may be time code, and none of the music around it.
    pub fn post_midi(&mut self, position: f64, message: &[u8]) {
        let mut bytes = [0; 10];
        if let ([0xF0 | 0xF1, ..], Some(room)) = (message, bytes.get_mut(..message.len())) {
            room.copy_from_slice(message);
            self.post(position, Message::Midi(bytes, message.len()));
        }
    }
}

/// The command's end of one opening of a port.
pub struct Inlet {
    pub tracker: Tracker,
    /// JACK's messages lie among its samples, which need not keep the host's time.
    pub timeline: Option<Timeline>,
    arrivals: HeapCons<(f64, Message)>,
    midi: mtc::Receiver,
    artnet: Smoother,
}

impl Inlet {
    pub fn new(timeline: Option<Timeline>) -> Result<(Self, Mailbox)> {
        let sample_rate = timeline.as_ref().map_or(SAMPLE_RATE, |timeline| timeline.sample_rate);
        let (midi, artnet) = (mtc::Receiver::new(sample_rate)?, Smoother::new(sample_rate)?);
        let (tracker, (producer, arrivals)) =
            (Tracker::new(sample_rate)?, HeapRb::new(WAITING).split());
        Ok((Self { tracker, timeline, arrivals, midi, artnet }, Mailbox(producer)))
    }

    pub fn to_host(&self) -> Map {
        let nominal = Map::nominal(0.0, 0.0, [SAMPLE_RATE, HOST_RATE]);
        self.timeline.as_ref().map_or(nominal, Timeline::rough_to_host)
    }

    /// Reads all that has come in. Each report comes with the way to the host's line.
    pub fn read(&mut self, mut report: impl FnMut(Report, Map)) {
        self.timeline.iter_mut().for_each(Timeline::catch_up);
        let (now, to_host) =
            (self.timeline.as_ref().map_or_else(Mailbox::now, Timeline::reached), self.to_host());
        let mut report = |made| report(made, to_host);
        let mut take = |frame: Frame| _ = self.tracker.take(0, &frame, &mut report);
        for (position, message) in self.arrivals.pop_iter().take(WAITING) {
            match message {
                Message::Midi(bytes, length) => {
                    self.midi.push(&bytes[..length], position, &mut take)
                }
                Message::Artnet(timecode) => self.artnet.push(timecode, position, &mut take),
            }
        }
        self.midi.wait(now, take);
        self.tracker.reach(now, &mut report);
    }
}
