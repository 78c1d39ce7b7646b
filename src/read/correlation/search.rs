//! Finds the bit rate, knowing nothing of the channel.
//!
//! Code has edges on a fixed grid, so the square of any band of it holds tones at once and twice
//! the bit rate. Noise, speech and music have no such grid for long.

use core::ops::{Range, RangeInclusive};

use biphase_fft::Complex32;

use super::baseband::{Baseband, LENGTH, WIDEST_BAND};
use super::spectrum::{BINS, Bins, Grid, Spectrum};
use crate::read::vector::sum;

/// Bits a second: from 0.45x at 24 fps to 2.1x at 30.
const BIT_RATES: RangeInclusive<f32> = 860.0..=5050.0;
/// Most code plays near its own speed, so a rate in here is tried first.
const PLAY_RATES: RangeInclusive<f32> = 1820.0..=2520.0;
const PLAY_BONUS: f32 = 1.5;
/// The evidence, in nats, that is worth a trial. Noise reaches it in about one block in a hundred.
const WORTH_A_TRIAL: f32 = 9.0;
/// What the luckiest few tones of noise reach, in nats.
const CHANCE: f32 = 3.0;
/// The share of each block in the slow average, which finds steady code under the noise.
const SLOW_GAIN: f32 = 1.0 / 8.0;
/// A rate that failed its trial counts half; this much of the loss is forgiven in each block.
const FORGIVENESS: f32 = 1.0 / 24.0;

#[derive(Clone, Copy, PartialEq)]
enum Square {
    /// Has tones at sums of frequencies, and suits the code's fundamentals.
    Plain,
    /// Has tones at differences, and suits its harmonics.
    Envelope,
}

/// In hertz. The upper two hear code that survives only above speech.
const BANDS: [(Range<f32>, Square); 4] = [
    (400.0..3600.0, Square::Plain),
    (1200.0..7000.0, Square::Plain),
    (3600.0..9600.0, Square::Envelope),
    (10_500.0..16_500.0, Square::Envelope),
];

/// A bit rate in bins, and the nats that speak for it.
#[derive(Clone, Copy)]
pub(super) struct Find {
    pub(super) rate: f32,
    pub(super) evidence: f32,
    /// The nats from the latest block alone. Loud code lingers in the slow average after it ends.
    pub(super) own: f32,
}

pub(super) struct Search {
    grid: Grid,
    /// For each band, the power of each tone over what noise would give.
    slow: [[f32; LENGTH]; BANDS.len()],
    /// By the bin of twice the bit rate: 1, or less after a failed trial.
    favour: Bins,
}

impl Search {
    pub(super) fn new(grid: Grid) -> Self {
        Self { grid, slow: [[1.0; LENGTH]; BANDS.len()], favour: [1.0; BINS] }
    }

    pub(super) fn restart(&mut self) {
        *self = Self::new(self.grid);
    }

    /// Takes a whitened block, and gives the likeliest bit rate, if there is one.
    #[inline(always)]
    pub(super) fn hear(&mut self, white: &Spectrum, baseband: &mut Baseband) -> Option<Find> {
        let (mut evidence, mut own, mut tones) = ([0.0; BINS], [0.0; BINS], [0.0; LENGTH]);
        for ((hertz, square), slow) in BANDS.into_iter().zip(&mut self.slow) {
            let first = self.grid.bin(hertz.start);
            let band = first..self.grid.bin(hertz.end).min(first + WIDEST_BAND);
            if band.len() < WIDEST_BAND / 4 {
                continue;
            }
            let lowest_bin = find_tones(white, band, square, baseband, &mut tones);
            for (slow, tone) in slow.iter_mut().zip(&tones) {
                *slow += SLOW_GAIN * (tone - *slow);
            }
            for ((sum, &slow), tone) in evidence[lowest_bin..].iter_mut().zip(&*slow).zip(&tones) {
                // Near enough the log-likelihood ratio of an average of 2 / gain blocks.
                let excess = (slow - 1.0).max(0.0);
                let steady = excess * excess / (1.0 + 0.6 * excess) / SLOW_GAIN;
                *sum += (tone.max(steady) - CHANCE).max(0.0);
            }
            for (sum, tone) in own[lowest_bin..].iter_mut().zip(&tones) {
                *sum += (tone - CHANCE).max(0.0);
            }
        }
        self.favour.iter_mut().for_each(|favour| *favour += FORGIVENESS * (1.0 - *favour));
        self.best_rate(&evidence, &own)
    }

    /// Notes that a trial at `rate` found no code.
    pub(super) fn disfavour(&mut self, rate: f32) {
        let near = (1.98 * rate) as usize - 1..=((2.02 * rate) as usize + 1).min(BINS - 1);
        self.favour[near].iter_mut().for_each(|favour| *favour *= 0.5);
    }

    #[inline(always)]
    fn best_rate(&self, evidence: &Bins, own: &Bins) -> Option<Find> {
        let doubled = |hertz: &f32| (2.0 * hertz / self.grid.bin_hertz) as usize;
        let play = doubled(PLAY_RATES.start())..=doubled(PLAY_RATES.end());
        let both_tones =
            |nats: &Bins, bin: usize| nats[bin] + 0.5 * (nats[bin / 2] + nats[bin.div_ceil(2)]);
        let strength = |bin: usize| both_tones(evidence, bin);
        let rates = doubled(BIT_RATES.start())..doubled(BIT_RATES.end()).min(BINS);
        let mut best = (0, WORTH_A_TRIAL);
        for bin in rates.filter(|&bin| strength(bin) > WORTH_A_TRIAL) {
            let score = strength(bin)
                * self.favour[bin]
                * if play.contains(&bin) { PLAY_BONUS } else { 1.0 };
            if score > best.1 {
                best = (bin, score);
            }
        }
        let (bin, rate) = (best.0, best.0 as f32 / 2.0);
        (bin > 0).then(|| Find { rate, evidence: strength(bin), own: both_tones(own, bin) })
    }
}

/// Fills `tones` with the power of each in the band's square over what noise gives. Gives the first's bin.
#[inline(always)]
fn find_tones(
    white: &Spectrum,
    band: Range<usize>,
    square: Square,
    baseband: &mut Baseband,
    tones: &mut [f32; LENGTH],
) -> usize {
    let width = band.len() as f32;
    let mut wave = [Complex32::ZERO; LENGTH];
    baseband.make_wave(band.clone(), |bin| white.at(bin), &mut wave);
    let (lowest_bin, peak) = match square {
        Square::Plain => {
            wave.iter_mut().for_each(|point| *point *= *point);
            (2 * band.start, width)
        }
        Square::Envelope => {
            wave.iter_mut().for_each(|point| *point = Complex32::new(point.norm_sqr(), 0.0));
            (0, 0.0)
        }
    };
    baseband.transform(&mut wave);
    // Noise gives a triangle. Its foot is left out, and so is the slow swell of the envelope.
    let mut counted = [0.0; LENGTH];
    for (index, (tone, counted)) in tones.iter_mut().zip(&mut counted).enumerate() {
        let pairs = width - (index as i32 as f32 - peak).abs();
        *counted = f32::from(u8::from((pairs > 0.1 * width) & (lowest_bin + index > 24)));
        *tone = *counted * wave[index].norm_sqr() / pairs.max(1.0);
    }
    let scale = sum(&counted) / (sum(tones) + f32::MIN_POSITIVE);
    for (tone, counted) in tones.iter_mut().zip(&counted) {
        *tone = *tone * scale.min(1e30) + (1.0 - counted);
    }
    lowest_bin
}
