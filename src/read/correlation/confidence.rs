//! How sure each symbol is: the log-likelihood ratio of its sign.

use super::clock::{MOST_SYMBOLS, Track};

/// The share of each block in the running height and noise.
const GAIN: f32 = 1.0 / 8.0;
/// No symbol is taken to be better than this variance, 20 dB, whatever the noise seems to be.
const LEAST_VARIANCE: f32 = 0.01;
/// A block's own height is used when it is this many standard errors from the running one.
const SURPRISE: f32 = 3.0;
/// The noise near a symbol is measured over this many on each side...
const NEAR: [usize; 2] = [1, 5];
/// ...and counts when it is this many times the usual, which chance gives about once in 200.
const BURST: [f32; 2] = [4.2, 2.4];

pub(super) struct Confidence {
    height: f32,
    /// The noise that is measured, over what the filter's design expects.
    excess: f32,
}

/// A block's symbols, weighed.
pub(super) struct Weighed {
    pub(super) odds: [f32; MOST_SYMBOLS],
    pub(super) height: f32,
    /// The symbols' power over their noise.
    pub(super) snr: f32,
}

impl Confidence {
    pub(super) const NEW: Self = Self { height: 1.0, excess: 1.0 };

    pub(super) fn height(&self) -> f32 {
        self.height
    }

    /// The variance of a symbol of height 1, from a filter designed for `designed`.
    pub(super) fn variance(&self, designed: f32) -> f32 {
        (self.excess * designed).max(LEAST_VARIANCE)
    }

    #[inline(always)]
    pub(super) fn weigh(&mut self, track: &Track, designed: f32) -> Weighed {
        let (values, count) = (track.values(), track.count.max(1) as f32);
        let mean_square = values.iter().map(|value| value * value).sum::<f32>() / count;
        let usual = self.variance(designed) * self.height * self.height;

        let mut own_height = track.height();
        for _ in 0..2 {
            let sharpness = own_height / (mean_square - own_height * own_height).max(usual);
            own_height = values
                .iter()
                .map(|value| value * expected_sign(2.0 * sharpness * value))
                .sum::<f32>()
                / count;
        }
        let own_noise = (mean_square - own_height * own_height).max(0.0);
        let has_moved = (own_height - self.height).powi(2) > SURPRISE * SURPRISE * usual / count;
        let height = if has_moved { own_height } else { self.height };
        let noise = usual
            .max(LEAST_VARIANCE * height * height)
            .max(own_noise / (1.0 + (2.0 / count).sqrt()));

        let mut misses = [0.0; MOST_SYMBOLS];
        for (miss, value) in misses.iter_mut().zip(values) {
            *miss = (value.abs() - height).powi(2);
        }
        let mut odds = [0.0; MOST_SYMBOLS];
        for (index, (odds, value)) in odds.iter_mut().zip(values).enumerate() {
            let mut local = noise;
            for (near, burst) in NEAR.into_iter().zip(BURST) {
                let around =
                    &misses[index.saturating_sub(near)..values.len().min(index + near + 1)];
                let mean = around.iter().sum::<f32>() / around.len() as f32;
                if mean > burst * usual {
                    local = local.max(2.0 * mean);
                }
            }
            *odds = 2.0 * height * value / local;
        }

        let snr = own_height * own_height / (own_noise + f32::MIN_POSITIVE);
        // A block with no code in it says nothing about the code.
        if snr > 0.25 / self.variance(designed) || own_height > 0.7 * self.height {
            let excess = own_noise / (designed * self.height * self.height);
            self.excess = (self.excess + GAIN * (excess.min(3.0 * self.excess) - self.excess))
                .clamp(0.1, 100.0);
            self.height = (self.height + GAIN * (own_height - self.height)).clamp(1e-3, 1e3);
        }
        Weighed { odds, height, snr }
    }
}

/// The mean of a sign with these log odds: `tanh(odds / 2)`, to within 0.025.
#[inline(always)]
pub(super) fn expected_sign(odds: f32) -> f32 {
    let half = (0.5 * odds).clamp(-3.0, 3.0);
    half * (27.0 + half * half) / (27.0 + 9.0 * half * half)
}
