//! What every parser takes in and gives out.

use std::io::{self, Read};

use anyhow::Result;

use crate::video::record::Detection;

/// Where a parser sends what it finds.
pub(super) type Emit<'a> = &'a mut dyn FnMut(Detection) -> Result<()>;

/// Replaces `block` with the next `count` bytes, or as many as there are, and says if any were.
pub(super) fn next_block(
    bytes: &mut impl Read,
    count: usize,
    block: &mut Vec<u8>,
) -> io::Result<bool> {
    block.clear();
    Ok(bytes.take(count as u64).read_to_end(block)? > 0)
}
