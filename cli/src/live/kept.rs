//! Keeps a device or a port open: notices when it goes, and opens it again when it returns.

use std::time::{Duration, Instant};

use anyhow::Result;

use super::console::Console;
use super::running::Running;

/// The time between tries at something that has gone.
const RETRY: Duration = Duration::from_millis(500);
/// How long what has failed is left before it is closed. JACK's library deadlocks if a client is
/// closed while it is still taking in the notices of a server that is shutting down.
const LINGER: Duration = Duration::from_secs(1);

/// What runs, and the command's end of it. A new pair is made at each opening.
pub type Opened<T> = (Box<dyn Running>, T);

pub struct Kept<T> {
    name: String,
    reopen: Box<dyn FnMut() -> Result<Opened<T>>>,
    open: Option<Opened<T>>,
    failed: Option<Box<dyn Running>>,
    /// When it failed, or was last tried.
    tried: Instant,
}

impl<T> Kept<T> {
    pub fn new(
        name: &str,
        open: Opened<T>,
        reopen: impl FnMut() -> Result<Opened<T>> + 'static,
    ) -> Self {
        let (name, reopen) = (name.into(), Box::new(reopen));
        Self { name, reopen, open: Some(open), failed: None, tried: Instant::now() }
    }

    /// What cannot be opened at the start is an error.
    pub fn open(name: &str, mut open: impl FnMut() -> Result<Opened<T>> + 'static) -> Result<Self> {
        Ok(Self::new(name, open()?, open))
    }

    /// Notices a fault, or tries again. Call it often.
    pub fn tend(&mut self, console: &mut Console) {
        if let Some((running, _)) = &mut self.open {
            let Some(cause) = running.fault() else { return };
            console
                .warn(format_args!("{} has gone ({cause}); waiting for it to return", self.name));
            self.failed = self.open.take().map(|(running, _)| running);
        } else if self.tried.elapsed() < if self.failed.is_some() { LINGER } else { RETRY } {
            return;
        } else if self.failed.take().is_none() {
            // A try comes a whole wait after the closing, so that all that failed with it is closed.
            self.open = (self.reopen)().ok();
            if self.open.is_some() {
                console.recovered(format_args!("{} is back", self.name));
            }
        }
        self.tried = Instant::now();
    }

    /// There is none while it is away.
    pub fn side(&mut self) -> Option<&mut T> {
        self.open.as_mut().map(|(_, side)| side)
    }

    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    pub fn name(&self) -> &str {
        &self.name
    }
}
