//! One band of a block as a complex wave, a quarter as many points long.

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use biphase_fft::{Complex32, Fft};

pub(super) const LENGTH: usize = 512;
/// A band this wide can be squared without its spectrum folding over.
pub(super) const WIDEST_BAND: usize = LENGTH / 2;

pub(super) type ComplexWave = [Complex32; LENGTH];

pub(super) struct Baseband {
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
    scratch: Vec<Complex32>,
}

impl Baseband {
    pub(super) fn new() -> Self {
        let (forward, inverse) = biphase_fft::complex_pair(LENGTH);
        let scratch = forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len());
        Self { forward, inverse, scratch: vec![Complex32::ZERO; scratch] }
    }

    /// Fills `wave`, which holds zeros, from `band`, moved down so that its first bin lies at zero
    /// frequency.
    #[inline(always)]
    pub(super) fn make_wave(
        &mut self,
        band: Range<usize>,
        value: impl Fn(usize) -> Complex32,
        wave: &mut ComplexWave,
    ) {
        for (slot, bin) in wave.iter_mut().zip(band) {
            *slot = value(bin);
        }
        self.inverse.process_with_scratch(wave, &mut self.scratch);
    }

    pub(super) fn transform(&mut self, wave: &mut ComplexWave) {
        self.forward.process_with_scratch(wave, &mut self.scratch);
    }
}
