//! Frames to a steady clock, and that clock back to clean code.
//!
//! A [`Follower`] takes a reader's frames and keeps a [`Clock`]. A [`Regenerator`] sends code in
//! phase with any clock. A [`Smoother`] makes frames of time code that comes as messages.

mod clock;
mod fit;
mod gate;
mod leak;
mod regenerate;
mod smooth;
mod track;

pub use clock::Clock;
pub use gate::{FAR_WEAKER_DB, Refusal};
pub use regenerate::Regenerator;
pub use smooth::Smoother;

use core::fmt;

use crate::Frame;
use crate::read::MOST_FRAMES_LATE;
use crate::setting::{SettingError, check, check_sample_rate};
use gate::Gate;
use leak::{LeakTest, Provenance};
use track::Track;

/// How many frames must agree before a follower with no clock believes them.
const FRAMES_TO_LOCK: u64 = 2;
/// How many must agree before they overrule a running clock.
const FRAMES_TO_JUMP: u64 = 3;
/// In frames. The next frame takes one to play, may come late, and waits for a block to end.
const PATIENCE: f64 = 1.0 + MOST_FRAMES_LATE as f64 + 0.5;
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
/// It never allocates, waits or panics. Positions are the reader's. It locks to code of any level,
/// and from then on ignores code that is [far weaker](Refusal::FarWeaker).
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
    gate: Gate,
    refusal: Option<Refusal>,
    /// What is added to the time that is sent on, if it is.
    regenerated: Option<i64>,
    leak_test: LeakTest,
    /// What was believed before frames came that may be our own.
    before_doubt: Option<Track>,
    /// The clock that a leak had kept going, and where it was given up. Its last frames are still
    /// on their way back to the input.
    given_up: Option<(Clock, f64)>,
}

impl Follower {
    /// A follower that is searching, with a freewheel time of two seconds.
    pub fn new(sample_rate: u32) -> Result<Self, SettingError> {
        check_sample_rate(sample_rate)?;
        Ok(Self {
            sample_rate,
            freewheel_seconds: 2.0,
            believed: None,
            rival: None,
            gate: Gate::default(),
            refusal: None,
            regenerated: None,
            leak_test: LeakTest::default(),
            before_doubt: None,
            given_up: None,
        })
    }

    /// Sets how long the clock runs on past the last frame; infinity is for ever. It always runs
    /// on for six and a half frames, since a frame may be [late](MOST_FRAMES_LATE).
    pub fn set_freewheel(&mut self, seconds: f64) -> Result<(), SettingError> {
        check("freewheel time", seconds, 0.0..=f64::INFINITY, " s")?;
        self.freewheel_seconds = seconds;
        Ok(())
    }

    /// Ignores code below this level in dBFS, and takes all code above it, however much weaker
    /// than the last. `None`, the default, brings back the rule for far weaker code.
    pub fn set_threshold(&mut self, dbfs: Option<f64>) -> Result<(), SettingError> {
        dbfs.map(|dbfs| check("threshold", dbfs, -200.0..=0.0, " dBFS")).transpose()?;
        self.gate.threshold = dbfs.map(|dbfs| dbfs as f32);
        Ok(())
    }

    /// Says that a [`Regenerator`] sends this follower's clock, with so many frames added, so that
    /// the follower never takes that code for its source. When the input's level changes by 2 dB
    /// or its phase slips, the clock has the regenerator send 3 dB less for 0.7 s. A leak dips too.
    pub fn set_regenerated(&mut self, offset: Option<i64>) {
        self.regenerated = offset;
    }

    /// Forgets the clock and the level of its code, and searches again.
    pub fn reset(&mut self) {
        (self.believed, self.rival, self.before_doubt, self.refusal) = (None, None, None, None);
        (self.leak_test, self.given_up) = (LeakTest::default(), None);
        self.gate.forget();
    }

