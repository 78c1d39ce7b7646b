//! Film: lengths, edge numbers, pulldown, the projection leader, and the RP 179 user bits.

mod edge;
mod footage;
mod leader;
mod pulldown;
pub mod rp179;

pub use edge::{EdgeNumber, EdgeNumberError, Prefix};
pub use footage::{Footage, FootageError, Gauge};
pub use leader::{Cue, Leader, LeaderError, Mark};
pub use pulldown::{Phase, Pulldown};
