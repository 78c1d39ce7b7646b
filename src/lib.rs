//! Generates and reads SMPTE time code: LTC, the film block code, VITC and ancillary packets.
//!
//! LTC is time code as sound. Each frame of it is a [`Word`] that holds an address, or
//! [`Timecode`], with flags and 32 [`UserBits`]. This crate turns words into samples and back. It
//! does no I/O: for files there is the crate `biphase-media`.
//!
//! # Write code, and read it
//!
//! ```
//! use biphase::{Generator, Rate, Timecode, generate::Settings};
//!
//! let mut settings = Settings::default();
//! settings.start = Timecode::parse("10:00:00:00", Rate::Fps25)?;
//! let mut second = vec![0.0; 48_000];
//! Generator::new(settings)?.render(0, &mut second);
//!
//! let frames = biphase::decode(&second, 48_000)?;
//! assert_eq!(frames[24].timecode.to_string(), "10:00:00:24");
//! assert_eq!(frames[24].start.round(), 46_080.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Samples are `f32`, one channel at a time, with full scale at 1. The reader is told only the
//! sample rate: it finds the frame rate, speed, direction and level itself, and leaves a frame out
//! sooner than guess it.
//!
//! # Where to go next
//!
//! | To | Use |
//! |---|---|
//! | Read audio that arrives in blocks | [`Reader`] |
//! | Find which of several channels has the code | [`choose::Chooser`] |
//! | Know the time at any sample of a recording | [`run::Run`] |
//! | Keep a steady clock from a live input, through dropouts | [`follow::Follower`] |
//! | Count frames, with drop-frame and midnight | [`Timecode`] |
//! | Send the time as VITC, in ancillary packets, as MIDI or as Art-Net | [`carrier`] |
//! | Put dates or film data in the user bits | [`user_bits`], [`film`] |
//!
//! The repository's `examples` folder has a short whole program for each common job.
//!
//! # On an audio thread
//!
//! [`Generator`], [`Reader`] and [`follow::Follower`] allocate only when they are made. After that
//! they never allocate, lock or panic, and the size of a block changes no result.
//!
//! # Features
//!
//! - `std`, on by default, adds the reader's stages for code under noise, and `measure`. Without
//!   it the crate is `no_std`, and needs only `alloc`.
//! - `serde` lets [`Frame`], [`Timecode`], [`Rate`], [`Word`] and [`UserBits`] be stored.

#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod decode;
mod regression;
#[cfg(feature = "serde")]
mod serialize;
mod setting;
mod timecode;
mod word;

pub mod carrier;
pub mod choose;
pub mod film;
pub mod follow;
pub mod generate;
#[cfg(feature = "std")]
pub mod measure;
pub mod read;
pub mod run;
pub mod user_bits;

/// Has the examples in the manual tested.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryManual;

pub use decode::decode;
pub use generate::Generator;
pub use read::{Frame, Reader, Status};
pub use setting::{SAMPLE_RATES, SettingError};
pub use timecode::{ParseRateError, Rate, Timecode, TimecodeError};
pub use word::{Code, Flags, Standard, UserBits, UserFormat, Word};
