//! Which blocks are searched, and which finds are worth a trial.
//!
//! A live reader searches every block and tries every rate that it finds. A reader that looks ahead
//! can go back, so once it has found nothing for a while it samples: it searches one block in three,
//! and asks to find a rate again. Code keeps its rate, and the pitch of speech does not.

use super::search::Find;
use super::spectrum::Grid;
use crate::read::settings::Settings;

/// Sampling begins after this many seconds of searching in vain.
const FULL_SEARCH: f64 = 2.5;
/// One block in this many is then searched, so that a slate of five frames holds a whole one.
const STRIDE: i64 = 3;
/// The finds of this many blocks are remembered...
const REMEMBERED: usize = 8;
/// ...and a rate is found again within this many bins.
const SAME_RATE: f32 = 0.6;
/// Faint code lasts, or it could not be read. Its rate must have been found this often before.
const EARLIER_FINDS: usize = 3;
/// Fitted: speech seldom gives a find this many nats, and code at 0 dB does. It may be a short slate,
/// so the block before is searched at once, and finding the rate twice is enough.
const STRONG: f32 = 30.0;
/// Beside a strong find, a block that is full of the same code gives at least this share of its nats.
const LEAST_SHARE: f32 = 0.33;

pub(super) enum Next {
    /// The block that begins here.
    Search(i64),
    /// This rate, in bins, on the block that showed it.
    Try(f32),
}

pub(super) struct Schedule {
    block: i64,
    /// `None` for a reader that cannot go back.
    full_search: Option<i64>,
    samples_from: i64,
    found: [f32; REMEMBERED],
    /// The find that repeated an earlier rate, for which the blocks around it are searched.
    confirmed: Option<Find>,
    /// Where sampling goes on after a second look beside a find.
    resume: Option<i64>,
    /// Where the block last searched begins.
    searched: i64,
    /// Trials have failed up to this position.
    tried_until: i64,
}

impl Schedule {
    pub(super) fn new(settings: &Settings, grid: Grid) -> Self {
        let full_search = settings.can_go_back().then(|| settings.samples(FULL_SEARCH));
        Self {
            block: grid.samples,
            full_search,
            samples_from: 0,
            found: [0.0; _],
            confirmed: None,
            resume: None,
            searched: 0,
            tried_until: 0,
        }
    }

    pub(super) fn restart(&mut self, position: i64) {
        self.samples_from = self.full_search.map_or(i64::MAX, |samples| position + samples);
        (self.found, self.confirmed, self.resume) = ([0.0; _], None, None);
        self.tried_until = position;
    }

    /// What to do now that the block at `start` has been searched.
    pub(super) fn after(&mut self, start: i64, find: Option<Find>) -> Next {
        let (resume, stride) = (self.resume.take(), STRIDE * self.block);
        self.searched = start;
        if start < self.samples_from && resume.is_none() {
            return find
                .filter(|find| self.is_worth_a_trial(start, find))
                .map_or(Next::Search(start + self.block), |find| Next::Try(find.rate));
        }
        let (rate, evidence) = find.map_or((f32::NAN, 0.0), |find| (find.rate, find.evidence));
        let earlier = self.found.iter().filter(|found| (*found - rate).abs() < SAME_RATE).count();
        self.found.rotate_right(1);
        self.found[0] = rate;
        let is_strong = evidence > STRONG;
        if earlier >= if is_strong { 1 } else { EARLIER_FINDS } {
            (self.samples_from, self.confirmed) = (start + stride, find);
            return Next::Search(start - stride);
        }
        if is_strong && resume.is_none() {
            self.resume = Some(start + stride);
            return Next::Search(start - self.block);
        }
        Next::Search(resume.unwrap_or(start + stride))
    }

    /// Where to search once a trial has failed at `position`. A trial can outlast a slate, so a reader
    /// that can go back searches what it covered.
    pub(super) fn after_failure(&mut self, position: i64) -> i64 {
        self.tried_until = position;
        if self.full_search.is_some() { self.searched + self.block } else { position }
    }

    /// A trial fails if its first block has little code in it, and the slow average may hide that.
    fn is_worth_a_trial(&self, start: i64, find: &Find) -> bool {
        let is_like = |confirmed: Find| {
            (find.rate - confirmed.rate).abs() < 2.0 * SAME_RATE
                && (confirmed.own < STRONG || find.own > LEAST_SHARE * confirmed.own)
        };
        self.confirmed.is_none_or(is_like) && (start >= self.tried_until || find.own > 2.0 * STRONG)
    }
}
