//! `listen`.

use std::io::Write;
use std::sync::mpsc::{SyncSender, TrySendError, sync_channel};
use std::thread::{self, JoinHandle};

use anyhow::{Result, anyhow};
use biphase::{Frame, Standard};
use jiff::{SignedDuration, Timestamp};

use super::console::{self, Console};
use super::cue::Cue;
use super::flags::{DeviceFlags, FollowFlags, KeyFlags};
use super::receiver::Receiver;
use super::show::InletFlags;
use super::show::{Show, ShowFlags};
use super::trend::{HOST_RATE, host_now};
use super::watchdog::Watchdog;
use crate::exit::{self, Outcome};
use crate::output::Output;
use crate::record::{Form, Records};
use crate::text::count;

/// How many records wait for a slow reader: over five minutes' worth.
const QUEUE: usize = 10_000;

const EXAMPLES: &str = "\
Examples:
  biphase listen --device scarlett        Show the LTC (time code as sound) on any of its inputs
  biphase listen --artnet 2.255.255.255   Show it, and pass it on to a lighting network
  biphase listen --mtc-in \"USB MIDI\"      Show MIDI time code";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Print a line for each frame, as a table or as JSON [default: a large clock on a terminal,
    /// and csv elsewhere]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<Format>,
    #[command(flatten)]
    follow: FollowFlags,
    #[command(flatten)]
    keys: KeyFlags,
    #[command(flatten)]
    device: DeviceFlags,
    #[command(flatten)]
    inlet: InletFlags,
    #[command(flatten)]
    show: ShowFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Csv,
    Jsonl,
}

pub fn run(args: Args) -> Result<Outcome> {
    let format = args.format.or((!console::has_terminal()).then_some(Format::Csv));
    if args.inlet.is_given() {
        args.device.expect_no_card("MIDI or Art-Net input")?;
    }
    let watchdog = Watchdog::start(args.device.most_seconds());
    let mut receiver = Receiver::open("listen", &args.device, &args.inlet, &args.follow)?;
    let mut show = Show::open(&args.show, &args.device)?;
    let mut console = Console::open("listen", &args.keys, format.is_none())?;
    let mut printer = format
        .map(|format| RecordWriter::start(format, receiver.device_name(), args.follow.standard));
    console.log(format_args!("listening on {}", receiver.device_name()));
    while console.tick()
        && !receiver.is_over()?
        && !printer.as_ref().is_some_and(RecordWriter::has_failed)
    {
        watchdog.feed();
        while let Some(key) = console.key() {
            console.quit_on(key);
        }
        receiver.read(&mut console, None, |channel, frame, host| {
            if let Some(printer) = &mut printer {
                printer.print(channel, frame, host);
            }
        })?;
        show.send(Cue::at_once(receiver.clock()), &receiver.state().to_string(), &mut console);
        console.show(|| receiver.view());
    }
    drop((show, console));
    let outcome = receiver.finish();
    watchdog.await_signal_only();
    printer.map(RecordWriter::finish).transpose()?;
    outcome
}

/// Writes records from a thread of its own, so that a slow reader holds nothing else up.
struct RecordWriter {
    queue: SyncSender<(usize, Frame, Timestamp)>,
    thread: JoinHandle<Result<()>>,
    dropped: u64,
}

impl RecordWriter {
    fn start(format: Format, device: &str, standard: Option<Standard>) -> Self {
        let (queue, waiting) = sync_channel(QUEUE);
        let device = device.to_owned();
        let thread = thread::spawn(move || {
            let mut out = Output::stdout();
            if let Format::Csv = format {
                writeln!(out, "{},host_time", Form::Csv.header().trim_end())?;
                out.flush()?;
            }
            for (channel, frame, time) in waiting {
                let form = if let Format::Csv = format { Form::Csv } else { Form::Jsonl };
                // Only Audacity's labels use the sample rate.
                let mut records = Records::new(form, &device, channel, 1);
                records.standard = standard;
                records.write_with(&mut out, &frame, Some(("host_time", &format!("{time:.6}"))))?;
                out.flush()?;
            }
            out.finish()
        });
        Self { queue, thread, dropped: 0 }
    }

    /// `host` is when the frame began, on the host's line.
    fn print(&mut self, channel: usize, frame: &Frame, host: f64) {
        let ago = SignedDuration::from_secs_f64((host_now() - host) / f64::from(HOST_RATE));
        let sent = self.queue.try_send((channel, *frame, Timestamp::now() - ago));
        self.dropped += u64::from(matches!(sent, Err(TrySendError::Full(_))));
    }

    fn has_failed(&self) -> bool {
        self.thread.is_finished()
    }

    /// Waits until all records are out.
    fn finish(self) -> Result<()> {
        drop(self.queue);
        if self.dropped > 0 {
            let records = count(self.dropped, "record");
            exit::warn(format_args!("standard output was not read, so {records} went unwritten"));
        }
        self.thread.join().map_err(|_| anyhow!("the records' thread failed"))?
    }
}
