//! Rows of ten-bit 4:2:2 words in the v210 packing, as capture cards deliver them.
//!
//! A row's words run Cb Y Cr Y. Standard definition puts a packet in consecutive words, and high
//! definition keeps it within luma or within chroma.

use alloc::vec::Vec;

/// The narrowest row that counts as high definition.
pub const HD_WIDTH: usize = 1280;

/// The bytes in a row that is `width` pixels wide. Rows are padded to 48 pixels.
pub const fn row_bytes(width: usize) -> usize {
    128 * width.div_ceil(48)
}

/// One row of two words to a pixel, with its padding.
///
/// ```
/// use biphase::carrier::v210;
///
/// let row = v210::pack(&[0x200, 0x040].repeat(720));
/// assert_eq!((row.len(), &row[..4]), (1920, &[0x00, 0x02, 0x01, 0x20][..]));
/// assert_eq!(v210::unpack(&row)[..2], [0x200, 0x040]);
/// ```
pub fn pack(words: &[u16]) -> Vec<u8> {
    let group = |three: &[u16]| three.iter().rfold(0, |bits, w| bits << 10 | u32::from(w & 0x3FF));
    let mut bytes: Vec<u8> = words.chunks(3).flat_map(|three| group(three).to_le_bytes()).collect();
    bytes.resize(row_bytes(words.len().div_ceil(2)), 0);
    bytes
}

/// The words in some bytes, padding included.
pub fn unpack(bytes: &[u8]) -> Vec<u16> {
    let groups = bytes.as_chunks().0.iter().map(|&group| u32::from_le_bytes(group));
    groups.flat_map(|bits| [0, 10, 20].map(|shift| (bits >> shift) as u16 & 0x3FF)).collect()
}
