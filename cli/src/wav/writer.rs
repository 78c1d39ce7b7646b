//! Writes WAV with broadcast metadata, and RF64 past 4 GiB.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use biphase::run::Moment;
use biphase::{Rate, Timecode};

use super::{Chunk, Id, bext, fmt, ixml};
use crate::exit;
use crate::media::{Format, Input, Media};
use crate::output::Output;
use crate::progress::Progress;

/// A 32-bit size that says "see ds64", or in a pipe "not known".
const NO_SIZE: u32 = u32::MAX;
const DS64_BYTES: u64 = 28;

/// The time of a file's first sample, for `bext` and `iXML`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    /// Real samples since label 00:00:00:00.
    pub time_reference: u64,
    pub rate: Rate,
}

impl Stamp {
    /// For a file that begins with this frame.
    pub fn at(first: Timecode, sample_rate: u32) -> Self {
        Self { time_reference: first.to_samples(sample_rate), rate: first.rate() }
    }
}

impl From<Moment> for Stamp {
    fn from(moment: Moment) -> Self {
        Self { time_reference: moment.to_samples(), rate: moment.timecode.rate() }
    }
}

/// The chunks of a file to be written, with a place for the audio among them.
pub struct Chunks {
    format: Format,
    list: Vec<(Id, Body)>,
    source: Option<Input>,
}

enum Body {
    Bytes(Vec<u8>),
    /// Copied from the source when its turn comes.
    Kept(Chunk),
    Audio,
}

impl Chunks {
    /// Only what a WAV file must have.
    pub fn new(format: Format) -> Self {
        let list = vec![(*b"fmt ", Body::Bytes(fmt::build(format))), (*b"data", Body::Audio)];
        Self { format, list, source: None }
    }

    /// For a copy of `media` in `format`: if it is a WAV file, its chunks byte for byte.
    pub fn kept_from(media: &Media, format: Format) -> Result<Self> {
        let (Some(header), Some(path)) = (&media.contents.wav, media.path()) else {
            return Ok(Self::new(format));
        };
        let body = |chunk: &Chunk| match &chunk.id {
            b"data" => (chunk.offset == header.data_offset).then_some(Body::Audio),
            b"fmt " if header.format != Some(format) => Some(Body::Bytes(fmt::build(format))),
            b"bext" => header.bext.clone().map(Body::Bytes),
            b"iXML" => header.ixml.clone().map(Body::Bytes),
            b"ds64" => None,
            _ => Some(Body::Kept(*chunk)),
        };
        let mut list: Vec<(Id, Body)> = Vec::new();
        for chunk in &header.chunks {
            // A second bext or iXML would keep the old time.
            let is_single = [b"bext", b"iXML"].contains(&&chunk.id);
            if !(is_single && list.iter().any(|(id, _)| *id == chunk.id)) {
                list.extend(body(chunk).map(|body| (chunk.id, body)));
            }
        }
        Ok(Self { format, list, source: Some(Input::open(path)?) })
    }

    /// Leaves out the checksum and the overviews, for a copy whose samples differ.
    #[must_use]
    pub fn with_new_samples(self) -> Self {
        self.without(&[b"MD5 ", b"levl", b"PEAK", b"ovwf"])
    }

    /// Also leaves out markers and lengths, for a copy whose samples have moved.
    #[must_use]
    pub fn with_new_positions(self) -> Self {
        self.with_new_samples().without(&[b"cue ", b"smpl", b"plst", b"fact", b"regn"])
    }

    /// Sets the time reference and the rate, in the chunks that are there or in new ones.
    pub fn stamped(mut self, stamp: Stamp) -> Self {
        let bext = bext::stamped(self.bytes(b"bext"), stamp.time_reference);
        self.set(*b"bext", bext);
        match ixml::stamped(self.bytes(b"iXML"), stamp, self.format.sample_rate) {
            Some(ixml) => self.set(*b"iXML", ixml),
            None => exit::warn("the iXML chunk cannot be read, so it is copied without the rate"),
        }
        self
    }

