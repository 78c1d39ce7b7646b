//! The time and rate in an `iXML` chunk.
//!
//! Recorders write bare ampersands, legacy code pages and trailing zeros, which an XML parser
//! refuses. So elements are found in the bytes, and all around them stays as it was.

use std::ops::Range;

use biphase::{Rate, SAMPLE_RATES};

use super::Stamp;
use crate::media::{rate_of, ratio};

const EMPTY: &[u8] = b"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
    <BWFXML>\n<IXML_VERSION>1.61</IXML_VERSION>\n</BWFXML>\n";
const HIGH: &str = "TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI";
const LOW: &str = "TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO";

pub fn rate(xml: &[u8]) -> Option<Rate> {
    let fps = ["TIMECODE_RATE", "MASTER_SPEED"].iter().find_map(|name| ratio(speed(xml, name)?))?;
    rate_of(fps, speed(xml, "TIMECODE_FLAG").is_some_and(|flag| flag.eq_ignore_ascii_case("DF")))
}

/// Real samples from label 00:00:00:00 to the first sample.
pub fn timestamp(xml: &[u8]) -> Option<u64> {
    let half = |name| speed(xml, name)?.parse::<u32>().ok().map(u64::from);
    Some(half(HIGH).unwrap_or(0) << 32 | half(LOW)?)
}

/// The sample rate that the timestamp counts at, which differs from the file's after a pull-up.
pub fn timestamp_rate(xml: &[u8]) -> Option<u32> {
    speed(xml, "TIMESTAMP_SAMPLE_RATE")?.parse().ok().filter(|rate| SAMPLE_RATES.contains(rate))
}

/// The chunk with a new time and rate, or a new chunk. `None` if the old one is not iXML.
pub fn stamped(old: Option<&[u8]>, stamp: Stamp, sample_rate: u32) -> Option<Vec<u8>> {
    let is_blank = |xml: &[u8]| xml.iter().all(|byte| *byte == 0 || byte.is_ascii_whitespace());
    let mut xml = old.filter(|xml| !is_blank(xml)).unwrap_or(EMPTY).to_vec();
    let (frames, seconds) = stamp.rate.ratio();
    let (high, low) = (stamp.time_reference >> 32, stamp.time_reference & 0xFFFF_FFFF);
    for (name, value) in [
        ("TIMECODE_RATE", format!("{frames}/{seconds}")),
        ("TIMECODE_FLAG", if stamp.rate.is_drop_frame() { "DF" } else { "NDF" }.into()),
        ("TIMESTAMP_SAMPLE_RATE", sample_rate.to_string()),
        (HIGH, high.to_string()),
        (LOW, low.to_string()),
    ] {
        let root = content(&xml, 0..xml.len(), "BWFXML")?;
        let speed = content_or_new(&mut xml, root, "SPEED");
        let place = content_or_new(&mut xml, speed, name);
        xml.splice(place, value.bytes());
    }
    // Some programs keep a copy of bext here, and believe it.
    for (name, value) in [("BWF_TIME_REFERENCE_HIGH", high), ("BWF_TIME_REFERENCE_LOW", low)] {
        if let Some(place) = content(&xml, 0..xml.len(), name) {
            xml.splice(place, value.to_string().bytes());
        }
    }
    // Some readers forget the pad byte after a chunk of odd size.
    if xml.len() % 2 == 1 {
        xml.push(if xml.ends_with(&[0]) { 0 } else { b' ' });
    }
    Some(xml)
}

/// The text of a child of `SPEED`.
fn speed<'a>(xml: &'a [u8], name: &str) -> Option<&'a str> {
    let place = content(xml, content(xml, 0..xml.len(), "SPEED")?, name)?;
    str::from_utf8(xml[place].trim_ascii()).ok()
}

/// What lies between the tags of the first element of this name.
fn content(xml: &[u8], within: Range<usize>, name: &str) -> Option<Range<usize>> {
    let tag = opening_tag(xml, within.clone(), name).filter(|tag| xml[tag.end - 2] != b'/')?;
    Some(tag.end..find(xml, tag.end..within.end, &format!("</{name}>"))?)
}

/// As [`content`], after adding the element, or opening an empty one, if need be.
fn content_or_new(xml: &mut Vec<u8>, within: Range<usize>, name: &str) -> Range<usize> {
    if let Some(place) = content(xml, within.clone(), name) {
        return place;
    }
    let place = opening_tag(xml, within.clone(), name).unwrap_or(within.end..within.end);
    let inside = place.start + name.len() + 2;
    xml.splice(place, format!("<{name}></{name}>\n").bytes());
    inside..inside
}

fn opening_tag(xml: &[u8], mut within: Range<usize>, name: &str) -> Option<Range<usize>> {
    let opening = format!("<{name}");
    loop {
        let start = find(xml, within.clone(), &opening)?;
        within.start = start + opening.len();
        if b">/ \t\r\n".contains(xml.get(within.start)?) {
            return Some(start..find(xml, within, ">")? + 1);
        }
    }
}

fn find(xml: &[u8], within: Range<usize>, text: &str) -> Option<usize> {
    let start = within.start;
    Some(start + xml[within].windows(text.len()).position(|found| found == text.as_bytes())?)
}

#[cfg(test)]
mod tests {
    use super::*;

    const STAMP: Stamp = Stamp { time_reference: (3 << 32) + 7, rate: Rate::Fps29_97Drop };

    #[test]
    fn any_shape_of_speed_is_stamped_and_stays_well_formed() {
        for old in [
            "",
            "<BWFXML></BWFXML>",
            "<BWFXML a='b'><SPEED/><SPEEDY>1</SPEEDY></BWFXML>",
            "<BWFXML><SPEED><TIMECODE_RATE /><TIMECODE_FLAG>NDF</TIMECODE_FLAG></SPEED></BWFXML>",
        ] {
            let xml = stamped(Some(old.as_bytes()), STAMP, 96_000).unwrap();
            assert_eq!(rate(&xml), Some(STAMP.rate), "{old}");
            assert_eq!(timestamp(&xml), Some(STAMP.time_reference));
            assert_eq!(timestamp_rate(&xml), Some(96_000));
            let document = roxmltree::Document::parse(str::from_utf8(&xml).unwrap()).unwrap();
            for name in ["SPEED", "TIMECODE_RATE", "TIMECODE_FLAG"] {
                assert_eq!(document.descendants().filter(|n| n.has_tag_name(name)).count(), 1);
            }
        }
    }

    #[test]
    fn a_recorders_own_text_survives_even_if_it_is_bad_xml() {
        let head = b"<BWFXML><NOTE>caf\xE9 & bar</NOTE>";
        let xml = stamped(Some(&[head, &b"</BWFXML>\0\0"[..]].concat()), STAMP, 48_000).unwrap();
        assert!(xml.starts_with(head));
        assert_eq!(stamped(Some(b"something else"), STAMP, 48_000), None);
    }
}
