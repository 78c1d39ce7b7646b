//! Where the copies go.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::{Component, Path, PathBuf, Prefix, is_separator};
use std::time::SystemTime;

use super::options::Options;
use super::wrapper::Wrapper;
use crate::container::{OTHER_ENDINGS, WAV_ENDINGS, has_ending};
use crate::error::{About, Result, bail, ensure};
use crate::folder::Clip;
use crate::open::Contents;
use crate::output::{Inputs, Output};

/// Where copies are wanted.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Target {
    /// A file for one input. It is a folder for several, if it is one already, or if it ends in `/`.
    Path(PathBuf),
    /// The stream that this function starts, for one WAV copy.
    Stream(fn() -> Result<Output>),
}

/// One file or a folder, in which no copy may replace an input or another copy.
#[derive(Debug)]
pub struct Destination {
    target: Target,
    is_folder: bool,
    replace: bool,
    pub inputs: Inputs,
    /// Clips that lie in an input folder and in the output folder too. They may be recordings or
    /// earlier copies, so they are neither stamped nor replaced.
    pub bystanders: Vec<PathBuf>,
    protected: Inputs,
}

impl Destination {
    /// Also takes the bystanders out of `clips`.
    pub fn new(
        paths: &[PathBuf],
        clips: &mut Vec<Result<Clip>>,
        target: Target,
        options: &Options,
    ) -> Result<Self> {
        let many = paths.len() > 1 || paths.iter().any(|path| path.is_dir());
        let (mut is_folder, mut bystanders) = (false, Vec::new());
        if let Target::Path(path) = &target {
            is_folder = many
                || path.is_dir()
                || path.to_string_lossy().ends_with(is_separator)
                || options.split && path.extension().is_none();
            let is_named_as_file =
                has_ending(path, &WAV_ENDINGS) || has_ending(path, &OTHER_ENDINGS);
            let can_be_folder = path.is_dir() || !path.exists() && !is_named_as_file;
            ensure!(
                !is_folder || can_be_folder,
                Name,
                "{}: several copies need a folder",
                path.display()
            );
            if let Ok(output) = path.canonicalize() {
                let is_within =
                    |path: &Path| path.canonicalize().is_ok_and(|p| p.starts_with(&output));
                if !paths.iter().any(|named| is_within(named)) {
                    let within = clips
                        .extract_if(.., |clip| clip.as_ref().is_ok_and(|c| is_within(&c.path)));
                    bystanders = within.flatten().map(|clip| clip.path).collect();
                }
            }
        } else {
            ensure!(!many && !options.split, Name, "several copies need a folder, and not a pipe");
        }
        let [mut inputs, mut protected] = [(); 2].map(|()| Inputs::default());
        clips.iter().flatten().for_each(|clip| inputs.add(&clip.path));
        bystanders.iter().for_each(|path| protected.add(path));
        Ok(Self { target, is_folder, replace: options.replace, inputs, bystanders, protected })
    }

    /// The path of each clip below the output folder. Clips of the same name from different places
    /// keep apart under the names of their folders.
    pub fn names(clips: &[&Clip]) -> Vec<PathBuf> {
        let mut seen = HashSet::new();
        if clips.iter().all(|clip| seen.insert(folded(&clip.relative))) {
            return clips.iter().map(|clip| clip.relative.clone()).collect();
        }
        let whole = |clip: &&Clip| {
            let mut root = clip.path.ancestors().nth(clip.relative.iter().count());
            root = root.map(|root| if root.as_os_str().is_empty() { Path::new(".") } else { root });
            root.and_then(|root| root.canonicalize().ok()).unwrap_or_default().join(&clip.relative)
        };
        let wholes: Vec<PathBuf> = clips.iter().map(whole).collect();
        let is_shared = |depth: &usize| {
            let part = |path: &PathBuf| path.parent()?.iter().nth(*depth).map(ToOwned::to_owned);
            wholes.iter().all(|path| part(path).is_some() && part(path) == part(&wholes[0]))
        };
        let shared = (0..).take_while(is_shared).count();
        let below = |path: &PathBuf| path.components().skip(shared).filter_map(as_name).collect();
        wholes.iter().map(below).collect()
    }

