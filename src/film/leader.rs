//! The SMPTE projection leader, and the addresses that RP 136 clause 7 gives a print.

use alloc::vec::Vec;
use core::f64::consts::TAU;
use core::fmt;
use core::ops::Range;

use crate::{Rate, Timecode};

const HEAD_IDENTIFICATION_FRAMES: i64 = 43;
/// Frames of the synchronizing section, which the standard numbers from 1.
const SYNCHRONIZING_FRAMES: i64 = 218;
const PICTURE_START_FRAME: i64 = 27;
/// Numerals and sound marks recur at each foot of 35 mm film.
const MARK_SPACING: usize = 16;
/// For each width in millimetres, the first and last frame that has its sound mark.
const SOUND_MARKS: [(u8, i64, i64); 3] = [(16, 1, 129), (35, 7, 135), (70, 51, 131)];

const FIRST_PICTURE_FRAME: i64 = SYNCHRONIZING_FRAMES + 1 - PICTURE_START_FRAME;
/// The pop lies two seconds of film before the picture, on the last numeral.
const POP_FRAME: i64 = FIRST_PICTURE_FRAME - 48;
const POP_HERTZ: f64 = 1000.0;
/// -20 dBFS.
const POP_AMPLITUDE: f64 = 0.1;

const CUE_FRAMES: i64 = 4;
/// From the first frame of each cue to the runout.
const CHANGEOVER_LEAD: i64 = CUE_FRAMES + 18;
const MOTOR_LEAD: i64 = CUE_FRAMES + 172 + CHANGEOVER_LEAD;

const RUNOUT_FRAMES: i64 = 88;
const ASTERISK_FRAME: i64 = 48;
const TAIL_IDENTIFICATION_FRAMES: i64 = 53;

/// Why there is no such reel.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LeaderError {
    /// The number cannot be an hour.
    #[error("a reel's number is the hour of its time code, so it runs from 1 to 23")]
    Reel,
    /// Film time code does not count at this rate.
    #[error("film time code runs at up to 30 fps, not {0}")]
    Rate(Rate),
    /// The picture cannot hold the cues.
    #[error("the picture must be at least {MOTOR_LEAD} frames long, to hold the motor cue")]
    TooShort,
    /// The addresses would pass midnight.
    #[error("the picture is too long: the reel's time code would pass 24 hours")]
    TooLong,
}

/// Something to be seen or heard on a reel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mark {
    /// The head leader's identification section.
    HeadIdentification,
    /// The frame to thread at the sound head, for film this many millimetres wide.
    SoundStart(u8),
    /// A repeat of that mark.
    Sound(u8),
    /// The frame to thread in the gate.
    PictureStart,
    /// A countdown numeral, from 11 to 3.
    Numeral(u8),
    /// One frame of tone. It is a custom, not part of the standard.
    Pop,
    /// The first frame to be projected.
    FirstFrame,
    /// The cue to start the next projector.
    MotorCue,
    /// The cue to change over to it.
    ChangeoverCue,
    /// The last frame to be projected.
    LastFrame,
    /// The runout section.
    Runout,
    /// The asterisk in the runout.
    Asterisk,
    /// The runout's last frame.
    Finish,
    /// The trailer's identification section.
    TailIdentification,
}

impl fmt::Display for Mark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::SoundStart(width) => return write!(f, "{width} mm sound start"),
            Self::Sound(width) => return write!(f, "{width} mm sound mark"),
            Self::Numeral(numeral) => return write!(f, "countdown {numeral}"),
            Self::HeadIdentification => "head identification",
            Self::PictureStart => "picture start",
            Self::Pop => "2-pop",
            Self::FirstFrame => "first frame of picture",
            Self::MotorCue => "motor cue",
            Self::ChangeoverCue => "changeover cue",
            Self::LastFrame => "last frame of picture",
            Self::Runout => "runout",
            Self::Asterisk => "runout asterisk",
            Self::Finish => "finish",
            Self::TailIdentification => "tail identification",
        })
    }
}

/// A line of a cue sheet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Cue {
    /// What is there.
    pub mark: Mark,
    /// Its first frame, counted from picture start.
    pub frame: i64,
    /// How many frames it lasts.
    pub length: i64,
}

/// One reel of a print, spliced to its head leader and its trailer.
///
/// Frames count from picture start, so the leader's first are negative. The leader has the same
/// frames at every rate: at 24 fps the picture begins eight seconds after picture start.
///
/// ```
/// use biphase::Rate;
/// use biphase::film::{Leader, Mark};
///
/// let leader = Leader::new(2, 24 * 60, Rate::Fps24)?;
/// let first = leader.cues().into_iter().find(|cue| cue.mark == Mark::FirstFrame).unwrap();
/// assert_eq!(leader.timecode(first.frame).to_string(), "02:00:08:00");
/// assert_eq!(leader.timecode(-20).to_string(), "02:00:00:00");
/// # Ok::<(), biphase::film::LeaderError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Leader {
    picture_start: Timecode,
    runout: i64,
}

