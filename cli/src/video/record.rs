//! One packet or line of VITC: where it was, and what it says.

use std::fmt;
use std::sync::Arc;

use biphase::carrier::Field;
use biphase::carrier::anc::{Packet, PacketError};
use biphase::carrier::atc::{self, Atc, Source};
use biphase::carrier::hfr::{self, HighAtc, HighTimecode};
use biphase::carrier::rp125::LegacyHeader;
use biphase::carrier::rp196::{self, Hanc};
use biphase::carrier::rp215::{self, Descriptor};
use biphase::carrier::vitc::{Content, Vitc};
use biphase::{Frame, Rate, Standard, Timecode, Word};
use serde_json::{Map, Value, json};

use super::rate::VideoRate;
use crate::record::{flag_names, rounded};

/// What a file holds at one place.
#[derive(Clone, Debug)]
pub enum Signal {
    Packet(Packet),
    Vitc(Vitc),
    /// A frame that `read` found on a sound track.
    Ltc(Word),
    /// An ancillary header of 1984.
    Legacy(LegacyHeader),
    /// Something that cannot be read, and why.
    Damage(String),
}

/// A place in a file, such as `row 12`. Numbers count from 1.
#[derive(Clone, Copy, Debug)]
pub struct Place(pub &'static str, pub u64);

/// A signal, with what the file says about it.
#[derive(Clone, Debug)]
pub struct Detection {
    pub place: Place,
    pub signal: Signal,
    /// Which of a capture's streams it is in.
    pub stream: Option<Arc<str>>,
    /// When its frame or field begins, from the start of the stream.
    pub seconds: Option<f64>,
    /// The frame rate that the file states.
    pub rate: Option<VideoRate>,
    /// The video line.
    pub line: Option<u16>,
    pub field: Option<Field>,
    /// The word that a user has put in place of the signal's own.
    pub edit: Option<Word>,
}

impl Detection {
    pub fn new(place: Place, signal: Signal) -> Self {
        Self {
            place,
            signal,
            stream: None,
            seconds: None,
            rate: None,
            line: None,
            field: None,
            edit: None,
        }
    }
}

/// What sort of thing a signal is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    AtcLtc,
    AtcVitc1,
    AtcVitc2,
    AtcOther,
    /// ST 12-3, by the number of its stream.
    AtcHigh(u8),
    Ltc,
    HancLtc,
    HancVitc,
    Vitc,
    Rp201,
    Rp215,
    Legacy,
    /// A packet that is not interpreted, by DID and SDID.
    Other([u8; 2]),
    Damage,
}

impl Kind {
    /// Whether the word's mark tells the field, rather than the polarity.
    pub fn is_vitc(self) -> bool {
        matches!(self, Self::AtcVitc1 | Self::AtcVitc2 | Self::HancVitc | Self::Vitc)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::AtcLtc => "atc-ltc",
            Self::AtcVitc1 => "atc-vitc1",
            Self::AtcVitc2 => "atc-vitc2",
            Self::AtcOther => "atc-other",
            Self::AtcHigh(0) => "atc-hfr",
            Self::AtcHigh(stream) => return write!(f, "atc-hfr-{stream}"),
            Self::Ltc => "ltc",
            Self::HancLtc => "hanc-ltc",
            Self::HancVitc => "hanc-vitc",
            Self::Vitc => "vitc",
            Self::Rp201 => "rp201",
            Self::Rp215 => "rp215",
            Self::Legacy => "rp125",
            Self::Other([did, sdid]) => return write!(f, "anc-{did:02X}-{sdid:02X}"),
            Self::Damage => "damaged",
        })
    }
}

/// What a signal says, whatever the frame rate.
#[derive(Clone, Debug)]
pub struct Meaning {
    pub kind: Kind,
    pub word: Option<Word>,
    /// The address in an ST 12-3 packet, whose `word` is that of its super-frame.
    pub high: Option<HighTimecode>,
    pub descriptor: Option<Descriptor>,
    /// The validity flag: the sender could not read this word, and counted on.
    pub is_flagged: bool,
    pub fault: Option<String>,
    /// The rest, in words.
    pub detail: String,
}

impl Meaning {
    pub fn of(detection: &Detection) -> Self {
        let meaning = Self::of_signal(&detection.signal);
        Self { word: detection.edit.or(meaning.word), ..meaning }
    }

