//! A candidate in the ledger, and how it relates to an earlier one.

use core::ops::RangeInclusive;

use crate::Code;
use crate::read::candidate::{Candidate, Grade, Origin};
use crate::read::counting::Counting;
use crate::word::{ADDRESS_BITS, POLARITY_BITS};

/// A word may confirm another this many frames away.
pub(super) const REACH: i64 = 8;
/// Neighbouring LTC words meet within this many bits. Stages place a distorted edge differently.
const JOINT_BITS: f64 = 1.5;
/// Across a gap, a word may be off its place by this share of a frame.
const GAP_SLACK: f64 = 0.2;
/// The least and the greatest share of its frame that a block fills.
const SHORTEST_BLOCK: f64 = 0.08;
const LONGEST_BLOCK: f64 = 0.9;
/// How much of the distance between two blocks goes into their period: they may move in their frames.
const SPACING_GAIN: f64 = 0.2;

/// Words that differ in this many bits are further apart than a count and one turned symbol.
const JUMP_BITS: u32 = 7;

/// The bits of a word that change with each second.
const SECOND_UNITS: u64 = 0xF << 16;

/// How a word continues an earlier one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Link {
    /// Frame periods from one to the other.
    pub(super) frames: i64,
    /// What the address does in each: 1, 0 or -1.
    pub(super) step: i64,
    /// Whether the user bits and flags agree too.
    pub(super) whole: bool,
    /// Whether they lie in different seconds, which shows how they count.
    pub(super) turns_second: bool,
    pub(super) counting: Counting,
}

/// Why a word is believed. `belief` has the rule for each but the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reason {
    ProvenByStage,
    ContinuesRun,
    CleanPair,
    MiddleOfThree,
    FirstOfThree,
    LastOfThree,
    LastBeforeJump,
    OwnUserBits,
    OpensAudio,
    ClosesAudio,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub(super) candidate: Candidate,
    pub(super) counting: Counting,
    /// From one frame to the next, in samples. A block has it from its neighbour.
    pub(super) period: Option<f64>,
    pub(super) belief: Option<Reason>,
    /// To the nearest earlier word that it continues.
    pub(super) link: Option<Link>,
    /// Its user bits are new, so it is believed only if another word follows, or the audio ends.
    pub(super) may_close: bool,
}

impl Entry {
    /// `None` if the word is no address at any rate.
    pub(super) fn new(candidate: Candidate) -> Option<Self> {
        let counting = Counting::of(candidate.word);
        let period = (candidate.code == Code::Ltc).then(|| candidate.length());
        let belief = (candidate.origin != Origin::Decoded).then_some(Reason::ProvenByStage);
        (!counting.is_empty()).then_some(Self {
            candidate,
            counting,
            period,
            belief,
            link: None,
            may_close: false,
        })
    }

    /// Whether `other` is this word, as another stage saw it.
    pub(super) fn is_twin(&self, other: &Self) -> bool {
        let identity = |Candidate { word, code, reverse, .. }: Candidate| (word, code, reverse);
        self.covers(other) && identity(self.candidate) == identity(other.candidate)
    }

    /// Whether this word keeps `other` from its place. A repair does not overrule a clean word.
    pub(super) fn shuts_out(&self, other: &Self) -> bool {
        self.covers(other)
            && (self.is_believed() || self.is_clean() && other.candidate.origin.is_repair())
    }

    /// Takes on what a twin has earned. A word that was read whole needs no repair.
    pub(super) fn merge(&mut self, twin: &Self) {
        let (own, other) = (&mut self.candidate, &twin.candidate);
        if own.origin == Origin::Decoded
            && (!other.origin.is_repair() || own.grade == Grade::Doubtful)
        {
            own.origin = other.origin;
        }
        own.grade = own.grade.max(other.grade);
        self.belief = self.belief.or(twin.belief);
    }

    pub(super) fn is_believed(&self) -> bool {
        self.belief.is_some()
    }

    /// Whether its bits are surely the signal's: it is clean, or proven.
    pub(super) fn is_clean(&self) -> bool {
        self.candidate.grade == Grade::Clean || self.candidate.origin != Origin::Decoded
    }

    /// Two doubtful words prove nothing by agreeing: the same bits suffer the same distortion.
    pub(super) fn can_vouch(&self) -> bool {
        self.candidate.grade >= Grade::Regular || self.is_believed()
    }

    pub(super) fn period(&self) -> f64 {
        self.period.unwrap_or(self.candidate.length() / LONGEST_BLOCK)
    }

    /// The step of an address that counts as the tape moves.
    pub(super) fn natural_step(&self) -> i64 {
        if self.candidate.reverse { -1 } else { 1 }
    }

    /// Whether the two lie mostly over the same samples.
    pub(super) fn covers(&self, other: &Self) -> bool {
        let (a, b) = (&self.candidate, &other.candidate);
        a.end.min(b.end) - a.start.max(b.start) > 0.5 * a.length().min(b.length())
    }

