//! Putting pages 0 to 2 together again.
//!
//! A frame holds two digits of each number, and the numbers move on between frames. So the reader
//! first finds how the film moves, by ruling out each way that the frames contradict. It can then
//! carry every pair of digits back to the same frame.

use alloc::vec::Vec;

use super::EdgeFrame;
use super::dynamic::{COUNT_LINE, FOOTAGE_LINES, PREFIX_LINES, ROLL_LINES, STATUS_LINE};
use super::sync::key_prefix;
use crate::film::{EdgeNumber, Footage, Gauge, Phase, Pulldown};
use crate::timecode::Field;
use crate::user_bits::bcd;
use crate::{Timecode, UserBits};

/// It takes this many frames that agree to make a run, so that one misreading breaks none.
const LEAST_FRAMES: usize = 4;
/// Each line is read this many times, and the readings vote.
const VOTES: usize = 3;

/// A stretch of unbroken film. Whatever its frames left open is `None`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct EdgeRun {
    /// The first video frame received, which the other fields describe.
    pub first: Timecode,
    /// The last video frame received.
    pub last: Timecode,
    /// The film frame in the first field.
    pub edge: Option<EdgeNumber>,
    /// The film frame in the first field of the last video frame.
    pub last_edge: Option<EdgeNumber>,
    /// The film's format, from where the offsets wrap.
    pub gauge: Option<Gauge>,
    /// How film falls on video, and the phase.
    pub pulldown: Option<Pulldown>,
    /// Edge numbers count down as the address counts up.
    pub contrary: Option<bool>,
    /// The status bit that says that the edge number can be trusted.
    pub edge_valid: Option<bool>,
    /// Four hex digits.
    pub roll: Option<u16>,
    /// The footage counter, taken to count up with the address.
    pub footage: Option<Footage>,
}

/// Collects edge numbers from the user bits of frames whose flags say page-line. Memory is bounded.
#[derive(Clone, Debug, Default)]
pub struct EdgeReader {
    current: Option<Agreement>,
    /// The latest frames, if they agree with each other and not with `current`.
    rival: Option<Agreement>,
}

impl EdgeReader {
    /// Takes the next frame. If it shows that the edge numbers have jumped, gives the run before.
    pub fn push(&mut self, timecode: Timecode, user_bits: UserBits) -> Option<EdgeRun> {
        let (timecode, frame) = (timecode.word_address(), EdgeFrame::from_user_bits(user_bits)?);
        if self.current.as_mut().is_some_and(|track| track.extend(timecode, frame)) {
            self.rival = None;
            return None;
        }
        if !self.rival.as_mut().is_some_and(|track| track.extend(timecode, frame)) {
            self.rival = Some(Agreement::new(timecode, frame));
        }
        let successor = self.rival.take_if(|track| track.frames >= LEAST_FRAMES)?;
        self.current.replace(successor).map(|track| track.to_run())
    }

    /// Gives the last run.
    pub fn finish(self) -> Option<EdgeRun> {
        self.current.map(|track| track.to_run())
    }
}

/// One way in which the film might move.
#[derive(Clone, Copy, Debug)]
struct FilmMotion {
    gauge: Gauge,
    pulldown: Pulldown,
    contrary: bool,
}

impl FilmMotion {
    fn all() -> impl Iterator<Item = Self> {
        let pulldowns = Phase::ALL.map(Pulldown::TwoThree).into_iter().chain([Pulldown::None]);
        pulldowns.flat_map(|pulldown| {
            [(Gauge::Mm35, false), (Gauge::Mm35, true), (Gauge::Mm16, false), (Gauge::Mm16, true)]
                .map(|(gauge, contrary)| Self { gauge, pulldown, contrary })
        })
    }

    fn film_frames(self, video_frames: i32) -> i64 {
        self.pulldown.film_frames(video_frames, Field::First)
    }

    /// How far the edge numbers move, in frames.
    fn edge_frames(self, video_frames: i32) -> i64 {
        self.film_frames(video_frames) * if self.contrary { -1 } else { 1 }
    }

    /// A frame's place within a hundred edge numbers.
    fn place(self, frame: EdgeFrame) -> Modular {
        let interval = self.gauge.frames_per_edge_number();
        Modular {
            value: (frame.count * interval + frame.offset).into(),
            modulus: (100 * interval).into(),
        }
    }

    fn explains(self, first: EdgeFrame, video_frames: i32, frame: EdgeFrame) -> bool {
        // The update flags are optional, so a frame without them contradicts nothing.
        frame.offset < self.gauge.frames_per_edge_number()
            && self.place(first).plus(self.edge_frames(video_frames)) == self.place(frame)
            && (frame.updates == [false; 2] || frame.updates == self.pulldown.updates(video_frames))
    }
}

/// A count of frames of which only the low digits are known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Modular {
    value: i64,
    modulus: i64,
}

impl Modular {
    fn plus(self, frames: i64) -> Self {
        Self { value: (self.value + frames).rem_euclid(self.modulus), ..self }
    }

