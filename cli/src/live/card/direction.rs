//! Input or output.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
}

impl fmt::Display for Direction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Self::Input { "input" } else { "output" })
    }
}

impl Direction {
    pub const BOTH: [Self; 2] = [Self::Input, Self::Output];

    /// As in the names of ports.
    #[cfg(target_os = "linux")]
    pub(super) fn short(self) -> &'static str {
        if self == Self::Input { "in" } else { "out" }
    }

    #[cfg(target_os = "linux")]
    pub(super) fn opposite(self) -> Self {
        if self == Self::Input { Self::Output } else { Self::Input }
    }
}
