//! The time at a sample, and how it is known.

use biphase::run::Moment;

/// How a time is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Basis {
    /// It lies in a frame that was read from its own bits.
    Read,
    /// It lies in a frame that needed its neighbours' help.
    Repaired,
    /// It lies in a dropout, across which the code kept step.
    Interpolated,
    /// It lies before the first frame or after the last, and assumes that the code ran on.
    Extrapolated,
}

impl Basis {
    /// Its name in lower case.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Read => "read",
            Self::Repaired => "repaired",
            Self::Interpolated => "interpolated",
            Self::Extrapolated => "extrapolated",
        }
    }
}

/// The time at one position in the audio.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SampleTime {
    /// The frame, and how far into it.
    pub moment: Moment,
    /// How that is known.
    pub basis: Basis,
}
