//! The `biphase` command, run as users run it.

mod analyze;
mod bad_input;
mod channels;
mod containers;
mod copies;
mod folders;
mod help;
#[cfg(unix)]
mod manual;
mod movies;
mod pictures;
mod read;
mod recordings;
mod resolve;
mod stamp;
mod stored;
mod stripe;
mod support;
mod sync;
#[cfg(windows)]
mod windows;
