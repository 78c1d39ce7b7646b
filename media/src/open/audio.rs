//! One pass over a file's audio, a block at a time.

use std::fmt;
use std::io::{ErrorKind, Read};
use std::ops::Range;

use super::page_aligned::PageAligned;
use super::track::{Samples, Track};
use crate::error::{About, Result};
use crate::pcm::{Encoding, Format};
use crate::progress::{Observer, Warnings};

/// Enough that system calls cost little, and little enough to stay in the processor's cache.
const BLOCK_BYTES: usize = 128 << 10;

/// Streams one or more tracks side by side. Those that end first go on as silence.
#[derive(Debug)]
pub struct Audio {
    name: String,
    streams: Vec<OpenTrack>,
    position: u64,
    length: Option<u64>,
    progress: Observer,
    warnings: Warnings,
}

struct OpenTrack {
    samples: Samples,
    format: Format,
    channels: Range<usize>,
    buffer: PageAligned,
    /// The bytes of `buffer` that hold audio, and how many of them the last block showed.
    filled: usize,
    shown: usize,
}

/// The next samples of each open channel. Channels are numbered from 0 across the whole file.
#[derive(Debug)]
pub struct Block<'a> {
    streams: &'a [OpenTrack],
    /// The position of the first sample.
    pub position: u64,
    /// The samples in each channel; never zero.
    pub length: usize,
}

impl Audio {
    pub(super) fn new(
        name: String,
        tracks: Vec<(&Track, Samples)>,
        progress: Observer,
        warnings: Warnings,
    ) -> Self {
        let block = BLOCK_BYTES / tracks.iter().map(|(t, _)| t.format.stride()).sum::<usize>();
        let length = tracks.iter().try_fold(0, |most, (track, _)| Some(track.length?.max(most)));
        let streams = tracks.into_iter().map(|(track, samples)| OpenTrack {
            samples,
            format: track.format,
            channels: track.channels(),
            buffer: PageAligned::zeros(block * track.format.stride()),
            filled: 0,
            shown: 0,
        });
        Self { name, streams: streams.collect(), position: 0, length, progress, warnings }
    }

    /// The shape of the open tracks together. Tracks of different depths meet in floating point.
    pub fn format(&self) -> Format {
        let merged = self.streams.iter().map(|stream| stream.format).reduce(|all, one| Format {
            channels: all.channels + one.channels,
            encoding: if all.encoding == one.encoding { all.encoding } else { Encoding::F32 },
            ..all
        });
        merged.expect("a file has a track")
    }

    /// The open channels, in the order in which they are interleaved.
    pub fn channels(&self) -> impl Iterator<Item = usize> {
        self.streams.iter().flat_map(|stream| stream.channels.clone())
    }

    /// The samples in each channel, as far as the header knows. Compressed files may be a little
    /// off, and pipes may not say.
    pub fn length(&self) -> Option<u64> {
        self.length
    }

    /// The next block, or `None` at the end. A pipe gives what has arrived, without waiting for more.
    pub fn next_block(&mut self) -> Result<Option<Block<'_>>> {
        let alone = self.streams.len() == 1;
        let mut length = 0;
        for stream in &mut self.streams {
            let wanted = if alone { stream.format.stride() } else { stream.buffer.len() };
            length = length.max(stream.fill(wanted).about(&self.name)?);
        }
        if length == 0 {
            self.note_early_end();
            return Ok(None);
        }
        self.streams.iter_mut().for_each(|stream| stream.show(length));
        let position = self.position;
        self.position += length as u64;
        self.progress.done(self.length.map_or(0.0, |whole| self.position as f64 / whole as f64))?;
        Ok(Some(Block { streams: &self.streams, position, length }))
    }

    fn note_early_end(&self) {
        let seconds = |samples: u64| samples as f64 / f64::from(self.format().sample_rate);
        let (found, promised) = (seconds(self.position), seconds(self.length.unwrap_or(0)));
        // Headers of compressed audio count its padding in different ways.
        if promised - found > 0.25 {
            self.warnings.add(format!("cut short: it holds {found:.1} s of {promised:.1} s"));
        }
    }
}

impl Drop for Audio {
    fn drop(&mut self) {
        self.progress.pause();
    }
}

impl fmt::Debug for OpenTrack {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream").field("channels", &self.channels).finish_non_exhaustive()
    }
}

impl OpenTrack {
    /// Reads until `wanted` bytes or the end, and gives the number of whole samples in hand.
    fn fill(&mut self, wanted: usize) -> std::io::Result<usize> {
        self.buffer.copy_within(self.shown..self.filled, 0);
        self.filled -= std::mem::take(&mut self.shown);
        while self.filled < wanted {
            match self.samples.read(&mut self.buffer[self.filled..]) {
                Ok(0) => break,
                Ok(count) => self.filled += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(self.filled / self.format.stride())
    }

    fn show(&mut self, length: usize) {
        self.shown = length * self.format.stride();
        if self.filled < self.shown {
            let whole = self.filled - self.filled % self.format.stride();
            self.buffer[whole..self.shown].fill(self.format.encoding.silence());
            self.filled = self.shown;
        }
    }

    /// The block's bytes from this channel's sample number `from` on.
    fn bytes(&self, channel: usize, from: usize) -> &[u8] {
        let within = (channel - self.channels.start) * self.format.encoding.bytes();
        &self.buffer[from * self.format.stride() + within..self.shown]
    }
}

impl Block<'_> {
    /// Replaces `out` with one channel's samples.
    pub fn channel(&self, channel: usize, out: &mut Vec<f32>) {
        out.resize(self.length, 0.0);
        self.part_of_channel(channel, 0, out);
    }

    /// Fills `out` with one channel's samples from number `from` in the block.
    pub fn part_of_channel(&self, channel: usize, from: usize, out: &mut [f32]) {
        let stream = self.streams.iter().find(|stream| stream.channels.contains(&channel));
        let stream = stream.expect("the channel was opened");
        stream.format.encoding.decode(stream.bytes(channel, from), stream.format.stride(), out);
    }

    /// Replaces `out` with the open channels, interleaved in `format`, which may have room for more
    /// channels after them. Samples that are in its encoding already keep their exact bits.
    pub fn interleave(&self, format: Format, out: &mut Vec<u8>) {
        let (stride, width) = (format.stride(), format.encoding.bytes());
        out.resize(self.length * stride, 0);
        let mut offset = 0;
        for stream in self.streams {
            let (own, bytes) = (stream.format.stride(), &stream.buffer[..stream.shown]);
            if stream.format == format {
                out.copy_from_slice(bytes);
            } else if stream.format.encoding == format.encoding {
                for (to, from) in out[offset..].chunks_mut(stride).zip(bytes.chunks(own)) {
                    to[..own].copy_from_slice(from);
                }
            } else {
                let mut samples = Vec::new();
                for (index, channel) in stream.channels.clone().enumerate() {
                    self.channel(channel, &mut samples);
                    format.encoding.encode(&samples, &mut out[offset + index * width..], stride);
                }
            }
            offset += stream.format.channels * width;
        }
    }
}
