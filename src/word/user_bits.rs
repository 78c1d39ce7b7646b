//! User bits as a number, as hex and as characters.

use alloc::string::String;
use core::fmt;
use core::str::FromStr;

/// The eight binary groups, BG8 highest. They print and parse as eight hex digits, BG8 first.
///
/// ```
/// use biphase::UserBits;
///
/// assert_eq!(UserBits::from_text("REEL")?, "52 45 45 4c".parse()?);
/// # Ok::<(), biphase::user_bits::UserBitsError>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct UserBits(u32);

/// Why a text does not fit in the user bits.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum UserBitsError {
    /// Not one to eight hex digits.
    #[error("user bits are up to eight hex digits, such as 2026ABCD")]
    NotHex,
    /// Not up to four printable ASCII characters.
    #[error("user bits hold up to four printable ASCII characters")]
    NotCharacters,
    /// Groups of digits that could be meant as bytes, or be run together.
    #[error("it is unclear where the missing zeros go; write all eight hex digits")]
    Ambiguous,
}

impl UserBits {
    /// The groups with this value.
    pub const fn new(bits: u32) -> Self {
        Self(bits)
    }

    /// The groups as one number.
    pub const fn bits(self) -> u32 {
        self.0
    }

    /// Up to four characters, padded with spaces. The first goes in BG8 and BG7.
    pub fn from_text(text: &str) -> Result<Self, UserBitsError> {
        let mut characters = [b' '; 4];
        if !text.bytes().all(is_printable) {
            return Err(UserBitsError::NotCharacters);
        }
        let used = characters.get_mut(..text.len()).ok_or(UserBitsError::NotCharacters)?;
        used.copy_from_slice(text.as_bytes());
        Ok(Self(u32::from_be_bytes(characters)))
    }

    /// The four characters, if all are printable ASCII.
    pub fn characters(self) -> Option<[char; 4]> {
        let bytes = self.0.to_be_bytes();
        bytes.into_iter().all(is_printable).then(|| bytes.map(char::from))
    }

    /// The bits as text in both orders: ST 12-1's, with BG8 first, and then the reverse, which
    /// real generators send too. Unless the flags declare characters, the bits must look like a
    /// word, and not like digits of BCD.
    ///
    /// ```
    /// use biphase::UserBits;
    ///
    /// assert_eq!(UserBits::new(0x4F43_4950).texts(false).unwrap(), ["OCIP", "PICO"]);
    /// assert_eq!(UserBits::new(0x3132_3334).texts(false), None);
    /// ```
    pub fn texts(self, is_declared: bool) -> Option<[String; 2]> {
        let characters = self.characters()?;
        let is_word = characters.iter().filter(|c| c.is_ascii_alphabetic()).count() >= 3
            && characters.iter().all(|c| c.is_ascii_alphanumeric() || *c == ' ');
        let orders = [characters.iter().collect(), characters.iter().rev().collect()];
        (is_declared || is_word).then_some(orders)
    }
}

fn is_printable(byte: u8) -> bool {
    byte == b' ' || byte.is_ascii_graphic()
}

impl fmt::Display for UserBits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:08X}", self.0)
    }
}

impl FromStr for UserBits {
    type Err = UserBitsError;

    /// Takes a `0x` in front, and the separators that recorders show between pairs.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim();
        let text = text.strip_prefix("0x").or(text.strip_prefix("0X")).unwrap_or(text);
        let groups = text.split(|c: char| c.is_whitespace() || ":.-_".contains(c));
        let digits = groups.clone().flat_map(str::chars);
        if !(1..=8).contains(&digits.clone().count()) {
            return Err(UserBitsError::NotHex);
        }
        let bits = digits
            .clone()
            .map(|c| c.to_digit(16))
            .try_fold(0, |bits, digit| Some(bits << 4 | digit?));
        let bits = bits.ok_or(UserBitsError::NotHex)?;
        // `1:2:3:4` is as likely 01020304 as 00001234.
        let is_unclear = digits.count() < 8 && groups.skip(1).any(|group| group.len() % 2 == 1);
        if is_unclear { Err(UserBitsError::Ambiguous) } else { Ok(Self(bits)) }
    }
}
