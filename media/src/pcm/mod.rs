//! Samples as bytes, and as floating point.

mod unpack;

use std::fmt;

use biphase::SAMPLE_RATES;

use crate::error::{Result, ensure};

/// Twice what the largest recorders and MADI carry.
pub const MOST_CHANNELS: usize = 256;

/// How one sample is stored. All are little-endian.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// An unsigned byte.
    U8,
    /// A 16-bit integer.
    S16,
    /// A 24-bit integer in three bytes.
    S24,
    /// The low three bytes of four, as ALSA's `S24_LE`.
    S24In32,
    /// A 32-bit integer.
    S32,
    /// 32-bit floating point.
    F32,
    /// 64-bit floating point.
    F64,
}

/// The shape of interleaved audio.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    /// In hertz.
    pub sample_rate: u32,
    /// How many channels are interleaved.
    pub channels: usize,
    /// How each sample is stored.
    pub encoding: Encoding,
}

impl Format {
    /// The bytes that hold one sample of every channel.
    pub fn stride(self) -> usize {
        self.channels * self.encoding.bytes()
    }

    /// The nearest number of samples to a length of time.
    pub(crate) fn samples_in(self, seconds: f64) -> u64 {
        (seconds * f64::from(self.sample_rate)).round() as u64
    }

    /// Silences one channel, from 0, of interleaved samples.
    pub(crate) fn silence(self, bytes: &mut [u8], channel: usize) {
        let width = self.encoding.bytes();
        for samples in bytes.chunks_exact_mut(self.stride()) {
            samples[channel * width..][..width].fill(self.encoding.silence());
        }
    }

    /// Refuses a format past the limits.
    pub fn checked(self) -> Result<Self> {
        let Self { sample_rate, channels, .. } = self;
        let (least, most) = SAMPLE_RATES.into_inner();
        ensure!(
            (1..=MOST_CHANNELS).contains(&channels),
            OverLimit,
            "it has {channels} channels, and the limits are 1 and {MOST_CHANNELS}"
        );
        ensure!(
            SAMPLE_RATES.contains(&sample_rate),
            OverLimit,
            "its sample rate is {sample_rate} Hz, and the limits are {least} and {most}"
        );
        Ok(self)
    }
}

impl Encoding {
    /// The size of one sample.
    pub const fn bytes(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::S16 => 2,
            Self::S24 => 3,
            Self::S24In32 | Self::S32 | Self::F32 => 4,
            Self::F64 => 8,
        }
    }

    /// Whether samples may pass full scale.
    pub const fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    /// The byte that silence is made of.
    pub const fn silence(self) -> u8 {
        if matches!(self, Self::U8) { 0x80 } else { 0 }
    }

    /// Stores `samples` every `stride` bytes from the start of `bytes`. Integers are rounded, and
    /// clipped at full scale.
    pub fn encode(self, samples: &[f32], bytes: &mut [u8], stride: usize) {
        match self {
            Self::U8 => scatter(samples, bytes, stride, |x| [quantize::<8>(x)[0] ^ 0x80]),
            Self::S16 => scatter(samples, bytes, stride, |x| low::<2>(quantize::<16>(x))),
            Self::S24 => scatter(samples, bytes, stride, |x| low::<3>(quantize::<24>(x))),
            Self::S24In32 => scatter(samples, bytes, stride, quantize::<24>),
            Self::S32 => scatter(samples, bytes, stride, quantize::<32>),
            Self::F32 => scatter(samples, bytes, stride, f32::to_le_bytes),
            Self::F64 => scatter(samples, bytes, stride, |x| f64::from(x).to_le_bytes()),
        }
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bits = if *self == Self::S24In32 { 24 } else { 8 * self.bytes() };
        write!(f, "{bits}-bit{}", if self.is_float() { " float" } else { "" })
    }
}

fn scatter<const N: usize>(
    samples: &[f32],
    bytes: &mut [u8],
    stride: usize,
    stored: impl Fn(f32) -> [u8; N],
) {
    if stride == N {
        for (place, sample) in bytes.as_chunks_mut().0.iter_mut().zip(samples) {
            *place = stored(*sample);
        }
    } else {
        for (place, sample) in bytes.chunks_mut(stride).zip(samples) {
            place[..N].copy_from_slice(&stored(*sample));
        }
    }
}

fn quantize<const BITS: u32>(sample: f32) -> [u8; 4] {
    // Adding this leaves the rounded integer in the low bits, with no call and no branch.
    const ROUNDER: f64 = (3_u64 << 51) as f64;
    let full_scale = (1_u64 << (BITS - 1)) as f64;
    let scaled = if sample.is_nan() { 0.0 } else { f64::from(sample) * full_scale };
    low((scaled.clamp(-full_scale, full_scale - 1.0) + ROUNDER).to_le_bytes())
}

fn low<const N: usize>(bytes: impl AsRef<[u8]>) -> [u8; N] {
    std::array::from_fn(|index| bytes.as_ref()[index])
}

#[cfg(test)]
mod tests {
    use super::Encoding::*;

    #[test]
    fn known_bytes_have_known_values() {
        let vectors: [(_, &[u8]); 7] = [
            (U8, &[0x40]),
            (S16, &[0, 0xC0]),
            (S24, &[0, 0, 0xC0]),
            (S24In32, &[0, 0, 0xC0, 0xFF]),
            (S32, &[0, 0, 0, 0xC0]),
            (F32, &[0, 0, 0, 0xBF]),
            (F64, &[0, 0, 0, 0, 0, 0, 0xE0, 0xBF]),
        ];
        for (encoding, bytes) in vectors {
            let (mut sample, mut stored) = ([0.0], vec![0; bytes.len()]);
            encoding.decode(bytes, bytes.len(), &mut sample);
            encoding.encode(&[-0.5], &mut stored, bytes.len());
            assert_eq!((sample, &stored[..]), ([-0.5], bytes), "{encoding}");
        }
    }

    #[test]
    fn integers_round_and_clip() {
        let mut bytes = [0; 10];
        S16.encode(&[1.0, -7.0, f32::NAN, 1.6 / 32768.0, -1.6 / 32768.0], &mut bytes, 2);
        let values = bytes.as_chunks().0.iter().map(|pair| i16::from_le_bytes(*pair));
        assert!(values.eq([32767, -32768, 0, 2, -2]));
    }
}
