//! The fast path for steady LTC: one look at each half cell of the frame that is due.
//!
//! Code with flat tops is read from one sample in each half cell. Code that droops, or has decayed
//! to spikes, is read with a filter matched to the edges of the last word's own sync word.

use wide::f32x8;

use super::levels::{Levels, NOISY, TONE_BITS};
use super::words::{Form, Found};
use crate::Code;
use crate::read::candidate::{Candidate, Grade};
use crate::read::history::History;
use crate::read::line::LineFit;
use crate::read::simd::{above, beyond, distances, sum_of_lanes};

/// The closing edge may lie this far, in bits, from where the last frame puts it.
const REACH: f64 = 0.2;
/// Every half cell must keep the last frame's height, and every edge its strength, to this share.
const HEIGHT_SHARE: f32 = 0.5;
/// Where there is no edge, the matched filter must give less than this share of one.
const NO_EDGE_SHARE: f32 = 0.35;
/// The least ratio of powers (16 dB) at which those limits hold through most frames...
const FOLLOWED: f32 = 40.0;
/// ...and (26 dB) at which one sample can stand for its half cell, so that the word is clean.
const QUIET: f32 = 400.0;
/// In samples. Shorter bits have no flat top to look at.
const SHORTEST_BIT: f64 = 6.0;
/// The matched filter has this many taps, half on each side of an edge, and they lie a sample apart
/// for each this many samples in a bit. They then span two thirds of a half cell.
const TAPS: usize = 8;
const BIT_PER_SPACING: f64 = 24.0;
/// A noisy word is placed by a line through one cell boundary in this many.
const PLACED_BITS: usize = 16;

/// The levels are measured again once in this many samples. A frame whose level has moved far
/// ends the fast path by itself.
const MEASURE_EVERY: f64 = 8192.0;

/// Whether `found`, coming after `previous`, is clean and steady enough to follow.
pub(super) fn can_follow(previous: &Candidate, Found { candidate, levels, .. }: &Found) -> bool {
    let slack = 0.5 * REACH * candidate.bit_length();
    candidate.code == Code::Ltc
        && (candidate.start - previous.end).abs() < slack
        && (candidate.length() - previous.length()).abs() < slack
        && candidate.bit_length() >= SHORTEST_BIT
        && levels.power > FOLLOWED * levels.noise
        // One look cannot vouch for new user bits, which no neighbour checks, once there is damage.
        && (candidate.is_pristine() || candidate.word.user_bits() == previous.word.user_bits())
}

/// The position by which the frame after `last` will have been heard.
pub(super) fn due(last: &Candidate) -> i64 {
    (last.end + last.length() + 2.0 * REACH * last.bit_length()) as i64 + 6
}

/// The frame after `last`, if it is just as clean and on time.
#[inline(always)]
pub(super) fn next(last: &Found, history: &History) -> Option<Found> {
    let Found { candidate: previous, levels, .. } = last;
    let (mut start, reach) = (previous.end, REACH * previous.bit_length());
    let mut end = levels.place(history, start + previous.length(), reach)?;
    if (previous.start as i64) < history.start() {
        return None;
    }
    if levels.power < NOISY * levels.noise {
        [start, end] = fit_line(history, levels, start, end)?;
    }
    let bit = (end - start) / 80.0;

    let from_tops =
        if levels.has_flat_tops() { bits_from_tops(history, levels, start, bit) } else { None };
    let is_clean = from_tops.is_some() && levels.power > QUIET * levels.noise;
    let grade = if is_clean { Grade::Clean } else { Grade::Regular };
    let form = Form::ltc(previous.reverse);
    // A closure would not be compiled for the chosen instruction set.
    let word = form.word(match from_tops {
        Some(bits) => bits,
        None => bits_from_edges(history, last.tone, start, bit)?,
    })?;

    let tone = [0, TONE_BITS].map(|index| start + (form.tone() + index) as f64 * bit);
    let is_due = (end / MEASURE_EVERY) as i64 != (start / MEASURE_EVERY) as i64;
    let levels = if is_due { Levels::of_steady_tone(history, tone) } else { *levels };
    let (power, level, noise) = (levels.power, levels.level(), levels.noise);
    let candidate = Candidate { word, start, end, grade, power, level, noise, ..*previous };
    Some(Found { candidate, levels, earned: grade, tone })
        .filter(|found| can_follow(previous, found))
}

/// The start and end of the line through the edges of a word that lies about there.
fn fit_line(history: &History, levels: &Levels, start: f64, end: f64) -> Option<[f64; 2]> {
    let (mut places, bit) = ([0.0; 80 / PLACED_BITS + 1], (end - start) / 80.0);
    for (index, place) in places.iter_mut().enumerate() {
        *place = levels.place(history, start + (index * PLACED_BITS) as f64 * bit, REACH * bit)?;
    }
    let line = LineFit::fit(places.len(), |index| places[index]);
    Some([line.at(0), line.at(places.len() - 1)])
}

/// The 80 bits from `start` on, if every half cell lies near a level and every boundary has an edge.
#[inline(always)]
fn bits_from_tops(history: &History, levels: &Levels, start: f64, bit: f64) -> Option<u128> {
    // Code that droops fails in the second halves, so they come first.
    let second_halves = highs(history, levels, start + 0.75 * bit, bit)?;
    let first_halves = highs(history, levels, start + 0.25 * bit, bit)?;
    let is_high =
        |bits: f64| u128::from(history.at((start + bits * bit + 0.5) as i64) > levels.mid);
    let before_edges = second_halves << 1 | is_high(-REACH);
    let after_edges = first_halves | is_high(80.0 + REACH) << 80;
    ((before_edges ^ after_edges).trailing_ones() > 80).then_some(first_halves ^ second_halves)
}

