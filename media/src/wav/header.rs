//! Walks the chunks of a WAV file or pipe, whole or damaged.

use std::fmt::{self, Display};

use biphase::user_bits::Date;

use super::xml::Xml;
use super::{bext, ixml};
use crate::bytes::field;
use crate::error::{Result, bail, ensure, error};
use crate::input::Input;
use crate::pcm::Format;
use crate::time::{Place, StoredTime};

/// A chunk's four-character name.
pub type Id = [u8; 4];

/// The largest `fmt `, `bext` or `iXML` chunk. Recorders write a few kilobytes.
pub const MOST_METADATA_BYTES: u64 = 4 << 20;
const MOST_CHUNKS: usize = 4096;
/// A 32-bit size that says "see ds64", or "not known".
const NO_SIZE: u64 = u32::MAX as u64;
/// Programs that write to a pipe put a size near 2 or 4 GiB for the one that they cannot know.
const PIPE_GUESSES: std::ops::RangeInclusive<u64> = 0x7FFF_0000..=0x8000_0000;
/// Less than this after the audio is a tag or padding, and not a recording that went on.
const MOST_TRAILER_BYTES: u64 = 4096;
const CUT: &str = "it is cut short in its header, before any audio";

/// Which form of WAV a file has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flavor {
    Riff,
    Rf64,
    Wave64,
}

/// Where a chunk's body lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Chunk {
    pub id: Id,
    pub offset: u64,
    pub size: u64,
}

/// What is wrong with a file that can still be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Damage {
    /// The header was not brought up to date, as when a recorder loses power.
    Unfinished,
    /// It lacks this many bytes of audio.
    CutShort(u64),
}

/// All of a WAV file but its audio. In a pipe, what follows the audio is not seen.
#[derive(Clone, Debug)]
pub struct Header {
    pub flavor: Flavor,
    /// `None` if the audio is compressed.
    pub format: Option<Format>,
    pub data_offset: u64,
    /// The bytes of audio that are really there; `None` in a pipe that does not say.
    pub data_bytes: Option<u64>,
    /// Every chunk in order, `data` among them.
    pub chunks: Vec<Chunk>,
    pub bext: Option<Vec<u8>>,
    pub ixml: Option<Vec<u8>>,
    pub damage: Option<Damage>,
}

impl Header {
    /// Reads the header, and leaves a pipe at the first sample.
    pub fn read(input: &mut Input) -> Result<Self> {
        let flavor = match input.peek(4)? {
            b"RIFF" => Flavor::Riff,
            b"RF64" | b"BW64" => Flavor::Rf64,
            b"riff" => Flavor::Wave64,
            _ => bail!(UnknownFormat, "it is not a WAV file"),
        };
        input.go_to(if flavor == Flavor::Wave64 { 40 } else { 12 })?;
        let header = Self {
            flavor,
            format: None,
            data_offset: 0,
            data_bytes: None,
            chunks: Vec::new(),
            bext: None,
            ixml: None,
            damage: None,
        };
        ChunkWalk { input, header, fmt: None, long_size: None }.finish()
    }

    /// The start time in `bext`, or else in `iXML`, with the frame rate from either.
    pub fn stored_time(&self, file_sample_rate: u32) -> Option<StoredTime> {
        let (bext, ixml) = (self.bext.as_deref(), self.ixml.as_deref());
        let ixml = ixml.map(Xml::parse);
        let ixml = ixml.as_ref();
        let rate = ixml.and_then(ixml::rate).or_else(|| bext::rate(bext?));
        let in_bext = bext.and_then(bext::time_reference).map(|samples| (samples, Place::Bext));
        let in_ixml = ixml.and_then(ixml::timestamp).map(|samples| (samples, Place::Ixml));
        // Programs that know no time write zero.
        let stated = [in_bext, in_ixml].into_iter().flatten().find(|(samples, _)| *samples > 0);
        let (samples, place) = stated.or(in_bext.or(in_ixml).filter(|_| rate.is_some()))?;
        let sample_rate = ixml.and_then(ixml::timestamp_rate).unwrap_or(file_sample_rate);
        Some(StoredTime { samples, sample_rate, rate, place, label: None })
    }

