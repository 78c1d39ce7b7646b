//! Finds the clips in folders, and reads them in parallel.

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::path::{Component, Path, PathBuf};

use super::file::TimelineFile;
use super::options::Options;
use super::recording::{Recording, Unplaced};
use super::timeline::Timeline;
use crate::container::has_ending;
use crate::error::{About, ErrorKind, Result, bail, ensure, error};
use crate::folder::{self, Clip};
use crate::open::Media;
use crate::output::Inputs;
use crate::parallel;
use crate::progress::{Parts, Progress};

/// Cameras' own formats. They are no clips to a reader, but their absence must be told.
const RAW_ENDINGS: [&str; 5] = ["braw", "cine", "crm", "nev", "r3d"];

/// The files that a timeline is to be made of.
#[derive(Debug)]
pub struct Cards {
    files: Vec<CardFile>,
    unreadable: Vec<Unplaced>,
    options: Options,
}

#[derive(Debug)]
struct CardFile {
    clip: Clip,
    location: PathBuf,
    root: PathBuf,
}

impl Cards {
    /// Finds the clips among `paths`, which are files and folders. A file that is met twice counts
    /// once. A path that does not exist is an error, so that no time is spent on the others.
    pub fn find(paths: &[PathBuf], options: &Options) -> Result<Self> {
        let (mut files, mut unreadable, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        for path in paths {
            let is_folder = path.metadata().about(path.display())?.is_dir();
            let named = absolute(path)?;
            let root = named.parent().filter(|_| !is_folder).unwrap_or(&named);
            for clip in folder::clips(std::slice::from_ref(path), false) {
                match clip {
                    Ok(clip) if seen.insert(identity(&clip)) => {
                        files.push(CardFile {
                            location: root.join(&clip.relative),
                            root: root.into(),
                            clip,
                        });
                    }
                    Ok(_) => {}
                    Err(error) => {
                        unreadable.push(Unplaced::new(&path.display().to_string(), &error))
                    }
                }
            }
            let all = folder::clips(std::slice::from_ref(path), true).into_iter().flatten();
            for clip in all.filter(|clip| has_ending(&clip.path, &RAW_ENDINGS)) {
                if seen.insert(identity(&clip)) {
                    let cause = error!(NoCode, "it is camera raw, which cannot be read");
                    unreadable.push(Unplaced::new(&clip.path.display().to_string(), &cause));
                }
            }
        }
        let mut options = options.clone();
        let locations: Vec<&Path> = files.iter().map(|file| &*file.location).collect();
        for (named, _) in options.offsets.iter_mut().filter(|(named, _)| named.exists()) {
            *named = absolute(named)?;
        }
        options.check_offsets(&locations)?;
        Ok(Self { files, unreadable, options })
    }

    /// How many files there are.
    pub fn clip_count(&self) -> usize {
        self.files.len()
    }

    /// Starts a file for each of `paths`, in the format that its name asks for. Call it before
    /// [`Cards::read`], which may take long. No clip is ever replaced.
    pub fn create_outputs(&self, paths: &[PathBuf], replace: bool) -> Result<Vec<TimelineFile>> {
        let mut inputs = Inputs::default();
        self.files.iter().for_each(|file| inputs.add(&file.clip.path));
        let create = |(index, path): (usize, &PathBuf)| {
            ensure!(!paths[..index].contains(path), Clash, "{}: it is named twice", path.display());
            inputs.refuse(path)?;
            TimelineFile::create(path, replace)
        };
        paths.iter().enumerate().map(create).collect()
    }

    /// Reads the files and lines them up. It fails only if `progress` cancels.
    pub fn read(
        self,
        progress: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Result<Timeline> {
        let parts = Parts::new(self.files.iter().map(|file| file.clip.bytes).sum(), progress);
        let read = |CardFile { clip, location, root }: &CardFile| {
            let recording = Media::open(&clip.path, None).and_then(|mut media| {
                media.on_progress(parts.part(clip.bytes));
                Recording::read(&mut media, location, root, &self.options.search)
            });
            recording.map_err(|error| Unplaced::new(&clip.path.display().to_string(), &error))
        };
        let mut files: Vec<_> = self.unreadable.into_iter().map(Err).collect();
        parallel::in_order(&self.files, read, |file| {
            if file.as_ref().is_err_and(|file| file.cause.kind() == ErrorKind::Cancelled) {
                bail!(Cancelled, "cancelled");
            }
            files.push(file);
            Ok(())
        })?;
        Ok(Timeline::new(files, &self.options))
    }
}

fn identity(clip: &Clip) -> PathBuf {
    clip.path.canonicalize().unwrap_or_else(|_| clip.path.clone())
}

/// A whole path with no `..` in it. Links after the last of those keep the names that users know.
fn absolute(path: &Path) -> Result<PathBuf> {
    let mut whole = PathBuf::new();
    for part in std::path::absolute(path).about(path.display())?.components() {
        whole.push(part);
        if part == Component::ParentDir {
            whole = whole.canonicalize().about(path.display())?;
        }
    }
    Ok(whole)
}
