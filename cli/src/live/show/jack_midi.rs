//! MIDI time code through JACK, where each message has a place within its period.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::Result;
use biphase::carrier::mtc;
use jack::{
    AsyncClient, Client, ClientOptions, ClientStatus, Control, LatencyType, MidiOut,
    NotificationHandler, Port, PortFlags, PortSpec, ProcessHandler, ProcessScope, RawMidi,
};

use super::{Running, find_port};
use crate::live::cue::Cues;
use crate::live::trend::{HOST_RATE, host_now};

/// In samples. Cues are taken between pieces of this length.
const PIECE: u32 = 32;

pub fn start(wanted: &str, cues: Cues) -> Result<Box<dyn Running>> {
    let (client, _) = Client::new("biphase", ClientOptions::NO_START_SERVER)?;
    let names = client.ports(None, Some(MidiOut::default().jack_port_type()), PortFlags::IS_INPUT);
    let target = (!wanted.is_empty()).then(|| find_port(&names, wanted)).transpose()?;
    let port = client.register_port("mtc", MidiOut::default())?;
    let (name, gone) = (port.name()?, Arc::new(AtomicBool::new(false)));
    let sample = f64::from(HOST_RATE) / f64::from(client.sample_rate());
    let process = Process { port, cues, sender: mtc::Sender::default(), sample };
    let client = client.activate_async(Shutdown(gone.clone()), process)?;
    if let Some(target) = target {
        client.as_client().connect_ports_by_name(&name, &names[target])?;
    }
    Ok(Box::new(Active { _client: client, gone }))
}

struct Active {
    _client: AsyncClient<Shutdown, Process>,
    gone: Arc<AtomicBool>,
}

impl Running for Active {
    fn fault(&mut self) -> Option<String> {
        self.gone.load(Relaxed).then(|| "the JACK server has shut down".into())
    }
}

struct Shutdown(Arc<AtomicBool>);

impl NotificationHandler for Shutdown {
    unsafe fn shutdown(&mut self, _: ClientStatus, _: &str) {
        self.0.store(true, Relaxed);
    }
}

struct Process {
    port: Port<MidiOut>,
    cues: Cues,
    sender: mtc::Sender,
    /// The length of a sample on the host's line.
    sample: f64,
}

impl ProcessHandler for Process {
    fn process(&mut self, _: &Client, scope: &ProcessScope) -> Control {
        let length = scope.n_frames();
        // What is written in this cycle leaves in the next, unless the port knows better.
        let latency = self.port.get_latency_range(LatencyType::Playback).1.max(length);
        let ahead = f64::from(latency) - f64::from(scope.frames_since_cycle_start());
        let start = host_now() + ahead * self.sample;
        let mut writer = self.port.writer(scope);
        for first in (0..length).step_by(PIECE as usize) {
            let end = length.min(first + PIECE);
            let [now, until] = [first, end].map(|offset| start + f64::from(offset) * self.sample);
            self.sender.advance(self.cues.clock(now), now, until, |due, bytes| {
                let time = (((due - start) / self.sample) as u32).clamp(first, end - 1);
                // The port's buffer holds thousands of messages, and a period has a few.
                let _ = writer.write(&RawMidi { time, bytes });
            });
        }
        Control::Continue
    }
}
