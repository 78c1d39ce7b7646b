//! The page-line dialect for film transfers (RP 179).
//!
//! A [`Slate`] holds what stays the same through a take: pages D and E. A [`Transfer`] gives the
//! edge number of each frame: pages 0 to 2. A [`Multiplex`] sends both, one line to a frame. At
//! the other end a [`SlateReader`] and an [`EdgeReader`] put them together again, in whatever
//! order the lines come, in either direction, and across lost frames.
//!
//! ```
//! use biphase::film::rp179::{Item, Multiplex, Slate, SlateReader};
//! use biphase::{Rate, Timecode};
//!
//! let mut slate = Slate::default();
//! slate.set(Item::Scene, "12A")?;
//! let start = Timecode::parse("01:00:00:00", Rate::Fps24)?;
//! let multiplex = Multiplex::new(&slate, None, start)?;
//!
//! let mut reader = SlateReader::default();
//! for frame in 0..24 {
//!     reader.push(start + frame, multiplex.user_bits(frame));
//! }
//! assert_eq!(reader.finish(), Some((start, slate)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod dynamic;
mod edge_reader;
mod error;
mod message;
mod multiplex;
mod slate;
mod slate_reader;
mod sync;
mod text;

pub use dynamic::{EdgeFrame, Event, Status, Transfer};
pub use edge_reader::{EdgeReader, EdgeRun};
pub use error::SlateError;
pub use message::Message;
pub use multiplex::Multiplex;
pub use slate::{Item, Slate};
pub use slate_reader::SlateReader;
pub use sync::{Label, SyncPoint};
