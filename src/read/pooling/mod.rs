//! Symbols to words, one row of 81 at a time.
//!
//! A row whose every symbol is sure goes to the run stage as it stands. Any other needs a guess at
//! its run, pooled from the rows around it, and then a proof of that guess for this very row.

mod blocks;
mod distortion;
mod guess;
mod proof;
mod row;
mod support;
mod symbols;

pub(super) use blocks::BlockFramer;
pub(super) use symbols::{ChannelFigures, Symbol, Symbols};

use alloc::boxed::Box;

use super::candidate::{Candidate, Grade, Origin};
use super::settings::Settings;
use super::simd::Isa;
use crate::Word;
use distortion::Heights;
use guess::{Guess, MOST_ROWS};
use proof::{Prover, Verdict};
use row::{FREE, Row};
use support::MARGIN;
use symbols::{FLAWLESS_SYNC, FRAME, RowForm};

/// A live reader waits for this many later rows at most.
const LIVE_ROWS: i64 = 3;
/// A run that goes on is tried first with this many rows on each side, which is enough above -6 dB.
const FEW_ROWS: i64 = 3;
/// The rows pooled for a guess, as far before and after: few first, so as not to reach past an edit.
const POOLS: [(i64, i64); 6] = [(0, 2), (4, 0), (0, 8), (0, 24), (10, 0), (24, 3)];
/// A row may begin this many symbols before it is due, if the clock has slipped.
const SLIP: i64 = 4;
/// A hold is taken to go on for this many rows after the last that showed it, beyond those that
/// the demodulator may have equalised already.
const HELD_ROWS: i64 = 12;
/// The rows that a run has lasted speak against a change, up to this many for each row that a proof
/// may wait for. A live reader has too few later rows to overrule a long past.
const STEADY_PER_PATIENCE: i64 = 10;
/// The evidence of a sync word that was heard with next to no doubt.
const CLEAR_SYNC: f32 = FLAWLESS_SYNC - 1.0;
/// A symbol is sure at these odds: the margin, for each of 65 that could be equally near it.
const SURE: f32 = MARGIN + 4.2;
/// With no neighbour to check it, a symbol needs these odds...
const CLEAN: f32 = 26.0;
/// ...and, fitted, this much more for each unit of excess kurtosis beyond what chance gives hiss: near
/// the noise, a click can turn it over and hardly show.
const CLEAN_PER_TAIL: f32 = 120.0;
const CHANCE_TAILS: f32 = 0.2;

/// What to try next on the row that is due.
#[derive(Clone, Copy, PartialEq)]
enum Attempt {
    /// See whether its own symbols are enough.
    Spell,
    /// Prove the guess, with this many rows on each side.
    Prove(i64),
    Pool,
}

pub(super) struct Pooling {
    /// How many later rows a row may wait for.
    patience: i64,
    /// The symbol at which the next row is due.
    due: i64,
    task: Attempt,
    /// How many of the pools have been tried for this row.
    pools_tried: usize,
    /// The task can go on once the symbols reach this number.
    waits_for: i64,
    /// The run last proven, as it would go on in the row that is due.
    run: Option<Guess>,
    /// For how many rows it has been proven.
    run_rows: i64,
    /// The last word whose own symbols were enough.
    spelled: Option<Word>,
    /// For how many more rows the address is taken to be held.
    held_rows: i64,
    /// The guess being tried.
    guess: Option<Guess>,
    proof: Box<Prover>,
}

impl Pooling {
    pub(super) fn new(settings: &Settings) -> Self {
        // Half of the look-ahead, in frames of the slowest code that is correlated.
        let patience = ((5.0 * settings.lookahead_seconds) as i64).clamp(LIVE_ROWS, MOST_ROWS);
        let proof = Box::new(Prover::new());
        Self {
            patience,
            due: 0,
            task: Attempt::Spell,
            pools_tried: 0,
            waits_for: 0,
            run: None,
            run_rows: 0,
            spelled: None,
            held_rows: 0,
            guess: None,
            proof,
        }
    }

    pub(super) fn restart(&mut self) {
        (self.run, self.spelled, self.held_rows) = (None, None, 0);
        self.move_to(0);
    }

    /// Whether the address seems to be held, so that the equaliser must do without fine detail.
    pub(super) fn is_holding(&self) -> bool {
        self.held_rows > 0
    }

    /// The position of the row that is due, once it has begun.
    pub(super) fn position(&self, symbols: &Symbols) -> Option<f64> {
        (self.due < symbols.end()).then(|| symbols.at(self.due).position)
    }

    /// Does one task, if one can be done. When the symbols have `ended`, none waits for more.
    pub(super) fn step(
        &mut self,
        symbols: &Symbols,
        ended: bool,
        isa: Isa,
        emit: &mut dyn FnMut(Candidate),
    ) -> bool {
        if symbols.end() <= if ended { self.due + FRAME - SLIP } else { self.waits_for } {
            return false;
        }
        isa.run(
            #[inline(always)]
            || match self.task {
                Attempt::Spell => self.spell(symbols, ended, emit),
                Attempt::Prove(reach) => self.prove(symbols, reach, ended, emit),
                Attempt::Pool => self.pool(symbols),
            },
        );
        true
    }

    fn move_to(&mut self, due: i64) {
        (self.due, self.pools_tried, self.guess) = (due, 0, self.run);
        self.set(Attempt::Spell, due + FRAME);
    }

    fn set(&mut self, task: Attempt, waits_for: i64) {
        (self.task, self.waits_for) = (task, waits_for);
    }

