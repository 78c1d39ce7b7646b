//! Gives an index its time code track, as QuickTime defines it.

use super::atom::{Name, be32, cut_short};
use super::header::Movie;
use super::node::Node;
use super::trak::Trak;
use crate::error::{Result, ensure};
use crate::input::Input;
use crate::time::{Label, Picture};

const DROP_FRAME: u32 = 1;
const WRAPS_AT_MIDNIGHT: u32 = 2;
const ENABLED_IN_MOVIE: u32 = 3;
/// The fixed part of a time code description. The reel name follows it.
const DESCRIPTION_BYTES: usize = 34;
/// 1.0 in fixed point, for an edit's speed and a track's matrix.
const ONE: u32 = 1 << 16;
/// The language `und`, and a quality of zero.
const NO_LANGUAGE: u32 = 0x55C4 << 16;

/// A track with one sample, the number of the first picture. It opens the data that a copy adds.
struct TimecodeTrack {
    label: Label,
    /// The media's clock, and a frame and the whole in its ticks.
    timescale: u32,
    frame_ticks: u32,
    ticks: u32,
    /// The wait for the first picture and the picture's length, in the movie's ticks.
    delay: u64,
    length: u64,
}

/// Sets the label of the first picture in every time code track, or in a new one.
pub fn stamp(
    index: &mut Node,
    movie: &Movie,
    (label, picture): (Label, Picture),
    reel: Option<&str>,
    input: &mut Input,
) -> Result<()> {
    let track = TimecodeTrack::new(label, picture, movie.timescale);
    let old = movie.of_kind(b"tmcd").next().map(|trak| trak.id);
    let id = old.map_or_else(|| take_id(index, movie, input), Ok)?;
    let traks = index.children()?.iter_mut().filter(|node| node.name == *b"trak");
    for (node, trak) in traks.zip(&movie.traks) {
        match &trak.handler {
            b"tmcd" => track.replace(node, trak, input)?,
            b"vide" => refer(node, id, old.is_some(), input)?,
            _ => {}
        }
    }
    if old.is_none() {
        let atoms = index.children()?;
        let last = atoms.iter().rposition(|node| node.name == *b"trak");
        atoms.insert(
            last.map_or(atoms.len(), |last| last + 1),
            track.build(id, movie.is_quicktime, reel),
        );
        if let Some(fragments) = index.child(b"mvex") {
            fragments.open(0, input)?.push(Node::words(b"trex", &[0, id, 1, 0, 0, 0]));
        }
    }
    track.restate_tags(index, input)
}

/// Takes the next free track number from the movie's header.
fn take_id(index: &mut Node, movie: &Movie, input: &mut Input) -> Result<u32> {
    let header = index.need(b"mvhd")?;
    let mut body = header.load(input)?;
    let place = if body.first() == Some(&1) { 108 } else { 96 };
    let last = movie.traks.iter().map(|trak| trak.id).max().unwrap_or(0);
    ensure!(last < u32::MAX - 1, Unsupported, "it has no track number left");
    let next = body.get_mut(place..place + 4).ok_or_else(cut_short)?;
    next.copy_from_slice(&(last + 2).to_be_bytes());
    *header = Node::bytes(b"mvhd", body);
    Ok(last + 1)
}

/// Has a picture name its time code track. One that names an old track keeps that.
fn refer(trak: &mut Node, id: u32, may_keep: bool, input: &mut Input) -> Result<()> {
    if trak.child(b"tref").is_none() {
        trak.set(Node::parent(b"tref", Vec::new()), b"mdia")?;
    }
    let references = trak.need(b"tref")?;
    let has_one = references.open(0, input)?.iter().any(|node| node.name == *b"tmcd");
    if has_one && may_keep { Ok(()) } else { references.set(Node::words(b"tmcd", &[id]), b"tmcd") }
}

impl TimecodeTrack {
    fn new(label: Label, picture: Picture, movie_timescale: u32) -> Self {
        let (timescale, frame_ticks) = match label.rate().ratio() {
            (frames, 1) => (100 * frames, 100),
            ratio => ratio,
        };
        let seconds = picture.seconds.unwrap_or(0.0).max(label.rate().fps().recip());
        let in_movie = |seconds: f64| seconds * f64::from(movie_timescale);
        Self {
            label,
            timescale,
            frame_ticks,
            ticks: ((seconds * f64::from(timescale)).round() as u32).min(i32::MAX as u32),
            // Rounded down, since the first picture must not come before its label.
            delay: (in_movie(picture.start_seconds) + 1e-6) as u64,
            length: (in_movie(seconds).round() as u64).max(1),
        }
    }

