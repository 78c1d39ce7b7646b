//! The 64 data bits that every carrier shares.

mod user_bits;

use core::fmt;

use crate::{Rate, Timecode};
pub use user_bits::{UserBits, UserBitsError};

/// Bits 64 to 79 of an LTC word, first bit lowest.
pub(crate) const SYNC: u16 = 0xBFFC;
/// The eight alternating bits at each end of a type B block, first bit lowest.
const BLOCK_TIMING: u128 = 0xAA;

/// The bits of the eight BCD digits.
pub(crate) const ADDRESS_BITS: u64 = 0x030F_070F_070F_030F;
pub(crate) const DROP_FRAME_BIT: u32 = 10;
const COLOR_FRAME_BIT: u32 = 11;
/// The places that the polarity bit has under one layout or the other.
pub(crate) const POLARITY_BITS: [u32; 2] = [27, 59];

/// How words are laid on a sound track.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Code {
    /// Continuous 80-bit words: ST 12-1 LTC, which is RP 136 type C.
    #[default]
    Ltc,
    /// One 112-bit block a frame: RP 136 type B.
    Block,
}

impl Code {
    /// The bits in one word.
    pub const fn bits(self) -> u32 {
        match self {
            Self::Ltc => 80,
            Self::Block => 112,
        }
    }

    /// The standard that this code follows unless the user names the other.
    pub const fn usual_standard(self) -> Standard {
        match self {
            Self::Ltc => Standard::Tv,
            Self::Block => Standard::Film,
        }
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Ltc => "ltc",
            Self::Block => "block",
        })
    }
}

/// Whose flag positions and meanings apply. The signal does not say.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Standard {
    /// ST 12-1, which moves three flags at 25 fps.
    #[default]
    Tv,
    /// RP 136, which has one layout for all rates and no clock flag.
    Film,
}

/// What the user bits hold, as the binary group flags declare it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UserFormat {
    /// Not stated.
    #[default]
    Free,
    /// Four eight-bit characters.
    Characters,
    /// An ST 309 date and zone. RP 136 gives the same flags to [`UserFormat::Indexed`].
    Date,
    /// ST 262 pages and lines. RP 136 leaves these flags unassigned.
    PageLine,
    /// RP 135 index frames. ST 12-1 gives the same flags to [`UserFormat::Date`].
    Indexed,
    /// A combination that the standard does not assign.
    Reserved,
}

/// A word's flags. Drop-frame is not among them: it belongs to the [`Rate`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Flags {
    /// The address follows the video's colour sequence. ST 12-1 has no such flag at 24 fps.
    pub color_frame: bool,
    /// The address is clock time. Only ST 12-1 says so, and never with characters.
    pub clock_time: bool,
    /// What the user bits hold.
    pub user_format: UserFormat,
}

/// Where the movable flags lie.
struct Layout {
    polarity: u32,
    /// BGF0, BGF1 and BGF2.
    group: [u32; 3],
    has_color_frame: bool,
}

impl Layout {
    const fn of(rate: Rate, standard: Standard) -> Self {
        let has_color_frame = !matches!((standard, rate.word_rate().nominal()), (Standard::Tv, 24));
        match (standard, rate.word_rate()) {
            (Standard::Tv, Rate::Fps25) => {
                Self { polarity: 59, group: [27, 58, 43], has_color_frame }
            }
            _ => Self { polarity: 27, group: [43, 58, 59], has_color_frame },
        }
    }
}

/// Bits 0 to 63 of a time code word, bit 0 lowest: address, flags and user bits.
///
/// ```
/// use biphase::{Rate, Timecode, UserBits, Word};
///
/// let time = Timecode::parse("01:23:45:13", Rate::Fps30)?;
/// let word = Word::new(time).with_user_bits(UserBits::new(0x8765_4321));
/// assert_eq!(word.bits().to_le_bytes(), [0x13, 0x21, 0x35, 0x44, 0x53, 0x62, 0x71, 0x80]);
/// assert_eq!(word.timecode(Rate::Fps30), Some(time));
/// # Ok::<(), biphase::TimecodeError>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Word(u64);

impl Word {
    /// A word with this address, the drop-frame flag that its rate needs, and all else zero.
    pub fn new(timecode: Timecode) -> Self {
        Self(0).with_timecode(timecode)
    }

    /// The word with exactly these bits, whether or not they spell an address.
    pub const fn from_bits(bits: u64) -> Self {
        Self(bits)
    }

    /// The 64 bits, the first sent lowest.
    pub const fn bits(self) -> u64 {
        self.0
    }

    /// The address counted at `rate`, or `None` if there is no such label. Above 30 fps it is the
    /// first frame of the pair. The drop-frame flag is not consulted.
    pub fn timecode(self, rate: Rate) -> Option<Timecode> {
        let [hours, minutes, seconds, frames] = self.fields()?;
        Timecode::new(hours, minutes, seconds, frames * rate.frames_per_word(), rate).ok()
    }

