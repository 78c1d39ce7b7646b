//! `jam`.

use anyhow::Result;
use biphase::follow::{Clock, State};
use biphase::{Rate, Standard, generate};
use cpal::HostId;

use super::console::{Console, Key};
use super::cue::Cue;
use super::device::{self, Direction};
use super::flags::{DeviceFlags, Freewheel, Offset};
use super::link::Link;
use super::receiver::Receiver;
use super::show::{Show, ShowFlags};
use super::stream::{Output, Timeline};
use super::system;
use super::trend::{HOST_RATE, Map, Trend, host_now};
use super::view::{Tone, View};
use crate::exit::{self, Outcome};
use crate::flags::value;
use crate::text::count;

/// In seconds. `--once` listens for this long, so that a second rolls over and proves the rate.
const SETTLING: f64 = 1.5;
/// `--once` takes only code that is this near to play speed.
const PLAY_SPEED: std::ops::Range<f64> = 0.95..1.05;

#[derive(clap::Args)]
pub struct Args {
    /// Add this to the time: 2f, -1s, 01:00:00:00
    #[arg(long, value_name = "LENGTH", default_value = "0")]
    #[arg(allow_hyphen_values = true, value_parser = Offset::parse)]
    offset: Offset,
    /// Run on for this long without code, or `forever`
    #[arg(long, value_name = "LENGTH", default_value = "2s", value_parser = Freewheel::parse)]
    freewheel: Freewheel,
    /// Take the time once, and then run on the output's own clock
    #[arg(long, conflicts_with = "freewheel")]
    once: bool,
    /// The level of the wave's flat tops
    #[arg(long, value_name = "DBFS", default_value = "-18")]
    #[arg(allow_hyphen_values = true, value_parser = value::level)]
    level: f64,
    /// Whose flag positions apply: ST 12-1's or RP 136's [default: tv for LTC, film for blocks]
    #[arg(long, value_parser = value::standard())]
    standard: Option<Standard>,
    #[command(flatten)]
    device: DeviceFlags,
    /// The output's sound system [default: the input's]
    #[arg(long, value_name = "HOST", value_parser = device::host_named)]
    out_host: Option<HostId>,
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
    show: ShowFlags,
}

impl Args {
    fn open_output(&self) -> Result<Link<Output>> {
        let mut request = self.device.request(Direction::Output);
        if self.out_host.is_some() {
            // The input's device and buffer mean nothing to another host.
            (request.host, request.device, request.buffer) = (self.out_host, None, None);
        }
        request.device = self.out_device.clone().or(request.device);
        request.device_flag = "--out-device";
        request.channel = Some(self.out_channel);
        request.sample_rate = self.out_sample_rate.or(request.sample_rate);
        let mut settings = generate::Settings::default();
        (settings.level_dbfs, settings.standard) = (self.level, self.standard);
        Link::open(request, (settings, self.out_channel))
    }
}

pub fn run(args: Args) -> Result<Outcome> {
    args.offset.frames(Rate::Fps30)?;
    let mut receiver = Receiver::open(&args.device, args.freewheel.clone())?;
    let mut link = args.open_output()?;
    let mut show = Show::open(&args.show, link.host())?;
    let mut console = Console::open("jam", true)?;
    let mut bridge = Bridge::new(system::is_jack(receiver.host()) && system::is_jack(link.host()));
    let (mut once, mut is_sending) = (Once::default(), false);
    console.log(format_args!("listening on {}", receiver.device_name()));
    while console.tick() && !receiver.is_over()? {
        while let Some(key) = console.key() {
            match key {
                Key::Char('j' | 'J') if args.once => once.rearm(),
                key => console.quit_on(key),
            }
        }
        receiver.read(&mut console, |_, _, _| {})?;
        link.tend(&mut console);
        let offset = |clock: Clock| anyhow::Ok(clock.offset(args.offset.frames(clock.rate())?));
        let mut on_host = receiver.clock().map(offset).transpose()?;
        if let Some(output) = link.side() {
            output.catch_up();
            let across = bridge.map(&mut receiver, output);
            let exact = receiver.exact_clock().zip(across).map(|((clock, sample_rate), across)| {
                across.delayed(-args.device.latency.seconds(sample_rate)).clock(clock)
            });
            // While the input is away, what is left of its clock is on the host's line.
            let left = on_host.filter(|_| is_sending).zip(output.timeline.to_host());
            let left = left.map(|(clock, to_host)| to_host.inverse().clock(clock));
            let mut clock = exact.map(offset).transpose()?.or(left);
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
        show.send(Cue::at_once(on_host), &mut console);
        console.show(|| view(&receiver, on_host, &link, args.once));
    }
    if let Some(output) = link.side() {
        output.fall_silent();
    }
    drop((show, console));
    let outcome = receiver.finish()?;
    exit::note(format_args!("played with {}", count(link.overruns(), "underrun")));
    Ok(outcome)
}

fn view(receiver: &Receiver, sent: Option<Clock>, link: &Link<Output>, once: bool) -> View {
    let mut view = receiver.view();
    let incoming = std::mem::replace(&mut view.time, sent.map(|clock| clock.time_at(host_now()).0));
    view.field("Incoming", incoming);
    view.counter("Underruns", link.overruns());
    view.devices.push(format!("Out: {}", link.describe()));
    if once && sent.is_some() {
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

    fn map(&mut self, receiver: &mut Receiver, output: &Output) -> Option<Map> {
        let Some(input) = receiver.timeline() else {
            self.trend = None;
            return None;
        };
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
    /// When the input became steady, on the host's line.
    steady_since: Option<f64>,
    /// On the line of the output that was opened at this time.
    taken: Option<(Clock, f64)>,
    is_set: bool,
    on_host: Option<Clock>,
}

impl Once {
    /// The clock runs on until there is steady code to jam to again.
    fn rearm(&mut self) {
        (self.is_set, self.steady_since) = (false, None);
    }

    fn clock(
        &mut self,
        input: Option<Clock>,
        output: &Output,
        console: &mut Console,
    ) -> Option<Clock> {
        let to_host = output.timeline.to_host()?;
        let input = input.filter(|clock| PLAY_SPEED.contains(&clock.speed()));
        self.steady_since = input.and(self.steady_since.or(Some(host_now())));
        let settled = |since: f64| host_now() - since > SETTLING * f64::from(HOST_RATE);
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