    pub fn of_signal(signal: &Signal) -> Self {
        match signal {
            Signal::Ltc(word) => Self::time_code(Kind::Ltc, *word, false, String::new()),
            Signal::Packet(packet) => {
                Self::of_packet(packet).unwrap_or_else(|error| Self::damaged(error.to_string()))
            }
            Signal::Vitc(vitc) => {
                let data = |name| format!("{name} data {:016X}", vitc.word.bits());
                match vitc.content {
                    Content::TimeCode => {
                        Self::time_code(Kind::Vitc, vitc.word, false, String::new())
                    }
                    Content::FilmData => Self::plain(Kind::Rp201, data("film")),
                    _ => Self::plain(Kind::Rp201, data("production")),
                }
            }
            Signal::Legacy(header) => Self::plain(
                Kind::Legacy,
                format!("ID {:02X}; number {}", header.id(), header.number()),
            ),
            Signal::Damage(fault) => Self::damaged(fault.clone()),
        }
    }

    fn of_packet(packet: &Packet) -> Result<Self, PacketError> {
        let repeat = |repeated| if repeated { "; repeated" } else { "" };
        Ok(match packet.id() {
            atc::ID => {
                let atc = Atc::from_packet(packet)?;
                let detail = format!("DBB1 {:02X}; DBB2 {:02X}", atc.source.0, atc.dbb2());
                let kind = match atc.source {
                    Source::LTC => Kind::AtcLtc,
                    Source::VITC1 => Kind::AtcVitc1,
                    Source::VITC2 => Kind::AtcVitc2,
                    _ => Kind::AtcOther,
                };
                match atc.source.is_time_code() {
                    true => Self::time_code(kind, atc.word, atc.interpolated, detail),
                    false => Self::plain(kind, format!("{detail}; data {:016X}", atc.word.bits())),
                }
            }
            rp196::LTC_ID | rp196::VITC_ID => match Hanc::from_packet(packet)? {
                Hanc::Ltc(word) => Self::time_code(Kind::HancLtc, word, false, String::new()),
                Hanc::Vitc(word, info) => {
                    let detail =
                        format!("line select {}{}", info.line_select, repeat(info.repeated));
                    Self::time_code(Kind::HancVitc, word, info.read_error, detail)
                }
                _ => return Err(PacketError::OtherKind),
            },
            hfr::ID => {
                let atc = HighAtc::from_packet(packet)?;
                let (time, kind) = (atc.timecode, Kind::AtcHigh(atc.stream));
                let (frame, frames) = (time.number() + 1, time.rate().multiple());
                let detail = format!("frame {frame} of {frames} in {}", time.super_frame());
                Self { high: Some(time), ..Self::time_code(kind, atc.word(), false, detail) }
            }
            rp215::ID => {
                let descriptor = Descriptor::from_packet(packet)?;
                let [found, expected] =
                    [descriptor.crc, descriptor.expected_crc()].map(u16::from_be_bytes);
                let fault = (found != expected).then(|| {
                    format!("bad RP 215 CRC: {found:04X} where the groups give {expected:04X}")
                });
                let meaning = Self::plain(Kind::Rp215, super::rp215::detail(&descriptor));
                Self { fault, descriptor: Some(descriptor), ..meaning }
            }
            id => packet.check().map(|()| Self::plain(Kind::Other(id), String::new()))?,
        })
    }

    fn plain(kind: Kind, detail: String) -> Self {
        Self {
            kind,
            word: None,
            high: None,
            descriptor: None,
            is_flagged: false,
            fault: None,
            detail,
        }
    }

    fn time_code(kind: Kind, word: Word, is_flagged: bool, detail: String) -> Self {
        Self { word: Some(word), is_flagged, ..Self::plain(kind, detail) }
    }

    fn damaged(fault: String) -> Self {
        Self { fault: Some(fault), ..Self::plain(Kind::Damage, String::new()) }
    }
}

/// A detection, read at a frame rate.
#[derive(Clone, Debug)]
pub struct Record {
    pub detection: Detection,
    pub meaning: Meaning,
    /// The word's own label, which above 30 fps is that of a pair of frames.
    pub timecode: Option<Timecode>,
    /// The rate of the video, or above 60 fps of its super-frames, with the word's drop-frame flag.
    pub rate: Rate,
}

