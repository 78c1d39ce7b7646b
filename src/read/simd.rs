//! The vector kernels, and the choice of instruction set at run time.
//!
//! The kernels are portable: SSE2 on x86-64, NEON on ARM, SIMD128 in WebAssembly. No kernel fuses or
//! reorders arithmetic, so every instruction set gives the same bits.

use wide::f32x8;

/// An instruction set that this processor is known to have.
#[derive(Clone, Copy, Debug)]
pub(super) struct Isa {
    #[cfg(all(feature = "std", target_arch = "x86_64"))]
    avx2: bool,
    /// On a processor recent enough not to slow its clock for it.
    #[cfg(all(feature = "std", target_arch = "x86_64"))]
    avx512: bool,
}

impl Isa {
    /// What the compiler may assume of the target: SSE2 on x86-64, NEON on 64-bit ARM.
    #[cfg(test)]
    pub(super) const PORTABLE: Self = Self {
        #[cfg(all(feature = "std", target_arch = "x86_64"))]
        avx2: false,
        #[cfg(all(feature = "std", target_arch = "x86_64"))]
        avx512: false,
    };

    pub(super) fn detect() -> Self {
        Self {
            #[cfg(all(feature = "std", target_arch = "x86_64"))]
            avx2: std::is_x86_feature_detected!("avx2"),
            #[cfg(all(feature = "std", target_arch = "x86_64"))]
            avx512: std::is_x86_feature_detected!("avx512vbmi2"),
        }
    }

    /// Runs `work`, with whatever is inlined into it compiled for this instruction set.
    #[inline(always)]
    pub(super) fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[cfg(all(feature = "std", target_arch = "x86_64"))]
        if self.avx2 {
            #[target_feature(enable = "avx2")]
            fn run<T>(work: impl FnOnce() -> T) -> T {
                work()
            }
            // SAFETY: `avx2` is set only by `detect`, which found the feature.
            return unsafe { run(work) };
        }
        work()
    }

    /// As [`Isa::run`], in the widest vectors there are: for a plain loop over every sample.
    #[inline(always)]
    pub(super) fn run_widest(self, work: impl FnOnce()) {
        #[cfg(all(feature = "std", target_arch = "x86_64"))]
        if self.avx512 {
            #[target_feature(enable = "avx512vbmi2")]
            fn run(work: impl FnOnce()) {
                work()
            }
            // SAFETY: `avx512` is set only by `detect`, which found the feature.
            return unsafe { run(work) };
        }
        self.run(work)
    }
}

