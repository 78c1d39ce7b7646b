//! The edge stage behind a band-pass filter, for noisy code that has no steady clock to correlate
//! with: type B blocks, and scrubbing.

use super::Edges;
use super::shape::Shape;
use super::words::Found;
use crate::read::Settings;
use crate::read::history::History;
use crate::read::sighting::Sighting;
use crate::read::simd::Isa;

/// Half the width, in seconds, of the average that takes out hiss: a block's half cell in all.
const HISS_REACH: f64 = 45e-6;
/// Half the width, in seconds, of the average that is taken away as hum: two and a half bits in all.
const HUM_REACH: f64 = 600e-6;
/// The filtered signal is kept for this many seconds: a word at 0.2x.
const KEPT: f64 = 0.25;
/// Filtered edges are slow, so they are placed best near mid-level.
const HYSTERESIS: f32 = 0.18;
const CHUNK: usize = 128;

pub(in crate::read) struct SmoothedEdges {
    filtered: History,
    hiss: Average,
    hum: Average,
    edges: Edges,
}

/// A centred moving average.
struct Average {
    reach: i64,
    sum: f64,
}

impl Average {
    fn restart(&mut self, history: &History, position: i64) {
        let window = position - 1 - self.reach..position + self.reach;
        self.sum = window.map(|at| f64::from(history.at(at))).sum();
    }

    /// Adds `sign` times the averages from `position` on to `out`.
    fn add(&mut self, history: &History, position: i64, sign: f64, out: &mut [f32]) {
        let (mut entering, mut leaving) = ([0.0; CHUNK], [0.0; CHUNK]);
        history.copy(position + self.reach, &mut entering[..out.len()]);
        history.copy(position - self.reach - 1, &mut leaving[..out.len()]);
        let scale = sign / (2 * self.reach + 1) as f64;
        for ((value, entering), leaving) in out.iter_mut().zip(entering).zip(leaving) {
            self.sum += f64::from(entering) - f64::from(leaving);
            *value += (scale * self.sum) as f32;
        }
    }
}

impl SmoothedEdges {
    pub(in crate::read) fn new(settings: &Settings) -> Self {
        let average = |seconds: f64| Average { reach: settings.samples(seconds), sum: 0.0 };
        Self {
            filtered: History::new(settings.samples(KEPT)),
            hiss: average(HISS_REACH),
            hum: average(HUM_REACH),
            edges: Edges::with_hysteresis(settings, HYSTERESIS),
        }
    }

    pub(in crate::read) fn position(&self) -> i64 {
        self.filtered.end()
    }

    pub(in crate::read) fn restart(&mut self, history: &History, position: i64) {
        self.filtered.restart(position);
        self.edges.restart(position);
        self.hiss.restart(history, position);
        self.hum.restart(history, position);
    }

    /// Reads up to `until`, or as near as the filter can see.
    pub(in crate::read) fn advance(
        &mut self,
        history: &History,
        until: i64,
        isa: Isa,
        sight: &mut impl FnMut(Sighting),
    ) {
        self.filter(history, until.min(history.end() - self.hum.reach), isa, sight);
    }

    pub(in crate::read) fn finish(
        &mut self,
        history: &History,
        isa: Isa,
        sight: &mut impl FnMut(Sighting),
    ) {
        self.filter(history, history.end(), isa, sight);
        self.edges.finish(&self.filtered, isa, &mut |found| sight(as_recorded(found, history)));
    }

    fn filter(
        &mut self,
        history: &History,
        until: i64,
        isa: Isa,
        sight: &mut impl FnMut(Sighting),
    ) {
        while self.position() < until {
            let position = self.position();
            let out = &mut [0.0; CHUNK][..CHUNK.min((until - position) as usize)];
            self.hiss.add(history, position, 1.0, out);
            self.hum.add(history, position, -1.0, out);
            self.filtered.push(out, isa);
            let end = self.filtered.end();
            self.edges
                .advance(&self.filtered, end, isa, &mut |found| sight(as_recorded(found, history)));
        }
    }
}

/// The sighting, with the levels that the word has before the filter.
fn as_recorded(found: Found, history: &History) -> Sighting {
    let Shape { power, noise, .. } = Shape::of_steady_tone(history, found.tone);
    Sighting { power, noise, ..found.sighting }
}
