//! Draws words as a two-level wave with band-limited edges.

use super::cells::Cells;
use super::edge::{EdgeShape, LANES};
use crate::Word;

/// Times within a slot are whole numbers of these parts of a sample.
const PARTS: f64 = (1_u64 << u32::BITS) as f64;

/// A time in samples from the start of the output. The fraction does not depend on where that is,
/// which is what makes the output the same for any block size.
#[derive(Clone, Copy)]
pub(super) struct Instant {
    pub(super) whole: i64,
    pub(super) fraction: f64,
}

/// Words as they are heard, one to a slot of time.
pub(super) struct Wave<'a> {
    pub(super) shape: &'a EdgeShape,
    pub(super) cells: Cells,
    pub(super) amplitude: f32,
    /// Of one slot, in samples: under 2³¹.
    pub(super) length: f64,
    pub(super) reverse: bool,
}

impl Wave<'_> {
    /// Fills `out`, starting from slot `first`, which must open before any edge that reaches it.
    pub(super) fn draw(
        &self,
        first: i64,
        opening: &dyn Fn(i64) -> Instant,
        words: &dyn Fn(i64) -> Option<Word>,
        out: &mut [f32],
    ) {
        let reach = self.shape.reach() as i64;
        let end = out.len() as i64 + reach;
        let mut pen = Pen { shape: self.shape, out, filled: 0, level: 0.0 };
        'slots: for slot in first.. {
            let opens = opening(slot);
            if opens.whole >= end {
                break;
            }
            let parts = |share: f64| ((opens.fraction + share * self.length) * PARTS) as i64;
            let Some(word) = words(slot) else {
                pen.step_to(0.0, opens.whole, parts(0.0) as u32);
                continue;
            };
            // Polarity correction leaves an even number of edges, so every slot opens alike.
            let mut next = if self.reverse { -self.amplitude } else { self.amplitude };
            for stretch in self.cells.stretches(word, self.reverse) {
                let from = parts(stretch.from);
                let half_cell = (stretch.half_cell * self.length * PARTS) as i64;
                for group in 0..stretch.groups() {
                    let mut edges = stretch.edges(group);
                    while edges != 0 {
                        let time =
                            from + i64::from(64 * group + edges.trailing_zeros()) * half_cell;
                        let sample = opens.whole + (time >> u32::BITS);
                        if sample >= end {
                            break 'slots;
                        } else if sample >= -reach {
                            pen.step_to(next, sample, time as u32);
                        }
                        (pen.level, next) = (next, -next);
                        edges &= edges - 1;
                    }
                }
            }
        }
        pen.out[pen.filled..].fill(pen.level);
    }
}

/// The output while it is drawn: the samples before `filled` hold every edge so far, and all
/// later ones stand for `level`.
struct Pen<'a> {
    shape: &'a EdgeShape,
    out: &'a mut [f32],
    filled: usize,
    level: f32,
}

impl Pen<'_> {
    /// Draws an edge to `level`, `fraction` parts past `sample`. Edges must come in order.
    #[inline(always)]
    fn step_to(&mut self, level: f32, sample: i64, fraction: u32) {
        let reach = self.shape.reach() as i64;
        self.hold_until(sample + 1 + reach);
        let mut at = sample + 1 - reach;
        for taps in self.shape.step(fraction, level - self.level) {
            let rest = usize::try_from(at).ok().and_then(|at| self.out.get_mut(at..));
            match rest.and_then(<[f32]>::first_chunk_mut::<LANES>) {
                Some(whole) => *whole = core::array::from_fn(|lane| whole[lane] + taps[lane]),
                None => add_part(self.out, at, taps),
            }
            at += LANES as i64;
        }
        self.level = level;
    }

    #[inline(always)]
    fn hold_until(&mut self, end: i64) {
        /// Covers a whole cell at the usual rates, in stores of a fixed size.
        const STRIDE: usize = 2 * LANES;
        let end = end.max(self.filled as i64).min(self.out.len() as i64) as usize;
        match self.out[self.filled..].first_chunk_mut::<STRIDE>() {
            Some(stride) if end <= self.filled + STRIDE => *stride = [self.level; STRIDE],
            _ => self.out[self.filled..end].fill(self.level),
        }
        self.filled = end;
    }
}

/// Adds those of `taps`, placed from `at` on, that fall within `out`.
#[cold]
fn add_part(out: &mut [f32], at: i64, taps: [f32; LANES]) {
    for (at, tap) in (at..).zip(taps) {
        if let Some(sample) = usize::try_from(at).ok().and_then(|at| out.get_mut(at)) {
            *sample += tap;
        }
    }
}
