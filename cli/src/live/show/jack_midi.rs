//! MIDI time code through JACK, where each message has a place within its period.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::{Context, Result};
use biphase::carrier::mtc;
use jack::{
    AsyncClient, Client, ClientOptions, ClientStatus, Control, LatencyType, MidiIn, MidiOut,
    NotificationHandler, Port, PortFlags, PortSpec, ProcessHandler, ProcessScope, RawMidi,
};

use super::inlet::{Inlet, Mailbox};
use super::port::find_port;
use crate::live::callback::{Counter, Timing};
use crate::live::cue::{self, CueSender, Cues};
use crate::live::kept::Opened;
use crate::live::running::Running;
use crate::live::stream::Timeline;
use crate::live::trend::{HOST_RATE, host_now};

/// In samples. Cues are taken between pieces of this length.
const PIECE: u32 = 32;

pub fn send(name: &str, wanted: &str) -> Result<Opened<CueSender>> {
    let (client, peer) = open(name, wanted, PortFlags::IS_INPUT, "--mtc")?;
    let port = client.register_port("mtc", MidiOut::default())?;
    let (link, (sender, cues)) =
        (peer.zip(port.name().ok()).map(|(to, from)| [from, to]), cue::channel());
    Ok((activate(client, Sending { port, cues, sender: mtc::Sender::default() }, link)?, sender))
}

pub fn receive(name: &str, wanted: &str) -> Result<Opened<Inlet>> {
    let (client, peer) = open(name, wanted, PortFlags::IS_OUTPUT, "--mtc-in")?;
    let port = client.register_port("mtc_in", MidiIn::default())?;
    let link = peer.zip(port.name().ok()).map(Into::into);
    let (counter, stamps) = Counter::new(client.sample_rate(), Arc::default());
    let (inlet, mailbox) = Inlet::new(Some(Timeline::new(client.sample_rate(), stamps)))?;
    Ok((activate(client, Receiving { port, counter, mailbox }, link)?, inlet))
}

/// A client, and the port that is `wanted`, if one is.
fn open(name: &str, wanted: &str, kind: PortFlags, flag: &str) -> Result<(Client, Option<String>)> {
    let (client, _) = Client::new(name, ClientOptions::NO_START_SERVER)
        .ok()
        .context("JACK's server is not running")?;
    let names = client.ports(None, Some(MidiOut::default().jack_port_type()), kind);
    let peer = (!wanted.is_empty()).then(|| find_port(&names, wanted, flag)).transpose()?;
    Ok((client, peer.map(|index| names[index].clone())))
}

fn activate<P: ProcessHandler + 'static>(
    client: Client,
    process: P,
    link: Option<[String; 2]>,
) -> Result<Box<dyn Running>> {
    let gone = Arc::new(AtomicBool::new(false));
    let client = client.activate_async(Shutdown(gone.clone()), process)?;
    if let Some([from, to]) = &link {
        client.as_client().connect_ports_by_name(from, to)?;
    }
    Ok(Box::new(Active { client, gone, link }))
}

struct Active<P> {
    client: AsyncClient<Shutdown, P>,
    gone: Arc<AtomicBool>,
    link: Option<[String; 2]>,
}

impl<P> Running for Active<P> {
    fn fault(&mut self) -> Option<String> {
        if self.gone.load(Relaxed) {
            return Some("the JACK server has shut down".into());
        }
        let is_missing = |name: &&String| self.client.as_client().port_by_name(name).is_none();
        self.link.iter().flatten().find(is_missing).map(|name| format!("{name} was closed"))
    }
}

struct Shutdown(Arc<AtomicBool>);

impl NotificationHandler for Shutdown {
    unsafe fn shutdown(&mut self, _: ClientStatus, _: &str) {
        self.0.store(true, Relaxed);
    }
}

struct Sending {
    port: Port<MidiOut>,
    cues: Cues,
    sender: mtc::Sender,
}

impl ProcessHandler for Sending {
    fn process(&mut self, client: &Client, scope: &ProcessScope) -> Control {
        let length = scope.n_frames();
        // What is written in this cycle leaves in the next, unless the port knows better.
        let latency = self.port.get_latency_range(LatencyType::Playback).1.max(length);
        let sample = f64::from(HOST_RATE) / f64::from(client.sample_rate());
        let start = host_now()
            + (f64::from(latency) - f64::from(scope.frames_since_cycle_start())) * sample;
        let mut writer = self.port.writer(scope);
        for first in (0..length).step_by(PIECE as usize) {
            let last = length.min(first + PIECE) - 1;
            let [now, until] = [first, last + 1].map(|offset| start + f64::from(offset) * sample);
            let (clock, end) = self.cues.clock_and_end(now);
            self.sender.advance(clock.as_ref(), now, until.min(end), |due, bytes| {
                let time = (((due - start) / sample) as u32).clamp(first, last);
                // The port's buffer holds thousands of messages, and a period has a few.
                let _ = writer.write(&RawMidi { time, bytes });
            });
        }
        Control::Continue
    }
}

struct Receiving {
    port: Port<MidiIn>,
    counter: Counter,
    mailbox: Mailbox,
}

impl ProcessHandler for Receiving {
    fn process(&mut self, client: &Client, scope: &ProcessScope) -> Control {
        // What is read in this cycle came in the last, unless the port knows better.
        let latency = self.port.get_latency_range(LatencyType::Capture).1.max(scope.n_frames());
        let began = scope.cycle_times().map_or_else(|_| client.time(), |times| times.current_usecs);
        let after = |samples: f64| began as f64 * 1e-6 + samples / f64::from(client.sample_rate());
        let timing =
            Timing::new(after(-f64::from(latency)), after(scope.frames_since_cycle_start().into()));
        self.counter.count(scope.n_frames() as usize, timing, |first| {
            for RawMidi { time, bytes } in self.port.iter(scope) {
                self.mailbox.post_midi(first as f64 + f64::from(time), bytes);
            }
        });
        Control::Continue
    }
}
