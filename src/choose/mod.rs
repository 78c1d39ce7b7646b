//! Which of several channels to read.
//!
//! Code bleeds into the channels beside its own, and a reader finds it there too. A [`Chooser`]
//! compares the frames of each channel's reader, and names the channel with the code itself.

mod contender;

use crate::Frame;
use crate::setting::{SettingError, check, check_sample_rate};
use contender::Contender;

/// How many channels with code are compared. If more have code, the best are kept.
const CONTENDERS: usize = 8;
/// Merits this close are equal, in decibels, and the lowest channel is chosen.
const EQUAL_DB: f32 = 1.0;
/// How much more merit it takes to replace a channel that still has code, in decibels.
const BETTER_DB: f32 = 4.0;
/// The same for code with another time, in decibels. It is a second source, and displaces only
/// what is so much weaker that it must be a leak.
const OTHER_SOURCE_DB: f32 = 20.0;
/// For this long a choice is open to any channel as good, in seconds, since readers begin unevenly.
const OPEN_SECONDS: f64 = 0.3;
/// How long a channel is read when its turn comes, in seconds: enough to acquire damaged code,
/// and to show that it lasts.
const TURN_SECONDS: u64 = 2;

/// Chooses the channel that carries code, and changes to a better one when it appears.
///
/// The loudest code wins, less what other sound lies over it. The choice stays while its code
/// lasts, unless another channel is clearly better for several frames. A channel with another time is
/// a second source, and waits until the first has ended. A chooser takes any number of channels,
/// and never allocates, waits or panics. Positions are the readers'.
///
/// ```
/// use biphase::choose::Chooser;
/// use biphase::{Frame, Rate, Timecode};
///
/// let track = Frame::new(Timecode::parse("10:00:00:00", Rate::Fps25)?, 0.0, 1920.0, 1.0);
/// let mut bleed = track;
/// bleed.level_dbfs -= 40.0;
///
/// let mut chooser = Chooser::new(48_000, 2)?;
/// chooser.push(0, &bleed);
/// chooser.push(1, &track);
/// assert_eq!(chooser.choose(1920.0), Some(1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Chooser {
    sample_rate: u32,
    channels: usize,
    wait_seconds: f64,
    contenders: [Option<Contender>; CONTENDERS],
    /// The channel, and the position at which it was chosen.
    chosen: Option<(usize, f64)>,
}

impl Chooser {
    /// A chooser among the channels from 0 to `channels - 1`.
    pub fn new(sample_rate: u32, channels: usize) -> Result<Self, SettingError> {
        check_sample_rate(sample_rate)?;
        Ok(Self {
            sample_rate,
            channels,
            wait_seconds: 2.0,
            contenders: [None; CONTENDERS],
            chosen: None,
        })
    }

    /// Sets how long after the chosen code's end a second source may take over. It is two seconds
    /// at first, as a follower's freewheel time is; infinity is never.
    pub fn set_wait(&mut self, seconds: f64) -> Result<(), SettingError> {
        check("wait", seconds, 0.0..=f64::INFINITY, " s")?;
        self.wait_seconds = seconds;
        Ok(())
    }

    /// Forgets all frames, and the choice.
    pub fn reset(&mut self) {
        (self.contenders, self.chosen) = ([None; CONTENDERS], None);
    }

    /// Takes a channel's next frame.
    pub fn push(&mut self, channel: usize, frame: &Frame) {
        let Some(mut fresh) = Contender::start(channel, frame, self.sample_rate) else { return };
        let differs = self.current(frame.end).map(|current| {
            current.channel != channel && !current.agrees_with(frame, self.sample_rate)
        });
        if let Some(known) = self.contenders.iter_mut().flatten().find(|c| c.channel == channel) {
            known.is_other_source = differs.unwrap_or(known.is_other_source);
            return known.extend(&fresh);
        }
        fresh.is_other_source = differs.unwrap_or(false);
        let chosen = self.channel();
        let worth = |place: &Option<Contender>| match place {
            Some(held) if Some(held.channel) == chosen => f32::INFINITY,
            Some(held) if held.has_code(frame.start) => held.merit_db() + EQUAL_DB,
            _ => f32::NEG_INFINITY,
        };
        let least = self.contenders.iter_mut().min_by(|a, b| worth(a).total_cmp(&worth(b)));
        if let Some(place) = least.filter(|place| worth(place) < fresh.merit_db()) {
            *place = Some(fresh);
        }
    }

    /// Decides, once the readers have heard the samples before `position`, and gives the
    /// [channel](Chooser::channel).
    pub fn choose(&mut self, position: f64) -> Option<usize> {
        let rivals = self.contenders.iter().flatten();
        let rivals =
            rivals.filter(|rival| rival.has_code(position) && self.admits(rival, position));
        let most = rivals.clone().map(Contender::merit_db).fold(f32::NEG_INFINITY, f32::max);
        let best = rivals.filter(|rival| rival.merit_db() >= most - EQUAL_DB);
        if let Some(channel) = best.map(|rival| rival.channel).min() {
            let since = self.chosen.filter(|_| self.is_open(position)).map(|(_, since)| since);
            self.chosen = Some((channel, since.unwrap_or(position)));
        }
        self.channel()
    }

    /// The channel that was last chosen. It stays when its code ends, until another has some.
    pub fn channel(&self) -> Option<usize> {
        self.chosen.map(|(channel, _)| channel)
    }

    /// Whether to read `channel` at `position`, for a caller that cannot afford to read them all.
    ///
    /// All are wanted while the chosen channel has no code, and for two seconds after a choice.
    /// From then on the others take turns of two seconds, so two readers work at a time.
    pub fn wants(&self, channel: usize, position: f64) -> bool {
        let (Some((chosen, since)), Some(_)) = (self.chosen, self.current(position)) else {
            return true;
        };
        let turns = (position - since) as u64 / (TURN_SECONDS * u64::from(self.sample_rate));
        let others = self.channels.saturating_sub(1).max(1) as u64;
        let rank_among_others = channel - usize::from(channel > chosen);
        channel == chosen || turns == 0 || (turns - 1) % others == rank_among_others as u64
    }

    /// Whether a channel with code may take over from the chosen one.
    fn admits(&self, rival: &Contender, position: f64) -> bool {
        let Some(held) = self.held() else { return true };
        if self.is_open(position) {
            return rival.is_as_steady_as(held);
        }
        let margin = if rival.is_other_source { OTHER_SOURCE_DB } else { BETTER_DB };
        let is_better = rival.is_as_steady_as(held) && rival.merit_db() > held.merit_db() + margin;
        let wait = if rival.is_other_source { self.wait_seconds } else { 0.0 };
        let has_waited = position - held.latest.end > wait * f64::from(self.sample_rate);
        is_better || !held.has_code(position) && has_waited
    }

    fn is_open(&self, position: f64) -> bool {
        let open = OPEN_SECONDS * f64::from(self.sample_rate);
        self.chosen.is_some_and(|(_, since)| position - since <= open)
    }

    /// The chosen channel.
    fn held(&self) -> Option<&Contender> {
        self.contenders.iter().flatten().find(|held| Some(held.channel) == self.channel())
    }

    /// The chosen channel, if it still has code.
    fn current(&self, position: f64) -> Option<&Contender> {
        self.held().filter(|held| held.has_code(position))
    }
}
