//! Blocks of audio as spectra, and back.
//!
//! A block lasts about 43 ms at any sample rate, and always has [`BINS`] bins and [`POINTS`] points
//! in time: bins above the audio's own band are empty, and audio above the last bin is left out.

use alloc::vec;
use alloc::vec::Vec;
use core::f32::consts::PI;

use biphase_fft::Complex32;

use super::impulses::Impulses;
use super::real_fft::RealFft;
use crate::read::history::History;
use crate::read::vector::sum;

pub(super) const POINTS: usize = 2048;
pub(super) const BINS: usize = POINTS / 2;
/// Two frames: long enough to resolve hum and an echo, short enough to follow speech.
const BLOCK_SECONDS: f64 = 2048.0 / 48_000.0;
/// The share of a block, at each end, over which it fades. The middle half is well clear of it.
const FADE: f32 = 3.0 / 16.0;
/// The window's mean square.
pub(super) const WINDOW_POWER: f32 = 1.0 - 1.25 * FADE;
/// Added to every power, so that silence divides safely.
pub(super) const LEAST_POWER: f32 = 1e-24;

pub(super) type Bins = [f32; BINS];
pub(super) type Points = [f32; POINTS];

/// Real and imaginary parts apart, which vectorises best.
#[derive(Clone)]
pub(super) struct Spectrum {
    pub(super) re: Bins,
    pub(super) im: Bins,
}

impl Spectrum {
    pub(super) const SILENT: Self = Self { re: [0.0; BINS], im: [0.0; BINS] };

    #[inline(always)]
    pub(super) fn at(&self, bin: usize) -> Complex32 {
        Complex32::new(self.re[bin], self.im[bin])
    }

    #[inline(always)]
    pub(super) fn set(&mut self, bin: usize, value: Complex32) {
        (self.re[bin], self.im[bin]) = (value.re, value.im);
    }

    #[inline(always)]
    pub(super) fn fill(&mut self, value: impl Fn(usize) -> Complex32) {
        for bin in 0..BINS {
            self.set(bin, value(bin));
        }
    }

    /// Fills `power` with each bin's, averaged over seven bins to each side.
    #[inline(always)]
    pub(super) fn smoothed_power(&self, power: &mut Bins) {
        smooth_into(power, 3, |bin| self.at(bin).norm_sqr() + LEAST_POWER);
    }
}

#[inline(always)]
pub(super) fn bins(value: impl Fn(usize) -> f32) -> Bins {
    let mut values = [0.0; BINS];
    fill(&mut values, value);
    values
}

#[inline(always)]
fn fill(values: &mut Bins, value: impl Fn(usize) -> f32) {
    for (bin, slot) in values.iter_mut().enumerate() {
        *slot = value(bin);
    }
}

#[inline(always)]
pub(super) fn total(value: impl Fn(usize) -> f32) -> f32 {
    let mut values = [0.0; BINS];
    fill(&mut values, value);
    sum(&values)
}

/// Averages under a triangle that reaches `2^passes - 1` bins to each side. A running sum would
/// lose the quiet bins beside a loud one.
#[inline(always)]
pub(super) fn smooth_into(out: &mut Bins, passes: u32, value: impl Fn(usize) -> f32) {
    // The passes go to and fro, and end in `out`. On some processors a copy costs several passes.
    let spare = &mut [0.0; BINS];
    let (mut old, mut new) = if passes.is_multiple_of(2) { (out, spare) } else { (spare, out) };
    fill(old, value);
    for stride in (0..passes).map(|pass| 1 << pass) {
        let triples = old.iter().zip(&old[stride..]).zip(&old[2 * stride..]);
        for (value, ((below, here), above)) in new[stride..].iter_mut().zip(triples) {
            *value = 0.25 * (below + above) + 0.5 * here;
        }
        new[..stride].copy_from_slice(&old[..stride]);
        new[BINS - stride..].copy_from_slice(&old[BINS - stride..]);
        (old, new) = (new, old);
    }
}

#[inline(always)]
pub(super) fn smoothed(passes: u32, value: impl Fn(usize) -> f32) -> Bins {
    let mut values = [0.0; BINS];
    smooth_into(&mut values, passes, value);
    values
}

/// The size of a block at one sample rate.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    pub(super) samples: i64,
    pub(super) bin_hertz: f32,
    /// The bins from here on hold no audio, or lie too near the top to interpolate.
    pub(super) usable_bins: usize,
}

impl Grid {
    pub(super) fn new(sample_rate: u32) -> Self {
        let samples = 1 << (f64::from(sample_rate) * BLOCK_SECONDS).log2().round() as u32;
        let usable_bins = (samples as usize * 15 / 32).min(BINS * 13 / 16);
        Self { samples, bin_hertz: sample_rate as f32 / samples as f32, usable_bins }
    }

    pub(super) fn hop(&self) -> i64 {
        self.samples / 2
    }

    pub(super) fn samples_per_point(&self) -> f64 {
        self.samples as f64 / POINTS as f64
    }

    pub(super) fn bin(&self, hertz: f32) -> usize {
        ((hertz / self.bin_hertz) as usize).min(self.usable_bins)
    }
}

pub(super) struct Transforms {
    of_audio: RealFft,
    of_points: RealFft,
    audio_window: Vec<f32>,
    points_window: Vec<f32>,
    impulses: Impulses,
    audio: Vec<f32>,
}

impl Transforms {
    pub(super) fn new(grid: Grid) -> Self {
        let samples = grid.samples as usize;
        Self {
            of_audio: RealFft::new(samples),
            of_points: RealFft::new(POINTS),
            audio_window: window(samples, 1.0 / grid.samples_per_point() as f32),
            points_window: window(POINTS, 1.0),
            impulses: Impulses::new(samples),
            audio: vec![0.0; samples],
        }
    }

    /// The spectrum of the block that begins at `start`, less its offset and its clicks. It gives
    /// the parts of the block that those struck.
    #[inline(always)]
    pub(super) fn of_audio(&mut self, history: &History, start: i64, out: &mut Spectrum) -> u128 {
        history.copy(start, &mut self.audio);
        let struck = self.impulses.remove(&mut self.audio);
        let offset = sum(&self.audio) / self.audio.len() as f32;
        self.of_audio.forward(&self.audio, offset, &self.audio_window, [&mut out.re, &mut out.im]);
        struck
    }

    /// The spectrum of `points` under the same window.
    #[inline(always)]
    pub(super) fn of_points(&mut self, points: &Points, out: &mut Spectrum) {
        self.of_points.forward(points, 0.0, &self.points_window, [&mut out.re, &mut out.im]);
    }

    /// The wave of the block `heard` through `equaliser`.
    #[inline(always)]
    pub(super) fn filtered(&mut self, heard: &Spectrum, equaliser: &Spectrum, out: &mut Points) {
        self.of_points.inverse(|bin| heard.at(bin) * equaliser.at(bin), out);
    }
}

fn window(length: usize, gain: f32) -> Vec<f32> {
    let weight = |index: usize| {
        let from_end = (index.min(length - 1 - index) as f32 + 0.5) / length as f32;
        gain * (0.5 - 0.5 * (PI * (from_end / FADE).min(1.0)).cos())
    };
    (0..length).map(weight).collect()
}
