//! Resamples audio along a curve, with rubato.
//!
//! rubato takes ratios and not positions. Each short chunk gets the ratio that ends it on the
//! curve, and the position is summed here just as rubato sums it, so no error builds up.

use std::ops::RangeInclusive;

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Adjustable, Async, FixedAsync, Indexing, Resampler, SincInterpolationParameters};

use crate::error::{Error, Result, error};
use crate::open::Audio;
use crate::pcm::{Encoding, Format};

/// Over so few samples, the curve of any wow is straight to a thousandth of a sample.
const CHUNK: usize = 32;
/// How many times faster or slower than its mean the curve may run.
const WIDEST_SWING: f64 = 24.0;

pub struct Warp<C> {
    resampler: Async<f32>,
    /// From the number of an output sample to its position in the input.
    curve: C,
    steps: RangeInclusive<f64>,
    /// The number of the last output sample, and its position. Those below 0 fill the filter.
    number: i64,
    position: f64,
    source: Feed,
}

impl<C: FnMut(i64) -> f64> Warp<C> {
    /// `mean_step` is the number of input samples to one of output.
    pub fn new(audio: Audio, mean_step: f64, curve: C) -> Result<Self> {
        let (filter, channels) = (SincInterpolationParameters::default(), audio.format().channels);
        let (ratio, swing) = (mean_step.recip(), WIDEST_SWING + 1.0);
        let resampler = Async::new_sinc(ratio, swing, &filter, CHUNK, channels, FixedAsync::Output)
            .map_err(refusal)?;
        // Where the middle of rubato's filter starts. `output_delay` gives only whole samples.
        let position = 1.0 / filter.oversampling_factor as f64 - filter.sinc_len as f64 / 2.0;
        let lead_in = (-position / mean_step) as usize / CHUNK + 2;
        Ok(Self {
            resampler,
            curve,
            steps: mean_step / WIDEST_SWING..=mean_step * WIDEST_SWING,
            number: -1 - (lead_in * CHUNK) as i64,
            position,
            source: Feed { audio, samples: Vec::new(), taken: 0, length: 0, ended: false },
        })
    }

    /// Replaces `out` with about `length` samples of each channel, interleaved. It is left empty
    /// at the end.
    pub fn next_block(&mut self, length: usize, out: &mut Vec<f32>) -> Result<()> {
        let channels = self.resampler.nbr_channels();
        out.clear();
        while out.len() < length * channels && self.source.reaches(self.position) {
            // The lead-in heads straight for the last sample before the output.
            let aim = (self.number + CHUNK as i64).max(-1);
            let step = ((self.curve)(aim) - self.position) / (aim - self.number) as f64;
            let step = step.clamp(*self.steps.start(), *self.steps.end());
            self.resampler.set_resample_ratio(step.recip(), false).map_err(refusal)?;

            let input = self.source.take(self.resampler.input_frames_next())?;
            let (have, start) = (input.len() / channels, out.len());
            out.resize(start + CHUNK * channels, 0.0);
            self.resampler
                .process_into_buffer(
                    &InterleavedSlice::new(input, channels, have).map_err(refusal)?,
                    &mut InterleavedSlice::new_mut(&mut out[start..], channels, CHUNK)
                        .map_err(refusal)?,
                    Some(&Indexing::default().partial_len(have)),
                )
                .map_err(refusal)?;
            let wanted = |at: &i64| {
                self.number + at >= 0 && self.source.reaches(self.position + *at as f64 * step)
            };
            out.truncate(start + (1..=CHUNK as i64).filter(wanted).count() * channels);
            self.number += CHUNK as i64;
            self.position += CHUNK as f64 * step;
        }
        Ok(())
    }
}

fn refusal(error: impl std::fmt::Display) -> Error {
    error!(Unsupported, "it cannot be resampled: {error}")
}

/// The input as interleaved floats, in pieces of any size.
struct Feed {
    audio: Audio,
    samples: Vec<f32>,
    taken: usize,
    /// In each channel, so far.
    length: u64,
    ended: bool,
}

impl Feed {
    /// The next `count` samples of each channel, or as many as are left.
    fn take(&mut self, count: usize) -> Result<&[f32]> {
        let format = Format { encoding: Encoding::F32, ..self.audio.format() };
        let (wanted, mut bytes) = (count * format.channels, Vec::new());
        while self.samples.len() - self.taken < wanted && !self.ended {
            self.samples.drain(..std::mem::take(&mut self.taken));
            let Some(block) = self.audio.next_block()? else {
                self.ended = true;
                break;
            };
            block.interleave(format, &mut bytes);
            // One sample that is no number would spoil all that the filter spreads it over.
            let samples = bytes.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes));
            self.samples.extend(samples.map(|x| if x.is_finite() { x } else { 0.0 }));
            self.length += block.length as u64;
        }
        let from = self.taken;
        self.taken = self.samples.len().min(from + wanted);
        Ok(&self.samples[from..self.taken])
    }

    fn reaches(&self, position: f64) -> bool {
        !self.ended || position < self.length as f64 - 0.5
    }
}
