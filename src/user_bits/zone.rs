//! The time zone codes of ST 309.

use core::fmt;
use core::str::FromStr;

/// A six-bit ST 309 zone code. It names the offset from UTC that is in force, daylight saving
/// included, and prints as `+05:30`.
///
/// ```
/// use biphase::user_bits::Zone;
///
/// let zone: Zone = "UTC-7".parse()?;
/// assert_eq!((zone.code(), zone.offset_minutes()), (0x07, Some(-420)));
/// # Ok::<(), biphase::user_bits::ZoneError>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Zone(u8);

/// Why a text is not a zone.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ZoneError {
    /// The text is not laid out as an offset.
    #[error("write a zone as its offset from UTC, such as +01:00, -7 or UTC")]
    Malformed,
    /// The standard has no code for this offset.
    #[error(
        "ST 309 has codes for whole hours from -12 to +13, half hours from -11:30 to +11:30, \
         and +12:45; for any other offset write 'unknown'"
    )]
    NoCode,
}

impl Zone {
    /// No offset.
    pub const UTC: Self = Self(0x00);
    /// The sender does not know its offset.
    pub const UNKNOWN: Self = Self(0x39);

    /// The zone with the low six bits of `code`, assigned or not.
    pub const fn from_code(code: u8) -> Self {
        Self(code & 0x3F)
    }

    /// The six bits.
    pub const fn code(self) -> u8 {
        self.0
    }

    /// The zone this many minutes ahead of UTC, if it has a code.
    pub fn from_offset_minutes(minutes: i32) -> Option<Self> {
        (0..64).map(Self).find(|zone| zone.offset_minutes() == Some(minutes))
    }

    /// Minutes ahead of UTC, unless the code is reserved, user defined or unknown.
    pub const fn offset_minutes(self) -> Option<i32> {
        let (high, low) = ((self.0 >> 4) as i32, (self.0 & 0xF) as i32);
        // Decimal codes count whole hours westward, and the others half hours.
        let (hours, half_hours) = (10 * high + low, 60 * (6 * high + low - 10) + 30);
        match self.0 {
            0x0A..=0x0F | 0x1A..=0x1F => Some(-half_hours),
            0x2A..=0x2F | 0x3A..=0x3F => Some(24 * 60 - half_hours),
            0x00..=0x12 => Some(-60 * hours),
            0x13..=0x25 => Some(60 * (26 - hours)),
            0x32 => Some(12 * 60 + 45),
            _ => None,
        }
    }
}

impl fmt::Display for Zone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.offset_minutes() {
            Some(minutes) => {
                let sign = if minutes < 0 { '-' } else { '+' };
                write!(f, "{sign}{:02}:{:02}", minutes.abs() / 60, minutes.abs() % 60)
            }
            None if *self == Self::UNKNOWN => f.write_str("unknown"),
            None => write!(f, "code {:02X}", self.0),
        }
    }
}

impl FromStr for Zone {
    type Err = ZoneError;

    /// Takes `+05:30`, `+0530`, `5.5`, `-7`, `UTC-7`, `GMT +1`, `Z` and `unknown`.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim();
        if text.eq_ignore_ascii_case("unknown") {
            return Ok(Self::UNKNOWN);
        }
        let after = |name: &str| {
            let (head, rest) = text.split_at_checked(name.len())?;
            head.eq_ignore_ascii_case(name).then(|| rest.trim_start())
        };
        let offset = match ["UTC", "GMT", "Z"].into_iter().find_map(after) {
            Some("") => return Ok(Self::UTC),
            rest => rest.unwrap_or(text),
        };
        let (sign, length) = match offset.strip_prefix(['-', '−', '–']) {
            Some(length) => (-1, length),
            None => (1, offset.strip_prefix(['+', '±']).unwrap_or(offset)),
        };
        let minutes = parse_minutes(length.trim()).ok_or(ZoneError::Malformed)?;
        Self::from_offset_minutes(sign * minutes).ok_or(ZoneError::NoCode)
    }
}

fn parse_minutes(text: &str) -> Option<i32> {
    let (hours, minutes) = match (text.split_once([':', 'h']), text.split_once(['.', ','])) {
        (Some((hours, "")), _) | (_, Some((hours, "0"))) => (hours, "00"),
        (_, Some((hours, "5" | "50"))) => (hours, "30"),
        (_, Some((hours, "75"))) => (hours, "45"),
        (Some(parts), _) | (_, Some(parts)) => parts,
        _ if text.len() > 2 => text.split_at_checked(text.len() - 2)?,
        _ => (text, "00"),
    };
    let number = |digits: &str| digits.parse::<u8>().ok().map(i32::from);
    Some(60 * number(hours)? + number(minutes).filter(|&m| m < 60 && minutes.len() == 2)?)
}
