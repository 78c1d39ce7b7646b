//! `play`.

use anyhow::Result;
use biphase::generate::{self, Generator};

use super::console::{Console, Key};
use super::cue::Cue;
use super::device::Direction;
use super::flags::DeviceFlags;
use super::link::Link;
use super::show::{Show, ShowFlags};
use super::stream::Output;
use super::transport::{Transport, Wall};
use super::trend::{Map, host_now};
use super::view::{Tone, View};
use crate::exit::{self, Outcome};
use crate::flags::{GeneratorFlags, Start};
use crate::text::count;

const KEYS: &str = "Space pause  L locate  Home restart  ←→ frame  ↑↓ second  Q quit";
/// No time code, however it is written, is longer.
const LONGEST_ENTRY: usize = 16;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    generator: GeneratorFlags,
    /// What a pause sends
    #[arg(long, value_enum, ignore_case = true, default_value = "silence")]
    pause: Pause,
    /// Start paused, and wait for the space bar
    #[arg(long)]
    paused: bool,
    #[command(flatten)]
    device: DeviceFlags,
    #[command(flatten)]
    show: ShowFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Pause {
    Silence,
    /// The same frame over and over
    Hold,
}

pub fn run(args: Args) -> Result<Outcome> {
    let settings = args.generator.settings(48_000)?;
    Generator::new(settings)?;
    let duration = args.device.duration.as_ref();
    let frames = duration.map(|length| length.frames(settings.start.rate())).transpose()?;
    let channel = args.device.channel.unwrap_or(0);
    let mut link =
        Link::<Output>::open(args.device.request(Direction::Output), (settings, channel))?;
    let mut show = Show::open(&args.show, link.host())?;
    let mut console = Console::open("play", true)?;
    anyhow::ensure!(!args.paused || console.has_keys(), "--paused needs a terminal for its keys");
    let mut player: Option<Player> = None;
    while console.tick() && !player.as_ref().is_some_and(Player::is_over) {
        link.tend(&mut console);
        if let Some(output) = link.side() {
            output.catch_up();
        }
        // Until its timestamps have settled, an output is as good as away.
        let delay = |output: &Output| args.device.latency.seconds(output.timeline.sample_rate);
        let ready = link
            .side()
            .and_then(|output| Some((output.timeline.to_host()?.delayed(delay(output)), output)));
        if let (None, Some((to_host, output))) = (&player, &ready) {
            player = Some(Player::new(&args, settings, frames, *to_host, output)?);
            console.log(format_args!(
                "playing {} fps on channel {}",
                settings.start.rate(),
                channel + 1
            ));
        }
        let Some(player) = &mut player else {
            console.key().inspect(|&key| console.quit_on(key));
            console.show(|| View::new("starting", Tone::Idle));
            continue;
        };
        player.follow(ready.as_ref().map(|(to_host, output)| (*to_host, &**output)));
        while let Some(key) = console.key() {
            player.press(key, &mut console);
        }
        player.transport.steer(Wall::now(), &player.to_host, player.next);
        let cue = player.transport.cue();
        if let Some((_, output)) = ready {
            let sounds = !player.transport.is_paused() || args.pause == Pause::Hold;
            output.cues.send(Cue { clock: cue.clock.filter(|_| sounds), ..cue });
        }
        show.send(cue.mapped(&player.to_host), &mut console);
        console.show(|| player.view(&settings, channel, &link));
    }
    if let Some(output) = link.side() {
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
}

impl Player {
    fn new(
        args: &Args,
        mut settings: generate::Settings,
        frames: Option<u64>,
        to_host: Map,
        output: &Output,
    ) -> Result<Self> {
        settings.sample_rate = output.timeline.sample_rate;
        let (start, next) = (args.generator.time.start.clone(), output.earliest_cue().ceil());
        let (start, mut transport) =
            (start.unwrap_or_default(), Transport::new(settings, frames, next));
        transport.locate(&start, Wall::now(), next)?;
        if args.paused {
            transport.toggle_pause(next);
        }
        Ok(Self { transport, start, opened: output.opened, to_host, heard: 0.0, next, entry: None })
    }

    fn follow(&mut self, output: Option<(Map, &Output)>) {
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

    fn locate(&mut self, start: &Start, console: &mut Console) {
        let result = self.transport.locate(start, Wall::now(), self.next);
        self.entry.take_if(|_| result.is_ok());
        console.hint(result.err().map(|error| error.root_cause().to_string()));
    }

    fn view(&self, settings: &generate::Settings, channel: usize, link: &Link<Output>) -> View {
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
        view.field("Channel", Some(channel + 1));
        view.counter("Underruns", link.overruns());
        view.devices.push(format!("Out: {}", link.describe()));
        view.keys = match &self.entry {
            Some(entry) => format!("Locate to: {entry}_   Enter go  Esc cancel"),
            None => KEYS.into(),
        };
        view
    }
}
