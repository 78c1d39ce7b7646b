//! Vertical interval time code (ST 12-1), and its digital line (ST 266).

mod slice;
mod sync;

use core::fmt;
use core::str::FromStr;

use crate::Word;
use sync::{BITS, GROUPS, wrong_sync_bits};

/// The luma samples in a digital active line.
pub const LINE_SAMPLES: usize = 720;

const CRC_FIRST_BIT: usize = 82;

/// Luma levels, in ten bits.
const LOW: u16 = 0x040;
const HIGH: u16 = 0x300;
/// A rising edge at each half sample, from one sample before its mid-point to one after.
const EDGE: [u16; 5] = [0x2A << 2, 0x3C << 2, 0x68 << 2, 0x94 << 2, 0xA6 << 2];
/// Lengths in half samples. The first edge then meets the timing limits of both systems.
const FIRST_EDGE: usize = 52;
const BIT_LENGTH: usize = 15;

/// What a line's 64 data bits are. RP 201 marks its two extra lines by inverting bits of the CRC.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Content {
    /// An address with flags and user bits.
    #[default]
    TimeCode,
    /// RP 201 film data, which is not interpreted.
    FilmData,
    /// RP 201 production data, which is not interpreted.
    ProductionData,
}

impl Content {
    const fn crc_inversion(self) -> u8 {
        match self {
            Self::TimeCode => 0x00,
            Self::FilmData => 0xFF,
            Self::ProductionData => 0xF0,
        }
    }
}

/// Why a line gives no word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum VitcError {
    /// Nothing on the line looks like VITC.
    #[error("there is no VITC")]
    Absent,
    /// The sync bit with this number is wrong.
    #[error("VITC sync bit {0} is wrong")]
    Sync(usize),
    /// The CRC does not match.
    #[error("bad VITC CRC")]
    Crc,
    /// The CRC matches, but the noise could have hidden errors from it.
    #[error("the VITC is too noisy to trust")]
    Unclear,
}

/// One line of VITC. It prints and parses as nine groups of ten bits, in sending order.
///
/// ```
/// use biphase::carrier::vitc::Vitc;
/// use biphase::{Rate, Standard, Timecode, Word};
///
/// let time = Timecode::parse("10:00:00:00", Rate::Fps25)?;
/// let second_field = Word::new(time).with_mark(true, Rate::Fps25, Standard::Tv);
/// let line = Vitc::new(second_field).draw();
/// assert_eq!(Vitc::read(&line)?.word, second_field);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Vitc {
    /// The data bits. The word's [mark](Word::mark) is set in the second field.
    pub word: Word,
    /// What they are.
    pub content: Content,
}

impl Vitc {
    /// A line of time code.
    pub const fn new(word: Word) -> Self {
        Self { word, content: Content::TimeCode }
    }

    /// The 90 bits, the first sent lowest.
    pub fn bits(self) -> u128 {
        let bytes = self.word.bits().to_le_bytes().into_iter().chain([0]);
        let bits = bytes.rev().fold(0, |bits, byte| bits << 10 | u128::from(byte) << 2 | 0b01);
        bits | u128::from(crc(bits) ^ self.content.crc_inversion()) << CRC_FIRST_BIT
    }

    /// Checks the sync bits and the CRC of 90 bits, the first sent lowest.
    pub fn from_bits(bits: u128) -> Result<Self, VitcError> {
        if let Some(bit) = wrong_sync_bits(bits).next() {
            return Err(VitcError::Sync(bit));
        }
        let inversion = crc(bits) ^ (bits >> CRC_FIRST_BIT) as u8;
        let content = [Content::TimeCode, Content::FilmData, Content::ProductionData]
            .into_iter()
            .find(|content| content.crc_inversion() == inversion)
            .ok_or(VitcError::Crc)?;
        let bytes = core::array::from_fn(|group| (bits >> (10 * group + 2)) as u8);
        Ok(Self { word: Word::from_bits(u64::from_le_bytes(bytes)), content })
    }

    /// The line's ten-bit luma, which is the same at 525 and 625 lines. Eight bits lose nothing.
    pub fn draw(self) -> [u16; LINE_SAMPLES] {
        let bits = self.bits();
        let is_high = |time: usize| {
            time.checked_sub(FIRST_EDGE).is_some_and(|time| bits >> (time / BIT_LENGTH) & 1 == 1)
        };
        core::array::from_fn(|sample| {
            // Look ahead by half an edge, so that `into_edge` counts from where the edge sets out.
            let time = 2 * sample + EDGE.len() / 2;
            let into_edge = time.saturating_sub(FIRST_EDGE) % BIT_LENGTH;
            let was_high = is_high(time.saturating_sub(BIT_LENGTH));
            match (was_high, is_high(time), EDGE.get(into_edge)) {
                (false, true, Some(&level)) => level,
                (true, false, Some(&level)) => LOW + HIGH - level,
                (_, true, _) => HIGH,
                (_, false, _) => LOW,
            }
        })
    }

    /// Reads the ten-bit luma of one active line, 320 to 8192 samples wide.
    ///
    /// Levels, position and bit rate (within 4 %) are found from the sync bits, so the line may
    /// be dim, soft, noisy or shifted.
    pub fn read(luma: &[u16]) -> Result<Self, VitcError> {
        let sliced = slice::slice(luma).ok_or(VitcError::Absent)?;
        let vitc = Self::from_bits(sliced.bits)?;
        if sliced.is_clear { Ok(vitc) } else { Err(VitcError::Unclear) }
    }
}

/// With x^8 + 1, each CRC bit is the parity of the earlier bits that lie a multiple of 8 away.
fn crc(bits: u128) -> u8 {
    let covered = bits & ((1 << CRC_FIRST_BIT) - 1);
    let columns = covered.to_le_bytes().into_iter().fold(0, |sum, byte| sum ^ byte);
    columns.rotate_right(CRC_FIRST_BIT as u32 % 8)
}

impl fmt::Display for Vitc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bits = self.bits();
        (0..GROUPS).try_for_each(|group| {
            let sent_first_highest = ((bits >> (10 * group)) as u16).reverse_bits() >> 6;
            write!(f, "{}{sent_first_highest:010b}", if group == 0 { "" } else { " " })
        })
    }
}

impl FromStr for Vitc {
    type Err = VitcError;

    /// Anything but 90 binary digits and white space is [`VitcError::Absent`].
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let digits = text.chars().filter(|c| !c.is_whitespace());
        let bits = digits.clone().try_rfold(0, |bits, c| Some(bits << 1 | c.to_digit(2)? as u128));
        Self::from_bits(bits.filter(|_| digits.count() == BITS).ok_or(VitcError::Absent)?)
    }
}
