//! Outputs that appear whole or not at all, and never in place of an input.

use std::collections::HashMap;
use std::fmt;
use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Component, Path, PathBuf, Prefix, is_separator};
use std::time::SystemTime;

use same_file::Handle;

use crate::error::{About, Result, bail, ensure, error};
use crate::unfinished::Unfinished;

const BUFFER_BYTES: usize = 1 << 16;

/// A buffered file or stream, whose errors carry its name.
///
/// A file is written under a temporary name, and gets its own in [`Output::finish`]. After an
/// error or a drop nothing is left, and an older file of that name is unharmed.
pub struct Output {
    // Declared first, so that the file is closed before it is removed.
    writer: BufWriter<Sink>,
    pending: Option<Pending>,
    name: String,
}

enum Sink {
    Stream(Box<dyn Write + Send + Sync>),
    File(File),
}

struct Pending {
    temporary: Unfinished,
    target: PathBuf,
    replace: bool,
}

impl Output {
    /// Starts a file. One that exists is an error, unless it may be replaced.
    pub fn create(path: &Path, replace: bool) -> Result<Self> {
        let (file, pending) = open(path, replace).about(path.display())?;
        Ok(Self::new(Sink::File(file), pending, path.display().to_string()))
    }

    /// A stream, such as standard output, under the name that its errors are to carry.
    pub fn stream(name: &str, stream: impl Write + Send + Sync + 'static) -> Self {
        Self::new(Sink::Stream(Box::new(stream)), None, name.into())
    }

    /// A private file in the system's temporary folder, to be dropped and not finished.
    pub(crate) fn scratch() -> Result<Self> {
        let name = format!("a temporary file in {}", std::env::temp_dir().display());
        let made = Unfinished::start(|| tempfile::Builder::new().prefix("biphase-").tempfile());
        let (file, temporary) = made.about(&name)?;
        let pending = Pending { temporary, target: PathBuf::new(), replace: false };
        Ok(Self::new(Sink::File(file), Some(pending), name))
    }

    fn new(sink: Sink, pending: Option<Pending>, name: String) -> Self {
        Self { writer: BufWriter::with_capacity(BUFFER_BYTES, sink), pending, name }
    }

    /// Whether what was written can be gone back to: so for a file, and not for a pipe.
    pub fn can_seek(&self) -> bool {
        self.pending.is_some()
    }

    /// The file itself with nothing buffered, and where it lies until it is finished.
    pub(crate) fn file(&mut self) -> Result<(&mut File, &Path)> {
        self.flush()?;
        match (self.writer.get_mut(), &self.pending) {
            (Sink::File(file), Some(pending)) => Ok((file, pending.temporary.path())),
            _ => bail!(Name, "{}: this needs a file, and not a pipe", self.name),
        }
    }

    /// Gives a file that is wholly written its original's time of modification.
    pub(crate) fn set_modified(&mut self, time: Option<SystemTime>) -> Result<()> {
        if let Some(time) = time.filter(|_| self.can_seek()) {
            // Some network disks do not allow it, and the copy is good all the same.
            let _ = self.file()?.0.set_modified(time);
        }
        Ok(())
    }

    /// Writes out all that is buffered, and gives a file its name.
    pub fn finish(mut self) -> Result<()> {
        self.flush()?;
        drop(self.writer);
        let Some(Pending { temporary, target, replace }) = self.pending else { return Ok(()) };
        temporary.persist(&target, replace).about(self.name)
    }

    fn named(&self, error: io::Error) -> io::Error {
        io::Error::new(error.kind(), format!("{}: {error}", self.name))
    }
}