    fn build(&self, id: u32, is_quicktime: bool, reel: Option<&str>) -> Node {
        let [high, low] = halves(self.delay.saturating_add(self.length));
        let head: &[u32] = match high {
            0 => &[ENABLED_IN_MOVIE, 0, 0, id, 0, low],
            _ => &[1 << 24 | ENABLED_IN_MOVIE, 0, 0, 0, 0, id, 0, high, low],
        };
        let matrix = [ONE, 0, 0, 0, ONE, 0, 0, 0, 1 << 30];
        let header = Node::words(b"tkhd", &[head, &[0; 4], &matrix, &[0; 2]].concat());
        let in_this_file = Node::words(b"dref", &[0, 1, 12, u32::from_be_bytes(*b"url "), 1]);
        let mut information = match is_quicktime {
            true => vec![quicktime_header(), handler(b"dhlr", b"url ", b"\x0BDataHandler")],
            false => vec![Node::words(b"nmhd", &[0])],
        };
        information.extend([
            Node::parent(b"dinf", vec![in_this_file]),
            self.tables(&reel.map_or(Vec::new(), reel_atom)),
        ]);
        let handler = match is_quicktime {
            true => handler(b"mhlr", b"tmcd", b"\x0FTimeCodeHandler"),
            false => handler(&[0; 4], b"tmcd", b"TimeCodeHandler\0"),
        };
        let media = vec![self.clock(NO_LANGUAGE), handler, Node::parent(b"minf", information)];
        Node::parent(b"trak", vec![header, self.edits(), Node::parent(b"mdia", media)])
    }

    /// Keeps an old track's number, reel name and tags, and gives it the new time.
    fn replace(&self, node: &mut Node, old: &Trak, input: &mut Input) -> Result<()> {
        let mut header = node.need(b"tkhd")?.load(input)?;
        let ticks = self.delay.saturating_add(self.length);
        let (place, ticks) = match header.first() {
            Some(1) => (28..36, ticks),
            _ => (20..24, ticks.min(u32::MAX.into())),
        };
        let duration = header.get_mut(place).ok_or_else(cut_short)?;
        duration.copy_from_slice(&ticks.to_be_bytes()[8 - duration.len()..]);
        node.set(Node::bytes(b"tkhd", header), b"mdia")?;
        node.set(self.edits(), b"mdia")?;
        let media = node.need(b"mdia")?;
        let old_clock = media.need(b"mdhd")?.load(input)?;
        let language = be32(&old_clock, if old_clock.first() == Some(&1) { 32 } else { 20 })?;
        media.set(self.clock(language), b"hdlr")?;
        let reel = old.description.get(DESCRIPTION_BYTES..).unwrap_or_default();
        media.need(b"minf")?.set(self.tables(reel), b"stbl")
    }

    fn clock(&self, language: u32) -> Node {
        Node::words(b"mdhd", &[0, 0, 0, self.timescale, self.ticks, language])
    }

    fn edits(&self) -> Node {
        let is_long = self.delay.max(self.length) > i32::MAX as u64;
        let edits = [(self.delay, u64::MAX), (self.length, 0)];
        let edits = &edits[usize::from(self.delay == 0)..];
        let mut words = vec![u32::from(is_long) << 24, edits.len() as u32];
        for (ticks, from) in edits {
            let numbers = [*ticks, *from].map(halves);
            words.extend(numbers.iter().flat_map(|number| &number[usize::from(!is_long)..]));
            words.push(ONE);
        }
        Node::parent(b"edts", vec![Node::words(b"elst", &words)])
    }

