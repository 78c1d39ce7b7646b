//! Words in carriers other than a sound track, and back.

pub mod artnet;
pub mod mtc;
