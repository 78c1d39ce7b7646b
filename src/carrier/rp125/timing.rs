//! The timing references, EAV and SAV.

use crate::carrier::Field;

pub(super) const TIMING_WORDS: usize = 4;

/// What a timing reference says.
///
/// ```
/// use biphase::carrier::rp125::Timing;
///
/// let eav = Timing::from_xy(0x9D).unwrap();
/// assert!(eav.is_eav);
/// assert_eq!(Timing::from_xy(0x9D ^ 0x10), Some(eav), "one error is corrected");
/// assert_eq!(Timing::from_xy(0x9D ^ 0x11), None, "two are detected");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Timing {
    /// The F bit.
    pub field: Field,
    /// The V bit: the line lies in vertical blanking.
    pub is_blanking: bool,
    /// The H bit: active video ends here, rather than starts.
    pub is_eav: bool,
}

impl Timing {
    /// The fourth word in eight bits, with its protection bits.
    pub const fn xy(self) -> u8 {
        let (f, v, h) = (self.field.mark() as u8, self.is_blanking as u8, self.is_eav as u8);
        let protection = (v ^ h) << 3 | (f ^ h) << 2 | (f ^ v) << 1 | (f ^ v ^ h);
        0x80 | f << 6 | v << 5 | h << 4 | protection
    }

    /// The reference that is at most one bit away from `xy`. Any two differ in four bits.
    pub fn from_xy(xy: u8) -> Option<Self> {
        let all = (0..8).map(|fvh| Self {
            field: Field::from_mark(fvh & 4 != 0),
            is_blanking: fvh & 2 != 0,
            is_eav: fvh & 1 != 0,
        });
        all.into_iter().find(|timing| (timing.xy() ^ xy).count_ones() <= 1)
    }

    /// The four ten-bit words.
    pub const fn words(self) -> [u16; TIMING_WORDS] {
        [0x3FF, 0x000, 0x000, (self.xy() as u16) << 2]
    }

    /// The reference that `words` opens with, if any. Only their top eight bits count.
    pub(super) fn from_words(words: &[u16]) -> Option<Self> {
        match words {
            [0x3FC..=0x3FF, 0..=3, 0..=3, xy, ..] => Self::from_xy((xy >> 2) as u8),
            _ => None,
        }
    }
}
