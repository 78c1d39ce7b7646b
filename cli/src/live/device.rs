//! Finds the sound card that was asked for, and a way to open it.

use std::fmt;

use anyhow::{Context, Result, anyhow, bail, ensure};
use biphase::SAMPLE_RATES;
use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{
    BufferSize, Device, DeviceDirection, DeviceId, Host, HostId, SampleFormat, StreamConfig,
    SupportedBufferSize, SupportedStreamConfig, SupportedStreamConfigRange,
};

use super::system;
use crate::text::count;

/// In samples. ALSA's own choice drops out through its plugins, and since latency is allowed
/// for, a long buffer costs little.
const ALSA_BUFFER: u32 = 2048;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
}

impl fmt::Display for Direction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Self::Input { "input" } else { "output" })
    }
}

impl Direction {
    pub fn is_offered_by(self, device: &Device) -> bool {
        // JACK's two devices each claim both directions, except in their descriptions.
        match (self, device.description().map(|description| description.direction())) {
            (Self::Input, Ok(DeviceDirection::Output)) => false,
            (Self::Output, Ok(DeviceDirection::Input)) => false,
            (Self::Input, _) => device.supports_input(),
            (Self::Output, _) => device.supports_output(),
        }
    }

    pub fn default_device(self, host: &Host) -> Option<Device> {
        if self == Self::Input { host.default_input_device() } else { host.default_output_device() }
    }

    /// The device's usual configuration, and all that it has.
    pub fn configs(
        self,
        device: &Device,
    ) -> Result<(SupportedStreamConfig, Vec<SupportedStreamConfigRange>), cpal::Error> {
        Ok(match self {
            Self::Input => {
                (device.default_input_config()?, device.supported_input_configs()?.collect())
            }
            Self::Output => {
                (device.default_output_config()?, device.supported_output_configs()?.collect())
            }
        })
    }
}

/// What the user asked for.
#[derive(Clone, Debug)]
pub struct Request {
    pub direction: Direction,
    pub host: Option<HostId>,
    pub device: Option<String>,
    /// The flag that names this device, for messages.
    pub device_flag: &'static str,
    pub channel: Option<usize>,
    pub sample_rate: Option<u32>,
    pub buffer: Option<u32>,
}

/// A device, and how it will be opened.
pub struct Choice {
    pub host: HostId,
    pub device: Device,
    pub config: StreamConfig,
    pub format: SampleFormat,
}

impl Request {
    /// Numbers change as devices come and go, so one that was open before is `known` by its id.
    pub fn choose(&self, known: Option<&DeviceId>) -> Result<Choice> {
        let host = open_host(self.host)?;
        let device = match (&self.device, known) {
            (Some(_), Some(id)) => host.device_by_id(id).context("it is not there")?,
            (Some(wanted), None) => self.find(&host, wanted)?,
            (None, _) => self.direction.default_device(&host).with_context(|| self.none(&host))?,
        };
        let (config, format) = self.configure(host.id(), &device).with_context(|| {
            format!("cannot open the {} {} (see `biphase devices`)", self.direction, label(&device))
        })?;
        Ok(Choice { host: host.id(), device, config, format })
    }

    fn none(&self, host: &Host) -> String {
        let hint = if system::is_jack(host.id()) { "; is its server running?" } else { "" };
        format!("{} has no {} device{hint}", host.id().name(), self.direction)
    }

    fn find(&self, host: &Host, wanted: &str) -> Result<Device> {
        let mut devices = numbered(host)?;
        devices.retain(|(_, device)| self.direction.is_offered_by(device));
        ensure!(!devices.is_empty(), self.none(host));
        let list = |devices: &[(usize, Device)]| {
            let names =
                devices.iter().map(|(number, device)| format!("{number} {}", label(device)));
            names.collect::<Vec<_>>().join("; ")
        };
        let (flag, direction) = (self.device_flag, self.direction);
        match &matching(&devices, wanted)[..] {
            [(_, device)] => Ok(device.clone()),
            [] => bail!("no {direction} matches \"{wanted}\"; {flag} takes: {}", list(&devices)),
            several => bail!("\"{wanted}\" fits several; give {flag} one of: {}", list(several)),
        }
    }

