//! Where the copies go.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf, is_separator};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, ensure};

use super::{Args, video};
use crate::folder::{Clip, has_ending};
use crate::media::Media;
use crate::output::{Output, is_standard_stream};

/// One file or a folder, in which no copy may replace an input or another copy.
pub struct Destination {
    path: PathBuf,
    is_folder: bool,
    force: bool,
    inputs: HashSet<PathBuf>,
    /// How many inputs have each name, not counting its ending.
    stems: HashMap<PathBuf, usize>,
    claimed: Mutex<HashSet<PathBuf>>,
}

impl Destination {
    /// Also takes from `clips` the copies that an earlier stamping left inside an input folder.
    pub fn new(args: &Args, clips: &mut Vec<Result<Clip>>) -> Result<Self> {
        let (path, name) = (&args.output, args.output.display());
        let many = args.paths.len() > 1 || args.paths[0].is_dir();
        let is_folder = many
            || path.is_dir()
            || path.to_string_lossy().ends_with(is_separator)
            || args.split && path.extension().is_none();
        let can_be_folder = !path.is_file() && !is_standard_stream(path);
        let looks_like_file = !path.is_dir() && has_ending(path, &["wav", "mov", "mp4"]);
        ensure!(
            !is_folder || can_be_folder && !looks_like_file,
            "{name}: several copies need a folder"
        );
        if let Ok(output) = path.canonicalize() {
            let is_within = |path: &Path| path.canonicalize().is_ok_and(|p| p.starts_with(&output));
            if !args.paths.iter().any(|named| is_within(named)) {
                clips.retain(|clip| !clip.as_ref().is_ok_and(|clip| is_within(&clip.path)));
            }
        }
        let inputs = clips.iter().flatten().filter_map(|clip| clip.path.canonicalize().ok());
        let mut stems = HashMap::new();
        for clip in clips.iter().flatten() {
            *stems.entry(clip.relative.with_extension("")).or_default() += 1;
        }
        let (force, claimed) = (args.force, Mutex::default());
        Ok(Self { path: path.clone(), is_folder, force, inputs: inputs.collect(), stems, claimed })
    }

    /// In a folder a copy keeps its name, with a new ending if its format changes. That follows
    /// the old ending where the name alone is shared.
    pub fn path_for(&self, clip: &Clip, media: &Media) -> PathBuf {
        if !self.is_folder {
            return self.path.clone();
        }
        let path = self.path.join(&clip.relative);
        let is_compressed = media.contents.tracks.iter().all(|track| track.codec.is_some());
        let (kept, new): (&[&str], _) = match media.contents.video_fps {
            Some(_) if is_compressed => (&video::ENDINGS, "mp4"),
            Some(_) => (&video::ENDINGS, "mov"),
            None => (&["wav", "bwf", "rf64"], "wav"),
        };
        if has_ending(&path, kept) {
            path
        } else if self.stems.get(&clip.relative.with_extension("")) > Some(&1) {
            path.with_added_extension(new)
        } else {
            path.with_extension(new)
        }
    }

    /// Refuses a path that must not be written, before any time is spent on it.
    pub fn claim(&self, path: &Path) -> Result<()> {
        let name = path.display();
        let is_input = path.canonicalize().is_ok_and(|real| self.inputs.contains(&real));
        ensure!(
            !is_input,
            "{name}: this is an input, which is never replaced; name another output"
        );
        // Many disks do not tell upper case from lower.
        let key = path.to_string_lossy().to_lowercase().into();
        let is_new = self.claimed.lock().unwrap_or_else(PoisonError::into_inner).insert(key);
        ensure!(is_new, "{name}: two inputs would both be copied here; rename one of them");
        ensure!(
            self.force || !path.is_file(),
            "{name}: the file exists; add --force to replace it"
        );
        Ok(())
    }

    pub fn create(&self, path: &Path) -> Result<Output> {
        if let Some(folder) = path.parent().filter(|_| self.is_folder) {
            fs::create_dir_all(folder).with_context(|| folder.display().to_string())?;
        }
        Output::create(path, self.force)
    }
}