    /// In a folder a copy keeps its name, with a new ending if its format changes. That follows
    /// the old ending where `stems` shows that the name alone is shared.
    pub fn path_for(
        &self,
        name: &Path,
        contents: &Contents,
        stems: &HashMap<String, usize>,
    ) -> Result<(PathBuf, Wrapper)> {
        let Target::Path(target) = &self.target else {
            ensure!(contents.picture.is_none(), Name, "video needs a file, and not a pipe");
            return Ok(("-".into(), Wrapper::Wav));
        };
        if !self.is_folder {
            return Ok((target.clone(), Wrapper::named(contents, name, target)?));
        }
        let ((wrapper, ending), path) = (Wrapper::natural(contents, name), target.join(name));
        let path = match ending {
            None => path,
            Some(new) if stems.get(&stem(name)) > Some(&1) => path.with_added_extension(new),
            Some(new) => path.with_extension(new),
        };
        Ok((path, wrapper))
    }

    /// Refuses paths that clash with an input or with one another.
    pub fn refuse_clashes<'a>(&self, paths: impl Iterator<Item = &'a Path>) -> Result<()> {
        let mut seen = HashSet::new();
        for path in paths.filter(|_| self.is_on_disk()) {
            self.inputs.refuse(path)?;
            let (name, is_new) = (path.display(), seen.insert(folded(path)));
            ensure!(
                is_new,
                Clash,
                "{name}: two inputs would both be copied here; rename one of them"
            );
        }
        Ok(())
    }

    /// Refuses a file that exists, unless it may be replaced.
    pub fn refuse_existing(&self, path: &Path) -> Result<()> {
        let is_free = self.replace || !self.is_on_disk() || !path.is_file();
        ensure!(is_free, Exists, "{}: the file exists", path.display());
        Ok(())
    }

    pub fn create(&self, path: &Path) -> Result<Output> {
        if let Target::Stream(start) = self.target {
            return start();
        }
        if let Some(folder) = path.parent().filter(|_| self.is_folder) {
            fs::create_dir_all(folder).about(folder.display())?;
        }
        Output::create(path, self.replace)
    }

    /// Gives a whole copy its original's time of modification, and its name.
    pub fn finish(
        &self,
        mut copy: Output,
        path: &Path,
        modified: Option<SystemTime>,
    ) -> Result<()> {
        if !self.is_on_disk() || !self.protected.holds(path) {
            copy.set_modified(modified)?;
            return copy.finish();
        }
        if !are_equal(copy.file()?.1, path).about(path.display())? {
            bail!(
                Clash,
                "{}: this lies in an input folder, so it is never replaced; \
                 name an output outside that folder",
                path.display()
            );
        }
        Ok(())
    }

    fn is_on_disk(&self) -> bool {
        matches!(self.target, Target::Path(_))
    }
}

/// A part of a path as a folder's name. Two cards may differ in nothing but their drive letters.
fn as_name(part: Component<'_>) -> Option<PathBuf> {
    match part {
        Component::Normal(name) => Some(name.into()),
        Component::Prefix(prefix) => match prefix.kind() {
            Prefix::Disk(letter) | Prefix::VerbatimDisk(letter) => {
                Some(char::from(letter).to_string().into())
            }
            Prefix::UNC(server, share) | Prefix::VerbatimUNC(server, share) => {
                Some(Path::new(server).join(share))
            }
            Prefix::Verbatim(name) | Prefix::DeviceNS(name) => Some(name.into()),
        },
        _ => None,
    }
}

/// A name without its ending, as disks compare it.
pub fn stem(name: &Path) -> String {
    folded(&name.with_extension(""))
}

/// `take.wav` and 2 give `take-02.wav`.
pub fn numbered(path: &Path, number: usize) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{number:02}."));
    name.push(path.extension().unwrap_or("wav".as_ref()));
    path.with_file_name(name)
}

/// Many disks do not tell upper case from lower.
fn folded(path: &Path) -> String {
    path.to_string_lossy().to_lowercase()
}

fn are_equal(one: &Path, other: &Path) -> std::io::Result<bool> {
    let open = |path| File::open(path).map(|file| BufReader::with_capacity(1 << 18, file));
    let (mut one, mut other) = (open(one)?, open(other)?);
    loop {
        let (a, b) = (one.fill_buf()?, other.fill_buf()?);
        let count = a.len().min(b.len());
        if count == 0 || a[..count] != b[..count] {
            return Ok(a.is_empty() && b.is_empty());
        }
        one.consume(count);
        other.consume(count);
    }
}
