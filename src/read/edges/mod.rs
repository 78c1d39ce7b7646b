//! The edge stage: healthy code at any speed, from the places where it changes level.

mod blemish;
mod cells;
mod cruise;
mod filtered;
mod filters;
mod shape;
mod slicer;
mod words;

pub(super) use filtered::FilteredEdges;
pub(super) use filters::{BandPass, Doubling, Filter};

use super::Settings;
use super::history::History;
use super::sighting::Trust;
use super::simd::Isa;
use cells::{Bits, Cells};
use slicer::{Event, Slicer};
use words::{Found, SILENT_BITS, Side};

/// This hysteresis clears the ringing of code that has decayed to spikes, yet follows a fall of
/// 3 dB a pulse.
const HYSTERESIS: f32 = 0.5;
/// The slicer stays this many seconds behind the audio, so that an edge is whole when it is placed.
const EDGE_SECONDS: f64 = 100e-6;
/// A walk that breaks still counts as code for this many edges, which lets a click pass.
const CLICK_EDGES: u32 = 3;
/// When a cruise ends, the slicer goes back this many bits, to take in the last sync word.
const REWIND_BITS: f64 = 20.0;
/// It may then read this many seconds at once: those bits and a frame, at play speed.
const AFTER_CRUISE: f64 = 0.06;

pub(super) struct Edges {
    lag: i64,
    after_cruise: i64,
    slicer: Slicer,
    cells: Cells,
    edges_since_code: u32,
    last: Option<Found>,
    cruising: bool,
    /// A word in reverse, until the next edge shows whether a sync word runs on from its bit 0.
    awaits_sync: Option<Found>,
    /// A word that would be trusted further if the code ended with it.
    may_be_last: Option<Found>,
}

impl Edges {
    pub(super) fn new(settings: &Settings) -> Self {
        Self::with_hysteresis(settings, HYSTERESIS)
    }

    fn with_hysteresis(settings: &Settings, hysteresis: f32) -> Self {
        Self {
            lag: settings.samples(EDGE_SECONDS) + 2,
            after_cruise: settings.samples(AFTER_CRUISE),
            slicer: Slicer::new(settings, hysteresis),
            cells: Cells::new(),
            edges_since_code: u32::MAX,
            last: None,
            cruising: false,
            awaits_sync: None,
            may_be_last: None,
        }
    }

    pub(super) fn restart(&mut self, position: i64) {
        self.slicer.restart(position);
        self.cells.restart();
        self.edges_since_code = u32::MAX;
        (self.last, self.cruising) = (None, false);
        (self.awaits_sync, self.may_be_last) = (None, None);
    }

    /// How far the stage has read.
    pub(super) fn position(&self) -> i64 {
        self.slicer.position()
    }

    /// While cruising, the position before which there is nothing to do.
    pub(super) fn idle_until(&self) -> Option<i64> {
        self.last
            .filter(|_| self.cruising && self.awaits_sync.is_none())
            .map(|last| cruise::due(&last.sighting))
    }

    /// Reads up to `until`, or as near as it can.
    pub(super) fn advance(
        &mut self,
        history: &History,
        mut until: i64,
        isa: Isa,
        sight: &mut dyn FnMut(Found),
    ) {
        while self.idle_until().is_some_and(|due| due <= history.end()) {
            self.cruise(history, isa, sight);
            // If the cruise has ended, the frame that ended it is due all the same.
            until = until.max(self.position() + self.after_cruise);
        }
        if self.idle_until().is_none() {
            self.slice(history, until.min(history.end() - self.lag), isa, sight);
        }
        let heard_out = |word: &mut Found| {
            word.sighting.end + SILENT_BITS * word.sighting.bit_length() < history.end() as f64
        };
        if let Some(word) = self.may_be_last.take_if(heard_out) {
            sight_if_last(word, history, sight);
        }
    }

