//! Which stages are at work: a costlier one runs only where the cheaper ones fail.

use super::Settings;
#[cfg(feature = "std")]
use super::correlation::Correlation;
use super::edges::{BandPass, Doubling, Edges, Filter, FilteredEdges};
use super::history::History;
use super::runs::Heard;
use super::sighting::Sighting;
use super::simd::Isa;
#[cfg(not(feature = "std"))]
use absent::Correlation;
use alloc::boxed::Box;

/// A stage that has failed must read this many seconds without a gap to be relied on again.
const PROBATION: f64 = 0.5;
/// A stage that wakes goes back this many seconds at most.
const CATCH_UP: f64 = 0.12;
/// It then reads this many times faster than the audio comes, which bounds the work in a block.
const CATCH_UP_SPEED: i64 = 8;
/// The correlation stage takes one step for this many seconds of audio: 64 samples at 48 kHz.
const STEP_SECONDS: f64 = 1.0 / 750.0;
/// A word that follows a gap waits this many seconds at most for the correlation stage to fill it.
const LONGEST_WAIT: f64 = 0.25;
/// Below this ratio of powers (6 dB) edges are of no use while the correlation stage reads.
const NO_EDGES: f32 = 4.0;

/// A stage's recent success.
#[derive(Clone, Copy)]
struct Record {
    /// The stage has failed once this many frame periods pass with no word believed.
    patience: f64,
    /// Where its present unbroken stretch of believed words began.
    since: f64,
    /// The end of the latest.
    end: f64,
    /// By when the next must come.
    deadline: f64,
}

impl Record {
    fn new(position: i64, patience: f64) -> Self {
        let position = position as f64;
        Self { patience, since: position, end: position, deadline: position }
    }

    fn note(&mut self, heard: Option<Heard>) {
        if let Some(Heard { end, period }) = heard.filter(|heard| heard.end > self.end) {
            self.since = if end > self.deadline { end } else { self.since };
            (self.end, self.deadline) = (end, end + self.patience * period);
        }
    }

    fn is_reliable(&self, position: f64, probation: i64) -> bool {
        position <= self.deadline && self.end - self.since >= probation as f64
    }
}

/// How much a filtered stage may read at once, and how far back it starts after a rest.
struct Pace {
    isa: Isa,
    stride: i64,
    catch_up: i64,
}

impl Pace {
    fn drive<F: Filter>(
        &self,
        stage: &mut FilteredEdges<F>,
        history: &History,
        sight: &mut dyn FnMut(Sighting),
    ) {
        if stage.position() < history.end() - 2 * self.catch_up {
            stage.restart(history, history.end() - self.catch_up);
        }
        stage.advance(history, self.stride, self.isa, sight);
    }
}

/// The stages for damaged code.
struct Rescue {
    is_awake: bool,
    smoothed: FilteredEdges<BandPass>,
    doubled: FilteredEdges<Doubling>,
    /// Where the audio was last looked at for code that needs doubling, and last seemed to hold it.
    looked: i64,
    seemed_fast: i64,
    correlation: Correlation,
    record: Record,
    is_noisy: bool,
    /// The position at which the correlation stage has earned its next step.
    next_step: i64,
}

pub(super) struct Stages {
    settings: Settings,
    isa: Isa,
    /// The end of the audio when the stages last worked.
    worked: i64,
    edges: Edges,
    record: Record,
    rescue: Option<Box<Rescue>>,
}

impl Stages {
    pub(super) fn new(settings: &Settings, isa: Isa) -> Self {
        let record = Record::new(0, 1.4);
        let rescue = (!settings.edges_only).then(|| {
            let (smoothed, correlation) =
                (FilteredEdges::new(settings), Correlation::new(settings, isa));
            Box::new(Rescue {
                is_awake: false,
                smoothed,
                doubled: FilteredEdges::new(settings),
                looked: 0,
                seemed_fast: i64::MIN,
                correlation,
                record,
                is_noisy: false,
                next_step: 0,
            })
        });
        Self { settings: *settings, isa, worked: 0, edges: Edges::new(settings), record, rescue }
    }

    pub(super) fn restart(&mut self, position: i64) {
        self.worked = position;
        self.edges.restart(position);
        self.record = Record::new(position, 1.4);
        if let Some(rescue) = &mut self.rescue {
            rescue.is_awake = false;
        }
    }

