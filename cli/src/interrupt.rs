//! Ctrl-C and termination signals. A process can have one handler, so all commands share this.

use std::path::{Path, PathBuf};
use std::process::Child;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, Once, PoisonError, Weak};

/// What shells report for a program that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
static CHILDREN: Mutex<Vec<Weak<Mutex<Child>>>> = Mutex::new(Vec::new());
static STOPS_ITSELF: AtomicBool = AtomicBool::new(false);
static STOP: AtomicBool = AtomicBool::new(false);

/// For commands that run until stopped. From now on the first signal only sets the flag that is
/// returned, and a second ends the process.
#[cfg(feature = "live")]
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

/// Has a signal end this child too, before it can write a file again that was just removed.
pub(crate) fn watch(child: &Arc<Mutex<Child>>) {
    install();
    let mut children = CHILDREN.lock().unwrap_or_else(PoisonError::into_inner);
    children.retain(|child| child.strong_count() > 0);
    children.push(Arc::downgrade(child));
}

fn install() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        // Without a handler a signal still ends the process; only the clean-up is lost.
        let _ = ctrlc::set_handler(on_signal);
        // Past a limit on file size, a write then fails as it does on a full disk.
        #[cfg(unix)]
        // SAFETY: ignoring a signal runs no code of ours.
        unsafe {
            libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
        }
    });
}

fn on_signal() {
    if STOPS_ITSELF.load(Ordering::SeqCst) && !STOP.swap(true, Ordering::SeqCst) {
        return;
    }
    let unfinished = unfinished_files();
    let children = CHILDREN.lock().unwrap_or_else(PoisonError::into_inner);
    for child in children.iter().filter_map(Weak::upgrade) {
        let mut child = child.lock().unwrap_or_else(PoisonError::into_inner);
        let _ = child.kill().and_then(|()| child.wait());
    }
    for path in unfinished.iter() {
        let _ = std::fs::remove_file(path);
    }
    std::process::exit(INTERRUPTED);
}