    pub(super) fn finish(&mut self, history: &History, isa: Isa, sight: &mut dyn FnMut(Found)) {
        self.advance(history, history.end(), isa, sight);
        self.stop_cruising(history);
        self.slice(history, history.end(), isa, sight);
        self.close(history, sight);
        if let Some(word) = self.may_be_last.take() {
            sight_if_last(word, history, sight);
        }
    }

    fn cruise(&mut self, history: &History, isa: Isa, sight: &mut dyn FnMut(Found)) {
        match self.last.and_then(|last| {
            isa.run(
                #[inline(always)]
                || cruise::next(&last, history, isa),
            )
        }) {
            Some(found) => {
                self.last = Some(found);
                self.slicer.restart(found.sighting.end as i64);
                sight(found);
            }
            None => self.stop_cruising(history),
        }
    }

    fn stop_cruising(&mut self, history: &History) {
        if let Some(Found { sighting, .. }) = self.last.filter(|_| self.cruising) {
            let back = sighting.end - REWIND_BITS * sighting.bit_length();
            self.slicer.restart(history.start().max(back as i64));
            self.cells.restart();
        }
        self.cruising = false;
    }

    fn slice(&mut self, history: &History, until: i64, isa: Isa, sight: &mut dyn FnMut(Found)) {
        let mut latest = None;
        isa.run(
            #[inline(always)]
            || {
                while let Some(event) =
                    self.slicer.next(history, until, self.edges_since_code < CLICK_EDGES, isa)
                {
                    match event {
                        Event::Edge(position) => {
                            latest = self.take_edge(position, history, sight).or(latest)
                        }
                        Event::Onset(position) => self.cells.move_latest(position),
                    }
                    let since = self.edges_since_code.saturating_add(1);
                    self.edges_since_code = if self.cells.is_walking() { 0 } else { since };
                }
            },
        );
        if let Some(found) = latest {
            self.remember(found, history);
        }
        if self.cells.is_overdue(self.slicer.position() as f64) {
            self.close(history, sight);
            // The code has stopped, or goes on at a much lower level.
            self.slicer.restart(self.slicer.position());
            self.edges_since_code = u32::MAX;
        }
    }

    /// Gives the latest word that the edge completes.
    #[inline(always)]
    fn take_edge(
        &mut self,
        position: f64,
        history: &History,
        sight: &mut dyn FnMut(Found),
    ) -> Option<Found> {
        let mut latest = None;
        self.cells.push(position, &mut |bits: &Bits| {
            if let Some(found) = words::find(bits, history) {
                sight(found);
                latest = Some(found);
            }
        });
        if let Some(word) = self.awaits_sync.take().filter(|_| self.cells.is_amid_one()) {
            self.may_be_last = None;
            sight(word.trusted(word.earned));
        }
        self.awaits_sync = latest.filter(Found::lacks_its_closing);
        latest
    }

    fn close(&mut self, history: &History, sight: &mut dyn FnMut(Found)) {
        self.awaits_sync = None;
        let mut last = None;
        self.cells.close(&mut |bits| last = words::find(bits, history));
        if let Some(found) = last {
            sight(found);
            self.remember(found, history);
        }
    }

    fn remember(&mut self, found: Found, history: &History) {
        let previous = self.last.replace(found);
        self.cruising =
            previous.is_some_and(|previous| cruise::can_follow(&previous.sighting, &found));
        let follows_silence =
            found.earned >= Trust::Regular && found.borders_silence(history, Side::Start);
        if follows_silence || found.lacks_its_closing() {
            self.may_be_last = Some(found);
        }
    }
}

/// A word that has only silence around it cannot be two takes joined.
fn sight_if_last(word: Found, history: &History, sight: &mut dyn FnMut(Found)) {
    if [Side::Start, Side::End].into_iter().all(|side| word.borders_silence(history, side)) {
        sight(word.trusted(Trust::Proven));
    } else if word.lacks_its_closing() && word.borders_rest(history, Side::End) {
        sight(word.trusted(word.earned));
    }
}
