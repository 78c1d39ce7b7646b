//! Plans for `f32` transforms.
//!
//! rustfft is generic, so the crate that plans a transform compiles all of its algorithms. That is
//! twice the code of `biphase` itself, and here it is not compiled again after each change there.

use std::sync::Arc;

use realfft::RealFftPlanner;
pub use realfft::RealToComplex;
pub use realfft::num_complex::Complex32;
pub use rustfft::Fft;
use rustfft::FftPlanner;

/// The forward and the inverse transform of complex samples.
#[inline(never)]
pub fn complex_pair(length: usize) -> (Arc<dyn Fft<f32>>, Arc<dyn Fft<f32>>) {
    let mut planner = FftPlanner::new();
    (planner.plan_fft_forward(length), planner.plan_fft_inverse(length))
}

/// The transform from real samples to their spectrum.
#[inline(never)]
pub fn real_forward(length: usize) -> Arc<dyn RealToComplex<f32>> {
    RealFftPlanner::new().plan_fft_forward(length)
}
