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
/// Samples on each side that go into one between them. This holds up to 0.44 of the sample rate.
const DOUBLING_REACH: usize = 12;

/// A filter with no delay.
pub(in crate::read) trait Prefilter {
    /// Samples out for each sample in.
    const FACTOR: usize;
    /// How many times slower than play speed its code is.
    const SLOWER: u8 = 1;

    fn new(settings: &Settings) -> Self;

    /// How many samples ahead it looks.
    fn reach(&self) -> i64;

    fn restart(&mut self, history: &History, position: i64);

    /// Puts its output from `position` on into `out`, which holds zeros.
    fn apply(&mut self, history: &History, position: i64, out: &mut [f32]);
}

/// For noisy code that has no steady clock to correlate with: scrubbing, and blocks that are short or
/// uneven. It suits code that is up to `SLOWER` times slower than play speed.
pub(in crate::read) struct BandPass<const SLOWER: u8> {
    /// For hiss and for hum: a centred moving average's reach, weight and sum.
    averages: [(i64, f64, f64); 2],
}

impl<const SLOWER: u8> Prefilter for BandPass<SLOWER> {
    const FACTOR: usize = 1;
    const SLOWER: u8 = SLOWER;

    fn new(settings: &Settings) -> Self {
        let average = |(seconds, sign): (f64, f64)| {
            let reach = settings.samples(seconds * f64::from(SLOWER));
            (reach, sign / (2 * reach + 1) as f64, 0.0)
        };
        Self { averages: [(HISS_REACH, 1.0), (HUM_REACH, -1.0)].map(average) }
    }

    fn reach(&self) -> i64 {
        self.averages[1].0
    }

    fn restart(&mut self, history: &History, position: i64) {
        for (reach, _, sum) in &mut self.averages {
            let [head, tail] = history.slices(position - 1 - *reach..position + *reach);
            *sum = head.iter().chain(tail).copied().map(f64::from).sum();
        }
    }

    fn apply(&mut self, history: &History, position: i64, out: &mut [f32]) {
        let (mut entering, mut leaving) = ([0.0; CHUNK], [0.0; CHUNK]);
        for (reach, weight, sum) in &mut self.averages {
            history.copy(position + *reach, &mut entering[..out.len()]);
            history.copy(position - *reach - 1, &mut leaving[..out.len()]);
            let mut running = *sum;
            for ((value, entering), leaving) in out.iter_mut().zip(&entering).zip(&leaving) {
                running += f64::from(*entering) - f64::from(*leaving);
                *value += (*weight * running) as f32;
            }
            *sum = running;
        }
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