    /// Goes on to the row after `row`.
    fn pass(&mut self, row: Row) {
        self.run = self.run.filter(|run| run.row == row).map(|run| run.later(1));
        self.held_rows = (self.held_rows - 1).max(0);
        self.move_to(row.first + FRAME);
    }

    #[inline(always)]
    fn spell(&mut self, symbols: &Symbols, ended: bool, emit: &mut dyn FnMut(Candidate)) {
        let rows = |first: i64| [false, true].map(|reverse| Row { first, reverse });
        let is_clear = |row: &Row| row.sync(symbols) > CLEAR_SYNC && row.is_in(symbols);
        let mut row = rows(self.due).into_iter().find(is_clear);
        if row.is_none() && self.guess.is_none_or(|guess| guess.row.sync(symbols) < 0.0) {
            if symbols.end() <= self.due + 2 * FRAME && !ended {
                return self.set(Attempt::Spell, self.due + 2 * FRAME);
            }
            row = (self.due - SLIP..self.due + FRAME - SLIP).flat_map(rows).find(is_clear);
        }
        if let Some(row) = row
            && let Some((word, grade)) = sure_word(symbols, row)
        {
            let is_held =
                self.spelled.replace(word).is_some_and(|last| last.fields() == word.fields());
            self.held_rows = if is_held { self.patience + HELD_ROWS } else { 0 };
            if !is_held || row.can_show_held_word(symbols) {
                emit(row.candidate(symbols, word, grade, Origin::Decoded));
            }
            self.run = self.run.filter(|run| run.word == word);
            return self.pass(row);
        }
        match self.guess {
            Some(_) => self.set(Attempt::Prove(FEW_ROWS), self.due + FRAME),
            None => self.next_pool(),
        }
    }

    #[inline(always)]
    fn prove(
        &mut self,
        symbols: &Symbols,
        reach: i64,
        ended: bool,
        emit: &mut dyn FnMut(Candidate),
    ) {
        let Some(guess) = self.guess else { return self.next_pool() };
        if guess.step == 0 && symbols.form == RowForm::MirroredBlock {
            return self.next_pool();
        }
        let later_rows = (symbols.end() - 1 - guess.row.first) / FRAME - 1;
        let after = |rows: i64| guess.row.later(rows + 1).first;
        let run_rows = if self.run == Some(guess) { self.run_rows } else { 0 };
        let credited =
            if reach == MOST_ROWS { run_rows.min(STEADY_PER_PATIENCE * self.patience) } else { 0 };
        match self.proof.weigh(symbols, &guess, reach, credited) {
            Verdict::Proven(origin) => {
                emit(guess.row.candidate(symbols, guess.word, Grade::Doubtful, origin));
                (self.run, self.run_rows) = (Some(guess), run_rows + 1);
                self.held_rows = if guess.step == 0 { self.patience + HELD_ROWS } else { 0 };
                self.pass(guess.row);
            }
            Verdict::Thin if later_rows < FEW_ROWS && !ended => {
                self.set(self.task, after(later_rows + 1))
            }
            Verdict::Thin if reach < MOST_ROWS => {
                self.set(Attempt::Prove(MOST_ROWS), after(self.patience))
            }
            Verdict::Thin | Verdict::Refuted => self.next_pool(),
        }
    }

    fn next_pool(&mut self) {
        match POOLS.get(self.pools_tried) {
            Some(&(_, after)) => {
                self.set(Attempt::Pool, self.due + (after.min(self.patience) + 2) * FRAME)
            }
            None => {
                self.pass(self.run.map_or(Row { first: self.due, reverse: false }, |run| run.row))
            }
        }
    }

    #[inline(always)]
    fn pool(&mut self, symbols: &Symbols) {
        let (before, after) = POOLS[self.pools_tried];
        self.pools_tried += 1;
        let pooled = Guess::pool(symbols, self.due - SLIP, -before..=after.min(self.patience));
        match pooled.filter(|&pooled| ![self.guess, self.run].contains(&Some(pooled))) {
            Some(guess) => {
                self.guess = Some(guess);
                // Buzz can turn a symbol over for a few rows on end, so a new run needs them all.
                self.set(Attempt::Prove(MOST_ROWS), guess.row.later(self.patience + 1).first);
            }
            None => self.next_pool(),
        }
    }
}

/// The word in `row`, if each of its symbols is sure, and its grade.
#[inline(always)]
fn sure_word(symbols: &Symbols, row: Row) -> Option<(Word, Grade)> {
    let odds = row.columns(symbols, |symbol| symbol.odds);
    let least = odds[..FREE].iter().fold(f32::MAX, |least, odds| least.min(odds.abs()));
    let word = Row::spelled(&odds).filter(|_| least > SURE.max(MARGIN * row.caution(symbols)))?;
    // The odds are true for hiss, but flatter a symbol that an impulse has lowered.
    let heights = || Heights::of(&row.columns(symbols, |symbol| symbol.value.abs()));
    let tails = row.tails(symbols);
    if tails > CHANCE_TAILS && !heights().is_clear_of_strikes(SURE, tails) {
        return None;
    }
    // Bit 0 may be another take's, unless the sync word before it runs into it.
    let is_whole = row.opening_by_sync(symbols) * odds[0] > 0.0 || row.reverse;
    let grade = match (is_whole, least > CLEAN + CLEAN_PER_TAIL * (tails - CHANCE_TAILS).max(0.0)) {
        (false, _) => Grade::Doubtful,
        (true, false) => Grade::Regular,
        (true, true) => Grade::Clean,
    };
    Some((word, grade))
}
