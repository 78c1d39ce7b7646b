//! The bytes of a file or a pipe, behind one interface.

use std::fmt;
use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use crate::error::{Error, Result, bail, ensure, error};
use crate::lock::locked;

/// Bytes that can be looked at before they are taken, and skipped.
pub struct Input {
    source: Source,
    /// Read from the source, and not yet taken.
    ahead: Vec<u8>,
    position: u64,
    length: Option<u64>,
}

enum Source {
    File(File, PathBuf),
    Shared(Shared),
    Pipe(Box<dyn Read + Send + Sync>),
}

/// A way to the same bytes again, which keeps no file open.
#[derive(Clone)]
pub(crate) enum Address {
    Path(PathBuf),
    Shared(Shared, u64),
}

/// One of several places in a caller's reader.
#[derive(Clone)]
pub(crate) struct Shared {
    reader: Arc<Mutex<dyn Seekable>>,
    position: u64,
}

trait Seekable: Read + Seek + Send {}

impl<T: Read + Seek + Send> Seekable for T {}

impl Input {
    /// A file or a named pipe.
    pub fn open(path: &Path) -> Result<Self> {
        ensure!(!path.is_dir(), Io(io::ErrorKind::IsADirectory), "this is a folder; name a file");
        let file = match File::open(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                bail!(Io(error.kind()), "no such file")
            }
            opened => opened?,
        };
        let found = file.metadata()?;
        Ok(match found.is_file() {
            true => Self::new(Source::File(file, path.into()), Some(found.len())),
            false => Self::from_pipe(file),
        })
    }

    /// All of a reader, which then behaves as a file does. Only ffmpeg cannot see it.
    pub fn from_reader(mut reader: impl Read + Seek + Send + 'static) -> Result<Self> {
        let length = reader.seek(SeekFrom::End(0))?;
        Ok(Self::shared(reader, length))
    }

    /// Bytes that behave as a file does.
    pub fn from_bytes(bytes: Vec<u8>) -> Self {
        let length = bytes.len() as u64;
        Self::shared(Cursor::new(bytes), length)
    }

    /// Bytes of unknown length that can be read once.
    pub fn from_pipe(pipe: impl Read + Send + Sync + 'static) -> Self {
        Self::new(Source::Pipe(Box::new(pipe)), None)
    }

    fn shared(reader: impl Seekable + 'static, length: u64) -> Self {
        let shared = Shared { reader: Arc::new(Mutex::new(reader)), position: 0 };
        Self::new(Source::Shared(shared), Some(length))
    }

    fn new(source: Source, length: Option<u64>) -> Self {
        Self { source, ahead: Vec::new(), position: 0, length }
    }

    /// The size in bytes; `None` for a pipe.
    pub fn length(&self) -> Option<u64> {
        self.length
    }

    /// How many bytes lie before the next.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// The next `count` bytes, or as many as there are, without taking them.
    pub fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        let lacking = count.saturating_sub(self.ahead.len()) as u64;
        self.source.reader().take(lacking).read_to_end(&mut self.ahead)?;
        Ok(&self.ahead[..count.min(self.ahead.len())])
    }

    /// Takes the next `count` bytes, or as many as there are.
    pub(crate) fn take_bytes(&mut self, count: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(count.min(1 << 16) as usize);
        self.take(count).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// Moves to a position, which in a pipe must lie ahead.
    pub(crate) fn go_to(&mut self, position: u64) -> io::Result<()> {
        let to = position.min(self.length.unwrap_or(u64::MAX));
        match &mut self.source {
            Source::File(file, _) => drop(file.seek(SeekFrom::Start(to))?),
            Source::Shared(shared) => shared.position = to,
            Source::Pipe(_) => {
                let count = to.checked_sub(self.position).ok_or(io::ErrorKind::NotSeekable)?;
                return io::copy(&mut self.take(count), &mut io::sink()).map(drop);
            }
        }
        self.position = to;
        self.ahead.clear();
        Ok(())
    }

    /// Copies a range of a file. Between two files, the system does it without reading them out.
    pub(crate) fn copy(&mut self, range: Range<u64>, out: &mut impl Write) -> Result<()> {
        self.go_to(range.start)?;
        let count = range.end - range.start;
        let copied = match &mut self.source {
            Source::File(file, _) => io::copy(&mut file.take(count), out)?,
            other => io::copy(&mut other.reader().take(count), out)?,
        };
        self.position += copied;
        ensure!(copied == count, Damaged, "the input changed while it was being copied");
        Ok(())
    }

    /// The same bytes from their start, to be read beside these.
    pub(crate) fn again(&self) -> Result<Self> {
        self.address().ok_or_else(read_once)?.open()
    }

    /// `None` for a pipe.
    pub(crate) fn address(&self) -> Option<Address> {
        match &self.source {
            Source::File(_, path) => Some(Address::Path(path.clone())),
            Source::Shared(shared) => Some(Address::Shared(shared.clone(), self.length?)),
            Source::Pipe(_) => None,
        }
    }
}

impl Address {
    /// The bytes from their start.
    pub fn open(&self) -> Result<Input> {
        match self {
            Self::Path(path) => Input::open(path),
            Self::Shared(shared, length) => {
                let source = Source::Shared(Shared { position: 0, ..shared.clone() });
                Ok(Input::new(source, Some(*length)))
            }
        }
    }

    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Path(path) => Some(path),
            Self::Shared(..) => None,
        }
    }
}

impl Source {
    fn reader(&mut self) -> &mut dyn Read {
        match self {
            Self::File(file, _) => file,
            Self::Shared(shared) => shared,
            Self::Pipe(pipe) => pipe,
        }
    }
}

impl Read for Shared {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let mut reader = locked(&self.reader);
        reader.seek(SeekFrom::Start(self.position))?;
        reader.read(out).inspect(|count| self.position += *count as u64)
    }
}

impl Read for Input {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = if self.ahead.is_empty() {
            self.source.reader().read(out)?
        } else {
            let count = self.ahead.as_slice().read(out)?;
            self.ahead.drain(..count);
            count
        };
        self.position += count as u64;
        Ok(count)
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut input = f.debug_struct("Input");
        input.field("position", &self.position).field("length", &self.length);
        input.finish_non_exhaustive()
    }
}

pub(crate) fn read_once() -> Error {
    error!(Unsupported, "a pipe can be read only once")
}
