//! Sums that are kept in lanes, so that the compiler may vectorise them.

use wide::f32x8;

const LANES: usize = 16;

/// The sum of `term` over two slices of one length.
#[inline(always)]
fn sum_pairs(a: &[f32], b: &[f32], term: impl Fn(f32, f32) -> f32) -> f32 {
    let ((a_groups, a_rest), (b_groups, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (a, b) in a_groups.iter().zip(b_groups) {
        for lane in 0..LANES {
            sums[lane] += term(a[lane], b[lane]);
        }
    }
    let quarters: [f32; 4] = core::array::from_fn(|lane| {
        (sums[lane] + sums[lane + 8]) + (sums[lane + 4] + sums[lane + 12])
    });
    let rest = a_rest.iter().zip(b_rest).map(|(&a, &b)| term(a, b));
    rest.fold((quarters[0] + quarters[2]) + (quarters[1] + quarters[3]), |sum, term| sum + term)
}

#[inline(always)]
pub(super) fn sum_of(values: &[f32], term: impl Fn(f32) -> f32) -> f32 {
    sum_pairs(values, values, |value, _| term(value))
}

#[inline(always)]
pub(super) fn sum(values: &[f32]) -> f32 {
    sum_of(values, |value| value)
}

#[inline(always)]
pub(super) fn dot(a: &[f32], b: &[f32]) -> f32 {
    sum_pairs(a, b, |a, b| a * b)
}

/// The least and the greatest of `values`, and of the pair `so_far`.
#[inline(always)]
pub(super) fn extremes(so_far: (f32, f32), values: &[f32]) -> (f32, f32) {
    // Unlike `min` and `max`, these need no care for NaN, and are single instructions.
    let widen = |(low, high): (f32, f32), value: f32| {
        (if value < low { value } else { low }, if value > high { value } else { high })
    };
    let (groups, rest) = values.as_chunks::<8>();
    let (mut lows, mut highs) = (f32x8::splat(so_far.0), f32x8::splat(so_far.1));
    for group in groups.iter().copied().map(f32x8::from_array) {
        (lows, highs) = (lows.fast_min(group), highs.fast_max(group));
    }
    let so_far = if groups.is_empty() { so_far } else { (lows.reduce_min(), highs.reduce_max()) };
    rest.iter().copied().fold(so_far, widen)
}

/// The least sum of neighbouring values.
#[cfg(feature = "std")]
#[inline(always)]
pub(super) fn least_stretch(values: impl Iterator<Item = f32>) -> f32 {
    let lesser = |a: f32, b: f32| if b < a { b } else { a };
    let step = |(least, ending_here): (f32, f32), value: f32| {
        let ending_here = value + lesser(ending_here, 0.0);
        (lesser(least, ending_here), ending_here)
    };
    values.fold((f32::MAX, 0.0), step).0
}

#[cfg(test)]
mod tests {
    use core::array::from_fn;
    use core::hint::black_box;

    use super::*;

    #[test]
    fn sums_and_extremes_give_what_scalar_arithmetic_gives() {
        let mut rng = fastrand::Rng::with_seed(1);
        for length in (0..=100).cycle().take(2000) {
            let [a, b]: [[f32; 100]; 2] = from_fn(|_| from_fn(|_| rng.f32() - 0.5));
            let (a, b) = (&a[..length], &b[..length]);

            let so_far = (-0.5 * rng.f32(), 0.5 * rng.f32());
            let expected = a.iter().fold(so_far, |(low, high), &x| (low.min(x), high.max(x)));
            assert_eq!(extremes(so_far, a), expected);

            // `black_box` keeps the compiler from making vectors of these sums too.
            let add = |sum: f32, index: usize| black_box(sum + black_box(a[index] * b[index]));
            let whole = length - length % LANES;
            let lane = |first: usize| (first..whole).step_by(LANES).fold(0.0, add);
            let quarter = |at| (lane(at) + lane(at + 8)) + (lane(at + 4) + lane(at + 12));
            let lanes = (quarter(0) + quarter(2)) + (quarter(1) + quarter(3));
            assert_eq!(dot(a, b), (whole..length).fold(lanes, add));
        }
    }
}
