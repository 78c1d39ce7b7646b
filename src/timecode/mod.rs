//! Rates as exact ratios, and the addresses that count at them.

mod address;
mod parse;
mod rate;

pub use address::{Timecode, TimecodeError};
pub use parse::ParseRateError;
pub use rate::Rate;