    fn without(mut self, ids: &[&Id]) -> Self {
        self.list.retain(|(id, _)| !ids.contains(&id));
        self
    }

    fn bytes(&self, wanted: &Id) -> Option<&[u8]> {
        self.list.iter().find_map(|(id, body)| match body {
            Body::Bytes(bytes) if id == wanted => Some(&bytes[..]),
            _ => None,
        })
    }

    fn set(&mut self, wanted: Id, bytes: Vec<u8>) {
        match self.list.iter_mut().find(|(id, _)| *id == wanted) {
            Some((_, body)) => *body = Body::Bytes(bytes),
            None => self.list.insert(self.audio_index(), (wanted, Body::Bytes(bytes))),
        }
    }

    fn audio_index(&self) -> usize {
        let index = self.list.iter().position(|(_, body)| matches!(body, Body::Audio));
        index.expect("every list has a place for audio")
    }

    /// The bytes that these chunks take in a file, without the audio itself.
    fn size(chunks: &[(Id, Body)]) -> u64 {
        chunks.iter().map(|(_, body)| 8 + body.size().next_multiple_of(2)).sum()
    }

    fn write(&mut self, range: std::ops::Range<usize>, out: &mut Output) -> Result<()> {
        for (id, body) in &self.list[range] {
            let size =
                u32::try_from(body.size()).context("a chunk beside the audio is too large")?;
            out.write_all(&[*id, size.to_le_bytes()].concat())?;
            match (body, &mut self.source) {
                (Body::Bytes(bytes), _) => out.write_all(bytes)?,
                (Body::Kept(chunk), Some(source)) => {
                    source.go_to(chunk.offset)?;
                    let copied = io::copy(&mut source.take(chunk.size), out)?;
                    ensure!(copied == chunk.size, "the input changed while it was being copied");
                }
                _ => {}
            }
            out.write_all(&[0][..size as usize % 2])?;
        }
        Ok(())
    }
}

impl Body {
    fn size(&self) -> u64 {
        match self {
            Self::Bytes(bytes) => bytes.len() as u64,
            Self::Kept(chunk) => chunk.size,
            Self::Audio => 0,
        }
    }
}

/// Writes a file of `length` samples a channel, with a progress bar. `render` is given a position,
/// and fills a block with the interleaved samples from there on.
pub fn write_rendered(
    path: &Path,
    force: bool,
    chunks: Chunks,
    length: u64,
    mut render: impl FnMut(u64, &mut [f32]),
) -> Result<()> {
    const BLOCK_SAMPLES: usize = 1 << 14;
    let channels = chunks.format.channels;
    let mut writer = Writer::new(Output::create(path, force)?, chunks, Some(length))?;
    let progress = Progress::new(path.display(), Some(length));
    let mut block = Vec::new();
    for position in (0..length).step_by(BLOCK_SAMPLES) {
        let count = (length - position).min(BLOCK_SAMPLES as u64);
        block.resize(count as usize * channels, 0.0);
        render(position, &mut block);
        writer.write(&block)?;
        progress.advance(count);
    }
    writer.finish()
}

/// Streams audio into a WAV file or pipe, in constant memory.
pub struct Writer {
    out: Output,
    chunks: Chunks,
    /// Whether the header has room for `ds64`.
    roomy: bool,
    promised_bytes: Option<u64>,
    written_bytes: u64,
    encoded: Vec<u8>,
}

impl Writer {
    /// Writes all that comes before the audio. `length` is the exact number of samples in each
    /// channel, if that is known; a pipe's header cannot be put right later.
    pub fn new(out: Output, chunks: Chunks, length: Option<u64>) -> Result<Self> {
        ensure!(!out.is_terminal(), "audio cannot go to a terminal; name a file, or use a pipe");
        let promised_bytes = length.map(|n| n.saturating_mul(chunks.format.stride() as u64));
        let mut writer =
            Self { out, chunks, roomy: false, promised_bytes, written_bytes: 0, encoded: vec![] };
        writer.roomy = promised_bytes.is_none_or(|bytes| writer.needs_rf64(bytes));
        let (opening, data_head) = writer.sizes(promised_bytes);
        writer.out.write_all(&opening)?;
        writer.chunks.write(0..writer.chunks.audio_index(), &mut writer.out)?;
        writer.out.write_all(&data_head)?;
        Ok(writer)
    }

