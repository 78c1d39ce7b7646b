//! What is wrong with a recording's time code, when, why, and what to do about it.
//!
//! ```no_run
//! use biphase_media::diagnose::Diagnosis;
//! use biphase_media::{Media, scan::Search};
//!
//! let mut media = Media::open("take.wav".as_ref(), None)?;
//! let diagnosis = Diagnosis::of(&mut media, &Search::default())?;
//! for finding in diagnosis.findings() {
//!     println!("{}", finding.title);
//! }
//! let page = diagnosis.to_html();
//! # Ok::<(), biphase_media::Error>(())
//! ```

mod absence;
mod analysis;
mod diagnosis;
mod faults;
mod figures;
mod finding;
mod report;

pub use diagnosis::Diagnosis;
pub use finding::{Finding, Span};
