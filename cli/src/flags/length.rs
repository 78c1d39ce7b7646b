//! `--duration`, and other lengths of time.

use std::str::FromStr;

use anyhow::{Context, Result, bail, ensure};
use biphase::{Rate, Timecode};

use super::value::{number, plain};

/// A week: far past any recording, and small enough for exact arithmetic.
const LONGEST_SECONDS: f64 = 7.0 * 86_400.0;
const FORMS: &str = "write a length as 90, 90s, 10m, 1h30m, 250f or HH:MM:SS:FF";

/// A length of time as typed: `90`, `90s`, `10m`, `1h30m`, `250f` or a time code. It may be zero.
#[derive(Clone, Debug, PartialEq)]
pub enum Length {
    /// Seconds by the clock, and frames on top of them.
    Measured { seconds: f64, frames: u64 },
    /// As many frames as lie before this label.
    Label(String),
}

impl Length {
    /// The length in seconds, with frames counted at `rate`.
    pub fn seconds(&self, rate: Rate) -> Result<f64> {
        let (seconds, frames) = self.parts(rate)?;
        Ok(seconds + frames as f64 / rate.fps())
    }

    /// The frames that begin within the length.
    pub fn frames(&self, rate: Rate) -> Result<u64> {
        let (seconds, frames) = self.parts(rate)?;
        Ok((seconds * rate.fps() - 1e-6).ceil() as u64 + frames)
    }

    /// The samples that fill the length. A count of frames is rounded up, to hold the last whole.
    pub fn samples(&self, rate: Rate, sample_rate: u32) -> Result<u64> {
        let (seconds, frames) = self.parts(rate)?;
        let (numerator, denominator) = rate.ratio();
        let ticks = frames * u64::from(sample_rate) * u64::from(denominator);
        Ok((seconds * f64::from(sample_rate)).round() as u64 + ticks.div_ceil(numerator.into()))
    }

    fn parts(&self, rate: Rate) -> Result<(f64, u64)> {
        let (seconds, frames) = match self {
            Self::Measured { seconds, frames } => (*seconds, *frames),
            Self::Label(text) => {
                (0.0, frames_before(text, rate).with_context(|| format!("the length {text}"))?)
            }
        };
        let within_limit = seconds + frames as f64 / rate.fps() <= LONGEST_SECONDS;
        ensure!(within_limit, "a length can be 168 hours at most");
        Ok((seconds, frames))
    }
}

/// Unlike an address, a length may have 24 hours or more.
fn frames_before(label: &str, rate: Rate) -> Result<u64> {
    let (hours, rest) = label.split_once([':', ';', '.']).context(FORMS)?;
    let hours: u32 = hours.trim().parse().ok().context(FORMS)?;
    let within_hour = Timecode::parse(&format!("00:{rest}"), rate)?;
    Ok(u64::from(hours) * u64::from(rate.frames_per_day() / 24) + u64::from(within_hour.count()))
}

impl FromStr for Length {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = plain(text);
        match (text.matches([':', ';']).count(), text.matches('.').count()) {
            (0, 3) | (2.., _) => return Ok(Self::Label(text)),
            (1, _) => bail!("this could be minutes or hours; write 1m30s, 1h30m or HH:MM:SS:FF"),
            _ => {}
        }
        if let Some(seconds) = number(&text) {
            ensure!(seconds >= 0.0, "a length cannot be negative");
            return Ok(Self::Measured { seconds, frames: 0 });
        }
        let (mut seconds, mut frames, mut rest) = (0.0, 0_u64, text.as_str());
        loop {
            let (amount, tail) = rest.split_at(rest.find(char::is_alphabetic).context(FORMS)?);
            let letters = tail.find(|c: char| !c.is_alphabetic()).unwrap_or(tail.len());
            let amount = number(amount).filter(|amount| *amount >= 0.0).context(FORMS)?;
            match &tail[..letters] {
                "h" | "hr" | "hrs" | "hour" | "hours" => seconds += amount * 3600.0,
                "m" | "min" | "mins" | "minute" | "minutes" => seconds += amount * 60.0,
                "s" | "sec" | "secs" | "second" | "seconds" => seconds += amount,
                "ms" => seconds += amount / 1000.0,
                "f" | "fr" | "frame" | "frames" if amount.fract() == 0.0 => {
                    frames = frames.saturating_add(amount as u64);
                }
                _ => bail!(FORMS),
            }
            rest = &tail[letters..];
            if rest.is_empty() {
                return Ok(Self::Measured { seconds, frames });
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn samples(text: &str, rate: Rate) -> Result<u64> {
        text.parse::<Length>()?.samples(rate, 48_000)
    }

    #[test]
    fn every_spelling_of_ninety_seconds_agrees() {
        let spellings = [
            "90",
            "90s",
            " 90 Sec ",
            "1.5m",
            "1,5 min",
            "1m30s",
            "2250f",
            "0:01:30",
            "00.01.30.00",
        ];
        for text in spellings {
            assert_eq!(samples(text, Rate::Fps25).unwrap(), 90 * 48_000, "{text}");
        }
    }

    #[test]
    fn labels_count_frames_past_a_day() {
        assert_eq!(samples("24:00:00:00", Rate::Fps25).unwrap(), 86_400 * 48_000);
        let hour: Length = "01:00:00;00".parse().unwrap();
        assert_eq!(hour.frames(Rate::Fps29_97Drop).unwrap(), 107_892);
        assert_eq!(samples("1f", Rate::Fps29_97).unwrap(), 1602);
    }

    #[test]
    fn nonsense_is_refused() {
        for text in ["", "1:30", "-5", "1h30", "ten", "nan", "inf", "1.5f", "169h", "1e30", "9x"] {
            assert!(samples(text, Rate::Fps25).is_err(), "{text}");
        }
    }
}
