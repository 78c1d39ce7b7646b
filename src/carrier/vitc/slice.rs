//! Finding the 90 bits in a line of luma.
//!
//! The nine sync pairs make a comb of falling edges, ten bits apart. The comb that fits the line
//! best gives the position and the bit rate, and the sync bits under it give the two levels.

use alloc::vec::Vec;
use core::ops::RangeInclusive;

use super::sync::{BITS, GROUPS, wrong_sync_bits};

const WIDTHS: RangeInclusive<usize> = 320..=8192;
/// A line of 720 samples is this many bits wide.
const BITS_PER_LINE: usize = 96;
/// ST 12-1 allows 2 % in the bit rate, and a line cropped to 704 samples adds as much again.
const RATE_TOLERANCE: f32 = 0.045;
/// The steps to a bit in which the comb is moved and stretched.
const STEPS_PER_BIT: usize = 8;
/// From one level to the other, in ten-bit units: a fifth of the standard's swing.
const LEAST_SWING: f32 = 140.0;
/// A line with more wrong sync bits than this is a picture, not damaged VITC.
const MOST_WRONG_SYNC_BITS: usize = 2;
/// The spread of the bits about their two levels, over the levels' distance from the threshold.
/// Plain noise gives about 0.75.
const MOST_SPREAD: f32 = 0.45;
/// The natural logarithm of the least odds that are accepted against an error that the CRC misses.
const LEAST_LOG_ODDS: f32 = 14.0;

pub(super) struct Sliced {
    pub(super) bits: u128,
    /// No pair of errors that the CRC would miss is plausible.
    pub(super) is_clear: bool,
}

/// The bits of the line, if it looks like VITC.
pub(super) fn slice(luma: &[u16]) -> Option<Sliced> {
    let line = RunningSum::new(luma)?;
    let readings = line.combs().into_iter().map(|comb| Reading::new(&line, comb));
    // Data can mimic the comb some bits late, but then the line is not dark before it.
    let best = readings.min_by_key(|r| wrong_sync_bits(r.bits).count() + usize::from(r.is_late))?;

    // On a soft line a bit's level depends on its two neighbours. That is not noise.
    let class = |bit: usize| (best.bits << 1 >> bit) as usize & 0b111;
    let amplitudes: [f32; 8] = core::array::from_fn(|wanted| {
        mean((0..BITS).filter(|&bit| class(bit) == wanted).map(|bit| best.margins[bit]))
    });
    let errors = (0..BITS).map(|bit| best.margins[bit] - amplitudes[class(bit)]);
    let variance = mean(errors.map(|error| error * error));
    let amplitude = mean(best.margins.into_iter());
    let is_vitc = 2.0 * amplitude >= LEAST_SWING
        && libm::sqrtf(variance) <= MOST_SPREAD * amplitude
        && wrong_sync_bits(best.bits).count() <= MOST_WRONG_SYNC_BITS;

    let evidence = core::array::from_fn(|bit| 2.0 * amplitudes[class(bit)] * best.margins[bit]);
    let is_clear = weakest_pair(&evidence) >= LEAST_LOG_ODDS * variance;
    is_vitc.then_some(Sliced { bits: best.bits, is_clear })
}

fn mean(values: impl Iterator<Item = f32>) -> f32 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / f32::max(count, 1.0)
}

/// The least evidence for two data bits that lie a multiple of eight apart. The CRC would not
/// notice if both were wrong.
fn weakest_pair(evidence: &[f32; BITS]) -> f32 {
    let in_column = |column: usize| {
        let data = (column..BITS).step_by(8).filter(|bit| bit % 10 >= 2).map(|bit| evidence[bit]);
        let (least, next) = data.fold((f32::MAX, f32::MAX), |(least, next), value| {
            (least.min(value), next.min(least.max(value)))
        });
        least + next
    };
    (0..8).map(in_column).fold(f32::MAX, f32::min)
}

/// Where the bits might lie, in samples.
#[derive(Clone, Copy, Default)]
struct Comb {
    start: f32,
    pitch: f32,
    /// The sum of the falls under its teeth.
    score: f32,
}

