//! The plugin's window: a bar of modes, the display, the mode's settings and a line of help.

mod app;
mod display;
mod form;
mod meter;
mod settings;
mod sizing;
mod theme;
#[cfg(target_os = "linux")]
mod wake;
mod window;
mod zoom;

pub use window::Opener;
