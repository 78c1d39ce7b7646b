//! The code's quality along the whole audio, in a bounded number of points.

use alloc::vec::Vec;
use core::mem::take;

use super::CLEAN_SNR_DB;
use super::fitted::Fitted;
use super::interference::Interference;
use super::sampled::{mean, median};
use super::trace::Trace;

/// Frames are judged together for this long, which tells 50 Hz from 60 Hz, and speech from noise.
const WINDOW_SECONDS: f64 = 0.3;
/// The least that uneven edges alone bring the ratio down to.
const UNEVEN_SNR_DB: f64 = 20.0;
const MOST_POINTS: usize = 1000;
/// A kind of sound is believed where most of this many points on each side agree.
const VOTE_REACH: usize = 3;

/// The code's quality over a stretch of audio: a third of a second, or in long audio the worst
/// third of a second in up to a 500th of the whole.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct QualityPoint {
    /// The position where the stretch begins.
    pub start: f64,
    /// The position where it ends.
    pub end: f64,
    /// The code's power over that of all else.
    pub snr_db: f64,
    /// The code's RMS level, unless noise hides it.
    pub level_dbfs: Option<f64>,
    /// The share of the samples that lie at full scale.
    pub clipped_percent: f64,
    /// What is heard beside the code, if `snr_db` is under [`CLEAN_SNR_DB`](super::Quality::CLEAN_SNR_DB).
    pub interference: Option<Interference>,
}

pub(super) struct QualityLog {
    window_samples: f64,
    window: Vec<Fitted>,
    points: Vec<QualityPoint>,
    /// In samples: windows that start within the same span share a point.
    span: f64,
    sample_rate: f64,
}

impl QualityLog {
    pub(super) fn new(sample_rate: u32) -> Self {
        Self {
            window_samples: WINDOW_SECONDS * f64::from(sample_rate),
            window: Vec::new(),
            points: Vec::new(),
            span: 1.0,
            sample_rate: sample_rate.into(),
        }
    }

    pub(super) fn push(&mut self, fitted: Fitted, trace: &Trace) {
        let is_apart = |last: &Fitted| {
            let pace = fitted.edges.half_cell / last.edges.half_cell;
            fitted.frame.start - last.frame.end > self.window_samples / 2.0
                || !(0.5..2.0).contains(&pace)
        };
        if self.window.last().is_some_and(is_apart) {
            self.end_window(trace);
        }
        let end = fitted.frame.end;
        self.window.push(fitted);
        if end - self.window[0].frame.start >= self.window_samples {
            self.end_window(trace);
        }
    }

    fn end_window(&mut self, trace: &Trace) {
        let mut frames = take(&mut self.window);
        let Some((first, last)) = frames.first().zip(frames.last()) else { return };
        let (start, end) = (first.frame.start, last.frame.end);
        // The bits of a frame that was only expected may be wrong, which would pass for noise.
        let is_read = 4 * frames.iter().filter(|it| it.was_read()).count() >= frames.len();
        frames.retain(|it| it.was_read() || !is_read);
        let mut point = QualityPoint {
            start,
            end,
            snr_db: median(frames.iter().map(Fitted::snr_db)).unwrap_or_default(),
            level_dbfs: median(frames.iter().filter_map(Fitted::level_dbfs)),
            clipped_percent: 100.0 * mean(frames.iter().map(|it| it.clipped_share)),
            interference: None,
        };
        // Naming the sound is most of the work, and only a point's worst window needs it.
        let shared = self.points.last().filter(|last| self.shares_span(last, &point));
        let known =
            shared.filter(|it| it.snr_db < point.snr_db + 3.0).and_then(|it| it.interference);
        let is_whole = point.end - point.start >= self.window_samples / 2.0;
        // Edges that come unevenly are not fitted in full, and what is left of them is no sound.
        let is_uneven =
            || 2 * frames.iter().filter(|it| it.edges.is_uneven()).count() > frames.len();
        let is_heard =
            point.snr_db < CLEAN_SNR_DB && !(point.snr_db > UNEVEN_SNR_DB && is_uneven());
        if is_heard && is_whole && trace.reaches_back_to(point.start) {
            point.interference = known.or_else(|| {
                Some(Interference::within(&frames, trace, self.sample_rate))
                    .filter(|it| is_read || !it.is_of_code())
            });
        }
        self.merge(point);
        while self.points.len() > MOST_POINTS {
            self.span *= 2.0;
            take(&mut self.points).into_iter().for_each(|point| self.merge(point));
        }
    }

    fn shares_span(&self, one: &QualityPoint, other: &QualityPoint) -> bool {
        (one.start / self.span).floor() == (other.start / self.span).floor()
    }

    fn merge(&mut self, next: QualityPoint) {
        let Some(last) = self.points.last().copied().filter(|it| self.shares_span(it, &next))
        else {
            return self.points.push(next);
        };
        let worse = if next.snr_db < last.snr_db { next } else { last };
        *self.points.last_mut().expect("there is a last") = QualityPoint {
            start: last.start,
            end: next.end,
            clipped_percent: last.clipped_percent.max(next.clipped_percent),
            level_dbfs: last.level_dbfs.into_iter().chain(next.level_dbfs).reduce(f64::min),
            interference: worse.interference.or(last.interference).or(next.interference),
            ..worse
        };
    }

    /// The points. A third of a second can mislead, so each takes the kind of sound that most of
    /// its neighbours at a like level hear.
    pub(super) fn finish(mut self, trace: &Trace) -> Vec<QualityPoint> {
        self.end_window(trace);
        let vote = |(index, point): (usize, &QualityPoint)| {
            let near = &self.points
                [index.saturating_sub(VOTE_REACH)..self.points.len().min(index + VOTE_REACH + 1)];
            let kinds = || {
                near.iter()
                    .filter(|it| it.snr_db < point.snr_db + 10.0)
                    .filter_map(|it| it.interference)
            };
            let votes = |kind: &Interference| kinds().filter(|other| other.is_like(*kind)).count();
            // Where a steady sound begins or ends, its level moves as that of speech does.
            let standing = |kind: &Interference| (votes(kind), *kind != Interference::Programme);
            let most = kinds().chain(point.interference).max_by_key(standing);
            QualityPoint { interference: most.filter(|_| point.snr_db < CLEAN_SNR_DB), ..*point }
        };
        self.points.iter().enumerate().map(vote).collect()
    }
}
