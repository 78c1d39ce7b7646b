//! One packet or line of VITC: where it was, and what it says.

use std::fmt;
use std::sync::Arc;

use biphase::carrier::Field;
use biphase::carrier::anc::{Packet, PacketError};
use biphase::carrier::atc::{self, Atc, Source};
use biphase::carrier::rp125::LegacyHeader;
use biphase::carrier::rp196::{self, Hanc};
use biphase::carrier::rp215::{self, Descriptor};
use biphase::carrier::vitc::{Content, Vitc};
use biphase::{Frame, Rate, Standard, Timecode, Word};
use serde_json::{Map, Value, json};

use crate::record::{flag_names, rounded};

/// What a file holds at one place.
#[derive(Clone, Debug)]
pub enum Signal {
    Packet(Packet),
    Vitc(Vitc),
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
pub struct Sighting {
    pub place: Place,
    pub signal: Signal,
    /// Which of a capture's streams it is in.
    pub stream: Option<Arc<str>>,
    /// When its frame or field begins, from the start of the stream.
    pub seconds: Option<f64>,
    /// The frame rate that the file states.
    pub rate: Option<Rate>,
    /// The video line.
    pub line: Option<u16>,
    pub field: Option<Field>,
}

impl Sighting {
    pub fn new(place: Place, signal: Signal) -> Self {
        Self { place, signal, stream: None, seconds: None, rate: None, line: None, field: None }
    }
}

/// What sort of thing a signal is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    AtcLtc,
    AtcVitc1,
    AtcVitc2,
    AtcOther,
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
    /// The validity flag: the sender could not read this word, and counted on.
    pub is_flagged: bool,
    pub fault: Option<String>,
    /// The rest, in words.
    pub detail: String,
}

impl Meaning {
    pub fn of(signal: &Signal) -> Self {
        match signal {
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
            rp215::ID => {
                let Descriptor { groups, crc, .. } = Descriptor::from_packet(packet)?;
                let groups =
                    groups.iter().map(|g| format!("group {:02X} {}; ", g.key, hex(&g.items)));
                Self::plain(Kind::Rp215, format!("{}CRC {}", groups.collect::<String>(), hex(&crc)))
            }
            id => packet.check().map(|()| Self::plain(Kind::Other(id), String::new()))?,
        })
    }

    fn plain(kind: Kind, detail: String) -> Self {
        Self { kind, word: None, is_flagged: false, fault: None, detail }
    }

    fn time_code(kind: Kind, word: Word, is_flagged: bool, detail: String) -> Self {
        Self { word: Some(word), is_flagged, ..Self::plain(kind, detail) }
    }

    fn damaged(fault: String) -> Self {
        Self { fault: Some(fault), ..Self::plain(Kind::Damage, String::new()) }
    }
}

/// A sighting, read at a frame rate.
#[derive(Clone, Debug)]
pub struct Record {
    pub sighting: Sighting,
    pub meaning: Meaning,
    /// The word's own label, which above 30 fps is that of a pair of frames.
    pub timecode: Option<Timecode>,
    /// The video's rate, with the word's drop-frame flag.
    pub rate: Rate,
}

impl Record {
    #[rustfmt::skip]
    pub const COLUMNS: [&str; 14] = [
        "place", "stream", "seconds", "line", "field", "kind", "timecode", "rate", "user_bits",
        "flags", "valid", "fault", "detail", "words",
    ];

    pub fn new(sighting: Sighting, mut meaning: Meaning, rate: Rate) -> Self {
        let rate = meaning.word.map_or(rate, |word| counting_as(word, rate));
        let timecode = meaning.word.and_then(|word| word.timecode(rate.word_rate()));
        if meaning.word.is_some() && timecode.is_none() {
            meaning.fault = Some(format!("the address does not exist at {rate} fps"));
        }
        Self { sighting, meaning, timecode, rate }
    }

    /// The word and its address, if there is one.
    pub fn frame(&self) -> Option<Frame> {
        let mut frame = Frame::new(self.timecode?, 0.0, 0.0, 1.0);
        frame.word = self.meaning.word?;
        Some(frame)
    }

    /// The place in full, for a message.
    pub fn whereabouts(&self) -> String {
        let Sighting { place: Place(unit, number), line, .. } = self.sighting;
        format!("{unit} {number}{}", line.map_or(String::new(), |n| format!(", video line {n}")))
    }

    /// A value for each of [`Record::COLUMNS`].
    pub fn values(&self) -> [Value; Self::COLUMNS.len()] {
        let Self { sighting, meaning, .. } = self;
        let (frame, Place(unit, number)) = (self.frame(), sighting.place);
        let marked = frame.filter(|_| meaning.kind.is_vitc());
        let marked = marked.map(|frame| Field::from_mark(frame.word.mark(self.rate, Standard::Tv)));
        let words = match &sighting.signal {
            Signal::Packet(packet) => Some(packet.to_string()),
            Signal::Vitc(vitc) => Some(vitc.to_string()),
            Signal::Legacy(_) | Signal::Damage(_) => None,
        };
        [
            json!(format!("{unit} {number}")),
            json!(sighting.stream.as_deref()),
            json!(sighting.seconds.map(|seconds| rounded(seconds, 6))),
            json!(sighting.line),
            json!(marked.or(sighting.field).map(|field| 1 + u8::from(field.mark()))),
            json!(meaning.kind.to_string()),
            json!(self.timecode.map_or(String::new(), |timecode| timecode.to_string())),
            json!(frame.map(|_| self.rate.to_string())),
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

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect()
}
