//! Ancillary packets in an RTP payload (RFC 8331, which ST 2110-40 uses).

use alloc::vec::Vec;

use super::Field;
use super::anc::{Packet, PacketError};

/// The usual RTP clock, in hertz.
pub const CLOCK_RATE: u32 = 90_000;
/// The horizontal offset that means anywhere in horizontal blanking.
pub const IN_HANC: u16 = 0xFFE;

const HEADER_BYTES: usize = 8;
/// Each packet starts on such a boundary, with as many bytes that say where it belongs.
const ALIGNMENT: usize = 4;

/// Why bytes are not a payload, or packets do not fit in one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PayloadError {
    /// The header is cut short, or holds what the RFC forbids.
    #[error("this is not an RFC 8331 payload")]
    NotAncillary,
    /// There are too many packets or bytes.
    #[error("an RFC 8331 payload holds at most 255 packets and 65,535 bytes")]
    TooLong,
}

/// A packet, and where it belongs in the raster.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Placed {
    /// The packet, unchecked.
    pub packet: Packet,
    /// Eleven bits. From 7FDh up they name no one line.
    pub line: u16,
    /// Twelve bits that count words from SAV. From FFCh up they name no one place.
    pub offset: u16,
    /// It belongs in the colour-difference channel of a high-definition signal.
    pub in_chroma: bool,
    /// Seven bits that name one link of several.
    pub stream: Option<u8>,
}

impl Placed {
    /// A packet for the luma channel of a single link.
    pub const fn new(packet: Packet, line: u16, offset: u16) -> Self {
        Self { packet, line, offset, in_chroma: false, stream: None }
    }

    fn write(&self, bytes: &mut Vec<u8>) {
        let place = u32::from(self.in_chroma) << 31
            | u32::from(self.line & 0x7FF) << 20
            | u32::from(self.offset & 0xFFF) << 8
            | self.stream.map_or(0, |stream| u32::from(stream | 0x80));
        bytes.extend(place.to_be_bytes());
        let start = bytes.len();
        bytes.resize(start + self.size() - ALIGNMENT, 0);
        for (index, word) in self.packet.words().iter().enumerate() {
            let (byte, shift) = word_place(index);
            let [high, low] = (word << shift).to_be_bytes();
            bytes[start + byte] |= high;
            bytes[start + byte + 1] |= low;
        }
    }

    fn read(bytes: &[u8]) -> Option<Self> {
        let (place, data) = bytes.split_first_chunk()?;
        let place = u32::from_be_bytes(*place);
        let words = (0..).map(word_place).map_while(|(byte, shift)| {
            Some(u16::from_be_bytes(*data.get(byte..)?.first_chunk()?) >> shift)
        });
        Some(Self {
            packet: Packet::from_words(words),
            line: (place >> 20) as u16 & 0x7FF,
            offset: (place >> 8) as u16 & 0xFFF,
            in_chroma: place >> 31 == 1,
            stream: (place & 0x80 != 0).then_some(place as u8 & 0x7F),
        })
    }

    fn size(&self) -> usize {
        ALIGNMENT + (10 * self.packet.words().len()).div_ceil(8).next_multiple_of(ALIGNMENT)
    }
}

/// The first of the two bytes that hold a ten-bit word, and how far it is shifted up in them.
fn word_place(index: usize) -> (usize, usize) {
    (10 * index / 8, 6 - 10 * index % 8)
}

/// What follows the RTP header.
///
/// ```
/// use biphase::carrier::anc::Packet;
/// use biphase::carrier::rfc8331::{IN_HANC, Payload, Placed};
///
/// let mut payload = Payload::default();
/// payload.packets.push(Placed::new(Packet::new(0x60, 0x60, &[0; 16])?, 9, IN_HANC));
/// let bytes = payload.to_bytes()?;
/// assert_eq!(bytes.len(), 8 + 32);
/// assert_eq!(Payload::from_bytes(&bytes)?, payload);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Payload {
    /// The high 16 bits of the RTP sequence number.
    pub extended_sequence: u16,
    /// `None` for progressive video, or where it is not stated.
    pub field: Option<Field>,
    /// The packets, in order. There may be none.
    pub packets: Vec<Placed>,
    /// On reading: how many packets the header counts beyond those that were found.
    pub missing: usize,
}

impl Payload {
    /// The bytes as they are sent.
    pub fn to_bytes(&self) -> Result<Vec<u8>, PayloadError> {
        let count = u8::try_from(self.packets.len()).map_err(|_| PayloadError::TooLong)?;
        let length: usize = self.packets.iter().map(Placed::size).sum();
        let length = u16::try_from(length).map_err(|_| PayloadError::TooLong)?;
        let field = self.field.map_or(0, |field| 0x80 | u8::from(field.mark()) << 6);
        let mut bytes = [self.extended_sequence, length].map(u16::to_be_bytes).concat();
        bytes.extend([count, field, 0, 0]);
        self.packets.iter().for_each(|placed| placed.write(&mut bytes));
        Ok(bytes)
    }

    /// Reads as much as is there. After a damaged packet, whose length may be wrong, it looks for
    /// the next sound one.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, PayloadError> {
        let Some((&[s0, s1, l0, l1, count, field @ (0x00 | 0x80 | 0xC0), 0, 0], data)) =
            bytes.split_first_chunk::<HEADER_BYTES>()
        else {
            return Err(PayloadError::NotAncillary);
        };
        let length = usize::from(u16::from_be_bytes([l0, l1]));
        if (count == 0) != (length == 0) || length % ALIGNMENT != 0 {
            return Err(PayloadError::NotAncillary);
        }
        let data = &data[..length.min(data.len())];
        let read_at = |at: usize| Placed::read(data.get(at..)?);
        let is_sound = |at: &usize| read_at(*at).is_some_and(|next| next.packet.check().is_ok());
        let (mut packets, mut at) = (Vec::new(), 0);
        while let Some(placed) = read_at(at).filter(|_| packets.len() < count.into()) {
            let end = at + placed.size();
            at = match placed.packet.check() {
                Err(PacketError::Parity(_) | PacketError::Truncated) => {
                    (at..data.len()).step_by(ALIGNMENT).find(is_sound).unwrap_or(data.len())
                }
                _ => end,
            };
            packets.push(placed);
        }
        Ok(Self {
            extended_sequence: u16::from_be_bytes([s0, s1]),
            field: (field != 0).then_some(Field::from_mark(field == 0xC0)),
            missing: usize::from(count) - packets.len(),
            packets,
        })
    }
}
