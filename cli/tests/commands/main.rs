//! The `biphase` command, run as users run it.

mod bad_input;
mod containers;
mod folders;
mod read;
mod recordings;
mod stamp;
mod stripe;
mod support;
