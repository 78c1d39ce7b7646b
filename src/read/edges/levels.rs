//! The levels of a word's wave, and the exact places of its edges.

use crate::read::history::History;
use crate::read::vector::{sum, sum_of};

/// The sync word's twelve ones are a steady tone, which shows levels and noise whatever the data.
pub(super) const TONE_BITS: usize = 12;
/// Code whose half cells keep this share of the RMS level has flat tops; other code has decayed.
const FLAT_SHARE: f32 = 0.6;
/// Below this ratio of powers (30 dB) one edge is a poor measure of a word's place.
pub(super) const NOISY: f32 = 1000.0;
/// The best signal-to-noise ratio stated, as a ratio of powers: 90 dB.
const CLEANEST: f32 = 1e9;

#[derive(Clone, Copy, Debug)]
pub(super) struct Levels {
    pub(super) mid: f32,
    /// From mid-level, at the middle of a half cell.
    pub(super) height: f32,
    pub(super) power: f32,
    pub(super) noise: f32,
}

impl Levels {
    /// Measures a tone of steady speed that lies between two positions.
    #[inline(always)]
    pub(super) fn of_steady_tone(history: &History, [from, to]: [f64; 2]) -> Self {
        let bit_length = (to - from) / TONE_BITS as f64;
        Self::of_tone(history, |bit| from + bit as i32 as f64 * bit_length)
    }

    /// Measures the tone whose cell boundaries, 0 to 12, `boundary` gives.
    #[inline(always)]
    pub(super) fn of_tone(history: &History, boundary: impl Fn(usize) -> f64) -> Self {
        let (mut firsts, mut seconds) = ([0.0; TONE_BITS], [0.0; TONE_BITS]);
        for (bit, (first, second)) in firsts.iter_mut().zip(&mut seconds).enumerate() {
            let (from, length) = (boundary(bit), boundary(bit + 1) - boundary(bit));
            *first = nearest(history, from + 0.25 * length);
            *second = nearest(history, from + 0.75 * length);
        }
        let ((first, first_spread), (second, second_spread)) =
            (mean_and_spread(&firsts), mean_and_spread(&seconds));
        let mid = 0.5 * (first + second);
        let total = mean_square(history, boundary(0) as i64, boundary(TONE_BITS) as i64, mid);
        let noise = (first_spread + second_spread) / (2 * TONE_BITS - 2) as f32;
        let power = (total - noise).max(0.1 * total);
        Self {
            mid,
            height: 0.5 * (first - second).abs(),
            power,
            noise: noise.max(power / CLEANEST),
        }
    }

    /// The square of the flat tops' level. Code that has decayed has none, and gives its power.
    pub(super) fn level(&self) -> f32 {
        self.power.max(self.height * self.height)
    }

    pub(super) fn has_flat_tops(&self) -> bool {
        self.height * self.height > FLAT_SHARE * FLAT_SHARE * self.power
    }

    /// The exact place of the edge that lies within `reach` samples of `near`.
    pub(super) fn place(&self, history: &History, near: f64, reach: f64) -> Option<f64> {
        let (centre, reach) = (near as i64, reach as i64 + 1);
        let (from, to) = (centre - reach, (centre + reach + 1).min(history.end() - 1));
        if from < history.start() {
            return None;
        }
        let at = history.held();
        let (before, after) = (at(from) - self.mid, at(to) - self.mid);
        // A bit of a few samples is near a sine wave, whatever was sent.
        let is_short = reach < 3;
        let crosses =
            is_short || self.has_flat_tops() && before * after < -0.1 * self.height * self.height;
        let level = if crosses {
            self.mid
        } else {
            // After a droop or a silence there is no mid-level crossing: take half the swing.
            let (low, high) = history.extremes(centre..to + 1)?;
            let rises = high - at(from) > at(from) - low;
            0.5 * (at(from) + if rises { high } else { low })
        };
        let starts_high = at(from) > level;
        let outward = (0..=2 * reach)
            .map(|step| centre + if step % 2 == 0 { step / 2 } else { -step / 2 - 1 });
        let index = outward.filter(|index| (from..to).contains(index)).find(|&index| {
            let (here, next) = (at(index) > level, at(index + 1) > level);
            here != next && (here == starts_high || is_short)
        })?;
        let (oldest, latest) = (history.start(), history.end() - 1);
        let mut around = [0.0; 6];
        for (sample, position) in around.iter_mut().zip(index - 2..) {
            *sample = at(position.max(oldest).min(latest)) - level;
        }
        Some(index as f64 + f64::from(zero_crossing(around)))
    }
}

/// The mean, and the sum of squares about it.
#[inline(always)]
fn mean_and_spread(values: &[f32; TONE_BITS]) -> (f32, f32) {
    let mean = sum(values) / TONE_BITS as f32;
    (mean, sum_of(values, |value| (value - mean) * (value - mean)))
}

/// The mean square about `mid` of the samples from `from` to `to`.
#[inline(always)]
pub(super) fn mean_square(history: &History, from: i64, to: i64, mid: f32) -> f32 {
    let [head, tail] = history.slices(from..to);
    let square = |sample: f32| (sample - mid) * (sample - mid);
    (sum_of(head, square) + sum_of(tail, square)) / (head.len() + tail.len()).max(1) as f32
}

#[inline(always)]
fn nearest(history: &History, position: f64) -> f32 {
    history.at((position + 0.5) as i64)
}

/// Where the polynomial through six samples crosses zero between the middle two, from 0 to 1.
fn zero_crossing(samples: [f32; 6]) -> f32 {
    let second: [f32; 4] =
        core::array::from_fn(|at| samples[at] - 2.0 * samples[at + 1] + samples[at + 2]);
    let fourth = [0, 1].map(|at| second[at] - 2.0 * second[at + 1] + second[at + 2]);
    // Everett's formula: each of the two middle samples brings its even differences.
    let part = |side: usize, x: f32| {
        let bend = (x * x - 1.0) / 6.0;
        x * (samples[2 + side] + bend * (second[1 + side] + (x * x - 4.0) / 20.0 * fourth[side]))
    };
    let run = (samples[3] - samples[2]).recip();
    (0..2)
        .fold(-samples[2] * run, |x, _| (x - (part(0, 1.0 - x) + part(1, x)) * run).clamp(0.0, 1.0))
}
