//! The noise in a frame: what is left once all that its bits explain is taken away.
//!
//! The audio in the middle of each half cell is fitted by the ideal levels around it, so that a
//! filter, however it bends the code, does not count as noise.

use alloc::vec::Vec;

use super::edges::Edges;
use super::trace::Trace;

/// In half cells: how long a filter may ring after an edge, and before it.
const BEHIND: usize = 10;
const AHEAD: usize = 3;
/// A gentle high-pass remembers for longer, and takes away a running sum of the wave. These are
/// the shares of such a sum that last a half cell; between them they fit any corner.
const MEMORIES: [f64; 3] = [1.0, 0.93, 0.8];

/// The noise's power.
pub(super) fn power(edges: &Edges, trace: &Trace) -> f64 {
    let levels = &edges.levels;
    let fitted = BEHIND..levels.len() - AHEAD;
    let mut rest: Vec<f64> = fitted.clone().map(|half| trace.at(edges.middle(half))).collect();

    let shifted = (0..=BEHIND + AHEAD).map(|shift| levels[shift..][..fitted.len()].to_vec());
    let sums = MEMORIES.map(|kept| {
        let running = levels.iter().scan(0.0, |sum, level| {
            *sum = kept * *sum + level;
            Some(*sum)
        });
        running.skip(BEHIND).take(fitted.len()).collect()
    });
    let offset = alloc::vec![1.0; fitted.len()];

    // Gram-Schmidt, which drops the shapes that others already span.
    let mut basis: Vec<Vec<f64>> = Vec::new();
    for mut shape in shifted.chain(sums).chain([offset]) {
        basis.iter().for_each(|unit| remove(unit, &mut shape));
        let length = dot(&shape, &shape).sqrt();
        if length > 1e-6 {
            shape.iter_mut().for_each(|value| *value /= length);
            remove(&shape, &mut rest);
            basis.push(shape);
        }
    }
    dot(&rest, &rest) / (fitted.len() - basis.len()) as f64
}

fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(a, b)| a * b).sum()
}

fn remove(unit: &[f64], from: &mut [f64]) {
    let amount = dot(unit, from);
    from.iter_mut().zip(unit).for_each(|(value, unit)| *value -= amount * unit);
}
