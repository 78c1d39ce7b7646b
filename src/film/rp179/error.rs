//! What a slate cannot hold.

use crate::Rate;
use crate::film::Gauge;

/// Why RP 179 cannot carry something.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SlateError {
    /// A text has more than this many characters.
    #[error("RP 179 has room for {0} characters here")]
    TooLong(usize),
    /// A text has this character, which is not printable ASCII.
    #[error("RP 179 carries plain ASCII only, so {0:?} cannot be sent")]
    NotAscii(char),
    /// Two digits of year would be read back as another year.
    #[error("the date is sent without its century, so it must lie from 1970 to 2069")]
    Century,
    /// An ink number is in the manufacturer's form.
    #[error("an ink number is up to six characters and six digits, such as A12B 004500+03")]
    InkForm,
    /// An edge number that is sent frame by frame is not in the manufacturer's form.
    #[error("an edge number that is sent frame by frame is the maker's: KJ 29 1234 5678+00")]
    KeyForm,
    /// An edge number's offset reaches the next number.
    #[error(
        "on {0} film an edge number's offset runs to +{last}",
        last = .0.frames_per_edge_number() - 1
    )]
    Offset(Gauge),
    /// There is 2:3 pulldown at a rate that does not count to 30.
    #[error("2:3 pulldown needs 29.97 or 30 fps, not {0}")]
    Pulldown(Rate),
    /// There is nothing to send.
    #[error("the slate is empty")]
    Empty,
}
