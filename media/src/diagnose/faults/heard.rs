//! A kind of other sound, and where it is heard.

use std::ops::Range;

use biphase::measure::Interference;

/// Two sounds whose ratios differ by less than this are as loud as each other.
pub(super) const LOUDER_DB: f64 = 4.0;

/// One kind of sound, and all the places where it is heard.
pub(super) struct Heard {
    pub sound: Interference,
    pub places: Vec<Range<f64>>,
    /// The ratio that it is at or under for a quarter of that time. `None` if no code was measured.
    pub snr_db: Option<f64>,
}

impl Heard {
    pub(super) fn samples(&self) -> f64 {
        self.places.iter().map(|place| place.end - place.start).sum()
    }

    /// Whether it is likely to be `other`, told wrongly.
    pub(super) fn passes_for(&self, other: &Self) -> bool {
        let is_diffuse = |it: &Self| matches!(it.sound, Interference::Noise | Interference::Codec);
        let is_as_loud =
            self.snr_db.zip(other.snr_db).is_some_and(|(a, b)| (a - b).abs() < LOUDER_DB);
        is_as_loud
            && ((self.is_of_the_code() && other.is_of_the_code())
                || (is_diffuse(self) && is_diffuse(other)))
    }

    /// Whether it is made of the code itself, and so bends every figure of the wave's shape.
    pub(super) fn is_of_the_code(&self) -> bool {
        self.sound.is_of_code()
    }
}
