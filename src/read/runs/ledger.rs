//! Holds candidates in order, puts them to the rules of belief, and reports those that pass.

use alloc::collections::VecDeque;

use super::belief::{self, Member, Pair, Triple};
use super::entry::{Entry, Link, REACH, Reason};
use super::naming::Naming;
use crate::Code;
use crate::read::candidate::{Candidate, Origin};
use crate::read::frame::Frame;
use crate::read::settings::Settings;

/// How many entries on each side are looked at for a neighbour. Several stages may see each word.
const NEIGHBOURS: usize = 8;
/// The ledger has room for this many candidates a second: 30 fps at 8x. Past that, frames are
/// reported early.
const CANDIDATES_PER_SECOND: f64 = 240.0;
/// After a skip, the code is taken to be prone to them for this many frames.
const WARY_FRAMES: f64 = 1500.0;

/// Takes a candidate, and says whether a word is now believed in its place.
pub(in crate::read) type Enter<'a> = dyn FnMut(Candidate) -> Option<Believed> + 'a;

/// Candidates in order of position.
pub(in crate::read) struct Ledger {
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
pub(in crate::read) struct Believed {
    pub(in crate::read) end: f64,
    pub(in crate::read) period: f64,
    /// No frame is missing from this position up to the word.
    pub(in crate::read) whole_from: f64,
}

impl Ledger {
    pub(in crate::read) fn new(settings: &Settings) -> Self {
        let room = (settings.lookahead_seconds + 1.0) * CANDIDATES_PER_SECOND;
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

    pub(in crate::read) fn restart(&mut self, position: i64) {
        (self.origin, self.wary_until) = (position as f64, f64::MIN);
        self.entries.clear();
        (self.settled, self.reported) = (0, None);
    }

    /// Enters a candidate, and says so if a word is now believed in its place, or soon will be.
    pub(in crate::read) fn enter(
        &mut self,
        candidate: Candidate,
        report: &mut impl FnMut(Frame),
    ) -> Option<Believed> {
        let entry = Entry::new(candidate).filter(|entry| !self.is_falsely_alone(entry))?;
        if self.entries.len() == self.entries.capacity() {
            if self.settled == 0 {
                self.settle_next(report);
            }
            self.forget_oldest();
        }
        let is_before = |other: &Entry| other.candidate.start <= candidate.start;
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
        (entry.is_believed() || entry.may_close).then(|| Believed {
            end: entry.candidate.end,
            period: entry.period(),
            whole_from: self.whole_from(index),
        })
    }

    /// Reports the believed words that have waited their time by position `now`. One that follows
    /// a gap also waits while a slower stage, now at `lagging`, may yet fill the gap.
    pub(in crate::read) fn release(
        &mut self,
        now: f64,
        lagging: f64,
        report: &mut impl FnMut(Frame),
    ) {
        while let Some(next) =
            self.entries.range(self.settled..).position(|entry| entry.is_believed())
        {
            let entry = &self.entries[self.settled + next];
            let gap_from = self
                .reported
                .as_ref()
                .map_or(f64::MIN, |last| last.candidate.start + 1.5 * last.period());
            let may_be_filled =
                entry.candidate.start > gap_from.max(lagging + 0.5 * entry.period());
            if may_be_filled || self.lookahead > 0.0 && entry.candidate.end + self.lookahead > now {
                break;
            }
            self.settled += next;
            self.settle_next(report);
        }
        let is_stale = |oldest: &Entry| {
            !oldest.is_believed()
                && oldest.candidate.end + self.lookahead + 2.0 * REACH as f64 * oldest.period()
                    < now
        };
        let stale = self.entries.range(self.settled..).take_while(|entry| is_stale(entry)).count();
        self.settled += stale;
        while self.settled > NEIGHBOURS {
            self.forget_oldest();
        }
    }

    /// Reports all that is believed, as the audio ends at `end`.
    pub(in crate::read) fn finish(&mut self, end: i64, report: &mut impl FnMut(Frame)) {
        for index in self.entries.len().saturating_sub(NEIGHBOURS)..self.entries.len() {
            self.believe(index, belief::closes_audio(&self.entries[index], end as f64));
        }
        self.release(f64::INFINITY, f64::INFINITY, report);
    }

    /// How far back from the entry at `index` believed words follow one another, or clean ones
    /// border on a cut that leaves no whole frame out.
    fn whole_from(&self, index: usize) -> f64 {
        let mut later = &self.entries[index];
        for earlier in self.before(index).filter(|earlier| earlier.is_believed()) {
            let distance = later.candidate.start - earlier.candidate.start;
            let is_within = |periods: f64| distance < periods * later.period();
            let is_cut = || {
                is_within(3.0) && later.link.is_none() && earlier.can_vouch() && later.is_clean()
            };
            if !is_within(1.5) && !is_cut() {
                return later.candidate.start;
            }
            later = earlier;
        }
        let opens_audio = later.candidate.start - self.origin < later.period();
        if opens_audio { self.origin } else { later.candidate.start }
    }

    fn settle_next(&mut self, report: &mut impl FnMut(Frame)) {
        let entry = &self.entries[self.settled];
        self.settled += 1;
        if self.upholds(entry) && !self.reported.as_ref().is_some_and(|last| last.covers(entry)) {
            let held = self.entries.range(self.settled..).filter(|later| later.is_believed());
            self.naming.name(self.reported.as_ref(), entry, held).into_iter().for_each(report);
            self.reported = Some(*entry);
        }
    }

    /// The neighbours before the entry at `index`, nearest first.
    fn before(&self, index: usize) -> impl Iterator<Item = &Entry> {
        self.entries.range(index.saturating_sub(NEIGHBOURS)..index).rev()
    }

    fn forget_oldest(&mut self) {
        self.entries.pop_front();
        self.settled -= 1;
    }
}

/// Finds each word's neighbours, for the rules of belief.
impl Ledger {
    /// Weighs the entry at `index`, which is new or has a better grade, and those that may rest on it.
    fn weigh(&mut self, index: usize) {
        self.link_back(index);
        self.watch_for_skip(index);
        for later in index + 1..self.entries.len().min(index + 3) {
            if !self.entries[later].is_believed() {
                self.link_back(later);
            }
        }
    }

