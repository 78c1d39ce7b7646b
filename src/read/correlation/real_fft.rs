//! The Fourier transform of real samples, through a complex one of half the length.
//!
//! The step between the two costs as much as the transform itself unless it is compiled for the
//! chosen instruction set, which a library's is not.

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;
use core::f32::consts::TAU;

use biphase_fft::{Complex32, Fft};

pub(super) struct RealFft {
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
    /// For each bin, what turns the odd samples' spectrum into its part of the whole, times `-i`.
    twiddles: Vec<Complex32>,
    /// Even samples as real parts and odd ones as imaginary parts, or their spectrum.
    pairs: Vec<Complex32>,
    /// Room for a spectrum and its first bin again.
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl RealFft {
    pub(super) fn new(length: usize) -> Self {
        let half = length / 2;
        let (forward, inverse) = biphase_fft::complex_pair(half);
        let scratch =
            forward.get_outofplace_scratch_len().max(inverse.get_outofplace_scratch_len());
        let twiddle = |bin: usize| Complex32::cis(-TAU * (bin as f32 / length as f32 + 0.25));
        Self {
            forward,
            inverse,
            twiddles: (0..half).map(twiddle).collect(),
            pairs: vec![Complex32::ZERO; half],
            bins: vec![Complex32::ZERO; half + 1],
            scratch: vec![Complex32::ZERO; scratch],
        }
    }

    /// The spectrum of `samples` less `offset`, under `window`. Bins from half their length on are empty.
    #[inline(always)]
    pub(super) fn forward(
        &mut self,
        samples: &[f32],
        offset: f32,
        window: &[f32],
        [re, im]: [&mut [f32]; 2],
    ) {
        let weighted = samples.as_chunks::<2>().0.iter().zip(window.as_chunks::<2>().0);
        for (pair, ([even, odd], weights)) in self.pairs.iter_mut().zip(weighted) {
            *pair = Complex32::new((even - offset) * weights[0], (odd - offset) * weights[1]);
        }
        let (half, count) = (self.pairs.len(), self.pairs.len().min(re.len()));
        let bins = &mut self.bins[..half];
        self.forward.process_outofplace_with_scratch(&mut self.pairs, bins, &mut self.scratch);
        self.bins[half] = self.bins[0];

        let ((re, re_rest), (im, im_rest)) = (re.split_at_mut(count), im.split_at_mut(count));
        let mirrored = self.bins[half + 1 - count..].iter().rev();
        let parts = self.bins.iter().zip(mirrored).zip(&self.twiddles);
        for ((re, im), ((bin, mirrored), twiddle)) in re.iter_mut().zip(im).zip(parts) {
            let value = 0.5 * butterfly(*bin, *mirrored, *twiddle);
            (*re, *im) = (value.re, value.im);
        }
        re_rest.fill(0.0);
        im_rest.fill(0.0);
    }

    /// The samples whose spectrum is `value` in each bin but the first, times their number.
    #[inline(always)]
    pub(super) fn inverse(&mut self, value: impl Fn(usize) -> Complex32, samples: &mut [f32]) {
        let half = samples.len() / 2;
        let (bins, pairs) = (&mut self.bins[..=half], &mut self.pairs[..half]);
        for (bin, slot) in bins[..half].iter_mut().enumerate() {
            *slot = value(bin);
        }
        (bins[0], bins[half]) = (Complex32::ZERO, Complex32::ZERO);
        for (bin, twiddle) in self.twiddles[..half].iter().enumerate() {
            pairs[bin] = butterfly(bins[bin], bins[half - bin], twiddle.conj());
        }
        self.inverse.process_outofplace_with_scratch(pairs, &mut bins[..half], &mut self.scratch);
        for (pair, value) in samples.as_chunks_mut().0.iter_mut().zip(bins) {
            *pair = [value.re, value.im];
        }
    }
}

#[inline(always)]
fn butterfly(bin: Complex32, mirrored: Complex32, twiddle: Complex32) -> Complex32 {
    bin + mirrored.conj() + twiddle * (bin - mirrored.conj())
}

#[cfg(test)]
mod tests {
    use super::*;

    const LENGTH: usize = 64;

    fn turn(bin: usize, at: usize) -> Complex32 {
        Complex32::cis(TAU * (bin * at % LENGTH) as f32 / LENGTH as f32)
    }

    #[test]
    fn the_spectrum_is_the_discrete_fourier_transform_at_any_number_of_bins() {
        let mut rng = fastrand::Rng::with_seed(1);
        let [samples, window] = [(); 2].map(|()| [(); LENGTH].map(|()| rng.f32()));
        for bins in [10, 32, 50] {
            let (mut re, mut im) = (vec![9.0; bins], vec![9.0; bins]);
            RealFft::new(LENGTH).forward(&samples, 0.3, &window, [&mut re, &mut im]);
            for bin in 0..bins {
                let term = |at: usize| turn(bin, at).conj() * (samples[at] - 0.3) * window[at];
                let sum =
                    if bin < LENGTH / 2 { (0..LENGTH).map(term).sum() } else { Complex32::ZERO };
                assert!((Complex32::new(re[bin], im[bin]) - sum).norm() < 1e-4, "{bin}");
            }
        }
    }

    #[test]
    fn the_samples_are_the_sum_of_the_bins_waves() {
        let value = |bin: usize| Complex32::cis((bin * bin) as f32);
        let mut samples = [0.0; LENGTH];
        RealFft::new(LENGTH).inverse(value, &mut samples);
        for (at, sample) in samples.iter().enumerate() {
            let sum: f32 = (1..LENGTH / 2).map(|bin| 2.0 * (value(bin) * turn(bin, at)).re).sum();
            assert!((sample - sum).abs() < 1e-4, "{at}");
        }
    }
}
