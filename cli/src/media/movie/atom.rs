//! The nested atoms of a QuickTime or MP4 file, walked on disk.

use anyhow::{Context, Result, ensure};

use crate::media::{Input, field};

const MOST_CHILDREN: usize = 4096;
/// The largest table that is loaded whole: a day of chunks at ten a second is half of it.
const MOST_TABLE_BYTES: u64 = 16 << 20;

/// Where an atom lies.
#[derive(Clone, Copy, Debug)]
pub struct Atom {
    pub name: [u8; 4],
    pub name_offset: u64,
    start: u64,
    end: u64,
}

/// The atoms inside another.
pub struct Children(pub Vec<Atom>);

impl Atom {
    /// The whole file, as the parent of its top atoms.
    pub fn root(length: u64) -> Self {
        Self { name: *b"root", name_offset: 0, start: 0, end: length }
    }

    /// The first 4096 atoms in it. One that claims more than is left is cut to fit.
    pub fn children(self, input: &mut Input) -> Result<Children> {
        let (mut atoms, mut offset) = (Vec::new(), self.start);
        while self.end - offset >= 8 && atoms.len() < MOST_CHILDREN {
            input.go_to(offset)?;
            let head = input.peek(16)?;
            let (head_bytes, size) = match be32(head, 0)? {
                0 => (8, u64::MAX),
                1 => (16, be64(head, 8)?),
                size => (8, size.into()),
            };
            let end = offset + size.min(self.end - offset);
            if end - offset < head_bytes {
                break;
            }
            let name = be32(head, 4)?.to_be_bytes();
            atoms.push(Self { name, name_offset: offset + 4, start: offset + head_bytes, end });
            offset = end;
        }
        Ok(Children(atoms))
    }

    /// Its body, or the first `most` bytes of that.
    pub fn head(self, input: &mut Input, most: u64) -> Result<Vec<u8>> {
        input.go_to(self.start)?;
        Ok(input.take_bytes(most.min(self.end - self.start))?)
    }

    /// The entries of a table, which follow its version and their count.
    pub fn entries(self, input: &mut Input, entry_bytes: usize) -> Result<Vec<u8>> {
        let (name, size) = (self.name.escape_ascii(), self.end - self.start);
        let limit = MOST_TABLE_BYTES;
        ensure!(size <= limit, "its {name} table has {size} bytes, and the limit is {limit}");
        let count = be32(&self.head(input, 8)?, 4)?;
        Ok(input.take_bytes((u64::from(count) * entry_bytes as u64).min(size - 8))?)
    }
}

impl Children {
    pub fn find(&self, name: &[u8; 4]) -> Option<Atom> {
        self.0.iter().find(|atom| atom.name == *name).copied()
    }

    pub fn need(&self, name: &[u8; 4]) -> Result<Atom> {
        self.find(name).with_context(|| format!("it has no {} atom", name.escape_ascii()))
    }
}

const SHORT: &str = "one of its atoms is cut short";

pub fn be16(bytes: &[u8], offset: usize) -> Result<u16> {
    field(bytes, offset).map(u16::from_be_bytes).context(SHORT)
}

pub fn be32(bytes: &[u8], offset: usize) -> Result<u32> {
    field(bytes, offset).map(u32::from_be_bytes).context(SHORT)
}

pub fn be64(bytes: &[u8], offset: usize) -> Result<u64> {
    field(bytes, offset).map(u64::from_be_bytes).context(SHORT)
}

/// What follows the first `name` in `bytes`: a short way to a small atom deep in a description.
pub fn after<'a>(bytes: &'a [u8], name: &[u8]) -> Option<&'a [u8]> {
    Some(&bytes[bytes.windows(name.len()).position(|found| found == name)? + name.len()..])
}
