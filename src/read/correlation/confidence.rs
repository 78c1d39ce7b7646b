//! How sure each symbol is: the log-likelihood ratio of its sign.

use super::clock::{MOST_SYMBOLS, Strobes};
use super::impulses::PARTS;
use super::spectrum::POINTS;
use crate::read::vector::{dot, sum_of};

/// The running figures average this many blocks at first, and at most this many later.
const MEMORY: (f32, f32) = (6.0, 24.0);
/// No symbol is taken to be better than this variance, 20 dB, whatever the noise seems to be.
const LEAST_VARIANCE: f32 = 0.01;
/// A block's own height is used when it is this many standard errors from the running one.
const SURPRISE: f32 = 3.0;
/// Symbols that seem this far above their noise, as a ratio of powers, are not noise alone.
pub(super) const CLEAR: f32 = 5.0;
/// The noise near a symbol is measured over this many on each side...
const NEAR: [usize; 2] = [1, 5];
/// ...and counts when it is this many times the usual, which chance gives about once in 5,000.
const ALARM: [f32; 2] = [6.5, 3.2];

/// Half-way between symbols, a miss of this many times the usual power is a click: four deviations.
const CLICK: f32 = 16.0;

/// What was taken out with an impulse is a guess, so a symbol beside it has these odds at most.
const STRUCK_ODDS: f32 = 1.0;
/// A symbol at a step of phase may be turned over at full height. These odds leave its word in need
/// of a neighbour that agrees.
const STEP_ODDS: f32 = 20.0;
/// Noise with long tails turns some symbols neatly over, whatever its power. All odds are then
/// capped, at the first figure plus the second over the square of the excess kurtosis.
const LEAST_CAP: f32 = 4.0;
const CAP_SCALE: f32 = 20.0;
/// Impulses in every block count as this much excess kurtosis.
const STRUCK_KURTOSIS: f32 = 3.0;
/// The share of each block in the kurtosis.
const KURTOSIS_GAIN: f32 = 1.0 / 16.0;

#[derive(Clone, Copy)]
pub(super) struct Confidence {
    /// The means of the second and fourth powers of the misses between symbols, over the usual.
    moments: [f32; 2],
    /// The share of blocks that an impulse strikes.
    struck_share: f32,
    memory: f32,
    /// What a symbol adds to the wave half a bit from it.
    spill: f32,
    /// The miss there, over a symbol's variance.
    spill_excess: f32,
    height: f32,
    /// The noise that is measured, over what the filter's design expects.
    excess: f32,
}

/// A figure for each point half-way between symbols.
type Between = [f32; MOST_SYMBOLS + 1];

/// What is known to have happened to a block.
#[derive(Clone, Copy)]
pub(super) struct Disturbance {
    pub(super) in_burst: bool,
    /// The parts from which an impulse was taken, as bits.
    pub(super) struck: u128,
}

impl Disturbance {
    /// Whether an impulse struck within a bit and a half before `place`, or a bit after.
    fn is_near(self, place: f32, period: f32) -> bool {
        let part = |bits: f32| {
            (((place + bits * period) / (POINTS / PARTS) as f32) as usize).min(PARTS - 1)
        };
        self.struck != 0
            && self.struck << (PARTS - 1 - part(1.0)) >> (PARTS - 1 - part(1.0)) >> part(-1.5) != 0
    }
}

/// A block's symbols, weighed.
pub(super) struct Weighed {
    pub(super) odds: [f32; MOST_SYMBOLS],
    /// The odds that each would have at its full height.
    pub(super) full_odds: [f32; MOST_SYMBOLS],
    /// What the symbols do not explain of the wave half a bit before each.
    pub(super) residuals: Between,
    pub(super) height: f32,
    /// The symbols' power over their noise.
    pub(super) snr: f32,
    /// How long the tails of the noise are, as excess kurtosis.
    pub(super) tails: f32,
}

