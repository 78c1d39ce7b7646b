//! Which stages are at work: a costlier one runs only where the cheaper ones fail.

use super::Settings;
use super::edges::{Edges, SmoothedEdges};
use super::history::History;
use super::runs::Heard;
use super::sighting::Sighting;
use super::simd::Isa;

/// A stage has failed once this many frame periods pass with no word believed.
const PATIENCE: f64 = 1.25;
/// A stage that has failed must read this many seconds without a gap to be relied on again.
const PROBATION: f64 = 0.5;
/// A stage that wakes goes back this many seconds at most.
const CATCH_UP: f64 = 0.12;
/// It then reads this many times faster than the audio comes, which bounds the work in a block.
const CATCH_UP_SPEED: i64 = 16;

/// A stage's recent success.
#[derive(Clone, Copy)]
struct Record {
    /// Where its present unbroken stretch of believed words began.
    since: f64,
    /// The end of the latest.
    end: f64,
    /// By when the next must come.
    deadline: f64,
}

impl Record {
    fn new(position: i64) -> Self {
        let position = position as f64;
        Self { since: position, end: position, deadline: position }
    }

    fn note(&mut self, heard: Option<Heard>) {
        if let Some(Heard { end, period }) = heard.filter(|heard| heard.end > self.end) {
            let since = if end > self.deadline { end } else { self.since };
            *self = Self { since, end, deadline: end + PATIENCE * period };
        }
    }

    fn is_reliable(&self, now: i64, probation: i64) -> bool {
        now as f64 <= self.deadline && self.end - self.since >= probation as f64
    }
}

pub(super) struct Stages {
    isa: Isa,
    probation: i64,
    catch_up: i64,
    /// The end of the audio when the stages last worked.
    worked: i64,
    edges: Edges,
    edges_record: Record,
    smoothed: Option<SmoothedEdges>,
}

impl Stages {
    pub(super) fn new(settings: &Settings, isa: Isa) -> Self {
        Self {
            isa,
            probation: settings.samples(PROBATION),
            catch_up: settings.samples(CATCH_UP),
            worked: 0,
            edges: Edges::new(settings),
            edges_record: Record::new(0),
            smoothed: (!settings.edges_only).then(|| SmoothedEdges::new(settings)),
        }
    }

    pub(super) fn restart(&mut self, history: &History) {
        self.worked = history.end();
        self.edges.restart(history.end());
        self.edges_record = Record::new(history.end());
        if let Some(smoothed) = &mut self.smoothed {
            smoothed.restart(history, history.end());
        }
    }

    pub(super) fn advance(
        &mut self,
        history: &History,
        enter: &mut impl FnMut(Sighting) -> Option<Heard>,
    ) {
        let now = history.end();
        let stride = CATCH_UP_SPEED * (now - self.worked);
        self.worked = now;
        let until = self.edges.position() + stride;
        self.edges
            .advance(history, until, self.isa, &mut |word| self.edges_record.note(enter(word)));
        if self.edges_record.is_reliable(now, self.probation) {
            return;
        }
        if let Some(smoothed) = &mut self.smoothed {
            if smoothed.position() < now - 2 * self.catch_up {
                smoothed.restart(history, now - self.catch_up);
            }
            smoothed.advance(history, smoothed.position() + stride, self.isa, &mut |word| {
                _ = enter(word)
            });
        }
    }

    pub(super) fn finish(
        &mut self,
        history: &History,
        enter: &mut impl FnMut(Sighting) -> Option<Heard>,
    ) {
        self.edges.finish(history, self.isa, &mut |word| _ = enter(word));
        if let Some(smoothed) =
            self.smoothed.as_mut().filter(|s| s.position() > history.end() - self.catch_up)
        {
            smoothed.finish(history, self.isa, &mut |word| _ = enter(word));
        }
    }

    /// The position before which no stage has anything to do.
    pub(super) fn idle_until(&self) -> Option<i64> {
        self.edges
            .idle_until()
            .filter(|_| self.edges_record.is_reliable(self.worked, self.probation))
    }

    /// The position from which a slower stage may still bring words.
    pub(super) fn lagging(&self, _now: i64) -> f64 {
        f64::INFINITY
    }
}
