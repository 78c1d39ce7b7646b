//! The input of `listen` and `jam`: a device, the code on it, and an account of both.

use anyhow::Result;
use biphase::follow::{Clock, State};
use biphase::{Frame, Rate, Status};
use cpal::{HostId, Stream};

use super::console::Console;
use super::device::{Choice, Direction};
use super::flags::{DeviceFlags, Freewheel, Latency};
use super::link::{Link, Side, Watch};
use super::stream::{Input, Timeline};
use super::trend::{HOST_RATE, host_now};
use super::tuner::{Report, Tuner};
use super::view::{Tone, View};
use crate::exit::{self, NoCode, Outcome};
use crate::flags::Length;
use crate::record::rounded;
use crate::text::count;

struct Tuned {
    input: Input,
    tuner: Tuner,
}

impl Side for Tuned {
    /// The channel, if the user named one.
    type Setup = Option<usize>;

    fn start(choice: &Choice, only: &Option<usize>, watch: &Watch) -> Result<(Self, Stream)> {
        let tuner = Tuner::new(choice.config.sample_rate, choice.config.channels.into(), *only)?;
        let (input, stream) = Input::start(choice, watch)?;
        Ok((Self { input, tuner }, stream))
    }
}

pub struct Receiver {
    link: Link<Tuned>,
    freewheel: Freewheel,
    latency: Latency,
    duration: Option<Length>,
    started: f64,
    /// Lengths in frames are counted at this rate: the code's, once there is any.
    rate: Rate,
    state: State,
    channel: Option<usize>,
    heard: Option<Frame>,
    /// The clock on the host's line, and when it runs out if the device goes away.
    clock: Option<(Clock, f64)>,
    /// Against the card's own clock.
    drift_ppm: f64,
    frames: u64,
    dropouts: u64,
    jumps: u64,
    block: Vec<f32>,
}

impl Receiver {
    pub fn open(flags: &DeviceFlags, freewheel: Freewheel) -> Result<Self> {
        // Every label exists at this rate, so a length that fails here is wrong at any.
        let rate = Rate::Fps30;
        freewheel.seconds(rate)?;
        flags.duration.as_ref().map(|duration| duration.seconds(rate)).transpose()?;
        Ok(Self {
            link: Link::open(flags.request(Direction::Input), flags.channel)?,
            freewheel,
            latency: flags.latency,
            duration: flags.duration.clone(),
            started: host_now(),
            rate,
            state: State::Searching,
            channel: None,
            heard: None,
            clock: None,
            drift_ppm: 0.0,
            frames: 0,
            dropouts: 0,
            jumps: 0,
            block: Vec::new(),
        })
    }

    /// Reads all that has come in. Each frame is reported with its channel, and with the time on
    /// the host's line when it began.
    pub fn read(
        &mut self,
        console: &mut Console,
        mut each: impl FnMut(usize, &Frame, f64),
    ) -> Result<()> {
        self.link.tend(console);
        let (before, freewheel) = (self.state, self.freewheel.seconds(self.rate)?);
        self.state = if let Some(Tuned { input, tuner }) = self.link.side() {
            let delay = -self.latency.seconds(input.timeline.sample_rate);
            tuner.set_freewheel(freewheel)?;
            while let Some(stamp) = input.next_block(&mut self.block) {
                let to_host = input.timeline.rough_to_host().delayed(delay);
                tuner.write(stamp, &self.block, |report| match report {
                    Report::Frame(channel, frame) => {
                        self.frames += u64::from(frame.status != Status::Freewheel);
                        each(channel, &frame, to_host.position(frame.start));
                    }
                    Report::Dropout => self.dropouts += 1,
                    Report::Jump => self.jumps += 1,
                });
            }
            if let (Some(clock), Some(heard)) = (tuner.clock(), tuner.heard()) {
                let to_host = input.timeline.rough_to_host().delayed(delay);
                let runs_out = to_host.position(heard.end) + freewheel * f64::from(HOST_RATE);
                self.clock = Some((to_host.clock(clock), runs_out));
                // A device that was opened again knows nothing of the gap that it left.
                self.dropouts += u64::from(self.heard.is_none() && self.channel.is_some());
                (self.channel, self.heard) = (tuner.channel(), Some(heard));
                (self.rate, self.drift_ppm) = (clock.rate(), clock.drift_ppm());
            }
            tuner.state()
        } else {
            State::Searching
        };
        if self.state == State::Searching && before != State::Searching {
            // The clock outlives the device by the freewheel time.
            let is_running = self.clock.is_some_and(|(_, runs_out)| host_now() < runs_out);
            self.state = if is_running { State::Freewheeling } else { State::Lost };
            self.heard = None;
        }
        if self.state != before {
            console.log(self.news());
        }
        Ok(())
    }

    fn news(&self) -> String {
        match (self.state, self.heard, self.channel) {
            (State::Locked, Some(Frame { timecode, .. }), Some(channel)) => {
                format!("locked to channel {} at {timecode}, {} fps", channel + 1, timecode.rate())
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

    /// The clock on the input's own line, and that line's sample rate.
    pub fn exact_clock(&mut self) -> Option<(Clock, u32)> {
        let Tuned { input, tuner } = self.link.side()?;
        Some((tuner.clock()?, input.timeline.sample_rate))
    }

    pub fn timeline(&mut self) -> Option<&Timeline> {
        self.link.side().map(|tuned| &tuned.input.timeline)
    }

    pub fn host(&self) -> HostId {
        self.link.host()
    }

    pub fn device_name(&self) -> &str {
        self.link.name()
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
        view.field("Level", heard.map(|frame| format!("{:.1} dBFS", frame.level_dbfs)));
        view.field("User bits", clock.map(|clock| clock.word().user_bits()));
        view.field("Channel", self.channel.map(|channel| channel + 1));
        view.counter("Dropouts", self.dropouts);
        view.counter("Overruns", self.link.overruns());
        view.devices.push(format!("In: {}", self.link.describe()));
        view
    }

    /// Prints the totals.
    pub fn finish(self) -> Result<Outcome> {
        if self.frames == 0 {
            return Err(NoCode(format!("no time code came in on {}", self.link.name())).into());
        }
        exit::note(format_args!(
            "read {}, with {}, {} and {}",
            count(self.frames, "frame"),
            count(self.dropouts, "dropout"),
            count(self.jumps, "jump"),
            count(self.link.overruns(), "overrun"),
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