impl Confidence {
    pub(super) const NEW: Self = Self {
        moments: [1.0, 3.0],
        struck_share: 0.0,
        memory: MEMORY.0,
        spill: -0.4,
        spill_excess: 2.0,
        height: 1.0,
        excess: 1.0,
    };

    pub(super) fn height(&self) -> f32 {
        self.height
    }

    /// The variance of a symbol of height 1, from a filter designed for `designed`. Deep in noise,
    /// what is measured on decisions flatters the symbols, so it is at least what the design expects.
    pub(super) fn variance(&self, designed: f32) -> f32 {
        (self.excess.max((2.0 * designed).min(1.0)) * designed).max(LEAST_VARIANCE)
    }

    #[inline(always)]
    pub(super) fn weigh(
        &mut self,
        strobes: &Strobes,
        designed: f32,
        disturbance: Disturbance,
    ) -> Weighed {
        let (values, count) = (strobes.values(), strobes.count.max(1) as f32);
        let mean_square = dot(values, values) / count;
        let usual = self.variance(designed) * self.height * self.height;

        // Deep in noise, the mean magnitude is mostly the noise's, and too far off to start from.
        let expected = (mean_square / (1.0 + self.variance(designed))).sqrt();
        let mut own_height = strobes.height().min(expected);
        for _ in 0..2 {
            let sharpness = own_height
                / ((mean_square - own_height * own_height).max(LEAST_VARIANCE * mean_square)
                    + f32::MIN_POSITIVE);
            own_height =
                sum_of(values, |value| value * expected_sign(2.0 * sharpness * value)) / count;
        }
        let own_noise = (mean_square - own_height * own_height).max(0.0);
        let has_moved = (own_height - self.height).powi(2) > SURPRISE * SURPRISE * usual / count;
        let height = if has_moved { own_height } else { self.height };
        // A change of gain moves the noise with the code.
        let is_rescaled = has_moved && own_height * own_height > CLEAR * own_noise;
        let usual = if is_rescaled { self.variance(designed) * height * height } else { usual };
        let noise = usual
            .max(LEAST_VARIANCE * height * height)
            .max(own_noise / (1.0 + (2.0 / count).sqrt()));

        let mut misses = [0.0; MOST_SYMBOLS];
        for (miss, value) in misses.iter_mut().zip(values) {
            *miss = (value.abs() - height).powi(2);
        }
        // The noise of a burst comes and goes within the block.
        let wariness = if disturbance.in_burst { 0.4 } else { 1.0 };
        let residuals = self.residuals(strobes, height, noise);
        let clicks = self.clicks(&residuals, strobes.count, noise);
        self.struck_share += KURTOSIS_GAIN
            * (f32::from(u8::from(disturbance.struck != 0)) + 1e-6 - self.struck_share);
        // Where impulses are being taken out, others are being missed.
        let tails = (self.kurtosis() - 3.0).max(0.1) + STRUCK_KURTOSIS * self.struck_share;
        let most_odds = LEAST_CAP + CAP_SCALE / (tails * tails);
        let (mut odds, mut full_odds) = ([0.0; MOST_SYMBOLS], [0.0; MOST_SYMBOLS]);
        for (index, (odds, value)) in odds.iter_mut().zip(values).enumerate() {
            let mut local = noise.max(clicks[index]).max(clicks[index + 1]);
            for (near, alarm) in NEAR.into_iter().zip(ALARM) {
                let around =
                    &misses[index.saturating_sub(near)..values.len().min(index + near + 1)];
                let mean = around.iter().sum::<f32>() / (2 * near + 1) as f32;
                if mean > wariness * alarm * usual {
                    local = local.max(2.0 * mean);
                }
            }
            let most = if disturbance.is_near(strobes.places[index], strobes.next.period) {
                STRUCK_ODDS
            } else if strobes.at_step.contains(&index) {
                most_odds.min(STEP_ODDS)
            } else {
                most_odds
            };
            let sharpness = 2.0 * height / (local + f32::MIN_POSITIVE);
            *odds = (sharpness * value).clamp(-most, most);
            full_odds[index] = (sharpness * height).min(most);
        }

        let snr = own_height * own_height / (own_noise + f32::MIN_POSITIVE);
        // A block with no code in it says nothing about the code.
        if snr > CLEAR.min(0.25 / self.variance(designed)) || own_height > 0.7 * self.height {
            // A gain that has moved is caught up with quickly.
            self.memory = if has_moved { MEMORY.0 } else { (self.memory + 0.5).min(MEMORY.1) };
            let gain = self.memory.recip();
            let excess = own_noise / (designed * height * height + f32::MIN_POSITIVE);
            self.excess = (self.excess + gain * (excess.min(3.0 * self.excess) - self.excess))
                .clamp(0.1, 100.0);
            self.height = (self.height + gain * (own_height - self.height)).clamp(1e-3, 1e3);
        }
        Weighed { odds, full_odds, residuals, height, snr, tails }
    }

