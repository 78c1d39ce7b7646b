//! The input of `listen` and `jam`: a sound card or messages, their code, and an account of both.

use anyhow::Result;
use biphase::follow::{Clock, FAR_WEAKER_DB, Refusal, State};
use biphase::{Frame, Rate, Status};

use super::card::{Direction, Request};
use super::console::Console;
use super::flags::{DeviceFlags, FollowFlags, Latency};
use super::kept::Kept;
use super::link::Link;
use super::show::InletFlags;
use super::show::inlet::Inlet;
use super::stream::{InputStream, Timeline};
use super::tracker::{Report, Tracker};
use super::trend::{HOST_RATE, Map, host_now};
use super::tuner::Tuner;
use super::view::{Tone, View};
use crate::exit::{self, NoCode, Outcome};
use crate::flags::Length;
use crate::record::rounded;
use crate::text::count;

enum Feed {
    Card(Box<Link<(InputStream, Tuner)>>, Vec<f32>),
    Messages(Box<Kept<Inlet>>),
}

impl Feed {
    /// The tracker, and the way from its positions to the host's line, unless the input is away.
    fn tracker(&mut self, latency: Latency) -> Option<(&mut Tracker, Map)> {
        let (tracker, to_host) = match self {
            Self::Card(link, _) => {
                let (input, tuner) = link.kept.side()?;
                (&mut tuner.tracker, input.timeline.rough_to_host())
            }
            Self::Messages(kept) => {
                let inlet = kept.side()?;
                let to_host = inlet.to_host();
                (&mut inlet.tracker, to_host)
            }
        };
        Some((tracker, early(to_host, latency)))
    }

    /// Reads all that has come in. Each report comes with the way to the host's line.
    fn read(&mut self, console: &mut Console, mut report: impl FnMut(Report, Map)) {
        match self {
            Self::Card(link, block) => {
                if let Some((input, tuner)) = link.kept.side() {
                    while let Some(stamp) = input.next_block(block) {
                        tuner.write(stamp, block, |made| {
                            report(made, input.timeline.rough_to_host())
                        });
                    }
                }
                link.kept.tend(console);
            }
            Self::Messages(kept) => {
                if let Some(inlet) = kept.side() {
                    inlet.read(report);
                }
                kept.tend(console);
            }
        }
    }
}

/// Code came in earlier than it seems to, by the latency.
fn early(to_host: Map, latency: Latency) -> Map {
    to_host.delayed(-latency.seconds(to_host.rates()[0]))
}

pub struct Receiver {
    source: Feed,
    flags: FollowFlags,
    latency: Latency,
    duration: Option<Length>,
    started: f64,
    /// Lengths in frames are counted at this rate: the code's, once there is any.
    rate: Rate,
    state: State,
    channel: Option<usize>,
    heard: Option<Frame>,
    /// In dBFS, of the latest frame from a sound card. It outlives the card.
    level: Option<f32>,
    /// What the user was last told of code that is ignored.
    refusal: Option<Refusal>,
    /// The clock on the host's line, and when it runs out if the device goes away.
    clock: Option<(Clock, f64)>,
    /// Against the card's own clock, or for messages the host's.
    drift_ppm: f64,
    frames: u64,
    dropouts: u64,
    jumps: u64,
}

impl Receiver {
    pub fn open(
        command: &str,
        device: &DeviceFlags,
        inlet: &InletFlags,
        flags: &FollowFlags,
    ) -> Result<Self> {
        // Every label exists at this rate, so a length that fails here is wrong at any.
        let rate = Rate::Fps30;
        flags.freewheel.seconds(rate)?;
        device.duration.as_ref().map(|duration| duration.seconds(rate)).transpose()?;
        let source = if let Some(inlet) = inlet.open(device.host, &device.name(command))? {
            Feed::Messages(Box::new(inlet))
        } else {
            let (request, only) = (device.request(command, Direction::Input), device.channel);
            let link = Link::open(request, Request::open, move |card, health| {
                let (input, processor) = InputStream::new(card, health);
                Ok(((input, Tuner::new(card.sample_rate, card.channels, only)?), processor))
            });
            Feed::Card(Box::new(link?), Vec::new())
        };
        Ok(Self {
            source,
            flags: flags.clone(),
            latency: device.latency,
            duration: device.duration.clone(),
            started: host_now(),
            rate,
            state: State::Searching,
            channel: None,
            heard: None,
            level: None,
            refusal: None,
            clock: None,
            drift_ppm: 0.0,
            frames: 0,
            dropouts: 0,
            jumps: 0,
        })
    }