    /// Adds the next digit, in base `base`, as it stood `moved` frames further on.
    fn with_digit(self, digit: u32, base: u32, moved: i64) -> Option<Self> {
        let value = i64::from(digit) * self.modulus + self.plus(moved).value;
        (digit < base).then(|| Self { value, modulus: i64::from(base) * self.modulus }.plus(-moved))
    }
}

/// Frames that agree with each other.
#[derive(Clone, Debug)]
struct Agreement {
    first: (Timecode, EdgeFrame),
    last: Timecode,
    frames: usize,
    motions: Vec<FilmMotion>,
    /// The first few of each line, with their distance from the first frame.
    readings: Vec<(i32, EdgeFrame)>,
}

impl Agreement {
    fn new(timecode: Timecode, frame: EdgeFrame) -> Self {
        let motions = FilmMotion::all().filter(|motion| motion.explains(frame, 0, frame)).collect();
        Self {
            first: (timecode, frame),
            last: timecode,
            frames: 1,
            motions,
            readings: [(0, frame)].into(),
        }
    }

    /// Adds a frame, if some motion explains it.
    fn extend(&mut self, timecode: Timecode, frame: EdgeFrame) -> bool {
        let (start, first) = self.first;
        let distance = timecode.frames_since(start) as i32;
        let explains = |motion: &FilmMotion| motion.explains(first, distance, frame);
        if !self.motions.iter().any(explains) {
            return false;
        }
        self.motions.retain(explains);
        if self.readings_of(frame.index).count() < VOTES {
            self.readings.push((distance, frame));
        }
        (self.last, self.frames) = (timecode, self.frames + 1);
        true
    }

    fn readings_of(&self, index: u8) -> impl Iterator<Item = (i32, EdgeFrame)> {
        self.readings.iter().copied().filter(move |(_, frame)| frame.index == index)
    }

    /// Reading number `vote` of a line, or its first if there are not so many.
    fn reading(&self, index: u8, vote: usize) -> Option<(i32, EdgeFrame)> {
        self.readings_of(index).nth(vote).or(self.readings_of(index).next())
    }

    fn digits<const N: usize>(&self, lines: [u8; N], vote: usize) -> Option<[u8; N]> {
        let digits = lines.iter().map(|&index| Some(self.reading(index, vote)?.1.digits));
        digits.collect::<Option<Vec<_>>>()?.try_into().ok()
    }

    fn edge(&self, motion: FilmMotion, vote: usize) -> Option<EdgeNumber> {
        let (distance, frame) = self.reading(COUNT_LINE, vote)?;
        let count = 100 * bcd::decode_pairs(&[frame.digits])? + frame.count;
        let edge =
            EdgeNumber::new(key_prefix(self.digits(PREFIX_LINES, vote)?)?, count, frame.offset)?;
        Some(edge.plus_frames(-motion.edge_frames(distance), motion.gauge))
    }

    fn footage(&self, motion: FilmMotion, vote: usize) -> Option<Footage> {
        let mut known = Modular { value: 0, modulus: 1 };
        let bases = [motion.gauge.frames_per_foot(), 100, 100, 100];
        for (index, base) in FOOTAGE_LINES.into_iter().rev().zip(bases) {
            let (distance, frame) = self.reading(index, vote)?;
            let digit = bcd::decode_pairs(&[frame.digits])?;
            known = known.with_digit(digit, base, motion.film_frames(distance))?;
        }
        Some(Footage::new(known.value, motion.gauge))
    }

    /// The answer that wins the vote, if it is the same for every motion that is left.
    fn agreed<T: Copy + PartialEq>(
        &self,
        answer: impl Fn(FilmMotion, usize) -> Option<T>,
    ) -> Option<T> {
        let mut answers = self.motions.iter().map(|&motion| {
            let [first, second, third]: [_; VOTES] =
                core::array::from_fn(|vote| answer(motion, vote));
            if second == third { second.or(first) } else { first.or(second).or(third) }
        });
        let first = answers.next()?;
        first.filter(|_| answers.all(|other| other == first))
    }

    fn to_run(&self) -> EdgeRun {
        let length = self.last.frames_since(self.first.0) as i32;
        let status = |vote| self.reading(STATUS_LINE, vote)?.1.status();
        EdgeRun {
            first: self.first.0,
            last: self.last,
            edge: self.agreed(|motion, vote| self.edge(motion, vote)),
            last_edge: self.agreed(|motion, vote| {
                Some(self.edge(motion, vote)?.plus_frames(motion.edge_frames(length), motion.gauge))
            }),
            gauge: self.agreed(|motion, _| Some(motion.gauge)),
            pulldown: self.agreed(|motion, _| Some(motion.pulldown)),
            contrary: self.agreed(|motion, _| Some(motion.contrary)),
            edge_valid: self.agreed(|_, vote| Some(status(vote)?.edge_valid)),
            roll: self.agreed(|_, vote| self.digits(ROLL_LINES, vote).map(u16::from_be_bytes)),
            footage: self.agreed(|motion, vote| self.footage(motion, vote)),
        }
    }
}
