//! MIDI time code through the system's MIDI: the ALSA sequencer, CoreMIDI or Windows'.

use anyhow::{Result, anyhow};
use biphase::carrier::mtc;
use midir::{MidiOutput, MidiOutputConnection};

use super::{Paced, Running, find_port};
use crate::live::cue::Cues;

pub fn start(port: &str, cues: Cues) -> Result<Box<dyn Running>> {
    let mut connection = connect(port)?;
    let mut sender = mtc::Sender::default();
    Ok(Paced::start(cues, move |clock, now| {
        let mut result = Ok(());
        sender.advance(clock, now, now, |_, message| result = result.and(connection.send(message)));
        Ok(result?)
    }))
}

fn connect(wanted: &str) -> Result<MidiOutputConnection> {
    let output = MidiOutput::new("biphase")?;
    #[cfg(unix)]
    if wanted.is_empty() {
        use midir::os::unix::VirtualOutput;
        return output.create_virtual("mtc").map_err(|error| anyhow!("{error}"));
    }
    let ports = output.ports();
    let names: Vec<_> =
        ports.iter().map(|port| output.port_name(port).unwrap_or_default()).collect();
    output.connect(&ports[find_port(&names, wanted)?], "mtc").map_err(|error| anyhow!("{error}"))
}