    /// Hours, minutes, seconds and frames, if every digit is decimal.
    pub(crate) fn fields(self) -> Option<[u32; 4]> {
        let field = |shift: u32| {
            let digits = ((self.0 & ADDRESS_BITS) >> shift) as u32;
            let (tens, units) = (digits >> 8 & 0xF, digits & 0xF);
            (units < 10).then_some(10 * tens + units)
        };
        Some([field(48)?, field(32)?, field(16)?, field(0)?])
    }

    /// Replaces the address and the drop-frame flag.
    #[must_use]
    pub fn with_timecode(self, timecode: Timecode) -> Self {
        let digits = (timecode.word_address().fields().into_iter())
            .fold(0, |bits, field| bits << 16 | u64::from(field / 10) << 8 | u64::from(field % 10));
        Self(self.0 & !ADDRESS_BITS | digits)
            .with_bit(DROP_FRAME_BIT, timecode.rate().is_drop_frame())
    }

    /// The drop-frame flag, which means something only when frames count to 30.
    pub const fn drop_frame_flag(self) -> bool {
        self.bit(DROP_FRAME_BIT)
    }

    /// The eight binary groups.
    pub fn user_bits(self) -> UserBits {
        let group = |index: u32| (self.0 >> (8 * index + 4)) as u32 & 0xF;
        UserBits::new((0..8).fold(0, |bits, index| bits | group(index) << (4 * index)))
    }

    /// Replaces the eight binary groups.
    #[must_use]
    pub fn with_user_bits(self, user_bits: UserBits) -> Self {
        let group = |index: u32| u64::from(user_bits.bits() >> (4 * index) & 0xF);
        let cleared = self.0 & 0x0F0F_0F0F_0F0F_0F0F;
        Self((0..8).fold(cleared, |bits, index| bits | group(index) << (8 * index + 4)))
    }

    /// The flags, from where `standard` puts them at `rate`. Unused bits are ignored.
    pub fn flags(self, rate: Rate, standard: Standard) -> Flags {
        let layout = Layout::of(rate, standard);
        let [first, clock, last] = layout.group.map(|bit| self.bit(bit));
        let clock_time = clock && standard == Standard::Tv;
        let user_format = match (standard, last, first) {
            (_, false, false) => UserFormat::Free,
            (_, false, true) if !clock_time => UserFormat::Characters,
            (Standard::Tv, true, false) => UserFormat::Date,
            (Standard::Tv, true, true) => UserFormat::PageLine,
            (Standard::Film, true, false) => UserFormat::Indexed,
            _ => UserFormat::Reserved,
        };
        Flags {
            color_frame: layout.has_color_frame && self.bit(COLOR_FRAME_BIT),
            clock_time: clock_time && user_format != UserFormat::Reserved,
            user_format,
        }
    }

    /// Replaces the flags, and clears the polarity bit. A flag that `standard` lacks is left out.
    #[must_use]
    pub fn with_flags(self, flags: Flags, rate: Rate, standard: Standard) -> Self {
        let layout = Layout::of(rate, standard);
        let clock = flags.clock_time && standard == Standard::Tv;
        let group = match (flags.user_format, standard) {
            (UserFormat::Free, _) => [false, clock, false],
            (UserFormat::Characters, _) => [true, false, false],
            (UserFormat::Date | UserFormat::Indexed, _) => [false, clock, true],
            (UserFormat::PageLine, _) | (UserFormat::Reserved, Standard::Film) => {
                [true, clock, true]
            }
            (UserFormat::Reserved, Standard::Tv) => [true, true, false],
        };
        (layout.group.into_iter().zip(group))
            .fold(self, |word, (bit, value)| word.with_bit(bit, value))
            .with_bit(COLOR_FRAME_BIT, flags.color_frame && layout.has_color_frame)
            .with_bit(layout.polarity, false)
    }

    /// The bit that is polarity correction on a sound track and the field mark in VITC.
    pub const fn mark(self, rate: Rate, standard: Standard) -> bool {
        self.bit(Layout::of(rate, standard).polarity)
    }

    /// Replaces the bit that [`Word::mark`] reads.
    #[must_use]
    pub const fn with_mark(self, mark: bool, rate: Rate, standard: Standard) -> Self {
        self.with_bit(Layout::of(rate, standard).polarity, mark)
    }

    /// Sets the polarity bit so that the whole word, as `code` sends it, has an even number of
    /// zeros. Every word then starts with an edge in the same direction.
    #[must_use]
    pub const fn with_polarity(self, code: Code, rate: Rate, standard: Standard) -> Self {
        let ones = self.with_mark(false, rate, standard).serial(code).count_ones();
        self.with_mark(ones % 2 == 1, rate, standard)
    }

    /// All [`Code::bits`] bits as they are sent, the first lowest.
    pub const fn serial(self, code: Code) -> u128 {
        let ltc = self.0 as u128 | (SYNC as u128) << 64;
        match code {
            Code::Ltc => ltc,
            Code::Block => BLOCK_TIMING | (SYNC as u128) << 8 | ltc << 24 | BLOCK_TIMING << 104,
        }
    }

    const fn bit(self, index: u32) -> bool {
        self.0 >> index & 1 == 1
    }

    const fn with_bit(self, index: u32, value: bool) -> Self {
        Self(self.0 & !(1 << index) | (value as u64) << index)
    }
}
