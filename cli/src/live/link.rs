//! Keeps a device open: notices when it goes, and opens it again when it returns.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{DeviceId, ErrorKind, HostId, Stream};

use super::callback::Health;
use super::console::Console;
use super::device::{self, Choice, Request};
use super::system;

/// The time between tries at a device that has gone.
pub const RETRY: Duration = Duration::from_millis(500);
/// How long a failed stream is left before it is closed. JACK's library deadlocks if a client is
/// closed while it is still taking in the notices of a server that is shutting down.
pub const LINGER: Duration = Duration::from_secs(1);
/// A stream with no block for this long has gone without saying so.
const STALLED: Duration = Duration::from_secs(3);
/// The most that one look at a stream counts towards that, since we may be the one that slept.
const LONGEST_LOOK: Duration = Duration::from_millis(100);

/// The program's end of one stream. A new one is made each time that the device is opened.
pub trait Side: Sized {
    type Setup;

    fn start(choice: &Choice, setup: &Self::Setup, watch: &Watch) -> Result<(Self, Stream)>;
}

/// Where a stream reports its faults.
pub struct Watch {
    pub health: Arc<Health>,
    errors: SyncSender<cpal::Error>,
    host: HostId,
}

impl Watch {
    pub fn error_callback(&self) -> impl FnMut(cpal::Error) + Send + 'static {
        let (health, errors) = (self.health.clone(), self.errors.clone());
        // JACK's notice comes late and is about any client, so it does not show where a hole is.
        let marks_the_place = !system::is_jack(self.host);
        move |error| match error.kind() {
            ErrorKind::Xrun => {
                health.overruns.fetch_add(1, Relaxed);
                health.losses.fetch_add(marks_the_place.into(), Relaxed);
            }
            ErrorKind::RealtimeDenied | ErrorKind::DeviceChanged => {}
            _ => drop(errors.try_send(error)),
        }
    }
}

pub struct Link<S: Side> {
    request: Request,
    setup: S::Setup,
    id: Option<DeviceId>,
    host: HostId,
    name: String,
    health: Arc<Health>,
    open: Option<Open<S>>,
    failed: Option<Stream>,
    /// When the stream was last looked at, or the device last tried.
    looked: Instant,
}

struct Open<S> {
    stream: Stream,
    side: S,
    sample_rate: u32,
    errors: Receiver<cpal::Error>,
    blocks_seen: u64,
    idle: Duration,
}

impl<S: Side> Link<S> {
    /// A device that cannot be opened at the start is an error.
    pub fn open(request: Request, setup: S::Setup) -> Result<Self> {
        let choice = request.choose(None)?;
        let mut link = Self {
            request,
            setup,
            id: choice.device.id().ok(),
            host: choice.host,
            name: device::label(&choice.device),
            health: Arc::default(),
            open: None,
            failed: None,
            looked: Instant::now(),
        };
        link.start(&choice)
            .with_context(|| format!("cannot open the {} {}", link.request.direction, link.name))?;
        Ok(link)
    }

    fn start(&mut self, choice: &Choice) -> Result<()> {
        let (sender, errors) = sync_channel(1);
        let watch = Watch { health: self.health.clone(), errors: sender, host: choice.host };
        let (side, stream) = S::start(choice, &self.setup, &watch)?;
        stream.play()?;
        let (sample_rate, idle) = (choice.config.sample_rate, Duration::ZERO);
        self.open = Some(Open { stream, side, sample_rate, errors, blocks_seen: 0, idle });
        Ok(())
    }

    /// Notices that a stream has failed, or tries the device again. Call it often.
    pub fn tend(&mut self, console: &mut Console) {
        let Some(open) = &mut self.open else { return self.retry(console) };
        let blocks = self.health.blocks.load(Relaxed);
        let moved = std::mem::replace(&mut open.blocks_seen, blocks) != blocks;
        let since = std::mem::replace(&mut self.looked, Instant::now()).elapsed();
        open.idle = if moved { Duration::ZERO } else { open.idle + since.min(LONGEST_LOOK) };
        let cause = match open.errors.try_recv() {
            Ok(error) => error.to_string(),
            Err(_) if open.idle > STALLED => "it stopped responding".into(),
            Err(_) => return,
        };
        console.warn(format_args!("{} has gone ({cause}); waiting for it to return", self.name));
        self.failed = self.open.take().map(|open| open.stream);
    }

    fn retry(&mut self, console: &mut Console) {
        if self.looked.elapsed() < if self.failed.is_some() { LINGER } else { RETRY } {
            return;
        }
        // A try comes a whole wait after the closing, so that our other failed streams are closed too.
        if self.failed.take().is_none()
            && self.request.choose(self.id.as_ref()).and_then(|choice| self.start(&choice)).is_ok()
        {
            console.recovered(format_args!("{} is back", self.name));
        }
        self.looked = Instant::now();
    }

    /// There is none while the device is away.
    pub fn side(&mut self) -> Option<&mut S> {
        self.open.as_mut().map(|open| &mut open.side)
    }

    pub fn host(&self) -> HostId {
        self.host
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name, and the sample rate or that it is away.
    pub fn describe(&self) -> String {
        match &self.open {
            Some(open) => format!("{}, {} Hz", self.name, open.sample_rate),
            None => format!("{} (gone)", self.name),
        }
    }

    pub fn overruns(&self) -> u64 {
        self.health.overruns.load(Relaxed)
    }
}
