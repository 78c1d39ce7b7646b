//! Decides whether a guess is proven for one row.
//!
//! Every figure is a log-likelihood ratio in nats. The guess is proven when it beats, by
//! [`MARGIN`], each rival that has another word in that row. A rival may hold for any stretch of
//! rows around it, and pays [`CHANGE`] for each end at which it gives way to the guess. Where the
//! symbols end, a rival ends for free. Where the guess itself stops fitting, a rival that fits on
//! there is spared a change too: it only moves the one that is known to be there.

use super::distortion::{has_buzz, stands_clear_of_distortion};
use super::guess::{Guess, MOST_ROWS};
use super::row::FREE;
use super::support::{MARGIN, Support, is_present, support};
use super::symbols::Symbols;
use crate::read::candidate::Origin;

/// One given change, such as a skip of one frame or an edit to one user bit, is taken to come once
/// in 36,000 frames: a change every 600 frames, of 60 likely kinds.
const CHANGE: f32 = 10.5;
/// A row is no part of the run if it speaks against the guess by more than a change and its undoing.
const CONTRADICTION: f32 = -2.0 * CHANGE;
/// Rivals turn over up to this many neighbouring symbols. A single row shows any more.
const WIDEST_RIVAL: usize = 8;
/// A symbol that flickers is turned over in one row of five: it pays these for a row either way.
const FLICKER: (f32, f32) = (0.22, 1.6);
/// One given symbol, and no other, is taken to flicker in one recording of 65 million.
const FLICKERING: f32 = 18.0;

/// A row that has other symbols than the guess pays this for which they are, of some 200 likely ones.
const ANY_STRETCH: f32 = 5.3;
/// Two skips that undo each other show in one row alone. That row may lean this far to a rival that
/// skips, and not at all amid impulses, where capped odds understate how far it leans.
const LEAST_OWN_LEAD: f32 = -4.0;
/// A row shows its address itself with this lead: the margin, less two skips at one in 240 frames.
const TELLING_LEAD: f32 = 2.8;

/// Buzz slides over a 29.97 fps frame by a bit in this many rows, so fewer could all share a fault.
/// They must reach twice the margin, and amid impulses they prove nothing.
const INDEPENDENT_ROWS: usize = 13;

/// Noise with tails this long comes in impulses.
const IMPULSIVE: f32 = 1.2;

const MOST_SPAN: usize = 2 * MOST_ROWS as usize + 1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Verdict {
    Proven(Origin),
    /// Not proven by the rows at hand; more might do it.
    Thin,
    Refuted,
}

/// The rows on one side that fit the guess, nearest first, and the first that does not.
#[derive(Clone, Copy)]
struct Flank<'a> {
    rows: &'a [Support],
    stranger: Option<&'a Support>,
    /// For how many rows the run is known to go on, which may be more than are weighed.
    steady_rows: usize,
}

impl<'a> Flank<'a> {
    /// The stranger, if it has most of the guess in it.
    fn near_twin(self) -> Option<&'a Support> {
        self.stranger.filter(|row| is_present(&row.odds))
    }
}

pub(super) struct Prover {
    /// The row in question, then the later rows that fit, then the earlier ones.
    rows: [Support; MOST_SPAN],
}

impl Prover {
    pub(super) fn new() -> Self {
        Self { rows: [Support::EMPTY; MOST_SPAN] }
    }

