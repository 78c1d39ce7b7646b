//! Finds the clips in the folders that a user names.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::media::{Container, Input, SIGNATURE_BYTES};

/// A file with one of these endings is a clip even if it is damaged past knowing.
const MEDIA_ENDINGS: [&str; 18] = [
    "aif", "aifc", "aiff", "avi", "bwf", "caf", "flac", "m2ts", "m4a", "mkv", "mov", "mp3", "mp4",
    "mts", "mxf", "rf64", "w64", "wav",
];
/// Cameras' small copies of their clips.
const PROXY_ENDINGS: [&str; 2] = ["lrf", "lrv"];

/// A file to work on.
pub struct Clip {
    pub path: PathBuf,
    /// Its path below the folder that was named, or else its name.
    pub relative: PathBuf,
    pub bytes: u64,
}

/// Each named file, and the clips in and below each named folder in order of name. A folder that
/// cannot be read, or holds no clips, is an error in its place. Headerless audio has no signature,
/// so with `raw` every file counts.
pub fn clips(paths: &[PathBuf], raw: bool) -> Vec<Result<Clip>> {
    let mut found = Vec::new();
    for path in paths {
        if !path.is_dir() {
            found.push(Ok(Clip::new(path.clone(), path.file_name().unwrap_or_default().into())));
            continue;
        }
        let before = found.len();
        let walked = walk(path, Path::new(""), raw, &mut found).and_then(|()| {
            ensure!(found.len() > before, "{}: no audio or video files in it", path.display());
            Ok(())
        });
        found.extend(walked.err().map(Err));
    }
    found
}

/// Whether a path ends in one of `endings`, which are in lower case.
pub fn has_ending(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|found| endings.iter().any(|e| found.eq_ignore_ascii_case(e)))
}

impl Clip {
    fn new(path: PathBuf, relative: PathBuf) -> Self {
        Self { bytes: path.metadata().map_or(0, |found| found.len()), path, relative }
    }
}

fn walk(folder: &Path, below: &Path, raw: bool, found: &mut Vec<Result<Clip>>) -> Result<()> {
    let entries = fs::read_dir(folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let mut entries = entries.with_context(|| folder.display().to_string())?;
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        let (name, path) = (entry.file_name(), entry.path());
        let is_systems = ["$RECYCLE.BIN", "System Volume Information"].iter().any(|n| name == **n);
        if is_systems || name.as_encoded_bytes().starts_with(b".") {
            continue;
        }
        // A link to a folder is not followed, since it may lead in a circle.
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            let walked = walk(&path, &below.join(name), raw, found);
            found.extend(walked.err().map(Err));
        } else if path.is_file() && (raw || is_clip(&path)) {
            found.push(Ok(Clip::new(path, below.join(name))));
        }
    }
    Ok(())
}

fn is_clip(path: &Path) -> bool {
    let container = || Container::of(Input::open(path).ok()?.peek(SIGNATURE_BYTES).ok()?);
    has_ending(path, &MEDIA_ENDINGS) || !has_ending(path, &PROXY_ENDINGS) && container().is_some()
}
