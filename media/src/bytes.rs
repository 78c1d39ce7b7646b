//! Fixed fields in binary headers.

/// The `N` bytes at `offset`, if they are there.
pub fn field<const N: usize>(bytes: &[u8], offset: usize) -> Option<[u8; N]> {
    bytes.get(offset..)?.first_chunk().copied()
}
