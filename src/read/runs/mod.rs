//! The run stage: believes a word only when its neighbours bear it out, and reports in order.
//!
//! An edit can join the head of one word to the tail of another with every edge in place, so a
//! word is believed when:
//!
//! - it is regular, and continues a believed word with the next address and the same other bits, or
//! - two clean words agree like that, or
//! - three in a row do and one is regular, though a doubtful word must be the middle one, or
//! - three regular ones in a row hold their address or count against the tape, or
//! - it is clean and the addresses on both sides continue, whatever the user bits do, or
//! - it is pristine and the first or last of such a run, where the audio begins or ends, or
//! - the stage that saw it has proven it.

mod counting;
mod entry;
mod naming;

use alloc::collections::VecDeque;

use super::sighting::{Sighting, Trust};
use super::{Frame, Settings};
use crate::Code;
use entry::{Entry, Link, REACH};
use naming::Naming;

/// A word with user bits of its own needs its neighbours within this many frames: a longer gap
/// could hide another take.
const BUSY_REACH: i64 = 2;
/// After a skip, the code is taken to be prone to them for this many frames.
const WARY_FRAMES: f64 = 1500.0;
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
        let entry = Entry::new(sighting)?;
        // Blocks have silence between them, so one that comes in a run does not stand alone.
        let is_in_run = |earlier: &Entry| earlier.is_in_step_with(&entry);
        if (sighting.code, sighting.trust) == (Code::Block, Trust::Proven)
            && self.entries.iter().rev().take(NEIGHBOURS).any(is_in_run)
        {
            return None;
        }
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
        self.link_back(index);
        self.watch_for_skip(index);
        for later in index + 1..self.entries.len().min(index + 3) {
            if !self.entries[later].is_believed {
                self.link_back(later);
            }
        }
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
        let is_a_guess =
            entry.sighting.trust == Trust::Inferred && entry.sighting.end < self.wary_until;
        if entry.is_believed
            && !is_a_guess
            && !self.reported.is_some_and(|last| last.covers(&entry))
        {
            let held = self.entries.range(self.settled..).filter(|later| later.is_believed);
            self.reported = Some(entry);
            self.naming.name(&entry, held).into_iter().for_each(report);
        }
    }

    fn forget_oldest(&mut self) {
        self.entries.pop_front();
        self.settled -= 1;
    }

    /// The nearest earlier entry that the one at `index` continues. No run reaches past a
    /// believed word.
    fn find_link(&self, index: usize) -> Option<(usize, Link)> {
        let later = &self.entries[index];
        for at in (index.saturating_sub(NEIGHBOURS)..index).rev() {
            let earlier = &self.entries[at];
            if let Some(link) = earlier.run_on_to(later) {
                return Some((at, link));
            }
            if earlier.is_believed && !earlier.covers(later) {
                break;
            }
        }
        None
    }

    fn link_back(&mut self, index: usize) {
        let Some((at, link)) = self.find_link(index) else { return };
        let (mut earlier, mut later) = (self.entries[at], self.entries[index]);
        later.follow(&mut earlier, link);
        (self.entries[at], self.entries[index]) = (earlier, later);

        if earlier.link.is_some_and(|before| before.step != link.step) {
            return;
        }
        // One wrong bit amid a held address makes a pair that counts.
        let can_pair =
            earlier.is_believed && later.can_vouch() || earlier.is_clean() && later.is_clean();
        let is_natural = link.whole && link.step == later.natural_step();
        if can_pair && is_natural && self.is_known_count(&earlier, link) {
            self.believe([at, index]);
        } else if earlier.link.is_some() && !(earlier.is_believed && later.is_believed) {
            self.weigh_three(at, index, link);
        }
    }

    /// Code that has skipped may well skip and skip back, which only the frame itself can show.
    fn watch_for_skip(&mut self, index: usize) {
        let later = &self.entries[index];
        let mut before = self.entries.range(index.saturating_sub(NEIGHBOURS)..index).rev();
        let earlier = before.find(|earlier| earlier.is_believed && !earlier.covers(later));
        if later.can_vouch() && earlier.is_some_and(|earlier| earlier.skips_to(later)) {
            self.wary_until = later.sighting.end + WARY_FRAMES * later.period();
        }
    }

    /// Whether `link` counts as the run or its speed already suggests. An edit can make a word that
    /// ends a second early, which would pass for another rate.
    fn is_known_count(&self, earlier: &Entry, link: Link) -> bool {
        link.counting == earlier.counting
            || link.counting.is_near(self.sample_rate / earlier.period())
    }

    /// Weighs three successive words whose addresses step alike.
    fn weigh_three(&mut self, middle: usize, last: usize, after: Link) {
        let Some((first, before)) = self.find_link(middle) else { return };
        let [opener, centre, closer] = [first, middle, last].map(|index| self.entries[index]);
        if before.whole && after.whole {
            // A doubtful word beside a repeated frame could pass for a held address.
            let needed = if after.step == closer.natural_step() { 1 } else { 3 };
            if [opener, centre, closer].iter().filter(|entry| entry.can_vouch()).count() >= needed {
                self.believe([middle]);
                // The run may break just here, and a wrong bit may hide that.
                self.entries[first].is_believed |=
                    opener.can_vouch() && self.is_known_count(&opener, before);
                self.entries[last].is_believed |=
                    closer.can_vouch() && self.is_known_count(&centre, after);
            }
            return;
        }
        // Where steady user bits give way to others, an edit or a click can make a third value.
        let was_steady = opener.link.is_some_and(|link| link.whole);
        let may_be_mixed = !centre.sighting.is_pristine() || centre.joins(&opener, &closer);
        if before.frames.max(after.frames) > BUSY_REACH || was_steady && may_be_mixed {
            return;
        }
        // User bits that change and change straight back are more likely a fault.
        let is_blip = opener.link_to(&closer, 2 * BUSY_REACH).is_some_and(|link| link.whole);
        if centre.is_clean() && (!is_blip || centre.sighting.is_pristine()) {
            self.believe([middle]);
        }
        let user_bits_are_busy = !before.whole && !after.whole && !is_blip;
        if user_bits_are_busy
            && [opener, centre, closer].iter().all(|entry| entry.sighting.is_pristine())
        {
            self.entries[last].may_close = true;
            if self.entries[0].covers(&opener)
                && opener.sighting.start - opener.period() < self.origin
            {
                self.believe([first]);
            }
        }
    }

    fn believe<const N: usize>(&mut self, indices: [usize; N]) {
        indices.into_iter().for_each(|index| self.entries[index].is_believed = true);
    }
}
