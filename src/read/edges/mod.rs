//! The edge stage: healthy code at any speed, from the places where it changes level.

mod cells;
mod fast_path;
mod filtered;
mod filters;
mod levels;
mod probe;
mod residual;
mod slicer;
mod slip;
mod stage;
mod words;

pub(super) use filtered::FilteredStage;
pub(super) use filters::{BandPass, Doubling, Limiter, Prefilter};
pub(super) use probe::{FilteredProbe, Probe};
pub(super) use stage::EdgeStage;
