//! The latest symbols, and where sync words show in them.
//!
//! A symbol is the sign of the edge at a bit boundary. A one has the same sign at both ends and a
//! zero has opposite signs, so 81 symbols make a word, whatever their polarity.

use alloc::vec::Vec;

use crate::read::line::LineFit;

/// Symbols from one frame to the next.
pub(super) const FRAME: i64 = 80;
/// Twice what is pooled, and more.
const KEPT: usize = 8192;
const SYNC_SYMBOLS: i64 = 17;
/// The evidence of a flawless sync word, in nats: sixteen bits.
pub(super) const FLAWLESS_SYNC: f32 = 16.0 * core::f32::consts::LN_2;
/// One symbol counts this many nats against a sync word at most, in case a click struck it.
pub(super) const SYMBOL_WEIGHT: f32 = 8.0;
/// Evidence for one framing adds up from frame to frame to this many nats at most.
const MOST_EVIDENCE: f32 = 32.0;
/// With this much, a sync word shows that the code is still there.
const IN_SYNC: f32 = 14.0;

/// A steady tone, which is all ones, is taken to be this many nats less likely than a sync word.
const STEADY_TONE: f32 = 2.0;

/// What the demodulator has measured.
#[derive(Clone, Copy)]
pub(in crate::read) struct ChannelFigures {
    /// From a symbol's position to its edge, in samples.
    pub(in crate::read) delay: f64,
    /// The code's mean square, its squared level, and the noise's mean square.
    pub(in crate::read) power: f32,
    pub(in crate::read) level: f32,
    pub(in crate::read) noise: f32,
}

impl ChannelFigures {
    pub(in crate::read) const UNKNOWN: Self =
        Self { delay: 0.0, power: 1.0, level: 1.0, noise: 1.0 };
}

/// Where the rows come from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum RowForm {
    Ltc,
    Block,
    /// Blocks whose sync words mirror each other, and so do not show which way they play.
    MirroredBlock,
}

#[derive(Clone, Copy, Default)]
pub(in crate::read) struct Symbol {
    /// As tracked, in samples.
    pub(in crate::read) position: f64,
    /// Near 1 or -1.
    pub(in crate::read) value: f32,
    /// What `value` was divided by, which follows the code's level.
    pub(in crate::read) height: f32,
    /// The log odds that it is positive.
    pub(in crate::read) odds: f32,
    /// What each positive neighbour adds to those odds.
    pub(in crate::read) interference: f32,
    /// What the symbols do not explain of the wave half a bit before this one.
    pub(in crate::read) residual: f32,
    /// The excess kurtosis of the noise around it: near 0 for hiss, and more for impulses.
    pub(in crate::read) tails: f32,
    /// The share of fine detail in the response that it was equalised for.
    pub(in crate::read) ripple: f32,
}

pub(in crate::read) struct Symbols {
    /// Each symbol, and the evidence that a sync word ends at it, forward and in reverse. It fills as
    /// symbols come, so that a reader that needs none touches none of this memory.
    ring: Vec<(Symbol, [f32; 2])>,
    end: i64,
    /// That evidence summed over frames, for each place in a frame.
    framings: [[f32; 2]; FRAME as usize],
    last_in_sync: i64,
    /// Over the last 17 symbols: their limited odds, the sum of those, and what noise costs them.
    recent: [f32; 32],
    sum: f64,
    cost: f64,
    /// What the latest symbols came through.
    pub(super) channel: ChannelFigures,
    /// The words that the rows hold.
    pub(super) form: RowForm,
}

impl Symbols {
    pub(in crate::read) fn new() -> Self {
        Self {
            ring: Vec::with_capacity(KEPT),
            end: 0,
            framings: [[0.0; 2]; FRAME as usize],
            last_in_sync: 0,
            recent: [0.0; 32],
            sum: 0.0,
            cost: 0.0,
            channel: ChannelFigures::UNKNOWN,
            form: RowForm::Ltc,
        }
    }

    pub(in crate::read) fn restart(&mut self) {
        self.ring.clear();
        (self.end, self.last_in_sync, self.sum) = (0, -FRAME * 2, 0.0);
        self.cost = SYNC_SYMBOLS as f64 * f64::from(cost_of_chance(0.0));
        (self.framings, self.recent) = ([[0.0; 2]; FRAME as usize], [0.0; 32]);
    }