    /// Reads all that has come in. Each frame is reported with its channel, and with the time on
    /// the host's line when it began. `sent_on` is what is added to the time, if it goes out again
    /// as sound.
    pub fn read(
        &mut self,
        console: &mut Console,
        sent_on: Option<i64>,
        mut each: impl FnMut(usize, &Frame, f64),
    ) -> Result<()> {
        let (before, freewheel) = (self.state, self.flags.freewheel.seconds(self.rate)?);
        if let Feed::Card(link, _) = &mut self.source
            && let Some((_, tuner)) = link.kept.side()
        {
            tuner.chooser.set_wait(freewheel)?;
        }
        let is_sound = self.card().is_some();
        if let Some((Tracker { follower, .. }, _)) = self.source.tracker(self.latency) {
            follower.set_freewheel(freewheel)?;
            // The follower of a card that was opened again has yet to learn the source's level.
            let floor =
                self.level.filter(|_| self.heard.is_none()).map(|level| level - FAR_WEAKER_DB);
            follower.set_threshold(
                self.flags.threshold.or(floor.map(|floor| floor.clamp(-200.0, 0.0).into())),
            )?;
            follower.set_regenerated(sent_on.filter(|_| is_sound));
        }
        self.source.read(console, |report, to_host| match report {
            Report::Frame(channel, frame) => {
                self.frames += u64::from(frame.status != Status::Freewheel);
                each(channel, &frame, early(to_host, self.latency).position(frame.start));
            }
            Report::Dropout => self.dropouts += 1,
            Report::Jump => self.jumps += 1,
        });
        let mut refused = None;
        self.state =
            self.source.tracker(self.latency).map_or(State::Searching, |(tracker, to_host)| {
                if let (Some(clock), Some(heard)) = (tracker.clock(), tracker.heard()) {
                    let runs_out = to_host.position(heard.end) + freewheel * f64::from(HOST_RATE);
                    self.clock = Some((to_host.clock(clock), runs_out));
                    // A device that was opened again knows nothing of the gap that it left.
                    self.dropouts += u64::from(self.heard.is_none() && self.channel.is_some());
                    (self.channel, self.heard) = (tracker.channel(), Some(heard));
                    self.level = Some(heard.level_dbfs).filter(|_| is_sound);
                    (self.rate, self.drift_ppm) = (clock.rate(), clock.drift_ppm());
                }
                refused = tracker.refused;
                tracker.state()
            });
        if self.state == State::Searching && before != State::Searching {
            // The clock outlives the device by the freewheel time.
            let is_running = self.clock.is_some_and(|(_, runs_out)| host_now() < runs_out);
            self.state = if is_running { State::Freewheeling } else { State::Lost };
            self.heard = None;
        }
        if self.state != before {
            console.log(self.news());
        }
        self.explain(refused, console);
        Ok(())
    }

    /// Says once why code is ignored, if it leaves the input with none.
    fn explain(&mut self, refused: Option<(Frame, Refusal)>, console: &mut Console) {
        if self.state == State::Locked {
            if self.refusal.take().is_some() {
                console.hint(None::<&str>);
            }
        } else if let (Some((frame, refusal)), None) = (refused, self.refusal) {
            self.refusal = Some(refusal);
            let remedy = match refusal {
                Refusal::Own => String::new(),
                _ => format!("; --threshold {:.0} would let it in", frame.level_dbfs - 6.0),
            };
            console.warn(format_args!(
                "code at {:.0} dBFS is ignored, as it is {refusal}{remedy}",
                frame.level_dbfs
            ));
        }
    }

