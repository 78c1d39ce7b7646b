//! The plugin's audio channels.

pub(super) const MOST_CHANNELS: usize = 2;

pub(super) fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}
