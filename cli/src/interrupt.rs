//! Ctrl-C and termination signals. A process can have one handler, so all commands share this.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

/// What shells report for a program that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
static STOPS_ITSELF: AtomicBool = AtomicBool::new(false);
static STOP: AtomicBool = AtomicBool::new(false);

/// For commands that run until stopped. From now on the first signal only sets the flag that is
/// returned, and a second ends the process.
pub fn stop_flag() -> &'static AtomicBool {
    STOPS_ITSELF.store(true, Ordering::SeqCst);
    install();
    &STOP
}

/// The files to remove if a signal ends the process. The handler waits while this is held, so a
/// file can be made and listed in one step.
pub(crate) fn unfinished_files() -> MutexGuard<'static, Vec<PathBuf>> {
    install();
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn forget(path: &Path) {
    unfinished_files().retain(|listed| listed != path);
}

fn install() {
    static ONCE: Once = Once::new();
    // Without a handler a signal still ends the process; only the clean-up is lost.
    ONCE.call_once(|| drop(ctrlc::set_handler(on_signal)));
}

fn on_signal() {
    if STOPS_ITSELF.load(Ordering::SeqCst) && !STOP.swap(true, Ordering::SeqCst) {
        return;
    }
    let unfinished = unfinished_files();
    for path in unfinished.iter() {
        let _ = std::fs::remove_file(path);
    }
    std::process::exit(INTERRUPTED);
}
