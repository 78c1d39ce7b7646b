//! What a caller can ask of a timeline.

use std::path::{Path, PathBuf};

use biphase::Rate;

use crate::error::{Result, ensure};
use crate::scan::Search;
use crate::time::Offset;

/// How to make a timeline. The default asks for nothing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Where to look for the code.
    pub search: Search,
    /// The timeline's rate; `None` takes it from the pictures and the code.
    pub rate: Option<Rate>,
    /// What to add to the time of each clip that `offsets` does not name.
    pub offset: Offset,
    /// What to add to the times in a folder or file, named by its path or by the end of that.
    /// The one nearest to a clip counts.
    pub offsets: Vec<(PathBuf, Offset)>,
    /// Shortens each stretch in which nothing was recorded to about five seconds.
    pub close_gaps: bool,
    /// Passes over all dates, for devices whose clocks were wrong.
    pub ignore_dates: bool,
}

impl Options {
    pub(super) fn offset_of(&self, location: &Path) -> Offset {
        let given = |place: &Path| self.offsets.iter().rfind(|(named, _)| is_named(place, named));
        location.ancestors().find_map(given).map_or(self.offset, |(_, offset)| *offset)
    }

    /// Refuses an offset that would move nothing, as one with a mistyped folder would.
    pub(super) fn check_offsets(&self, locations: &[&Path]) -> Result<()> {
        for (index, (named, _)) in self.offsets.iter().enumerate() {
            let is_new = self.offsets[..index].iter().all(|(earlier, _)| earlier != named);
            ensure!(is_new, Setting, "{}: it has two offsets", named.display());
            ensure!(
                locations.iter().flat_map(|path| path.ancestors()).any(|at| is_named(at, named)),
                Setting,
                "{}: it has an offset, but none of the clips lies there",
                named.display()
            );
        }
        Ok(())
    }
}

/// Whether `place` ends with `named`, in any case on Windows.
fn is_named(place: &Path, named: &Path) -> bool {
    let lower = |path: &Path| PathBuf::from(path.to_string_lossy().to_lowercase());
    place.ends_with(named) || cfg!(windows) && lower(place).ends_with(lower(named))
}
