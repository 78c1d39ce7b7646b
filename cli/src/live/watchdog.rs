//! Ends the process if a driver hangs when it is time to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};
use std::thread;
use std::time::{Duration, Instant};

use crate::exit::{self, Outcome};
use crate::interrupt;

const LOOK: Duration = Duration::from_millis(250);
/// After this many looks with no round of work, the command has hung. Looks are counted, and not
/// seconds, since the whole process may have been suspended.
const HUNG: u32 = 24;

pub struct Watchdog(Arc<Activity>);

#[derive(Default)]
struct Activity {
    idle_looks: AtomicU32,
    is_only_writing: AtomicBool,
}

impl Watchdog {
    /// It acts after a signal, or once so many seconds have passed.
    pub fn start(seconds: Option<f64>) -> Self {
        let (shared, started, stop) =
            (Arc::<Activity>::default(), Instant::now(), interrupt::stop_flag());
        let watched = Arc::downgrade(&shared);
        thread::spawn(move || {
            while let Some(shared) = watched.upgrade() {
                let is_over =
                    seconds.is_some_and(|seconds| started.elapsed().as_secs_f64() > seconds);
                let is_due = stop.load(SeqCst) || is_over && !shared.is_only_writing.load(SeqCst);
                if shared.idle_looks.fetch_add(1, SeqCst) >= HUNG && is_due {
                    give_up(stop);
                }
                thread::sleep(LOOK);
            }
        });
        Self(shared)
    }

    /// Says that a round of work was done.
    pub fn feed(&self) {
        self.0.idle_looks.store(0, SeqCst);
    }

    /// Says that the devices are closed. Records may take as long to write as their reader likes.
    pub fn await_signal_only(&self) {
        self.0.is_only_writing.store(true, SeqCst);
    }
}

fn give_up(stop: &AtomicBool) -> ! {
    // The view's thread restores the terminal, unless that is what hangs; so may standard error.
    stop.store(true, SeqCst);
    thread::spawn(|| exit::note("biphase: a device or a pipe did not respond, and was left open"));
    thread::sleep(LOOK);
    #[cfg(unix)]
    // SAFETY: it ends the process, without the drivers' own clean-up, which would hang too.
    unsafe {
        libc::_exit(Outcome::Failed as i32)
    }
    #[cfg(not(unix))]
    std::process::exit(Outcome::Failed as i32)
}
