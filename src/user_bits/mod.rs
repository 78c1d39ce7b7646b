//! The 32 user bits of a word, and the dialects written in them.

mod raw;

pub use raw::{UserBits, UserBitsError};
