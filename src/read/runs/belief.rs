//! Which of the ledger's words are believed.
//!
//! An edit can join the head of one word to the tail of another with every edge in place, so a
//! word is believed when:
//!
//! - it is regular, and continues a believed word with the next address and the same other bits, or
//! - two clean words agree like that, or
//! - three in a row do and one is regular; a doubtful one must be the middle, or follow a cut; or
//! - three regular ones in a row hold their address or count against the tape, or
//! - it is clean and the addresses on both sides continue, whatever the user bits do, or
//! - it is pristine and the first or last of such a run, where the audio begins or ends, or
//! - the stage that saw it has proven it.

use super::entry::{Entry, Link, REACH};
use super::{Ledger, NEIGHBOURS};
use crate::Code;
use crate::read::sighting::Trust;

/// A word with user bits of its own needs its neighbours within this many frames: a longer gap
/// could hide another take.
const BUSY_REACH: i64 = 2;
/// After a skip, the code is taken to be prone to them for this many frames.
const WARY_FRAMES: f64 = 1500.0;

impl Ledger {
    /// Weighs the entry at `index`, which is new or newly trusted, and those that may rest on it.
    pub(super) fn weigh(&mut self, index: usize) {
        self.link_back(index);
        self.watch_for_skip(index);
        for later in index + 1..self.entries.len().min(index + 3) {
            if !self.entries[later].is_believed {
                self.link_back(later);
            }
        }
    }

    /// Whether `entry` claims to stand alone when it is a block in a run: those have silence
    /// between them too.
    pub(super) fn is_falsely_alone(&self, entry: &Entry) -> bool {
        let mut latest = self.entries.iter().rev().take(NEIGHBOURS);
        (entry.sighting.code, entry.sighting.trust) == (Code::Block, Trust::Proven)
            && latest.any(|earlier| earlier.lies_within(REACH, entry).is_some())
    }

    /// Whether the belief in `entry` still holds now that its time has come.
    pub(super) fn upholds(&self, entry: &Entry) -> bool {
        entry.is_believed
            && (entry.sighting.trust != Trust::Inferred || entry.sighting.end > self.wary_until)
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
        }
        if earlier.link.is_some() && !(earlier.is_believed && self.entries[index].is_believed) {
            self.weigh_three(at, index, link);
        }
    }

    /// Code that has skipped may well skip and skip back, which only the frame itself can show.
    fn watch_for_skip(&mut self, index: usize) {
        let later = &self.entries[index];
        if later.can_vouch()
            && self.believed_before(index).is_some_and(|earlier| earlier.skips_to(later))
        {
            self.wary_until = later.sighting.end + WARY_FRAMES * later.period();
        }
    }

    /// Whether the entry at `index` is the first after a cut, which may have bent its first bit.
    fn follows_cut(&self, index: usize) -> bool {
        let later = &self.entries[index];
        self.believed_before(index).is_some_and(|earlier| {
            later.sighting.start < earlier.sighting.end + earlier.period()
                && earlier.lies_within(REACH, later).is_none()
        })
    }

    fn believed_before(&self, index: usize) -> Option<&Entry> {
        let mut before = self.entries.range(index.saturating_sub(NEIGHBOURS)..index).rev();
        before.find(|earlier| earlier.is_believed && !earlier.covers(&self.entries[index]))
    }

    /// Whether `link` counts as the run or its speed already suggests. An edit can make a word that
    /// ends its second early or late, which would pass for another rate.
    fn is_known_count(&self, earlier: &Entry, link: Link) -> bool {
        !link.turns_second
            || earlier.link.is_some() && link.counting == earlier.counting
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
                self.entries[first].is_believed |= (opener.can_vouch() || self.follows_cut(first))
                    && self.is_known_count(&opener, before);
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
