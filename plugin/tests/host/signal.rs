//! Code to compare with, and ways to look at audio.

use biphase::generate::{Generator, Settings};
use biphase::{Frame, Rate, Reader, Timecode, read};

/// The samples in a frame at 25 fps and 48 kHz.
pub const FRAME: usize = 1920;
/// An edge is felt this many samples away, at any sample rate.
pub const REACH: usize = 32;
/// -18 dBFS.
pub const LEVEL: f32 = 0.1259;

pub fn starting(text: &str, rate: Rate) -> Settings {
    let mut settings = Settings::default();
    settings.start = Timecode::parse(text, rate).unwrap();
    settings
}

pub fn stripe(settings: Settings, position: i64, length: usize) -> Vec<f32> {
    let mut samples = vec![0.0; length];
    Generator::new(settings).unwrap().render(position, &mut samples);
    samples
}

/// From `skip` samples in, `samples` are the stripe that lies at `position`.
#[track_caller]
pub fn assert_stripe(samples: &[f32], skip: usize, settings: Settings, position: i64) {
    let expected = stripe(settings, position, samples.len());
    assert!(skip < samples.len());
    let wrong = (skip..samples.len()).find(|&n| !close(samples[n], expected[n]));
    assert_eq!(wrong, None, "the first wrong sample, from {position} with {settings:?}");
}

fn close(left: f32, right: f32) -> bool {
    (left - right).abs() < 1e-5
}

pub fn is_silent(samples: &[f32]) -> bool {
    !samples.is_empty() && samples.iter().all(|&sample| sample == 0.0)
}

pub fn largest_step(samples: &[f32]) -> f32 {
    samples.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max)
}

/// All the frames in audio at 48 kHz.
pub fn frames(samples: &[f32]) -> Vec<Frame> {
    let mut frames = Vec::new();
    let mut reader = Reader::new(read::Settings::file(48_000)).unwrap();
    reader.write(samples, |frame| frames.push(frame));
    reader.finish(|frame| frames.push(frame));
    frames
}

pub fn tone(length: usize) -> Vec<f32> {
    (0..length).map(|n| 0.5 * (n as f32 / 20.0).sin()).collect()
}
