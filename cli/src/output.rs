//! Outputs that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use tempfile::{NamedTempFile, TempPath};

use crate::interrupt;

const BUFFER_BYTES: usize = 1 << 16;

/// A buffered file or standard output, whose errors carry its name.
///
/// A file is written under a temporary name, and gets its own in [`Output::finish`]. After an
/// error, a drop or Ctrl-C nothing is left, and an older file of that name is unharmed.
pub struct Output {
    // Declared first, so that the file is closed before it is removed.
    writer: BufWriter<Sink>,
    pending: Option<Pending>,
    name: String,
}

enum Sink {
    Stdout(io::Stdout),
    File(File),
}

struct Pending {
    temporary: Unfinished,
    target: PathBuf,
    force: bool,
}

impl Output {
    /// Starts a file, or standard output if `path` is `-`.
    pub fn create(path: &Path, force: bool) -> Result<Self> {
        if is_standard_stream(path) {
            return Ok(Self::stdout());
        }
        let name = path.display().to_string();
        let (file, pending) = open(path, force).with_context(|| name.clone())?;
        Ok(Self::new(Sink::File(file), pending, name))
    }

    /// A private file in the system's temporary folder, to be dropped and not finished.
    pub fn scratch() -> Result<Self> {
        let name = format!("a temporary file in {}", std::env::temp_dir().display());
        let made = Unfinished::start(|| tempfile::Builder::new().prefix("biphase-").tempfile());
        let (file, temporary) = made.with_context(|| name.clone())?;
        let pending = Pending { temporary, target: PathBuf::new(), force: false };
        Ok(Self::new(Sink::File(file), Some(pending), name))
    }

    fn new(sink: Sink, pending: Option<Pending>, name: String) -> Self {
        Self { writer: BufWriter::with_capacity(BUFFER_BYTES, sink), pending, name }
    }

    /// Standard output.
    pub fn stdout() -> Self {
        Self::new(Sink::Stdout(io::stdout()), None, "standard output".into())
    }

    /// Whether what was written can be gone back to: so for a file, and not for a pipe.
    pub fn can_seek(&self) -> bool {
        self.pending.is_some()
    }

    /// Whether a person is reading, who would not want audio or video.
    pub fn is_terminal(&self) -> bool {
        matches!(self.writer.get_ref(), Sink::Stdout(out) if out.is_terminal())
    }

    /// Where a file lies until it is finished, for another program to write to.
    pub fn temporary_path(&self) -> Option<&Path> {
        self.pending.as_ref()?.temporary.0.as_deref()
    }

    /// Writes out all that is buffered, and gives a file its name.
    pub fn finish(mut self) -> Result<()> {
        self.flush()?;
        drop(self.writer);
        self.pending.map_or(Ok(()), Pending::persist).context(self.name)
    }

    fn named(&self, error: io::Error) -> io::Error {
        io::Error::new(error.kind(), format!("{}: {error}", self.name))
    }
}

/// Whether `path` is `-`, the name for standard input and output.
pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Refuses to write over the file that is being read, even with `--force`.
pub fn refuse_same_file(input: &Path, output: &Path) -> Result<()> {
    if let (Ok(read), Ok(written)) = (input.canonicalize(), output.canonicalize()) {
        ensure!(read != written, "{}: this is the input; name another output", output.display());
    }
    Ok(())
}

fn open(path: &Path, force: bool) -> Result<(File, Option<Pending>)> {
    let target = match fs::metadata(path) {
        Ok(found) if found.is_dir() => bail!("this is a folder; name a file"),
        // A device or a named pipe holds nothing to lose, and must not be replaced.
        Ok(found) if !found.is_file() => {
            return Ok((File::options().write(true).open(path)?, None));
        }
        Ok(_) if force => path.canonicalize()?,
        Ok(_) => bail!("the file exists; add --force to replace it"),
        Err(_) => std::path::absolute(path)?,
    };
    let folder = target.parent().context("this is no file name")?;
    ensure!(folder.is_dir(), "its folder does not exist");
    let (file, temporary) = Unfinished::start(|| {
        // Made with the usual permissions, where a plain temporary file would be private.
        (tempfile::Builder::new().prefix(".biphase-").suffix(".part"))
            .make_in(folder, |path| File::create_new(path))
    })?;
    Ok((file, Some(Pending { temporary, target, force })))
}

impl Pending {
    fn persist(mut self) -> Result<()> {
        let temporary = self.temporary.0.take().expect("a file is finished once");
        let listed = temporary.to_path_buf();
        let moved = match self.force {
            true => temporary.persist(&self.target),
            false => temporary.persist_noclobber(&self.target),
        };
        interrupt::forget(&listed);
        Ok(moved.map_err(|failure| failure.error)?)
    }
}

/// A temporary file that the signal handler knows of.
struct Unfinished(Option<TempPath>);

impl Unfinished {
    fn start(make: impl FnOnce() -> io::Result<NamedTempFile>) -> io::Result<(File, Self)> {
        let mut unfinished = interrupt::unfinished_files();
        let (file, temporary) = make()?.into_parts();
        unfinished.push(temporary.to_path_buf());
        Ok((file, Self(Some(temporary))))
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        if let Some(temporary) = self.0.take() {
            let listed = temporary.to_path_buf();
            drop(temporary);
            interrupt::forget(&listed);
        }
    }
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

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Stdout(out) => out.write(bytes),
            Self::File(file) => file.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Stdout(out) => out.flush(),
            Self::File(file) => file.flush(),
        }
    }
}

impl Seek for Sink {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        match self {
            Self::Stdout(_) => Err(io::ErrorKind::NotSeekable.into()),
            Self::File(file) => file.seek(to),
        }
    }
}