    pub(super) fn advance(
        &mut self,
        history: &History,
        enter: &mut dyn FnMut(Sighting) -> Option<Heard>,
    ) {
        let (now, isa) = (history.end(), self.isa);
        let stride = CATCH_UP_SPEED * (now - core::mem::replace(&mut self.worked, now));
        let (catch_up, probation) =
            (self.settings.samples(CATCH_UP), self.settings.samples(PROBATION));
        let pace = Pace { isa, stride, catch_up };
        let edges_rest =
            self.rescue.as_ref().is_some_and(|rescue| rescue.needs_no_edges(probation));
        if !edges_rest {
            if self.edges.position() < now - 2 * catch_up && self.edges.idle_until().is_none() {
                self.edges.restart(now - catch_up);
            }
            let until = self.edges.position() + stride;
            self.edges
                .advance(history, until, isa, &mut |found| self.record.note(enter(found.sighting)));
        }

        let Some(rescue) = &mut self.rescue else { return };
        if self.record.is_reliable(now as f64, probation) && rescue.has_read_to(self.record.since) {
            rescue.is_awake = false;
            return;
        }
        if !rescue.is_awake {
            rescue.wake(history, self.record.end as i64, now - catch_up);
        }
        if !edges_rest {
            pace.drive(&mut rescue.smoothed, history, &mut |word| _ = enter(word));
            if rescue.seems_fast(history, catch_up) {
                pace.drive(&mut rescue.doubled, history, &mut |word| _ = enter(word));
            }
        }
        let step = self.settings.samples(STEP_SECONDS);
        while rescue.next_step <= now {
            let worked = rescue.correlate(history, false, enter);
            rescue.next_step = if worked { rescue.next_step + step } else { now + 1 };
        }
    }

    pub(super) fn finish(
        &mut self,
        history: &History,
        enter: &mut dyn FnMut(Sighting) -> Option<Heard>,
    ) {
        let recent = history.end() - 2 * self.settings.samples(CATCH_UP);
        if self.edges.position() >= recent || self.edges.idle_until().is_some() {
            self.edges.finish(history, self.isa, &mut |found| _ = enter(found.sighting));
        }
        if let Some(rescue) = self.rescue.as_mut().filter(|rescue| rescue.is_awake) {
            if rescue.smoothed.position() >= recent {
                rescue.smoothed.finish(history, self.isa, &mut |word| _ = enter(word));
            }
            if rescue.doubled.position() >= recent {
                rescue.doubled.finish(history, self.isa, &mut |word| _ = enter(word));
            }
            while rescue.correlate(history, true, enter) {}
        }
    }

    /// The position before which no stage has anything to do.
    pub(super) fn idle_until(&self) -> Option<i64> {
        self.edges
            .idle_until()
            .filter(|_| !self.rescue.as_ref().is_some_and(|rescue| rescue.is_awake))
    }

    /// The position from which a slower stage may still bring words that are worth waiting for.
    pub(super) fn lagging(&self) -> f64 {
        let rescue = self.rescue.as_ref().filter(|rescue| rescue.is_awake);
        let pending = rescue.and_then(|rescue| rescue.correlation.pending_from());
        let oldest =
            self.worked - self.settings.samples(self.settings.lookahead_seconds + LONGEST_WAIT);
        pending.map_or(f64::INFINITY, |pending| pending.max(oldest as f64))
    }
}

impl Rescue {
    /// Starts on the audio after `unread`, but searches no earlier than `recent`.
    fn wake(&mut self, history: &History, unread: i64, recent: i64) {
        let from = unread.max(recent);
        self.smoothed.restart(history, from);
        self.doubled.restart(history, from);
        (self.looked, self.seemed_fast) = (from, i64::MIN);
        self.correlation.restart(unread, from);
        (self.is_awake, self.record, self.next_step) =
            (true, Record::new(from, 4.0), history.end());
    }

    fn correlate(
        &mut self,
        history: &History,
        ended: bool,
        enter: &mut dyn FnMut(Sighting) -> Option<Heard>,
    ) -> bool {
        self.correlation.step(history, ended, &mut |word| {
            self.is_noisy = word.power < NO_EDGES * word.noise;
            self.record.note(enter(word));
        })
    }

    /// Whether the audio has seemed to need doubling within the last `hold` samples.
    fn seems_fast(&mut self, history: &History, hold: i64) -> bool {
        if history.end() >= self.looked + Doubling::LOOK as i64 {
            self.looked = history.end();
            if Doubling::may_help(history) {
                self.seemed_fast = history.end();
            }
        }
        self.seemed_fast > history.end() - hold
    }

    fn needs_no_edges(&self, probation: i64) -> bool {
        let is_reading = |pending: f64| self.record.is_reliable(pending, probation);
        self.is_awake && self.is_noisy && self.correlation.pending_from().is_some_and(is_reading)
    }

    fn has_read_to(&self, position: f64) -> bool {
        !self.is_awake || self.correlation.pending_from().is_none_or(|pending| pending >= position)
    }
}

/// Without an FFT there is no correlation stage.
#[cfg(not(feature = "std"))]
mod absent {
    use super::{History, Isa, Settings, Sighting};

    pub(super) struct Correlation;

    impl Correlation {
        pub(super) fn new(_: &Settings, _: Isa) -> Self {
            Self
        }

        pub(super) fn restart(&mut self, _unread: i64, _from: i64) {}

        pub(super) fn pending_from(&self) -> Option<f64> {
            None
        }

        pub(super) fn step(
            &mut self,
            _: &History,
            _ended: bool,
            _: &mut dyn FnMut(Sighting),
        ) -> bool {
            false
        }
    }
}
