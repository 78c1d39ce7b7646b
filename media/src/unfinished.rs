//! The temporary files and child programs of work in progress.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Child;
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};

use tempfile::{NamedTempFile, TempPath};

use crate::lock::locked;

/// How long a rename waits for a virus scanner or an indexer to let go of a file.
const LONGEST_HOLD: Duration = Duration::from_secs(2);

static FILES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
static CHILDREN: Mutex<Vec<Weak<Mutex<Child>>>> = Mutex::new(Vec::new());

/// For a process that must end at once, with no time to cancel: ends every ffmpeg that this crate
/// started, removes every unfinished file, and calls `exit` before any thread can begin another.
pub fn abandon_all<T>(exit: impl FnOnce() -> T) -> T {
    let (files, children) = (locked(&FILES), locked(&CHILDREN));
    // A child goes first, or it could write a file again that was just removed.
    for child in children.iter().filter_map(Weak::upgrade) {
        let mut child = locked(&child);
        let _ = child.kill().and_then(|()| child.wait());
    }
    for path in files.iter() {
        let _ = std::fs::remove_file(path);
    }
    exit()
}

pub(crate) fn watch(child: &Arc<Mutex<Child>>) {
    let mut children = locked(&CHILDREN);
    children.retain(|child| child.strong_count() > 0);
    children.push(Arc::downgrade(child));
}

/// A temporary file, which is removed unless it is given a name.
#[derive(Debug)]
pub(crate) struct Unfinished(
    TempPath,
    #[expect(dead_code, reason = "it acts when dropped")] Registration,
);

#[derive(Debug)]
struct Registration(PathBuf);

impl Unfinished {
    pub fn start(make: impl FnOnce() -> io::Result<NamedTempFile>) -> io::Result<(File, Self)> {
        let mut files = locked(&FILES);
        let (file, temporary) = make()?.into_parts();
        files.push(temporary.to_path_buf());
        let listed = Registration(temporary.to_path_buf());
        Ok((file, Self(temporary, listed)))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    pub fn persist(self, target: &Path, replace: bool) -> io::Result<()> {
        let rename = if replace { TempPath::persist } else { TempPath::persist_noclobber };
        let (mut temporary, started) = (self.0, Instant::now());
        loop {
            let Err(failure) = rename(temporary, target) else { return Ok(()) };
            if !is_held(&failure.error) {
                return Err(failure.error);
            }
            if started.elapsed() > LONGEST_HOLD {
                let message = "it is open in another program, or read-only, and is left as it was";
                return Err(io::Error::new(failure.error.kind(), message));
            }
            temporary = failure.path;
            std::thread::sleep(LONGEST_HOLD / 20);
        }
    }
}

/// Windows neither renames nor replaces a file that is open.
fn is_held(error: &io::Error) -> bool {
    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;
    cfg!(windows) && matches!(error.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION))
}

impl Drop for Registration {
    fn drop(&mut self) {
        locked(&FILES).retain(|listed| *listed != self.0);
    }
}