    fn news(&self) -> String {
        match (self.state, self.heard, self.channel) {
            (State::Locked, Some(Frame { timecode, .. }), Some(channel)) => {
                let place = self.card().map(|_| format!(" to channel {}", channel + 1));
                format!(
                    "locked{} at {timecode}, {} fps",
                    place.unwrap_or_default(),
                    timecode.rate()
                )
            }
            (state, ..) => state.to_string(),
        }
    }

    pub fn state(&self) -> State {
        self.state
    }

    /// On the host's line.
    pub fn clock(&self) -> Option<Clock> {
        self.clock.filter(|_| self.state != State::Lost).map(|(clock, _)| clock)
    }

    pub fn rate(&self) -> Rate {
        self.rate
    }

    /// The clock on the input's own line of samples, if it has one, and where that lies in time.
    pub fn on_samples(&mut self) -> Option<(Option<Clock>, &Timeline)> {
        match &mut self.source {
            Feed::Card(link, _) => {
                link.kept.side().map(|(input, tuner)| (tuner.tracker.clock(), &input.timeline))
            }
            Feed::Messages(kept) => kept
                .side()
                .and_then(|inlet| Some((inlet.tracker.clock(), inlet.timeline.as_ref()?))),
        }
    }

    fn card(&self) -> Option<&Link<(InputStream, Tuner)>> {
        if let Feed::Card(link, _) = &self.source { Some(link) } else { None }
    }

    pub fn device_name(&self) -> &str {
        match &self.source {
            Feed::Card(link, _) => link.kept.name(),
            Feed::Messages(kept) => kept.name(),
        }
    }

    /// Whether `--duration` has passed.
    pub fn is_over(&self) -> Result<bool> {
        let Some(duration) = &self.duration else { return Ok(false) };
        Ok(host_now() - self.started >= duration.seconds(self.rate)? * f64::from(HOST_RATE))
    }

    pub fn view(&self) -> View {
        let tone = match self.state {
            State::Locked => Tone::Good,
            State::Freewheeling => Tone::Caution,
            State::Lost => Tone::Bad,
            _ => Tone::Idle,
        };
        let mut view = View::new(self.state, tone);
        // Once the code is lost, the last time that was read stays up.
        view.time = self.clock().map(|clock| clock.time_at(host_now()).0);
        view.time = view.time.or(self.heard.map(|frame| frame.timecode));
        let clock = self.clock();
        let heard = self.heard.filter(|_| self.state == State::Locked);
        view.field("Rate", clock.map(|clock| format!("{} fps", clock.rate())));
        view.field("Direction", clock.map(|clock| direction(clock.speed())));
        let is_near_play_speed = clock.is_some() && self.drift_ppm.abs() < 10_000.0;
        view.field(
            "Drift",
            is_near_play_speed.then(|| format!("{:+.1} ppm", rounded(self.drift_ppm, 1))),
        );
        view.counter("Dropouts", self.dropouts);
        if let Some(link) = self.card() {
            view.field("Level", heard.map(|frame| format!("{:.1} dBFS", frame.level_dbfs)));
            view.field("User bits", clock.map(|clock| clock.word().user_bits()));
            view.field("Channel", self.channel.map(|channel| channel + 1));
            view.counter("Overruns", link.overruns());
        }
        let device = self.card().map_or_else(|| self.device_name().into(), Link::describe);
        view.devices.push(format!("In: {device}"));
        view
    }

    /// Prints the totals.
    pub fn finish(self) -> Result<Outcome> {
        if self.frames == 0 {
            return Err(NoCode(format!("no time code came in on {}", self.device_name())).into());
        }
        exit::note(format_args!(
            "read {}, with {}, {} and {}",
            count(self.frames, "frame"),
            count(self.dropouts, "dropout"),
            count(self.jumps, "jump"),
            count(self.card().map_or(0, Link::overruns), "overrun"),
        ));
        Ok(Outcome::Done)
    }
}

fn direction(speed: f64) -> String {
    let way = if speed < 0.0 { "reverse" } else { "forward" };
    match speed.abs() {
        0.0 => "held".into(),
        0.99..1.01 => way.into(),
        pace => format!("{way} ×{pace:.2}"),
    }
}
