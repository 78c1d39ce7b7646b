//! The `fmt ` chunk.

use crate::bytes::field;
use crate::error::{Result, bail, error};
use crate::pcm::{Encoding, Format};

const INTEGER: u16 = 1;
const FLOAT: u16 = 3;
const EXTENSIBLE: u16 = 0xFFFE;
/// What follows the format tag in an extensible format's GUID.
const GUID_TAIL: &[u8] = b"\x00\x00\x00\x00\x10\x00\x80\x00\x00\xAA\x00\x38\x9B\x71";

/// The format, or `None` if the audio is compressed.
pub fn parse(body: &[u8]) -> Result<Option<Format>> {
    let short = || error!(Damaged, "its fmt chunk is too short");
    let word = |offset| field(body, offset).map(u16::from_le_bytes).ok_or_else(short);
    let sample_rate = field(body, 4).map(u32::from_le_bytes).ok_or_else(short)?;
    let (channels, stride, bits) = (usize::from(word(2)?), usize::from(word(12)?), word(14)?);
    let extensible = word(0)? == EXTENSIBLE;
    let tag = if extensible { word(24)? } else { word(0)? };
    let format = Format { sample_rate, channels, encoding: Encoding::U8 }.checked()?;
    // The stride tells how wide a sample's container is, unless the writer got it wrong.
    let least = usize::from(bits.div_ceil(8));
    let width = if stride % channels == 0 { least.max(stride / channels) } else { least };
    let encoding = match (tag, width) {
        (INTEGER, 1) => Encoding::U8,
        (INTEGER, 2) => Encoding::S16,
        (INTEGER, 3) => Encoding::S24,
        (INTEGER, 4) if bits == 24 && !extensible => Encoding::S24In32,
        (INTEGER, 4) => Encoding::S32,
        (FLOAT, 4) => Encoding::F32,
        (FLOAT, 8) => Encoding::F64,
        (INTEGER | FLOAT, _) => bail!(Damaged, "its header claims samples of {} bits", 8 * width),
        _ => return Ok(None),
    };
    Ok(Some(Format { encoding, ..format }))
}

pub fn build(format: Format) -> Vec<u8> {
    let Format { sample_rate, channels, encoding } = format;
    let tag = if encoding.is_float() { FLOAT } else { INTEGER };
    let bits = if encoding == Encoding::S24In32 { 24 } else { 8 * encoding.bytes() as u16 };
    // Recorders use the plain form at any depth, and old programs know no other.
    let extensible = channels > 2 && encoding != Encoding::S24In32;
    let mut body = Vec::new();
    body.extend(if extensible { EXTENSIBLE } else { tag }.to_le_bytes());
    body.extend((channels as u16).to_le_bytes());
    body.extend(sample_rate.to_le_bytes());
    body.extend((sample_rate * format.stride() as u32).to_le_bytes());
    body.extend((format.stride() as u16).to_le_bytes());
    body.extend(bits.to_le_bytes());
    if extensible {
        // The extension's size, the valid bits, and a mask that gives no channel a loudspeaker.
        body.extend([22, bits, 0, 0, tag].into_iter().flat_map(u16::to_le_bytes));
        body.extend(GUID_TAIL);
    } else if tag == FLOAT {
        body.extend([0, 0]);
    }
    body
}
