//! Stored samples to floating point, fast: on clean code this costs as much as reading it does.

use super::Encoding;

/// An integer sample, moved to the top of 32 bits, times this is within ±1.
const UNIT: f32 = 1.0 / 2_147_483_648.0;
/// The samples in a vector.
const LANES: usize = 8;

impl Encoding {
    /// Fills `out` from the samples that lie every `stride` bytes from the start of `bytes`.
    pub fn decode(self, bytes: &[u8], stride: usize, out: &mut [f32]) {
        unpack(self, bytes, stride, out);
    }
}

fn unpack(encoding: Encoding, bytes: &[u8], stride: usize, out: &mut [f32]) {
    // Processors with this extension are recent enough not to slow their clock for wide vectors.
    #[cfg(target_arch = "x86_64")]
    if encoding == Encoding::S16 && stride <= 4 && is_x86_feature_detected!("avx512vbmi2") {
        #[target_feature(enable = "avx512vbmi2")]
        fn widely(bytes: &[u8], stride: usize, out: &mut [f32]) {
            portably(Encoding::S16, bytes, stride, out);
        }
        // SAFETY: the processor has the extension, as was just checked.
        return unsafe { widely(bytes, stride, out) };
    }
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has AVX2, as was just checked.
        return unsafe { avx2::unpack(encoding, bytes, stride, out) };
    }
    portably(encoding, bytes, stride, out);
}

#[inline(always)]
fn portably(encoding: Encoding, bytes: &[u8], stride: usize, out: &mut [f32]) {
    let integer = |word: u32, bits: u32| (word << (32 - bits)).cast_signed() as f32 * UNIT;
    match encoding {
        Encoding::U8 => narrow::<1>(bytes, stride, out, |word| integer(word ^ 0x80, 8)),
        Encoding::S16 => narrow::<2>(bytes, stride, out, |word| integer(word, 16)),
        Encoding::S24 | Encoding::S24In32 => narrow::<3>(bytes, stride, out, |w| integer(w, 24)),
        Encoding::S32 => narrow::<4>(bytes, stride, out, |word| integer(word, 32)),
        Encoding::F32 => narrow::<4>(bytes, stride, out, f32::from_bits),
        Encoding::F64 => {
            for (out, sample) in out.iter_mut().zip(bytes.chunks(stride)) {
                *out = sample.first_chunk().map_or(0.0, |bytes| f64::from_le_bytes(*bytes) as f32);
            }
        }
    }
}

/// Samples of `WIDTH` bytes, up to four. `value` gets each in the low bytes of a word, and must
/// ignore the others.
#[inline(always)]
fn narrow<const WIDTH: usize>(
    bytes: &[u8],
    stride: usize,
    out: &mut [f32],
    value: impl Fn(u32) -> f32,
) {
    let word = |sample: &[u8]| {
        u32::from_le_bytes(std::array::from_fn(|n| if n < WIDTH { sample[n] } else { 0 }))
    };
    if stride == WIDTH && WIDTH != 3 {
        for (out, sample) in out.iter_mut().zip(bytes.as_chunks::<WIDTH>().0) {
            *out = value(word(sample));
        }
        return;
    }
    // With the stride of 16-bit stereo as a constant, the compiler loads whole vectors.
    let done = match stride {
        4 => whole_words(bytes, 4, out, &value),
        _ => whole_words(bytes, stride, out, &value),
    };
    for (out, sample) in out[done..].iter_mut().zip(bytes[done * stride..].chunks(stride)) {
        *out = value(word(sample));
    }
}

/// Converts vectors of samples while four bytes can be loaded for each, and says how many.
#[inline(always)]
fn whole_words(bytes: &[u8], stride: usize, out: &mut [f32], value: impl Fn(u32) -> f32) -> usize {
    let count = out.len().min(bytes.len().saturating_sub(4) / stride) / LANES;
    for (index, out) in out.as_chunks_mut::<LANES>().0[..count].iter_mut().enumerate() {
        let span = &bytes[index * LANES * stride..][..(LANES - 1) * stride + 4];
        let word =
            |lane: usize| span[lane * stride..][..4].try_into().map_or(0, u32::from_le_bytes);
        *out = std::array::from_fn::<_, LANES, _>(word).map(&value);
    }
    count * LANES
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use super::{Encoding, LANES, UNIT};

    #[target_feature(enable = "avx2")]
    pub fn unpack(encoding: Encoding, bytes: &[u8], stride: usize, out: &mut [f32]) {
        let done = if (encoding, stride) == (Encoding::S24, 3) { packed_24(bytes, out) } else { 0 };
        super::portably(encoding, &bytes[done * stride..], stride, &mut out[done..]);
    }

    /// Converts 24-bit mono, for which the compiler finds no shuffle, and says how many samples.
    #[target_feature(enable = "avx2")]
    fn packed_24(bytes: &[u8], out: &mut [f32]) -> usize {
        let spread = _mm_setr_epi8(-1, 0, 1, 2, -1, 3, 4, 5, -1, 6, 7, 8, -1, 9, 10, 11);
        let spread = _mm256_set_m128i(spread, spread);
        let spans = bytes.windows(28).step_by(3 * LANES);
        let mut done = 0;
        for (out, span) in out.as_chunks_mut::<LANES>().0.iter_mut().zip(spans) {
            // SAFETY: each half loads 16 of the span's 28 bytes, from 0 and from 12.
            let halves =
                unsafe { _mm256_loadu2_m128i(span[12..].as_ptr().cast(), span.as_ptr().cast()) };
            let integers = _mm256_cvtepi32_ps(_mm256_shuffle_epi8(halves, spread));
            // SAFETY: `out` is one vector long.
            unsafe {
                _mm256_storeu_ps(out.as_mut_ptr(), _mm256_mul_ps(integers, _mm256_set1_ps(UNIT)))
            };
            done += LANES;
        }
        done
    }
}

#[cfg(test)]
mod tests {
    use super::Encoding::*;
    use super::*;

    #[test]
    fn any_channel_of_any_length_unpacks_as_its_samples_do_alone() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let encoding = random.choice([U8, S16, S24, S24In32, S32, F32, F64]).unwrap();
            let (width, channels, length) =
                (encoding.bytes(), random.usize(1..10), random.usize(1..80));
            let bytes: Vec<u8> = (0..width * channels * length).map(|_| random.u8(..)).collect();
            let from = &bytes[width * random.usize(..channels)..];
            let (mut chosen, mut portable) = (vec![0.0; length], vec![0.0; length]);
            unpack(encoding, from, width * channels, &mut chosen);
            portably(encoding, from, width * channels, &mut portable);
            for (index, bytes) in from.chunks(width * channels).enumerate() {
                let mut alone = [0.0];
                portably(encoding, &bytes[..width], width, &mut alone);
                assert_eq!(
                    [chosen[index], portable[index]].map(f32::to_bits),
                    [alone[0].to_bits(); 2]
                );
            }
        }
    }
}
