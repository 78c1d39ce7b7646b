//! The 4:2:2 component interface (RP 125, and BT.656 for 625 lines), in ten-bit words.
//!
//! A line here runs from its EAV through horizontal blanking and SAV to its 1440 active words.
//!
//! ```
//! use biphase::carrier::System;
//! use biphase::carrier::anc::Packet;
//! use biphase::carrier::rp125::Line;
//!
//! let mut line = Line::black(System::Lines525, 12);
//! assert!(line.set_hanc(&[Packet::new(0x60, 0x60, &[0; 16])?]));
//! assert_eq!(line.words()[..7], [0x3FF, 0x000, 0x000, 0x2D8, 0x000, 0x3FF, 0x3FF]);
//! # Ok::<(), biphase::carrier::anc::PacketError>(())
//! ```

mod deframe;
mod legacy;
mod line;
mod timing;

pub use deframe::Deframer;
pub use legacy::LegacyHeader;
pub use line::{BLACK, Line, TimingError};
pub use timing::Timing;
