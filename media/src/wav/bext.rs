//! The `bext` chunk of a broadcast WAV file.

use std::ops::Range;

use biphase::Rate;
use biphase::user_bits::Date;

use super::stamp::Stamp;
use crate::bytes::field;
use crate::time::{rate_of, ratio};

const DESCRIPTION: Range<usize> = 0..256;
const ORIGINATOR: Range<usize> = 256..288;
const DATE: Range<usize> = 320..330;
const TIME_REFERENCE: usize = 338;
const VERSION: usize = 346;
/// The fixed fields; the coding history follows them.
const FIXED_BYTES: usize = 602;
/// How recorders end the name of the frame rate in the description. Each maker puts its own
/// letter in front.
const RATE_KEYS: [&[u8]; 4] = [b"SPEED=", b"FRAMERATE=", b"FRAME_RATE=", b"FPS="];

/// Real samples from label 00:00:00:00 to the first sample.
pub fn time_reference(body: &[u8]) -> Option<u64> {
    field(body, TIME_REFERENCE).map(u64::from_le_bytes)
}

/// The frame rate that recorders note in the description: `sSPEED=023.976-ND`, `zSPEED=29.970D`.
pub fn rate(body: &[u8]) -> Option<Rate> {
    noted_rates(text(body, DESCRIPTION)?).next().map(|noted| noted.rate)
}

pub fn originator(body: &[u8]) -> Option<String> {
    let name = String::from_utf8_lossy(text(body, ORIGINATOR)?.trim_ascii());
    (!name.is_empty()).then(|| name.into())
}

/// The standard allows any mark between the year, the month and the day.
pub fn date(body: &[u8]) -> Option<Date> {
    let date = str::from_utf8(text(body, DATE)?).ok()?;
    let [year, month, day] = [0..4, 5..7, 8..10].map(|digits| date.get(digits)?.parse().ok());
    Date::new(year?, month?, day?).ok()
}

/// The chunk with a new time and rate and all else as it was, or a new chunk.
pub fn stamped(old: Option<&[u8]>, stamp: Stamp) -> Vec<u8> {
    let mut body = old.map_or_else(fresh, <[u8]>::to_vec);
    body.resize(body.len().max(FIXED_BYTES), 0);
    put(&mut body, TIME_REFERENCE, &stamp.time_reference.to_le_bytes());
    let old = text(&body, DESCRIPTION).unwrap_or_default().to_vec();
    let mut new = with_rate(&old, stamp.rate);
    if new.len() > DESCRIPTION.len() {
        // A full description loses the rate, which iXML states too, and none of its notes.
        new = replace_rates(&old, |_| String::new());
    }
    if new != old {
        new.resize(DESCRIPTION.len(), 0);
        put(&mut body, DESCRIPTION.start, &new);
    }
    body
}

/// A description in which each noted rate is `rate`, in the recorder's own style.
pub fn with_rate(description: &[u8], rate: Rate) -> Vec<u8> {
    replace_rates(description, |noted| noted.restated(rate))
}

/// A rate in a description, such as `023.976` and `-ND`.
struct NotedRate<'a> {
    place: Range<usize>,
    rate: Rate,
    number: &'a str,
    counting: &'a str,
}

fn noted_rates(description: &[u8]) -> impl Iterator<Item = NotedRate<'_>> {
    let follows_key = |at: &usize| RATE_KEYS.iter().any(|key| description[..*at].ends_with(key));
    (0..description.len()).filter(follows_key).filter_map(|start| {
        let rest = &description[start..];
        let digits = rest.iter().take_while(|c| c.is_ascii_digit() || **c == b'.').count();
        let mark = usize::from(matches!(rest.get(digits), Some(b'-' | b' ')));
        let word = rest[digits + mark..].split(|c| !c.is_ascii_alphabetic()).next()?;
        let states_counting = [&b"D"[..], b"DF", b"N", b"ND", b"NDF"].contains(&word);
        let end = if states_counting { digits + mark + word.len() } else { digits };
        let (number, counting) = str::from_utf8(&rest[..end]).ok()?.split_at(digits);
        let rate = rate_of(ratio(number)?, states_counting && word[0] == b'D')?;
        Some(NotedRate { place: start..start + end, rate, number, counting })
    })
}

