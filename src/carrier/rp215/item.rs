//! The kinds of item that groups are made of. Each keeps its bytes, so nothing received is lost.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt::{self, Write};

use crate::carrier::Field;
use crate::film::{EdgeNumber, Prefix, Pulldown};
use crate::user_bits::{Date, bcd};
use crate::{Rate, Timecode, UserBits};

/// A value of a fixed size within a group. Its default is all zeros, which stands for "not given".
pub(super) trait GroupValue: Sized + Default + PartialEq {
    fn write(&self, bytes: &mut Vec<u8>);
    /// Takes the item off the front of `bytes`.
    fn read(bytes: &mut &[u8]) -> Option<Self>;
    fn shown(&self) -> String;
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    let (first, rest) = bytes.split_first_chunk()?;
    *bytes = rest;
    Some(*first)
}

pub(super) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect()
}

/// Bytes whose meaning is not known.
impl<const N: usize> GroupValue for [u8; N]
where
    Self: Default,
{
    fn write(&self, bytes: &mut Vec<u8>) {
        bytes.extend(self);
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        take(bytes)
    }

    fn shown(&self) -> String {
        hex(self)
    }
}

/// Implements [`GroupValue`] for a type that prints itself, given its ways to and from bytes.
macro_rules! item {
    ($({$($generic:tt)*})? $type:ty, $to_bytes:expr, $from_bytes:expr) => {
        impl$(<$($generic)*>)? GroupValue for $type {
            fn write(&self, bytes: &mut Vec<u8>) {
                let to_bytes: fn(Self) -> _ = $to_bytes;
                bytes.extend(to_bytes(*self));
            }

            fn read(bytes: &mut &[u8]) -> Option<Self> {
                take(bytes).map($from_bytes)
            }

            fn shown(&self) -> String {
                self.to_string()
            }
        }
    };
}

item!(u8, u8::to_be_bytes, u8::from_be_bytes);
item!(u32, u32::to_be_bytes, u32::from_be_bytes);
item!(UserBits, |it| it.bits().to_be_bytes(), |bytes| Self::new(u32::from_be_bytes(bytes)));
item!({const N: usize} Text<N>, |it| it.0, Self);
item!(Address, |it| it.0, Self);
item!(Day, |it| it.0, Self);
item!(KeyNumber, |it| it.0, Self);
item!(InkNumber, |it| it.0, Self);
item!(FilmFrame, |it| [it.0], |[byte]| Self(byte));

/// Why a text does not fit in an item.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("RP 215 has room for {0} characters of plain ASCII here")]
pub struct TextError(usize);

/// Up to `N` characters, padded with nulls. Bytes that are not printable ASCII print as escapes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Text<const N: usize>(pub [u8; N]);

impl<const N: usize> Text<N> {
    /// The text, if it is printable ASCII and fits.
    pub fn new(text: &str) -> Result<Self, TextError> {
        let mut bytes = [0; N];
        let is_plain = text.bytes().all(|byte| matches!(byte, b' '..=b'~'));
        let used = bytes.get_mut(..text.len()).filter(|_| is_plain).ok_or(TextError(N))?;
        used.copy_from_slice(text.as_bytes());
        Ok(Self(bytes))
    }
}

impl<const N: usize> Default for Text<N> {
    fn default() -> Self {
        Self([0; N])
    }
}

impl<const N: usize> fmt::Display for Text<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|&byte| match byte {
            0 => Ok(()),
            b' '..=b'~' => f.write_char(byte.into()),
            _ => write!(f, "{}", byte.escape_ascii()),
        })
    }
}

/// Hours, minutes, seconds and frames in BCD. The places of its flags are not known: none is
/// sent, and the bits that no digit uses print after the address, in hex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Address(pub [u8; 4]);

impl Address {
    const DIGITS: u32 = 0x3F7F_7F3F;

    /// The address, if it exists at `rate`. Above 30 fps it is the first frame of a pair.
    pub fn at(self, rate: Rate) -> Option<Timecode> {
        let [hours, minutes, seconds, frames] = self.digits().map(|it| bcd::decode_pairs(&[it]));
        Timecode::new(hours?, minutes?, seconds?, frames? * rate.frames_per_word(), rate).ok()
    }

    fn digits(self) -> [u8; 4] {
        (u32::from_be_bytes(self.0) & Self::DIGITS).to_be_bytes()
    }
}

impl From<Timecode> for Address {
    fn from(timecode: Timecode) -> Self {
        Self(timecode.word_address().fields().map(bcd::encode_pair))
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [hours, minutes, seconds, frames] = self.digits();
        write!(f, "{hours:02X}:{minutes:02X}:{seconds:02X}:{frames:02X}")?;
        match u32::from_be_bytes(self.0) & !Self::DIGITS {
            0 => Ok(()),
            flags => write!(f, " (flags {flags:08X})"),
        }
    }
}

/// Year, month and day in BCD.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Day(pub [u8; 4]);

