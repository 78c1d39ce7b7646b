//! `*` and `?` in the names of inputs, which Windows' shells leave to each program.
//!
//! No file there has either in its name, so quotes make no difference. Other arguments stay as typed.

use std::fs;
use std::path::{Component, Path, PathBuf};

use anyhow::{Result, ensure};
use clap::builder::{PathBufValueParser, TypedValueParser};
use wildmatch::WildMatch;

/// The inputs, with each pattern's files in its place.
pub fn expand(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    if !cfg!(windows) {
        return Ok(paths.into());
    }
    let mut all = Vec::new();
    for path in paths {
        let name = path.display().to_string();
        ensure!(
            !name.contains('"'),
            "{name}: a \\ before a closing quote hides the quote; leave out the folder's last \\"
        );
        let found = matches(path);
        ensure!(!found.is_empty(), "{name}: no file matches");
        all.extend(found);
    }
    Ok(all)
}

/// Parses the name of a command's only input.
pub fn one() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|path| {
        let mut found = expand(&[path])?;
        ensure!(found.len() == 1, "{} files match, and this takes one", found.len());
        Ok(found.remove(0))
    })
}

/// In order of name. A path with no wildcard is its own match, whether or not it exists.
fn matches(path: &Path) -> Vec<PathBuf> {
    if path.components().all(|part| pattern(part).is_none()) {
        return vec![path.into()];
    }
    let mut found = vec![PathBuf::new()];
    for part in path.components() {
        match pattern(part) {
            Some(pattern) => found = found.iter().flat_map(|at| entries(at, pattern)).collect(),
            None => found.iter_mut().for_each(|at| at.push(part)),
        }
    }
    found.retain(|path| path.symlink_metadata().is_ok());
    found
}

/// The `?` of a prefix such as `\\?\` is no wildcard.
fn pattern(part: Component<'_>) -> Option<&str> {
    let Component::Normal(name) = part else { return None };
    name.to_str().filter(|name| name.contains(['*', '?']))
}

/// As in other shells, a leading dot must be typed: a Mac leaves a `._` file beside each clip.
fn entries(folder: &Path, pattern: &str) -> Vec<PathBuf> {
    let matcher = WildMatch::new_case_insensitive(pattern);
    let fits =
        |name: &str| matcher.matches(name) && (pattern.starts_with('.') || !name.starts_with('.'));
    let listed = fs::read_dir(if folder.as_os_str().is_empty() { Path::new(".") } else { folder });
    let names = listed.into_iter().flatten().flatten().map(|entry| entry.file_name());
    let mut found: Vec<_> =
        names.filter(|name| fits(&name.to_string_lossy())).map(|name| folder.join(name)).collect();
    found.sort();
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_match_in_any_part_and_case_and_brackets_are_text() {
        let top = tempfile::tempdir().unwrap();
        for name in ["A/b.wav", "A/Ä.WAV", "A/._b.wav", "B/b.wav", "B/t[1].mov", "B/t1.mov", "c"] {
            fs::create_dir_all(top.path().join(name).parent().unwrap()).unwrap();
            fs::write(top.path().join(name), "").unwrap();
        }
        for (pattern, expected) in [
            ("A/*.wav", &["A/b.wav", "A/Ä.WAV"][..]),
            ("A/ä.*", &["A/Ä.WAV"]),
            ("A/.*", &["A/._b.wav"]),
            ("?/b.wav", &["A/b.wav", "B/b.wav"]),
            ("*/t[1]*", &["B/t[1].mov"]),
            ("*/none.wav", &[]),
            ("none.wav", &["none.wav"]),
        ] {
            let expected: Vec<_> = expected.iter().map(|name| top.path().join(name)).collect();
            assert_eq!(matches(&top.path().join(pattern)), expected, "{pattern}");
        }
    }
}