fn open(path: &Path, replace: bool) -> Result<(File, Option<Pending>)> {
    let whole = std::path::absolute(path)?;
    // A device or a named pipe holds nothing to lose, and must not be replaced.
    let as_stream = || Ok((File::options().write(true).open(path)?, None));
    let target = match fs::metadata(path) {
        _ if is_windows_device(&whole) => return as_stream(),
        Ok(found) if found.is_dir() => bail!(Name, "this is a folder; name a file"),
        Ok(found) if !found.is_file() => return as_stream(),
        Ok(_) if !replace => bail!(Exists, "the file exists"),
        Ok(_) if path.is_symlink() => path.canonicalize()?,
        _ => whole,
    };
    let (folder, name) = (target.parent().zip(target.file_name()))
        .filter(|_| !path.to_string_lossy().ends_with(is_separator))
        .ok_or_else(|| error!(Name, "this is no file name"))?;
    // The rename would refuse them only when the work is done.
    ensure!(
        !cfg!(windows) || !name.to_string_lossy().contains(['<', '>', ':', '"', '|', '?', '*']),
        Name,
        "on Windows a name cannot hold < > : \" | ? or *"
    );
    ensure!(folder.is_dir(), Io(io::ErrorKind::NotFound), "its folder does not exist");
    // Only in this form does Windows rename past 260 characters. Some virtual drives lack it.
    let folder = folder.canonicalize().unwrap_or_else(|_| folder.into());
    let target = folder.join(name);
    let (file, temporary) = Unfinished::start(|| {
        // Made with the usual permissions, where a plain temporary file would be private.
        (tempfile::Builder::new().prefix(".biphase-").suffix(".part"))
            .make_in(folder, |path| File::create_new(path))
    })?;
    Ok((file, Some(Pending { temporary, target, replace })))
}

/// Whether a whole path is one such as `\\.\NUL`, which is what `NUL` stands for.
fn is_windows_device(whole: &Path) -> bool {
    let Some(Component::Prefix(prefix)) = whole.components().next() else { return false };
    matches!(prefix.kind(), Prefix::DeviceNS(name) if name == "pipe" || whole.parent().is_none())
}

/// Files that no output may replace, known under any of their names and links.
#[derive(Debug, Default)]
pub struct Inputs {
    /// By size, so that few are opened to compare.
    paths: HashMap<u64, Vec<PathBuf>>,
    standard_input: Option<Handle>,
}

impl Inputs {
    /// Protects a file.
    pub fn add(&mut self, path: &Path) {
        if let Some(bytes) = size_of_file(path) {
            self.paths.entry(bytes).or_default().push(path.into());
        }
    }

    /// Protects the file behind this process's standard input, if there is one.
    pub fn add_standard_input(&mut self) {
        self.standard_input = Handle::stdin().ok();
    }

    /// Whether `path` is one of the files.
    pub fn holds(&self, path: &Path) -> bool {
        let Some(bytes) = size_of_file(path) else { return false };
        let Ok(handle) = Handle::from_path(path) else { return false };
        let is_same = |input: &PathBuf| Handle::from_path(input).is_ok_and(|own| own == handle);
        self.standard_input.as_ref() == Some(&handle)
            || self.paths.get(&bytes).is_some_and(|inputs| inputs.iter().any(is_same))
    }

    /// Refuses an output that is one of the files.
    pub fn refuse(&self, output: &Path) -> Result<()> {
        ensure!(
            !self.holds(output),
            Clash,
            "{}: this is an input, which is never replaced; name another output",
            output.display()
        );
        Ok(())
    }
}

fn size_of_file(path: &Path) -> Option<u64> {
    fs::metadata(path).ok().filter(fs::Metadata::is_file).map(|found| found.len())
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes).map_err(|error| self.named(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().map_err(|error| self.named(error))
    }
}

impl Seek for Output {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.writer.seek(to).map_err(|error| self.named(error))
    }
}

impl fmt::Debug for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Output").field("name", &self.name).finish_non_exhaustive()
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Stream(out) => out.write(bytes),
            Self::File(file) => file.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Stream(out) => out.flush(),
            Self::File(file) => file.flush(),
        }
    }
}

impl Seek for Sink {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        match self {
            Self::Stream(_) => Err(io::ErrorKind::NotSeekable.into()),
            Self::File(file) => file.seek(to),
        }
    }
}
