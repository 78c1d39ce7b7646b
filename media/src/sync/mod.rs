//! From a day's cards to a timeline that points at the originals.
//!
//! ```no_run
//! use biphase_media::sync::{Cards, Options};
//!
//! let options = Options::default();
//! let cards = Cards::find(&["A-cam".into(), "sound".into()], &options)?;
//! let outputs = cards.create_outputs(&["day1.otio".into()], false)?;
//! let timeline = cards.read(|_| std::ops::ControlFlow::Continue(()))?;
//! for output in outputs {
//!     output.write(&timeline)?;
//! }
//! # Ok::<(), biphase_media::Error>(())
//! ```
//!
//! Only [`Cards`] needs a file system and threads. Without them, make a [`Recording`] of each file
//! and pass those to [`Timeline::new`].

// Each module uses only those in the groups above its own.

mod doubt;
mod location;
mod options;
mod spans;

mod folders;
mod recording;

mod pieces;

mod days;
mod devices;

mod timeline;

mod write;

mod file;

mod cards;

pub use cards::Cards;
pub use doubt::{Doubt, DoubtKind};
pub use file::TimelineFile;
pub use options::Options;
pub use pieces::TimeSource;
pub use recording::{Recording, Unplaced};
pub use timeline::{Device, Item, Timeline};
pub use write::TimelineFormat;
