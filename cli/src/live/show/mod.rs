//! Passes the time on as MIDI time code and Art-Net. Nothing is opened unless it is asked for.

mod artnet;
#[cfg(target_os = "linux")]
mod jack_midi;
mod midi;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, sync_channel};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use biphase::follow::Clock;
use cpal::HostId;

use super::console::Console;
use super::cue::{self, Cue, CueSender, Cues};
use super::link::{LINGER, RETRY};
use super::trend::host_now;

/// How often a paced outlet looks at the clock, and so how late a message may be.
const PACE: Duration = Duration::from_micros(500);

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Show control")]
pub struct ShowFlags {
    /// Send MIDI time code to the port with this in its name, or else from a port of our own
    #[arg(long, value_name = "PORT", num_args = 0..=1, default_missing_value = "")]
    mtc: Option<String>,
    /// Send Art-Net time code to this address, which may end in `:PORT`
    #[arg(long, value_name = "ADDRESS")]
    artnet: Option<String>,
    /// The Art-Net stream; 0 is the master
    #[arg(long, value_name = "N", default_value = "0", requires = "artnet")]
    artnet_stream: u8,
}

/// Something that sends the time by itself, from cues on the host's line.
trait Running {
    /// Why it has stopped, if it has.
    fn fault(&mut self) -> Option<String>;
}

type Start = Box<dyn Fn(Cues) -> Result<Box<dyn Running>>>;

/// One way out, which is started again after a fault.
struct Outlet {
    name: &'static str,
    start: Start,
    running: Option<(Box<dyn Running>, CueSender)>,
    failed: Option<Box<dyn Running>>,
    tried: Instant,
    has_failed: bool,
}

pub struct Show(Vec<Outlet>);

impl Show {
    /// With JACK as the sound system, MIDI goes through JACK too.
    pub fn open(flags: &ShowFlags, host: HostId) -> Result<Self> {
        let mut outlets = Vec::new();
        if let Some(port) = flags.mtc.clone() {
            let start: Start = match super::system::is_jack(host) {
                #[cfg(target_os = "linux")]
                true => Box::new(move |cues| jack_midi::start(&port, cues)),
                _ => Box::new(move |cues| midi::start(&port, cues)),
            };
            outlets.push(Outlet::open("MIDI time code", start)?);
        }
        if let Some(address) = &flags.artnet {
            let (address, stream) = (artnet::resolve(address)?, flags.artnet_stream);
            let start = Box::new(move |cues| artnet::start(address, stream, cues));
            outlets.push(Outlet::open("Art-Net", start)?);
        }
        Ok(Self(outlets))
    }

    /// Takes the latest cue, on the host's line. Call it often.
    pub fn send(&mut self, cue: Cue, console: &mut Console) {
        self.0.iter_mut().for_each(|outlet| outlet.send(cue, console));
    }
}

impl Outlet {
    fn open(name: &'static str, start: Start) -> Result<Self> {
        let mut outlet = Self {
            name,
            start,
            running: None,
            failed: None,
            tried: Instant::now(),
            has_failed: false,
        };
        outlet.restart().with_context(|| format!("cannot send {name}"))?;
        Ok(outlet)
    }

    fn restart(&mut self) -> Result<()> {
        self.tried = Instant::now();
        let (sender, cues) = cue::channel();
        self.running = Some(((self.start)(cues)?, sender));
        Ok(())
    }

    fn send(&mut self, cue: Cue, console: &mut Console) {
        let has_waited = self.tried.elapsed() >= RETRY;
        let Some((running, cues)) = &mut self.running else {
            if self.failed.take_if(|_| self.tried.elapsed() >= LINGER).is_some() {
                self.tried = Instant::now();
            } else if has_waited && self.failed.is_none() {
                let _ = self.restart();
            }
            return;
        };
        cues.send(cue);
        if let Some(fault) = running.fault() {
            self.failed = self.running.take().map(|(running, _)| running);
            self.tried = Instant::now();
            if !std::mem::replace(&mut self.has_failed, true) {
                console.warn(format_args!("cannot send {} ({fault}); trying on", self.name));
            }
        } else if has_waited && std::mem::take(&mut self.has_failed) {
            console.recovered(format_args!("{} is back", self.name));
        }
    }
}

/// A thread that sends each message when it is due.
struct Paced {
    stop: Arc<AtomicBool>,
    fault: Receiver<String>,
    thread: Option<JoinHandle<()>>,
}

impl Paced {
    /// `step` is given the clock and the present, and sends what has fallen due.
    fn start(
        mut cues: Cues,
        mut step: impl FnMut(Option<&Clock>, f64) -> Result<()> + Send + 'static,
    ) -> Box<dyn Running> {
        let (stop, (faults, fault)) = (Arc::new(AtomicBool::new(false)), sync_channel(1));
        let stopped = stop.clone();
        let thread = thread::spawn(move || {
            while !stopped.load(Relaxed) {
                let now = host_now();
                if let Err(error) = step(cues.clock(now), now) {
                    return drop(faults.send(error.to_string()));
                }
                thread::sleep(PACE);
            }
        });
        Box::new(Self { stop, fault, thread: Some(thread) })
    }
}

impl Running for Paced {
    fn fault(&mut self) -> Option<String> {
        self.fault.try_recv().ok()
    }
}

impl Drop for Paced {
    fn drop(&mut self) {
        self.stop.store(true, Relaxed);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

/// The index of the one MIDI port that has `wanted` as its name, or in it.
fn find_port(names: &[String], wanted: &str) -> Result<usize> {
    let lower = wanted.trim().to_lowercase();
    let fitting = (0..names.len()).filter(|&index| names[index].to_lowercase().contains(&lower));
    let exact = names.iter().position(|name| name.to_lowercase() == lower);
    match (exact, &fitting.collect::<Vec<_>>()[..]) {
        (Some(index), _) | (None, &[index]) => Ok(index),
        _ if names.is_empty() => bail!("there is no MIDI port to send to"),
        (None, []) => bail!("no MIDI port matches \"{wanted}\"; --mtc takes: {}", names.join("; ")),
        (None, _) => bail!("\"{wanted}\" fits several; give --mtc one of: {}", names.join("; ")),
    }
}
