//! The correlation stage: steady code whose edges are lost in noise or bent by the channel.
//!
//! Bi-phase mark has an edge at every bit boundary, so the two half cells around a boundary are one
//! symbol, plus or minus. The stage searches for a bit rate, tries a demodulator on it, and keeps the
//! demodulator if sync words appear. It then goes back to read what it missed while it searched.
//!
//! The work comes in small steps, so that a caller can bound the work in one block of audio.

mod acquisition;
mod baseband;
mod channel;
mod clock;
mod colour;
mod confidence;
mod demodulator;
mod equaliser;
mod impulses;
mod interpolate;
mod real_fft;
mod schedule;
mod search;
mod spectrum;

use super::candidate::Candidate;
use super::history::History;
use super::pooling::{BlockFramer, Pooling, Symbols};
use super::settings::Settings;
use super::simd::Isa;
use crate::Code;
use acquisition::Acquisition;
use baseband::Baseband;
use colour::{colour_of_zeros, uncoloured};
use demodulator::Demodulator;
use schedule::{Next, Schedule};
use search::Search;
use spectrum::{BINS, Bins, Grid, LEAST_POWER, Spectrum, Transforms};

/// A trial must show this much evidence of sync words, in nats, by this many symbols.
const TRIAL_HURDLES: [(i64, f32); 2] = [(300, 7.0), (900, f32::INFINITY)];
/// It succeeds at this much: three clear sync words. Noise gives it once in 10^10 places.
const LOCK_EVIDENCE: f32 = 24.0;
/// With this much evidence of blocks, in nats, their sync words are not taken for LTC's.
const BLOCK_EVIDENCE: f32 = 10.0;
/// The demodulator goes back once it has trained on this many blocks...
const TRAINING: u32 = 5;
/// ...or this many, if the code is deep in noise and the look-ahead has a second to spare.
const PATIENT_TRAINING: u32 = 80;
/// It trains for no more than this many symbols: 5 s.
const LONGEST_TRAINING: i64 = 10_000;
/// Training on its own decisions, a demodulator can settle on a false channel that still shows sync
/// words. So a lock is given up after this many seconds with no word.
const WORDLESS_SECONDS: f64 = 2.5;
/// A lock is in sync while it has had a sync word within this many symbols.
const IN_SYNC_SYMBOLS: i64 = 160;
/// A lock is given up after this many symbols with no sync words: six frames.
const LOST_SYMBOLS: i64 = 480;
/// A live reader goes back this many seconds at most.
const LIVE_REWIND: f64 = 0.4;
/// A new lock reads again no more than this many seconds that an earlier lock has read.
const SECOND_LOOK: f64 = 1.0;

#[derive(Clone, Copy, PartialEq)]
enum Task {
    /// The next block to search begins here.
    Searching(i64),
    /// The block that begins here shows this rate, in bins.
    Acquiring(i64, f32),
    Trying(f32),
    /// The demodulator holds code, and learns the channel before it goes back.
    Training,
    /// The demodulator was found to hold code at this position.
    Locked(i64),
    /// The lock is lost, and the symbols that it left are being read out.
    Closing,
}

pub(super) struct Correlation {
    isa: Isa,
    grid: Grid,
    longest_rewind: i64,
    second_look: i64,
    longest_wordless: i64,
    /// Where the latest word ended.
    latest_word: i64,
    task: Task,
    /// Nothing before this position is worth going back for.
    unread: i64,
    may_train: bool,
    transforms: Transforms,
    baseband: Baseband,
    /// The block last searched, whitened, and its smoothed power.
    white: Spectrum,
    power: Bins,
    search: Search,
    schedule: Schedule,
    demodulator: Demodulator,
    symbols: Symbols,
    framer: BlockFramer,
    /// The kind of code that the lock holds.
    code: Code,
    pooling: Pooling,
}

