//! Writes frames in each form.

use std::io::Write;

use anyhow::{Context, Result, ensure};
use biphase::carrier::rp125::{BLACK, LegacyHeader, Line};
use biphase::carrier::vitc::LINE_SAMPLES;
use biphase::carrier::{Field, System, v210};

use super::args::{Args, Format, Target, name};
use super::pcap::PcapWriter;
use super::plan::{Picture, Plan};
use crate::output::Output;
use crate::video::parse::Y4M_FIRST_LINE;
use crate::video::rate::VideoRate;
use crate::video::record::{Detection, Meaning, Place, Record, Signal};

/// The rows of lines 7 to 22 in both fields.
const INTERVAL_ROWS: usize = 32;
const BLACK_LUMA: [u16; LINE_SAMPLES] = [BLACK[1]; LINE_SAMPLES];

pub(super) struct Sink {
    out: Output,
    rate: VideoRate,
    form: Encoder,
}

enum Encoder {
    Words,
    /// The 90 bits of each line of VITC.
    Bits,
    Jsonl,
    /// Packets end to end.
    Packets,
    /// A v210 row of packets, this wide, for each picture.
    PacketRows(usize),
    /// A row for each line of VITC, as v210 or else as eight-bit luma.
    VitcRows {
        is_v210: bool,
    },
    Y4m {
        height: usize,
        first_lines: [u16; 2],
    },
    Stream {
        system: System,
        is_v210: bool,
        line_number_id: Option<u8>,
    },
    Pcap(PcapWriter),
}

impl Sink {
    pub(super) fn new(args: &Args, format: Format, plan: &Plan) -> Result<Self> {
        let is_v210 = format == Format::V210;
        let form = match (format, args.to, plan.system) {
            (Format::Words, Target::Vitc, _) => Encoder::Bits,
            (Format::Words, ..) => Encoder::Words,
            (Format::Jsonl, ..) => Encoder::Jsonl,
            (Format::Pcap, ..) => Encoder::Pcap(PcapWriter::default()),
            (Format::Y4m, _, Some(system)) => {
                let is_inside = plan.lines.iter().all(|&line| line >= Y4M_FIRST_LINE);
                ensure!(
                    is_inside,
                    "a y4m picture begins at line {Y4M_FIRST_LINE}; choose later --lines"
                );
                let picture_rows = if system == System::Lines525 { 480 } else { 576 };
                let height = INTERVAL_ROWS + if args.full_frame { picture_rows } else { 0 };
                Encoder::Y4m {
                    height,
                    first_lines: Field::BOTH.map(|f| system.line_in(f, Y4M_FIRST_LINE)),
                }
            }
            (_, Target::Vitc, _) => Encoder::VitcRows { is_v210 },
            (_, Target::Stream, Some(system)) => {
                Encoder::Stream { system, is_v210, line_number_id: args.line_number_id }
            }
            (Format::V210, Target::Atc, _) => {
                Encoder::PacketRows(args.width.map_or(1920, usize::from))
            }
            (Format::V210, ..) => Encoder::PacketRows(args.width.map_or(LINE_SAMPLES, usize::from)),
            _ => Encoder::Packets,
        };
        let mut out = args.output.create()?;
        let is_text = matches!(format, Format::Words | Format::Jsonl);
        ensure!(
            is_text || !out.is_terminal(),
            "{} cannot go to a terminal; add -o FILE, or use a pipe",
            name(&format)
        );
        match form {
            Encoder::Pcap(_) => PcapWriter::write_header(&mut out)?,
            Encoder::Y4m { height, .. } => {
                let (frames, seconds) = plan.rate.ratio();
                writeln!(
                    out,
                    "YUV4MPEG2 W{LINE_SAMPLES} H{height} F{frames}:{seconds} It A0:0 C422"
                )?;
            }
            _ => {}
        }
        Ok(Self { out, rate: plan.rate, form })
    }