    fn configure(&self, host: HostId, device: &Device) -> Result<(StreamConfig, SampleFormat)> {
        let (usual, mut ranges) = self.direction.configs(device)?;
        ranges.retain(|range| !range.sample_format().is_dsd());
        let sample_rate = self.sample_rate.unwrap_or_else(|| {
            Some(usual.sample_rate()).filter(|rate| SAMPLE_RATES.contains(rate)).unwrap_or(48_000)
        });
        let offered = sample_rates(&ranges);
        ranges.retain(|range| range.contains_rate(sample_rate));
        let most = (ranges.iter().map(|range| range.channels()).max())
            .with_context(|| format!("it runs at {offered}, not {sample_rate} Hz"))?;
        let needed = self.channel.map_or(1, |channel| channel + 1);
        ensure!(needed <= most.into(), "it has {}, not {needed}", count(most.into(), "channel"));
        // An input is opened whole, so that the code can be found on any channel.
        let wanted = match (self.direction, self.channel) {
            (Direction::Input, None) => channels(host, self.direction, &usual, &ranges),
            _ => usual.channels(),
        };
        let range = (ranges.iter().filter(|range| usize::from(range.channels()) >= needed))
            .max_by(|a, b| {
                let miss = |range: &SupportedStreamConfigRange| range.channels().abs_diff(wanted);
                miss(b).cmp(&miss(a)).then_with(|| a.cmp_default_heuristics(b))
            })
            .context("it has no sample format for sound")?;
        let buffer_size = match (self.buffer, *range.buffer_size()) {
            (Some(size), SupportedBufferSize::Range { min, max }) if size < min || size > max => {
                let sizes = if min == max { format!("{min}") } else { format!("{min} to {max}") };
                bail!("its buffer holds {sizes} samples, not {size}")
            }
            (Some(size), _) => BufferSize::Fixed(size),
            (None, SupportedBufferSize::Range { min, max }) if host.name() == "ALSA" => {
                BufferSize::Fixed(ALSA_BUFFER.min(max).max(min))
            }
            (None, _) => BufferSize::Default,
        };
        let config = StreamConfig { channels: range.channels(), sample_rate, buffer_size };
        Ok((config, range.sample_format()))
    }
}

pub fn host_named(name: &str) -> Result<HostId> {
    name.trim().parse().map_err(|_| {
        let names: Vec<_> = cpal::ALL_HOSTS.iter().map(HostId::to_string).collect();
        anyhow!("this build has these hosts: {}", names.join(", "))
    })
}

pub fn open_host(id: Option<HostId>) -> Result<Host> {
    system::quieten();
    let Some(id) = id else { return Ok(cpal::default_host()) };
    cpal::host_from_id(id).with_context(|| format!("cannot reach {}", id.name()))
}

/// All of a host's devices, with the numbers that users know them by.
pub fn numbered(host: &Host) -> Result<Vec<(usize, Device)>> {
    Ok((1..).zip(host.devices().context("cannot list the devices")?).collect())
}

/// The device with this number or this whole name, or else those with it in their names.
pub fn matching(devices: &[(usize, Device)], wanted: &str) -> Vec<(usize, Device)> {
    let wanted = wanted.trim().to_lowercase();
    let all = |fits: &dyn Fn(usize, &Device) -> bool| {
        devices.iter().filter(|(number, device)| fits(*number, device)).cloned().collect::<Vec<_>>()
    };
    if let Ok(wanted) = wanted.parse::<usize>() {
        return all(&|number, _| number == wanted);
    }
    let exact = all(&|_, device| names(device).iter().any(|name| name.to_lowercase() == wanted));
    if exact.is_empty() {
        all(&|_, device| label(device).to_lowercase().contains(&wanted))
    } else {
        exact
    }
}

/// The name for people, then ALSA's own, which alone tells a card's many devices apart.
fn names(device: &Device) -> Vec<String> {
    let described = device.description().map(|description| description.name().to_owned());
    let id = device.id().ok().filter(|id| id.host().name() == "ALSA");
    let mut names = vec![described.unwrap_or_else(|_| "unnamed".into())];
    names.extend(id.map(|id| id.id().to_owned()));
    names.dedup();
    names
}

pub fn label(device: &Device) -> String {
    match &names(device)[..] {
        [name, id] => format!("{name} [{id}]"),
        names => names.concat(),
    }
}

/// How many channels a device really has. One made of software offers any number.
pub fn channels(
    host: HostId,
    direction: Direction,
    usual: &SupportedStreamConfig,
    ranges: &[SupportedStreamConfigRange],
) -> u16 {
    let offers = |channels: u16| ranges.iter().any(|range| range.channels() == channels);
    if system::is_jack(host) {
        system::jack_channels(direction).max(usual.channels())
    } else if (1..=32).all(offers) {
        usual.channels()
    } else {
        ranges.iter().map(|range| range.channels()).max().unwrap_or(0)
    }
}

/// `44100, 48000 Hz` or `8000 to 192000 Hz`.
pub fn sample_rates(ranges: &[SupportedStreamConfigRange]) -> String {
    let within = |rate: u32| rate.clamp(*SAMPLE_RATES.start(), *SAMPLE_RATES.end());
    let spans = ranges.iter().map(|r| (within(r.min_sample_rate()), within(r.max_sample_rate())));
    let spans =
        spans.collect::<std::collections::BTreeSet<_>>().into_iter().map(|(least, most)| {
            if least == most { least.to_string() } else { format!("{least} to {most}") }
        });
    spans.collect::<Vec<_>>().join(", ") + " Hz"
}