impl Correlation {
    pub(super) fn new(settings: &Settings, isa: Isa) -> Self {
        let grid = Grid::new(settings.sample_rate);
        Self {
            isa,
            grid,
            longest_rewind: settings.samples(settings.lookahead_seconds.max(LIVE_REWIND)),
            second_look: settings.samples(SECOND_LOOK),
            longest_wordless: settings.samples(WORDLESS_SECONDS),
            latest_word: 0,
            task: Task::Searching(0),
            unread: 0,
            may_train: false,
            transforms: Transforms::new(grid),
            baseband: Baseband::new(),
            white: Spectrum::SILENT,
            power: [0.0; BINS],
            search: Search::new(grid),
            schedule: Schedule::new(settings, grid),
            demodulator: Demodulator::new(grid),
            symbols: Symbols::new(),
            framer: BlockFramer::new(),
            code: Code::Ltc,
            pooling: Pooling::new(settings),
        }
    }

    /// Forgets any lock, and searches `from` a position on. A lock goes back as far as `unread`.
    pub(super) fn restart(&mut self, unread: i64, from: i64) {
        (self.task, self.unread, self.may_train) = (Task::Searching(from), unread, false);
        self.latest_word = unread;
        self.search.restart();
        self.schedule.restart(from);
    }

    pub(super) fn has_found_sync(&self) -> bool {
        matches!(self.task, Task::Training | Task::Locked(_))
    }

    /// While there is a lock, the position from which it may still bring words.
    pub(super) fn pending_from(&self) -> Option<f64> {
        let has_lock = matches!(self.task, Task::Locked(_) | Task::Closing);
        has_lock.then(|| {
            self.pooling.position(self.rows()).unwrap_or(self.demodulator.position() as f64)
        })
    }

    /// The symbols that words are read from.
    fn rows(&self) -> &Symbols {
        self.framer.rows_for(self.code, &self.symbols)
    }

    /// How many symbols have come since the last sign of sync, at 80 to a frame.
    fn since_sync(&self) -> i64 {
        let [ltc, blocks] = [self.symbols.since_sync(), self.framer.since_block(&self.symbols)];
        match (self.task, self.code) {
            (Task::Training, _) => ltc.min(blocks),
            (_, Code::Ltc) => ltc,
            (_, Code::Block) => blocks,
        }
    }

    /// Does one step of work, if there is any. When the audio has `ended`, it reads to the end.
    pub(super) fn step(
        &mut self,
        history: &History,
        ended: bool,
        emit: &mut dyn FnMut(Candidate),
    ) -> bool {
        let isa = self.isa;
        let can_read = self.demodulator.needs() <= history.end()
            || ended && self.demodulator.position() <= history.end();
        match self.task {
            Task::Searching(start) if start + self.grid.samples > history.end() => return false,
            Task::Searching(start) => isa.run(
                #[inline(always)]
                || self.search(history, start),
            ),
            Task::Acquiring(start, rate) => isa.run(
                #[inline(always)]
                || self.acquire(start, rate),
            ),
            _ if self.may_train => {
                self.may_train = false;
                isa.run(
                    #[inline(always)]
                    || {
                        self.demodulator.train(
                            &mut self.transforms,
                            &self.symbols,
                            !self.pooling.is_holding(),
                        )
                    },
                );
            }
            Task::Locked(_) | Task::Closing
                if self.pooling.step(
                    self.framer.rows_for(self.code, &self.symbols),
                    self.task == Task::Closing,
                    isa,
                    &mut |word| {
                        self.latest_word = word.end as i64;
                        emit(word);
                    },
                ) => {}
            Task::Closing => self.task = Task::Searching(self.demodulator.position()),
            _ if can_read => {
                let may_be_blocks =
                    self.code == Code::Block || !matches!(self.task, Task::Locked(_));
                // A trial has yet to find sync, and must learn without it.
                let in_sync =
                    matches!(self.task, Task::Trying(_)) || self.since_sync() < IN_SYNC_SYMBOLS;
                self.may_train = isa.run(
                    #[inline(always)]
                    || {
                        self.demodulator.read(
                            history,
                            &mut self.transforms,
                            &mut self.symbols,
                            in_sync,
                            may_be_blocks,
                        )
                    },
                );
                if may_be_blocks {
                    self.framer.take(&self.symbols);
                }
                self.review(history);
            }
            Task::Training if ended => self.lock(history),
            Task::Locked(_) if ended => self.task = Task::Closing,
            _ => return false,
        }
        true
    }