/// Which of 80 samples, from `first` on and `step` apart, are high. All must lie near a level.
#[inline(always)]
fn highs(history: &History, levels: &Levels, first: f64, step: f64) -> Option<u128> {
    let values =
        at_each_bit(history, first + 0.5, step, |ring, index| ring[index & (ring.len() - 1)]);
    are_near_height(&values, levels.mid, levels.height).then(|| above(&values, levels.mid))
}

/// The bits from edges shaped like those of the `tone`, if each is plainly there or plainly not,
/// and they rise and fall in turn.
#[inline(always)]
fn bits_from_edges(history: &History, tone: [f64; 2], start: f64, bit: f64) -> Option<u128> {
    let spacing = ((bit / BIT_PER_SPACING) as usize).max(1);
    let lead = ((TAPS - 1) * spacing) as f64 / 2.0 - 0.5;
    let around = |edge: f64| {
        let (ring, index) = history.ring_from((edge - lead) as i64);
        under_taps(ring, index, spacing)
    };
    // The tone's edges rise and fall in turn.
    let half_cell = (tone[1] - tone[0]) / (2 * TONE_BITS) as f64;
    let shape = (0..2 * TONE_BITS)
        .fold(f32x8::ZERO, |sum, edge| around(tone[0] + edge as f64 * half_cell) - sum);
    // A spike may be one sample wide, and a sample from its place: some generators let their bits
    // drift, and catch up at each frame line.
    let taps = smoothed(smoothed(smoothed(shape)));
    // With no mean, the filter takes no notice of a level that is drooping.
    let taps = taps - sum_of_lanes(taps) / TAPS as f32;
    let strength = sum_of_lanes(taps * shape) / (2 * TONE_BITS) as f32;
    let strengths = |first: f64| {
        at_each_bit(
            history,
            first - lead,
            bit,
            #[inline(always)]
            |ring, index| sum_of_lanes(taps * under_taps(ring, index, spacing)),
        )
    };

    let (openings, middles) = (strengths(start), strengths(start + 0.5 * bit));
    let closing = sum_of_lanes(taps * around(start + 80.0 * bit)) / strength;
    let ones = beyond(&middles, 0.0, (1.0 - HEIGHT_SHARE) * strength);
    let is_plain = are_near_height(&openings, 0.0, strength)
        && (closing.abs() - 1.0).abs() < HEIGHT_SHARE
        && distances(&middles, 0.0).1 <= (1.0 + HEIGHT_SHARE) * strength
        && beyond(&middles, 0.0, NO_EDGE_SHARE * strength) == ones;
    let rises = above(&openings, 0.0) | u128::from(closing > 0.0) << 80;
    // The edge that opens a cell goes the same way as the one before only if a one lies between.
    let in_turn = (rises ^ above(&middles, 0.0)) & ones == ones
        && (rises ^ rises >> 1 ^ ones).trailing_ones() >= 80;
    (is_plain && in_turn).then_some(ones)
}

/// Each tap as a half of itself and a quarter of each neighbour.
#[inline(always)]
fn smoothed(taps: f32x8) -> f32x8 {
    let taps = taps.to_array();
    let beside = |tap: usize| taps[tap.saturating_sub(1)] + taps[(tap + 1).min(TAPS - 1)];
    f32x8::from_array(core::array::from_fn(|tap| 0.5 * taps[tap] + 0.25 * beside(tap)))
}

/// The samples for the taps, from `index` in the ring on.
#[inline(always)]
fn under_taps(ring: &[f32], index: usize, spacing: usize) -> f32x8 {
    match ring[index & (ring.len() - 1)..].first_chunk() {
        Some(samples) if spacing == 1 => f32x8::from_array(*samples),
        _ => spaced(ring, index, spacing),
    }
}

fn spaced(ring: &[f32], index: usize, spacing: usize) -> f32x8 {
    f32x8::from_array(core::array::from_fn(|tap| ring[(index + tap * spacing) & (ring.len() - 1)]))
}

/// `look` at the ring and an index in it, for 80 positions from `first` on and `step` apart.
#[inline(always)]
fn at_each_bit(
    history: &History,
    first: f64,
    step: f64,
    look: impl Fn(&[f32], usize) -> f32,
) -> [f32; 80] {
    const ONE: f64 = (1_u64 << 32) as f64;
    let (ring, index) = history.ring_from(first as i64);
    let fraction = first - (first as i64) as f64;
    let (mut place, step) = ((fraction * ONE) as u64, (step * ONE) as u64);
    let mut values = [0.0; 80];
    for value in &mut values {
        *value = look(ring, index + (place >> 32) as usize);
        place += step;
    }
    values
}

/// Whether each value lies about `height` above or below `mid`, as none does in a click or a dropout.
#[inline(always)]
fn are_near_height(values: &[f32; 80], mid: f32, height: f32) -> bool {
    let (least, most) = distances(values, mid);
    least > (1.0 - HEIGHT_SHARE) * height && most <= (1.0 + HEIGHT_SHARE) * height
}
