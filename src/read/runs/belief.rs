//! The rules by which a word is believed.
//!
//! LTC has no checksum, and an edit can join the head of one word to the tail of another with every
//! edge in place. So a word that its stage has not proven needs neighbours that bear it out. Each
//! rule is a pure function of two or three successive words, and gives its reason or nothing.

use super::entry::{Entry, Link, Reason};
use crate::Code;

/// A word with user bits of its own needs its neighbours within this many frames: a longer gap
/// could hide another take.
const BUSY_REACH: i64 = 2;
/// Across such a gap, wow moves an LTC word by less than this many bits.
const IN_STEP_BITS: f64 = 2.0;

/// Two words of which the later continues the earlier, in address and position.
#[derive(Clone, Copy)]
pub(super) struct Pair<'a> {
    pub(super) earlier: &'a Entry,
    pub(super) later: &'a Entry,
    pub(super) link: Link,
    pub(super) sample_rate: f64,
}

/// Two pairs that share their middle word, and whose addresses step alike.
pub(super) struct Triple<'a> {
    pub(super) before: Pair<'a>,
    pub(super) after: Pair<'a>,
    /// The first word comes straight after a believed word of another take.
    pub(super) follows_jump: bool,
    /// Whether the address counted as the tape moves, when a sound word last showed what it does.
    pub(super) was_counting: Option<bool>,
    /// There is no room for a word before the first.
    pub(super) opens_audio: bool,
}

/// The word of a triple that a rule speaks for.
pub(super) enum Member {
    First,
    Middle,
    Last,
}

type RuleOfThree = fn(&Triple) -> Option<Reason>;

pub(super) const RULES_OF_THREE: [(Member, RuleOfThree); 5] = [
    (Member::Middle, middle_of_three),
    (Member::First, first_of_three),
    (Member::Last, last_of_three),
    (Member::Middle, own_user_bits),
    (Member::First, opens_audio),
];

/// A regular word counts on from a believed one.
pub(super) fn continues_run(pair: &Pair) -> Option<Reason> {
    (pair.earlier.is_believed() && pair.later.can_vouch() && pair.counts_on())
        .then_some(Reason::ContinuesRun)
}

/// One clean word counts on from another. This speaks for both.
pub(super) fn clean_pair(pair: &Pair) -> Option<Reason> {
    (pair.earlier.is_clean() && pair.later.is_clean() && pair.counts_on())
        .then_some(Reason::CleanPair)
}

/// A word of any grade counts on from a believed one, and `next` shows that another take follows.
/// Wrong bits cannot have made a word of that take into this one.
pub(super) fn last_before_jump(pair: &Pair, next: &Entry) -> Option<Reason> {
    let is_last = pair.link.frames == 1 && !pair.later.covers(next) && pair.later.jumps_to(next);
    (pair.earlier.is_believed() && pair.counts_on() && is_last).then_some(Reason::LastBeforeJump)
}

/// A word of any grade lies between two that agree with it. If it is doubtful, sound words must show
/// that the address counts: it may be held, and distortion favours the digit beside the sync word.
fn middle_of_three(triple: &Triple) -> Option<Reason> {
    let [first, middle, last] = triple.words().map(Entry::can_vouch);
    let is_sound = middle || first && last || triple.was_counting == Some(true);
    (triple.agrees() && is_sound).then_some(Reason::MiddleOfThree)
}

/// The run may have begun just after this word, and a wrong bit may hide that. So it must be
/// regular, unless the jump that began the run is seen.
fn first_of_three(triple: &Triple) -> Option<Reason> {
    let is_sound = triple.before.earlier.can_vouch() || triple.follows_jump;
    (triple.agrees() && is_sound && triple.before.is_known_count()).then_some(Reason::FirstOfThree)
}

/// Likewise, the run may have ended just before this word.
fn last_of_three(triple: &Triple) -> Option<Reason> {
    (triple.agrees() && triple.after.later.can_vouch() && triple.after.is_known_count())
        .then_some(Reason::LastOfThree)
}