/// How many of `samples`, each times `sign`, stay within `floor..=ceiling`, and the greatest of those.
#[inline(always)]
pub(super) fn stay(samples: &[f32], sign: f32, floor: f32, ceiling: f32) -> (usize, f32) {
    const LANES: f32x8 = f32x8::from_array([0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
    let (low, high) = (f32x8::splat(floor), f32x8::splat(ceiling));
    let (groups, rest) = samples.as_chunks::<8>();
    let mut peaks = low;
    for (index, group) in groups.iter().enumerate() {
        let values = f32x8::from_array(*group) * sign;
        let outside = (values.simd_lt(low) | values.simd_gt(high)).to_bitmask();
        if outside != 0 {
            let first = outside.trailing_zeros();
            let kept = LANES.simd_lt(f32x8::splat(first as f32)).select(values, low);
            return (8 * index + first as usize, greatest(peaks.fast_max(kept)));
        }
        peaks = peaks.fast_max(values);
    }
    let rest = rest.iter().map(|sample| sign * sample);
    rest.take_while(|value| (floor..=ceiling).contains(value))
        .fold((8 * groups.len(), greatest(peaks)), |(length, peak), value| {
            (length + 1, greater(peak, value))
        })
}

/// Which values lie further from `mid` than `distance`, as bits with the first lowest.
#[inline(always)]
pub(super) fn beyond(values: &[f32; 80], mid: f32, distance: f32) -> u128 {
    bits_of(values, |group| (group - mid).abs().simd_gt(f32x8::splat(distance)))
}

/// Which values lie above `mid`.
#[inline(always)]
pub(super) fn above(values: &[f32; 80], mid: f32) -> u128 {
    bits_of(values, |group| group.simd_gt(f32x8::splat(mid)))
}

/// The least and the greatest distance of a value from `mid`.
#[inline(always)]
pub(super) fn distances(values: &[f32; 80], mid: f32) -> (f32, f32) {
    let (mut least, mut most) = (f32x8::splat(f32::MAX), f32x8::ZERO);
    for group in values.as_chunks::<8>().0 {
        let distance = (f32x8::from_array(*group) - mid).abs();
        (least, most) = (least.fast_min(distance), most.fast_max(distance));
    }
    (-greatest(-least), greatest(most))
}

#[inline(always)]
fn bits_of(values: &[f32; 80], holds: impl Fn(f32x8) -> f32x8) -> u128 {
    let mut halves = [0_u64; 2];
    for (index, group) in values.as_chunks::<8>().0.iter().enumerate() {
        halves[index / 8] |=
            u64::from(holds(f32x8::from_array(*group)).to_bitmask()) << (8 * (index % 8));
    }
    u128::from(halves[1]) << 64 | u128::from(halves[0])
}

/// The lanes are added in one order on every processor.
#[inline(always)]
pub(super) fn sum_of_lanes(values: f32x8) -> f32 {
    let lanes = values.to_array();
    let four: [f32; 4] = core::array::from_fn(|lane| lanes[lane] + lanes[lane + 4]);
    (four[0] + four[2]) + (four[1] + four[3])
}

#[inline(always)]
fn greatest(values: f32x8) -> f32 {
    let lanes = values.to_array();
    let four: [f32; 4] = core::array::from_fn(|lane| greater(lanes[lane], lanes[lane + 4]));
    greater(greater(four[0], four[2]), greater(four[1], four[3]))
}

/// Unlike `max`, this needs no care for NaN, and is a single instruction.
#[inline(always)]
fn greater(a: f32, b: f32) -> f32 {
    if b > a { b } else { a }
}

#[cfg(test)]
mod tests {
    use core::array::from_fn;

    use super::*;

    /// Each kernel's result, in each instruction set that this processor has.
    fn in_each<T>(kernel: impl Fn() -> T) -> [T; 2] {
        [Isa::PORTABLE, Isa::detect()].map(|isa| isa.run(&kernel))
    }

    #[test]
    fn the_kernels_give_what_scalar_arithmetic_gives() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            // On a grid, so that some lie exactly on a limit.
            let values: [f32; 80] = from_fn(|_| f32::from(rng.i8(-64..=64)) / 64.0);
            let (low, high) =
                (-f32::from(rng.u8(56..=64)) / 64.0, f32::from(rng.u8(56..=64)) / 64.0);

            let (samples, sign) =
                (&values[..rng.usize(..=80)], if rng.bool() { 1.0 } else { -1.0 });
            let kept = samples.iter().map(|x| sign * x).take_while(|x| (low..=high).contains(x));
            let expected = (kept.clone().count(), kept.fold(low, f32::max));
            assert_eq!(in_each(|| stay(samples, sign, low, high)), [expected; 2]);

            let bits = |is_set: &dyn Fn(f32) -> bool| {
                values.iter().rfold(0, |bits, &value| bits << 1 | u128::from(is_set(value)))
            };
            let mid = f32::from(rng.i8(-32..=32)) / 64.0;
            assert_eq!(in_each(|| above(&values, mid)), [bits(&|value| value > mid); 2]);
            let expected = bits(&|value| (value - mid).abs() > high);
            assert_eq!(in_each(|| beyond(&values, mid, high)), [expected; 2]);
            let apart = values.iter().map(|value| (value - mid).abs());
            let expected = (apart.clone().fold(f32::MAX, f32::min), apart.fold(0.0, f32::max));
            assert_eq!(in_each(|| distances(&values, mid)), [expected; 2]);

            // A fused or reordered sum would round differently.
            let [a, b, c]: [[f32; 8]; 3] = from_fn(|_| from_fn(|_| rng.f32() - 0.3));
            let pair = |lane: usize| {
                (a[lane] * b[lane] + c[lane]) + (a[lane + 4] * b[lane + 4] + c[lane + 4])
            };
            let expected = (pair(0) + pair(2)) + (pair(1) + pair(3));
            let [a, b, c] = [a, b, c].map(f32x8::from_array);
            assert_eq!(in_each(|| sum_of_lanes(a * b + c)), [expected; 2]);
        }
    }
}
