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

use anyhow::Result;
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
        match self.host.unwrap_or_else(Host::usual) {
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
