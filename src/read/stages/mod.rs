//! Which stages are at work: a costlier one runs only where the cheaper ones fail.

#[cfg(not(feature = "std"))]
mod no_correlation;
mod record;
mod rescue;

use alloc::boxed::Box;

use super::Settings;
use super::edges::Edges;
use super::history::History;
use super::runs::Heard;
use super::sighting::Sighting;
use super::simd::Isa;
use record::Record;
use rescue::Rescue;

/// Plain edges have failed once this many frame periods pass with no word believed.
const PATIENCE: f64 = 1.4;
/// A stage that has failed must read this many seconds without a gap to be relied on again.
const PROBATION: f64 = 0.5;
/// A stage that has rested goes back this many seconds.
const CATCH_UP: f64 = 0.12;
/// It then reads this many times faster than the audio comes, which bounds the work in a block.
const CATCH_UP_SPEED: i64 = 6;
/// A word that follows a gap waits this many seconds at most for correlation to fill the gap.
const LONGEST_WAIT: f64 = 0.25;

/// Takes a sighting, and says whether a word is now believed in its place.
type Enter<'a> = dyn FnMut(Sighting) -> Option<Heard> + 'a;

/// [`PROBATION`] and [`CATCH_UP`] in samples.
#[derive(Clone, Copy)]
struct Pace {
    probation: i64,
    catch_up: i64,
}

impl Pace {
    fn has_rested(self, position: i64, history: &History) -> bool {
        position < history.end() - 2 * self.catch_up
    }

    fn fresh_start(self, history: &History) -> i64 {
        history.end() - self.catch_up
    }
}

pub(super) struct Stages {
    isa: Isa,
    pace: Pace,
    longest_wait: i64,
    /// The end of the audio when the stages last worked.
    worked: i64,
    edges: Edges,
    record: Record,
    rescue: Option<Box<Rescue>>,
}

impl Stages {
    pub(super) fn new(settings: &Settings, isa: Isa) -> Self {
        let pace =
            Pace { probation: settings.samples(PROBATION), catch_up: settings.samples(CATCH_UP) };
        Self {
            isa,
            pace,
            longest_wait: settings.samples(settings.lookahead_seconds + LONGEST_WAIT),
            worked: 0,
            edges: Edges::new(settings),
            record: Record::new(0, PATIENCE),
            rescue: (!settings.edges_only).then(|| Box::new(Rescue::new(settings, pace, isa))),
        }
    }

    pub(super) fn restart(&mut self, position: i64) {
        (self.worked, self.record) = (position, Record::new(position, PATIENCE));
        self.edges.restart(position);
        if let Some(rescue) = &mut self.rescue {
            rescue.is_awake = false;
        }
    }

    pub(super) fn advance(&mut self, history: &History, enter: &mut Enter) {
        let stride = CATCH_UP_SPEED * (history.end() - self.worked);
        self.worked = history.end();
        // After a step of gain, correlation takes clean code for noisy, so edges must have failed too.
        let edges_rest = self.worked as f64 > self.record.end + self.pace.probation as f64
            && self.rescue.as_ref().is_some_and(|rescue| rescue.needs_no_edges());
        if !edges_rest {
            if self.edges_have_rested(history) {
                self.edges.restart(self.pace.fresh_start(history));
            }
            let until = self.edges.position() + stride;
            self.edges.advance(history, until, self.isa, &mut |found| {
                self.record.note(enter(found.sighting))
            });
        }

        let Some(rescue) = &mut self.rescue else { return };
        let has_caught_up =
            rescue.pending_from().is_none_or(|pending| pending >= self.record.since);
        if has_caught_up && self.record.is_reliable(self.worked as f64, self.pace.probation) {
            rescue.is_awake = false;
            return;
        }
        if !rescue.is_awake {
            rescue.wake(history, self.record.end as i64);
        }
        if !edges_rest {
            rescue.filter(history, stride, enter);
        }
        rescue.correlate(history, enter);
    }

    pub(super) fn finish(&mut self, history: &History, enter: &mut Enter) {
        if !self.edges_have_rested(history) {
            self.edges.finish(history, self.isa, &mut |found| _ = enter(found.sighting));
        }
        if let Some(rescue) = self.rescue.as_mut().filter(|rescue| rescue.is_awake) {
            rescue.finish(history, enter);
        }
    }

    /// The position before which no stage has anything to do.
    pub(super) fn idle_until(&self) -> Option<i64> {
        self.edges
            .idle_until()
            .filter(|_| !self.rescue.as_ref().is_some_and(|rescue| rescue.is_awake))
    }

    /// While idle, a position before which no stage will look again.
    pub(super) fn wants_nothing_before(&self) -> Option<i64> {
        // Going back, the slicer takes a quarter of a frame and correlation under two blocks.
        self.idle_until().map(|due| 2 * self.record.end as i64 - due - self.pace.catch_up / 2)
    }

    /// The position from which a slower stage may still bring words that are worth waiting for.
    pub(super) fn lagging(&self) -> f64 {
        let pending = self.rescue.as_ref().and_then(|rescue| rescue.pending_from());
        pending
            .map_or(f64::INFINITY, |pending| pending.max((self.worked - self.longest_wait) as f64))
    }

    fn edges_have_rested(&self, history: &History) -> bool {
        self.edges.idle_until().is_none() && self.pace.has_rested(self.edges.position(), history)
    }
}
