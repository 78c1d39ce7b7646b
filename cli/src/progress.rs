//! The progress bar. It shows only on a terminal, and only once the work has proved long.

use std::io::{IsTerminal, stderr};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::text::printable;

/// Work that ends sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);

/// The bar that is on the screen.
static SHOWN: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// Counts work done, from any thread. Dropping it clears the bar.
pub struct Progress {
    /// `None` if the bar is never to show.
    began: Option<Instant>,
    label: String,
    total: Option<u64>,
    done: AtomicU64,
}

impl Progress {
    /// A bar for `total` units of work; a spinner if the total is not known.
    pub fn new(label: impl std::fmt::Display, total: Option<u64>) -> Self {
        let began = stderr().is_terminal().then(Instant::now);
        Self { began, label: printable(label), total, done: AtomicU64::new(0) }
    }

    /// One that never shows.
    pub fn hidden() -> Self {
        Self { began: None, label: String::new(), total: None, done: AtomicU64::new(0) }
    }

    /// Counts `units` more as done.
    pub fn advance(&self, units: u64) {
        self.shift(units.cast_signed());
    }

    fn shift(&self, units: i64) {
        let Some(began) = self.began else { return };
        let before = self.done.fetch_add(units.cast_unsigned(), Ordering::Relaxed);
        let done = before.wrapping_add_signed(units);
        if began.elapsed() > PATIENCE {
            shown().get_or_insert_with(|| self.bar()).set_position(done);
        }
    }

    fn bar(&self) -> ProgressBar {
        let (bar, template) = match self.total {
            Some(total) => (ProgressBar::new(total), "{msg} {wide_bar} {percent:>3} % {eta:>4}"),
            None => (ProgressBar::new_spinner(), "{msg} {spinner} {elapsed}"),
        };
        let style = ProgressStyle::with_template(template).expect("the templates are valid");
        bar.with_style(style).with_message(self.label.clone())
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.began.is_some() {
            clear();
        }
    }
}

/// One file's part of a bar. It goes back when the file is read again.
#[derive(Clone)]
pub struct Share {
    bar: Arc<Progress>,
    units: u64,
    counted: Arc<AtomicU64>,
}

impl Share {
    /// A part of `bar` that is worth `units`.
    pub fn of(bar: &Arc<Progress>, units: u64) -> Self {
        Self { bar: bar.clone(), units, counted: Arc::default() }
    }

    /// A bar for one file alone.
    pub fn whole(label: &str, length_is_known: bool) -> Self {
        const STEPS: u64 = 1000;
        Self::of(&Arc::new(Progress::new(label, length_is_known.then_some(STEPS))), STEPS)
    }

    /// One that never shows.
    pub fn hidden() -> Self {
        Self::of(&Arc::new(Progress::hidden()), 0)
    }

    /// Says how much of the part is done, from 0 to 1.
    pub fn set(&self, done: f64) {
        let units = (done.min(1.0) * self.units as f64) as u64;
        let before = self.counted.swap(units, Ordering::Relaxed);
        self.bar.shift(units.wrapping_sub(before).cast_signed());
    }

    /// Clears a bar that has no other part, so that results can be printed.
    pub fn pause(&self) {
        if self.bar.began.is_some() && self.bar.total.is_none_or(|total| total == self.units) {
            clear();
        }
    }
}

/// Takes the bar off the screen while `print` writes there.
pub fn suspend<T>(print: impl FnOnce() -> T) -> T {
    match &*shown() {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

/// Takes the bar off the screen.
pub fn clear() {
    if let Some(bar) = shown().take() {
        bar.finish_and_clear();
    }
}

fn shown() -> MutexGuard<'static, Option<ProgressBar>> {
    SHOWN.lock().unwrap_or_else(PoisonError::into_inner)
}
