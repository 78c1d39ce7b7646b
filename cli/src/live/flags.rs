//! The flags that the live commands share.

use anyhow::{Context, Result, ensure};
use biphase::Rate;
use clap::Args;
use cpal::HostId;

use super::device::{self, Direction, Request};
use crate::flags::{Length, value};

// Which sound card, and how it is opened.
#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Sound card")]
pub struct DeviceFlags {
    /// The sound system, as `biphase devices` names it [default: the system's own]
    #[arg(long, value_parser = device::host_named)]
    pub host: Option<HostId>,
    /// A number from `biphase devices`, or part of a name [default: the host's own]
    #[arg(long)]
    pub device: Option<String>,
    /// The channel, from 1 [default: found on an input; 1 on an output]
    #[arg(long, value_name = "N", value_parser = value::channel)]
    pub channel: Option<usize>,
    /// In hertz [default: the device's own]
    #[arg(long, value_name = "HZ", value_parser = value::sample_rate)]
    pub sample_rate: Option<u32>,
    /// The size of the device's buffer
    #[arg(long, value_name = "SAMPLES", value_parser = clap::value_parser!(u32).range(16..=16_384))]
    pub buffer: Option<u32>,
    /// Delay that the driver does not report, in samples or as `1.5ms`; it may be negative
    #[arg(long, value_name = "TIME", default_value = "0")]
    #[arg(allow_hyphen_values = true, value_parser = latency)]
    pub latency: Latency,
    /// Stop after this long: 90, 90s, 10m, 1h30m, 250f or a time code
    #[arg(long, value_name = "LENGTH", allow_hyphen_values = true)]
    pub duration: Option<Length>,
}

impl DeviceFlags {
    pub fn request(&self, direction: Direction) -> Request {
        Request {
            direction,
            host: self.host,
            device: self.device.clone(),
            device_flag: "--device",
            channel: self.channel,
            sample_rate: self.sample_rate,
            buffer: self.buffer,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Latency {
    Samples(f64),
    Milliseconds(f64),
}

impl Latency {
    pub fn seconds(self, sample_rate: u32) -> f64 {
        match self {
            Self::Samples(samples) => samples / f64::from(sample_rate),
            Self::Milliseconds(milliseconds) => milliseconds / 1000.0,
        }
    }
}

fn latency(text: &str) -> Result<Latency> {
    let latency = (value::quantity(text, &["samples", "sample", "smp"]).map(Latency::Samples))
        .or_else(|| value::quantity(text, &["ms"]).map(Latency::Milliseconds))
        .context("write a number of samples, such as 64, or of milliseconds, such as 1.5ms")?;
    ensure!(latency.seconds(48_000).abs() <= 2.0, "the most is 96000 samples or 2000ms");
    Ok(latency)
}

/// How long a clock runs on without code; `None` is for ever.
#[derive(Clone, Debug)]
pub struct Freewheel(Option<Length>);

impl Freewheel {
    pub fn parse(text: &str) -> Result<Self> {
        let endless = ["forever", "inf", "infinite"].contains(&&*text.trim().to_lowercase());
        Ok(Self(if endless { None } else { Some(text.parse()?) }))
    }

    pub fn seconds(&self, rate: Rate) -> Result<f64> {
        self.0.as_ref().map_or(Ok(f64::INFINITY), |length| length.seconds(rate))
    }
}

/// A length with a sign.
#[derive(Clone, Debug)]
pub struct Offset {
    sign: i64,
    length: Length,
}

impl Offset {
    pub fn parse(text: &str) -> Result<Self> {
        let text = text.trim();
        let (sign, rest) = match text.strip_prefix(['-', '−', '–']) {
            Some(rest) => (-1, rest),
            None => (1, text.trim_start_matches('+')),
        };
        // Elsewhere a bare number is seconds, but here it would as often be meant as frames.
        ensure!(
            value::quantity(rest, &[]).is_none_or(|number| number == 0.0),
            "say whether that is frames or seconds: {text}f or {text}s"
        );
        Ok(Self { sign, length: rest.parse()? })
    }

    pub fn frames(&self, rate: Rate) -> Result<i64> {
        let frames = self.length.frames(rate).context("--offset")?;
        Ok(self.sign * (frames % u64::from(rate.frames_per_day())) as i64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn takes_values_as_people_type_them() {
        assert_eq!(latency("−64 samples").unwrap(), Latency::Samples(-64.0));
        assert_eq!(latency("1,5 MS").unwrap(), Latency::Milliseconds(1.5));
        assert!(latency("3s").is_err() && latency("9000ms").is_err());
        let frames = |text| Offset::parse(text).and_then(|offset| offset.frames(Rate::Fps25)).ok();
        assert_eq!(
            ["-2f", "+1s", "−01:00:00:00", "0", "2"].map(frames),
            [Some(-2), Some(25), Some(-90_000), Some(0), None]
        );
        let freewheel = Freewheel::parse("Forever").unwrap();
        assert_eq!(freewheel.seconds(Rate::Fps25).unwrap(), f64::INFINITY);
    }
}
