//! Reads the input, and compares its time with the timeline's.

use biphase::choose::Chooser;
use biphase::follow::{Clock, Event, Follower, Refusal};
use biphase::read::Settings;
use biphase::{Frame, Rate, Reader, SettingError, Timecode};

use super::channels::{MOST_CHANNELS, peak};
use super::playhead::{Playhead, follows_on};
use crate::params::{Controls, Input, Mode, nearest_label};
use crate::readout::{Activity, Heard, Offset, Readout, Shown};

/// How long the editor is told of a frame that was ignored, in seconds.
const IGNORED_FOR: f64 = 0.5;

pub struct Listener {
    sample_rate: u32,
    readers: [Reader; MOST_CHANNELS],
    chooser: Chooser,
    follower: Follower,
    /// Of the next sample. It counts on whatever the transport does.
    position: u64,
    channel: usize,
    /// The last frame that was followed, which came from that channel.
    latest: Option<Frame>,
    ignored: Option<(Refusal, Frame)>,
    play: Option<Play>,
    shown: Option<Shown>,
    /// The last word heard during play, and where its middle lay on the timeline.
    placed: Option<(Timecode, f64)>,
}

/// A stretch of the timeline that the host plays without a jump.
#[derive(Clone, Copy)]
struct Play {
    /// The listener's position where it began.
    since: u64,
    /// The timeline's position less the listener's.
    lead: i64,
}

impl Listener {
    pub fn new(sample_rate: u32) -> Result<Self, SettingError> {
        let reader = || Reader::new(Settings::live(sample_rate));
        Ok(Self {
            sample_rate,
            readers: [reader()?, reader()?],
            chooser: Chooser::new(sample_rate, MOST_CHANNELS)?,
            follower: Follower::new(sample_rate)?,
            position: 0,
            channel: 0,
            latest: None,
            ignored: None,
            play: None,
            shown: None,
            placed: None,
        })
    }

    /// Searches afresh. The offset stays, since hosts reset a plugin when they stop.
    pub fn reset(&mut self) {
        self.chooser.reset();
        self.follower.reset();
        // The readers restart when they find that they have missed a sample.
        self.position += 1;
        (self.latest, self.ignored, self.play, self.shown) = (None, None, None, None);
    }

    pub fn position(&self) -> f64 {
        self.position as f64
    }

    pub fn clock(&self) -> Option<Clock> {
        self.follower.clock(self.position())
    }

    pub fn listen(
        &mut self,
        controls: &Controls,
        playhead: Playhead,
        channels: &[&mut [f32]],
    ) -> Readout {
        let wanted = match (controls.input, channels.len()) {
            (Input::Left, _) | (_, 1) => 0..1,
            (Input::Right, _) => 1..2,
            (Input::Auto, count) => 0..count,
        };
        if !wanted.contains(&self.channel) {
            // The user has named another source, which may be as weak as it likes.
            self.chooser.reset();
            self.follower.reset();
            (self.channel, self.latest) = (wanted.start, None);
        }
        // The parameters' ranges lie within those of the core.
        let _ = self.chooser.set_wait(controls.freewheel_seconds);
        let _ = self.follower.set_freewheel(controls.freewheel_seconds);
        let _ = self.follower.set_threshold(controls.threshold_dbfs);
        let is_sending = controls.mode == Mode::Regenerate && !controls.bypass;
        self.follower.set_regenerated(is_sending.then_some(0));
        self.follow_playhead(playhead);
        for channel in wanted.clone() {
            self.read(channel, channels[channel]);
        }
        self.position += channels[0].len() as u64;

        let clock = self.clock();
        if let (Some(clock), Some(latest)) = (&clock, &self.latest) {
            let channel = (channels.len() > 1).then_some(self.channel);
            let heard = Heard { speed: clock.speed(), level_dbfs: latest.level_dbfs, channel };
            self.shown = Some(Shown {
                time: time_at(clock, self.position(), controls.start.rate()),
                code: clock.code(),
                user_bits: latest.user_bits(),
                user_format: latest.flags().user_format,
                heard: Some(heard),
            });
        }
        let metered = if clock.is_some() { self.channel..self.channel + 1 } else { wanted };
        let recent = self.position() - IGNORED_FOR * f64::from(self.sample_rate);
        let ignored = self.ignored.filter(|(_, frame)| frame.end > recent);
        Readout {
            ignored: ignored.map(|(refusal, frame)| (refusal, frame.level_dbfs)),
            activity: Activity::Following(self.follower.state(self.position())),
            shown: self.shown,
            peak: channels[metered].iter().map(|samples| peak(samples)).fold(0.0, f32::max),
            offset: self.placed.map(|(label, middle)| {
                offset(label, middle - controls.trim as f64, controls.start, self.sample_rate)
            }),
        }
    }

