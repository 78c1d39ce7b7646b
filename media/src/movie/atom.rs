//! The nested atoms of a QuickTime or MP4 file, walked on disk.

use std::io::{BufReader, Read};
use std::ops::Range;

use crate::bytes::field;
use crate::error::{Error, Result, ensure, error};
use crate::input::Input;

const MOST_CHILDREN: usize = 4096;
/// The largest atom that is loaded whole. Tables of samples are streamed, and have no limit.
const MOST_LOADED_BYTES: u64 = 16 << 20;

/// An atom's four-character name.
pub type Name = [u8; 4];

/// Where an atom lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Atom {
    pub name: Name,
    /// The offsets of its head, of its body, and of what follows it.
    pub offset: u64,
    pub start: u64,
    pub end: u64,
}

/// The atoms inside another.
#[derive(Clone, Debug)]
pub struct Children(pub Vec<Atom>);

impl Atom {
    /// A stretch of the file, as the parent of the atoms in it.
    pub fn spanning(range: Range<u64>) -> Self {
        Self { name: *b"root", offset: range.start, start: range.start, end: range.end }
    }

    /// The atom at `offset` in its body, if one fits. One that claims more than is left is cut.
    pub fn child_at(self, offset: u64, input: &mut Input) -> Result<Option<Self>> {
        if self.end - offset < 8 {
            return Ok(None);
        }
        input.go_to(offset)?;
        let head = input.peek(16)?;
        let (head_bytes, size) = match be32(head, 0)? {
            0 => (8, u64::MAX),
            1 => (16, be64(head, 8).unwrap_or(0)),
            size => (8, size.into()),
        };
        let (name, end) = (be32(head, 4)?.to_be_bytes(), offset + size.min(self.end - offset));
        Ok((end - offset >= head_bytes).then_some(Self {
            name,
            offset,
            start: offset + head_bytes,
            end,
        }))
    }

    /// The first 4096 atoms in it.
    pub fn children(self, input: &mut Input) -> Result<Children> {
        let (mut atoms, mut offset) = (Vec::new(), self.start);
        while atoms.len() < MOST_CHILDREN
            && let Some(atom) = self.child_at(offset, input)?
        {
            atoms.push(atom);
            offset = atom.end;
        }
        Ok(Children(atoms))
    }

    /// The first atom at the end of a path of names.
    pub fn descendant(self, path: &[&Name], input: &mut Input) -> Option<Self> {
        path.iter().try_fold(self, |parent, name| parent.children(input).ok()?.find(name))
    }

    pub fn body_bytes(self) -> u64 {
        self.end - self.start
    }

    /// Its body, or the first `most` bytes of that.
    pub fn head(self, input: &mut Input, most: u64) -> Result<Vec<u8>> {
        input.go_to(self.start)?;
        Ok(input.take_bytes(most.min(self.body_bytes()))?)
    }

    /// Its whole body.
    pub fn load(self, input: &mut Input) -> Result<Vec<u8>> {
        let (name, size, limit) = (self.name.escape_ascii(), self.body_bytes(), MOST_LOADED_BYTES);
        ensure!(size <= limit, OverLimit, "its {name} atom has {size} bytes; the limit is {limit}");
        self.head(input, size)
    }

    /// How many rows of `width` bytes a table holds, after its version and their count.
    pub fn row_count(self, width: usize, input: &mut Input) -> Result<u64> {
        let stated = be32(&self.head(input, 8)?, 4)?;
        Ok(u64::from(stated).min((self.body_bytes() - 8) / width as u64))
    }

    /// The rows of a table, streamed beside `input`.
    pub fn rows(self, width: usize, input: &mut Input) -> Result<Rows> {
        let left = self.row_count(width, input)?;
        let mut own = input.again()?;
        own.go_to(self.start + 8)?;
        Ok(Rows { input: BufReader::new(own), width, left })
    }
}

/// The rows of a table, each as 32-bit words. They end early if the file cannot be read.
#[derive(Debug)]
pub struct Rows {
    input: BufReader<Input>,
    width: usize,
    left: u64,
}

impl Iterator for Rows {
    type Item = [u32; 5];

    fn next(&mut self) -> Option<[u32; 5]> {
        self.left = self.left.checked_sub(1)?;
        let mut words = [[0; 4]; 5];
        self.input.read_exact(&mut words.as_flattened_mut()[..self.width]).ok()?;
        Some(words.map(u32::from_be_bytes))
    }
}

impl Children {
    pub fn find(&self, name: &Name) -> Option<Atom> {
        self.0.iter().find(|atom| atom.name == *name).copied()
    }

    pub fn need(&self, name: &Name) -> Result<Atom> {
        self.find(name).ok_or_else(|| error!(Damaged, "it has no {} atom", name.escape_ascii()))
    }
}

pub fn cut_short() -> Error {
    error!(Damaged, "one of its atoms is cut short")
}

pub fn be16(bytes: &[u8], offset: usize) -> Result<u16> {
    field(bytes, offset).map(u16::from_be_bytes).ok_or_else(cut_short)
}

pub fn be32(bytes: &[u8], offset: usize) -> Result<u32> {
    field(bytes, offset).map(u32::from_be_bytes).ok_or_else(cut_short)
}

pub fn be64(bytes: &[u8], offset: usize) -> Result<u64> {
    field(bytes, offset).map(u64::from_be_bytes).ok_or_else(cut_short)
}

/// The number that two words make, the high one first.
pub fn joined(high: u32, low: u32) -> u64 {
    u64::from(high) << 32 | u64::from(low)
}

/// What follows the first `name` in `bytes`: a short way to a small atom deep in a description.
pub fn after<'a>(bytes: &'a [u8], name: &[u8]) -> Option<&'a [u8]> {
    Some(&bytes[bytes.windows(name.len()).position(|found| found == name)? + name.len()..])
}
