//! Uncompressed sound in a movie, read straight from its chunks.
//!
//! Symphonia would take a packet for each sample, and has the byte order of 24-bit sound wrong.

use std::io::{self, Read};

use anyhow::Result;

use super::atom::{Atom, Children, after, be16, be32, be64};
use crate::media::{Encoding, Format, Input};

/// Where a track's samples lie, and how they are stored.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub format: Format,
    big_endian: bool,
    /// `stsc`: how many samples each chunk holds.
    counts: Atom,
    /// `stco` or `co64`: where each chunk lies.
    offsets: Atom,
}

impl Layout {
    /// The layout that a sound description gives, if it is of plain samples.
    pub fn of(description: &[u8], sample_rate: u32, tables: &Children) -> Result<Option<Self>> {
        let (channels, bits) = match be16(description, 16)? {
            2 => (be32(description, 48)?, be32(description, 56)?),
            _ => (be16(description, 24)?.into(), be16(description, 26)?.into()),
        };
        let swapped = after(description, b"enda").is_some_and(|flag| flag.starts_with(&[0, 1]));
        let (bits, float, big_endian) = match &be32(description, 4)?.to_be_bytes() {
            b"twos" => (bits, false, true),
            b"sowt" => (bits, false, false),
            b"in24" => (24, false, !swapped),
            b"in32" => (32, false, !swapped),
            b"fl32" => (32, true, !swapped),
            b"fl64" => (64, true, !swapped),
            b"lpcm" => {
                let (flags, stride) = (be32(description, 60)?, be32(description, 64)?);
                let is_packed = u64::from(stride) * 8 == u64::from(channels) * u64::from(bits);
                (if is_packed { bits } else { 0 }, flags & 1 != 0, flags & 2 != 0)
            }
            name @ (b"ipcm" | b"fpcm") => {
                let [order, bits] =
                    be16(after(description, b"pcmC").unwrap_or(&[]), 4)?.to_be_bytes();
                (bits.into(), name == b"fpcm", order & 1 == 0)
            }
            _ => return Ok(None),
        };
        let encoding = match (bits, float) {
            (16, false) => Encoding::S16,
            (24, false) => Encoding::S24,
            (32, false) => Encoding::S32,
            (32, true) => Encoding::F32,
            (64, true) => Encoding::F64,
            _ => anyhow::bail!("its samples are of an unusual size"),
        };
        let format = Format { sample_rate, channels: channels as usize, encoding }.checked()?;
        Ok(Some(Self {
            format,
            big_endian,
            counts: tables.need(b"stsc")?,
            offsets: offsets(tables)?,
        }))
    }

    /// The samples, little-endian.
    pub fn samples(self, mut input: Input) -> Result<impl Read + Send + use<>> {
        let offset_bytes = offset_bytes(self.offsets);
        Ok(Chunks {
            counts: self.counts.entries(&mut input, COUNT_BYTES)?,
            offsets: self.offsets.entries(&mut input, offset_bytes)?,
            layout: self,
            input,
            chunk: 0,
            entry: 0,
            left: 0,
            ready: io::Cursor::default(),
        })
    }
}

/// Where a track's first chunk lies.
pub fn first_offset(tables: &Children, input: &mut Input) -> Result<u64> {
    let table = offsets(tables)?;
    offset_at(&table.head(input, 16)?, 8, offset_bytes(table))
}

fn offsets(tables: &Children) -> Result<Atom> {
    tables.find(b"co64").map_or_else(|| tables.need(b"stco"), Ok)
}

fn offset_bytes(table: Atom) -> usize {
    if table.name == *b"co64" { 8 } else { 4 }
}

fn offset_at(table: &[u8], place: usize, width: usize) -> Result<u64> {
    if width == 8 { be64(table, place) } else { be32(table, place).map(u64::from) }
}

/// An `stsc` entry: the first chunk that it holds for, from 1; the samples; the description.
const COUNT_BYTES: usize = 12;
const PIECE_SAMPLES: u64 = 1 << 15;

struct Chunks {
    layout: Layout,
    input: Input,
    counts: Vec<u8>,
    offsets: Vec<u8>,
    /// The next chunk, and the entry of `counts` in force.
    chunk: usize,
    entry: usize,
    /// Bytes of the present chunk that are not yet read.
    left: u64,
    ready: io::Cursor<Vec<u8>>,
}

impl Chunks {
    /// The next chunk's offset and size.
    fn next_chunk(&mut self) -> Option<(u64, u64)> {
        let width = offset_bytes(self.layout.offsets);
        let offset = offset_at(&self.offsets, self.chunk * width, width).ok()?;
        self.chunk += 1;
        let first_chunk = |entry: usize| be32(&self.counts, entry * COUNT_BYTES);
        while first_chunk(self.entry + 1).is_ok_and(|first| first as usize <= self.chunk) {
            self.entry += 1;
        }
        let samples = be32(&self.counts, self.entry * COUNT_BYTES + 4).ok()?;
        Some((offset, u64::from(samples) * self.layout.format.stride() as u64))
    }

    /// Loads whole samples, since bytes are swapped within each. It says whether there were any.
    fn load(&mut self) -> io::Result<bool> {
        while self.left == 0 {
            let Some((offset, size)) = self.next_chunk() else { return Ok(false) };
            self.input.go_to(offset)?;
            self.left = size;
        }
        let width = self.layout.format.encoding.bytes();
        let wanted = self.left.min(PIECE_SAMPLES * width as u64);
        let bytes = self.ready.get_mut();
        bytes.resize(wanted as usize, 0);
        let there = self.input.length().unwrap_or(0).saturating_sub(self.input.position());
        if there < wanted {
            bytes.truncate(there as usize);
            self.offsets.clear();
        }
        self.left = if there < wanted { 0 } else { self.left - wanted };
        self.input.read_exact(bytes)?;
        match (self.layout.big_endian, width) {
            (false, _) => {}
            (true, 2) => bytes.as_chunks_mut::<2>().0.iter_mut().for_each(|pair| pair.swap(0, 1)),
            (true, 3) => bytes.as_chunks_mut::<3>().0.iter_mut().for_each(|three| three.swap(0, 2)),
            (true, _) => bytes.chunks_mut(width).for_each(<[u8]>::reverse),
        }
        self.ready.set_position(0);
        Ok(there > 0)
    }
}

impl Read for Chunks {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        match self.ready.read(out)? {
            0 if !out.is_empty() && self.load()? => self.ready.read(out),
            count => Ok(count),
        }
    }
}
