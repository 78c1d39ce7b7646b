//! The host's place on its timeline.

/// In samples: years at any sample rate, and far from overflow.
const FARTHEST: i64 = 1 << 46;

/// What the host says of its timeline. Positions are those of a block's first sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Playhead {
    Unknown,
    Stopped(i64),
    Playing(i64),
}

impl Playhead {
    pub fn new(position: Option<i64>, playing: bool) -> Self {
        match position.filter(|position| (-FARTHEST..FARTHEST).contains(position)) {
            Some(position) if playing => Self::Playing(position),
            Some(position) => Self::Stopped(position),
            None => Self::Unknown,
        }
    }

    pub(super) fn after(self, samples: usize) -> Self {
        match self {
            Self::Playing(position) => Self::Playing(position + samples as i64),
            standing => standing,
        }
    }
}

/// Whether `position` carries on from `expected`. Hosts that round their positions slip by a
/// sample now and then, and a slip of up to a third of a half bit does no harm.
pub(super) fn follows_on(position: i64, expected: i64, sample_rate: u32) -> bool {
    position.abs_diff(expected) <= u64::from(sample_rate / 20_000)
}