/// A clean word has other user bits than a neighbour, and the addresses on both sides continue.
fn own_user_bits(triple: &Triple) -> Option<Reason> {
    let middle = triple.after.earlier;
    let is_sound = middle.is_clean() && (middle.candidate.is_pristine() || !triple.is_blip());
    (triple.may_change_user_bits() && is_sound).then_some(Reason::OwnUserBits)
}

/// User bits that change on every frame are believed in the first word of the audio.
fn opens_audio(triple: &Triple) -> Option<Reason> {
    (triple.opens_audio && triple.has_busy_user_bits()).then_some(Reason::OpensAudio)
}

/// They are believed in the last word too, when the audio stops at `end`.
pub(super) fn closes_audio(entry: &Entry, end: f64) -> Option<Reason> {
    (entry.may_close && entry.candidate.end + entry.period() > end).then_some(Reason::ClosesAudio)
}

impl Pair<'_> {
    /// Whether only the address changes, and as the tape moves. One wrong bit amid a held address
    /// makes a pair that counts, and one in a count makes a pair that holds, so a hold needs three.
    fn counts_on(&self) -> bool {
        self.link.whole && self.link.step == self.later.natural_step() && self.is_known_count()
    }

    /// Whether no cut can lie between them. One within a word's head leaves its sync word whole.
    fn is_uncut(&self) -> bool {
        let (earlier, later) = (&self.earlier.candidate, &self.later.candidate);
        let due = earlier.start + self.link.frames as f64 * self.earlier.period();
        let is_in_step = (later.start - due).abs() < IN_STEP_BITS * later.bit_length();
        self.link.frames <= BUSY_REACH && (is_in_step || later.code == Code::Block)
    }

    /// Whether it counts as the run or its speed already suggests. An edit can make a word that
    /// ends its second early or late, which would pass for another rate.
    fn is_known_count(&self) -> bool {
        !self.link.turns_second
            || self.earlier.link.is_some() && self.link.counting == self.earlier.counting
            || self.link.counting.is_near(self.sample_rate / self.earlier.period())
    }
}

impl Triple<'_> {
    fn words(&self) -> [&Entry; 3] {
        [self.before.earlier, self.after.earlier, self.after.later]
    }

    /// Whether only the address changes, and one word is regular. If the address holds, or counts
    /// against the tape, all must be: a doubtful word beside a repeated frame could pass for that.
    /// So too when it has just done so: two doubtful words amid a hold could pass for a count.
    fn agrees(&self) -> bool {
        let counts = self.after.link.step == self.after.later.natural_step();
        let needed = if counts && self.was_counting != Some(false) { 1 } else { 3 };
        let regular = self.words().into_iter().filter(|word| word.can_vouch()).count();
        self.before.link.whole && self.after.link.whole && regular >= needed
    }

    /// Whether the user bits change in a way that no edit or click would explain as well. Where
    /// steady user bits give way to others, either can make a third value.
    fn may_change_user_bits(&self) -> bool {
        let ([first, middle, last], links) = (self.words(), [self.before.link, self.after.link]);
        let was_steady = first.link.is_some_and(|link| link.whole);
        let may_be_mixed = !middle.candidate.is_pristine() || middle.joins(first, last);
        links.iter().any(|link| !link.whole)
            && self.before.is_uncut()
            && self.after.is_uncut()
            && !(was_steady && may_be_mixed)
    }

    /// Whether the user bits change and change straight back, which is more likely a fault.
    fn is_blip(&self) -> bool {
        self.before.earlier.link_to(self.after.later, 2 * BUSY_REACH).is_some_and(|link| link.whole)
    }

    /// Whether three pristine words have three values of user bits.
    pub(super) fn has_busy_user_bits(&self) -> bool {
        !self.before.link.whole
            && !self.after.link.whole
            && self.may_change_user_bits()
            && !self.is_blip()
            && self.words().iter().all(|word| word.candidate.is_pristine())
    }
}

#[cfg(test)]
mod tests;
