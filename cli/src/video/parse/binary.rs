//! The forms with no header: `bin` and `v210`.

use std::io::Read;

use anyhow::Result;
use biphase::carrier::anc::{self, Packet};
use biphase::carrier::rp125::{Deframer, LegacyHeader, Line};
use biphase::carrier::vitc::{LINE_SAMPLES, Vitc, VitcError};
use biphase::carrier::{System, v210};

use super::stream::{Emit, next_block};
use crate::video::rate::VideoRate;
use crate::video::record::{Detection, Place, Signal};

const BLOCK_BYTES: usize = 1 << 16;
/// A flag, a header, 255 user words and a checksum.
const LONGEST_PACKET_WORDS: usize = 262;
const HD_WIDTHS: [usize; 3] = [2048, 1280, 1920];

/// How words lie in bytes.
#[derive(Clone, Copy, Debug)]
pub(super) enum Packing {
    /// The top eight bits of each.
    Bytes,
    /// Each in 16 bits, low byte first.
    Words,
    V210,
}

impl Packing {
    fn unpack(self, bytes: &[u8]) -> Vec<u16> {
        match self {
            Self::Bytes => bytes.iter().map(|&byte| u16::from(byte) << 2).collect(),
            Self::Words => {
                bytes.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair)).collect()
            }
            Self::V210 => v210::unpack(bytes),
        }
    }

    /// Whether the bits that it leaves unused are clear, but for a little damage.
    fn fits(self, head: &[u8]) -> bool {
        let (size, unused) = match self {
            Self::Bytes => return true,
            Self::Words => (2, 0xFC),
            Self::V210 => (4, 0xC0),
        };
        let groups = head[..head.len().min(BLOCK_BYTES)].chunks_exact(size);
        16 * groups.clone().filter(|group| group[size - 1] & unused != 0).count() < groups.len()
    }

    fn name(self) -> &'static str {
        match self {
            Self::Bytes => "8-bit",
            Self::Words => "16-bit words",
            Self::V210 => "v210",
        }
    }
}

/// What a file's words are.
#[derive(Clone, Copy, Debug)]
pub(super) enum Layout {
    /// Whole lines, with their timing references.
    Stream(Packing, System),
    /// Packets in a run of 16-bit words.
    Packets,
    /// Active lines of v210, this many pixels wide.
    Rows(usize),
    /// Active lines of 8-bit luma, this many pixels wide.
    Luma(usize),
}

impl Layout {
    /// What the first bytes of a file show it to be.
    pub(super) fn of(head: &[u8], width: Option<usize>) -> Option<Self> {
        let start = &head[..head.len().min(BLOCK_BYTES)];
        let stream = |packing: Packing| {
            let system = packing.fits(head).then(|| Deframer::detect(&packing.unpack(start)))??;
            Some(Self::Stream(packing, system))
        };
        let luma_width = width.unwrap_or(LINE_SAMPLES);
        let has_vitc = |row: &[u8]| Vitc::read(&Packing::Bytes.unpack(row)).is_ok();
        let packets = || Packing::Words.fits(head).then_some(Self::Packets);
        let luma =
            || start.chunks_exact(luma_width).any(has_vitc).then_some(Self::Luma(luma_width));
        let rows = || {
            Packing::V210.fits(head).then(|| Self::Rows(width.unwrap_or_else(|| v210_width(head))))
        };
        let stream = [Packing::Words, Packing::V210, Packing::Bytes].into_iter().find_map(stream);
        stream.or_else(packets).or_else(luma).or_else(rows)
    }

    /// Reads the file, and says what it was.
    pub(super) fn read(self, bytes: impl Read, emit: Emit) -> Result<String> {
        Ok(match self {
            Self::Stream(packing, system) => {
                read_stream(bytes, packing, system, emit)?;
                format!("{system} stream, {}", packing.name())
            }
            Self::Packets => {
                read_packets(bytes, emit)?;
                "packets in 16-bit words".into()
            }
            Self::Rows(width) => {
                let signals = |row: &[u8]| row_signals(&v210::unpack(row), width);
                read_rows(bytes, v210::row_bytes(width), signals, emit)?;
                format!("v210, {width} wide")
            }
            Self::Luma(width) => {
                let signals =
                    |row: &[u8]| vitc_signal(&Packing::Bytes.unpack(row)).into_iter().collect();
                read_rows(bytes, width, signals, emit)?;
                format!("8-bit luma, {width} wide")
            }
        })
    }
}

/// What a line of luma holds, if it looks like VITC.
pub(super) fn vitc_signal(luma: &[u16]) -> Option<Signal> {
    match Vitc::read(luma) {
        Ok(vitc) => Some(Signal::Vitc(vitc)),
        Err(VitcError::Absent) => None,
        Err(error) => Some(Signal::Damage(error.to_string())),
    }
}

/// A row's chroma and its luma.
fn channels(words: &[u16]) -> [Vec<u16>; 2] {
    [0, 1].map(|first| words.iter().skip(first).step_by(2).copied().collect())
}

