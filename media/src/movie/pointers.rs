//! The offsets that a movie holds outside its tables of chunks. They too move when its index grows.

use super::atom::{Atom, Name, be16, be32, cut_short};
use crate::error::{Result, ensure};
use crate::input::Input;

/// The flags of a `tfhd` atom that say where its fragment's data lies.
const HAS_BASE_OFFSET: u32 = 1;
const BASE_IS_MOOF: u32 = 0x2_0000;

/// How data moves from the original to the copy: all from one offset on, by one step.
#[derive(Clone, Copy, Debug, Default)]
pub struct Shift {
    pub from: u64,
    pub step: i64,
}

impl Shift {
    pub fn of(self, offset: u64) -> u64 {
        if offset < self.from { offset } else { offset.saturating_add_signed(self.step) }
    }
}

/// Whether an atom of this name may hold offsets: a fragment, the list of fragments, items such as
/// thumbnails, or the keys of encrypted samples.
pub fn are_in(name: &Name) -> bool {
    [b"moof", b"mfra", b"meta", b"saio"].contains(&name)
}

/// The body of such an atom with its offsets moved. Fragments of the `replaced` tracks are freed.
pub fn moved(atom: Atom, shift: Shift, replaced: &[u32], input: &mut Input) -> Result<Vec<u8>> {
    let mut body = LoadedAtom { bytes: atom.load(input)?, start: atom.start, shift };
    match &atom.name {
        b"moof" => body.move_fragment(atom, replaced, input)?,
        b"mfra" => {
            for list in atom.children(input)?.0.into_iter().filter(|list| list.name == *b"tfra") {
                body.move_fragment_list(list, replaced)?;
            }
        }
        // QuickTime's `meta` has no version, and no items with offsets.
        b"meta" if body.bytes.starts_with(&[0; 4]) => {
            let inside = Atom { start: atom.start + 4, ..atom };
            inside.descendant(&[b"iloc"], input).map_or(Ok(()), |items| body.move_items(items))?;
        }
        b"saio" => body.move_auxiliary_offsets()?,
        _ => {}
    }
    Ok(body.bytes)
}

struct LoadedAtom {
    bytes: Vec<u8>,
    /// Where the bytes lie in the original.
    start: u64,
    shift: Shift,
}

impl LoadedAtom {
    fn move_fragment(&mut self, moof: Atom, replaced: &[u32], input: &mut Input) -> Result<()> {
        let mut has_freed = false;
        for traf in moof.children(input)?.0.into_iter().filter(|atom| atom.name == *b"traf") {
            let header = self.place(traf.children(input)?.need(b"tfhd")?.start);
            let (flags, track) = (be32(&self.bytes, header)?, be32(&self.bytes, header + 4)?);
            let follows_on = flags & (HAS_BASE_OFFSET | BASE_IS_MOOF) == 0;
            ensure!(
                !(has_freed && follows_on),
                Unsupported,
                "its fragments lean on one another, so no track in it can be replaced"
            );
            if replaced.contains(&track) {
                self.free(traf);
                has_freed = true;
            } else if flags & HAS_BASE_OFFSET != 0 {
                self.move_offset(header + 8, 8)?;
            }
        }
        Ok(())
    }

    fn move_fragment_list(&mut self, tfra: Atom, replaced: &[u32]) -> Result<()> {
        let at = self.place(tfra.start);
        let [version, track, sizes, count] = [0, 4, 8, 12].map(|n| be32(&self.bytes, at + n));
        if replaced.contains(&track?) {
            self.free(tfra);
            return Ok(());
        }
        let (width, sizes) = (if version? >> 24 == 1 { 8 } else { 4 }, sizes? as usize);
        // A row has a time, an offset, and three numbers of one to four bytes.
        let row = 2 * width + 3 + (sizes & 3) + (sizes >> 2 & 3) + (sizes >> 4 & 3);
        (0..count? as usize).try_for_each(|n| self.move_offset(at + 16 + n * row + width, width))
    }

    fn move_items(&mut self, iloc: Atom) -> Result<()> {
        let mut at = self.place(iloc.start);
        let version = be32(&self.bytes, at)? >> 24;
        let sizes = usize::from(be16(&self.bytes, at + 4)?);
        let [offset, length, base, index] = [12, 8, 4, 0].map(|bits| sizes >> bits & 15);
        let (id, index) = (if version < 2 { 2 } else { 4 }, if version > 0 { index } else { 0 });
        let count = self.number(at + 6, id)?;
        at += 6 + id;
        for _ in 0..count {
            at += id;
            let method = if version > 0 { be16(&self.bytes, at)? & 15 } else { 0 };
            at += if version > 0 { 2 } else { 0 };
            let is_in_this_file = method == 0 && be16(&self.bytes, at)? == 0;
            let (base_offset, extents) =
                (self.number(at + 2, base)?, be16(&self.bytes, at + 2 + base)?);
            if is_in_this_file && base_offset > 0 {
                self.move_offset(at + 2, base)?;
            }
            at += 4 + base;
            for _ in 0..extents {
                if is_in_this_file && base_offset == 0 {
                    self.move_offset(at + index, offset)?;
                }
                at += index + offset + length;
            }
        }
        Ok(())
    }

    fn move_auxiliary_offsets(&mut self) -> Result<()> {
        let head = be32(&self.bytes, 0)?;
        let (width, at) = (if head >> 24 == 0 { 4 } else { 8 }, if head & 1 == 0 { 4 } else { 12 });
        let count = be32(&self.bytes, at)? as usize;
        (0..count).try_for_each(|n| self.move_offset(at + 4 + n * width, width))
    }

    fn place(&self, offset: u64) -> usize {
        (offset - self.start) as usize
    }

    fn free(&mut self, atom: Atom) {
        let name = self.place(atom.offset) + 4;
        self.bytes[name..name + 4].copy_from_slice(b"free");
    }

    fn number(&self, at: usize, width: usize) -> Result<u64> {
        let bytes = self.bytes.get(at..at + width).filter(|_| width <= 8).ok_or_else(cut_short)?;
        Ok(bytes.iter().fold(0, |number, byte| number << 8 | u64::from(*byte)))
    }

    fn move_offset(&mut self, at: usize, width: usize) -> Result<()> {
        let moved = self.shift.of(self.number(at, width)?).to_be_bytes();
        let (high, low) = moved.split_at(8 - width);
        ensure!(high.iter().all(|byte| *byte == 0), OverLimit, "an offset in it cannot grow");
        self.bytes[at..at + width].copy_from_slice(low);
        Ok(())
    }
}