impl Leader {
    /// Reel number `reel`, whose picture is `picture_frames` long.
    pub fn new(reel: u32, picture_frames: u64, rate: Rate) -> Result<Self, LeaderError> {
        if rate.frames_per_word() > 1 {
            return Err(LeaderError::Rate(rate));
        }
        let picture_start = Timecode::new(reel, 0, 0, 0, rate).ok().filter(|_| reel > 0);
        let picture_start = picture_start.ok_or(LeaderError::Reel)?;
        let picture_frames = u32::try_from(picture_frames).map_err(|_| LeaderError::TooLong)?;
        let leader =
            Self { picture_start, runout: FIRST_PICTURE_FRAME + i64::from(picture_frames) };
        if i64::from(picture_frames) < MOTOR_LEAD {
            Err(LeaderError::TooShort)
        } else if leader.frames().end > (rate.frames_per_day() - picture_start.count()).into() {
            Err(LeaderError::TooLong)
        } else {
            Ok(leader)
        }
    }

    /// Every frame from the head's identification to the tail's. The protective ends are left out.
    pub const fn frames(self) -> Range<i64> {
        1 - PICTURE_START_FRAME - HEAD_IDENTIFICATION_FRAMES
            ..self.runout + RUNOUT_FRAMES + TAIL_IDENTIFICATION_FRAMES
    }

    /// A frame's address: the reel's hour until picture start, and counting from there.
    pub fn timecode(self, frame: i64) -> Timecode {
        self.picture_start + frame.max(0)
    }

    /// The cue sheet, in order.
    pub fn cues(self) -> Vec<Cue> {
        let Self { runout, .. } = self;
        let cue = |mark, frame, length| Cue { mark, frame, length };
        let numerals = (3..=11).rev().zip((0..).step_by(MARK_SPACING).skip(1));
        let mut cues: Vec<_> = numerals.map(|(n, frame)| cue(Mark::Numeral(n), frame, 1)).collect();
        for (width, first, last) in SOUND_MARKS {
            cues.extend((first..=last).step_by(MARK_SPACING).map(|number| {
                let mark =
                    if number == first { Mark::SoundStart(width) } else { Mark::Sound(width) };
                cue(mark, number - PICTURE_START_FRAME, 1)
            }));
        }
        cues.extend([
            cue(Mark::HeadIdentification, self.frames().start, HEAD_IDENTIFICATION_FRAMES),
            cue(Mark::PictureStart, 0, 1),
            cue(Mark::Pop, POP_FRAME, 1),
            cue(Mark::FirstFrame, FIRST_PICTURE_FRAME, 1),
            cue(Mark::MotorCue, runout - MOTOR_LEAD, CUE_FRAMES),
            cue(Mark::ChangeoverCue, runout - CHANGEOVER_LEAD, CUE_FRAMES),
            cue(Mark::LastFrame, runout - 1, 1),
            cue(Mark::Runout, runout, RUNOUT_FRAMES),
            cue(Mark::Asterisk, runout + ASTERISK_FRAME - 1, 1),
            cue(Mark::Finish, runout + RUNOUT_FRAMES - 1, 1),
            cue(Mark::TailIdentification, runout + RUNOUT_FRAMES, TAIL_IDENTIFICATION_FRAMES),
        ]);
        cues.sort_by_key(|cue| cue.frame);
        cues
    }

    /// Fills `out` with the 2-pop's track from sample `position` on, where position 0 opens the
    /// first of [`Leader::frames`]. The pop is 1 kHz at -20 dBFS, in as many whole cycles as fit
    /// in its frame, so that it does not click.
    pub fn render_pop(self, sample_rate: u32, position: u64, out: &mut [f32]) {
        let fps = self.picture_start.rate().fps();
        let start_seconds = (POP_FRAME - self.frames().start) as f64 / fps;
        let sounding = 0.0..libm::floor(POP_HERTZ / fps);
        for (index, sample) in out.iter_mut().enumerate() {
            let seconds = (position as f64 + index as f64) / f64::from(sample_rate);
            let cycles = (seconds - start_seconds) * POP_HERTZ;
            let level = if sounding.contains(&cycles) { libm::sin(TAU * cycles) } else { 0.0 };
            *sample = (POP_AMPLITUDE * level) as f32;
        }
    }
}
