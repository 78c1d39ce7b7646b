//! The stages for damaged code, which are awake only while plain edges fail.

use alloc::boxed::Box;

#[cfg(not(feature = "std"))]
use super::no_correlation::Correlation;
use super::pace::{Alert, Pace};
use super::streak::Streak;
#[cfg(feature = "std")]
use crate::read::correlation::Correlation;
use crate::read::edges::{BandPass, Doubling, FilteredProbe, FilteredStage, Limiter, Prefilter};
use crate::read::history::History;
use crate::read::runs::Enter;
use crate::read::settings::Settings;
use crate::read::simd::Isa;

/// The correlation stage takes one step for this many seconds of audio: 64 samples at 48 kHz.
const STEP_SECONDS: f64 = 1.0 / 750.0;
/// It may leave out a few frames and still count as reading.
const PATIENCE: f64 = 4.0;
/// The filter for slow code suits speeds around the inverse of this.
const CRAWL: u8 = 6;
/// Below this ratio of powers (6 dB), edges are of no use while it reads.
const NO_EDGES: f32 = 4.0;

pub(super) struct Fallback {
    pub(super) is_awake: bool,
    isa: Isa,
    pace: Pace,
    smoothed: Gated<BandPass<1>>,
    /// What wakes it, in a reader that can go back. In any other it never sleeps.
    smoothed_probe: Option<FilteredProbe<BandPass<1>>>,
    crawling: Gated<BandPass<CRAWL>>,
    crawling_probe: FilteredProbe<BandPass<CRAWL>>,
    limited: Gated<Limiter>,
    doubled: Gated<Doubling>,
    /// Where the audio was last looked at for code that needs doubling.
    looked: i64,
    correlation: Correlation,
    streak: Streak,
    is_noisy: bool,
    step: i64,
    /// The position at which the correlation stage has earned its next step.
    next_step: i64,
}

impl Fallback {
    // Inlined, it would give its caller a stack frame of many pages.
    #[inline(never)]
    pub(super) fn boxed(settings: &Settings, pace: Pace, isa: Isa) -> Box<Self> {
        Box::new(Self {
            is_awake: false,
            isa,
            pace,
            smoothed: Gated::new(settings, pace, isa),
            smoothed_probe: settings.can_go_back().then(|| FilteredProbe::new(settings)),
            crawling: Gated::new(settings, pace, isa),
            crawling_probe: FilteredProbe::new(settings),
            limited: Gated::new(settings, pace, isa),
            doubled: Gated::new(settings, pace, isa),
            looked: 0,
            correlation: Correlation::new(settings, isa),
            streak: Streak::new(0, PATIENCE),
            is_noisy: false,
            step: settings.samples(STEP_SECONDS),
            next_step: 0,
        })
    }

    /// Starts on the audio from `unread` on.
    pub(super) fn wake(&mut self, history: &History, unread: i64) {
        let from = unread.max(self.pace.fresh_start(history));
        self.smoothed.restart(history, from);
        self.crawling.restart(history, from);
        self.limited.restart(history, from);
        self.doubled.restart(history, from);
        self.restart_probes(from);
        self.correlation.restart(unread, from);
        (self.is_awake, self.streak, self.next_step) =
            (true, Streak::new(from, PATIENCE), history.end());
    }

    /// Lets the filtered edge stages read up to `stride` samples each.
    pub(super) fn filter(&mut self, history: &History, stride: i64, enter: &mut Enter) {
        let now = history.end();
        if self.pace.has_rested(self.looked, history) {
            self.restart_probes(self.pace.fresh_start(history));
        }
        let noisy =
            self.smoothed_probe.as_mut().map_or(Some(now), |probe| probe.look(history, self.isa));
        self.smoothed.advance(history, noisy, stride, enter);
        let slow = self.crawling_probe.look(history, self.isa);
        self.crawling.advance(history, slow, stride, enter);
        let is_stuck = self.correlation.has_found_sync() && !self.is_reading();
        self.limited.advance(history, is_stuck.then_some(now), stride, enter);
        let is_due = now >= self.looked + 2 * Doubling::LOOK as i64;
        self.looked = if is_due { now } else { self.looked };
        self.doubled.advance(
            history,
            (is_due && Doubling::may_help(history)).then_some(now),
            stride,
            enter,
        );
    }

    /// Lets the correlation stage take the steps that it has earned.
    pub(super) fn correlate(&mut self, history: &History, enter: &mut Enter) {
        while self.next_step <= history.end() {
            let worked = self.take_step(history, false, enter);
            self.next_step = if worked { self.next_step + self.step } else { history.end() + 1 };
        }
    }

    pub(super) fn finish(&mut self, history: &History, enter: &mut Enter) {
        self.smoothed.finish(history, enter);
        self.crawling.finish(history, enter);
        self.limited.finish(history, enter);
        self.doubled.finish(history, enter);
        while self.take_step(history, true, enter) {}
    }

    /// While correlation has a lock, the position from which it may still bring words.
    pub(super) fn pending_from(&self) -> Option<f64> {
        self.correlation.pending_from().filter(|_| self.is_awake)
    }

    pub(super) fn needs_no_edges(&self) -> bool {
        self.is_noisy && self.is_reading()
    }

    /// Whether the correlation stage is giving words without a gap.
    fn is_reading(&self) -> bool {
        let is_reliable = |pending: f64| self.streak.is_reliable(pending, self.pace.probation);
        self.pending_from().is_some_and(is_reliable)
    }

    fn restart_probes(&mut self, position: i64) {
        if let Some(probe) = &mut self.smoothed_probe {
            probe.restart(position);
        }
        self.crawling_probe.restart(position);
        self.looked = position;
    }

    fn take_step(&mut self, history: &History, ended: bool, enter: &mut Enter) -> bool {
        self.correlation.step(history, ended, &mut |word| {
            self.is_noisy = word.power < NO_EDGES * word.noise;
            self.streak.note(enter(word));
        })
    }
}

/// A filtered edge stage that sleeps while there is no sign of its kind of code.
struct Gated<F> {
    stage: FilteredStage<F>,
    alert: Alert,
    pace: Pace,
    isa: Isa,
}

impl<F: Prefilter> Gated<F> {
    fn new(settings: &Settings, pace: Pace, isa: Isa) -> Self {
        Self { stage: FilteredStage::new(settings), alert: Alert::new(settings), pace, isa }
    }

    fn restart(&mut self, history: &History, position: i64) {
        self.stage.restart(history, position);
        self.alert.lower();
    }

    /// Reads up to `stride` samples, if a sign is `seen_from` some position now, or was of late.
    fn advance(
        &mut self,
        history: &History,
        seen_from: Option<i64>,
        stride: i64,
        enter: &mut Enter,
    ) {
        if !self.alert.is_raised(history, seen_from) {
            return;
        }
        if self.pace.has_rested(self.stage.position(), history) {
            self.stage.restart(history, self.pace.wake_at(history, seen_from));
        }
        self.stage.advance(history, stride, self.isa, &mut |word| {
            self.alert.raise(history, word.length());
            enter(word);
        });
    }

    fn finish(&mut self, history: &History, enter: &mut Enter) {
        if !self.pace.has_rested(self.stage.position(), history) {
            self.stage.finish(history, self.isa, &mut |word| _ = enter(word));
        }
    }
}
