//! What the host shows, automates and saves. Sessions rely on every `id`: never change one.

use std::sync::Arc;
use std::sync::atomic::{AtomicU16, AtomicU32};

use biphase::{Code, Rate, Timecode, UserBits};
use nice_plug::prelude::*;

/// Saved with the parameters. Raise it when a saved value changes its meaning, and convert the
/// older formats in `state::repair`.
pub const FORMAT: u32 = 1;
/// The editor's sizes, in percent.
pub const ZOOMS: [u16; 6] = [75, 100, 125, 150, 175, 200];
pub const USUAL_ZOOM: u16 = 100;
/// The longest trim either way, in samples: 200 ms at 48 kHz.
pub const MOST_TRIM: i32 = 9600;
/// The lowest level and the foot of the meter, in dBFS.
pub const LEAST_LEVEL: f32 = -60.0;
/// The lowest threshold, in dBFS, which stands for none.
const NO_THRESHOLD: f32 = -100.0;

#[derive(Clone, Copy, Debug, PartialEq, Enum)]
pub enum Mode {
    #[id = "generate"]
    Generate,
    #[id = "read"]
    Read,
    #[id = "regenerate"]
    Regenerate,
}

/// What generated code counts from.
#[derive(Clone, Copy, Debug, PartialEq, Enum)]
pub enum Source {
    #[id = "timeline"]
    Timeline,
    #[id = "free-run"]
    #[name = "Free-run"]
    FreeRun,
    #[id = "time-of-day"]
    #[name = "Time of day"]
    TimeOfDay,
}

#[derive(Clone, Copy, Debug, PartialEq, Enum)]
pub enum CodeChoice {
    #[id = "ltc"]
    #[name = "LTC"]
    Ltc,
    #[id = "block"]
    #[name = "Type B"]
    Block,
}

/// What the user bits hold.
#[derive(Clone, Copy, Debug, PartialEq, Enum)]
pub enum UserData {
    #[id = "hex"]
    Hex,
    #[id = "date"]
    #[name = "Today's date"]
    Date,
}

/// Which outputs carry code.
#[derive(Clone, Copy, Debug, PartialEq, Enum)]
pub enum Outputs {
    #[id = "all"]
    All,
    #[id = "left"]
    Left,
    #[id = "right"]
    Right,
}

/// Which input is read.
#[derive(Clone, Copy, Debug, PartialEq, Enum)]
pub enum Input {
    #[id = "auto"]
    Auto,
    #[id = "left"]
    Left,
    #[id = "right"]
    Right,
}

/// What a stopped transport gives.
#[derive(Clone, Copy, Debug, PartialEq, Enum)]
pub enum Stopped {
    #[id = "silence"]
    Silence,
    #[id = "hold"]
    #[name = "Held frame"]
    Hold,
}

/// One of the core's rates, saved under its printed name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RateChoice(pub Rate);

impl Enum for RateChoice {
    fn variants() -> &'static [&'static str] {
        &[
            "23.976", "24", "25", "29.97", "29.97df", "30", "30df", "47.95", "48", "50", "59.94",
            "59.94df", "60", "60df",
        ]
    }

    fn ids() -> Option<&'static [&'static str]> {
        Some(Self::variants())
    }

    fn to_index(self) -> usize {
        Rate::ALL.iter().position(|&rate| rate == self.0).unwrap_or_default()
    }

    fn from_index(index: usize) -> Self {
        Self(Rate::ALL.get(index).copied().unwrap_or_default())
    }
}