    /// Whether these user bits begin as `earlier`'s and end as `later`'s, as after an edit between
    /// two takes with the same addresses.
    pub(super) fn joins(&self, earlier: &Self, later: &Self) -> bool {
        let differing = |other: &Self| {
            self.candidate.word.user_bits().bits() ^ other.candidate.word.user_bits().bits()
        };
        let (low, high) = if self.candidate.reverse { (later, earlier) } else { (earlier, later) };
        differing(low).trailing_zeros() + differing(high).leading_zeros() >= u32::BITS
    }

    /// The frame periods to `later`, whatever it says, if it lies in step and within `most`.
    pub(super) fn lies_within(&self, most: i64, later: &Self) -> Option<i64> {
        self.frames_to(later)?.next().filter(|&frames| frames <= most)
    }

    /// Whether `later` is a frame or two off the address that this word's run would give it.
    pub(super) fn skips_to(&self, later: &Self) -> bool {
        let step = self.link.map_or(self.natural_step(), |link| link.step);
        let is_at = |frames: i64| {
            let counting = self.counting.and(later.counting);
            !counting.stepping(self.candidate.word, later.candidate.word, frames).is_empty()
        };
        self.lies_within(2 * REACH, later).is_some_and(|frames| {
            !is_at(step * frames) && [-2, -1, 1, 2].iter().any(|skip| is_at(step * frames + skip))
        })
    }

    /// Whether `later` follows at once, and is of another take beyond doubt: it lies out of step, or
    /// differs by more than a skip or a few wrong bits would explain.
    pub(super) fn jumps_to(&self, later: &Self) -> bool {
        let differing = (self.candidate.word.bits() ^ later.candidate.word.bits()).count_ones();
        let is_far = || {
            differing >= JUMP_BITS && self.link_to(later, REACH).is_none() && !self.skips_to(later)
        };
        later.candidate.start < self.candidate.end + self.period()
            && (self.lies_within(REACH, later).is_none() || is_far())
    }

    /// How `later` continues this word in both address and position, within `most` frames.
    pub(super) fn link_to(&self, later: &Self, most: i64) -> Option<Link> {
        let spans = self.frames_to(later)?.take_while(|&frames| frames <= most);
        let (from, to) = (self.candidate.word, later.candidate.word);
        let changed = (from.bits() ^ to.bits()) & !ADDRESS_BITS;
        let whole = changed == 0 || POLARITY_BITS.iter().any(|bit| changed == 1 << bit);
        let turns_second = (from.bits() ^ to.bits()) & SECOND_UNITS != 0;
        let steps = [self.natural_step(), 0, -self.natural_step()];
        for frames in spans {
            for step in steps {
                let counting = self.counting.and(later.counting).stepping(from, to, step * frames);
                if !counting.is_empty() {
                    return Some(Link { frames, step, whole, turns_second, counting });
                }
            }
        }
        None
    }

    /// How `later` continues this word's run. Only a run that is under way reaches across a gap.
    pub(super) fn run_on_to(&self, later: &Self) -> Option<Link> {
        let is_under_way = self.is_believed() || later.is_believed() || self.link.is_some();
        let may_bridge = is_under_way && self.can_vouch() && later.can_vouch();
        let link = self.link_to(later, if may_bridge { REACH } else { 1 })?;
        // Across a gap, an unknown count or a change of step would let a word be off by one.
        let is_certain = link.counting == self.counting.and(later.counting)
            && self.link.is_none_or(|before| before.step == link.step);
        let counts = link.whole && link.step == later.natural_step();
        let has_direction =
            counts || self.candidate.shows_direction && later.candidate.shows_direction;
        ((link.frames == 1 || is_certain) && has_direction).then_some(link)
    }

    /// Takes on what a link from `earlier` shows.
    pub(super) fn follow(&mut self, earlier: &mut Self, link: Link) {
        let spacing = (self.candidate.start - earlier.candidate.start) / link.frames as f64;
        let period = *earlier.period.get_or_insert(spacing);
        self.period.get_or_insert(period + SPACING_GAIN * (spacing - period));
        (self.link, self.counting) = (Some(link), link.counting);
    }

    /// How far a block may move within its frame, as a share of the frame. LTC cannot.
    pub(super) fn play(&self) -> f64 {
        (LONGEST_BLOCK - self.candidate.length() / self.period()).max(0.0)
    }

    /// The numbers of frame periods that may lie from this word to `later`.
    fn frames_to(&self, later: &Self) -> Option<RangeInclusive<i64>> {
        let (a, b) = (&self.candidate, &later.candidate);
        let (joint, periods) = (b.start - a.end, (b.start - a.start) / self.period());
        let slack = JOINT_BITS * a.bit_length().max(b.bit_length());
        if (a.code, a.reverse) != (b.code, b.reverse) || joint < -slack {
            return None;
        }
        let within = |least: i64, slack: f64| {
            least.max((periods - slack + 1.0) as i64)..=(periods + slack) as i64
        };
        Some(match (a.code, self.period) {
            (Code::Ltc, _) if joint < slack => 1..=1,
            (Code::Ltc, _) => within(2, GAP_SLACK),
            (Code::Block, Some(_)) => within(1, 2.0 * GAP_SLACK + 1.5 * self.play()),
            (Code::Block, None) => 1..=i64::from(periods * SHORTEST_BLOCK < 1.0),
        })
    }
}
