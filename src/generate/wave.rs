//! Draws the two-level wave, and rounds off its edges.

use super::cells::Cells;
use super::edge::EdgeShape;
use crate::Word;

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
    /// Of one slot, in samples.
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
        let mut level = 0.0;
        let mut filled = 0;
        out.fill(0.0);
        for slot in first.. {
            let opens = opening(slot);
            if opens.whole >= end {
                break;
            }
            let mut step_to = |share: f64, next: f32| {
                let time = opens.fraction + share * self.length;
                let after = time as i64 + 1;
                let index = opens.whole + after;
                let until = index.clamp(filled as i64, out.len() as i64) as usize;
                out[filled..until].iter_mut().for_each(|sample| *sample += level);
                if (-reach..end).contains(&index) {
                    self.shape.soften(out, index, (after as f64 - time) as f32, next - level);
                }
                (level, filled) = (next, until);
            };
            let Some(word) = words(slot) else {
                step_to(0.0, 0.0);
                continue;
            };
            // Polarity correction leaves an even number of edges, so every slot opens alike.
            let mut next = self.amplitude;
            let mut edge = |share: f64| {
                step_to(share, next);
                next = -next;
            };
            let stretches = self.cells.stretches(word);
            if self.reverse {
                edge(0.0);
            }
            for index in 0..3 {
                let stretch = stretches[if self.reverse { 2 - index } else { index }];
                for group in 0..stretch.groups() {
                    let group = if self.reverse { stretch.groups() - 1 - group } else { group };
                    let mut edges = stretch.edges(group);
                    while edges != 0 {
                        let bit = if self.reverse { edges.ilog2() } else { edges.trailing_zeros() };
                        edges ^= 1 << bit;
                        let share = stretch.from + f64::from(64 * group + bit) * stretch.half_cell;
                        if !self.reverse {
                            edge(share);
                        } else if share > 0.0 {
                            edge(1.0 - share);
                        }
                    }
                }
            }
        }
        out[filled..].iter_mut().for_each(|sample| *sample += level);
    }
}
