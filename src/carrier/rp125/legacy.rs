//! The eight-bit ancillary header of 1984, which ST 291 replaced.

/// The six bytes `00 FF FF TT MM LL`. No checksum follows the data.
///
/// ```
/// use biphase::carrier::rp125::LegacyHeader;
///
/// let header = LegacyHeader::new(0x01, 525).unwrap();
/// assert_eq!(header.to_bytes(), [0x00, 0xFF, 0xFF, 0x01, 0x10, 0x1A]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LegacyHeader {
    id: u8,
    number: u16,
}

impl LegacyHeader {
    /// A header, if `id` is from 01h to FEh and `number` from 1 to 1440.
    pub const fn new(id: u8, number: u16) -> Option<Self> {
        if matches!((id, number), (0x01..=0xFE, 1..=1440)) {
            Some(Self { id, number })
        } else {
            None
        }
    }

    /// The data identification code, TT. Its assignments were not available to this project.
    pub const fn id(self) -> u8 {
        self.id
    }

    /// The count of words that follow, or for one code the line number.
    pub const fn number(self) -> u16 {
        self.number
    }

    /// The six bytes.
    pub fn to_bytes(self) -> [u8; 6] {
        let with_odd_parity =
            |six: u16| (six as u8) << 1 | u8::from(six.count_ones().is_multiple_of(2));
        let [high, low] = [self.number >> 6, self.number & 0x3F].map(with_odd_parity);
        [0x00, 0xFF, 0xFF, self.id, high, low]
    }

    /// The header that `bytes` opens with, if its preamble, ranges and parity are right.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let sent @ [.., id, high, low] = *bytes.first_chunk::<6>()?;
        let header = Self::new(id, u16::from(high >> 1) << 6 | u16::from(low >> 1))?;
        (header.to_bytes() == sent).then_some(header)
    }
}
