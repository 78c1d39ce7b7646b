//! A first guess at the clock and the channel, from one block and a rough bit rate.
//!
//! The spectrum of code is a row of lobes, centred on odd multiples of the bit rate. Each lobe
//! alone carries every symbol, as phase-shift keying does, and squaring it takes the data away.
//! What is left is three tones, whose frequency is the rate and whose phases place the symbols.

use core::f32::consts::{PI, TAU};
use core::ops::Range;

use biphase_fft::Complex32;

use super::baseband::{Baseband, LENGTH};
use super::clock::SymbolClock;
use super::spectrum::{Grid, POINTS, Spectrum};

/// The lobes tried: up to 20 kHz at play speed.
const LOBES: usize = 5;
/// The rough rate may be off by this many bins.
const RATE_DOUBT: f32 = 0.6;
/// The first lobe holds most of the power of code that has not been filtered.
const FIRST_LOBE_BONUS: f32 = 1.25;
/// A lobe whose square is less coherent than this is noise.
const LEAST_COHERENCE: f32 = 0.2;

pub(super) struct Acquisition {
    /// In bins.
    pub(super) rate: f32,
    lobe: usize,
    /// The lobe's phase at a symbol.
    phase: Complex32,
    /// A symbol's place in the block, in points.
    symbol: f32,
    coherence: f32,
}

impl Acquisition {
    /// The guess from the clearest lobe of a whitened block.
    #[inline(always)]
    pub(super) fn find(
        white: &Spectrum,
        rough_rate: f32,
        grid: Grid,
        baseband: &mut Baseband,
    ) -> Option<Self> {
        let merit = |acquisition: &Self| {
            acquisition.coherence * if acquisition.lobe == 0 { FIRST_LOBE_BONUS } else { 1.0 }
        };
        (0..LOBES)
            .filter(|&lobe| {
                (2 * lobe + 1) as f32 * rough_rate + 0.3 * rough_rate < grid.usable_bins as f32
            })
            .map(|lobe| Self::of_lobe(white, rough_rate, lobe, grid, baseband))
            .filter(|acquisition| acquisition.coherence > LEAST_COHERENCE)
            .max_by(|a, b| merit(a).total_cmp(&merit(b)))
    }

    pub(super) fn clock(&self) -> SymbolClock {
        SymbolClock { symbol: self.symbol, period: POINTS as f32 / self.rate }
    }

    /// The channel's response as far as it is guessed, at most 1 in magnitude.
    pub(super) fn response(&self, bin: usize) -> Complex32 {
        self.phase * lobe_gain(bin, self.rate, self.lobe)
    }

    fn of_lobe(
        white: &Spectrum,
        rough_rate: f32,
        lobe: usize,
        grid: Grid,
        baseband: &mut Baseband,
    ) -> Self {
        let band = lobe_band(rough_rate, lobe, grid);
        let mut squared = [Complex32::ZERO; LENGTH];
        let lobe_alone = |bin: usize| white.at(bin) * lobe_gain(bin, rough_rate, lobe);
        baseband.make_wave(band.clone(), lobe_alone, &mut squared);
        let power: f32 = squared.iter().map(Complex32::norm_sqr).sum();
        squared.iter_mut().for_each(|point| *point *= *point);
        baseband.transform(&mut squared);

        let harmonic = (4 * lobe + 2) as f32;
        let tone =
            |multiple: f32, rate: f32| tone_at(&squared, multiple * rate - 2.0 * band.start as f32);
        let strength = |rate: f32| {
            let sides = tone(harmonic - 1.0, rate).norm() + tone(harmonic + 1.0, rate).norm();
            tone(harmonic, rate).norm() + sides
        };
        // A third of a bin a step, at the main tone.
        let steps = (3.0 * RATE_DOUBT * harmonic) as i32;
        let rates = (-steps..=steps).map(|step| rough_rate + step as f32 / (3.0 * harmonic));
        let (rate, _) = rates.fold((rough_rate, 0.0), |best, rate| {
            let strength = strength(rate);
            if strength > best.1 { (rate, strength) } else { best }
        });

        let [below, main, above] = [-1.0, 0.0, 1.0].map(|side| tone(harmonic + side, rate));
        let turn = (main * above.conj() + below * main.conj()).arg();
        let spin = |multiple: f32| Complex32::cis(multiple * turn);
        let at_symbol =
            below * spin(harmonic - 1.0) + main * spin(harmonic) + above * spin(harmonic + 1.0);
        Self {
            rate,
            lobe,
            phase: Complex32::cis(at_symbol.arg() / 2.0),
            symbol: POINTS as f32 * (0.5 + turn / TAU / rate),
            coherence: at_symbol.norm() / (power + f32::MIN_POSITIVE),
        }
    }
}

fn lobe_band(rate: f32, lobe: usize, grid: Grid) -> Range<usize> {
    let edge = |index: usize| ((2 * index) as f32 * rate) as usize;
    // An even first bin keeps the phase at the middle of the block.
    edge(lobe) & !1..edge(lobe + 1).min(grid.usable_bins)
}

/// The square root of the lobe's shape: a whitened lobe times this has about half its roll-off.
fn lobe_gain(bin: usize, rate: f32, lobe: usize) -> f32 {
    let from_centre = bin as f32 / rate - (2 * lobe + 1) as f32;
    (1.0 - from_centre * from_centre).max(0.0)
}

/// The transform at a frequency between bins, with its phase taken at the middle of the block.
fn tone_at(spectrum: &[Complex32; LENGTH], bin: f32) -> Complex32 {
    const REACH: i32 = 3;
    let nearest = bin.round();
    let off = bin - nearest;
    let sine = (PI * off).sin() / PI;
    let sum: Complex32 = (-REACH..=REACH)
        .map(|step| {
            let distance = off - step as f32;
            // The signs of the sinc and of the move to the middle cancel.
            let weight = if distance.abs() < 1e-4 { 1.0 } else { sine / distance };
            spectrum[(nearest as i32 + step).rem_euclid(LENGTH as i32) as usize] * weight
        })
        .sum();
    if nearest as i32 % 2 == 0 { sum } else { -sum }
}
