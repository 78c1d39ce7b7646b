//! `jam`.

use anyhow::{Result, ensure};
use biphase::follow::{Clock, State};
use biphase::{Rate, generate};

use super::card::{Direction, Host, Request};
use super::console::{Console, Key};
use super::cue::Cue;
use super::flags::{DeviceFlags, FollowFlags, KeyFlags, Latency, Offset};
use super::link::Link;
use super::receiver::Receiver;
use super::show::InletFlags;
use super::show::{Show, ShowFlags};
use super::stream::{OutputStream, Timeline};
use super::trend::{HOST_RATE, Map, Trend, host_now};
use super::view::{Tone, View};
use super::watchdog::Watchdog;
use crate::exit::{self, Outcome};
use crate::flags::value;
use crate::text::count;

/// In seconds. `--once` listens for this long, so that a second rolls over and proves the rate.
const SETTLING: f64 = 1.5;
/// The same for messages, where only their pace tells 29.97 from 30, and 23.976 from 24.
const SETTLING_ON_MESSAGES: f64 = 10.0;
/// `--once` takes only code that is this near to play speed.
const PLAY_SPEED: std::ops::Range<f64> = 0.95..1.05;

const EXAMPLES: &str = "\
Examples:
  biphase jam --device scarlett --out-channel 2     Clean up worn code, and bridge its dropouts
  biphase jam --offset -2f --freewheel forever      Two frames behind, and never stopping
  biphase jam --artnet-in 0.0.0.0 --out-channel 5   Turn Art-Net time code into LTC";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Add this to the time: 2f, -1s, 01:00:00:00
    #[arg(long, value_name = "LENGTH", default_value = "0")]
    #[arg(allow_hyphen_values = true, value_parser = Offset::parse)]
    offset: Offset,
    #[command(flatten)]
    follow: FollowFlags,
    /// Take the time once, and then run on the output's own clock
    #[arg(long, conflicts_with = "freewheel")]
    once: bool,
    /// The output's level, in decibels below full scale
    #[arg(long, value_name = "DBFS", default_value = "-18")]
    #[arg(allow_hyphen_values = true, value_parser = value::level)]
    level: f64,
    #[command(flatten)]
    keys: KeyFlags,
    #[command(flatten)]
    device: DeviceFlags,
    /// The output's sound system [default: the input's]
    #[arg(long, value_name = "HOST", value_parser = Host::named)]
    out_host: Option<Host>,
    /// The output device [default: --device, unless --out-host is given]
    #[arg(long, value_name = "DEVICE")]
    out_device: Option<String>,
    /// The output channel, from 1
    #[arg(long, value_name = "N", default_value = "1", value_parser = value::channel)]
    out_channel: usize,
    /// The output's sample rate [default: --sample-rate]
    #[arg(long, value_name = "HZ", value_parser = value::sample_rate)]
    out_sample_rate: Option<u32>,
    #[command(flatten)]
    inlet: InletFlags,
    #[command(flatten)]
    show: ShowFlags,
}

impl Args {
    fn open_output(&self) -> Result<Link<OutputStream>> {
        let mut request = self.device.request("jam", Direction::Output);
        if self.out_host.is_some() {
            // The input's device and buffer mean nothing to another host.
            (request.host, request.device, request.buffer) = (self.out_host, None, None);
        }
        request.device = self.out_device.clone().or(request.device);
        request.device_flag = "--out-device";
        request.channel = Some(self.out_channel);
        request.sample_rate = self.out_sample_rate.or(request.sample_rate);
        let mut settings = generate::Settings::default();
        (settings.level_dbfs, settings.standard) = (self.level, self.follow.standard);
        Link::open(request, Request::open, move |card, health| {
            OutputStream::new(card, health, settings)
        })
    }
}

pub fn run(args: Args) -> Result<Outcome> {
    args.offset.frames(Rate::Fps30)?;
    ensure!(
        !args.inlet.is_given() || args.device.channel.is_none(),
        "--channel is an input of a sound card; for the output, write --out-channel"
    );
    let watchdog = Watchdog::start(args.device.most_seconds());
    let mut receiver = Receiver::open("jam", &args.device, &args.inlet, &args.follow)?;
    let mut link = args.open_output()?;
    let midi_host = args.out_host.or(args.device.host);
    let mut show = Show::open(&args.show, &DeviceFlags { host: midi_host, ..args.device.clone() })?;
    let mut console = Console::open("jam", &args.keys, true)?;
    let mut bridge =
        Bridge::new(args.device.host.is_some_and(Host::is_jack) && link.host.is_jack());
    let (mut once, mut is_sending) = (Once::new(args.inlet.is_given()), false);
    let (input, output) = (receiver.device_name(), link.kept.name());
    let channel = args.out_channel + 1;
    console.log(format_args!("listening on {input}; sending on channel {channel} of {output}"));
    while console.tick() && !receiver.is_over()? {
        watchdog.feed();
        while let Some(key) = console.key() {
            match key {
                Key::Char('j' | 'J') if args.once => once.rearm(),
                key => console.quit_on(key),
            }
        }
        let sent_on = Some(args.offset.frames(receiver.rate())?);
        receiver.read(&mut console, sent_on, |_, _, _| {})?;
        link.kept.tend(&mut console);
        let offset = |clock: Clock| anyhow::Ok(clock.offset(args.offset.frames(clock.rate())?));
        let mut on_host = receiver.clock().map(offset).transpose()?;
        if let Some(output) = link.kept.side() {
            output.timeline.catch_up();
            let exact = bridge.clock(&mut receiver, output, args.device.latency);
            // The clock of most messages is on the host's line, as is what is left of an input that is away.
            let by_host = on_host
                .filter(|_| is_sending || args.inlet.is_given())
                .zip(output.timeline.to_host());
            let by_host = by_host.map(|(clock, to_host)| to_host.inverse().clock(clock));
            let mut clock = exact.map(offset).transpose()?.or(by_host);
            is_sending = clock.is_some();
            if args.once {
                let steady = clock.filter(|_| receiver.state() == State::Locked);
                clock = once.clock(steady, output, &mut console);
            }
            output.cues.send(Cue::at_once(clock));
        }
        if args.once {
            on_host = once.on_host;
        }
        let state = if args.once && on_host.is_some() {
            "jammed".into()
        } else {
            receiver.state().to_string()
        };
        show.send(Cue::at_once(on_host), &state, &mut console);
        console.show(|| view(&receiver, on_host, &link, &args));
    }
    if let Some(output) = link.kept.side() {
        output.fall_silent();
    }
    drop((show, console));
    let outcome = receiver.finish()?;
    exit::note(format_args!("played with {}", count(link.overruns(), "underrun")));
    Ok(outcome)
}