    /// Weighs `guess` with up to `reach` rows on each side. It has been proven for `earlier_rows`.
    #[inline(always)]
    pub(super) fn weigh(
        &mut self,
        symbols: &Symbols,
        guess: &Guess,
        reach: i64,
        earlier_rows: i64,
    ) -> Verdict {
        let recounted = guess.recounted();
        let own = support(symbols, guess, recounted, 0)
            .filter(|_| guess.step != 0 || guess.row.can_show_held_word(symbols));
        let Some(own) = own else { return Verdict::Refuted };
        let own_lead = own.over_skips.into_iter().fold(f32::MAX, f32::min);
        let own_tails = guess.row.tails(symbols);
        let amid_impulses = own_tails > IMPULSIVE;
        let least_lead = if amid_impulses { 0.0 } else { LEAST_OWN_LEAD };
        if own.worst < -CHANGE || own_lead < least_lead || !is_present(&own.odds) {
            return Verdict::Refuted;
        }
        self.rows[0] = own;
        let (mut count, mut ends, mut strangers) = (1, [0; 2], [None; 2]);
        for (side, direction) in [1, -1].into_iter().enumerate() {
            for frames in 1..=reach.min(MOST_ROWS) {
                match support(symbols, guess, recounted, direction * frames) {
                    Some(row) if row.worst >= CONTRADICTION => self.rows[count] = row,
                    stranger => {
                        strangers[side] = stranger;
                        break;
                    }
                }
                count += 1;
            }
            ends[side] = count;
        }
        let (later, earlier) = self.rows[1..count].split_at(ends[0] - 1);
        let proven = if strangers[1].is_none() { earlier_rows as usize } else { 0 };
        let sides = [
            Flank { rows: later, stranger: strangers[0].as_ref(), steady_rows: later.len() },
            Flank {
                rows: earlier,
                stranger: strangers[1].as_ref(),
                steady_rows: earlier.len().max(proven),
            },
        ];
        // Like a clean word, a row needs a neighbour, and a held address needs two.
        let witnesses = self.rows[1..count].iter().filter(|row| is_present(&row.odds)).count();
        let is_short = count < INDEPENDENT_ROWS;
        // Beside a row that is nearly the same, a short run may be a fault that is sliding by.
        let has_near_twin = sides.iter().any(|side| side.near_twin().is_some());
        // Buzz shows in the tails only after some rows, so the latest count too.
        let tails = own_tails.max(symbols.at(symbols.end() - 1).tails);
        let is_proven = witnesses > usize::from(guess.step == 0)
            && !(is_short && (amid_impulses || has_near_twin))
            && least_margin(&own, sides, |_| CHANGE, |row| row.over_skips) >= MARGIN
            && margin_over_other_counts(&own, sides) >= MARGIN
            && margin_over_any_other(&own, sides) >= MARGIN
            && margin_over_turned_symbols(&own, sides)
                >= if is_short { 2.0 * MARGIN } else { MARGIN }
            && margin_over_flicker(&self.rows[..count]) >= MARGIN
            && stands_clear_of_distortion(&self.rows[..count], guess.row.caution(symbols), tails)
            && !has_buzz(symbols, guess.row, sides.map(|side| side.rows.len() as i64));
        let origin = if own_lead < TELLING_LEAD { Origin::Inferred } else { Origin::Pooled };
        if is_proven { Verdict::Proven(origin) } else { Verdict::Thin }
    }
}

/// The least margin over `N` rivals, each on its best stretch of rows. `over` gives the guess's
/// lead over each in one row.
#[inline(always)]
fn least_margin<const N: usize>(
    own: &Support,
    sides: [Flank; 2],
    change: impl Fn(Flank) -> f32,
    over: impl Fn(&Support) -> [f32; N],
) -> f32 {
    let mut margins = over(own);
    for side in sides {
        let change = change(side);
        let mut beyond =
            side.stranger.map_or([0.0; N], |row| over(row).map(|lead| lead.clamp(-change, 0.0)));
        for lead in side.rows.iter().rev().map(&over) {
            for (beyond, lead) in beyond.iter_mut().zip(lead) {
                // Either may give way to the other, for the price of a change.
                *beyond = (*beyond + lead).max(-change).min(change);
            }
        }
        margins.iter_mut().zip(beyond).for_each(|(margin, beyond)| *margin += beyond);
    }
    margins.into_iter().fold(f32::MAX, f32::min)
}

/// Rivals with another number of frames in a second. An edit can give any one row an address that
/// ends its second early or late, so no row alone counts for more than a change.
#[inline(always)]
fn margin_over_other_counts(own: &Support, sides: [Flank; 2]) -> f32 {
    least_margin(own, sides, |_| CHANGE, |row| row.over_counts.map(|lead| lead.min(CHANGE)))
}

