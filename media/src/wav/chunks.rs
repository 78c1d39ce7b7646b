//! The chunks of a WAV file that is to be written, kept true to its audio and its time.

use std::io::Write;
use std::ops::Range;

use biphase::Timecode;

use super::header::{Chunk, Header, Id, MOST_METADATA_BYTES};
use super::stamp::Stamp;
use super::xml::Xml;
use super::{bext, fmt, ixml};
use crate::bytes::field;
use crate::error::{Result, error};
use crate::input::Input;
use crate::pcm::Format;
use crate::progress::Warnings;

/// The chunks that may state a time: BWF, iXML, Pro Tools' region, XMP and RIFF's tags.
const TIMED: [&Id; 5] = [b"bext", b"iXML", b"regn", b"_PMX", b"LIST"];
/// Where a Pro Tools region has its two time stamps, the original and the user's.
const REGION_STAMPS: [usize; 2] = [44, 52];

/// The chunks of a file to be written, with a place for the audio among them.
#[derive(Debug)]
pub struct Chunks {
    pub(super) format: Format,
    list: Vec<(Id, ChunkBody)>,
    source: Option<Input>,
    /// The source's samples that the copy holds, and the source's time reference.
    excerpt: Range<u64>,
    old_time: Option<u64>,
    warnings: Warnings,
}

#[derive(Debug)]
enum ChunkBody {
    Bytes(Vec<u8>),
    /// Copied from the source when its turn comes.
    Kept(Chunk),
    Audio,
}

impl Chunks {
    /// Only what a WAV file must have.
    pub fn new(format: Format) -> Self {
        let list =
            vec![(*b"fmt ", ChunkBody::Bytes(fmt::build(format))), (*b"data", ChunkBody::Audio)];
        let (source, old_time, warnings) = Default::default();
        Self { format, list, source, excerpt: 0..u64::MAX, old_time, warnings }
    }

    /// A file's chunks byte for byte, for a copy in `format`.
    pub(crate) fn kept(
        header: &Header,
        mut source: Input,
        format: Format,
        warnings: &Warnings,
    ) -> Result<Self> {
        let (mut list, mut room) = (Vec::<(Id, ChunkBody)>::new(), 4 * MOST_METADATA_BYTES);
        for chunk in &header.chunks {
            let body = match &chunk.id {
                b"data" if chunk.offset == header.data_offset => ChunkBody::Audio,
                b"data" | b"ds64" => continue,
                b"fmt " if header.format != Some(format) => ChunkBody::Bytes(fmt::build(format)),
                // A second one would keep the old time.
                id @ (b"bext" | b"iXML") if list.iter().any(|(listed, _)| listed == id) => continue,
                id @ (b"bext" | b"iXML") => {
                    let loaded = if id == b"bext" { &header.bext } else { &header.ixml };
                    ChunkBody::Bytes(loaded.clone().unwrap_or_default())
                }
                id if TIMED.contains(&id) && chunk.size <= room => {
                    room -= chunk.size;
                    source.go_to(chunk.offset)?;
                    ChunkBody::Bytes(source.take_bytes(chunk.size)?)
                }
                _ => ChunkBody::Kept(*chunk),
            };
            list.push((chunk.id, body));
        }
        let old_time = header.stored_time(format.sample_rate).map(|time| time.samples);
        let (source, warnings) = (Some(source), warnings.clone());
        Ok(Self { list, source, old_time, warnings, ..Self::new(format) })
    }

    /// The shape of the audio that they go with.
    pub fn format(&self) -> Format {
        self.format
    }

    /// Leaves out the checksum and the overviews, for a copy whose samples differ.
    #[must_use]
    pub(crate) fn with_new_samples(self) -> Self {
        self.without(&[b"MD5 ", b"levl", b"PEAK", b"ovwf", b"DGDA"])
    }

    /// For a copy that holds only these of the samples. Markers and lengths are left out.
    #[must_use]
    pub(crate) fn of_excerpt(self, excerpt: Range<u64>) -> Self {
        let mut chunks = Self { excerpt, ..self.with_new_samples() };
        let names_markers = |(id, body): &(Id, ChunkBody)| {
            id == b"LIST" && matches!(body, ChunkBody::Bytes(bytes) if bytes.starts_with(b"adtl"))
        };
        chunks.list.retain(|chunk| !names_markers(chunk));
        chunks.without(&[b"cue ", b"smpl", b"plst", b"fact", b"regn"])
    }

    /// For a copy whose samples have all moved, and which so keeps no marker.
    #[must_use]
    pub(crate) fn with_new_positions(self) -> Self {
        self.of_excerpt(0..0)
    }

    /// For a copy that has new code on this channel, from 0.
    #[must_use]
    pub fn with_code_on(mut self, channel: usize) -> Self {
        if let Some(mut xml) = self.bytes(b"iXML").map(Xml::parse) {
            ixml::name_code_track(&mut xml, channel, self.format.channels);
            self.set(*b"iXML", xml.into_bytes());
        }
        self.with_new_samples()
    }

