//! Which stages are at work: a costlier one runs only where the cheaper ones fail.

mod fallback;
#[cfg(not(feature = "std"))]
mod no_correlation;
mod pace;
mod streak;

use alloc::boxed::Box;
use core::ops::Range;

use super::edges::{EdgeStage, Probe};
use super::history::History;
use super::runs::Enter;
use super::settings::Settings;
use super::simd::Isa;
use fallback::Fallback;
use pace::{Alert, Pace};
use streak::Streak;

/// Plain edges have failed once this many frame periods pass with no word believed.
const PATIENCE: f64 = 1.4;
/// With look-ahead, they get this many seconds to show that nothing was lost, as at a clean cut.
const GRACE: f64 = 0.22;
/// A stage that has slept reads this many times faster than the audio comes, which bounds the work
/// in a block.
const CATCH_UP_SPEED: i64 = 6;
/// On the fast path, this many seconds are kept before the last word: over a block of correlation.
const KEPT: f64 = 0.06;
/// A word that follows a gap waits this many seconds at most for correlation to fill the gap.
const LONGEST_WAIT: f64 = 0.25;

pub(super) struct Stages {
    settings: Settings,
    isa: Isa,
    pace: Pace,
    longest_wait: i64,
    kept: i64,
    /// The end of the audio when the stages last worked.
    worked: i64,
    edges: EdgeStage,
    /// What wakes the edge stage, in a reader that can go back. In any other it never sleeps.
    probe: Option<Probe>,
    alert: Alert,
    streak: Streak,
    grace: i64,
    /// Where edges stopped giving words, while the fallback is yet to be woken.
    lapse: Option<f64>,
    fallback: Option<Box<Fallback>>,
}

impl Stages {
    pub(super) fn new(settings: &Settings, isa: Isa) -> Self {
        let pace = Pace::new(settings);
        let is_built_now = !settings.edges_only && !settings.allocates_on_demand;
        Self {
            settings: *settings,
            isa,
            pace,
            longest_wait: settings.samples(settings.lookahead_seconds + LONGEST_WAIT),
            kept: settings.samples(KEPT),
            worked: 0,
            edges: EdgeStage::new(settings),
            probe: settings.can_go_back().then(|| Probe::new(settings)),
            alert: Alert::new(settings),
            streak: Streak::new(0, PATIENCE),
            grace: if settings.can_go_back() { settings.samples(GRACE) } else { 0 },
            lapse: None,
            fallback: is_built_now.then(|| Fallback::boxed(settings, pace, isa)),
        }
    }

    pub(super) fn restart(&mut self, position: i64) {
        (self.worked, self.streak) = (position, Streak::new(position, PATIENCE));
        self.edges.restart(position);
        self.alert.lower();
        self.lapse = None;
        if let Some(probe) = &mut self.probe {
            probe.restart(position);
        }
        if let Some(fallback) = &mut self.fallback {
            fallback.is_awake = false;
        }
    }

    pub(super) fn advance(&mut self, history: &History, enter: &mut Enter) {
        let stride = CATCH_UP_SPEED * (history.end() - self.worked);
        self.worked = history.end();
        // After a step of gain, correlation takes clean code for noisy, so edges must have failed too.
        let edges_rest = self.worked as f64 > self.streak.end + self.pace.probation as f64
            && self.fallback.as_ref().is_some_and(|fallback| fallback.needs_no_edges());
        let seen_from = self.look(history, edges_rest);
        if self.alert.is_raised(history, seen_from) && !edges_rest {
            if self.edges_have_rested(history) {
                self.edges.restart(self.pace.wake_at(history, seen_from));
            }
            let until = self.edges.position() + stride;
            self.edges.advance(history, until, self.isa, &mut |found| {
                self.alert.raise(history, found.candidate.length());
                self.streak.note(enter(found.candidate))
            });
        }

        self.review_fallback(history, self.grace);
        if let Some(fallback) = self.fallback.as_mut().filter(|fallback| fallback.is_awake) {
            if !edges_rest {
                fallback.filter(history, stride, enter);
            }
            fallback.correlate(history, enter);
        }
    }

    pub(super) fn finish(&mut self, history: &History, enter: &mut Enter) {
        if self.edges_have_rested(history) {
            self.edges.restart(self.pace.fresh_start(history));
        }
        self.edges.finish(history, self.isa, &mut |found| self.streak.note(enter(found.candidate)));
        self.review_fallback(history, 0);
        if let Some(fallback) = self.fallback.as_mut().filter(|fallback| fallback.is_awake) {
            fallback.finish(history, enter);
        }
    }

    /// If the edge stage should be awake, the position from which there seems to be code.
    fn look(&mut self, history: &History, edges_rest: bool) -> Option<i64> {
        match &mut self.probe {
            Some(probe) if !edges_rest && self.edges.idle_until().is_none() => {
                return probe.look(history);
            }
            Some(probe) => probe.restart(history.end()),
            None => {}
        }
        Some(history.end())
    }

    /// Wakes the fallback once frames have been missing for `grace` samples, and lets it sleep once
    /// edges are reliable again.
    fn review_fallback(&mut self, history: &History, grace: i64) {
        let now = history.end() as f64;
        if self.settings.edges_only {
            return;
        }
        if let Some(fallback) = self.fallback.as_mut().filter(|fallback| fallback.is_awake) {
            let has_caught_up =
                fallback.pending_from().is_none_or(|pending| pending >= self.streak.since);
            fallback.is_awake =
                !(has_caught_up && self.streak.is_reliable(now, self.pace.probation));
            return;
        }
        self.lapse.take_if(|lapse| self.streak.whole_from <= *lapse && self.streak.end > *lapse);
        self.lapse = self.lapse.or(self.streak.has_lapsed(now).then_some(self.streak.end));
        if let Some(lapse) = self.lapse.take_if(|lapse| now >= *lapse + grace as f64) {
            let build = || Fallback::boxed(&self.settings, self.pace, self.isa);
            self.fallback.get_or_insert_with(build).wake(history, lapse as i64);
        }
    }

    /// The position before which no stage has anything to do.
    fn idle_until(&self) -> Option<i64> {
        self.edges.idle_until().filter(|_| {
            self.lapse.is_none()
                && !self.fallback.as_ref().is_some_and(|fallback| fallback.is_awake)
        })
    }

    /// While idle, the only samples that a stage will look at when it next works.
    pub(super) fn wanted_while_idle(&self) -> Option<Range<i64>> {
        self.idle_until().map(|due| 2 * self.streak.end as i64 - due - self.kept..due)
    }

    /// The position from which a slower stage may still bring words that are worth waiting for.
    pub(super) fn lagging(&self) -> f64 {
        let pending = self.fallback.as_ref().and_then(|fallback| fallback.pending_from());
        pending
            .map_or(f64::INFINITY, |pending| pending.max((self.worked - self.longest_wait) as f64))
    }

    fn edges_have_rested(&self, history: &History) -> bool {
        self.edges.idle_until().is_none() && self.pace.has_rested(self.edges.position(), history)
    }
}