    fn kurtosis(&self) -> f32 {
        self.moments[1] / self.moments[0].max(1.0).powi(2)
    }

    /// What is left half a bit before each symbol once the symbols' own spill is taken away.
    #[inline(always)]
    fn residuals(&mut self, strobes: &Strobes, height: f32, noise: f32) -> Between {
        let mut symbols = [0.0; MOST_SYMBOLS + 2];
        for (symbol, value) in symbols[1..].iter_mut().zip(strobes.values()) {
            *symbol = height * expected_sign(2.0 * height * value / (noise + f32::MIN_POSITIVE));
        }
        let (mut pairs, mut residuals) = ([0.0; MOST_SYMBOLS + 1], [0.0; MOST_SYMBOLS + 1]);
        for index in 0..=strobes.count {
            pairs[index] = symbols[index] + symbols[index + 1];
            residuals[index] = strobes.between[index] - self.spill * pairs[index];
        }
        // At each end of the block, one of the pair is not known.
        for end in [0, strobes.count] {
            residuals[end] = (residuals[end].abs() - self.spill.abs() * height)
                .max(0.0)
                .copysign(residuals[end]);
            pairs[end] = 0.0;
        }
        let spill =
            dot(&pairs, &strobes.between) / (dot(&pairs, &pairs) + noise + f32::MIN_POSITIVE);
        self.spill += (spill.clamp(-1.0, 1.0) - self.spill) / self.memory;
        residuals
    }

    /// The power of each residual that is a click. One that turns a symbol neatly over leaves no miss
    /// in the symbol itself, but does here.
    #[inline(always)]
    fn clicks(&mut self, residuals: &Between, symbols: usize, noise: f32) -> Between {
        let mut misses = *residuals;
        misses.iter_mut().for_each(|miss| *miss *= *miss);
        let (usual, count) = (self.spill_excess * noise, symbols as f32 + 1.0);
        let miss = sum_of(&misses, |miss| miss.min(CLICK * usual / 2.0)) / count;
        // One click alone does not make a long tail.
        let scaled = |miss: f32| (miss / (usual + f32::MIN_POSITIVE)).min(1.5 * CLICK);
        let moments = [sum_of(&misses, scaled), sum_of(&misses, |miss| scaled(miss).powi(2))];
        for (mean, latest) in self.moments.iter_mut().zip(moments) {
            *mean += KURTOSIS_GAIN * (latest / count + 1e-6 - *mean);
        }
        let gain = self.memory.recip();
        self.spill_excess +=
            gain * ((miss / (noise + f32::MIN_POSITIVE)).clamp(0.3, 30.0) - self.spill_excess);
        misses.iter_mut().for_each(|miss| *miss *= f32::from(u8::from(*miss > CLICK * usual)));
        misses
    }
}

/// The mean of a sign with these log odds: `tanh(odds / 2)`, to within 0.025.
#[inline(always)]
pub(super) fn expected_sign(odds: f32) -> f32 {
    let half = (0.5 * odds).clamp(-3.0, 3.0);
    half * (27.0 + half * half) / (27.0 + 9.0 * half * half)
}
