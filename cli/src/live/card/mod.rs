//! Finds the sound card that was asked for, on whichever sound system has it.

mod direction;
pub mod driver;
mod host;
mod listed;
#[cfg(target_os = "linux")]
pub mod pipewire;
mod request;
mod stream;
pub mod system;
pub mod timer;

use anyhow::{Error, Result, bail};
use cpal::HostId;

pub use direction::Direction;
pub use host::Host;
pub use listed::{Described, Listed, matching};
pub use request::{Card, Request};

impl Host {
    /// The one that is in charge of the system's sound.
    pub fn usual() -> Self {
        #[cfg(target_os = "linux")]
        if pipewire::has_devices() {
            return Self::PipeWire;
        }
        system::quieten();
        Self::Driver(cpal::default_host().id())
    }
}

impl Request {
    pub fn open(&self) -> Result<Card> {
        match self.host {
            Some(host) => self.open_on(host),
            None => self.open_on(Host::usual()).or_else(|error| self.try_jack(error)),
        }
    }

    /// JACK's own names need no --host. Any other request may have been meant for it too, but code
    /// must not sound on a device that was not asked for.
    fn try_jack(&self, error: Error) -> Result<Card> {
        let jack = Host::all().into_iter().find(|host| host.is_jack());
        let Some(jack) = jack.filter(|_| system::jack_channels(self.direction) > 0) else {
            return Err(error);
        };
        match self.device.as_deref() {
            Some(name) if name.trim().to_lowercase().starts_with("jack") => self.open_on(jack),
            _ => {
                let cause = format!("{error:#}");
                bail!("{}; JACK is running, and --host jack uses it", cause.trim_end_matches('.'))
            }
        }
    }

    fn open_on(&self, host: Host) -> Result<Card> {
        match host {
            #[cfg(target_os = "linux")]
            Host::PipeWire => pipewire::open(self).or_else(|error| {
                // ALSA's own names, such as `hw:1`, need no --host.
                let is_alsas =
                    self.host.is_none() && self.device.as_deref().is_some_and(driver::is_alsa_name);
                if is_alsas { self.open_driver(HostId::Alsa) } else { Err(error) }
            }),
            Host::Driver(id) => self.open_driver(id),
        }
    }

    fn open_driver(&self, id: HostId) -> Result<Card> {
        let (listed, device) = driver::find(id, self)?;
        // ALSA's ways into PipeWire mix all channels down, follow the default device and may spin.
        #[cfg(target_os = "linux")]
        if listed.name.contains("PipeWire")
            || listed.name.contains("PulseAudio") && pipewire::has_devices()
        {
            return pipewire::open(&Self { device: None, ..self.clone() });
        }
        driver::open(id, &listed, device, self)
    }
}
