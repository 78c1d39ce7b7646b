//! The vector kernels, their portable twins, and the choice between them at run time.
//!
//! No kernel fuses or reorders arithmetic, so every instruction set gives the same bits.

/// An instruction set that this processor is known to have.
#[derive(Clone, Copy, Debug)]
pub(super) struct Isa {
    #[cfg(all(feature = "std", target_arch = "x86_64"))]
    avx2: bool,
    /// On a processor recent enough not to slow its clock for it.
    #[cfg(all(feature = "std", target_arch = "x86_64"))]
    avx512: bool,
}

/// A stretch of samples that stayed between two limits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Stay {
    pub(super) length: usize,
    /// The greatest of them, after the sign was applied.
    pub(super) peak: f32,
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
            // SAFETY: `avx2` is set only by `detect`, which found the feature.
            return unsafe { avx2::run(work) };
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

    /// How long `sign * sample` stays within `floor..=ceiling`.
    #[inline(always)]
    pub(super) fn stay(self, samples: &[f32], sign: f32, floor: f32, ceiling: f32) -> Stay {
        #[cfg(all(feature = "std", target_arch = "x86_64"))]
        if self.avx2 {
            // SAFETY: `avx2` is set only by `detect`, which found the feature.
            return unsafe { avx2::stay(samples, sign, floor, ceiling) };
        }
        stay_portable(samples, sign, floor, ceiling)
    }

    /// Which values lie above `high` and which below `low`, as bits with the first lowest.
    #[inline(always)]
    pub(super) fn outside(self, values: &[f32; 80], low: f32, high: f32) -> (u128, u128) {
        #[cfg(all(feature = "std", target_arch = "x86_64"))]
        if self.avx2 {
            // SAFETY: `avx2` is set only by `detect`, which found the feature.
            return unsafe { avx2::outside(values, low, high) };
        }
        values.iter().rev().fold((0, 0), |(above, below), &value| {
            (above << 1 | u128::from(value > high), below << 1 | u128::from(value < low))
        })
    }
}

#[inline(always)]
fn stay_portable(samples: &[f32], sign: f32, floor: f32, ceiling: f32) -> Stay {
    let inside = |value: f32| (value >= floor) & (value <= ceiling);
    let greater = |a: f32, b: f32| if b > a { b } else { a };
    let mut peaks = [floor; 4];
    let mut length = 0;
    for group in samples.as_chunks::<4>().0 {
        let values = group.map(|sample| sign * sample);
        if !values.iter().fold(true, |all, &value| all & inside(value)) {
            break;
        }
        peaks = core::array::from_fn(|lane| greater(peaks[lane], values[lane]));
        length += 4;
    }
    let rest = samples[length..].iter().map(|sample| sign * sample);
    let so_far = Stay { length, peak: peaks.into_iter().fold(floor, greater) };
    rest.take_while(|&value| inside(value)).fold(so_far, |stay, value| Stay {
        length: stay.length + 1,
        peak: greater(stay.peak, value),
    })
}

#[cfg(all(feature = "std", target_arch = "x86_64"))]
mod avx2 {
    use core::arch::x86_64::*;

    use super::{Stay, stay_portable};

    #[target_feature(enable = "avx2")]
    pub(super) fn run<T>(work: impl FnOnce() -> T) -> T {
        work()
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn load(group: &[f32; 8]) -> __m256 {
        // SAFETY: the reference covers the eight values read, and the load needs no alignment.
        unsafe { _mm256_loadu_ps(group.as_ptr()) }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn greatest(values: __m256) -> f32 {
        let four = _mm_max_ps(_mm256_castps256_ps128(values), _mm256_extractf128_ps::<1>(values));
        let two = _mm_max_ps(four, _mm_movehl_ps(four, four));
        _mm_cvtss_f32(_mm_max_ss(two, _mm_movehdup_ps(two)))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn stay(samples: &[f32], sign: f32, floor: f32, ceiling: f32) -> Stay {
        let (low, high) = (_mm256_set1_ps(floor), _mm256_set1_ps(ceiling));
        let (groups, rest) = samples.as_chunks::<8>();
        let mut peaks = low;
        for (index, group) in groups.iter().enumerate() {
            let values = _mm256_mul_ps(load(group), _mm256_set1_ps(sign));
            let below = _mm256_cmp_ps::<_CMP_LT_OQ>(values, low);
            let above = _mm256_cmp_ps::<_CMP_GT_OQ>(values, high);
            let outside = _mm256_movemask_ps(_mm256_or_ps(below, above));
            if outside != 0 {
                let first = outside.trailing_zeros();
                let lanes = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
                let before = _mm256_cmpgt_epi32(_mm256_set1_epi32(first as i32), lanes);
                let kept = _mm256_blendv_ps(low, values, _mm256_castsi256_ps(before));
                let peak = greatest(_mm256_max_ps(peaks, kept));
                return Stay { length: 8 * index + first as usize, peak };
            }
            peaks = _mm256_max_ps(peaks, values);
        }
        let tail = stay_portable(rest, sign, floor, ceiling);
        Stay { length: 8 * groups.len() + tail.length, peak: greatest(peaks).max(tail.peak) }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn outside(values: &[f32; 80], low: f32, high: f32) -> (u128, u128) {
        let (mut above, mut below) = ([0; 16], [0; 16]);
        for (index, group) in values.as_chunks::<8>().0.iter().enumerate() {
            let over = _mm256_cmp_ps::<_CMP_GT_OQ>(load(group), _mm256_set1_ps(high));
            let under = _mm256_cmp_ps::<_CMP_LT_OQ>(load(group), _mm256_set1_ps(low));
            above[index] = _mm256_movemask_ps(over) as u8;
            below[index] = _mm256_movemask_ps(under) as u8;
        }
        (u128::from_le_bytes(above), u128::from_le_bytes(below))
    }
}
