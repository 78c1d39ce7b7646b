//! Without an FFT there is no correlation stage: this one never finds anything.

use crate::read::candidate::Candidate;
use crate::read::history::History;
use crate::read::settings::Settings;
use crate::read::simd::Isa;

pub(super) struct Correlation;

impl Correlation {
    pub(super) fn new(_: &Settings, _: Isa) -> Self {
        Self
    }

    pub(super) fn restart(&mut self, _unread: i64, _from: i64) {}

    pub(super) fn has_found_sync(&self) -> bool {
        false
    }

    pub(super) fn pending_from(&self) -> Option<f64> {
        None
    }

    pub(super) fn step(&mut self, _: &History, _ended: bool, _: &mut dyn FnMut(Candidate)) -> bool {
        false
    }
}
