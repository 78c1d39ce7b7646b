//! The time as MIDI time code, Art-Net and OSC. Nothing is opened unless it is asked for.

pub mod address;
mod artnet;
mod datagram;
pub mod inlet;
mod inlet_flags;
#[cfg(target_os = "linux")]
mod jack_midi;
mod midi;
pub mod osc;
mod pace;
mod port;

use std::net::SocketAddr;
use std::sync::mpsc::{Receiver, sync_channel};

use anyhow::{Context, Result};
use biphase::carrier::artnet::PORT;

use super::console::Console;
use super::cue::{Cue, CueSender};
use super::flags::DeviceFlags;
use super::kept::Kept;
pub use inlet_flags::InletFlags;

/// How many warnings from the senders' threads may wait.
const WARNINGS: usize = 16;

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Show control")]
pub struct ShowFlags {
    /// Send MIDI time code to the MIDI port with this in its name, or else from a port of our own
    #[arg(long, value_name = "PORT", num_args = 0..=1, default_missing_value = "")]
    mtc: Option<String>,
    /// Send time code over Art-Net, the lighting network, to these addresses, with commas between
    #[arg(long, value_name = "ADDRESS[:PORT]", value_delimiter = ',')]
    #[arg(value_parser = |text: &str| address::destination(text, Some(PORT)))]
    artnet: Vec<SocketAddr>,
    /// Which of Art-Net's time code streams to send; 0 is the main one
    #[arg(long, value_name = "N", default_value = "0", requires = "artnet")]
    artnet_stream: u8,
    /// Send /biphase/time and /biphase/state as OSC (Open Sound Control) to these addresses
    #[arg(long, value_name = "ADDRESS:PORT", value_delimiter = ',')]
    #[arg(value_parser = |text: &str| address::listener(text, None))]
    osc_out: Vec<SocketAddr>,
}

impl ShowFlags {
    pub fn is_given(&self) -> bool {
        self.mtc.is_some() || !self.artnet.is_empty() || !self.osc_out.is_empty()
    }
}

/// All the ways out but sound.
pub struct Show {
    outlets: Vec<Kept<CueSender>>,
    state: Option<osc::StateSender>,
    warnings: Receiver<String>,
}

impl Show {
    pub fn open(flags: &ShowFlags, device: &DeviceFlags) -> Result<Self> {
        let ShowFlags { mtc, artnet, artnet_stream, osc_out } = flags.clone();
        let (mut outlets, mut state, (warn, warnings)) = (Vec::new(), None, sync_channel(WARNINGS));
        if let Some(port) = mtc {
            let name = device.name.as_ref().map_or("biphase".into(), |name| format!("{name}_midi"));
            let host = device.host;
            let outlet = Kept::open("MIDI time code", move || midi::send(host, &name, &port));
            outlets.push(outlet.context("cannot send MIDI time code")?);
        }
        if !artnet.is_empty() {
            let warn = warn.clone();
            let outlet =
                Kept::open("Art-Net", move || artnet::send(&artnet, artnet_stream, warn.clone()));
            outlets.push(outlet.context("cannot send Art-Net")?);
        }
        if !osc_out.is_empty() {
            state = Some(osc::StateSender::new(&osc_out, warn.clone()).context("cannot send OSC")?);
            outlets.push(Kept::open("OSC", move || osc::send_time(&osc_out, warn.clone()))?);
        }
        Ok(Self { outlets, state, warnings })
    }

    /// Takes the latest cue, on the host's line, and the state in a word. Call it often.
    pub fn send(&mut self, cue: Cue, state: &str, console: &mut Console) {
        for outlet in &mut self.outlets {
            outlet.tend(console);
            if let Some(cues) = outlet.side() {
                cues.send(cue);
            }
        }
        if let Some(sender) = &mut self.state {
            sender.send(state);
        }
        self.warnings.try_iter().for_each(|warning| console.warn(warning));
    }
}