impl Record {
    #[rustfmt::skip]
    pub const COLUMNS: [&str; 14] = [
        "place", "stream", "seconds", "line", "field", "kind", "timecode", "rate", "user_bits",
        "flags", "valid", "fault", "detail", "words",
    ];

    pub fn new(detection: Detection, mut meaning: Meaning, rate: Rate) -> Self {
        // An ST 12-3 packet states its rate, but for the thousandth.
        let stated = meaning.high.map(|high| high.super_frame().rate());
        let fits = |stated: &Rate| stated.nominal() == rate.word_rate().nominal();
        let rate = stated.map_or(rate, |it| if fits(&it) { rate.word_rate() } else { it });
        let rate = meaning.word.map_or(rate, |word| counting_as(word, rate));
        let timecode = meaning.word.and_then(|word| word.timecode(rate.word_rate()));
        if meaning.word.is_some() && timecode.is_none() {
            meaning.fault = Some(format!("the address does not exist at {rate} fps"));
        }
        Self { detection, meaning, timecode, rate }
    }

    /// The word and its address, if there is one.
    pub fn frame(&self) -> Option<Frame> {
        let mut frame = Frame::new(self.timecode?, 0.0, 0.0, 1.0);
        frame.word = self.meaning.word?;
        Some(frame)
    }

    /// The address of the frame itself, above 60 fps.
    pub fn high_timecode(&self) -> Option<HighTimecode> {
        let sent = self.meaning.high?;
        HighTimecode::new(self.timecode?, sent.number(), sent.rate().multiple())
    }

    /// The address as it is shown.
    pub fn label(&self) -> Option<String> {
        let high = self.high_timecode().map(|high| high.to_string());
        high.or_else(|| Some(self.timecode?.to_string()))
    }

    pub fn video_rate(&self) -> VideoRate {
        self.high_timecode().map_or(VideoRate::Usual(self.rate), |it| VideoRate::High(it.rate()))
    }

    /// The place in full, for a message.
    pub fn whereabouts(&self) -> String {
        let Detection { place: Place(unit, number), line, .. } = self.detection;
        format!("{unit} {number}{}", line.map_or(String::new(), |n| format!(", video line {n}")))
    }

    /// A value for each of [`Record::COLUMNS`].
    pub fn values(&self) -> [Value; Self::COLUMNS.len()] {
        let Self { detection, meaning, .. } = self;
        let (frame, Place(unit, number)) = (self.frame(), detection.place);
        let marked = frame.filter(|_| meaning.kind.is_vitc());
        let marked = marked.map(|frame| Field::from_mark(frame.word.mark(self.rate, Standard::Tv)));
        let words = match &detection.signal {
            Signal::Packet(packet) => Some(packet.to_string()),
            Signal::Vitc(vitc) => Some(vitc.to_string()),
            Signal::Ltc(_) | Signal::Legacy(_) | Signal::Damage(_) => None,
        };
        [
            json!(format!("{unit} {number}")),
            json!(detection.stream.as_deref()),
            json!(detection.seconds.map(|seconds| rounded(seconds, 6))),
            json!(detection.line),
            json!(marked.or(detection.field).map(|field| 1 + u8::from(field.mark()))),
            json!(meaning.kind.to_string()),
            json!(self.label().unwrap_or_default()),
            json!(frame.map(|_| self.video_rate().to_string())),
            json!(frame.map(|frame| frame.user_bits().to_string())),
            json!(frame.map(|frame| flag_names(&frame, None)).unwrap_or_default()),
            json!(meaning.fault.is_none() && !meaning.is_flagged),
            json!(meaning.fault),
            json!(meaning.detail),
            json!(words),
        ]
    }

    pub fn to_json(&self) -> Value {
        let pairs = Self::COLUMNS.into_iter().map(String::from).zip(self.values());
        pairs.collect::<Map<_, _>>().into()
    }
}

/// `rate`, dropping labels or not as the word's flag says.
fn counting_as(word: Word, rate: Rate) -> Rate {
    let fits = |other: &&Rate| {
        other.ratio() == rate.ratio() && other.is_drop_frame() == word.drop_frame_flag()
    };
    *Rate::ALL.iter().find(fits).unwrap_or(&rate)
}
