//! The `bext` chunk of a broadcast WAV file.

use biphase::Rate;

use crate::media::{field, rate_of, ratio};

const DESCRIPTION_BYTES: usize = 256;
const ORIGINATOR: usize = 256;
const TIME_REFERENCE: usize = 338;
const VERSION: usize = 346;
/// The fixed fields; the coding history follows them.
const FIXED_BYTES: usize = 602;

/// Real samples from label 00:00:00:00 to the first sample.
pub fn time_reference(body: &[u8]) -> Option<u64> {
    field(body, TIME_REFERENCE).map(u64::from_le_bytes)
}

/// The frame rate that recorders note in the description: `sSPEED=023.976-ND`, `zSPEED=29.970D`.
pub fn rate(body: &[u8]) -> Option<Rate> {
    let description = body.get(..DESCRIPTION_BYTES)?.split(|byte| *byte == 0).next()?;
    let description = String::from_utf8_lossy(description);
    let value = description.split_once("SPEED=")?.1.lines().next()?;
    let digits = value.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(value.len());
    let (fps, counting) = value.split_at(digits);
    rate_of(ratio(fps)?, counting.trim_start_matches(['-', ' ']).starts_with('D'))
}

/// The chunk with a new time reference and all else as it was, or a new chunk.
pub fn stamped(old: Option<&[u8]>, time_reference: u64) -> Vec<u8> {
    let mut body = old.map_or_else(fresh, <[u8]>::to_vec);
    body.resize(body.len().max(FIXED_BYTES), 0);
    put(&mut body, TIME_REFERENCE, &time_reference.to_le_bytes());
    body
}

fn fresh() -> Vec<u8> {
    let mut body = vec![0; FIXED_BYTES];
    put(&mut body, ORIGINATOR, b"Biphase");
    put(&mut body, VERSION, &1_u16.to_le_bytes());
    body
}

fn put(body: &mut [u8], offset: usize, value: &[u8]) {
    body[offset..][..value.len()].copy_from_slice(value);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn recorders_descriptions_give_the_rate() {
        for (text, expected) in [
            ("sSPEED=023.976-ND\r\nsTAKE=3", Some(Rate::Fps23_976)),
            ("sSPEED=029.970-DF\r\n", Some(Rate::Fps29_97Drop)),
            ("zTAKE=1\r\nzSPEED=24.000ND", Some(Rate::Fps24)),
            ("SPEED=fast", None),
        ] {
            let mut body = vec![0; FIXED_BYTES];
            put(&mut body, 0, text.as_bytes());
            assert_eq!(rate(&body), expected, "{text}");
        }
    }
}
