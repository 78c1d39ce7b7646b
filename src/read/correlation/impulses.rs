//! Takes clicks and buzz out of a block, with the ringing that follows each.
//!
//! A linear predictor turns such a sound back into the short impulse that caused it. What stands
//! far above the rest of the prediction error is run through the predictor's inverse, and subtracted.

use alloc::vec;
use alloc::vec::Vec;

use crate::read::vector::dot;

const ORDER: usize = 8;
/// The predictor works on the signal less this share of the sample before, which tames hum.
const EMPHASIS: f32 = 0.95;
/// A block is judged in this many parts. Code has edges in more than a quarter of them.
pub(super) const PARTS: usize = 128;
/// An impulse is this many times the peak that a quarter of the parts reach. For Gaussian noise
/// that is five standard deviations.
const IMPULSE: f32 = 2.1;
/// Beside an impulse, errors count as part of it from this share of the limit.
const SKIRT: f32 = 0.5;

pub(super) struct Impulses {
    emphasised: Vec<f32>,
    error: Vec<f32>,
}

impl Impulses {
    pub(super) fn new(length: usize) -> Self {
        Self { emphasised: vec![0.0; length], error: vec![0.0; length] }
    }

    /// Gives the parts of the block that it changed, as bits with the first lowest.
    #[inline(always)]
    pub(super) fn remove(&mut self, audio: &mut [f32]) -> u128 {
        for (emphasised, (sample, before)) in
            self.emphasised[1..].iter_mut().zip(audio[1..].iter().zip(&*audio))
        {
            *emphasised = sample - EMPHASIS * before;
        }
        if impulse_limit(&self.emphasised).is_none() {
            return 0;
        }
        let predictor = fit_predictor(&self.emphasised);
        let spans = self.emphasised[1..].array_windows::<{ ORDER + 1 }>();
        for (error, span) in self.error[ORDER + 1..].iter_mut().zip(spans) {
            *error = span[ORDER];
            for (weight, earlier) in predictor.iter().zip(span[..ORDER].iter().rev()) {
                *error -= weight * earlier;
            }
        }
        let Some(limit) = impulse_limit(&self.error) else { return 0 };

        let (mut ringing, mut sound) = ([0.0; ORDER], 0.0);
        let (mut struck, part) = (0, audio.len() / PARTS);
        for ((index, sample), errors) in
            audio.iter_mut().enumerate().skip(2).zip(self.error.windows(5))
        {
            let is_impulse =
                errors[2].abs() > SKIRT * limit && errors.iter().any(|error| error.abs() > limit);
            if !is_impulse && sound == 0.0 {
                continue;
            }
            let rung: f32 =
                predictor.iter().zip(ringing).rev().map(|(weight, rung)| weight * rung).sum();
            let next = rung + if is_impulse { errors[2] } else { 0.0 };
            ringing = core::array::from_fn(|age| if age == 0 { next } else { ringing[age - 1] });
            sound = next + EMPHASIS * sound;
            *sample -= sound;
            if is_impulse {
                struck |= 1 << (index / part);
            }
            if sound.abs() + ringing[0].abs() + ringing[1].abs() < 1e-3 * limit {
                (ringing, sound) = ([0.0; ORDER], 0.0);
            }
        }
        struck
    }
}

/// The size above which a value is an impulse, if any is.
#[inline(always)]
fn impulse_limit(values: &[f32]) -> Option<f32> {
    // Magnitudes order as their bits do, and integers vectorise without fuss.
    let mut peaks = [0; PARTS];
    for (peak, part) in peaks.iter_mut().zip(values.chunks_exact(values.len() / PARTS)) {
        *peak = part.iter().fold(0, |peak: u32, value| peak.max(value.abs().to_bits()));
    }
    let greatest = f32::from_bits(peaks.iter().copied().fold(0, u32::max));
    let near_greatest =
        peaks.iter().filter(|&&peak| IMPULSE * f32::from_bits(peak) >= greatest).count();
    let usual = || f32::from_bits(*peaks.select_nth_unstable(PARTS - PARTS / 4).1);
    (near_greatest < PARTS / 4)
        .then(usual)
        .filter(|&usual| usual > 0.0)
        .map(|usual| IMPULSE * usual)
}

/// The weights of the samples 1 to `ORDER` before, by the Levinson-Durbin recursion.
#[inline(always)]
fn fit_predictor(values: &[f32]) -> [f32; ORDER] {
    let mut correlation = [0.0; ORDER + 1];
    for (lag, sum) in correlation.iter_mut().enumerate() {
        *sum = dot(&values[lag..], &values[..values.len() - lag]);
    }
    // A little white noise keeps the inverse stable, and its ringing short.
    let mut error = 1.001 * correlation[0] + f32::MIN_POSITIVE;
    let mut weights = [0.0; ORDER];
    for order in 0..ORDER {
        let known: f32 = (0..order).map(|lag| weights[lag] * correlation[order - lag]).sum();
        let reflection = ((correlation[order + 1] - known) / error).clamp(-0.999, 0.999);
        let before = weights;
        for lag in 0..order {
            weights[lag] -= reflection * before[order - 1 - lag];
        }
        weights[order] = reflection;
        error *= 1.0 - reflection * reflection;
    }
    weights
}
