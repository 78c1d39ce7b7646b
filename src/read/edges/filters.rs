//! Filters that bring out edges which the slicer would miss.

use core::f32::consts::PI;

use crate::read::history::History;
use crate::read::settings::Settings;
use crate::read::vector::{dot, sum, sum_of};

/// The most samples that a filter takes at once.
pub(super) const CHUNK: usize = 128;

/// Half the width, in seconds, of the average that takes out hiss: a block's half cell in all.
const HISS_REACH: f64 = 45e-6;
/// Half the width, in seconds, of the average that is taken away as hum: over two bits in all.
const HUM_REACH: f64 = 600e-6;
/// The limiter follows mid-level and size over this many seconds: half a frame.
const LIMITER_MEMORY: f64 = 0.02;
/// It clips at this share of the mean size, which an echo of 0.8 of the code's height still leaves.
const LIMIT: f32 = 0.15;
/// Samples on each side that go into one between them. This holds up to 0.44 of the sample rate.
const DOUBLING_REACH: usize = 12;

/// A filter with no delay.
pub(in crate::read) trait Prefilter {
    /// Samples out for each sample in.
    const FACTOR: usize;
    /// How many times slower than play speed its code is.
    const SLOWER: u8 = 1;
    /// Whether it can shape a click into a flawless symbol, so that no word of its own is clean.
    const HIDES_FAULTS: bool = false;

    fn new(settings: &Settings) -> Self;

    /// How many samples ahead it looks.
    fn reach(&self) -> i64;

    fn restart(&mut self, history: &History, position: i64);

    /// Puts its output from `position` on into `out`.
    fn apply(&mut self, history: &History, position: i64, out: &mut [f32]);
}

/// For noisy code that has no steady clock to correlate with: scrubbing, and blocks that are short or
/// uneven. It suits code that is up to `SLOWER` times slower than play speed.
pub(in crate::read) struct BandPass<const SLOWER: u8> {
    /// Of two centred moving averages: the one that takes out hiss, less the one that holds the hum.
    reaches: [i64; 2],
    weights: [f64; 2],
    sums: [f64; 2],
}

impl<const SLOWER: u8> Prefilter for BandPass<SLOWER> {
    const FACTOR: usize = 1;
    const SLOWER: u8 = SLOWER;

    fn new(settings: &Settings) -> Self {
        let reaches =
            [HISS_REACH, HUM_REACH].map(|seconds| settings.samples(seconds * f64::from(SLOWER)));
        Self { reaches, weights: reaches.map(|reach| 1.0 / (2 * reach + 1) as f64), sums: [0.0; 2] }
    }

    fn reach(&self) -> i64 {
        self.reaches[1]
    }

    fn restart(&mut self, history: &History, position: i64) {
        self.sums = self.reaches.map(|reach| {
            let [head, tail] = history.slices(position - 1 - reach..position + reach);
            head.iter().chain(tail).copied().map(f64::from).sum()
        });
    }

    fn apply(&mut self, history: &History, position: i64, out: &mut [f32]) {
        let mut ends = [[[0.0; CHUNK]; 2]; 2];
        for ([entering, leaving], reach) in ends.iter_mut().zip(self.reaches) {
            history.copy(position + reach, &mut entering[..out.len()]);
            history.copy(position - reach - 1, &mut leaving[..out.len()]);
        }
        // Each sum waits for its own last addition, so the two run side by side.
        let (mut sums, weights) = (self.sums, self.weights);
        for (index, value) in out.iter_mut().enumerate().take(CHUNK) {
            for (sum, [entering, leaving]) in sums.iter_mut().zip(&ends) {
                *sum += f64::from(entering[index]) - f64::from(leaving[index]);
            }
            *value = (weights[0] * sums[0]) as f32 - (weights[1] * sums[1]) as f32;
        }
        self.sums = sums;
    }
}

/// For code with one echo, a whole number of bits late. That changes the height of each half cell but
/// not its sign, and an equaliser cannot learn it from words that are nearly all zeros.
pub(in crate::read) struct Limiter {
    memory: i64,
    mid: f32,
    /// The mean distance from mid-level.
    size: f32,
}

impl Prefilter for Limiter {
    const FACTOR: usize = 1;
    const HIDES_FAULTS: bool = true;

    fn new(settings: &Settings) -> Self {
        Self { memory: settings.samples(LIMITER_MEMORY).max(CHUNK as i64), mid: 0.0, size: 0.0 }
    }

    fn reach(&self) -> i64 {
        0
    }

    fn restart(&mut self, history: &History, position: i64) {
        let [head, tail] = history.slices(position..position + self.memory);
        let count = (head.len() + tail.len()).max(1) as f32;
        self.mid = (sum(head) + sum(tail)) / count;
        let distance = |sample: f32| (sample - self.mid).abs();
        self.size = (sum_of(head, distance) + sum_of(tail, distance)) / count;
    }

    fn apply(&mut self, history: &History, position: i64, out: &mut [f32]) {
        history.copy(position, out);
        let (mid, size, memory) = (self.mid, self.size, self.memory as f32);
        self.mid += sum_of(out, |sample| sample - mid) / memory;
        self.size += sum_of(out, |sample| (sample - mid).abs() - size) / memory;
        let gain = (LIMIT * size + f32::MIN_POSITIVE).recip();
        out.iter_mut().for_each(|sample| *sample = (gain * (*sample - mid)).clamp(-1.0, 1.0));
    }
}

/// For code so fast that a pulse can fall between two samples: doubles the sample rate.
pub(in crate::read) struct Doubling {
    taps: [f32; 2 * DOUBLING_REACH],
}

impl Doubling {
    /// The samples that [`Doubling::may_help`] looks at.
    pub(in crate::read) const LOOK: usize = 320;

    /// Whether the latest audio is all treble, as such code is: averages of five samples keep a
    /// fifth of the power of white noise, and under half as much of this.
    pub(in crate::read) fn may_help(history: &History) -> bool {
        let mut samples = [0.0; Self::LOOK];
        history.copy(history.end() - Self::LOOK as i64, &mut samples);
        let mean = sum(&samples) / Self::LOOK as f32;
        let square = |value: f32| (value - mean) * (value - mean);
        let fives = samples.as_chunks::<5>().0;
        let means: [f32; Self::LOOK / 5] =
            core::array::from_fn(|index| fives[index].iter().sum::<f32>() / 5.0);
        5.0 * sum_of(&means, square) < 0.09 * sum_of(&samples, square)
    }
}

impl Prefilter for Doubling {
    const FACTOR: usize = 2;

    fn new(_: &Settings) -> Self {
        let tap = |index: usize| {
            let angle = PI * (index as f32 + 0.5 - DOUBLING_REACH as f32);
            libm::sinf(angle) / angle * libm::cosf(0.5 * angle / DOUBLING_REACH as f32)
        };
        Self { taps: core::array::from_fn(tap) }
    }

    fn reach(&self) -> i64 {
        DOUBLING_REACH as i64
    }

    fn restart(&mut self, _: &History, _: i64) {}

    fn apply(&mut self, history: &History, position: i64, out: &mut [f32]) {
        let mut samples = [0.0; CHUNK + 2 * DOUBLING_REACH];
        history.copy(position + 1 - self.reach(), &mut samples);
        for (pair, around) in out.as_chunks_mut().0.iter_mut().zip(samples.windows(self.taps.len()))
        {
            *pair = [around[DOUBLING_REACH - 1], dot(around, &self.taps)];
        }
    }
}
