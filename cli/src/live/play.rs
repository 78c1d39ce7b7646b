//! `play`.

use std::net::SocketAddr;

use anyhow::{Result, ensure};
use biphase::generate::{self, Generator};

use super::card::{Card, Direction, Request, timer};
use super::console::{Console, Key};
use super::cue::Cue;
use super::flags::{DeviceFlags, KeyFlags};
use super::kept::Kept;
use super::link::Link;
use super::show::osc::{self, Order};
use super::show::{Show, ShowFlags, address};
use super::stream::OutputStream;
use super::transport::{Transport, Wall};
use super::trend::{HOST_RATE, Map, host_now};
use super::view::{Tone, View};
use super::watchdog::Watchdog;
use crate::exit::{self, Outcome};
use crate::flags::{GeneratorFlags, Start, check_bit_length};
use crate::text::count;

const KEYS: &str = "Space pause  L locate  Home start  ←→ frame  ↑↓ second  Ctrl-K lock  Q quit";
/// How many orders are taken from OSC in one round, so that a flood leaves time for the rest.
const ORDERS_AT_ONCE: usize = 64;
/// In seconds. Faulty OSC messages are reported no more often than this.
const COMPLAINT_INTERVAL: f64 = 2.0;
/// In seconds: how long past `--duration` an output may take to start.
const START_UP: f64 = 5.0;
/// No time code, however it is written, is longer.
const LONGEST_ENTRY: usize = 16;

const EXAMPLES: &str = "\
Examples:
  biphase play --device scarlett --channel 5      Send LTC (time code as sound) from output 5
  biphase play --start now --rate 25 --lock       Send the time of day, with the keys locked
  biphase play --no-audio --artnet 2.0.0.10 --osc-in 9000 --paused
                                                  Send only Art-Net, when OSC says to";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    generator: GeneratorFlags,
    /// What a pause sends
    #[arg(long, value_enum, ignore_case = true, default_value = "silence")]
    pause: Pause,
    /// Start paused, and wait for the space bar or for OSC
    #[arg(long)]
    paused: bool,
    #[command(flatten)]
    keys: KeyFlags,
    #[command(flatten)]
    device: DeviceFlags,
    /// Use no sound card: send only MIDI, Art-Net or OSC, timed by the computer's clock
    #[arg(long)]
    no_audio: bool,
    #[command(flatten)]
    show: ShowFlags,
    /// Take /biphase/play, pause, locate and nudge as OSC: from this computer, or with
    /// 0.0.0.0:PORT from the network too
    #[arg(long, value_name = "[ADDRESS:]PORT", value_parser = |text: &str| address::listener(text, None))]
    osc_in: Option<SocketAddr>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Pause {
    Silence,
    /// The same frame over and over
    Hold,
}

impl Args {
    fn open_output(&self, settings: generate::Settings) -> Result<Link<OutputStream>> {
        let request = self.device.request("play", Direction::Output);
        let make = move |card: &Card, health| {
            let mut settings = settings;
            settings.sample_rate = card.sample_rate;
            check_bit_length(settings)?;
            OutputStream::new(card, health, settings)
        };
        if self.no_audio {
            self.device.expect_no_card("--no-audio")?;
            ensure!(
                self.show.is_given(),
                "with --no-audio nothing is sent; add --mtc, --artnet or --osc-out"
            );
            return Link::open(request, |request| Ok(timer::open(request)), make);
        }
        Link::open(request, Request::open, make).map_err(|error| match self.show.is_given() {
            true => anyhow::anyhow!("{error:#}; --no-audio does without a sound card"),
            false => error,
        })
    }
}