    #[inline(always)]
    fn search(&mut self, history: &History, start: i64) {
        self.transforms.of_audio(history, start, &mut self.white);
        self.white.smoothed_power(&mut self.power);
        let mut find = None;
        if self.power.iter().any(|&power| power >= 2.0 * LEAST_POWER) {
            for (bin, power) in self.power.iter().enumerate() {
                self.white.set(bin, self.white.at(bin) * power.sqrt().recip());
            }
            find = self.search.hear(&self.white, &mut self.baseband);
        }
        self.task = match self.schedule.after(start, find) {
            Next::Search(start) => Task::Searching(start),
            Next::Try(rate) => Task::Acquiring(start, rate),
        };
    }

    #[inline(always)]
    fn acquire(&mut self, start: i64, rate: f32) {
        self.task = Task::Searching(start + self.grid.samples);
        // Whitening has flattened the code's own lines, which may be most of it.
        let plain = uncoloured(&self.power, &colour_of_zeros(rate));
        for (bin, plain) in plain.iter().enumerate() {
            self.white.set(bin, self.white.at(bin) * (self.power[bin] / plain).sqrt());
        }
        if let Some(acquisition) =
            Acquisition::find(&self.white, rate, self.grid, &mut self.baseband)
        {
            self.demodulator.start_from(&acquisition, &self.power, start);
            self.symbols.restart();
            self.framer.forget();
            self.pooling.restart();
            self.task = Task::Trying(rate);
        }
    }

    /// Sends the demodulator back to the earliest audio that is worth reading.
    fn lock(&mut self, history: &History) {
        (self.task, self.may_train) = (Task::Locked(self.demodulator.position()), false);
        self.demodulator
            .rewind(self.unread.max(history.end() - self.longest_rewind), &self.symbols);
        self.code = if self.framer.evidence() > BLOCK_EVIDENCE { Code::Block } else { Code::Ltc };
        self.symbols.restart();
        self.framer.restart();
        self.pooling.restart();
    }

    /// Ends the lock. The next may go back as far as `unread`.
    fn give_up(&mut self, unread: i64) {
        (self.task, self.unread) = (Task::Closing, self.unread.max(unread));
        self.search.restart();
        self.schedule.restart(self.demodulator.position());
    }

    /// After a block, decides whether the demodulator holds code.
    fn review(&mut self, history: &History) {
        let (position, symbols) = (self.demodulator.position(), &self.symbols);
        let evidence = symbols.sync_evidence().max(self.framer.evidence());
        let is_patient = self.demodulator.is_faint() && self.longest_rewind > 2 * self.second_look;
        let is_trained = match is_patient {
            true => {
                self.demodulator.trained_blocks() >= PATIENT_TRAINING
                    && !self.demodulator.is_submerged()
            }
            false => self.demodulator.trained_blocks() >= TRAINING,
        };
        // Faint sync words come and go, so only a plain loss shows that faint code has ended.
        let has_ended = evidence < if is_patient { TRIAL_HURDLES[0].1 } else { LOCK_EVIDENCE }
            || self.since_sync() > LOST_SYMBOLS;
        let falls_at = |&(count, needed): &(i64, f32)| symbols.end() >= count && evidence < needed;
        match self.task {
            Task::Trying(_) if evidence >= LOCK_EVIDENCE => self.task = Task::Training,
            Task::Training if is_trained || has_ended || symbols.end() > LONGEST_TRAINING => {
                self.lock(history)
            }
            Task::Trying(rate) if TRIAL_HURDLES.iter().any(falls_at) => {
                self.search.disfavour(rate);
                let next = self.schedule.after_failure(position);
                (self.task, self.may_train) = (Task::Searching(next), false);
            }
            Task::Locked(found_at) if position > found_at && self.since_sync() > LOST_SYMBOLS => {
                self.give_up(position - self.second_look)
            }
            Task::Locked(found_at)
                if position > found_at.max(self.latest_word) + self.longest_wordless =>
            {
                self.give_up(self.latest_word)
            }
            _ => {}
        }
    }
}
