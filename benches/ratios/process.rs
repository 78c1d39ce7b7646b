//! What a whole process costs.

use std::ffi::{c_int, c_long};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus, Stdio};

/// Linux's `struct rusage`.
#[derive(Default)]
#[repr(C)]
struct Usage {
    user_time: [c_long; 2],
    system_time: [c_long; 2],
    peak_kib: c_long,
    others: [c_long; 13],
}

unsafe extern "C" {
    fn wait4(process: c_int, status: *mut c_int, options: c_int, usage: *mut Usage) -> c_int;
}

#[derive(Clone, Copy)]
pub struct Cost {
    /// User and system time, of all threads.
    pub cpu_seconds: f64,
    pub peak_mib: f64,
}

impl Cost {
    /// Runs `command` once, with its output thrown away.
    #[expect(clippy::zombie_processes, reason = "wait4 reaps the child, and gives its usage")]
    pub fn of(command: &mut Command) -> Self {
        let child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        let (mut status, mut usage) = (0, Usage::default());
        // SAFETY: both pointers outlive the call, and `Usage` is laid out as the system's.
        assert!(unsafe { wait4(child.id() as c_int, &mut status, 0, &mut usage) } > 0);
        // Status 1 means that there was no code.
        assert!(matches!(ExitStatus::from_raw(status).code(), Some(0 | 1)), "{command:?} failed");
        let seconds = |[whole, micros]: [c_long; 2]| whole as f64 + micros as f64 * 1e-6;
        Self {
            cpu_seconds: seconds(usage.user_time) + seconds(usage.system_time),
            peak_mib: usage.peak_kib as f64 / 1024.0,
        }
    }

    /// The least time of two runs, since other work only ever adds to it, and the most memory.
    pub fn merge(self, other: Self) -> Self {
        Self {
            cpu_seconds: self.cpu_seconds.min(other.cpu_seconds),
            peak_mib: self.peak_mib.max(other.peak_mib),
        }
    }
}
