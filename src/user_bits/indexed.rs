//! The index frames of film time code (RP 135).

use core::fmt;

use super::UserBits;

/// What user bits hold when their flags say [`UserFormat::Indexed`](crate::UserFormat::Indexed).
///
/// The rule of the checksum, the six-bit character set and the order of digits were not available
/// to this project, so data and checksum are carried as they are.
///
/// ```
/// use biphase::UserBits;
/// use biphase::user_bits::{IndexFrame, IndexItem};
///
/// let frame = IndexFrame::from_user_bits(UserBits::new(0xC123_4562));
/// assert_eq!((frame.item(), frame.data()), (IndexItem::Production, 0x123456));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IndexFrame(u32);

/// What an index says that the data are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum IndexItem {
    /// Index 0: 24 flags.
    Flags,
    /// Index 1: day, month and year in six decimal digits.
    Date,
    /// Index 2: six decimal digits.
    Production,
    /// Index 3: four six-bit characters.
    Equipment,
    /// Index 4: four six-bit characters.
    Scene,
    /// Index 5: four six-bit characters.
    Take,
    /// Index 6: four six-bit characters.
    Roll,
    /// Indexes 7 to 14.
    Unassigned,
    /// Index 15: the extended directory.
    Extended,
}

impl IndexFrame {
    /// A frame, if `index` and `checksum` fit in four bits and `data` in 24.
    pub const fn new(index: u8, data: u32, checksum: u8) -> Option<Self> {
        if index > 0xF || data > 0xFF_FFFF || checksum > 0xF {
            return None;
        }
        Some(Self((checksum as u32) << 28 | data << 4 | index as u32))
    }

    /// Splits the eight groups.
    pub const fn from_user_bits(user_bits: UserBits) -> Self {
        Self(user_bits.bits())
    }

    /// The eight groups.
    pub const fn to_user_bits(self) -> UserBits {
        UserBits::new(self.0)
    }

    /// BG1.
    pub const fn index(self) -> u8 {
        self.0 as u8 & 0xF
    }

    /// What the index stands for.
    pub const fn item(self) -> IndexItem {
        match self.index() {
            0 => IndexItem::Flags,
            1 => IndexItem::Date,
            2 => IndexItem::Production,
            3 => IndexItem::Equipment,
            4 => IndexItem::Scene,
            5 => IndexItem::Take,
            6 => IndexItem::Roll,
            15 => IndexItem::Extended,
            _ => IndexItem::Unassigned,
        }
    }

    /// BG7 down to BG2.
    pub const fn data(self) -> u32 {
        self.0 >> 4 & 0xFF_FFFF
    }

    /// BG8, unchecked.
    pub const fn checksum(self) -> u8 {
        (self.0 >> 28) as u8
    }
}

impl fmt::Display for IndexItem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Flags => "flags",
            Self::Date => "date",
            Self::Production => "production",
            Self::Equipment => "equipment",
            Self::Scene => "scene",
            Self::Take => "take",
            Self::Roll => "roll",
            Self::Unassigned => "unassigned",
            Self::Extended => "extended directory",
        })
    }
}