/// Rivals with other user bits, flags or digits: they turn over the same symbols in every row.
#[inline(always)]
fn margin_over_turned_symbols(own: &Support, sides: [Flank; 2]) -> f32 {
    // The longer these bits are steady on a side, the less likely is a change there.
    let change = |side: Flank| CHANGE + (1.0 + side.steady_rows as f32).ln();
    let mut least = f32::MAX;
    for width in 1..=WIDEST_RIVAL {
        let lead = |row: &Support| {
            let mut sums = [0.0; FREE];
            for offset in 0..width {
                sums.iter_mut().zip(&row.odds[offset..]).for_each(|(sum, odds)| *sum += odds);
            }
            sums
        };
        least = least.min(least_margin(own, sides, change, lead));
    }
    least
}

/// Rivals that differ somewhere else in each row: another way of counting, or busy user bits.
#[inline(always)]
fn margin_over_any_other(own: &Support, sides: [Flank; 2]) -> f32 {
    let sides = sides.map(|side| Flank { stranger: side.near_twin(), ..side });
    least_margin(own, sides, |_| CHANGE, |row| [row.worst + ANY_STRETCH])
}

/// Rivals in which one symbol comes and goes, as with user bits that are multiplexed.
#[inline(always)]
fn margin_over_flicker(rows: &[Support]) -> f32 {
    let (kept, turned) = FLICKER;
    let mut margins = rows[0].odds.map(|odds| FLICKERING + turned + odds);
    for row in &rows[1..] {
        for (margin, odds) in margins.iter_mut().zip(&row.odds) {
            *margin += if turned + odds < kept { turned + odds } else { kept };
        }
    }
    margins[..FREE].iter().copied().fold(f32::MAX, f32::min)
}

#[cfg(test)]
mod tests {
    use super::super::row::{COLUMNS, Row, signs};
    use super::super::symbols::{FRAME, Symbol};
    use super::*;
    use crate::{Code, Rate, Standard, Timecode, UserBits, Word};

    const ROWS: i64 = 21;
    const MIDDLE: i64 = ROWS / 2;

    fn word(frame: i64, user_bits: u32) -> Word {
        let word = Word::new(Timecode::from_count(90_002 + frame, Rate::Fps25));
        word.with_user_bits(UserBits::new(user_bits)).with_polarity(
            Code::Ltc,
            Rate::Fps25,
            Standard::Tv,
        )
    }

    /// Rows with no noise, whose symbols have the odds that `odds` gives for a row and a column.
    fn rows(word: impl Fn(i64) -> Word, odds: impl Fn(i64, usize) -> f32) -> Symbols {
        let mut symbols = Symbols::new();
        symbols.restart();
        for row in 0..=ROWS {
            for (column, &sign) in signs(word(row))[..FRAME as usize].iter().enumerate() {
                let odds = odds(row, column);
                let value = sign * odds.clamp(-1.0, 1.0);
                symbols.push(Symbol { value, odds: sign * odds, ..Symbol::default() });
            }
        }
        symbols
    }

    fn changed(symbols: &Symbols, change: impl Fn(Symbol) -> Symbol) -> Symbols {
        let mut changed = Symbols::new();
        changed.restart();
        (0..symbols.end()).for_each(|number| changed.push(change(symbols.at(number))));
        changed
    }

    /// The verdict on the middle row of the plain run.
    fn verdict(symbols: &Symbols, reach: i64) -> Verdict {
        let plain = rows(|row| word(row, 0), |_, _| 8.0);
        let guess = Guess::pool(&plain, MIDDLE * FRAME, -8..=8).unwrap();
        assert!(
            guess.word == word(MIDDLE, 0)
                && guess.row == Row { first: MIDDLE * FRAME, reverse: false }
        );
        Prover::new().weigh(symbols, &guess, reach, 0)
    }

    #[test]
    fn faint_rows_prove_together_what_a_few_cannot() {
        let faint = rows(|row| word(row, 0), |_, _| 3.0);
        assert_eq!(verdict(&faint, 3), Verdict::Thin);
        assert_eq!(verdict(&faint, 10), Verdict::Proven(Origin::Pooled));
    }

    #[test]
    fn a_row_that_is_silent_or_has_another_word_is_refuted() {
        let silent = rows(|row| word(row, 0), |row, _| if row == MIDDLE { 0.0 } else { 8.0 });
        let skipped = rows(|row| word(row + i64::from(row == MIDDLE), 0), |_, _| 8.0);
        let other_bits = rows(|row| word(row, if row == MIDDLE { 0x90 } else { 0 }), |_, _| 8.0);
        for symbols in [silent, skipped, other_bits] {
            assert_eq!(verdict(&symbols, 10), Verdict::Refuted);
        }
    }

