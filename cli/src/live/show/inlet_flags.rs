//! The flags that ask for time code as MIDI or Art-Net, and the port that they open.

use std::net::SocketAddr;

use anyhow::{Context, Result};
use biphase::carrier::artnet::PORT;

use super::inlet::Inlet;
use super::{address, artnet, midi};
use crate::live::card::Host;
use crate::live::kept::Kept;

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Input other than LTC")]
pub struct InletFlags {
    /// Follow MIDI time code from the MIDI port with this in its name, or else on a port of our own
    #[arg(long, value_name = "PORT", num_args = 0..=1, default_missing_value = "")]
    mtc_in: Option<String>,
    /// Follow Art-Net time code: from this computer, or with 0.0.0.0 from the network too
    #[arg(long, value_name = "ADDRESS[:PORT]", num_args = 0..=1, default_missing_value = "")]
    #[arg(conflicts_with = "mtc_in", value_parser = |text: &str| address::listener(text, Some(PORT)))]
    artnet_in: Option<SocketAddr>,
    /// Which of Art-Net's time code streams to follow; 0 is the main one
    #[arg(long, value_name = "N", default_value = "0", requires = "artnet_in")]
    artnet_in_stream: u8,
}

impl InletFlags {
    pub fn is_given(&self) -> bool {
        self.mtc_in.is_some() || self.artnet_in.is_some()
    }

    /// There is no inlet unless the flags ask for one. `name` is the program's among MIDI ports.
    pub fn open(&self, host: Option<Host>, name: &str) -> Result<Option<Kept<Inlet>>> {
        let midi = self.mtc_in.clone().map(|port| {
            let label = if port.is_empty() { format!("{name}:mtc_in") } else { port.clone() };
            let name = name.to_owned();
            Kept::open(&format!("MIDI {label}"), move || midi::receive(host, &name, &port))
                .context("cannot take MIDI time code")
        });
        let artnet = self.artnet_in.map(|on| {
            let (label, stream) = (address::describe(on), self.artnet_in_stream);
            Kept::open(&format!("Art-Net {label}"), move || artnet::receive(on, stream))
        });
        midi.or(artnet).transpose()
    }
}
