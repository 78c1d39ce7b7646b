//! The time code in audio and video files: reading it, and stamping copies with it.
//!
//! [`read`] finds the code in a file, on whichever channel it lies:
//!
//! ```no_run
//! let reading = biphase_media::read("take.wav")?;
//! match reading.start() {
//!     Some(start) => println!("it starts in frame {}", start.timecode),
//!     None => println!("{}", reading.found.absence()),
//! }
//! # Ok::<(), biphase_media::Error>(())
//! ```
//!
//! For more control, open a [`Media`] from a path or from anything that can be read, give it a
//! callback that shows [`Progress`] and can cancel, and pass it to [`Reading::of`], which also
//! hands over each frame. [`stamp`] writes copies with the time in their metadata, and [`resolve`]
//! takes drift out of a recording.
//!
//! WAV, MOV, MP4 and the common audio formats are handled here. With the `ffmpeg` feature, which is
//! on by default, the rest go to the `ffmpeg` and `ffprobe` on the PATH.

// Each module uses only those in the groups above its own.

pub mod bytes;
mod error;
mod lock;

mod input;
mod progress;
mod unfinished;

mod container;
mod output;
pub mod parallel;
mod pcm;
pub mod text;
mod time;

mod ffmpeg;
pub mod folder;
mod movie;
pub mod wav;

mod open;

pub mod scan;

mod reading;

pub mod json;
pub mod lookup;
pub mod overlap;
pub mod take;

pub mod diagnose;
pub mod resolve;
pub mod stamp;
pub mod sync;

pub use error::{Error, ErrorKind, Result};
pub use input::Input;
pub use open::{Audio, Block, Contents, Media, Track};
pub use output::{Inputs, Output};
pub use pcm::{Encoding, Format, MOST_CHANNELS};
pub use progress::{Parts, Progress};
pub use reading::{Reading, drift_ppm, quality, read};
pub use time::{Label, Offset, Picture, PictureRate, Place, StoredTime};
pub use unfinished::abandon_all;
