//! The filter that turns a block into symbols.

use super::spectrum::Spectrum;

/// A filter, and what comes out of it.
pub(super) struct Equaliser {
    pub(super) gain: Spectrum,
    /// The variance of a symbol of height 1.
    pub(super) variance: f32,
    /// Of a symbol's peak, per point squared.
    pub(super) curvature: f32,
    /// The share of a symbol that is left in each of its neighbours. Deep in noise, a filter that
    /// removed it would let in more noise than that is worth.
    pub(super) interference: f32,
}

impl Equaliser {
    pub(super) const SILENT: Self =
        Self { gain: Spectrum::SILENT, variance: 1.0, curvature: 1.0, interference: 0.0 };
}
