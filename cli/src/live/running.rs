//! Work that goes on by itself, on a thread of ours or of a sound system.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::{self, JoinHandle};

use anyhow::Result;

/// Something that works by itself until it is dropped.
pub trait Running {
    /// Why it has stopped, if it has.
    fn fault(&mut self) -> Option<String>;
}

/// A thread that takes a step again and again, until one fails. Each step must wait a little.
pub struct Worker {
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<Result<()>>>,
}

impl Worker {
    pub fn start(mut step: impl FnMut() -> Result<()> + Send + 'static) -> Box<Self> {
        let stop = Arc::new(AtomicBool::new(false));
        let stopped = stop.clone();
        let thread = thread::spawn(move || {
            while !stopped.load(Relaxed) {
                step()?;
            }
            Ok(())
        });
        Box::new(Self { stop, thread: Some(thread) })
    }
}

impl Running for Worker {
    fn fault(&mut self) -> Option<String> {
        match self.thread.take_if(|thread| thread.is_finished())?.join() {
            Ok(result) => result.err().map(|error| error.to_string()),
            Err(_) => Some("its thread failed".into()),
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.stop.store(true, Relaxed);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
