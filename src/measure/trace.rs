//! The latest audio, and its value between samples.

use alloc::vec::Vec;
use core::f64::consts::PI;

/// With this many taps the interpolation is flat to 0.45 of the sample rate.
const TAPS: usize = 48;
/// Positions are rounded to this part of a sample.
const PHASES: usize = 512;

pub(super) struct Trace {
    samples: Vec<f32>,
    /// The position of `samples[0]`.
    first: i64,
    keep: usize,
    kernels: Vec<[f32; TAPS]>,
}

impl Trace {
    /// Remembers at least the last `keep` samples.
    pub(super) fn new(keep: usize) -> Self {
        let kernel = |phase: usize| {
            core::array::from_fn(|tap| {
                let offset = (tap + 1) as f64 - (TAPS / 2) as f64 - phase as f64 / PHASES as f64;
                let sinc = if offset == 0.0 { 1.0 } else { (PI * offset).sin() / (PI * offset) };
                (sinc * (PI * offset / TAPS as f64).cos().powi(3)) as f32
            })
        };
        let samples = Vec::with_capacity(keep + keep / 4);
        Self { samples, first: 0, keep, kernels: (0..PHASES).map(kernel).collect() }
    }

    pub(super) fn extend(&mut self, samples: &[f32]) {
        if self.samples.len() + samples.len() > self.samples.capacity() {
            let old = self.samples.len().saturating_sub(self.keep);
            self.samples.drain(..old);
            self.first += old as i64;
        }
        self.samples.extend(samples.iter().map(|&x| super::finite(x)));
    }

    /// Whether the audio from `position` on is still remembered.
    pub(super) fn reaches_back_to(&self, position: f64) -> bool {
        self.first == 0 || position >= self.first as f64
    }

    /// The samples from `from` to `to`, as far as there are any.
    pub(super) fn between(&self, from: f64, to: f64) -> &[f32] {
        let index = |position: f64| (position.ceil() - self.first as f64) as usize;
        self.samples.get(index(from)..index(to).min(self.samples.len())).unwrap_or_default()
    }

    /// The sum of the samples from `position` on, each times its weight. Silence lies all around.
    pub(super) fn weigh(&self, position: i64, weights: &[f32]) -> f32 {
        let index = position - self.first;
        let samples = self.samples.get(index.max(0) as usize..).unwrap_or_default();
        let weights = weights.get((-index).max(0) as usize..).unwrap_or_default();
        samples.iter().zip(weights).map(|(sample, weight)| sample * weight).sum()
    }

    /// What an ideal converter would put out at `position`.
    pub(super) fn at(&self, position: f64) -> f64 {
        let parts = (position * PHASES as f64).round() as i64;
        let (whole, phase) = (parts.div_euclid(PHASES as i64), parts.rem_euclid(PHASES as i64));
        self.weigh(whole + 1 - (TAPS / 2) as i64, &self.kernels[phase as usize]).into()
    }
}