/// The start time and the user bits are split up so that a host's plain sliders can set them.
#[derive(Params)]
pub struct Parameters {
    #[id = "mode"]
    pub mode: EnumParam<Mode>,
    #[id = "rate"]
    pub rate: EnumParam<RateChoice>,
    #[id = "start-hours"]
    pub hours: IntParam,
    #[id = "start-minutes"]
    pub minutes: IntParam,
    #[id = "start-seconds"]
    pub seconds: IntParam,
    #[id = "start-frames"]
    pub frames: IntParam,
    #[id = "trim"]
    pub trim: IntParam,
    #[id = "level"]
    pub level: FloatParam,
    #[id = "source"]
    pub source: EnumParam<Source>,
    #[id = "stopped"]
    pub stopped: EnumParam<Stopped>,
    #[id = "code"]
    pub code: EnumParam<CodeChoice>,
    #[id = "outputs"]
    pub outputs: EnumParam<Outputs>,
    #[id = "user-data"]
    pub user_data: EnumParam<UserData>,
    #[id = "user-bits-87"]
    pub groups_87: IntParam,
    #[id = "user-bits-65"]
    pub groups_65: IntParam,
    #[id = "user-bits-43"]
    pub groups_43: IntParam,
    #[id = "user-bits-21"]
    pub groups_21: IntParam,
    #[id = "input"]
    pub input: EnumParam<Input>,
    #[id = "pass-input"]
    pub pass_input: BoolParam,
    #[id = "freewheel"]
    pub freewheel: FloatParam,
    #[id = "threshold"]
    pub threshold: FloatParam,
    #[id = "mtc"]
    pub mtc: BoolParam,
    #[id = "bypass"]
    pub bypass: BoolParam,

    #[persist = "format"]
    format: AtomicU32,
    /// The editor's size in percent.
    #[persist = "zoom"]
    pub zoom: AtomicU16,
}

impl Default for Parameters {
    fn default() -> Self {
        let field =
            |name, default, max| IntParam::new(name, default, IntRange::Linear { min: 0, max });
        let hex_pair = |name| {
            field(name, 0, 0xFF)
                .with_value_to_string(Arc::new(|pair| format!("{pair:02X}")))
                .with_string_to_value(Arc::new(|text| {
                    u8::try_from(text.parse::<UserBits>().ok()?.bits()).ok().map(i32::from)
                }))
        };
        let tenths = |name, default, range, unit| {
            FloatParam::new(name, default, range)
                .with_unit(unit)
                .with_step_size(0.1)
                .with_string_to_value(Arc::new(|text| Some(parse_number(text)? as f32)))
        };
        let levels = FloatRange::Linear { min: LEAST_LEVEL, max: 0.0 };
        let waits = FloatRange::Skewed { min: 0.2, max: 60.0, factor: 0.4 };
        Self {
            mode: EnumParam::new("Mode", Mode::Generate),
            rate: EnumParam::new("Rate", RateChoice(Rate::Fps25)),
            hours: field("Start hours", 1, 23),
            minutes: field("Start minutes", 0, 59),
            seconds: field("Start seconds", 0, 59),
            frames: field("Start frames", 0, 59),
            trim: IntParam::new("Trim", 0, IntRange::Linear { min: -MOST_TRIM, max: MOST_TRIM })
                .with_unit(" samples")
                .with_string_to_value(Arc::new(|text| Some(parse_number(text)?.round() as i32))),
            level: tenths("Level", -18.0, levels, " dBFS"),
            source: EnumParam::new("Source", Source::Timeline),
            stopped: EnumParam::new("When stopped", Stopped::Silence),
            code: EnumParam::new("Code", CodeChoice::Ltc),
            outputs: EnumParam::new("Code outputs", Outputs::All),
            user_data: EnumParam::new("User bits", UserData::Hex),
            groups_87: hex_pair("User bits 8-7"),
            groups_65: hex_pair("User bits 6-5"),
            groups_43: hex_pair("User bits 4-3"),
            groups_21: hex_pair("User bits 2-1"),
            input: EnumParam::new("Input", Input::Auto),
            pass_input: BoolParam::new("Pass input", false),
            freewheel: tenths("Freewheel", 2.0, waits, " s"),
            threshold: threshold(),
            mtc: BoolParam::new("MIDI time code", false),
            bypass: BoolParam::new("Bypass", false).make_bypass(),
            format: FORMAT.into(),
            zoom: USUAL_ZOOM.into(),
        }
    }
}

fn threshold() -> FloatParam {
    let text = |dbfs| if dbfs > NO_THRESHOLD { format!("{dbfs:.0} dBFS") } else { "Auto".into() };
    let value = |text: &str| match text.trim().eq_ignore_ascii_case("auto") {
        true => Some(NO_THRESHOLD),
        false => parse_number(text).map(|dbfs| dbfs as f32),
    };
    FloatParam::new("Threshold", NO_THRESHOLD, FloatRange::Linear { min: NO_THRESHOLD, max: 0.0 })
        .with_step_size(1.0)
        .with_value_to_string(Arc::new(text))
        .with_string_to_value(Arc::new(value))
}

