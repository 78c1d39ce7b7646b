//! LTC and VITC as horizontal ancillary packets (RP 196).
//!
//! An LTC packet is sent once a frame and a VITC packet once a field, on one of the
//! [lines that may carry time code](System::time_code_lines).

use super::anc::{Packet, PacketError};
use super::{Field, System};
use crate::Word;

/// The DID and SDID of an LTC packet.
pub const LTC_ID: [u8; 2] = [0x64, 0x64];
/// The DID and SDID of a VITC packet.
pub const VITC_ID: [u8; 2] = [0x64, 0x7F];

const LINE_SELECT: u8 = 0x3F;
const REPEATED: u8 = 0x40;
const READ_ERROR: u8 = 0x80;

/// What a VITC packet adds to its word: where the line belongs in analog video, and its validity.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct VitcInfo {
    /// Six bits that count lines from the first that may carry VITC.
    pub line_select: u8,
    /// The word goes two lines later as well.
    pub repeated: bool,
    /// The validity flag: the word could not be read at the input.
    pub read_error: bool,
}

impl VitcInfo {
    /// For a line of the first field, if it and its repeat may carry VITC.
    pub fn on_line(system: System, line: u16, repeated: bool) -> Option<Self> {
        let allowed = system.time_code_lines();
        let fits = allowed.contains(&line) && (!repeated || allowed.contains(&(line + 2)));
        let line_select = line.wrapping_sub(*allowed.start()) as u8;
        fits.then_some(Self { line_select, repeated, read_error: false })
    }

    /// The selected line in `field`.
    pub fn line(self, system: System, field: Field) -> u16 {
        let select = u16::from(self.line_select & LINE_SELECT);
        system.line_in(field, system.time_code_lines().start() + select)
    }
}

/// The contents of a packet.
///
/// ```
/// use biphase::carrier::rp196::Hanc;
/// use biphase::{Rate, Timecode, Word};
///
/// let ltc = Hanc::Ltc(Word::new(Timecode::parse("01:23:45:12", Rate::Fps25)?));
/// let packet = ltc.to_packet();
/// assert!(packet.to_string().starts_with("000 3FF 3FF 164 164 108 212 145 123 101"));
/// assert_eq!(Hanc::from_packet(&packet), Ok(ltc));
/// # Ok::<(), biphase::TimecodeError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Hanc {
    /// The word as the sound track had it, polarity bit included.
    Ltc(Word),
    /// A word whose [mark](Word::mark) tells the field.
    Vitc(Word, VitcInfo),
}

impl Hanc {
    /// The packet, with parity and checksum.
    pub fn to_packet(self) -> Packet {
        let (Self::Ltc(word) | Self::Vitc(word, _)) = self;
        // The low halves of the word's eight bytes go first, then the high halves: the user bits.
        let [address, groups] = [word.bits() << 4, word.bits()]
            .map(|bits| Word::from_bits(bits).user_bits().bits().to_le_bytes());
        let mut bytes = [address, groups].concat();
        let [did, sdid] = match self {
            Self::Ltc(_) => LTC_ID,
            Self::Vitc(_, info) => {
                let flags =
                    (u8::from(info.repeated) * REPEATED) | (u8::from(info.read_error) * READ_ERROR);
                bytes.push(info.line_select & LINE_SELECT | flags);
                VITC_ID
            }
        };
        Packet::of_few(did, sdid, &bytes)
    }

    /// Checks and reads a packet.
    pub fn from_packet(packet: &Packet) -> Result<Self, PacketError> {
        let id = if packet.id() == VITC_ID { VITC_ID } else { LTC_ID };
        let bytes = packet.bytes_of(id)?;
        let (data, rest) = bytes.split_first_chunk::<8>().ok_or(PacketError::Layout)?;
        let half = |index: usize| data[index / 2] >> (4 * (index % 2)) & 0xF;
        let word_bytes = core::array::from_fn(|index| half(index) | half(index + 8) << 4);
        let word = Word::from_bits(u64::from_le_bytes(word_bytes));
        match (id, rest) {
            (LTC_ID, []) => Ok(Self::Ltc(word)),
            (VITC_ID, [info]) => {
                let (repeated, read_error) = (info & REPEATED != 0, info & READ_ERROR != 0);
                Ok(Self::Vitc(
                    word,
                    VitcInfo { line_select: info & LINE_SELECT, repeated, read_error },
                ))
            }
            _ => Err(PacketError::Layout),
        }
    }
}
