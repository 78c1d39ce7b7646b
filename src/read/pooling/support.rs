//! How far one row bears out a guess.

use super::guess::{Guess, Recounted};
use super::row::{COLUMNS, Columns, FREE, Row, likelihood, signs};
use super::symbols::Symbols;
use crate::Timecode;
use crate::read::vector::{dot, least_stretch, sum};

/// A rival may be right once in a million frames at the very threshold, and far less beyond it.
pub(super) const MARGIN: f32 = 13.8;
/// Each half of a row must agree with the guess by this many standard deviations of chance, and
/// the whole by this many, which noise does with a probability under one in a million.
const HALF_PRESENCE: f32 = 3.0;
const PRESENCE: f32 = 5.3;
/// With less than this for a symbol on average (-15 dB of white noise), a row would rest on the run
/// alone.
const LEAST_ODDS: f32 = 1.5;
/// A symbol with these odds shows as plainly as any.
const PLAIN_ODDS: f32 = 8.0;
/// Rivals that count from another frame.
const SKIPS: [i64; 4] = [-2, -1, 1, 2];
/// The lead over a rival that has no such address.
const RULED_OUT: f32 = 1000.0;

/// One row's symbols, signed so that they are positive where they agree with the guess.
#[derive(Clone, Copy)]
pub(super) struct Support {
    pub(super) odds: Columns,
    /// The odds for each unit of a symbol's height.
    pub(super) weights: Columns,
    /// The guess over each rival that skips, and over one that holds.
    pub(super) over_skips: [f32; SKIPS.len() + 1],
    /// The guess over each rival that counts to another number of frames in a second.
    pub(super) over_counts: [f32; 2],
    /// The least sum of neighbouring symbols.
    pub(super) worst: f32,
}

impl Support {
    pub(super) const EMPTY: Self = Self {
        odds: [0.0; COLUMNS],
        weights: [0.0; COLUMNS],
        over_skips: [0.0; _],
        over_counts: [0.0; _],
        worst: 0.0,
    };
}

/// The support from the row `frames` later, if it has been heard. `recounted` is the guess's own.
#[inline(always)]
pub(super) fn support(
    symbols: &Symbols,
    guess: &Guess,
    recounted: Recounted,
    frames: i64,
) -> Option<Support> {
    let there = Some(guess.later(frames)).filter(|there| there.row.is_in(symbols))?;
    let signs = signs(there.word);
    let heard = odds_amid(symbols, there.row, &signs);
    let agreement = dot(&heard, &signs);
    let odds: Columns =
        core::array::from_fn(|column| heard[column] * signs[column] * agreement.signum());
    // Without polarity correction, bit 0 turns over one symbol, but also the sync word before it.
    let worst = least_stretch(odds[..=FREE].iter().copied())
        .min(there.row.opening_by_sync(symbols) * agreement.signum());
    // The last rival holds where the guess counts and counts where it holds, from a row away.
    let other_step = if guess.step != 0 {
        0
    } else if guess.row.reverse {
        -1
    } else {
        1
    };
    let switched = guess.address + (other_step * frames - 1);
    let over = |rival: Timecode| 0.5 * agreement.abs() - likelihood(&heard, guess.word_for(rival));
    let over_skips = core::array::from_fn(|index| {
        over(SKIPS.get(index).map_or(switched, |&skip| there.address + skip))
    });
    let over_counts =
        recounted.map(|rival| rival.map_or(RULED_OUT, |at| over(at + guess.step * frames)));
    let weights =
        there.row.columns(symbols, |symbol| symbol.odds.abs() / (symbol.value.abs() + 1e-9));
    Some(Support { odds, weights, over_skips, over_counts, worst })
}

/// Each symbol's odds, given that its neighbours have these `signs`. What they leave in it is the same
/// in every row, so pooling would add it up.
#[inline(always)]
fn odds_amid(symbols: &Symbols, row: Row, signs: &Columns) -> Columns {
    let mut odds = row.columns(symbols, |symbol| symbol.odds);
    let interference = row.columns(symbols, |symbol| symbol.interference);
    let polarity = dot(&odds, signs).signum();
    for column in 1..COLUMNS - 1 {
        odds[column] -= polarity * interference[column] * (signs[column - 1] + signs[column + 1]);
    }
    odds
}

/// Whether the word shows in the row's own signal. This holds for any noise that is as likely to
/// be positive as negative.
#[inline(always)]
pub(super) fn is_present(odds: &Columns) -> bool {
    // A burst makes the odds uneven, and a few great ones would count as a few symbols only.
    let odds = &odds.map(|odds| odds.clamp(-PLAIN_ODDS, PLAIN_ODDS));
    let stands_out =
        |odds: &[f32], deviations: f32| sum(odds) > deviations * dot(odds, odds).sqrt();
    let (head, tail) = odds.split_at(COLUMNS / 2);
    sum(odds) > LEAST_ODDS * COLUMNS as f32
        && stands_out(odds, PRESENCE)
        && stands_out(head, HALF_PRESENCE)
        && stands_out(tail, HALF_PRESENCE)
}