    /// Sets the time reference and the rate in each chunk that states them, and in new `bext` and
    /// `iXML` chunks if there are none.
    #[must_use]
    pub fn stamped(mut self, stamp: Stamp) -> Self {
        self.set(*b"bext", bext::stamped(self.bytes(b"bext"), stamp));
        self.stamp_ixml(stamp);
        let (time, sample_rate) = (stamp.time_reference, self.format.sample_rate);
        for (id, body) in &mut self.list {
            match (&*id, body) {
                (b"regn", ChunkBody::Bytes(bytes)) => stamp_region(bytes, self.old_time, time),
                (b"_PMX", ChunkBody::Bytes(bytes)) => stamp_xmp(bytes, time),
                (b"LIST", ChunkBody::Bytes(bytes)) => {
                    stamp_tags(bytes, Timecode::from_samples(time, sample_rate, stamp.rate).0);
                }
                _ => {}
            }
        }
        self
    }

    fn stamp_ixml(&mut self, stamp: Stamp) {
        let is_blank = |xml: &[u8]| xml.iter().all(|byte| *byte == 0 || byte.is_ascii_whitespace());
        let mut xml =
            Xml::parse(self.bytes(b"iXML").filter(|xml| !is_blank(xml)).unwrap_or(ixml::EMPTY));
        if ixml::stamp(&mut xml, stamp, self.format.sample_rate).is_none() {
            let warning = "its iXML chunk cannot be read, so it is copied without the rate";
            return self.warnings.add(warning.into());
        }
        ixml::move_sync_points(&mut xml, &self.excerpt, self.old_time, stamp.time_reference);
        let mut bytes = xml.into_bytes();
        // Some readers forget the pad byte after a chunk of odd size.
        if bytes.len() % 2 == 1 {
            bytes.push(if bytes.ends_with(&[0]) { 0 } else { b' ' });
        }
        self.set(*b"iXML", bytes);
    }

    fn without(mut self, ids: &[&Id]) -> Self {
        self.list.retain(|(id, _)| !ids.contains(&id));
        self
    }

    fn bytes(&self, wanted: &Id) -> Option<&[u8]> {
        self.list.iter().find_map(|(id, body)| match body {
            ChunkBody::Bytes(bytes) if id == wanted => Some(&bytes[..]),
            _ => None,
        })
    }

    fn set(&mut self, wanted: Id, bytes: Vec<u8>) {
        match self.list.iter_mut().find(|(id, _)| *id == wanted) {
            Some((_, body)) => *body = ChunkBody::Bytes(bytes),
            None => self.list.insert(self.before_audio().end, (wanted, ChunkBody::Bytes(bytes))),
        }
    }

    pub(super) fn before_audio(&self) -> Range<usize> {
        let index = self.list.iter().position(|(_, body)| matches!(body, ChunkBody::Audio));
        0..index.expect("every list has a place for audio")
    }

    pub(super) fn after_audio(&self) -> Range<usize> {
        self.before_audio().end + 1..self.list.len()
    }

    /// The bytes that these chunks take in a file.
    pub(super) fn size(&self, chunks: Range<usize>) -> u64 {
        self.list[chunks].iter().map(|(_, body)| 8 + body.size().next_multiple_of(2)).sum()
    }

    pub(super) fn write(&mut self, chunks: Range<usize>, out: &mut impl Write) -> Result<()> {
        for (id, body) in &self.list[chunks] {
            let size = u32::try_from(body.size())
                .map_err(|_| error!(OverLimit, "a chunk beside the audio is too large"))?;
            out.write_all(&[*id, size.to_le_bytes()].concat())?;
            match (body, &mut self.source) {
                (ChunkBody::Bytes(bytes), _) => out.write_all(bytes)?,
                (ChunkBody::Kept(chunk), Some(source)) => {
                    source.copy(chunk.offset..chunk.offset + chunk.size, out)?;
                }
                _ => {}
            }
            out.write_all(&[0][..size as usize % 2])?;
        }
        Ok(())
    }
}

impl ChunkBody {
    fn size(&self) -> u64 {
        match self {
            Self::Bytes(bytes) => bytes.len() as u64,
            Self::Kept(chunk) => chunk.size,
            Self::Audio => 0,
        }
    }
}

/// The layout is not published, so only a stamp that equals the old time reference is changed.
fn stamp_region(region: &mut [u8], old: Option<u64>, new: u64) {
    for offset in REGION_STAMPS {
        if field(region, offset).map(u64::from_le_bytes) == Some(old.unwrap_or(0)) {
            region[offset..][..8].copy_from_slice(&new.to_le_bytes());
        }
    }
}

/// Adobe's programs keep a copy of `bext` in XMP.
fn stamp_xmp(bytes: &mut Vec<u8>, time_reference: u64) {
    let mut xml = Xml::parse(bytes);
    let copy = xml.find("bext:timeReference");
    xml.apply(copy.map(|id| xml.filling(id, time_reference.to_string())));
    *bytes = xml.into_bytes();
}

/// The `ISMP` tag of a list of tags holds the first frame's label.
fn stamp_tags(list: &mut [u8], first: Timecode) {
    let (label, mut offset) = (first.to_string(), 4);
    while let Some(size) = field(list, offset + 4).filter(|_| list.starts_with(b"INFO")) {
        let size = (u32::from_le_bytes(size) as usize).min(list.len() - offset - 8);
        if list[offset..].starts_with(b"ISMP") && size >= label.len() {
            let text = &mut list[offset + 8..][..size];
            text.fill(0);
            text[..label.len()].copy_from_slice(label.as_bytes());
        }
        offset += 8 + size.next_multiple_of(2);
    }
}
