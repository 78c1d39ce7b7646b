//! The records of `convert`, `inspect` and `read`, as they were written or as a user edited them.

use anyhow::{Context, Result, bail, ensure};
use biphase::carrier::Field;
use biphase::{Flags, Rate, Standard, UserBits, UserFormat, Word};
use serde_json::Value;

use super::words::signals;
use crate::video::rate::VideoRate;
use crate::video::record::{Detection, Meaning, Place, Signal};

/// Reads a file's lines in order.
#[derive(Default)]
pub(super) struct JsonlReader {
    last: Option<LastFrame>,
}

/// The records of `read` have positions in samples, but no sample rate, so words measure the time.
struct LastFrame {
    start: f64,
    words_before: f64,
    /// The samples from one word to the next, once there have been two.
    period: Option<f64>,
}

impl JsonlReader {
    /// `None` if the line is no record.
    pub(super) fn detections(&mut self, line: &str, place: Place) -> Option<Vec<Detection>> {
        let damaged = |why: String| {
            line.contains("\"rate\"").then(|| vec![Detection::new(place, Signal::Damage(why))])
        };
        let record: Value = match serde_json::from_str(line) {
            Ok(record) => record,
            Err(error) => {
                return damaged(format!("the JSON is broken at column {}", error.column()));
            }
        };
        let rate = record["rate"]
            .as_str()
            .map(String::from)
            .or(record["rate"].as_f64().map(|it| it.to_string()));
        let rate: Option<VideoRate> = rate.and_then(|rate| rate.parse().ok());
        let damage = |error: anyhow::Error| Signal::Damage(format!("{error:#}"));
        let Some(words) = record.get("words") else {
            if record.get("timecode").is_none() {
                return damaged("the record has no \"timecode\"".into());
            }
            let signal = ltc_word(&record, rate).map_or_else(damage, Signal::Ltc);
            let stream = record["file"]
                .as_str()
                .map(|file| format!("{file}, channel {}", record["channel"]).into());
            let seconds = rate
                .and_then(|rate| Some(self.words_before(&record)? / rate.ltc().word_rate().fps()));
            return Some(vec![Detection {
                stream,
                seconds,
                rate,
                ..Detection::new(place, signal)
            }]);
        };
        let Some(words) = words.as_str() else { return Some(Vec::new()) };
        let detection = |signal: Signal| {
            let (signal, edit) = match edit(&record, &signal, rate) {
                Ok(edit) => (signal, edit),
                Err(error) => (damage(error), None),
            };
            Detection {
                stream: record["stream"].as_str().map(Into::into),
                seconds: record["seconds"].as_f64(),
                rate,
                line: record["line"].as_u64().and_then(|line| line.try_into().ok()),
                field: record["field"].as_u64().map(|field| Field::from_mark(field == 2)),
                edit,
                ..Detection::new(place, signal)
            }
        };
        Some(signals(words)?.into_iter().map(detection).collect())
    }

    /// How many words lie between the first frame of `read` and this one.
    fn words_before(&mut self, record: &Value) -> Option<f64> {
        let (start, end) = (record["start"].as_f64()?, record["end"].as_f64()?);
        let mut next = LastFrame { start, words_before: 0.0, period: None };
        if let Some(last) = &self.last {
            // A block is shorter than its frame, so only the distance between blocks tells.
            let distance = start - last.start;
            let period = if record["code"] == "block" {
                last.period.unwrap_or(distance)
            } else {
                end - start
            };
            let words = (distance / period).round().max(1.0);
            next.words_before = last.words_before + words;
            next.period = Some(distance / words);
        }
        Some(self.last.insert(next).words_before)
    }
}

fn ltc_word(record: &Value, rate: Option<VideoRate>) -> Result<Word> {
    let rate = rate.context("a record with no words needs a rate, such as \"rate\":\"25\"")?;
    with_columns(Word::default(), record, rate)
}

/// The word that the record's columns spell, where that is not the one in its `words`.
fn edit(record: &Value, signal: &Signal, rate: Option<VideoRate>) -> Result<Option<Word>> {
    let (Some(word), Some(rate)) = (Meaning::of_signal(signal).word, rate) else { return Ok(None) };
    // These records give a pair of frames its word's own label.
    let rate = if rate.high().is_some() { rate } else { VideoRate::Usual(rate.ltc().word_rate()) };
    Ok(Some(with_columns(word, record, rate)?).filter(|edited| *edited != word))
}

/// `word` with the record's address, user bits and flags. Bits that they do not name are kept.
fn with_columns(mut word: Word, record: &Value, rate: VideoRate) -> Result<Word> {
    if let Some(label) = record["timecode"].as_str() {
        let (address, _) = rate.parse_label(label).with_context(|| format!("timecode {label}"))?;
        ensure!(
            address.rate().is_drop_frame() || !label.contains(';'),
            "timecode {label} is written as drop-frame, but its rate is {rate}; change one of them"
        );
        let counts_alike = address.rate().nominal() != 30
            || address.rate().is_drop_frame() == word.drop_frame_flag();
        if word.timecode(address.rate()) != Some(address) || !counts_alike {
            word = word.with_timecode(address);
        }
    }
    if let Some(bits) = record["user_bits"].as_str() {
        let parsed = bits.parse::<UserBits>().with_context(|| format!("user_bits {bits}"))?;
        word = word.with_user_bits(parsed);
    }
    let Some(names) = record["flags"].as_array() else { return Ok(word) };
    let (flags, rate): (Flags, Rate) = (flags(names, record["code"] == "block")?, rate.ltc());
    Ok(match word.flags(rate, Standard::Tv) == flags {
        true => word,
        false => (word.with_flags(flags, rate, Standard::Tv)).with_mark(
            word.mark(rate, Standard::Tv),
            rate,
            Standard::Tv,
        ),
    })
}

fn flags(names: &[Value], is_block: bool) -> Result<Flags> {
    let mut flags = Flags::default();
    for name in names {
        match name.as_str().unwrap_or_default() {
            // The rate says how the address counts.
            "drop" => {}
            "color" => flags.color_frame = true,
            "clock" => flags.clock_time = true,
            "characters" => flags.user_format = UserFormat::Characters,
            "date" => flags.user_format = UserFormat::Date,
            "indexed" => flags.user_format = UserFormat::Indexed,
            "page-line" => flags.user_format = UserFormat::PageLine,
            // RP 136 leaves the flags of page-line unassigned.
            "reserved" if is_block => flags.user_format = UserFormat::PageLine,
            "reserved" => flags.user_format = UserFormat::Reserved,
            _ => bail!("{name} is no flag; they are color, clock, characters, date and page-line"),
        }
    }
    Ok(flags)
}