    fn believe(&mut self, index: usize, reason: Option<Reason>) {
        let entry = &mut self.entries[index];
        if entry.is_believed() || reason.is_none() {
            return;
        }
        entry.belief = reason;
        if entry.link.is_none() {
            self.weigh_end_of_run_before(index);
        }
    }

    /// Links the entry at `last` to the word that it continues, and applies the rules to them.
    fn link_back(&mut self, last: usize) {
        let Some((middle, link)) = self.find_link(last) else { return };
        let mut ends = self.entries.range_mut(middle..=last);
        let (Some(earlier), Some(later)) = (ends.next(), ends.next_back()) else { return };
        later.follow(earlier, link);
        if earlier.link.is_some_and(|before| before.step != link.step) {
            return;
        }

        let pair = Pair { earlier, later, link, sample_rate: self.sample_rate };
        let reason = belief::continues_run(&pair).or_else(|| belief::clean_pair(&pair));
        if earlier.link.is_some() && !(earlier.is_believed() && reason.or(later.belief).is_some()) {
            self.weigh_three(middle, last, link, reason);
        } else {
            self.believe(middle, reason);
            self.believe(last, reason);
        }
    }

    /// Believes the linked entries at `middle` and `last` for a `reason`, if there is one, and
    /// applies the rules of three to them and the word before.
    fn weigh_three(&mut self, middle: usize, last: usize, link: Link, reason: Option<Reason>) {
        let (earlier, later) = (self.entries[middle], self.entries[last]);
        let pair = Pair { earlier: &earlier, later: &later, link, sample_rate: self.sample_rate };
        self.believe(middle, reason);
        self.believe(last, reason);
        let Some((first, link)) = self.find_link(middle) else { return };
        let opener = self.entries[first];
        let triple = Triple {
            before: Pair { earlier: &opener, later: &earlier, link, ..pair },
            after: pair,
            follows_jump: self.believed_before(first).is_some_and(|other| other.jumps_to(&opener)),
            was_counting: self.was_counting_before(middle),
            opens_audio: self.entries[0].covers(&opener)
                && opener.candidate.start - opener.period() < self.origin,
        };
        for (member, rule) in belief::RULES_OF_THREE {
            let index = match member {
                Member::First => first,
                Member::Middle => middle,
                Member::Last => last,
            };
            self.believe(index, rule(&triple));
        }
        self.entries[last].may_close |= triple.has_busy_user_bits();
    }