impl Day {
    /// The date, if the digits name one.
    pub fn date(self) -> Option<Date> {
        let digits = bcd::decode_pairs(&self.0)?;
        Date::new(digits / 10_000, digits / 100 % 100, digits % 100).ok()
    }
}

impl From<Date> for Day {
    fn from(date: Date) -> Self {
        let [year, month, day] = date.fields();
        Self(bcd::encode(10_000 * year + 100 * month + day).to_be_bytes())
    }
}

impl fmt::Display for Day {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.date() {
            Some(date) => date.fmt(f),
            None => f.write_str(&hex(&self.0)),
        }
    }
}

/// Four digits of count and two of frame offset.
fn place_digits(edge: EdgeNumber) -> [u8; 3] {
    let [_, digits @ ..] = bcd::encode(100 * edge.count() + edge.offset()).to_be_bytes();
    digits
}

fn edge_at(prefix: Prefix, digits: &[u8]) -> Option<EdgeNumber> {
    let place = bcd::decode_pairs(digits)?;
    EdgeNumber::new(prefix, place / 100, place % 100)
}

/// The manufacturer's edge number: the two letters of maker and emulsion, and sixteen BCD digits.
///
/// The digits' order is inferred. They are the bar code's fourteen and then the frame offset, and
/// the first four are zero where there are letters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct KeyNumber(pub [u8; 10]);

impl KeyNumber {
    /// The item, unless the number is a traditional or an ink number.
    pub fn new(edge: EdgeNumber) -> Option<Self> {
        let (maker, emulsion, batch) = edge.prefix().bar_code()?;
        let mut bytes = [0; 10];
        if let Prefix::Keykode { letters, .. } = edge.prefix() {
            bytes[..2].copy_from_slice(&letters);
        }
        bytes[2] = bcd::encode_pair(maker.into());
        let rest = 1_000_000 * u32::from(emulsion) + batch;
        bytes[3..7].copy_from_slice(&bcd::encode(rest).to_be_bytes());
        bytes[7..].copy_from_slice(&place_digits(edge));
        Some(Self(bytes))
    }

    /// The number, if the bytes spell one.
    pub fn edge(self) -> Option<EdgeNumber> {
        let batch = bcd::decode_pairs(&self.0[4..7])?;
        let code = |pair: u8| bcd::decode_pairs(&[pair]).map(|code| code as u8);
        let prefix = match *self.0.first_chunk()? {
            [0, 0, maker, emulsion] => {
                Prefix::Key { maker: code(maker)?, emulsion: code(emulsion)?, batch }
            }
            [maker, emulsion, 0, 0] => Prefix::Keykode { letters: [maker, emulsion], batch },
            _ => return None,
        };
        edge_at(prefix, &self.0[7..])
    }
}

impl fmt::Display for KeyNumber {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [maker, emulsion, digits @ ..] = self.0;
        match self.edge() {
            Some(edge) => edge.fmt(f),
            None => write!(f, "{} {}", Text([maker, emulsion]), hex(&digits)),
        }
    }
}

/// The cutting room's edge number: four characters, and six BCD digits. The digits are inferred to
/// be four of count and two of frame offset.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct InkNumber(pub [u8; 7]);

impl InkNumber {
    /// The item, if the number has at most four characters and a count of at most four digits.
    pub fn new(edge: EdgeNumber) -> Option<Self> {
        let Prefix::Text([a, b, c, d, 0, 0]) = edge.prefix() else { return None };
        let [high, middle, low] = place_digits(edge);
        (edge.count() < 10_000).then_some(Self([a, b, c, d, high, middle, low]))
    }

    /// The number, if the bytes spell one.
    pub fn edge(self) -> Option<EdgeNumber> {
        let [a, b, c, d, digits @ ..] = self.0;
        edge_at(Prefix::Text([a, b, c, d, 0, 0]), &digits)
    }
}

impl fmt::Display for InkNumber {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.edge() {
            Some(edge) => edge.fmt(f),
            None => f.write_str(&hex(&self.0)),
        }
    }
}

/// The pulldown item: 1 to 4 for film frames A to D of the 2:3 sequence. Bit 7 is set in the two
/// video frames whose fields show different film frames.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct FilmFrame(pub u8);

impl FilmFrame {
    const MIXED: u8 = 0x80;

    /// For one field of the video frame that is `video_frames` after the pulldown's reference.
    /// With no pulldown it is zero.
    pub fn in_field(pulldown: Pulldown, video_frames: i32, field: Field) -> Self {
        let [first, second] = Field::BOTH.map(|field| pulldown.film_frames(video_frames, field));
        let mixed = if first == second { 0 } else { Self::MIXED };
        Self(pulldown.place_in_sequence(video_frames, field).map_or(0, |place| (place + 1) | mixed))
    }
}

impl fmt::Display for FilmFrame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mixed = if self.0 & Self::MIXED == 0 { "" } else { " (mixed frame)" };
        match self.0 & !Self::MIXED {
            place @ 1..=4 => write!(f, "{}{mixed}", char::from(b'A' + place - 1)),
            _ => write!(f, "{:02X}", self.0),
        }
    }
}
