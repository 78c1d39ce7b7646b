//! What symphonia does not tell of a QuickTime or MP4 file: edit lists, the time code track, and
//! where plain samples lie.

mod atom;
mod chunks;

use anyhow::{Context, Result, bail, ensure};
use biphase::Timecode;

use super::decoded::Selection;
use super::track::Edit;
use super::{Input, rate_of};
use atom::{Atom, Children, after, be32, be64};
pub use chunks::Layout;

const MOST_TRACKS: usize = 512;
/// Enough of a description or a table of durations to know a track by.
const HEAD_BYTES: u64 = 64 << 10;

/// A movie's header.
pub struct Movie {
    /// `MOV` or `MP4`.
    pub name: &'static str,
    /// Each sound track, or why it must be left to ffmpeg.
    pub sound: Vec<Result<Sound>>,
    pub video_fps: Option<f64>,
    pub timecode: Option<Timecode>,
}

/// One sound track.
pub struct Sound {
    /// `None` if it is compressed.
    pub layout: Option<Layout>,
    pub selection: Selection,
    /// The length of its media, before any edit; zero if the header does not say.
    pub seconds: f64,
    pub edit: Edit,
}

/// What all kinds of track have.
struct Trak {
    atom: Atom,
    handler: [u8; 4],
    timescale: u32,
    /// The first sample description, from its size on.
    description: Vec<u8>,
    /// Runs of samples: how many, and how long each lasts.
    durations: Vec<(u32, u32)>,
    ticks: u64,
    tables: Children,
    edits: Option<Atom>,
}

impl Movie {
    /// Reads the header of a file, which must not be a pipe.
    pub fn read(input: &mut Input) -> Result<Self> {
        let top = Atom::root(input.length().unwrap_or(0)).children(input)?;
        let moov = top.find(b"moov").context(
            "it has no index (moov atom): it is cut short, or its recording was never finished",
        )?;
        let moov = moov.children(input)?;
        let brand = top.find(b"ftyp").map(|ftyp| ftyp.head(input, 4)).transpose()?;
        let timescale = clock(&moov.need(b"mvhd")?.head(input, 32)?)?.0;
        let atoms: Vec<Atom> =
            moov.0.iter().filter(|atom| atom.name == *b"trak").copied().collect();
        ensure!(atoms.len() <= MOST_TRACKS, "it has over {MOST_TRACKS} tracks");
        let mut movie = Self {
            name: if brand.is_none_or(|brand| brand == b"qt  ") { "MOV" } else { "MP4" },
            sound: Vec::new(),
            video_fps: None,
            timecode: None,
        };
        let priming = moov.find(b"udta").and_then(|udta| itunes_priming(udta, input));
        let is_fragmented = moov.find(b"mvex").is_some();
        for atom in &atoms {
            let trak = Trak::read(*atom, input)?;
            match &trak.handler {
                b"vide" => movie.video_fps = movie.video_fps.or(Some(trak.fps())),
                b"tmcd" => movie.timecode = movie.timecode.or_else(|| trak.timecode(input)),
                // Fragments name their tracks, so none can be hidden.
                b"soun" if is_fragmented && atoms.len() > 1 => {
                    movie.sound.push(Err(anyhow::anyhow!("it is a fragmented movie")));
                }
                b"soun" => movie.sound.push(trak.sound(input, &atoms, timescale, priming)),
                _ => {}
            }
        }
        Ok(movie)
    }
}

impl Trak {
    fn read(atom: Atom, input: &mut Input) -> Result<Self> {
        let parts = atom.children(input)?;
        let media = parts.need(b"mdia")?.children(input)?;
        let (timescale, ticks) = clock(&media.need(b"mdhd")?.head(input, 32)?)?;
        let tables = media.need(b"minf")?.children(input)?.need(b"stbl")?.children(input)?;
        let descriptions = tables.need(b"stsd")?.head(input, HEAD_BYTES)?;
        let durations = tables.need(b"stts")?.head(input, HEAD_BYTES)?;
        let durations = (durations.chunks_exact(8).skip(1))
            .map(|entry| Ok((be32(entry, 0)?, be32(entry, 4)?)))
            .collect::<Result<_>>()?;
        let edits = parts.find(b"edts").map(|edts| edts.children(input)).transpose()?;
        Ok(Self {
            atom,
            handler: be32(&media.need(b"hdlr")?.head(input, 12)?, 8)?.to_be_bytes(),
            timescale,
            description: descriptions.get(8..).unwrap_or_default().to_vec(),
            durations,
            ticks,
            tables,
            edits: edits.and_then(|edits| edits.find(b"elst")),
        })
    }