fn replace_rates(description: &[u8], new: impl Fn(&NotedRate<'_>) -> String) -> Vec<u8> {
    let (mut text, mut done) = (Vec::new(), 0);
    for noted in noted_rates(description) {
        text.extend([&description[done..noted.place.start], new(&noted).as_bytes()].concat());
        done = noted.place.end;
    }
    [&text, &description[done..]].concat()
}

impl NotedRate<'_> {
    fn restated(&self, rate: Rate) -> String {
        let Self { number, counting, .. } = self;
        if rate == self.rate {
            return format!("{number}{counting}");
        }
        let (whole, decimals) = number.split_once('.').unwrap_or((number, ""));
        let decimals = if rate.ratio().1 == 1 { decimals.len() } else { 3 };
        let padding = "0".repeat(whole.len().saturating_sub(2));
        let word = counting.trim_start_matches(['-', ' ']);
        let mark = &counting[..counting.len() - word.len()];
        let word = match (rate.is_drop_frame(), word) {
            (true, "ND" | "D" | "N") if mark.is_empty() => "D",
            (true, _) => "DF",
            (false, "D" | "DF") => "ND",
            (false, kept) => kept,
        };
        format!("{padding}{:.decimals$}{mark}{word}", rate.fps())
    }
}

/// A field up to its first zero. Some recorders leave old memory after that.
fn text(body: &[u8], field: Range<usize>) -> Option<&[u8]> {
    body.get(field)?.split(|byte| *byte == 0).next()
}

fn fresh() -> Vec<u8> {
    let mut body = vec![0; FIXED_BYTES];
    put(&mut body, ORIGINATOR.start, b"Biphase");
    put(&mut body, VERSION, &1_u16.to_le_bytes());
    body
}

fn put(body: &mut [u8], offset: usize, value: &[u8]) {
    body[offset..][..value.len()].copy_from_slice(value);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn described(text: &str) -> Vec<u8> {
        let mut body = vec![0; FIXED_BYTES];
        put(&mut body, 0, text.as_bytes());
        body
    }

    #[test]
    fn recorders_descriptions_give_the_rate() {
        for (text, expected) in [
            ("sSPEED=023.976-ND\r\nsTAKE=3", Some(Rate::Fps23_976)),
            ("sSPEED=029.970-DF\r\n", Some(Rate::Fps29_97Drop)),
            ("zTAKE=1\r\nzSPEED=24.000ND", Some(Rate::Fps24)),
            ("SPEED=fast", None),
        ] {
            assert_eq!(rate(&described(text)), expected, "{text}");
        }
    }

    #[test]
    fn a_new_rate_is_noted_in_the_recorders_style() {
        let full = "x".repeat(246);
        for (old, rate, new) in [
            ("sSPEED=023.976-ND\r\nsTAKE=3", Rate::Fps25, "sSPEED=025.000-ND\r\nsTAKE=3"),
            ("sSPEED=025.000-ND\r\n", Rate::Fps29_97Drop, "sSPEED=029.970-DF\r\n"),
            ("zSPEED=24.000ND\r\n", Rate::Fps29_97Drop, "zSPEED=29.970D\r\n"),
            ("dFRAMERATE=29.97 DF\n", Rate::Fps25, "dFRAMERATE=25.00 ND\n"),
            ("NOTE=SPEED=fast", Rate::Fps25, "NOTE=SPEED=fast"),
            (&format!("{full}sSPEED=25\n"), Rate::Fps23_976, &format!("{full}sSPEED=\n")),
        ] {
            let body = stamped(Some(&described(old)), Stamp { time_reference: 0, rate });
            assert_eq!(body, described(new), "{old}");
        }
    }
}