    /// Weighs the words just before the believed one at `opener`, which begins a run.
    fn weigh_end_of_run_before(&mut self, opener: usize) {
        for index in opener.saturating_sub(3).max(self.settled)..opener {
            let Some((before, link)) = self.find_link(index) else { continue };
            let (earlier, later) = (&self.entries[before], &self.entries[index]);
            let pair = Pair { earlier, later, link, sample_rate: self.sample_rate };
            self.believe(index, belief::last_before_jump(&pair, &self.entries[opener]));
        }
    }

    /// The nearest earlier entry that the one at `index` continues. No run reaches past a
    /// believed word.
    fn find_link(&self, index: usize) -> Option<(usize, Link)> {
        let later = &self.entries[index];
        for at in (index.saturating_sub(NEIGHBOURS)..index).rev() {
            let earlier = &self.entries[at];
            if let Some(link) = earlier.run_on_to(later).filter(|_| !self.is_overruled(at)) {
                return Some((at, link));
            }
            if earlier.is_believed() && !earlier.covers(later) {
                break;
            }
        }
        None
    }

    /// Whether another word is believed in the place of the one at `index`.
    fn is_overruled(&self, index: usize) -> bool {
        let entry = &self.entries[index];
        let mut near =
            self.entries.range(index.saturating_sub(2)..self.entries.len().min(index + 3));
        !entry.is_believed() && near.any(|other| other.is_believed() && other.covers(entry))
    }

    /// Whether the last sound word before `index` that continues another counts on from it.
    fn was_counting_before(&self, index: usize) -> Option<bool> {
        let mut sound = self.before(index).filter(|earlier| earlier.can_vouch());
        sound.find_map(|earlier| Some(earlier.link?.step == earlier.natural_step()))
    }

    fn believed_before(&self, index: usize) -> Option<&Entry> {
        self.before(index)
            .find(|earlier| earlier.is_believed() && !earlier.covers(&self.entries[index]))
    }

    /// Code that has skipped may well skip and skip back, which only the frame itself can show.
    fn watch_for_skip(&mut self, index: usize) {
        let later = &self.entries[index];
        if later.can_vouch()
            && later.belief != Some(Reason::ContinuesRun)
            && self.believed_before(index).is_some_and(|earlier| earlier.skips_to(later))
        {
            self.wary_until = later.candidate.end + WARY_FRAMES * later.period();
        }
    }

    /// Whether `entry` claims to stand alone when it is a block in a run: those have silence
    /// between them too.
    fn is_falsely_alone(&self, entry: &Entry) -> bool {
        let mut latest = self.entries.iter().rev().take(NEIGHBOURS);
        (entry.candidate.code, entry.candidate.origin) == (Code::Block, Origin::Isolated)
            && latest.any(|earlier| earlier.lies_within(REACH, entry).is_some())
    }

    /// Whether the belief in `entry` still holds now that its time has come.
    fn upholds(&self, entry: &Entry) -> bool {
        let Candidate { origin, end, .. } = entry.candidate;
        entry.is_believed() && (origin != Origin::Inferred || end > self.wary_until)
    }
}