    /// Adds interleaved samples. Integer formats are rounded, and clipped at full scale.
    pub fn write(&mut self, samples: &[f32]) -> Result<()> {
        let encoding = self.chunks.format.encoding;
        self.encoded.resize(samples.len() * encoding.bytes(), 0);
        encoding.encode(samples, &mut self.encoded, encoding.bytes());
        self.written_bytes += self.encoded.len() as u64;
        Ok(self.out.write_all(&self.encoded)?)
    }

    /// Adds interleaved samples that are in the file's encoding already.
    pub fn write_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.written_bytes += bytes.len() as u64;
        Ok(self.out.write_all(bytes)?)
    }

    /// Writes what follows the audio, puts the sizes right, and gives the file its name.
    pub fn finish(self) -> Result<()> {
        self.close()?.finish()
    }

    /// As [`Writer::finish`], but the output is left for the caller to finish.
    pub fn close(mut self) -> Result<Output> {
        let (audio, bytes) = (self.chunks.audio_index(), self.written_bytes);
        let as_promised = self.promised_bytes == Some(bytes);
        // Where the header gives no length, all that follows it would be taken for audio.
        if as_promised || self.out.can_seek() {
            self.out.write_all(&[0][..(bytes % 2) as usize])?;
            self.chunks.write(audio + 1..self.chunks.list.len(), &mut self.out)?;
        }
        if !as_promised && self.out.can_seek() {
            ensure!(self.roomy || !self.needs_rf64(bytes), "the audio outgrew its WAV header");
            let (opening, data_head) = self.sizes(Some(bytes));
            self.out.rewind()?;
            self.out.write_all(&opening)?;
            self.out.seek(SeekFrom::Current(Chunks::size(&self.chunks.list[..audio]) as i64))?;
            self.out.write_all(&data_head)?;
        }
        Ok(self.out)
    }

    fn riff_size(&self, audio_bytes: u64) -> u64 {
        let room = if self.roomy { 8 + DS64_BYTES } else { 0 };
        (4 + room + Chunks::size(&self.chunks.list) + audio_bytes % 2).saturating_add(audio_bytes)
    }

    fn needs_rf64(&self, audio_bytes: u64) -> bool {
        self.riff_size(audio_bytes) >= NO_SIZE.into()
    }

    /// The two places that hold sizes: the file's opening, and the head of the data chunk.
    fn sizes(&self, audio_bytes: Option<u64>) -> (Vec<u8>, Vec<u8>) {
        let long = audio_bytes.filter(|bytes| self.needs_rf64(*bytes));
        let short = audio_bytes.filter(|_| long.is_none());
        let riff_size = short.map_or(NO_SIZE, |bytes| self.riff_size(bytes) as u32);
        let (form, room) = if long.is_some() { (b"RF64", b"ds64") } else { (b"RIFF", b"JUNK") };
        let mut opening = [*form, riff_size.to_le_bytes(), *b"WAVE"].concat();
        if self.roomy {
            let stride = self.chunks.format.stride() as u64;
            let sizes = long.map_or([0; 3], |bytes| [self.riff_size(bytes), bytes, bytes / stride]);
            opening.extend([*room, (DS64_BYTES as u32).to_le_bytes()].concat());
            opening.extend(sizes.into_iter().flat_map(u64::to_le_bytes));
            // The length of a table of other long chunks.
            opening.extend([0; 4]);
        }
        (opening, [*b"data", short.map_or(NO_SIZE, |bytes| bytes as u32).to_le_bytes()].concat())
    }
}
