//! A request for a device, and the device that answers it.

use anyhow::{Result, bail, ensure};

use super::{Direction, Host, Listed, matching};
use crate::live::callback::Processor;
use crate::live::running::Running;

/// What the user asked for.
#[derive(Clone, Debug)]
pub struct Request {
    pub direction: Direction,
    pub host: Option<Host>,
    pub device: Option<String>,
    /// The flag that names this device, for messages.
    pub device_flag: &'static str,
    /// The id of the device once it has been open. Numbers and defaults change as devices come
    /// and go, and code must never move to another.
    pub known: Option<String>,
    pub channel: Option<usize>,
    pub sample_rate: Option<u32>,
    pub buffer: Option<u32>,
    /// What the program is called among the ports of JACK and PipeWire.
    #[cfg_attr(not(target_os = "linux"), allow(dead_code, reason = "only Linux has those hosts"))]
    pub name: String,
    /// Whether those ports are joined to the device's.
    pub connects: bool,
}

type Starter = Box<dyn FnOnce(Processor) -> Result<Box<dyn Running>>>;

/// A device that is ready to start.
pub struct Card {
    pub host: Host,
    pub name: String,
    pub id: Option<String>,
    pub sample_rate: u32,
    /// How many are opened, and which of those was asked for.
    pub channels: usize,
    pub channel: usize,
    pub start: Starter,
}

impl Request {
    /// The one device of this direction that fits `wanted`.
    pub(super) fn find<T: Clone>(
        &self,
        host: Host,
        mut devices: Vec<(Listed, T)>,
        wanted: &str,
    ) -> Result<(Listed, T)> {
        devices.retain(|(listed, _)| listed.directions.contains(&self.direction));
        ensure!(!devices.is_empty(), self.none(host));
        let list = |devices: &[(Listed, T)]| {
            let names =
                devices.iter().map(|(listed, _)| format!("{} {}", listed.number, listed.label()));
            names.collect::<Vec<_>>().join("; ")
        };
        let (flag, direction) = (self.device_flag, self.direction);
        match &matching(&devices, wanted)[..] {
            [device] => Ok(device.clone()),
            [] if host.is_alsa() => bail!(
                "no {direction} matches \"{wanted}\"; `biphase devices --host alsa` lists them"
            ),
            [] => bail!("no {direction} matches \"{wanted}\"; {flag} takes: {}", list(&devices)),
            several => bail!("\"{wanted}\" fits several; give {flag} one of: {}", list(several)),
        }
    }

    pub(super) fn none(&self, host: Host) -> String {
        let hint = if host.is_jack() { "; is its server running?" } else { "" };
        format!("{} has no {} device{hint}", host.name(), self.direction)
    }

    pub(super) fn cannot_open(&self, name: &str) -> String {
        format!("cannot open the {} {name} (see `biphase devices`)", self.direction)
    }
}
