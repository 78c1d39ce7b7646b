//! A buffer that the system can fill at full speed.
//!
//! AMD's Zen processors copy three times more slowly to a place 1 to 31 bytes further into its page
//! than the source is. A large allocation begins 16 bytes into a page, and many recorders begin
//! their samples at one.

use std::ops::{Deref, DerefMut};

const PAGE: usize = 4096;

pub(super) struct PageAligned {
    memory: Vec<u8>,
    first: usize,
}

impl PageAligned {
    pub(super) fn zeros(length: usize) -> Self {
        let mut memory = vec![0; length + PAGE];
        let first = memory.as_ptr().align_offset(PAGE).min(PAGE);
        memory.truncate(first + length);
        Self { memory, first }
    }
}

impl Deref for PageAligned {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.memory[self.first..]
    }
}

impl DerefMut for PageAligned {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.memory[self.first..]
    }
}
