//! The latest samples, by position.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::simd::Isa;
use super::vector::extremes;

/// Samples are kept within these magnitudes, -200 to +80 dBFS, so that no square of one overflows
/// or becomes denormal. Anything else, NaN included, is silence.
const AUDIBLE: Range<f32> = 1e-10..1e4;

const SHORTEST_RING: usize = 1 << 10;
/// The samples in a cache line. A vector that lies across two takes twice as long to store.
const LINE: usize = 16;

/// A ring of samples. Positions that it does not hold read as silence.
///
/// Only as much of its memory is used as the wanted samples need, so that on the fast path they stay
/// in the processor's nearest cache.
pub(super) struct History {
    memory: Vec<f32>,
    /// Where the ring begins in that: at a cache line.
    first: usize,
    /// The length of the ring and the most that it may be, both powers of two.
    length: usize,
    longest: usize,
    /// Where this stream of samples began.
    origin: i64,
    /// Nothing before this position is wanted.
    wanted_from: i64,
    end: i64,
}

impl History {
    pub(super) fn new(least_samples: i64) -> Self {
        let longest = (least_samples as usize).next_power_of_two();
        let memory = vec![0.0; longest + LINE];
        let first = memory.as_ptr().align_offset(size_of::<[f32; LINE]>()).min(LINE);
        let length = longest.min(SHORTEST_RING);
        Self { memory, first, length, longest, origin: 0, wanted_from: 0, end: 0 }
    }

    pub(super) fn restart(&mut self, position: i64) {
        (self.origin, self.wanted_from, self.end) = (position, position, position);
        self.length = self.longest.min(SHORTEST_RING);
    }

    /// Says that nothing before `wanted` will be looked at, and that it will be heard to its end.
    pub(super) fn keep_only(&mut self, wanted: Range<i64>) {
        self.wanted_from = wanted.start.clamp(self.start(), self.end);
        let needed = (wanted.end.max(self.end) - self.wanted_from) as usize;
        let length = needed.next_power_of_two().max(SHORTEST_RING);
        if length < self.length {
            for position in self.wanted_from..self.end {
                self.memory[self.first + (position as usize & (length - 1))] = self.at(position);
            }
            self.length = length;
        }
    }

    pub(super) fn push(&mut self, mut samples: &[f32], isa: Isa) {
        while !samples.is_empty() {
            let (room, index) = (self.make_room(), self.index(self.end));
            let (now, later) = samples.split_at(room.min(self.length - index).min(samples.len()));
            let places = &mut self.memory[self.first + index..][..now.len()];
            isa.run_widest(|| {
                for (kept, &sample) in places.iter_mut().zip(now) {
                    let audible = (sample.abs() >= AUDIBLE.start) & (sample.abs() < AUDIBLE.end);
                    *kept = if audible { sample } else { 0.0 };
                }
            });
            self.end += now.len() as i64;
            samples = later;
        }
    }

    /// Doubles a ring that is full of wanted samples, and says how many more may be written.
    fn make_room(&mut self) -> usize {
        let wanted = (self.end - self.wanted_from) as usize;
        if wanted == self.length && self.length < self.longest {
            // Each sample then lies in both halves, one of which is its place.
            self.memory[self.first..].copy_within(..self.length, self.length);
            self.length *= 2;
        }
        if self.length < self.longest { self.length - wanted } else { self.length }
    }

    pub(super) fn origin(&self) -> i64 {
        self.origin
    }

    /// The oldest position held.
    pub(super) fn start(&self) -> i64 {
        self.wanted_from.max(self.end - self.length as i64)
    }

    /// The position of the next sample to come.
    pub(super) fn end(&self) -> i64 {
        self.end
    }

    #[inline(always)]
    pub(super) fn at(&self, position: i64) -> f32 {
        let held = (self.start()..self.end).contains(&position);
        if held { self.memory[self.first + self.index(position)] } else { 0.0 }
    }

    /// As [`History::at`], for positions that are known to be held.
    #[inline(always)]
    pub(super) fn held(&self) -> impl Fn(i64) -> f32 {
        let ring = self.ring();
        move |position| ring[position as usize & (ring.len() - 1)]
    }

    /// The whole ring, and the index in it of `position`. Indices wrap at its length, which is a
    /// power of two.
    #[inline(always)]
    pub(super) fn ring_from(&self, position: i64) -> (&[f32], usize) {
        (self.ring(), self.index(position))
    }

    /// The samples held within `range`, in two pieces where the ring wraps.
    #[inline(always)]
    pub(super) fn slices(&self, range: Range<i64>) -> [&[f32]; 2] {
        let from = range.start.max(self.start());
        let length = (range.end.min(self.end) - from).max(0) as usize;
        let (head, tail) = self.ring().split_at(self.index(from));
        let first = length.min(tail.len());
        [&tail[..first], &head[..length - first]]
    }

    /// Fills `out` with the samples from `position` on.
    pub(super) fn copy(&self, position: i64, out: &mut [f32]) {
        let missing = (self.start() - position).clamp(0, out.len() as i64) as usize;
        let pieces = self.slices(position..position + out.len() as i64);
        let (before, mut rest) = out.split_at_mut(missing);
        before.fill(0.0);
        for piece in pieces {
            let (filled, later) = rest.split_at_mut(piece.len());
            filled.copy_from_slice(piece);
            rest = later;
        }
        rest.fill(0.0);
    }

    /// The least and the greatest sample held within `range`.
    #[inline(always)]
    pub(super) fn extremes(&self, range: Range<i64>) -> Option<(f32, f32)> {
        let [head, tail] = self.slices(range);
        let (low, high) = extremes(extremes((f32::MAX, f32::MIN), head), tail);
        (low <= high).then_some((low, high))
    }

    #[inline(always)]
    fn ring(&self) -> &[f32] {
        &self.memory[self.first..][..self.length]
    }

    #[inline(always)]
    fn index(&self, position: i64) -> usize {
        position as usize & (self.length - 1)
    }
}

#[cfg(test)]
impl History {
    pub(super) fn of(samples: &[f32]) -> Self {
        let mut history = Self::new(samples.len() as i64);
        history.push(samples, Isa::PORTABLE);
        history
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wanted_samples_are_held_while_the_ring_shrinks_and_grows() {
        const MOST: i64 = 1 << 14;
        let (mut rng, mut history) = (fastrand::Rng::with_seed(1), History::new(MOST));
        let sample = |position: i64| 1.0 + position.rem_euclid(9973) as f32;
        let mut wanted_from = 12_345;
        history.restart(wanted_from);
        for _ in 0..300 {
            let end = history.end() + rng.i64(1..4000);
            history.push(&(history.end()..end).map(sample).collect::<Vec<_>>(), Isa::PORTABLE);
            if rng.u8(..6) == 0 {
                wanted_from = wanted_from.max(end - rng.i64(0..5000));
                history.keep_only(wanted_from..end + rng.i64(0..2000));
            }
            assert_eq!(history.start(), wanted_from.max(end - MOST));
            assert!((history.start()..end).all(|at| history.at(at) == sample(at)));
            assert_eq!([history.at(history.start() - 1), history.at(end)], [0.0; 2]);
        }
    }
}
