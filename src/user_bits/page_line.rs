//! Pages and lines (ST 262), and the auxiliary address that lives in them (RP 169).

use super::UserBits;
use crate::{Rate, Timecode, Word};

/// The groups of an auxiliary address that hold digits, and its two flags.
const ADDRESS_DIGITS: u32 = 0x3F7F_7F3F;
const DROP_FRAME: u32 = 0x40;
const COLOR_FRAME: u32 = 0x80;

/// What user bits hold when their flags say [`UserFormat::PageLine`](crate::UserFormat::PageLine):
/// a directory index, and three bytes whose meaning it gives.
///
/// ```
/// use biphase::user_bits::PageLine;
///
/// let control = PageLine::with_checksum(0xF3, [0x34, 0x12]);
/// assert_eq!(control.to_user_bits().to_string(), "F33412C7");
/// assert!(control.has_good_checksum());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PageLine {
    /// The page in the high digit, BG8, and the line in the low one, BG7.
    pub index: u8,
    /// BG6 and BG5, then BG4 and BG3, then BG2 and BG1: the standard's bytes 3, 2 and 1.
    pub data: [u8; 3],
}

/// The parts of the ST 262 directory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Directory {
    /// Indexes that are hours, 00 to 23: see [`AuxiliaryAddress`].
    AuxiliaryAddress,
    /// The rest of pages 0 to 2, such as a film's edge numbers.
    MediaAddress,
    /// Pages 3 to E.
    Application,
    /// Page F, whose frames end in a checksum.
    Control,
}

impl PageLine {
    /// A control frame, or a message's prefix or suffix: two bytes, and the checksum.
    pub const fn with_checksum(index: u8, [high, low]: [u8; 2]) -> Self {
        Self { index, data: [high, low, index.wrapping_add(high).wrapping_add(low).wrapping_neg()] }
    }

    /// Splits the eight groups.
    pub const fn from_user_bits(user_bits: UserBits) -> Self {
        let [index, data @ ..] = user_bits.bits().to_be_bytes();
        Self { index, data }
    }

    /// The eight groups.
    pub const fn to_user_bits(self) -> UserBits {
        let [high, middle, low] = self.data;
        UserBits::new(u32::from_be_bytes([self.index, high, middle, low]))
    }

    /// Whether all four bytes sum to zero. Only some kinds of frame have a checksum.
    pub fn has_good_checksum(self) -> bool {
        self.data.into_iter().fold(self.index, u8::wrapping_add) == 0
    }

    /// The part of the directory that the index lies in.
    pub const fn directory(self) -> Directory {
        match self.index {
            0x00..=0x09 | 0x10..=0x19 | 0x20..=0x23 => Directory::AuxiliaryAddress,
            0x0A..=0x2F => Directory::MediaAddress,
            0x30..=0xEF => Directory::Application,
            0xF0..=0xFF => Directory::Control,
        }
    }
}

/// A second address in the user bits (RP 169). Its hours serve as the page-line index.
///
/// ```
/// use biphase::user_bits::AuxiliaryAddress;
/// use biphase::{Rate, UserBits};
///
/// let auxiliary = AuxiliaryAddress::from_user_bits(UserBits::new(0x1234_56E8), Rate::Fps29_97);
/// assert_eq!(auxiliary.unwrap().timecode.to_string(), "12:34:56;28");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct AuxiliaryAddress {
    /// The address. Its rate gives the drop-frame flag.
    pub timecode: Timecode,
    /// The colour frame flag.
    pub color_frame: bool,
}

impl AuxiliaryAddress {
    /// An address without the colour frame flag.
    pub const fn new(timecode: Timecode) -> Self {
        Self { timecode, color_frame: false }
    }

    /// The address in the bits, if it exists at `rate`. Where frames count to 30, the bits' own
    /// flag decides whether labels are dropped.
    pub fn from_user_bits(user_bits: UserBits, rate: Rate) -> Option<Self> {
        let bits = user_bits.bits();
        if bits & !(ADDRESS_DIGITS | DROP_FRAME | COLOR_FRAME) != 0 {
            return None;
        }
        // The groups are laid out as the address half of a word is.
        let word = Word::from_bits(Word::default().with_user_bits(user_bits).bits() >> 4);
        let alike = |other: &&Rate| {
            other.ratio() == rate.ratio() && other.is_drop_frame() == word.drop_frame_flag()
        };
        let timecode = word.timecode(*Rate::ALL.iter().find(alike).unwrap_or(&rate))?;
        Some(Self { timecode, color_frame: bits & COLOR_FRAME != 0 })
    }

    /// The eight groups.
    pub fn to_user_bits(self) -> UserBits {
        let address = Word::from_bits(Word::new(self.timecode).bits() << 4).user_bits();
        UserBits::new(address.bits() | if self.color_frame { COLOR_FRAME } else { 0 })
    }
}
