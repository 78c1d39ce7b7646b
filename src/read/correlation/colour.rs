//! Keeps the code's own spectral lines from being taken for noise.
//!
//! Words that are nearly all zeros put most of their power into lines at odd multiples of half the
//! bit rate. Reverberation, a codec's errors and errors of the model all follow the code's power, so
//! the noise has the same lines. A filter designed for random symbols would notch them out, and the
//! zeros with them.

use super::spectrum::{Bins, bins, smoothed};

/// The height of the lines of a word of zeros, over the spectrum of random symbols, and their
/// reach to each side in bins. Both follow from the smoothing of a block's power.
const LINE_HEIGHT: f32 = 12.0;
const LINE_REACH: f32 = 12.0;
/// Passes of smoothing for the floor between lines.
const FLOOR_PASSES: u32 = 5;

/// The colour to allow for before any symbol is known, at a bit rate of `rate` bins.
#[inline(always)]
pub(super) fn colour_of_zeros(rate: f32) -> Bins {
    bins(|bin| {
        let turns = bin as i32 as f32 / rate;
        let distance = (turns - (turns as i32 as f32) - 0.5).abs() * rate;
        (LINE_HEIGHT * (1.0 - distance / LINE_REACH)).max(1.0)
    })
}

/// What `power` would be under random symbols: a peak is lowered as far as `colour` explains it.
#[inline(always)]
pub(super) fn uncoloured(power: &Bins, colour: &Bins) -> Bins {
    // A harmonic mean is hardly moved by peaks.
    let inverse_floor = smoothed(FLOOR_PASSES, |bin| power[bin].recip());
    bins(|bin| {
        let lowered = (power[bin] / colour[bin]).max(inverse_floor[bin].recip());
        if lowered < power[bin] { lowered } else { power[bin] }
    })
}
