//! The 32 user bits of a word, and the dialects written in them.

pub(crate) mod bcd;
mod date;
mod indexed;
mod page_line;
mod st309;
mod zone;

pub use crate::word::{UserBits, UserBitsError};
pub use date::{Date, DateError};
pub use indexed::{IndexFrame, IndexItem};
pub use page_line::{AuxiliaryAddress, Directory, PageLine};
pub use st309::{DateForm, DateZone};
pub use zone::{Zone, ZoneError};
