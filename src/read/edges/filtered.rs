//! The edge stage behind a filter.

use super::filters::{CHUNK, Prefilter};
use super::levels::Levels;
use super::slicer::FILTERED_HYSTERESIS;
use super::stage::EdgeStage;
use super::words::Found;
use crate::read::candidate::{Candidate, Grade, Origin};
use crate::read::history::History;
use crate::read::settings::Settings;
use crate::read::simd::Isa;

/// The filtered signal is kept for this many seconds: a word at a fifth of the filter's speed.
const KEPT: f64 = 0.25;

pub(in crate::read) struct FilteredStage<F> {
    filter: F,
    filtered: History,
    edges: EdgeStage,
}

impl<F: Prefilter> FilteredStage<F> {
    const FACTOR: i64 = F::FACTOR as i64;

    pub(in crate::read) fn new(settings: &Settings) -> Self {
        let after = Settings { sample_rate: settings.sample_rate * F::FACTOR as u32, ..*settings };
        Self {
            filter: F::new(settings),
            filtered: History::new(after.samples(KEPT * f64::from(F::SLOWER))),
            edges: EdgeStage::with_hysteresis(&after, FILTERED_HYSTERESIS),
        }
    }

    pub(in crate::read) fn position(&self) -> i64 {
        self.filtered.end() / Self::FACTOR
    }

    pub(in crate::read) fn restart(&mut self, history: &History, position: i64) {
        self.filter.restart(history, position);
        self.filtered.restart(position * Self::FACTOR);
        self.edges.restart(position * Self::FACTOR);
    }

    /// Reads up to `most` more samples, as far as the filter can see.
    pub(in crate::read) fn advance(
        &mut self,
        history: &History,
        most: i64,
        isa: Isa,
        emit: &mut dyn FnMut(Candidate),
    ) {
        self.read(
            history,
            (self.position() + most).min(history.end() - self.filter.reach()),
            isa,
            emit,
        );
    }

    pub(in crate::read) fn finish(
        &mut self,
        history: &History,
        isa: Isa,
        emit: &mut dyn FnMut(Candidate),
    ) {
        self.read(history, history.end(), isa, emit);
        self.edges
            .finish(&self.filtered, isa, &mut |found| emit(Self::as_recorded(found, history)));
    }

    fn read(&mut self, history: &History, until: i64, isa: Isa, emit: &mut dyn FnMut(Candidate)) {
        while self.position() < until {
            let position = self.position();
            let out = &mut [0.0; CHUNK][..CHUNK.min(F::FACTOR * (until - position) as usize)];
            self.filter.apply(history, position, out);
            self.filtered.push(out, isa);
            let end = self.filtered.end();
            self.edges.advance(&self.filtered, end, isa, &mut |found| {
                emit(Self::as_recorded(found, history))
            });
        }
    }

    /// The candidate, with the place and the levels that the word has before the filter.
    fn as_recorded(Found { candidate, tone, .. }: Found, history: &History) -> Candidate {
        let unscaled = |position: f64| position / F::FACTOR as f64;
        let levels = Levels::of_steady_tone(history, tone.map(unscaled));
        let (grade, origin) = match (F::HIDES_FAULTS, candidate.grade) {
            (false, grade) => (grade, candidate.origin),
            (true, Grade::Clean) => (Grade::Regular, Origin::Decoded),
            (true, _) => (Grade::Doubtful, Origin::Decoded),
        };
        Candidate {
            grade,
            origin,
            start: unscaled(candidate.start),
            end: unscaled(candidate.end),
            power: levels.power,
            level: levels.level(),
            noise: levels.noise,
            ..candidate
        }
    }
}