impl Parameters {
    pub fn start_fields(&self) -> [&IntParam; 4] {
        [&self.hours, &self.minutes, &self.seconds, &self.frames]
    }

    /// The highest byte first.
    pub fn user_bytes(&self) -> [&IntParam; 4] {
        [&self.groups_87, &self.groups_65, &self.groups_43, &self.groups_21]
    }

    pub fn controls(&self) -> Controls {
        let start = self.start_fields().map(|field| field.value() as u32);
        let user_bytes = self.user_bytes().map(|byte| byte.value() as u8);
        let threshold = self.threshold.value();
        Controls {
            mode: self.mode.value(),
            start: nearest_label(start, self.rate.value().0),
            trim: self.trim.value().into(),
            level_dbfs: self.level.value(),
            source: self.source.value(),
            stopped: self.stopped.value(),
            code: match self.code.value() {
                CodeChoice::Ltc => Code::Ltc,
                CodeChoice::Block => Code::Block,
            },
            outputs: self.outputs.value(),
            user_data: self.user_data.value(),
            user_bits: UserBits::new(u32::from_be_bytes(user_bytes)),
            input: self.input.value(),
            pass_input: self.pass_input.value(),
            freewheel_seconds: self.freewheel.value().into(),
            threshold_dbfs: (threshold > NO_THRESHOLD).then_some(threshold.into()),
            mtc: self.mtc.value(),
            bypass: self.bypass.value(),
        }
    }
}

/// The parameters' values for one block, in the core's types.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Controls {
    pub mode: Mode,
    /// The label of the timeline's zero, and so the rate.
    pub start: Timecode,
    /// In samples; positive is later.
    pub trim: i64,
    pub level_dbfs: f32,
    pub source: Source,
    pub stopped: Stopped,
    pub code: Code,
    pub outputs: Outputs,
    pub user_data: UserData,
    pub user_bits: UserBits,
    pub input: Input,
    pub pass_input: bool,
    pub freewheel_seconds: f64,
    /// `None` ignores only code that is far weaker than that which was followed.
    pub threshold_dbfs: Option<f64>,
    pub mtc: bool,
    pub bypass: bool,
}

/// The label with these fields. Too many frames give the second's last, and a label that
/// drop-frame counting skips gives the next.
pub fn nearest_label([hours, minutes, seconds, frames]: [u32; 4], rate: Rate) -> Timecode {
    (frames.min(rate.nominal() - 1)..rate.nominal())
        .find_map(|frames| Timecode::new(hours, minutes, seconds, frames, rate).ok())
        .unwrap_or(Timecode::from_count(0, rate))
}

/// Reads a number as people type it: with a unit, a decimal comma or a typeset minus.
pub fn parse_number(text: &str) -> Option<f64> {
    let text = text.replace(['−', '–'], "-").replace(char::is_whitespace, "");
    let number = text.trim_end_matches(char::is_alphabetic);
    // Nothing here is set in thousandths, so a comma before three digits groups thousands.
    let groups = number.rsplit_once(',').is_some_and(|(_, digits)| digits.len() == 3);
    let number = number.replace(',', if groups { "" } else { "." });
    number.parse().ok().filter(|value: &f64| value.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_rate_choice_is_the_rate_that_it_names() {
        assert_eq!(RateChoice::variants().len(), Rate::ALL.len());
        for (index, name) in RateChoice::variants().iter().enumerate() {
            assert_eq!(RateChoice::from_index(index).0.to_string(), *name);
        }
    }

    #[test]
    fn a_start_that_does_not_exist_moves_to_the_nearest() {
        assert_eq!(nearest_label([1, 0, 0, 59], Rate::Fps25).to_string(), "01:00:00:24");
        assert_eq!(nearest_label([1, 1, 0, 0], Rate::Fps29_97Drop).to_string(), "01:01:00;02");
        assert_eq!(nearest_label([1, 1, 0, 1], Rate::Fps59_94Drop).to_string(), "01:01:00;04");
    }

    #[test]
    fn numbers_are_read_as_typed() {
        for (text, value) in [("−12,5 dB", -12.5), ("+1,024 samples", 1024.0), (" 2s ", 2.0)] {
            assert_eq!(parse_number(text), Some(value), "{text}");
        }
        for text in ["", "loud", "NaN", "inf", "1e999", "1.2.3"] {
            assert_eq!(parse_number(text), None, "{text}");
        }
    }
}
