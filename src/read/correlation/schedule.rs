//! Which blocks are searched, and which finds are worth a trial.
//!
//! A live reader searches every block and tries every rate that it finds. A reader that looks ahead
//! can go back, so once it has found nothing for a while it samples: it searches one block in three,
//! and asks to find a rate again. Code keeps its rate, and the pitch of speech does not.

use core::mem;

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
    /// The find that had been made before, for which the blocks around it are searched.
    confirmed: Option<Find>,
    /// Where sampling goes on after a second look beside a find.
    resume: Option<i64>,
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
        }
    }

    pub(super) fn restart(&mut self, position: i64) {
        self.samples_from = self.full_search.map_or(i64::MAX, |samples| position + samples);
        (self.found, self.confirmed, self.resume) = ([0.0; _], None, None);
    }

    /// What to do now that the block at `start` has been searched.
    pub(super) fn after(&mut self, start: i64, find: Option<Find>) -> Next {
        let (resume, stride) = (self.resume.take(), STRIDE * self.block);
        if start < self.samples_from && resume.is_none() {
            return find
                .filter(|&find| self.is_worth_a_trial(find))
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

    /// A trial that starts on a block with little code in it fails, and can outlast a slate.
    fn is_worth_a_trial(&mut self, find: Find) -> bool {
        if let Some(confirmed) = self.confirmed {
            let holds_code = confirmed.own < STRONG || find.own > LEAST_SHARE * confirmed.own;
            return (find.rate - confirmed.rate).abs() < 2.0 * SAME_RATE && holds_code;
        }
        let is_again = (mem::replace(&mut self.found[0], find.rate) - find.rate).abs() < SAME_RATE;
        let may_be_onset = (0.5 * find.evidence..2.0 * STRONG).contains(&find.own);
        self.full_search.is_none() || is_again || !may_be_onset
    }
}
