//! Frames to a steady clock, and that clock back to clean code.
//!
//! A [`Follower`] takes a reader's frames and keeps a [`Clock`]. A [`Regenerator`] sends code in
//! phase with any clock.

mod clock;
mod fit;
mod regenerate;
mod track;

pub use clock::Clock;
pub use regenerate::Regenerator;

use core::fmt;

use crate::Frame;
use crate::setting::{SettingError, check, check_sample_rate};
use track::Track;

/// How many frames must agree before a follower with no clock believes them.
const FRAMES_TO_LOCK: u32 = 2;
/// How many must agree before they overrule a running clock.
const FRAMES_TO_JUMP: u32 = 3;
/// In frames. The next frame takes one to play, and on damaged code comes up to three late.
const PATIENCE: f64 = 4.5;
/// In seconds. Frames further apart than this do not confirm one another.
const CONFIRM_WITHIN: f64 = 2.0;

/// What a [`Follower`] knows of the time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum State {
    /// No code has been believed yet.
    #[default]
    Searching,
    /// Frames are arriving.
    Locked,
    /// Frames have stopped, and the clock runs on.
    Freewheeling,
    /// The freewheel time has run out.
    Lost,
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Searching => "searching",
            Self::Locked => "locked",
            Self::Freewheeling => "freewheeling",
            Self::Lost => "lost",
        })
    }
}

/// What one frame did to the clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Event {
    /// Nothing: it waits for later frames to confirm it.
    Unconfirmed,
    /// It started the clock.
    Locked,
    /// It agreed with the clock.
    Continued,
    /// It agreed with the clock, on the other side of midnight.
    Midnight,
    /// It confirmed another time or direction, or that the code stands still.
    Jumped,
}

/// Turns frames, which come late, unevenly or not at all, into a clock.
///
/// It never allocates, waits or panics. Positions are the reader's.
///
/// ```
/// use biphase::follow::{Follower, State};
/// use biphase::{Frame, Rate, Timecode};
///
/// let start = Timecode::parse("10:00:00:00", Rate::Fps25)?;
/// let mut follower = Follower::new(48_000)?;
/// for count in 0..5 {
///     let opening = 1920.0 * count as f64;
///     follower.push(&Frame::new(start + count, opening, opening + 1920.0, 1.0));
/// }
/// assert_eq!(follower.state(48_960.0), State::Freewheeling);
/// let (time, fraction) = follower.clock(48_960.0).unwrap().time_at(48_960.0);
/// assert_eq!(time.to_string(), "10:00:01:00");
/// assert!((fraction - 0.5).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Follower {
    sample_rate: u32,
    freewheel_seconds: f64,
    believed: Option<Track>,
    /// The latest frames, if they agree with each other and not with the clock.
    rival: Option<Track>,
}

impl Follower {
    /// A follower that is searching, with a freewheel time of two seconds.
    pub fn new(sample_rate: u32) -> Result<Self, SettingError> {
        check_sample_rate(sample_rate)?;
        Ok(Self { sample_rate, freewheel_seconds: 2.0, believed: None, rival: None })
    }

    /// Sets how long the clock runs on past the last frame; infinity is for ever. It always runs
    /// on for four and a half frames, since a frame may be that late.
    pub fn set_freewheel(&mut self, seconds: f64) -> Result<(), SettingError> {
        check("freewheel time", seconds, 0.0..=f64::INFINITY, " s")?;
        self.freewheel_seconds = seconds;
        Ok(())
    }

    /// Forgets the clock, and searches again.
    pub fn reset(&mut self) {
        (self.believed, self.rival) = (None, None);
    }

    /// Takes the next frame, in order of position.
    pub fn push(&mut self, frame: &Frame) -> Event {
        let Some(fresh) = Track::start(frame, self.sample_rate) else {
            return Event::Unconfirmed;
        };
        let running = self.clock(frame.start);
        if let (Some(before), Some(track)) = (&running, &mut self.believed)
            && track.extend(&fresh)
        {
            self.rival = None;
            return continuation(before, frame);
        }
        let recent = frame.start - CONFIRM_WITHIN * f64::from(self.sample_rate);
        let mut rival = self.rival.take().filter(|rival| rival.heard_until() > recent);
        rival.take_if(|rival| !rival.extend(&fresh));
        let rival = rival.unwrap_or(fresh);
        if rival.frames() < if running.is_some() { FRAMES_TO_JUMP } else { FRAMES_TO_LOCK } {
            self.rival = Some(rival);
            return Event::Unconfirmed;
        }
        let now = self.believed.insert(rival).clock();
        match running {
            None => Event::Locked,
            // The phase slipped by less than half a frame.
            Some(before) if before.agrees_with(now, frame.start.midpoint(frame.end)) => {
                continuation(&before, frame)
            }
            Some(_) => Event::Jumped,
        }
    }

    /// The state once the reader has heard all the samples before `position`.
    pub fn state(&self, position: f64) -> State {
        let Some(track) = &self.believed else { return State::Searching };
        let silence = position - track.heard_until();
        if silence <= PATIENCE * track.clock().frame_length() {
            State::Locked
        } else if silence <= self.freewheel_seconds * f64::from(self.sample_rate) {
            State::Freewheeling
        } else {
            State::Lost
        }
    }

    /// The clock, if the state at `position` is locked or freewheeling.
    pub fn clock(&self, position: f64) -> Option<Clock> {
        let track = self.believed.as_ref().filter(|_| self.state(position) != State::Lost)?;
        Some(*track.clock())
    }
}

/// The event for a frame that agrees with the clock as it stood `before`.
fn continuation(before: &Clock, frame: &Frame) -> Event {
    let hours = [before.timecode, frame.timecode].map(|time| time.fields()[0]);
    if matches!(hours, [23, 0] | [0, 23]) { Event::Midnight } else { Event::Continued }
}