pub fn run(args: Args) -> Result<Outcome> {
    let settings = args.generator.settings(48_000)?;
    Generator::new(settings)?;
    let duration = args.device.duration.as_ref();
    let frames = duration.map(|length| length.frames(settings.start.rate())).transpose()?;
    let channel = Some(args.device.channel.unwrap_or(0) + 1).filter(|_| !args.no_audio);
    let watchdog = Watchdog::start(args.device.most_seconds());
    let mut remote =
        args.osc_in.map(|on| Kept::open("OSC", move || osc::receive(on))).transpose()?;
    let mut link = args.open_output(settings)?;
    let mut show = Show::open(&args.show, &args.device)?;
    let mut console = Console::open("play", &args.keys, true)?;
    ensure!(
        !args.paused || console.has_keys() || remote.is_some(),
        "--paused needs a terminal for its keys, or --osc-in"
    );
    let last_chance = args
        .device
        .most_seconds()
        .map(|seconds| host_now() + (seconds + START_UP) * f64::from(HOST_RATE));
    let name = link.kept.name().to_owned();
    let mut player: Option<Player> = None;
    while console.tick() && !player.as_ref().is_some_and(Player::is_over) {
        watchdog.feed();
        link.kept.tend(&mut console);
        if let Some(output) = link.kept.side() {
            output.timeline.catch_up();
        }
        // Until its timestamps have settled, an output is as good as away.
        let delay =
            |output: &OutputStream| args.device.latency.seconds(output.timeline.sample_rate);
        let ready = link
            .kept
            .side()
            .and_then(|output| Some((output.timeline.to_host()?.delayed(delay(output)), output)));
        if let (None, Some((to_host, output))) = (&player, &ready) {
            player = Some(Player::new(&args, settings, frames, *to_host, output)?);
            let place = channel.map_or("with".into(), |channel| format!("on channel {channel} of"));
            let verb = if args.paused { "ready to play" } else { "playing" };
            console.log(format_args!("{verb} {} fps {place} {name}", settings.start.rate()));
            if let Some(on) = args.osc_in {
                console.log(format_args!("taking OSC on {}", address::describe(on)));
            }
        }
        let Some(player) = &mut player else {
            ensure!(last_chance.is_none_or(|last| host_now() < last), "{name} never started");
            if let Some(key) = console.key() {
                console.quit_on(key);
            }
            console.show(|| View::new("starting", Tone::Idle));
            continue;
        };
        player.follow(ready.as_ref().map(|(to_host, output)| (*to_host, &**output)));
        while let Some(key) = console.key() {
            player.press(key, &mut console);
        }
        if let Some(remote) = &mut remote {
            remote.tend(&mut console);
            let heard = remote.side().into_iter().flat_map(|waiting| waiting.try_iter());
            heard.take(ORDERS_AT_ONCE).for_each(|heard| player.hear(heard, &mut console));
        }
        player.transport.steer(Wall::now(), &player.to_host, player.next);
        let cue = player.transport.cue();
        if let Some((_, output)) = ready {
            let sounds = !player.transport.is_paused() || args.pause == Pause::Hold;
            output.cues.send(Cue { clock: cue.clock.filter(|_| sounds), ..cue });
        }
        let state = if player.transport.is_paused() { "paused" } else { "playing" };
        show.send(cue.mapped(&player.to_host), state, &mut console);
        console.show(|| player.view(&settings, channel, &link));
    }
    if let Some(output) = link.kept.side() {
        output.fall_silent();
    }
    drop((show, console));
    exit::note(format_args!("played with {}", count(link.overruns(), "underrun")));
    Ok(Outcome::Done)
}

struct Player {
    transport: Transport,
    start: Start,
    /// The output that the transport's positions belong to: when it was opened, and its way to
    /// the host's line. They stay as they were while it is away, so that time goes on.
    opened: f64,
    to_host: Map,
    /// The position that is being heard, and the first that can still be changed.
    heard: f64,
    next: f64,
    /// What has been typed of a time to locate to.
    entry: Option<String>,
    /// When a faulty OSC message was last reported.
    complained: f64,
}

impl Player {
    fn new(
        args: &Args,
        mut settings: generate::Settings,
        frames: Option<u64>,
        to_host: Map,
        output: &OutputStream,
    ) -> Result<Self> {
        settings.sample_rate = output.timeline.sample_rate;
        let (start, next) = (args.generator.time.start.clone(), output.earliest_cue().ceil());
        let (start, mut transport) =
            (start.unwrap_or_default(), Transport::new(settings, frames, next));
        transport.locate(&start, Wall::now(), next)?;
        if args.paused {
            transport.toggle_pause(next);
        }
        Ok(Self {
            transport,
            start,
            opened: output.opened,
            to_host,
            heard: 0.0,
            next,
            entry: None,
            complained: f64::NEG_INFINITY,
        })
    }

