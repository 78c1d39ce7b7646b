//! The `biphase` command, run as users run it.

mod analyze;
mod bad_input;
mod containers;
mod folders;
#[cfg(unix)]
mod manual;
mod read;
mod recordings;
mod resolve;
mod stamp;
mod stripe;
mod support;
