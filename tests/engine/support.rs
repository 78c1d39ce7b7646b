//! Signals, and ways to look at them that share no code with the crate.

use std::f64::consts::PI;

use biphase::generate::{Generator, Settings};
use biphase::{Code, Rate, Timecode, UserBits};
use fastrand::Rng;

pub fn time(text: &str, rate: Rate) -> Timecode {
    Timecode::parse(text, rate).unwrap()
}

pub fn generator(change: impl FnOnce(&mut Settings)) -> Generator {
    let mut settings = Settings::default();
    change(&mut settings);
    Generator::new(settings).unwrap()
}

pub fn any_time(random: &mut Rng) -> Timecode {
    Timecode::from_count(random.i64(..), *random.choice(Rate::ALL).unwrap())
}

/// A generator with any settings that are allowed.
pub fn any_generator(random: &mut Rng) -> Generator {
    loop {
        let mut settings = Settings::default();
        settings.sample_rate = (8000.0 * 48_f64.powf(random.f64())) as u32;
        settings.start = any_time(random);
        settings.user_bits = UserBits::new(random.u32(..));
        settings.code = if random.bool() { Code::Ltc } else { Code::Block };
        settings.block_length = 0.1 + 0.8 * random.f64();
        settings.rise_time_us = 500.0 * random.f64().powi(3);
        settings.speed = 0.1 * 100_f64.powf(random.f64()) * if random.bool() { 1.0 } else { -1.0 };
        if let Ok(generator) = Generator::new(settings) {
            return generator;
        }
    }
}

pub fn render(generator: &Generator, position: i64, length: usize) -> Vec<f32> {
    let mut samples = vec![f32::NAN; length];
    generator.render(position, &mut samples);
    samples
}

/// The length of a word in samples.
pub fn word_samples(generator: &Generator) -> f64 {
    let settings = generator.settings();
    settings.start.rate().word_rate().samples_per_frame(settings.sample_rate) / settings.speed.abs()
}

pub fn largest_difference(one: &[f32], other: &[f32]) -> f32 {
    assert_eq!(one.len(), other.len());
    one.iter().zip(other).map(|(a, b)| (a - b).abs()).max_by(f32::total_cmp).unwrap()
}

/// How far [`analog`] looks on each side.
pub const MARGIN: usize = 64;

/// What an ideal converter puts out at `position`.
pub fn analog(samples: &[f32], position: f64) -> f64 {
    let nearest = position.round() as usize;
    let term = |index: usize| {
        let angle = PI * (position - index as f64);
        let window = (angle / (2 * MARGIN) as f64).cos().powi(4);
        f64::from(samples[index]) * window * if angle == 0.0 { 1.0 } else { angle.sin() / angle }
    };
    (nearest + 1 - MARGIN..nearest + MARGIN).map(term).sum()
}

/// Where the analog signal passes `level` between two positions on either side of it.
pub fn crossing(samples: &[f32], level: f64, mut from: f64, mut to: f64) -> f64 {
    let above = analog(samples, from) > level;
    assert_ne!(above, analog(samples, to) > level, "no crossing from {from} to {to}");
    while to - from > 1e-4 {
        let middle = (from + to) / 2.0;
        *(if (analog(samples, middle) > level) == above { &mut from } else { &mut to }) = middle;
    }
    (from + to) / 2.0
}

/// Every zero crossing, by straight lines between samples. Good where cells are long.
pub fn edges(samples: &[f32]) -> Vec<f64> {
    let pairs = samples.windows(2).enumerate().filter(|(_, two)| (two[0] > 0.0) != (two[1] > 0.0));
    pairs.map(|(index, two)| index as f64 + f64::from(two[0] / (two[0] - two[1]))).collect()
}

/// The bits of `count` even cells from `from` to `to`, as text. Each must open with an edge.
pub fn bits_between(samples: &[f32], from: f64, to: f64, count: usize) -> String {
    let half = (to - from) / (2 * count) as f64;
    let high = |index: usize| samples[(from + (index as f64 + 0.5) * half).round() as usize] > 0.0;
    assert!((1..count).all(|cell| high(2 * cell - 1) != high(2 * cell)), "a cell has no edge");
    (0..count).map(|cell| if high(2 * cell) == high(2 * cell + 1) { '0' } else { '1' }).collect()
}

/// The lowest `count` bits as text, in sending order.
pub fn bit_text(bits: u128, count: u32) -> String {
    (0..count).map(|index| if bits >> index & 1 == 1 { '1' } else { '0' }).collect()
}

pub fn gaussian(random: &mut Rng) -> f64 {
    (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (2.0 * PI * random.f64()).cos()
}