/// Packets that keep to one channel show high definition, and they tend to open their rows.
fn v210_width(head: &[u8]) -> usize {
    if channels(&v210::unpack(head)).iter().all(|words| Packet::find_all(words).next().is_none()) {
        return LINE_SAMPLES;
    }
    let opens_with_packet = |row: &&[u8]| {
        channels(&v210::unpack(&row[..row.len().min(8)])).iter().any(|w| anc::starts_with_flag(w))
    };
    let merit = |&width: &usize| {
        let rows = head.chunks(v210::row_bytes(width));
        (rows.filter(opens_with_packet).count(), head.len().is_multiple_of(v210::row_bytes(width)))
    };
    HD_WIDTHS.into_iter().max_by_key(merit).unwrap_or(LINE_SAMPLES)
}

fn row_signals(words: &[u16], width: usize) -> Vec<Signal> {
    let words = &words[..words.len().min(2 * width)];
    let [chroma, luma] = channels(words);
    let spaces = if width < v210::HD_WIDTH { vec![words] } else { vec![&luma[..], &chroma[..]] };
    let packets = spaces.into_iter().flat_map(Packet::find_all);
    let packets: Vec<_> = packets.map(|(_, packet)| Signal::Packet(packet)).collect();
    if packets.is_empty() { vitc_signal(&luma).into_iter().collect() } else { packets }
}

fn read_rows(
    mut bytes: impl Read,
    row_bytes: usize,
    signals: impl Fn(&[u8]) -> Vec<Signal>,
    emit: Emit,
) -> Result<()> {
    let (mut row, mut number) = (Vec::new(), 0);
    while next_block(&mut bytes, row_bytes, &mut row)? {
        number += 1;
        let cut = Signal::Damage("the file ends within this row; is --width right?".into());
        for signal in signals(&row).into_iter().chain((row.len() < row_bytes).then_some(cut)) {
            emit(Detection::new(Place("row", number), signal))?;
        }
    }
    Ok(())
}

fn read_packets(mut bytes: impl Read, emit: Emit) -> Result<()> {
    let (mut block, mut words, mut number) = (Vec::new(), Vec::new(), 0);
    loop {
        let has_more = next_block(&mut bytes, BLOCK_BYTES, &mut block)?;
        words.extend(Packing::Words.unpack(&block));
        // A packet that starts near the end of the block waits for the next.
        let done = words.len().saturating_sub(if has_more { LONGEST_PACKET_WORDS } else { 0 });
        for (_, packet) in Packet::find_all(&words).take_while(|&(at, _)| at < done) {
            number += 1;
            emit(Detection::new(Place("packet", number), Signal::Packet(packet)))?;
        }
        words.drain(..done);
        if !has_more {
            return Ok(());
        }
    }
}

fn read_stream(mut bytes: impl Read, packing: Packing, system: System, emit: Emit) -> Result<()> {
    // v210 has a padded row for each line.
    let (block_bytes, block_words) = match packing {
        Packing::V210 => (v210::row_bytes(system.words_per_line() / 2), system.words_per_line()),
        _ => (BLOCK_BYTES, BLOCK_BYTES),
    };
    let (mut deframer, mut block, mut lines) = (Deframer::new(system), Vec::new(), Vec::new());
    let mut frames = Frames { system, number: 1, last_line: None };
    while next_block(&mut bytes, block_bytes, &mut block)? {
        let words = packing.unpack(&block);
        deframer.write(&words[..words.len().min(block_words)], |line| lines.push(line));
        lines.drain(..).try_for_each(|line| frames.report(&line, emit))?;
    }
    deframer.finish(|line| lines.push(line));
    lines.iter().try_for_each(|line| frames.report(line, emit))
}

/// Counts a stream's frames.
struct Frames {
    system: System,
    number: u64,
    last_line: Option<u16>,
}

impl Frames {
    fn report(&mut self, line: &Line, emit: Emit) -> Result<()> {
        // Where lines were lost the numbers step back a little, and that is no new frame.
        let steps_back = |(last, now): (u16, u16)| last > now + self.system.lines() / 2;
        self.number += u64::from(self.last_line.zip(line.number()).is_some_and(steps_back));
        self.last_line = line.number();

        let damage = line.check().err().map(|error| Signal::Damage(error.to_string()));
        let packets = line.packets().into_iter().map(|(at, packet)| {
            let top_bits: Vec<_> =
                line.words()[at..].iter().take(6).map(|w| (w >> 2) as u8).collect();
            let legacy =
                LegacyHeader::from_bytes(&top_bits).filter(|_| line.words()[at + 1] != 0x3FF);
            legacy.map_or(Signal::Packet(packet), Signal::Legacy)
        });
        let may_hold_vitc = line.number().is_none_or(|number| {
            let in_field = self.system.line_in(self.system.field_of(number), 0);
            self.system.is_blanking(number)
                || self.system.time_code_lines().contains(&number.wrapping_sub(in_field))
        });
        let vitc = may_hold_vitc.then(|| vitc_signal(&line.luma())).flatten();
        let rate = self.system.rate();
        for signal in damage.into_iter().chain(packets).chain(vitc) {
            emit(Detection {
                seconds: Some((self.number - 1) as f64 / rate.fps()),
                rate: Some(VideoRate::Usual(rate)),
                line: line.number(),
                field: line.timing().map(|timing| timing.field),
                ..Detection::new(Place("frame", self.number), signal)
            })?;
        }
        Ok(())
    }
}
