//! How work on a file tells its caller how it goes, and what it finds amiss.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use crate::error::{Result, bail};
use crate::lock::locked;

/// News of a pass over a file. Some work takes several passes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Progress {
    /// This share of the pass is done, from 0 to 1. It stays 0 where the length is not known.
    Done(f64),
    /// The pass has ended.
    Paused,
}

type Callback = dyn Fn(Progress) -> ControlFlow<()> + Send + Sync;

/// A caller's progress callback, if there is one.
#[derive(Clone, Default)]
pub(crate) struct Observer(pub Option<Arc<Callback>>);

impl Observer {
    /// Reports a share of the pass as done, and fails if the caller cancels.
    pub fn done(&self, share: f64) -> Result<()> {
        match &self.0 {
            Some(callback) if callback(Progress::Done(share.min(1.0))).is_break() => {
                bail!(Cancelled, "cancelled")
            }
            _ => Ok(()),
        }
    }

    pub fn pause(&self) {
        if let Some(callback) = &self.0 {
            // With the pass over there is nothing to cancel.
            let _ = callback(Progress::Paused);
        }
    }
}

impl fmt::Debug for Observer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Observer")
    }
}

/// A file's warnings, each given once however many passes meet it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Warnings(Arc<Mutex<(Vec<String>, usize)>>);

impl Warnings {
    pub fn add(&self, warning: String) {
        let (all, _) = &mut *locked(&self.0);
        if !all.contains(&warning) {
            all.push(warning);
        }
    }

    pub fn take(&self) -> Vec<String> {
        let (all, taken) = &mut *locked(&self.0);
        all[std::mem::replace(taken, all.len())..].to_vec()
    }
}

/// Sums the progress of many files, which may be at work at once, into one callback.
#[derive(Debug)]
pub struct Parts {
    whole: Arc<Whole>,
}

#[derive(Debug)]
struct Whole {
    observer: Observer,
    units: u64,
    done: AtomicU64,
}

struct Part {
    whole: Arc<Whole>,
    units: u64,
    done: AtomicU64,
}

impl Parts {
    /// For work of so many units in all, such as bytes.
    pub fn new(
        units: u64,
        callback: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        let observer = Observer(Some(Arc::new(callback)));
        Self { whole: Arc::new(Whole { observer, units, done: AtomicU64::new(0) }) }
    }

    /// The callback for one file's part. Once it is dropped, that part counts as done.
    pub fn part(&self, units: u64) -> impl Fn(Progress) -> ControlFlow<()> + Send + Sync + use<> {
        let part = Part { whole: self.whole.clone(), units, done: AtomicU64::new(0) };
        move |progress| match progress {
            Progress::Done(share) if part.set(share).is_err() => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        }
    }
}

impl Part {
    fn set(&self, share: f64) -> Result<()> {
        let done = (share * self.units as f64) as u64;
        // A new pass over the file takes its part back, so the step may be negative.
        let step = done.wrapping_sub(self.done.swap(done, Ordering::Relaxed));
        let all = self.whole.done.fetch_add(step, Ordering::Relaxed).wrapping_add(step);
        self.whole.observer.done(all as f64 / self.whole.units.max(1) as f64)
    }
}

impl Drop for Part {
    fn drop(&mut self) {
        // The next part that reports hears of a wish to cancel.
        let _ = self.set(1.0);
    }
}
