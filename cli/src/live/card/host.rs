//! The sound systems that this build has.

use std::fmt;

use anyhow::{Result, anyhow};
use cpal::HostId;

/// A sound system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Host {
    #[cfg(target_os = "linux")]
    PipeWire,
    /// One that cpal drives.
    Driver(HostId),
}

impl fmt::Display for Host {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name().to_lowercase())
    }
}

impl Host {
    pub fn all() -> Vec<Self> {
        let drivers = cpal::ALL_HOSTS.iter().copied().map(Self::Driver);
        #[cfg(target_os = "linux")]
        let drivers = [Self::PipeWire].into_iter().chain(drivers);
        drivers.collect()
    }

    pub fn named(name: &str) -> Result<Self> {
        let found =
            Self::all().into_iter().find(|host| host.name().eq_ignore_ascii_case(name.trim()));
        found.ok_or_else(|| {
            let names: Vec<_> = Self::all().iter().map(Self::to_string).collect();
            anyhow!("this build has these hosts: {}", names.join(", "))
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            #[cfg(target_os = "linux")]
            Self::PipeWire => "PipeWire",
            Self::Driver(id) => id.name(),
        }
    }

    pub fn is_jack(self) -> bool {
        self.name() == "JACK"
    }

    pub fn is_alsa(self) -> bool {
        self.name() == "ALSA"
    }
}
