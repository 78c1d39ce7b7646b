//! What a command reads: a file, or standard input if its path is `-`.

use std::io::{self, IsTerminal};
use std::ops::{Deref, DerefMut};
use std::path::Path;

use biphase_media::{Error, ErrorKind, Format, Input, Media, Result};

use crate::output::is_standard_stream;
use crate::{exit, progress};

/// The bytes of a file or of standard input.
pub fn bytes(path: &Path) -> Result<Input> {
    if !is_standard_stream(path) {
        return Input::open(path);
    }
    if io::stdin().is_terminal() {
        let message = "it is a terminal; pipe audio in, or name a file";
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    Ok(Input::from_pipe(io::stdin()))
}

/// Audio or video. With a `raw` format it has no header.
pub fn media(path: &Path, raw: Option<Format>) -> Result<Media> {
    if !is_standard_stream(path) {
        return Media::open(path, raw);
    }
    let name = "standard input";
    let mut media = Media::new(name, bytes(path).map_err(|error| error.about(name))?, raw)?;
    media.name = "-".into();
    Ok(media)
}

/// The one file that a command works on. It shows a progress bar, and warnings that nobody has
/// taken are printed when it is dropped.
pub struct OpenMedia(Media);

impl OpenMedia {
    pub fn new(path: &Path, raw: Option<Format>) -> Result<Self> {
        let mut media = media(path, raw)?;
        let length_is_known = media.contents.tracks.iter().all(|track| track.length.is_some());
        media.on_progress(progress::bar(&media.name, length_is_known));
        Ok(Self(media))
    }
}

impl Deref for OpenMedia {
    type Target = Media;

    fn deref(&self) -> &Media {
        &self.0
    }
}

impl DerefMut for OpenMedia {
    fn deref_mut(&mut self) -> &mut Media {
        &mut self.0
    }
}

impl Drop for OpenMedia {
    fn drop(&mut self) {
        for warning in self.take_warnings() {
            exit::warn(format_args!("{}: {warning}", self.name));
        }
    }
}
