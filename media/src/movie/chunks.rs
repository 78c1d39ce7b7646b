//! Uncompressed sound in a movie, read straight from its chunks.
//!
//! Symphonia would take a packet for each sample, and has the byte order of 24-bit sound wrong.

use std::io::{self, Read};
use std::ops::Range;

use super::atom::{after, be16, be32};
use super::tables::Tables;
use crate::error::{Result, bail};
use crate::input::Input;
use crate::pcm::{Encoding, Format};

/// The most samples that are loaded at once.
const PIECE_SAMPLES: u64 = 1 << 15;

/// Where a track's samples lie, and how they are stored.
#[derive(Clone, Debug)]
pub struct Layout {
    pub format: Format,
    big_endian: bool,
    tables: Tables,
}

impl Layout {
    /// The layout that a sound description gives, if it is of plain samples.
    pub fn of(description: &[u8], sample_rate: u32, tables: &Tables) -> Result<Option<Self>> {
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
            _ => bail!(Unsupported, "its samples are of an unusual size"),
        };
        let format = Format { sample_rate, channels: channels as usize, encoding }.checked()?;
        Ok(Some(Self { format, big_endian, tables: tables.clone() }))
    }

    /// Where the samples lie, in order, in short pieces that hold whole samples of every channel.
    /// They end where the file does.
    pub fn pieces(&self, input: &mut Input) -> Result<impl Iterator<Item = Range<u64>> + use<>> {
        let (stride, length) = (self.format.stride() as u64, input.length().unwrap_or(0));
        let most = (PIECE_SAMPLES / self.format.channels as u64) * stride;
        // Chunks of a damaged table may overlap, and must not make a small file endless.
        let chunks = self.tables.chunks(input)?.scan(length, move |left, (offset, samples)| {
            let (wanted, there) = (u64::from(samples) * stride, length.checked_sub(offset)?);
            let size = wanted.min(there).min(*left);
            *left = if size < wanted { 0 } else { *left - size };
            Some(offset..offset + size / stride * stride)
        });
        Ok(chunks.flat_map(move |chunk| {
            chunk.clone().step_by(most as usize).map(move |at| at..chunk.end.min(at + most))
        }))
    }

    /// The samples, little-endian.
    pub fn samples(&self, mut input: Input) -> Result<impl Read + Send + use<>> {
        let swapped_bytes = if self.big_endian { self.format.encoding.bytes() } else { 1 };
        let pieces = self.pieces(&mut input)?;
        Ok(ChunkReader { pieces, input, swapped_bytes, ready: io::Cursor::default() })
    }
}

struct ChunkReader<P> {
    pieces: P,
    input: Input,
    /// The bytes of each group of this size are turned round.
    swapped_bytes: usize,
    ready: io::Cursor<Vec<u8>>,
}

impl<P: Iterator<Item = Range<u64>>> ChunkReader<P> {
    /// Loads the next piece, and says whether there was one.
    fn load(&mut self) -> io::Result<bool> {
        let Some(piece) = self.pieces.next() else { return Ok(false) };
        let bytes = self.ready.get_mut();
        bytes.resize((piece.end - piece.start) as usize, 0);
        self.input.go_to(piece.start)?;
        self.input.read_exact(bytes)?;
        match self.swapped_bytes {
            1 => {}
            2 => bytes.as_chunks_mut::<2>().0.iter_mut().for_each(|pair| pair.swap(0, 1)),
            3 => bytes.as_chunks_mut::<3>().0.iter_mut().for_each(|three| three.swap(0, 2)),
            width => bytes.chunks_mut(width).for_each(<[u8]>::reverse),
        }
        self.ready.set_position(0);
        Ok(true)
    }
}

impl<P: Iterator<Item = Range<u64>>> Read for ChunkReader<P> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        match self.ready.read(out)? {
            0 if !out.is_empty() && self.load()? => self.ready.read(out),
            count => Ok(count),
        }
    }
}