fn view(receiver: &Receiver, sent: Option<Clock>, link: &Link<OutputStream>, args: &Args) -> View {
    let mut view = receiver.view();
    let incoming = std::mem::replace(&mut view.time, sent.map(|clock| clock.time_at(host_now()).0));
    view.field("Incoming", incoming);
    view.counter("Underruns", link.overruns());
    view.devices.push(format!("Out: channel {} of {}", args.out_channel + 1, link.describe()));
    if args.once && sent.is_some() {
        (view.state, view.tone) = (format!("jammed · input {}", view.state), Tone::Good);
        view.keys = format!("J jam again  {}", view.keys);
    }
    view
}

/// Finds where the input's samples lie among the output's.
struct Bridge {
    /// Both belong to one JACK server, whose cycles have the same timestamp for every client.
    /// Stamps of one cycle then give the answer to the sample, however the cycles jitter.
    shares_cycles: bool,
    /// With the time when the output was opened.
    trend: Option<(Trend, f64)>,
}

impl Bridge {
    fn new(shares_cycles: bool) -> Self {
        Self { shares_cycles, trend: None }
    }

    /// The clock of an input that has samples, on the output's line.
    fn clock(
        &mut self,
        receiver: &mut Receiver,
        output: &OutputStream,
        latency: Latency,
    ) -> Option<Clock> {
        let Some((clock, input)) = receiver.on_samples() else {
            self.trend = None;
            return None;
        };
        Some(self.map(input, output)?.delayed(-latency.seconds(input.sample_rate)).clock(clock?))
    }

    fn map(&mut self, input: &Timeline, output: &OutputStream) -> Option<Map> {
        if !self.shares_cycles {
            return Some(input.to_host()?.then(&output.timeline.to_host()?.inverse()));
        }
        self.trend.take_if(|(_, opened)| *opened != output.opened);
        let (trend, _) = self.trend.get_or_insert_with(|| {
            (Trend::new(input.sample_rate, output.timeline.sample_rate), output.opened)
        });
        if let Some((from, to)) = same_cycle(input, &output.timeline) {
            trend.add(from, to);
        }
        trend.map()
    }
}

/// An input position and the output position of the same instant.
fn same_cycle(input: &Timeline, output: &Timeline) -> Option<(f64, f64)> {
    // The latest block's partner may not have come yet.
    let captured = input.recent.iter().nth_back(1)?;
    let apart = |called: f64| (called - captured.timing.called).abs();
    let played = output
        .recent
        .iter()
        .min_by(|a, b| apart(a.timing.called).total_cmp(&apart(b.timing.called)))?;
    let latency = (played.timing.driver - captured.timing.driver) * f64::from(output.sample_rate);
    Some((captured.position as f64, played.position as f64 - latency.round()))
}

/// Jams once, and runs on.
#[derive(Default)]
struct Once {
    takes_messages: bool,
    /// When the input became steady, on the host's line.
    steady_since: Option<f64>,
    /// On the line of the output that was opened at this time.
    taken: Option<(Clock, f64)>,
    is_set: bool,
    on_host: Option<Clock>,
}

impl Once {
    fn new(takes_messages: bool) -> Self {
        Self { takes_messages, ..Self::default() }
    }

    /// The clock runs on until there is steady code to jam to again.
    fn rearm(&mut self) {
        (self.is_set, self.steady_since) = (false, None);
    }

    fn clock(
        &mut self,
        input: Option<Clock>,
        output: &OutputStream,
        console: &mut Console,
    ) -> Option<Clock> {
        let to_host = output.timeline.to_host()?;
        let input = input.filter(|clock| PLAY_SPEED.contains(&clock.speed()));
        self.steady_since = input.and(self.steady_since.or(Some(host_now())));
        let settling = if self.takes_messages { SETTLING_ON_MESSAGES } else { SETTLING };
        let settled = |since: f64| host_now() - since > settling * f64::from(HOST_RATE);
        let source = if !self.is_set && self.steady_since.is_some_and(settled) {
            self.is_set = true;
            console.log("jammed; running on");
            input
        } else {
            let is_reopened = self.taken.is_some_and(|(_, opened)| opened != output.opened);
            self.on_host.filter(|_| is_reopened).map(|clock| to_host.inverse().clock(clock))
        };
        if let Some(source) = source {
            let frame = source.frame_at(output.timeline.reached());
            let clock = Clock::new(frame.timecode, frame.start, output.timeline.sample_rate);
            self.taken = Some((clock.with_word(frame.word, frame.code), output.opened));
        }
        let clock = self.taken?.0;
        self.on_host = Some(to_host.clock(clock));
        Some(clock)
    }
}
