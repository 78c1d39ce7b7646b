//! The follower, the regenerator, MIDI time code and Art-Net, on simulated time.

mod follower;
mod levels;
#[cfg(target_os = "linux")]
#[path = "../support/libltc.rs"]
mod libltc;
mod messages;
mod midi_receiver;
mod regenerator;
mod show_control;

use biphase::{Frame, Rate, Timecode};

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;

fn at(text: &str, rate: Rate) -> Timecode {
    Timecode::parse(text, rate).unwrap()
}

/// Code that runs evenly at 48 kHz, as a reader would report it.
#[derive(Clone, Copy)]
struct Source {
    start: Timecode,
    opening: f64,
    speed: f64,
}

impl Source {
    fn new(text: &str, rate: Rate) -> Self {
        Self { start: at(text, rate), opening: 0.0, speed: 1.0 }
    }

    fn length(&self) -> f64 {
        self.start.rate().samples_per_frame(48_000) / self.speed.abs()
    }

    fn frame(&self, number: i64) -> Frame {
        let start = self.opening + number as f64 * self.length();
        let timecode = self.start + number * self.speed.signum() as i64;
        Frame::new(timecode, start, start + self.length(), self.speed)
    }
}