    #[test]
    fn an_address_that_only_the_neighbours_show_is_inferred() {
        let struck = |row: i64, column: usize| if row == MIDDLE && column < 4 { 0.1 } else { 8.0 };
        assert_eq!(
            verdict(&rows(|row| word(row, 0), struck), 10),
            Verdict::Proven(Origin::Inferred)
        );
    }

    #[test]
    fn a_row_that_leans_to_a_skip_is_refuted_only_amid_impulses() {
        let leaning = |row: i64, column: usize| match (row, column) {
            (MIDDLE, 1) => -1.0,
            (MIDDLE, 0 | 2..4) => 0.1,
            _ => 8.0,
        };
        let in_hiss = rows(|row| word(row, 0), leaning);
        assert_eq!(verdict(&in_hiss, 10), Verdict::Proven(Origin::Inferred));
        let amid_impulses = changed(&in_hiss, |symbol| Symbol { tails: 3.0, ..symbol });
        assert_eq!(verdict(&amid_impulses, 10), Verdict::Refuted);
    }

    #[test]
    fn a_guess_at_another_count_is_not_proven_by_the_second_before_it() {
        // In reverse, the row after frame 0 shows nothing of its frame number, and none follows.
        let word = |row: i64| {
            let word = Word::new(Timecode::from_count(90_030 + MIDDLE - 1 - row, Rate::Fps30));
            word.with_polarity(Code::Ltc, Rate::Fps30, Standard::Tv)
        };
        let mut symbols = Symbols::new();
        symbols.restart();
        for row in 0..=MIDDLE {
            let signs = signs(word(row));
            for column in (usize::from(row < MIDDLE)..COLUMNS).rev() {
                let odds = if row == MIDDLE && column < 5 { 0.1 } else { 20.0 };
                let (value, odds) = (signs[column] * f32::min(odds, 1.0), signs[column] * odds);
                symbols.push(Symbol { value, odds, ..Symbol::default() });
            }
        }
        let guess = Guess::pool(&symbols, (MIDDLE - 1) * FRAME, -8..=0).unwrap();
        let next = guess.later(1);
        assert_eq!([guess, next].map(|guess| guess.address.frames()), [0, 23]);
        let [known, unknown] =
            [guess, next].map(|guess| Prover::new().weigh(&symbols, &guess, 10, 0));
        assert_eq!([known, unknown], [Verdict::Proven(Origin::Pooled), Verdict::Thin]);
    }

    #[test]
    fn interference_that_turns_a_symbol_over_in_every_row_is_cancelled() {
        // Amid the zeros of the user bits, both neighbours pull a symbol their way.
        let weak = rows(|row| word(row, 0), |_, column| if column == 22 { -1.0 } else { 8.0 });
        assert_eq!(verdict(&weak, 10), Verdict::Thin);
        let explained = changed(&weak, |symbol| Symbol {
            interference: if symbol.odds.abs() == 1.0 { 4.0 } else { 0.0 },
            value: if symbol.odds.abs() == 1.0 { symbol.odds / 8.0 } else { symbol.value },
            ..symbol
        });
        assert_eq!(verdict(&explained, 10), Verdict::Proven(Origin::Pooled));
    }

    #[test]
    fn a_weak_symbol_is_in_doubt_when_a_few_others_are_struck_in_every_row() {
        let struck_to = |least: f32| {
            let odds = |_, column: usize| if column % 20 == 10 { 20.0 * least } else { 20.0 };
            let symbols = rows(|row| word(row, 0), odds);
            changed(&symbols, |symbol| Symbol { value: symbol.odds / 20.0, tails: 1.0, ..symbol })
        };
        assert_eq!(verdict(&struck_to(0.7), 10), Verdict::Proven(Origin::Pooled));
        assert_eq!(verdict(&struck_to(0.45), 10), Verdict::Thin);
    }

    #[test]
    fn a_symbol_that_no_row_shows_is_never_proven() {
        let hidden = rows(|row| word(row, 0), |_, column| if column == 21 { 0.1 } else { 20.0 });
        assert_eq!(verdict(&hidden, 10), Verdict::Thin);
    }
}
