//! Ancillary data packets (ST 291).

use alloc::vec::Vec;
use core::fmt;

/// The ancillary data flag, which opens every packet in a component stream.
pub const FLAG: [u16; 3] = [0x000, 0x3FF, 0x3FF];

/// DID, SDID and count.
const HEADER_WORDS: usize = 3;

/// What is wrong with a packet. Words are numbered from the DID, which is word 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PacketError {
    /// The words end before the checksum.
    #[error("the packet is cut short")]
    Truncated,
    /// Bits 8 and 9 of the word with this number do not match its other bits.
    #[error("bad parity in {}", WordName(*.0))]
    Parity(usize),
    /// The checksum does not match.
    #[error("bad checksum: {found:03X} where the words give {expected:03X}")]
    #[non_exhaustive]
    Checksum {
        /// The word in the packet.
        found: u16,
        /// The word that belongs there.
        expected: u16,
    },
    /// There are more than 255 user words.
    #[error("a packet holds at most 255 user words")]
    TooLong,
    /// The packet is sound, but its DID or SDID is not the one asked for.
    #[error("the packet is of another kind")]
    OtherKind,
    /// The packet is sound, but its user words are not laid out as its kind demands.
    #[error("the user words do not fit this kind of packet")]
    Layout,
}

struct WordName(usize);

impl fmt::Display for WordName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match ["the DID", "the SDID", "the data count"].get(self.0) {
            Some(name) => f.write_str(name),
            None => write!(f, "user word {}", self.0 - HEADER_WORDS),
        }
    }
}

/// A packet's ten-bit words from DID to checksum, sound or not: [`Packet::check`] tells.
///
/// It prints as hex words from the flag on.
///
/// ```
/// use biphase::carrier::anc::Packet;
///
/// let packet = Packet::new(0x61, 0x02, &[0x80])?;
/// assert_eq!(packet.to_string(), "000 3FF 3FF 161 102 101 180 2E4");
/// # Ok::<(), biphase::carrier::anc::PacketError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Packet {
    words: Vec<u16>,
}

impl Packet {
    /// A packet of eight-bit values, with parity and checksum.
    pub fn new(did: u8, sdid: u8, bytes: &[u8]) -> Result<Self, PacketError> {
        u8::try_from(bytes.len()).map_err(|_| PacketError::TooLong)?;
        Ok(Self::of_few(did, sdid, bytes))
    }

    /// As [`Packet::new`], for at most 255 bytes.
    pub(super) fn of_few(did: u8, sdid: u8, bytes: &[u8]) -> Self {
        let header = [did, sdid, bytes.len() as u8];
        let mut words: Vec<u16> = header.iter().chain(bytes).map(|&b| with_parity(b)).collect();
        words.push(checksum(&words));
        Self { words }
    }

    /// Takes words from a DID on, as many as the count asks for and `words` gives.
    pub fn from_words(words: impl IntoIterator<Item = u16>) -> Self {
        let mut source = words.into_iter().map(|word| word & 0x3FF);
        let mut packet = Self { words: source.by_ref().take(HEADER_WORDS).collect() };
        packet.words.extend(source.take(packet.count() + 1));
        packet
    }

    /// Every packet in a run of words, with the position of its flag. A damaged packet does not
    /// hide the next.
    pub fn find_all(words: &[u16]) -> impl Iterator<Item = (usize, Self)> {
        let is_flag = |at: usize| starts_with_flag(&words[at..]);
        (0..words.len()).filter(move |&at| is_flag(at)).map(move |at| {
            let body = (at + FLAG.len()..words.len()).take_while(|&next| !is_flag(next));
            (at, Self::from_words(body.map(|next| words[next])))
        })
    }

    /// The words from DID to checksum.
    pub fn words(&self) -> &[u16] {
        &self.words
    }

    /// The words as they lie in a stream, from the flag on.
    pub fn flagged_words(&self) -> impl Iterator<Item = u16> {
        FLAG.into_iter().chain(self.words.iter().copied())
    }

    /// The DID and the SDID, which is a block number if the DID is 80h or more. Missing words
    /// read as zero.
    pub fn id(&self) -> [u8; 2] {
        [self.byte(0), self.byte(1)]
    }

    /// Checks the header's parity, the length and the checksum. User words may hold any nine bits.
    pub fn check(&self) -> Result<(), PacketError> {
        self.check_with_parity(HEADER_WORDS)
    }

    /// The user words as bytes, if the packet is sound and each has good parity.
    pub fn bytes(&self) -> Result<Vec<u8>, PacketError> {
        let end = HEADER_WORDS + self.count();
        self.check_with_parity(end)?;
        Ok((HEADER_WORDS..end).map(|index| self.byte(index)).collect())
    }

    /// As [`Packet::bytes`], for a packet that must have this DID and SDID.
    pub(super) fn bytes_of(&self, id: [u8; 2]) -> Result<Vec<u8>, PacketError> {
        if self.id() == id { self.bytes() } else { self.check().and(Err(PacketError::OtherKind)) }
    }

    fn check_with_parity(&self, words_with_parity: usize) -> Result<(), PacketError> {
        let mut covered = self.words.iter().take(words_with_parity);
        if let Some(index) = covered.position(|&word| word != with_parity(word as u8)) {
            return Err(PacketError::Parity(index));
        }
        let end = HEADER_WORDS + self.count();
        let found = *self.words.get(end).ok_or(PacketError::Truncated)?;
        let expected = checksum(&self.words[..end]);
        if found == expected { Ok(()) } else { Err(PacketError::Checksum { found, expected }) }
    }

    fn count(&self) -> usize {
        self.byte(2).into()
    }

    fn byte(&self, index: usize) -> u8 {
        self.words.get(index).map_or(0, |&word| word as u8)
    }
}

/// Whether `words` opens with the flag. Eight-bit equipment leaves its low two bits undefined.
pub fn starts_with_flag(words: &[u16]) -> bool {
    matches!(words, [0x000..=0x003, 0x3FC..=0x3FF, 0x3FC..=0x3FF, ..])
}

fn with_parity(byte: u8) -> u16 {
    with_bit_9(u16::from(byte) | (byte.count_ones() as u16 % 2) << 8)
}

fn checksum(words: &[u16]) -> u16 {
    with_bit_9(words.iter().fold(0, |sum, word| (sum + word) & 0x1FF))
}

/// Bit 9 is the inverse of bit 8, which keeps data away from the values of the flag.
fn with_bit_9(nine_bits: u16) -> u16 {
    nine_bits | (!nine_bits & 0x100) << 1
}

impl fmt::Display for Packet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("000 3FF 3FF")?;
        self.words.iter().try_for_each(|word| write!(f, " {word:03X}"))
    }
}