    /// Takes the next frame, in order of position.
    pub fn push(&mut self, frame: &Frame) -> Event {
        self.refusal = self.gate.refusal(frame.level_dbfs);
        let fresh = Track::start(frame, self.sample_rate).filter(|_| self.refusal.is_none());
        let Some(fresh) = fresh else { return Event::Unconfirmed };
        let may_be_own = self.may_be_own(frame);
        let origin = if may_be_own {
            let slipped = self.believed.as_ref().is_none_or(|track| !track.is_followed_by(&fresh));
            self.leak_test.judge(frame.level_dbfs, self.seconds(frame.end), slipped)
        } else {
            Provenance::Source
        };
        if matches!(origin, Provenance::LikelySource | Provenance::Unknown) {
            self.before_doubt = self.before_doubt.take().or_else(|| self.believed.clone());
        }
        match origin {
            Provenance::Source | Provenance::LikelySource => {
                let event = self.continue_with(frame, &fresh);
                let event = event.unwrap_or_else(|| self.challenge(frame, fresh));
                if event != Event::Unconfirmed {
                    self.before_doubt.take_if(|_| origin == Provenance::Source);
                    self.gate.remember(frame.level_dbfs);
                    if !may_be_own {
                        self.leak_test.note_source(frame.level_dbfs);
                    }
                }
                event
            }
            // Such code may keep the clock going, but never moves it.
            Provenance::Unknown => self.continue_with(frame, &fresh).unwrap_or(Event::Unconfirmed),
            Provenance::Own => {
                if self.before_doubt.is_some() {
                    self.given_up = self.clock(frame.start).map(|clock| (clock, frame.end));
                }
                self.believed = self.before_doubt.take().or(self.believed.take());
                self.refusal = Some(Refusal::Own);
                Event::Unconfirmed
            }
        }
    }

    /// Why the latest frame was ignored, if it was. Its event was [`Event::Unconfirmed`].
    pub fn refusal(&self) -> Option<Refusal> {
        self.refusal
    }

    /// Why not to change to the input that this frame came in on, if there is a reason. Code there
    /// counts as our own as soon as it bears a label that was just sent.
    pub fn objection_to(&self, frame: &Frame) -> Option<Refusal> {
        self.gate.refusal(frame.level_dbfs).or(self.may_be_own(frame).then_some(Refusal::Own))
    }

    /// Whether we sent this frame's label a moment before it came.
    fn may_be_own(&self, frame: &Frame) -> bool {
        let round_trip = leak::ROUND_TRIP * f64::from(self.sample_rate);
        let left_at = frame.start - round_trip;
        let given_up = self.given_up.filter(|(_, at)| left_at < *at).map(|(clock, _)| clock);
        let Some((offset, clock)) = self.regenerated.zip(self.clock(left_at).or(given_up)) else {
            return false;
        };
        let sent = clock.offset(offset).time_at(frame.start).0;
        let most = 1.0 + round_trip / clock.frame_length();
        (frame.timecode.with_rate(sent.rate()))
            .is_ok_and(|heard| heard.frames_since(sent).abs() as f64 <= most)
    }

    /// Adds a frame to the running clock, if it is the one that was due.
    fn continue_with(&mut self, frame: &Frame, fresh: &Track) -> Option<Event> {
        let before = self.clock(frame.start)?;
        self.believed.as_mut()?.extend(fresh).then(|| {
            self.rival = None;
            continuation(&before, frame)
        })
    }

    /// Sets a frame against the clock, which gives way once enough such frames agree.
    fn challenge(&mut self, frame: &Frame, fresh: Track) -> Event {
        let running = self.clock(frame.start);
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
        let mut clock = *track.clock();
        clock.dipped = self.leak_test.dips(self.seconds(position));
        Some(clock)
    }

    fn seconds(&self, position: f64) -> f64 {
        position / f64::from(self.sample_rate)
    }
}

/// The event for a frame that agrees with the clock as it stood `before`.
fn continuation(before: &Clock, frame: &Frame) -> Event {
    let hours = [before.timecode, frame.timecode].map(|time| time.fields()[0]);
    if matches!(hours, [23, 0] | [0, 23]) { Event::Midnight } else { Event::Continued }
}