    fn follow_playhead(&mut self, playhead: Playhead) {
        let Playhead::Playing(position) = playhead else { return self.play = None };
        let lead = position - self.position as i64;
        let going_on = self.play.filter(|play| follows_on(lead, play.lead, self.sample_rate));
        self.play = Some(Play { since: going_on.map_or(self.position, |play| play.since), lead });
    }

    fn read(&mut self, channel: usize, samples: &[f32]) {
        let reader = &mut self.readers[channel];
        if reader.position() != self.position {
            reader.restart(self.position);
        }
        reader.write(samples, |frame| {
            self.chooser.push(channel, &frame);
            if self.chooser.choose(frame.end) != Some(channel) {
                return;
            }
            let believed = self.follower.push(&frame) != Event::Unconfirmed;
            self.ignored = self.follower.refusal().map(|refusal| (refusal, frame));
            if self.ignored.is_some() {
                // Code that is ignored must not keep the source waiting when it returns.
                return self.chooser.reset();
            }
            (self.channel, self.latest) = (channel, Some(frame));
            if let Some(play) =
                self.play.filter(|play| believed && frame.start >= play.since as f64)
            {
                let middle = frame.start.midpoint(frame.end) + play.lead as f64;
                self.placed = Some((frame.timecode, middle));
            }
        });
    }
}

/// The word's `label` at the timeline's rate, if the two count alike. The signal cannot tell 50
/// from 25, nor 29.97 from 30 played slowly.
fn on_timeline(label: Timecode, rate: Rate) -> Option<Timecode> {
    let alike = label.rate().frames_per_day() == rate.word_rate().frames_per_day();
    alike.then(|| Timecode::from_count((label.count() * rate.frames_per_word()).into(), rate))
}

/// The clock's time, counted in single frames if the plugin's `rate` pairs them.
fn time_at(clock: &Clock, position: f64, rate: Rate) -> Timecode {
    let (label, fraction) = clock.time_at(position);
    let paired = on_timeline(label, rate).filter(|_| rate.word_rate() == label.rate());
    paired.map_or(label, |first| first + i64::from(rate.frames_per_word() == 2 && fraction >= 0.5))
}

/// For a word whose middle lies at `middle` on a timeline that begins with `start`.
fn offset(label: Timecode, middle: f64, start: Timecode, sample_rate: u32) -> Offset {
    let (label, start) = match on_timeline(label, start.rate()) {
        Some(label) => (label, start),
        None => (label, nearest_label(start.fields(), label.rate())),
    };
    let rate = label.rate();
    let length = rate.samples_per_frame(sample_rate);
    let frames = f64::from(label.count()) - f64::from(start.count());
    let belongs = (frames + f64::from(rate.frames_per_word()) / 2.0) * length;
    // A label comes round every day. The one meant is the first from an hour before the
    // timeline's zero, since a clip cannot be moved to before it.
    let day = f64::from(rate.frames_per_day()) * length;
    let most_back = (middle + day / 24.0).clamp(day / 24.0, day - day / 24.0);
    let samples = (belongs - middle + most_back).rem_euclid(day) - most_back;
    Offset { samples: samples.round() as i64, rate, sample_rate }
}
