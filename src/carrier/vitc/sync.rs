//! The groups of a line, and the sync bits that open each.

pub(super) const BITS: usize = 90;
/// Each group is two sync bits and eight data bits. The ninth holds the CRC.
pub(super) const GROUPS: usize = 9;

pub(super) fn wrong_sync_bits(bits: u128) -> impl Iterator<Item = usize> {
    (0..BITS).filter(move |bit| bit % 10 < 2 && (bits >> bit & 1 == 1) != (bit % 10 == 0))
}