    pub(in crate::read) fn describe(&mut self, channel: ChannelFigures) {
        self.channel = channel;
    }

    #[inline(always)]
    pub(in crate::read) fn push(&mut self, symbol: Symbol) {
        let index = self.end as usize;
        let odds = symbol.odds.clamp(-SYMBOL_WEIGHT, SYMBOL_WEIGHT);
        self.recent[index % 32] = odds;
        let ago = |age: usize| self.recent[index.wrapping_sub(age) % 32];
        self.sum += f64::from(odds - ago(17));
        self.cost += f64::from(cost_of_chance(odds) - cost_of_chance(ago(17)));
        // The signs of a sync word are + - + + ... + - - forward, and the mirror of that in reverse.
        let shared = self.sum as f32 - 2.0 * (ago(1) + ago(15));
        let evidence = [ago(0), ago(16)].map(|end| {
            let fit = 0.5 * (shared - 2.0 * end).abs();
            let over_tone = fit - 0.5 * (self.sum as f32).abs() + STEADY_TONE;
            (FLAWLESS_SYNC + fit - self.cost as f32).min(over_tone)
        });

        for (total, evidence) in self.framings[index % FRAME as usize].iter_mut().zip(evidence) {
            *total = (*total + evidence).clamp(0.0, MOST_EVIDENCE);
            if *total > IN_SYNC && evidence > 0.0 {
                self.last_in_sync = self.end;
            }
        }
        match self.ring.get_mut(index % KEPT) {
            Some(slot) => *slot = (symbol, evidence),
            None => self.ring.push((symbol, evidence)),
        }
        self.end += 1;
    }

    /// The number of the next symbol to come.
    pub(in crate::read) fn end(&self) -> i64 {
        self.end
    }

    /// The evidence, in nats, for the likeliest framing.
    pub(in crate::read) fn sync_evidence(&self) -> f32 {
        self.framings.as_flattened().iter().copied().fold(0.0, f32::max)
    }

    /// How many symbols have come since one ended a sync word that is one of a series.
    pub(in crate::read) fn since_sync(&self) -> i64 {
        self.end - self.last_in_sync
    }

    /// The mean distance between the later three quarters of the symbols, if there are many.
    pub(in crate::read) fn mean_period(&self) -> Option<f64> {
        let frames = (self.end - self.start()) * 3 / 4 / FRAME;
        let position = |frame: usize| self.at(self.end - 1 - frame as i64 * FRAME).position;
        (frames >= 8).then(|| -LineFit::fit(frames as usize, position).step() / FRAME as f64)
    }

    pub(in crate::read) fn latest_first(&self) -> impl Iterator<Item = Symbol> {
        (self.start()..self.end).rev().map(|number| self.at(number))
    }

    pub(super) fn start(&self) -> i64 {
        (self.end - KEPT as i64).max(0)
    }

    #[inline(always)]
    pub(super) fn at(&self, number: i64) -> Symbol {
        self.ring.get(number as usize % KEPT).map_or(Symbol::default(), |slot| slot.0)
    }

    /// The evidence, in nats, for the sync word of the row whose earliest symbol is `first`.
    #[inline(always)]
    pub(super) fn sync_of(&self, first: i64, reverse: bool) -> f32 {
        self.sync_ending_at(first + if reverse { SYNC_SYMBOLS - 1 } else { FRAME }, reverse)
    }

    /// The evidence, in nats, for a sync word whose latest symbol is `last`.
    #[inline(always)]
    pub(super) fn sync_ending_at(&self, last: i64, reverse: bool) -> f32 {
        let is_held = (self.start()..self.end).contains(&last);
        if is_held { self.ring[last as usize % KEPT].1[usize::from(reverse)] } else { 0.0 }
    }
}

/// `ln(2 cosh(odds / 2))`, to within 0.03: the log-likelihood of a symbol whose sign is free.
#[inline(always)]
pub(super) fn cost_of_chance(odds: f32) -> f32 {
    let near_zero = (1.0 - odds.abs() / 4.3).max(0.0);
    0.5 * odds.abs() + core::f32::consts::LN_2 * near_zero * near_zero * near_zero
}
