//! What a caller may say of the code beforehand.

use biphase::{Code, Rate};

/// What to look for. The default asks for nothing.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Search {
    /// The channel, from 0; `None` finds the best.
    pub channel: Option<usize>,
    /// In seconds; `None` is the reader's own for files.
    pub lookahead: Option<f64>,
    /// The rate to count at, whatever the reader makes of it.
    pub rate: Option<Rate>,
    /// The only kind of code to take.
    pub code: Option<Code>,
}
