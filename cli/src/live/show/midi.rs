//! MIDI time code through the system's MIDI: the ALSA sequencer, CoreMIDI or Windows'. With JACK
//! as the sound system, it goes through JACK.

use anyhow::{Context, Result, anyhow};
use biphase::carrier::mtc;
use midir::{Ignore, MidiIO, MidiInput, MidiInputConnection, MidiOutput};

use super::inlet::{Inlet, Mailbox};
use super::pace;
use super::port::find_port;
use crate::live::card::{Host, system};
use crate::live::cue::CueSender;
use crate::live::kept::Opened;
use crate::live::running::Running;

const NO_MIDI: &str = "the system's MIDI does not answer; for JACK's, add --host jack";

#[cfg_attr(not(target_os = "linux"), expect(unused_variables, reason = "there is no JACK"))]
pub fn send(host: Option<Host>, name: &str, wanted: &str) -> Result<Opened<CueSender>> {
    system::quieten();
    #[cfg(target_os = "linux")]
    if host.is_some_and(Host::is_jack) {
        return super::jack_midi::send(name, wanted);
    }
    let output = MidiOutput::new(name).context(NO_MIDI)?;
    let connection = match wanted {
        #[cfg(unix)]
        "" => midir::os::unix::VirtualOutput::create_virtual(output, "mtc"),
        _ => {
            let port = system_port(&output, wanted, "--mtc")?;
            output.connect(&port, "mtc")
        }
    };
    let mut connection = connection.map_err(|error| anyhow!("{error}"))?;
    let mut sender = mtc::Sender::default();
    Ok(pace::each_quarter(move |clock, now, until| {
        let mut result = Ok(());
        sender
            .advance(clock, now, until, |_, message| result = result.and(connection.send(message)));
        Ok(result?)
    }))
}

#[cfg_attr(not(target_os = "linux"), expect(unused_variables, reason = "there is no JACK"))]
pub fn receive(host: Option<Host>, name: &str, wanted: &str) -> Result<Opened<Inlet>> {
    system::quieten();
    #[cfg(target_os = "linux")]
    if host.is_some_and(Host::is_jack) {
        return super::jack_midi::receive(name, wanted);
    }
    let mut input = MidiInput::new(name).context(NO_MIDI)?;
    input.ignore(Ignore::ActiveSense);
    let (inlet, mut mailbox) = Inlet::new(None)?;
    let take = move |_, message: &[u8], (): &mut ()| mailbox.post_midi(Mailbox::now(), message);
    let (connection, source) = match wanted {
        #[cfg(unix)]
        "" => (midir::os::unix::VirtualInput::create_virtual(input, "mtc_in", take, ()), None),
        _ => {
            let port = system_port(&input, wanted, "--mtc-in")?;
            (input.connect(&port, "mtc_in", take, ()), Some((MidiInput::new(name)?, port.id())))
        }
    };
    let _connection = connection.map_err(|error| anyhow!("{error}"))?;
    Ok((Box::new(Listening { _connection, source, looks: 0 }), inlet))
}

struct Listening {
    _connection: MidiInputConnection<()>,
    /// A way to look for the port that is listened to, and its id.
    source: Option<(MidiInput, String)>,
    looks: u32,
}

impl Running for Listening {
    /// A port that is unplugged only falls silent, so now and then it is looked for.
    fn fault(&mut self) -> Option<String> {
        self.looks = (self.looks + 1) % 100;
        let (input, id) = self.source.as_ref().filter(|_| self.looks == 0)?;
        input.ports().iter().all(|port| port.id() != *id).then(|| "it was unplugged".into())
    }
}

fn system_port<M: MidiIO>(midi: &M, wanted: &str, flag: &str) -> Result<M::Port> {
    let mut ports = midi.ports();
    let names: Vec<_> = ports.iter().map(|port| midi.port_name(port).unwrap_or_default()).collect();
    Ok(ports.swap_remove(find_port(&names, wanted, flag)?))
}
