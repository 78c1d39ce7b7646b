//! What the checks for faults share.

use std::ops::Range;

use biphase::measure::Quality;
use biphase::run::Run;

use super::heard::Heard;
use crate::diagnose::analysis::Analysis;
use crate::diagnose::figures::Figures;
use crate::diagnose::finding::Span;
use crate::scan::Gap;

/// With less than this, plain threshold readers begin to lose frames.
pub(super) const NOISY_DB: f64 = 20.0;
/// What shows in this share of the code holds for all of it.
const WHOLE_SHARE: f64 = 0.9;

/// A recording with code. It has a check for each kind of fault.
pub(super) struct Case<'a> {
    pub(super) analysis: &'a Analysis,
    pub(super) figures: &'a Figures,
    pub(super) run: &'a Run,
    pub(super) quality: &'a Quality,
    pub(super) heard: Vec<Heard>,
    pub(super) dropouts: Vec<Range<f64>>,
    /// In seconds: about where a filter comes into the path, or leaves it.
    pub(super) filter_changes: Vec<f64>,
}

impl Case<'_> {
    pub(super) fn frame_samples(&self) -> f64 {
        self.run.rate().word_rate().samples_per_frame(self.analysis.found.sample_rate)
            / self.run.speed().abs()
    }

    /// From the first frame to the last.
    pub(super) fn extent(&self) -> Range<f64> {
        let runs = self.analysis.found.tally.runs();
        runs[0].first().start..runs[runs.len() - 1].last().end
    }

    pub(super) fn covers(&self, heard: &Heard, share: f64) -> bool {
        let extent = self.extent();
        heard.samples() >= share * (extent.end - extent.start)
    }

    /// Whether other sound is heard for most of the time.
    pub(super) fn is_disturbed(&self) -> bool {
        self.heard.iter().any(|heard| self.covers(heard, 0.5))
    }

    /// Whether a filter is switched near a position, which moves the edges and may swallow some.
    pub(super) fn is_at_filter_change(&self, position: f64) -> bool {
        let reach = self.analysis.seconds(self.extent().end) / 16.0;
        self.filter_changes
            .iter()
            .any(|at| (at - self.analysis.seconds(position)).abs() < reach.max(0.5))
    }

    /// Whether any of `places` lies within a frame of the gap.
    pub(super) fn touches(&self, places: &[Range<f64>], gap: &Gap) -> bool {
        let reach = self.frame_samples();
        places.iter().any(|place| place.start < gap.end + reach && place.end > gap.start - reach)
    }

    /// Places in order as spans, with those joined that lie less than `pause` seconds apart.
    pub(super) fn spans(
        &self,
        places: impl IntoIterator<Item = Range<f64>>,
        pause: f64,
    ) -> Vec<Span> {
        let mut spans: Vec<Span> = Vec::new();
        for place in places {
            let [start, end] = [place.start, place.end].map(|at| self.analysis.seconds(at));
            match spans.last_mut() {
                Some(last) if start - last.end <= pause => last.end = end.max(last.end),
                _ => spans.push(Span { start, end, timecode: self.analysis.time_at(place.start) }),
            }
        }
        spans
    }

    /// As [`Case::spans`], but none if one span holds nearly all of the code.
    pub(super) fn part(
        &self,
        places: impl IntoIterator<Item = Range<f64>>,
        pause: f64,
    ) -> Vec<Span> {
        let extent = self.extent();
        let [first, last] = [extent.start, extent.end].map(|at| self.analysis.seconds(at));
        let spans = self.spans(places, pause);
        let is_whole = |span: &Span| {
            span.end.min(last) - span.start.max(first) >= WHOLE_SHARE * (last - first)
        };
        if spans.iter().any(is_whole) { Vec::new() } else { spans }
    }
}
