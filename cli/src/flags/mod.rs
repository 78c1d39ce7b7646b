//! The flags that several commands take, as groups to `#[command(flatten)]`.

mod date;
mod input;
mod length;
mod start;
pub mod value;

use std::path::PathBuf;

use anyhow::Result;
use biphase::user_bits::{Date, Zone};
use biphase::{Code, Flags, Rate, Standard, Timecode, UserBits, UserFormat, generate};
use clap::Args;

use crate::output::Output;
pub use date::dated;
pub use input::{CodeFlags, RawFlags};
pub use length::Length;
pub use start::{Start, time_of_day};

// Where the code starts, and how it counts.
#[derive(Args, Clone, Debug)]
pub struct TimeFlags {
    /// The first frame, or `now` for the time of day [default: 01:00:00:00]
    #[arg(long, value_name = "TC")]
    pub start: Option<Start>,
    /// 23.976, 24, 25, 29.97, 29.97df, 30 or 30df; in frame pairs, 47.95 to 60 [default: 25]
    #[arg(long)]
    pub rate: Option<Rate>,
}

impl TimeFlags {
    /// The first frame, at the rate that was asked for.
    pub fn first_frame(&self) -> Result<Timecode> {
        self.start.clone().unwrap_or_default().at(self.rate.unwrap_or_default())
    }
}

// What a word holds beside its address.
#[derive(Args, Clone, Debug)]
pub struct WordFlags {
    /// User bits as eight hex digits, BG8 first
    #[arg(long, value_name = "HEX8", group = "user_data")]
    pub user_bits: Option<UserBits>,
    /// User bits as up to four characters
    #[arg(long, value_name = "TEXT", group = "user_data", value_parser = UserBits::from_text)]
    pub user_text: Option<UserBits>,
    /// User bits as an ST 309 date, such as 2026-09-26 or `today`
    #[arg(long, value_name = "DATE", group = "user_data", value_parser = date::parse)]
    pub user_date: Option<Date>,
    /// The date's time zone, such as -7 or +05:30 [default: the system's]
    #[arg(long, requires = "user_date", allow_hyphen_values = true)]
    pub zone: Option<Zone>,
    /// Set the colour frame flag
    #[arg(long, alias = "colour-frame")]
    pub color_frame: bool,
    /// Set the flag that says that the address is clock time
    #[arg(long, conflicts_with = "user_text")]
    pub clock_time: bool,
    /// Whose flag positions apply: ST 12-1's or RP 136's [default: tv for LTC, film for blocks]
    #[arg(long, value_parser = value::standard())]
    pub standard: Option<Standard>,
}

impl WordFlags {
    /// The user bits, and the flags that declare them.
    pub fn contents(&self) -> Result<(UserBits, Flags)> {
        let mut flags = Flags::default();
        flags.color_frame = self.color_frame;
        flags.clock_time = self.clock_time;
        if let Some(date) = self.user_date {
            flags.user_format = UserFormat::Date;
            return Ok((date::with_zone(date, self.zone).to_user_bits(), flags));
        }
        if self.user_text.is_some() {
            flags.user_format = UserFormat::Characters;
        }
        Ok((self.user_text.or(self.user_bits).unwrap_or_default(), flags))
    }
}

// What the audio is like.
#[derive(Args, Clone, Debug)]
pub struct SignalFlags {
    /// The level of the wave's flat tops
    #[arg(long, value_name = "DBFS", default_value = "-18")]
    #[arg(allow_hyphen_values = true, value_parser = value::level)]
    pub level: f64,
    /// Continuous LTC, or one film block a frame
    #[arg(long, default_value = "ltc", value_parser = value::code())]
    pub code: Code,
    /// The time from 10 % to 90 % of an edge, in microseconds
    #[arg(long, value_name = "US", default_value = "40", value_parser = value::microseconds)]
    pub rise_time: f64,
    /// The share of its frame that a block fills, from 0.1 to 0.9
    #[arg(long, value_name = "SHARE", default_value = "0.9", value_parser = value::share)]
    pub block_length: f64,
}

impl SignalFlags {
    /// The settings at play speed, with no user bits or flags.
    pub fn settings(&self, start: Timecode, sample_rate: u32) -> generate::Settings {
        let mut settings = generate::Settings::default();
        settings.start = start;
        settings.sample_rate = sample_rate;
        settings.code = self.code;
        settings.level_dbfs = self.level;
        settings.rise_time_us = self.rise_time;
        settings.block_length = self.block_length;
        settings
    }
}

// All that a generator is told, but for its sample rate and speed.
#[derive(Args, Clone, Debug)]
pub struct GeneratorFlags {
    #[command(flatten)]
    pub time: TimeFlags,
    #[command(flatten)]
    pub word: WordFlags,
    #[command(flatten)]
    pub signal: SignalFlags,
}

impl GeneratorFlags {
    /// The settings at play speed. `Generator::new` checks their ranges.
    pub fn settings(&self, sample_rate: u32) -> Result<generate::Settings> {
        let mut settings = self.signal.settings(self.time.first_frame()?, sample_rate);
        (settings.user_bits, settings.flags) = self.word.contents()?;
        settings.standard = self.word.standard;
        Ok(settings)
    }
}

// For data that goes to standard output unless a file is named.
#[derive(Args, Clone, Debug)]
pub struct OutputFlags {
    /// Write to this file and not to standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Replace the output if it exists
    #[arg(long)]
    pub force: bool,
}

impl OutputFlags {
    /// Starts the output.
    pub fn create(&self) -> Result<Output> {
        match &self.output {
            Some(path) => Output::create(path, self.force),
            None => Ok(Output::stdout()),
        }
    }
}