    /// Writes frame number `frame`, counted from 0.
    pub(super) fn write(&mut self, frame: u64, pictures: &[Picture]) -> Result<()> {
        let Self { out, rate, form } = self;
        let packets = || pictures.iter().flat_map(|picture| &picture.packets);
        match form {
            Encoder::Words => {
                packets().try_for_each(|placed| writeln!(out, "{}", placed.packet))?
            }
            Encoder::Bits => {
                let mut lines =
                    pictures.iter().flat_map(|p| p.vitc_lines.iter().filter_map(|_| p.vitc));
                lines.try_for_each(|vitc| writeln!(out, "{vitc}"))?;
            }
            Encoder::Jsonl => {
                for detection in
                    pictures.iter().flat_map(|picture| detections(frame, picture, *rate))
                {
                    let meaning = Meaning::of(&detection);
                    writeln!(out, "{}", Record::new(detection, meaning, rate.ltc()).to_json())?;
                }
            }
            Encoder::Packets => {
                let words: Vec<_> =
                    packets().flat_map(|placed| placed.packet.flagged_words()).collect();
                out.write_all(&little_endian(&words))?;
            }
            Encoder::PacketRows(width) => {
                for picture in pictures {
                    out.write_all(&v210::pack(&packet_row(picture, *width)?))?;
                }
            }
            Encoder::VitcRows { is_v210 } => {
                for picture in pictures {
                    let luma = luma(picture);
                    let row = match is_v210 {
                        true => v210::pack(luma.map(|sample| [BLACK[0], sample]).as_flattened()),
                        false => eight_bits(&luma),
                    };
                    out.write_all(&row.repeat(picture.vitc_lines.len()))?;
                }
            }
            Encoder::Y4m { height, first_lines } => {
                let mut planes =
                    BLACK.map(|level| eight_bits(&[level]).repeat(LINE_SAMPLES * *height));
                for (field, picture) in pictures.iter().enumerate() {
                    for line in &picture.vitc_lines {
                        let row = 2 * usize::from(line - first_lines[field]) + field;
                        planes[1][row * LINE_SAMPLES..][..LINE_SAMPLES]
                            .copy_from_slice(&eight_bits(&luma(picture)));
                    }
                }
                let [chroma, luma] = planes;
                [b"FRAME\n", &luma[..], &chroma[..]]
                    .iter()
                    .try_for_each(|part| out.write_all(part))?;
            }
            Encoder::Stream { system, is_v210, line_number_id } => {
                for number in 1..=system.lines() {
                    let line = stream_line(*system, number, pictures, *line_number_id)?;
                    out.write_all(&if *is_v210 { v210::pack } else { little_endian }(
                        line.words(),
                    ))?;
                }
            }
            Encoder::Pcap(capture) => {
                for picture in pictures {
                    capture.write(out, half_frames(frame, picture), *rate, picture)?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn finish(self) -> Result<()> {
        self.out.finish()
    }
}

/// When a picture begins.
fn half_frames(frame: u64, picture: &Picture) -> u64 {
    2 * frame + u64::from(picture.field == Some(Field::Second))
}

fn detections(frame: u64, picture: &Picture, rate: VideoRate) -> impl Iterator<Item = Detection> {
    let packets =
        picture.packets.iter().map(|placed| (placed.line, Signal::Packet(placed.packet.clone())));
    let lines =
        picture.vitc_lines.iter().filter_map(|&line| Some((line, Signal::Vitc(picture.vitc?))));
    packets.chain(lines).map(move |(line, signal)| Detection {
        seconds: Some(half_frames(frame, picture) as f64 / 2.0 / rate.fps()),
        line: Some(line),
        field: picture.field,
        ..Detection::new(Place("frame", frame + 1), signal)
    })
}

fn luma(picture: &Picture) -> [u16; LINE_SAMPLES] {
    picture.vitc.map_or(BLACK_LUMA, |vitc| vitc.draw())
}

fn packet_row(picture: &Picture, width: usize) -> Result<Vec<u16>> {
    let mut row = BLACK.repeat(width);
    let (first, step) = if width < v210::HD_WIDTH { (0, 1) } else { (1, 2) };
    let mut places = row.iter_mut().skip(first).step_by(step);
    for word in picture.packets.iter().flat_map(|placed| placed.packet.flagged_words()) {
        *places.next().context("the packets do not fit in a row")? = word;
    }
    Ok(row)
}

fn stream_line(system: System, number: u16, pictures: &[Picture], id: Option<u8>) -> Result<Line> {
    let mut line = Line::black(system, number);
    let placed = pictures.iter().flat_map(|picture| &picture.packets).filter(|p| p.line == number);
    let packets: Vec<_> = placed.map(|placed| placed.packet.clone()).collect();
    ensure!(line.set_hanc(&packets), "the packets do not fit in blanking");
    if let Some(header) =
        id.and_then(|id| LegacyHeader::new(id, number)).filter(|_| packets.is_empty())
    {
        line.set_legacy_header(header);
    }
    if let Some(picture) = pictures.iter().find(|picture| picture.vitc_lines.contains(&number)) {
        line.set_luma(&luma(picture));
    }
    Ok(line)
}

fn little_endian(words: &[u16]) -> Vec<u8> {
    words.iter().map(|word| word.to_le_bytes()).collect::<Vec<_>>().into_flattened()
}

fn eight_bits(words: &[u16]) -> Vec<u8> {
    words.iter().map(|word| (word >> 2) as u8).collect()
}
