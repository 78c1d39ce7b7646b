//! Ctrl-C and termination signals. A process can have one handler, so all commands share this.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Once, OnceLock};
use std::time::{Duration, Instant};

/// What shells report for a program that Ctrl-C ended.
const INTERRUPTED: i32 = 130;
/// Signals this close together count as one: `timeout` sends its own twice.
const ONE_SIGNAL: Duration = Duration::from_secs(1);

static STOPS_ITSELF: AtomicBool = AtomicBool::new(false);
static STOP: AtomicBool = AtomicBool::new(false);

/// For commands that run until stopped. From now on the first signal only sets the flag that is
/// returned, and a later one ends the process.
#[cfg(feature = "live")]
pub fn stop_flag() -> &'static AtomicBool {
    STOPS_ITSELF.store(true, Ordering::SeqCst);
    install();
    &STOP
}

/// From now on a signal leaves no unfinished file, and no ffmpeg running.
pub fn install() {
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
        #[cfg(windows)]
        // SAFETY: the handler takes no pointer, and runs on an ordinary thread of its own.
        unsafe {
            windows_sys::Win32::System::Console::SetConsoleCtrlHandler(Some(on_console_event), 1);
        }
    });
}

/// When its window is closed, a process is ended as soon as a handler returns. `ctrlc`'s returns
/// before the clean-up, so this one, which is asked first, waits for the process to end itself.
#[cfg(windows)]
extern "system" fn on_console_event(event: u32) -> windows_sys::core::BOOL {
    if event == windows_sys::Win32::System::Console::CTRL_CLOSE_EVENT {
        on_signal();
        std::thread::sleep(Duration::MAX);
    }
    0
}

fn on_signal() {
    static FIRST: OnceLock<Instant> = OnceLock::new();
    if STOPS_ITSELF.load(Ordering::SeqCst) && FIRST.get_or_init(Instant::now).elapsed() < ONE_SIGNAL
    {
        return STOP.store(true, Ordering::SeqCst);
    }
    biphase_media::abandon_all(|| std::process::exit(INTERRUPTED))
}
