//! A timeline on its way to a file.

use std::path::{Path, PathBuf};

use super::timeline::Timeline;
use super::write::TimelineFormat;
use crate::error::Result;
use crate::output::Output;

/// An output from [`Cards::create_outputs`](super::Cards::create_outputs). If it is dropped
/// unwritten, nothing is left.
#[derive(Debug)]
pub struct TimelineFile {
    path: PathBuf,
    format: TimelineFormat,
    out: Output,
}

impl TimelineFile {
    pub(super) fn create(path: &Path, replace: bool) -> Result<Self> {
        let format = TimelineFormat::of_path(path)?;
        Ok(Self { path: path.into(), format, out: Output::create(path, replace)? })
    }

    /// Where it is to lie.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Writes the timeline under the file's name, and gives a warning for each thing that the
    /// format cannot hold.
    pub fn write(mut self, timeline: &Timeline) -> Result<Vec<String>> {
        let name = self.path.file_stem().unwrap_or_default().to_string_lossy();
        timeline.write(self.format, &name, &mut self.out)?;
        self.out.finish()?;
        let cautions = timeline.cautions(self.format).into_iter();
        Ok(cautions.map(|caution| format!("{}: {caution}", self.path.display())).collect())
    }
}