    fn follow(&mut self, output: Option<(Map, &OutputStream)>) {
        let Some((to_host, output)) = output else {
            self.heard = self.to_host.inverse().position(host_now());
            self.next = self.heard;
            return;
        };
        if output.opened != self.opened {
            let [from, to] =
                [self.to_host, to_host].map(|map| map.inverse().position(output.opened));
            self.transport.move_to(&Map::nominal(
                from,
                to,
                [self.to_host.rates()[0], to_host.rates()[0]],
            ));
        }
        (self.opened, self.to_host) = (output.opened, to_host);
        (self.heard, self.next) = (output.heard(), output.earliest_cue());
    }

    fn is_over(&self) -> bool {
        self.heard >= self.transport.cue().until
    }

    fn press(&mut self, key: Key, console: &mut Console) {
        let second = self.transport.cue().clock.map_or(0, |clock| clock.rate().nominal().into());
        match (&mut self.entry, key) {
            (Some(_), Key::Esc) => self.entry = None,
            (Some(entry), Key::Backspace) => drop(entry.pop()),
            (Some(entry), Key::Char(typed)) if entry.len() < LONGEST_ENTRY => entry.push(typed),
            (Some(entry), Key::Enter) => {
                let Ok(start) = entry.parse();
                self.locate(&start, console);
            }
            (Some(_), _) => {}
            (None, Key::Char(' ')) => self.transport.toggle_pause(self.next),
            (None, Key::Char('l' | 'L')) => self.entry = Some(String::new()),
            (None, Key::Char(digit @ '0'..='9')) => self.entry = Some(digit.into()),
            (None, Key::Home) => self.locate(&self.start.clone(), console),
            (None, Key::Left) => self.transport.nudge(-1, self.next),
            (None, Key::Right) => self.transport.nudge(1, self.next),
            (None, Key::Down) => self.transport.nudge(-second, self.next),
            (None, Key::Up) => self.transport.nudge(second, self.next),
            (None, key) => console.quit_on(key),
        }
    }

    fn hear(&mut self, heard: osc::Heard, console: &mut Console) {
        let result = heard.map_err(anyhow::Error::msg).and_then(|order| self.obey(order));
        if let Err(error) = result
            && host_now() - self.complained > COMPLAINT_INTERVAL * f64::from(HOST_RATE)
        {
            self.complained = host_now();
            console.warn(format_args!("an OSC message was ignored: {}", error.root_cause()));
        }
    }

    fn obey(&mut self, order: Order) -> Result<()> {
        match order {
            Order::Play | Order::Pause if self.transport.is_paused() == (order == Order::Pause) => {
            }
            Order::Play | Order::Pause => self.transport.toggle_pause(self.next),
            Order::Nudge(frames) => self.transport.nudge_frames(frames, self.next)?,
            Order::Locate(time) => {
                let start = time.map_or(Ok(self.start.clone()), |time| time.parse())?;
                self.transport.locate(&start, Wall::now(), self.next)?;
            }
        }
        Ok(())
    }

    fn locate(&mut self, start: &Start, console: &mut Console) {
        let result = self.transport.locate(start, Wall::now(), self.next);
        self.entry.take_if(|_| result.is_ok());
        console.hint(result.err().map(|error| error.root_cause().to_string()));
    }

    fn view(
        &self,
        settings: &generate::Settings,
        channel: Option<usize>,
        link: &Link<OutputStream>,
    ) -> View {
        let mut view = match (self.transport.is_paused(), self.transport.follows_time_of_day()) {
            (true, _) => View::new("paused", Tone::Caution),
            (false, true) => View::new("time of day", Tone::Good),
            (false, false) => View::new("playing", Tone::Good),
        };
        let Cue { clock, from, .. } = self.transport.cue();
        view.time = clock.map(|clock| clock.time_at(self.heard.max(from + 1.0)).0);
        view.field("Rate", Some(format!("{} fps", settings.start.rate())));
        view.field("Level", Some(format!("{:.1} dBFS", settings.level_dbfs)));
        view.field("User bits", clock.map(|clock| clock.word().user_bits()));
        view.field("Channel", channel);
        view.counter("Underruns", link.overruns());
        view.devices.push(format!("Out: {}", link.describe()));
        view.keys = match &self.entry {
            Some(entry) => format!("Locate to: {entry}_   Enter go  Esc cancel"),
            None => KEYS.into(),
        };
        view
    }
}
