//! Keeps out code that is too faint to be the source.

use core::fmt;

/// How many decibels below its source code is [far weaker](Refusal::FarWeaker). A pad or a turn of
/// a gain knob takes off less; crosstalk lies lower still.
pub const FAR_WEAKER_DB: f32 = 30.0;
/// In decibels a frame. The remembered level sinks this fast towards code that is believed, so a
/// source may be turned down by any amount in steps.
const SINK: f32 = 0.1;

/// Why a [`Follower`](super::Follower) ignored a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Refusal {
    /// It is below the [threshold](super::Follower::set_threshold).
    BelowThreshold,
    /// It is more than 30 dB below the code that was followed, as crosstalk is.
    FarWeaker,
    /// It is the follower's own [regenerated](super::Follower::set_regenerated) code.
    Own,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::BelowThreshold => "below the threshold",
            Self::FarWeaker => "far weaker than the source",
            Self::Own => "our own output",
        })
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Gate {
    /// In dBFS. It takes the place of the rule for far weaker code.
    pub(super) threshold: Option<f32>,
    /// In dBFS, of the code that was believed.
    remembered: Option<f32>,
}

impl Gate {
    pub(super) fn refusal(&self, level: f32) -> Option<Refusal> {
        match (self.threshold, self.remembered) {
            (Some(threshold), _) => (level < threshold).then_some(Refusal::BelowThreshold),
            (None, Some(had)) => (level < had - FAR_WEAKER_DB).then_some(Refusal::FarWeaker),
            (None, None) => None,
        }
    }

    pub(super) fn remember(&mut self, level: f32) {
        self.remembered = Some(self.remembered.map_or(level, |had| level.max(had - SINK)));
    }

    pub(super) fn forget(&mut self) {
        self.remembered = None;
    }
}