    /// The day on which the recorder made it.
    pub fn date(&self) -> Option<Date> {
        bext::date(self.bext.as_deref()?)
    }

    /// The name that a recorder gives all the files of one take.
    pub fn family(&self) -> Option<String> {
        ixml::family(&Xml::parse(self.ixml.as_deref()?))
    }

    /// The recorder or program that made it.
    pub fn originator(&self) -> Option<String> {
        bext::originator(self.bext.as_deref()?)
    }
}

struct ChunkWalk<'a> {
    input: &'a mut Input,
    header: Header,
    fmt: Option<Vec<u8>>,
    /// The audio's size, from `ds64`.
    long_size: Option<u64>,
}

impl ChunkWalk<'_> {
    fn finish(mut self) -> Result<Header> {
        while let Some(mut chunk) = self.next_chunk()? {
            ensure!(
                self.header.chunks.len() < MOST_CHUNKS,
                OverLimit,
                "it has over {MOST_CHUNKS} chunks"
            );
            if chunk.id == *b"data" && !self.has_audio() {
                self.header.data_offset = chunk.offset;
                self.header.data_bytes = self.true_size(chunk)?;
                chunk.size = self.header.data_bytes.unwrap_or(0);
            } else if self.lies_within_file(chunk) {
                self.load(chunk)?;
            } else {
                let (name, size) = (chunk.id.trim_ascii().escape_ascii(), chunk.size);
                ensure!(self.has_audio(), Damaged, "{CUT}: its {name} chunk claims {size} bytes");
                break;
            }
            self.header.chunks.push(chunk);
            if self.has_audio() && self.input.length().is_none() {
                break;
            }
            self.pass(chunk)?;
        }
        ensure!(self.has_audio(), Damaged, "it is cut short or damaged: it has no data chunk");
        self.header.format =
            super::fmt::parse(&self.fmt.ok_or_else(|| error!(Damaged, "it has no fmt chunk"))?)?;
        Ok(self.header)
    }

    fn has_audio(&self) -> bool {
        self.header.data_offset > 0
    }

    fn lies_within_file(&self, chunk: Chunk) -> bool {
        chunk.size <= self.input.length().unwrap_or(u64::MAX / 2).saturating_sub(chunk.offset)
    }

    /// Takes the next chunk's name and size, if a chunk is there.
    fn next_chunk(&mut self) -> Result<Option<Chunk>> {
        let chunk = self.chunk_ahead(0)?;
        if let Some(chunk) = chunk {
            self.input.go_to(chunk.offset)?;
        }
        Ok(chunk)
    }

    fn chunk_ahead(&mut self, skip: usize) -> Result<Option<Chunk>> {
        let wide = self.header.flavor == Flavor::Wave64;
        let head_bytes = if wide { 24 } else { 8 };
        let offset = self.input.position() + (skip + head_bytes) as u64;
        let head = self.input.peek(skip + head_bytes)?;
        let id = field::<4>(head, skip).filter(|id| id.iter().all(|c| (b' '..=b'~').contains(c)));
        // Wave64 names a chunk with a GUID that opens with the same letters, and counts its head.
        let size = match wide {
            true => field(head, skip + 16).map(|size| u64::from_le_bytes(size).saturating_sub(24)),
            false => field(head, skip + 4).map(|size| u32::from_le_bytes(size).into()),
        };
        Ok(id.zip(size).map(|(id, size)| Chunk { id, offset, size }))
    }

    /// Moves past a chunk and its padding, which some writers leave out.
    fn pass(&mut self, chunk: Chunk) -> Result<()> {
        let end = chunk.offset + chunk.size;
        if self.header.flavor == Flavor::Wave64 {
            return Ok(self.input.go_to(end.next_multiple_of(8))?);
        }
        self.input.go_to(end)?;
        if chunk.size % 2 == 1 && (self.is_chunk_ahead(1)? || !self.is_chunk_ahead(0)?) {
            self.input.go_to(end + 1)?;
        }
        Ok(())
    }

    fn is_chunk_ahead(&mut self, skip: usize) -> Result<bool> {
        let chunk = self.chunk_ahead(skip)?;
        Ok(chunk.is_some_and(|chunk| chunk.id == *b"data" || self.lies_within_file(chunk)))
    }

    fn load(&mut self, chunk: Chunk) -> Result<()> {
        let mut ds64 = None;
        let place = match &chunk.id {
            b"fmt " => &mut self.fmt,
            b"bext" => &mut self.header.bext,
            b"iXML" => &mut self.header.ixml,
            b"ds64" => &mut ds64,
            _ => return Ok(()),
        };
        let (name, size) = (chunk.id.trim_ascii().escape_ascii(), chunk.size);
        ensure!(
            size <= MOST_METADATA_BYTES,
            OverLimit,
            "its {name} chunk claims {size} bytes, and the limit is {MOST_METADATA_BYTES}"
        );
        let body = self.input.take_bytes(size)?;
        ensure!(body.len() as u64 == size, Damaged, "{CUT}");
        place.get_or_insert(body);
        if let Some(ds64) = ds64 {
            self.long_size = field(&ds64, 8).map(u64::from_le_bytes);
        }
        Ok(())
    }

    /// How much audio there is, whatever the header claims.
    fn true_size(&mut self, data: Chunk) -> Result<Option<u64>> {
        let claimed = match (self.header.flavor, data.size) {
            (Flavor::Riff | Flavor::Rf64, NO_SIZE) => self.long_size,
            (_, size) => Some(size),
        };
        // No file has 2^62 bytes: that too is a way to say "not known".
        let claimed = claimed.filter(|size| *size < 1 << 62);
        let Some(length) = self.input.length() else {
            return Ok(claimed.filter(|size| *size > 0 && !PIPE_GUESSES.contains(size)));
        };
        let present = length.saturating_sub(data.offset);
        let Some(claimed) = claimed else { return Ok(Some(present)) };
        if claimed > present {
            ensure!(present > 0, Damaged, "it is cut short: it has a header, and no audio");
            if !PIPE_GUESSES.contains(&claimed) {
                self.header.damage = Some(Damage::CutShort(claimed - present));
            }
            return Ok(Some(present));
        }
        let trailer = if claimed == 0 { 0 } else { MOST_TRAILER_BYTES };
        self.pass(Chunk { size: claimed, ..data })?;
        let named = self.chunk_ahead(0)?.is_some_and(|next| KNOWN_TRAILERS.contains(&&next.id));
        let ends_here = named || self.is_chunk_ahead(0)? || self.input.peek(3)? == b"ID3";
        if ends_here || present - claimed <= trailer {
            return Ok(Some(claimed));
        }
        self.header.damage = Some(Damage::Unfinished);
        Ok(Some(present))
    }
}

/// Chunks that follow audio, and so mark its end even where they are cut short themselves.
const KNOWN_TRAILERS: [&Id; 6] = [b"iXML", b"bext", b"LIST", b"id3 ", b"axml", b"_PMX"];

impl Flavor {
    pub fn name(self) -> &'static str {
        match self {
            Self::Riff => "WAV",
            Self::Rf64 => "RF64",
            Self::Wave64 => "W64",
        }
    }
}

impl Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unfinished => f.write_str(
                "its header was never finished, as when a recorder loses power; \
                 read to the end of the file",
            ),
            Self::CutShort(bytes) => {
                write!(f, "cut short: {bytes} bytes of audio are missing; read as far as it goes")
            }
        }
    }
}
