//! A reader on one channel of a file.

use std::collections::VecDeque;
use std::fmt;

use biphase::read::Settings;
use biphase::{Code, Frame, Reader};

use crate::error::Result;
use crate::open::{Block, Media};

/// Samples are converted this many at a time, so that the reader finds them in the nearest cache.
const PIECE_SAMPLES: usize = 2048;
/// How many readers may work together at 48 kHz. Their memory grows with the sample rate.
const READERS_AT_ONCE: usize = 32;

/// Splits channels into groups that can be heard in one pass.
pub(super) fn groups(
    media: &Media,
    channels: impl Iterator<Item = usize>,
) -> Result<Vec<Vec<usize>>> {
    let mut groups: Vec<(u32, Vec<usize>)> = Vec::new();
    for channel in channels {
        let hertz = media.track_of(channel)?.format.sample_rate;
        let most = READERS_AT_ONCE / hertz.div_ceil(48_000) as usize;
        match groups.iter_mut().find(|(rate, group)| *rate == hertz && group.len() < most) {
            Some((_, group)) => group.push(channel),
            None => groups.push((hertz, vec![channel])),
        }
    }
    Ok(groups.into_iter().map(|(_, group)| group).collect())
}

pub(super) struct Listener {
    pub channel: usize,
    /// Those that have been reported and not yet taken.
    pub frames: VecDeque<Frame>,
    /// Measured only until there is a frame, since it serves to explain why there is none.
    pub level: Level,
    pub has_found: bool,
    code: Option<Code>,
    settings: Settings,
    /// `None` until there is sound, and after a finish.
    reader: Option<Box<Reader>>,
    piece: Box<Piece>,
}

/// Vectors that lie across two cache lines take twice as long to store.
#[repr(align(64))]
struct Piece([f32; PIECE_SAMPLES]);

impl Listener {
    pub fn new(channel: usize, settings: Settings, code: Option<Code>) -> Self {
        Self {
            channel,
            frames: VecDeque::new(),
            level: Level::default(),
            has_found: false,
            code,
            settings,
            reader: None,
            piece: Box::new(Piece([0.0; _])),
        }
    }

    /// Takes the next block or, after a finish, any later one.
    pub fn hear(&mut self, block: &Block<'_>) -> Result<()> {
        for from in (0..block.length).step_by(PIECE_SAMPLES) {
            let piece = &mut self.piece.0[..PIECE_SAMPLES.min(block.length - from)];
            block.part_of_channel(self.channel, from, piece);
            if !self.has_found {
                self.level.add(piece);
            }
            if self.reader.is_none() && self.level.peak > 0.0 {
                let reader = self.reader.insert(Box::new(Reader::new(self.settings)?));
                reader.restart(block.position + from as u64);
            }
            if let Some(reader) = &mut self.reader {
                reader.write(piece, keep(&mut self.frames, self.code));
                self.has_found |= !self.frames.is_empty();
            }
        }
        Ok(())
    }

    /// Reports the frames that were held back.
    pub fn finish(&mut self) {
        if let Some(mut reader) = self.reader.take() {
            reader.finish(keep(&mut self.frames, self.code));
            self.has_found |= !self.frames.is_empty();
        }
    }
}

fn keep(frames: &mut VecDeque<Frame>, code: Option<Code>) -> impl FnMut(Frame) {
    move |frame| frames.extend(code.is_none_or(|code| code == frame.code).then_some(frame))
}

/// How loud a channel is. Samples that are not numbers count as silence.
#[derive(Clone, Copy, Debug, Default)]
pub struct Level {
    peak: f32,
    energy: f64,
    samples: u64,
}

impl Level {
    /// `None` for digital silence.
    pub fn peak_dbfs(self) -> Option<f64> {
        (self.peak > 0.0).then(|| 20.0 * f64::from(self.peak).log10())
    }

    /// `None` for digital silence.
    pub fn rms_dbfs(self) -> Option<f64> {
        (self.peak > 0.0).then(|| 10.0 * (self.energy / self.samples as f64).log10())
    }

    fn add(&mut self, samples: &[f32]) {
        // Outside these sizes a square would be denormal, and slow, or infinite.
        const SIZES: std::ops::Range<f32> = 1e-15..1e15;
        // Separate sums let the loop use vectors.
        const LANES: usize = 16;
        let (mut peaks, mut energies) = ([0.0_f32; LANES], [0.0_f32; LANES]);
        let mut add = |group: &[f32]| {
            for ((sample, peak), energy) in group.iter().zip(&mut peaks).zip(&mut energies) {
                let size = if SIZES.contains(&sample.abs()) { sample.abs() } else { 0.0 };
                *peak = if size > *peak { size } else { *peak };
                *energy += size * size;
            }
        };
        let (groups, rest) = samples.as_chunks::<LANES>();
        groups.iter().for_each(|group| add(group));
        add(rest);
        self.peak = peaks.into_iter().fold(self.peak, f32::max);
        self.energy += energies.into_iter().map(f64::from).sum::<f64>();
        self.samples += samples.len() as u64;
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.rms_dbfs().zip(self.peak_dbfs()) {
            Some((rms, peak)) => {
                write!(f, "{} dBFS, peak {}", rms.round() + 0.0, peak.round() + 0.0)
            }
            None => f.write_str("silence"),
        }
    }
}