    fn tables(&self, reel: &[u8]) -> Node {
        let flags = WRAPS_AT_MIDNIGHT | if self.label.is_drop_frame() { DROP_FRAME } else { 0 };
        let (size, name) = ((DESCRIPTION_BYTES + reel.len()) as u32, u32::from_be_bytes(*b"tmcd"));
        let words = [0, 1, size, name, 0, 1, 0, flags, self.timescale, self.frame_ticks];
        let counts_to = [self.label.rate().nominal() as u8, 0];
        let description = [words.map(u32::to_be_bytes).as_flattened(), &counts_to, reel].concat();
        let tables = vec![
            Node::bytes(b"stsd", description),
            Node::words(b"stts", &[0, 1, 1, self.ticks]),
            Node::words(b"stsc", &[0, 1, 1, 1, 1]),
            Node::words(b"stsz", &[0, 4, 1]),
            Node::added_offsets(vec![0]),
        ];
        Node::parent(b"stbl", tables)
    }

    /// Premiere and ffmpeg also write the label as a tag, which must not keep the old time.
    fn restate_tags(&self, index: &mut Node, input: &mut Input) -> Result<()> {
        if let Some(udta) = index.child(b"udta") {
            for tag in udta.open(0, input)? {
                let text = match &tag.name {
                    b"\xA9TIM" => self.label.to_string(),
                    b"\xA9TSC" => self.timescale.to_string(),
                    b"\xA9TSZ" => self.frame_ticks.to_string(),
                    _ => continue,
                };
                let language = tag.load(input)?.get(2..4).unwrap_or(&[0; 2]).to_vec();
                let length = (text.len() as u16).to_be_bytes();
                *tag = Node::bytes(&tag.name, [&length[..], &language, text.as_bytes()].concat());
            }
            udta.child(b"meta").map_or(Ok(()), |meta| self.restate_keyed_tag(meta, input))?;
        }
        index.child(b"meta").map_or(Ok(()), |meta| self.restate_keyed_tag(meta, input))
    }

    /// In a `meta` atom, `keys` lists the tags' names, and `ilst` their values by number.
    fn restate_keyed_tag(&self, meta: &mut Node, input: &mut Input) -> Result<()> {
        let mut opened = meta.clone();
        let has_version = meta.load(input)?.starts_with(&[0; 4]);
        opened.open(if has_version { 4 } else { 0 }, input)?;
        let keys = opened.child(b"keys").map(|keys| keys.load(input)).transpose()?;
        let number = keys.and_then(|keys| key_number(&keys, b"timecode"));
        if let Some((number, values)) = number.zip(opened.child(b"ilst")) {
            let as_text = [&[0, 0, 0, 1, 0, 0, 0, 0], self.label.to_string().as_bytes()].concat();
            let value = Node::parent(&number.to_be_bytes(), vec![Node::bytes(b"data", as_text)]);
            values.open(0, input)?;
            values.set(value, &[0; 4])?;
            *meta = opened;
        }
        Ok(())
    }
}

/// The place of a name in a `keys` atom, from 1.
pub fn key_number(keys: &[u8], name: &[u8]) -> Option<u32> {
    let mut rest = keys.get(8..)?;
    for number in 1.. {
        let key;
        (key, rest) = rest.split_at_checked(be32(rest, 0).ok()? as usize)?;
        if key.get(8..)?.eq_ignore_ascii_case(name) {
            return Some(number);
        }
    }
    None
}

/// The atom that names the reel: its size and name, the text's length, a language, and the text.
fn reel_atom(reel: &str) -> Vec<u8> {
    let text = &reel.as_bytes()[..reel.floor_char_boundary(255)];
    let words = [12 + text.len() as u32, u32::from_be_bytes(*b"name"), (text.len() as u32) << 16];
    [words.map(u32::to_be_bytes).as_flattened(), text].concat()
}

fn handler(component: &Name, kind: &Name, name: &[u8]) -> Node {
    Node::bytes(b"hdlr", [&[0; 4], component, kind, &[0; 12][..], name].concat())
}

/// How QuickTime would draw the track: black on white, 12 points, in the system's font.
fn quicktime_header() -> Node {
    let drawing = Node::words(b"gmin", &[0, 0x0040_8000, 0x8000_8000, 0]);
    let text = [&[0; 8][..], &[0, 12], &[0; 8], &[0xFF; 6], &[0]].concat();
    Node::parent(b"gmhd", vec![drawing, Node::parent(b"tmcd", vec![Node::bytes(b"tcmi", text)])])
}

fn halves(number: u64) -> [u32; 2] {
    [(number >> 32) as u32, number as u32]
}