    /// The mean rate, since a phone's frames differ in length; zero if the header does not say.
    fn fps(&self) -> f64 {
        let (frames, ticks) =
            self.durations.iter().fold((0.0, 0.0), |(frames, ticks), (n, each)| {
                (frames + f64::from(*n), ticks + f64::from(*n) * f64::from(*each))
            });
        let steady = self.durations.iter().find(|(count, _)| f64::from(*count) > 0.9 * frames);
        let each = steady.map_or(ticks / frames, |(_, each)| f64::from(*each));
        if each > 0.0 { f64::from(self.timescale) / each } else { 0.0 }
    }

    /// The one sample of a time code track is the number of the first frame.
    fn timecode(&self, input: &mut Input) -> Option<Timecode> {
        let [flags, timescale, frame_ticks] =
            [20, 24, 28].map(|at| be32(&self.description, at).ok());
        let rate = rate_of(f64::from(timescale?) / f64::from(frame_ticks?), flags? & 1 != 0)?;
        let offset = chunks::first_offset(&self.tables, input).ok()?;
        input.go_to(offset).ok()?;
        let count = be32(input.peek(4).ok()?, 0).ok()?;
        let counts_alike = u32::from(*self.description.get(32)?) == rate.nominal();
        counts_alike.then(|| Timecode::from_count(count.cast_signed().into(), rate))
    }

    fn sound(
        &self,
        input: &mut Input,
        all: &[Atom],
        movie_timescale: u32,
        priming: Option<u32>,
    ) -> Result<Sound> {
        let layout = Layout::of(&self.description, self.timescale, &self.tables)?;
        let ticks_are_samples = matches!(self.durations[..], [(_, 1), ..]);
        ensure!(layout.is_none() || ticks_are_samples, "its samples are packed in an unusual way");
        let others = all.iter().filter(|other| other.name_offset != self.atom.name_offset);
        let mut edit = self.edit(input, movie_timescale)?;
        if edit.skip_seconds == 0.0 {
            edit.skip_seconds = f64::from(priming.unwrap_or(0)) / f64::from(self.timescale);
        }
        Ok(Sound {
            layout,
            selection: Selection {
                index: 0,
                hidden: others.map(|atom| atom.name_offset).collect(),
            },
            seconds: self.ticks as f64 / f64::from(self.timescale),
            edit,
        })
    }

    /// Empty edits and then one stretch of the media: how cameras and encoders state a delay.
    fn edit(&self, input: &mut Input, movie_timescale: u32) -> Result<Edit> {
        let mut edit = Edit::default();
        let Some(list) = self.edits else { return Ok(edit) };
        let is_long = list.head(input, 1)? == [1];
        let (entry_bytes, mut stretches) = (if is_long { 20 } else { 12 }, 0);
        for entry in list.entries(input, entry_bytes)?.chunks_exact(entry_bytes) {
            let (ticks, from) = match is_long {
                true => (be64(entry, 0)?, be64(entry, 8)?.cast_signed()),
                false => (be32(entry, 0)?.into(), be32(entry, 4)?.cast_signed().into()),
            };
            let seconds = |ticks: f64| ticks / f64::from(movie_timescale);
            match (from, stretches) {
                (..0, 0) => edit.silence_seconds += seconds(ticks as f64),
                (..0, _) => {}
                (_, 0) => {
                    edit.skip_seconds = from as f64 / f64::from(self.timescale);
                    // The movie's clock is coarser than samples, and must not cost the last frame.
                    edit.keep_seconds = (ticks > 0).then(|| seconds(ticks as f64 + 1.0));
                    stretches += 1;
                }
                _ => bail!("its sound is cut together from several pieces"),
            }
        }
        Ok(edit)
    }
}

/// The ticks a second and the length in ticks, from an `mvhd` or `mdhd` atom.
fn clock(header: &[u8]) -> Result<(u32, u64)> {
    let (timescale, ticks) = match header.first() {
        Some(1) => (be32(header, 20)?, be64(header, 24)?),
        _ => (be32(header, 12)?, be32(header, 16)?.into()),
    };
    ensure!(timescale > 0, "its clock has no rate");
    let is_unknown = ticks == u64::MAX || ticks == u64::from(u32::MAX);
    Ok((timescale, if is_unknown { 0 } else { ticks }))
}

/// Apple's encoder states its delay in a tag: the second of a row of hex numbers.
fn itunes_priming(udta: Atom, input: &mut Input) -> Option<u32> {
    let tags = udta.head(input, HEAD_BYTES).ok()?;
    let text = after(after(&tags, b"iTunSMPB")?, b"data")?.get(8..27)?;
    u32::from_str_radix(str::from_utf8(text).ok()?.split_whitespace().nth(1)?, 16).ok()
}
