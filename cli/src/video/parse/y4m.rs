//! VITC in the top rows of a YUV4MPEG2 video.

use std::io::{self, BufRead, Read};

use anyhow::{Context, Result, bail, ensure};
use biphase::Rate;
use biphase::carrier::{Field, System};

use super::binary::vitc_signal;
use super::stream::{Emit, next_block};
use crate::video::rate::VideoRate;
use crate::video::record::{Detection, Place, Signal};

pub(super) const SIGNATURE: &[u8] = b"YUV4MPEG2 ";
/// The line in row 0 of a picture that keeps its vertical interval, as on D-10 (IMX) tape.
pub const FIRST_LINE: u16 = 7;

/// VITC is looked for in this many rows: more than the vertical interval of both fields.
const ROWS_SEARCHED: usize = 64;
const LARGEST_SIDE: usize = 8192;
const LONGEST_HEADER_BYTES: u64 = 1024;

struct Header {
    width: usize,
    height: usize,
    fps: Option<f64>,
    depth: u32,
    /// Of all planes.
    frame_samples: usize,
}

impl Header {
    fn parse(line: &str) -> Result<Self> {
        let tag =
            |letter: char| line.split_whitespace().skip(1).find_map(|t| t.strip_prefix(letter));
        let side = |letter| tag(letter)?.parse().ok().filter(|n| (1..=LARGEST_SIDE).contains(n));
        let (width, height): (usize, usize) =
            side('W').zip(side('H')).context("its width and height must be from 1 to 8192")?;
        let colour = tag('C').unwrap_or("420");
        let (sampling, depth) = match colour.strip_prefix("mono") {
            Some(depth) => ("mono", depth),
            None => colour.split_once('p').unwrap_or((colour, "")),
        };
        let chroma = match sampling {
            "mono" => 0,
            "444" => 2 * width * height,
            _ if colour == "444alpha" => 3 * width * height,
            "422" => 2 * width.div_ceil(2) * height,
            "411" => 2 * width.div_ceil(4) * height,
            _ if sampling.starts_with("420") => 2 * width.div_ceil(2) * height.div_ceil(2),
            _ => bail!("its colour format {colour} is not known"),
        };
        let fps = tag('F').and_then(|ratio| {
            let (frames, seconds) = ratio.split_once(':')?;
            Some(f64::from(frames.parse::<u32>().ok()?) / f64::from(seconds.parse::<u32>().ok()?))
        });
        Ok(Self {
            width,
            height,
            fps: fps.filter(|fps| fps.is_normal()),
            depth: depth.parse().unwrap_or(8).clamp(8, 16),
            frame_samples: width * height + chroma,
        })
    }

    fn sample_bytes(&self) -> usize {
        self.depth.div_ceil(8) as usize
    }

    fn rate(&self) -> Option<Rate> {
        let fps = self.fps?;
        Rate::ALL.iter().copied().find(|rate| (rate.fps() / fps - 1.0).abs() < 2e-4)
    }

    /// The video line in a row, if the height shows that row 0 is [`FIRST_LINE`].
    fn line(&self, row: usize) -> Option<u16> {
        let system =
            System::for_rate(self.rate()?).filter(|_| matches!(self.height, 32 | 512 | 608))?;
        Some(system.line_in(Field::from_mark(row % 2 == 1), FIRST_LINE + row as u16 / 2))
    }

    fn luma(&self, row: &[u8]) -> Vec<u16> {
        match self.depth {
            8 => row.iter().map(|&sample| u16::from(sample) << 2).collect(),
            depth => {
                let samples = row.as_chunks().0.iter().map(|&bytes| u16::from_le_bytes(bytes));
                samples.map(|sample| (u32::from(sample) << 10 >> depth) as u16).collect()
            }
        }
    }
}

pub(super) fn read(mut bytes: impl BufRead, emit: Emit) -> Result<String> {
    let header = Header::parse(&header_line(&mut bytes)?)?;
    let row_bytes = header.width * header.sample_bytes();
    let searched_bytes = header.height.min(ROWS_SEARCHED) * row_bytes;
    let other_bytes = (header.frame_samples * header.sample_bytes() - searched_bytes) as u64;
    let mut rows = Vec::new();
    for number in 1.. {
        let place = Place("frame", number);
        let damage = |fault: &str| Detection::new(place, Signal::Damage(fault.into()));
        match header_line(&mut bytes)? {
            line if line.is_empty() => break,
            line if line.starts_with("FRAME") => {}
            _ => {
                emit(damage("the frame has no header, so the rest cannot be read"))?;
                break;
            }
        }
        next_block(&mut bytes, searched_bytes, &mut rows)?;
        for (row, samples) in rows.chunks_exact(row_bytes).enumerate() {
            if let Some(signal) = vitc_signal(&header.luma(samples)) {
                let (seconds, line) =
                    (header.fps.map(|fps| (number - 1) as f64 / fps), header.line(row));
                emit(Detection {
                    seconds,
                    line,
                    rate: header.rate().map(VideoRate::Usual),
                    ..Detection::new(place, signal)
                })?;
            }
        }
        let skipped = io::copy(&mut (&mut bytes).take(other_bytes), &mut io::sink())?;
        if rows.len() < searched_bytes || skipped < other_bytes {
            emit(damage("the file ends within this frame"))?;
        }
    }
    ensure!(header.width >= 320, "at {} pixels it is too narrow to hold VITC", header.width);
    Ok(format!("y4m, {}x{}", header.width, header.height))
}

fn header_line(bytes: &mut impl BufRead) -> io::Result<String> {
    let mut line = Vec::new();
    bytes.take(LONGEST_HEADER_BYTES).read_until(b'\n', &mut line)?;
    Ok(String::from_utf8_lossy(&line).into_owned())
}