/// The line as one comb cuts it.
struct Reading {
    bits: u128,
    /// How far each bit lies from the threshold.
    margins: [f32; BITS],
    /// There is a one before bit 0.
    is_late: bool,
}

impl Reading {
    fn new(line: &RunningSum, Comb { start, pitch, .. }: Comb) -> Self {
        // The middle three quarters of a bit are clear of its edges.
        let level = |bit: f32| line.mean(start + pitch * (bit + 0.125), 0.75 * pitch);
        let levels: [f32; BITS] = core::array::from_fn(|bit| level(bit as f32));
        let threshold = mean((0..BITS).filter(|bit| bit % 10 < 2).map(|bit| levels[bit]));
        Self {
            bits: levels.iter().rfold(0, |bits, &level| bits << 1 | u128::from(level > threshold)),
            margins: levels.map(|level| (level - threshold).abs()),
            is_late: (1..10).any(|before| level(-before as f32) > threshold),
        }
    }
}

/// A line as its running sum above its darkest sample. Sample `n` spans `n` to `n + 1`.
struct RunningSum {
    sums: Vec<u32>,
}

impl RunningSum {
    fn new(luma: &[u16]) -> Option<Self> {
        let (darkest, brightest) = (*luma.iter().min()?, *luma.iter().max()?);
        if !WIDTHS.contains(&luma.len()) || f32::from(brightest - darkest) < LEAST_SWING {
            return None;
        }
        let sums = luma.iter().scan(0, |sum, sample| {
            *sum += u32::from(sample - darkest);
            Some(*sum)
        });
        Some(Self { sums: [0].into_iter().chain(sums).collect() })
    }

    fn width(&self) -> f32 {
        (self.sums.len() - 1) as f32
    }

    /// The mean level over a stretch. Beyond its ends the line is dark.
    fn mean(&self, from: f32, length: f32) -> f32 {
        let sum_to = |place: f32| {
            let place = place.clamp(0.0, self.width());
            let index = (place as usize).min(self.sums.len() - 2);
            let sample = self.sums[index + 1] - self.sums[index];
            self.sums[index] as f32 + sample as f32 * (place - index as f32)
        };
        (sum_to(from + length) - sum_to(from)) / length
    }

    /// The combs that fit better than any that start within a bit of them, the best first.
    fn combs(&self) -> Vec<Comb> {
        let bit = self.width() / BITS_PER_LINE as f32;
        let step = bit / STEPS_PER_BIT as f32;
        let places = (0..BITS_PER_LINE * STEPS_PER_BIT).map(|index| index as f32 * step);
        let falls: Vec<f32> =
            places.map(|place| self.mean(place - bit, bit) - self.mean(place, bit)).collect();

        // The first and last teeth are 80 bits apart, and most of nine more bits must follow.
        let [shortest, longest] = [-RATE_TOLERANCE, RATE_TOLERANCE]
            .map(|error| ((80 * STEPS_PER_BIT) as f32 * (1.0 + error)) as usize);
        let last_tooth = falls.len() - 8 * STEPS_PER_BIT;
        let best_from = |first: usize| {
            let combs = (shortest..=longest.min(last_tooth - first)).map(|span| {
                let teeth = (0..GROUPS).map(|tooth| falls[first + (span * tooth + 4) / 8]);
                let pitch = span as f32 * step / 80.0;
                Comb { start: first as f32 * step - pitch, pitch, score: teeth.sum() }
            });
            combs.max_by(|a, b| a.score.total_cmp(&b.score)).unwrap_or_default()
        };
        let all: Vec<Comb> = (0..last_tooth - shortest).map(best_from).collect();
        let is_peak = |&first: &usize| {
            let mut near =
                all.iter().take(first + STEPS_PER_BIT).skip(first.saturating_sub(STEPS_PER_BIT));
            near.all(|other| other.score <= all[first].score)
        };
        let mut peaks: Vec<Comb> = (0..all.len()).filter(is_peak).map(|first| all[first]).collect();
        peaks.sort_by(|a, b| b.score.total_cmp(&a.score));
        peaks
    }
}
