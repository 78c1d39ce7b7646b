//! The run stage: believes a word only when its neighbours bear it out, and reports in order.

mod belief;
mod counting;
mod entry;
mod naming;

use alloc::collections::VecDeque;

use super::sighting::Sighting;
use super::{Frame, Settings};
use entry::{Entry, REACH};
use naming::Naming;

/// How many entries on each side are looked at for a neighbour. Several stages may see each word.
const NEIGHBOURS: usize = 8;
/// The ledger has room for this many sightings a second: 30 fps at 8x. Past that, frames are
/// reported early.
const SIGHTINGS_PER_SECOND: f64 = 240.0;

/// Sightings in order of position.
pub(super) struct Ledger {
    entries: VecDeque<Entry>,
    /// The entries before this index have been reported or passed over.
    settled: usize,
    /// The last that was reported.
    reported: Option<Entry>,
    /// Up to this position, no address is taken from its neighbours alone.
    wary_until: f64,
    /// Where the audio began.
    origin: f64,
    sample_rate: f64,
    lookahead: f64,
    naming: Naming,
}

/// A believed word's end, and the length of its frame.
#[derive(Clone, Copy)]
pub(super) struct Heard {
    pub(super) end: f64,
    pub(super) period: f64,
}

impl Ledger {
    pub(super) fn new(settings: &Settings) -> Self {
        let room = (settings.lookahead_seconds + 1.0) * SIGHTINGS_PER_SECOND;
        Self {
            entries: VecDeque::with_capacity(room as usize),
            settled: 0,
            reported: None,
            wary_until: f64::MIN,
            origin: 0.0,
            sample_rate: settings.sample_rate.into(),
            lookahead: settings.samples(settings.lookahead_seconds) as f64,
            naming: Naming::new(settings.sample_rate),
        }
    }

    pub(super) fn restart(&mut self, position: i64) {
        (self.origin, self.wary_until) = (position as f64, f64::MIN);
        self.entries.clear();
        (self.settled, self.reported) = (0, None);
        self.naming.restart();
    }

    /// Enters a sighting, and says so if a word is now believed in its place, or soon will be.
    pub(super) fn enter(
        &mut self,
        sighting: Sighting,
        report: &mut impl FnMut(Frame),
    ) -> Option<Heard> {
        let entry = Entry::new(sighting).filter(|entry| !self.is_falsely_alone(entry))?;
        if self.entries.len() == self.entries.capacity() {
            if self.settled == 0 {
                self.settle_next(report);
            }
            self.forget_oldest();
        }
        let is_before = |other: &Entry| other.sighting.start <= sighting.start;
        let index = match self.entries.back() {
            Some(last) if !is_before(last) => self.entries.partition_point(is_before),
            _ => self.entries.len(),
        };
        let near = index.saturating_sub(2)..self.entries.len().min(index + 2);
        let is_taken = index < self.settled
            || self.entries.range(near.clone()).any(|other| other.shuts_out(&entry));
        let index = match near.into_iter().find(|&at| self.entries[at].is_twin(&entry)) {
            Some(twin) => {
                self.entries[twin].merge(&entry);
                twin
            }
            None if is_taken => return None,
            None => {
                self.entries.insert(index, entry);
                index
            }
        };
        self.weigh(index);
        let entry = &self.entries[index];
        (entry.is_believed || entry.may_close)
            .then(|| Heard { end: entry.sighting.end, period: entry.period() })
    }

    /// Reports the believed words that have waited their time by position `now`. One that follows
    /// a gap also waits while a slower stage, now at `lagging`, may yet fill the gap.
    pub(super) fn release(&mut self, now: f64, lagging: f64, report: &mut impl FnMut(Frame)) {
        while let Some(next) =
            self.entries.range(self.settled..).position(|entry| entry.is_believed)
        {
            let entry = &self.entries[self.settled + next];
            let gap_from =
                self.reported.map_or(f64::MIN, |last| last.sighting.start + 1.5 * last.period());
            let may_be_filled = entry.sighting.start > gap_from.max(lagging + 0.5 * entry.period());
            if may_be_filled || self.lookahead > 0.0 && entry.sighting.end + self.lookahead > now {
                break;
            }
            self.settled += next;
            self.settle_next(report);
        }
        let is_stale = |oldest: &Entry| {
            !oldest.is_believed
                && oldest.sighting.end + self.lookahead + 2.0 * REACH as f64 * oldest.period() < now
        };
        let stale = self.entries.range(self.settled..).take_while(|entry| is_stale(entry)).count();
        self.settled += stale;
        while self.settled > NEIGHBOURS {
            self.forget_oldest();
        }
    }

    /// Reports all that is believed, as the audio ends at `end`.
    pub(super) fn finish(&mut self, end: i64, report: &mut impl FnMut(Frame)) {
        for entry in self.entries.iter_mut().rev().take(NEIGHBOURS) {
            entry.is_believed |=
                entry.may_close && entry.sighting.end + entry.period() > end as f64;
        }
        self.release(f64::INFINITY, f64::INFINITY, report);
    }

    fn settle_next(&mut self, report: &mut impl FnMut(Frame)) {
        let entry = self.entries[self.settled];
        self.settled += 1;
        if self.upholds(&entry) && !self.reported.is_some_and(|last| last.covers(&entry)) {
            let held = self.entries.range(self.settled..).filter(|later| later.is_believed);
            self.reported = Some(entry);
            self.naming.name(&entry, held).into_iter().for_each(report);
        }
    }

    fn forget_oldest(&mut self) {
        self.entries.pop_front();
        self.settled -= 1;
    }
}
