//! Where a file's bytes come from, and whether they can be read again.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::Input;
use crate::output::Output;

const READ_ONCE: &str = "a pipe can be read only once";

pub(super) enum Origin {
    File(PathBuf),
    /// Empty once its one pass has begun.
    Pipe(Option<Input>),
    /// A pipe's bytes in a file that is never finished, and so is removed.
    Saved(Output),
}

impl Origin {
    /// Turns a pipe into a temporary file of all that it has yet to give.
    pub fn save(&mut self) -> Result<()> {
        if let Self::Pipe(_) = self {
            let mut file = Output::scratch()?;
            io::copy(&mut self.input()?, &mut file)?;
            file.flush()?;
            *self = Self::Saved(file);
        }
        Ok(())
    }

    pub fn file(&self) -> Result<&Path> {
        match self {
            Self::File(path) => Some(path.as_path()),
            Self::Saved(file) => file.temporary_path(),
            Self::Pipe(_) => None,
        }
        .context(READ_ONCE)
    }

    pub fn input(&mut self) -> Result<Input> {
        match self {
            Self::Pipe(pipe) => pipe.take().context(READ_ONCE),
            _ => Input::open(self.file()?),
        }
    }
}
