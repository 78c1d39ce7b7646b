//! The 32 user bits of a word, and the dialects written in them.

pub(crate) mod bcd;
mod date;
mod raw;
mod st309;
mod zone;

pub use date::{Date, DateError};
pub use raw::{UserBits, UserBitsError};
pub use st309::{DateForm, DateZone};
pub use zone::{Zone, ZoneError};
