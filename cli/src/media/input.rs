//! The bytes of a file or a pipe, behind one interface.

use std::fs::File;
use std::io::{self, Cursor, IsTerminal, Read, Seek, SeekFrom};
use std::path::Path;

use anyhow::{Result, bail, ensure};

use crate::output::is_standard_stream;

/// Bytes that can be looked at before they are taken, and skipped.
pub struct Input {
    source: Source,
    /// Read from the source, and not yet taken.
    ahead: Vec<u8>,
    position: u64,
    length: Option<u64>,
}

enum Source {
    File(File),
    Memory(Cursor<Vec<u8>>),
    Pipe(Box<dyn Read + Send>),
}

impl Input {
    /// A file, a named pipe, or standard input if `path` is `-`.
    pub fn open(path: &Path) -> Result<Self> {
        if is_standard_stream(path) {
            ensure!(!io::stdin().is_terminal(), "it is a terminal; pipe audio in, or name a file");
            return Ok(Self::from_pipe(io::stdin()));
        }
        ensure!(!path.is_dir(), "this is a folder; name a file");
        let file = match File::open(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => bail!("no such file"),
            opened => opened?,
        };
        let found = file.metadata()?;
        Ok(match found.is_file() {
            true => Self::new(Source::File(file), Some(found.len())),
            false => Self::from_pipe(file),
        })
    }

    /// Bytes that behave as a file does.
    pub fn from_bytes(bytes: Vec<u8>) -> Self {
        let length = bytes.len() as u64;
        Self::new(Source::Memory(Cursor::new(bytes)), Some(length))
    }

    /// Bytes of unknown length that can be read once.
    pub fn from_pipe(pipe: impl Read + Send + 'static) -> Self {
        Self::new(Source::Pipe(Box::new(pipe)), None)
    }

    fn new(source: Source, length: Option<u64>) -> Self {
        Self { source, ahead: Vec::new(), position: 0, length }
    }

    /// The size in bytes; `None` for a pipe.
    pub fn length(&self) -> Option<u64> {
        self.length
    }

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
    pub fn take_bytes(&mut self, count: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.take(count).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// Moves to a position, which in a pipe must lie ahead.
    pub fn go_to(&mut self, position: u64) -> io::Result<()> {
        let to = SeekFrom::Start(position.min(self.length.unwrap_or(u64::MAX)));
        self.position = match &mut self.source {
            Source::File(file) => file.seek(to)?,
            Source::Memory(bytes) => bytes.seek(to)?,
            Source::Pipe(_) => {
                let count =
                    position.checked_sub(self.position).ok_or(io::ErrorKind::NotSeekable)?;
                return io::copy(&mut self.take(count), &mut io::sink()).map(drop);
            }
        };
        self.ahead.clear();
        Ok(())
    }
}

impl Source {
    fn reader(&mut self) -> &mut dyn Read {
        match self {
            Self::File(file) => file,
            Self::Memory(bytes) => bytes,
            Self::Pipe(pipe) => pipe,
        }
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

/// The `N` bytes at `offset`, if they are there.
pub fn field<const N: usize>(bytes: &[u8], offset: usize) -> Option<[u8; N]> {
    bytes.get(offset..)?.first_chunk().copied()
}
