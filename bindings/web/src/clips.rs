//! The files that were dropped on the page.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use biphase_media::diagnose::Diagnosis;
use biphase_media::scan::Search;
use biphase_media::sync::{Options, Recording, Timeline, TimelineFormat, Unplaced};
use biphase_media::{ErrorKind, Reading, folder, quality, text};
use wasm_bindgen::prelude::*;

use crate::source::Source;

const NO_FFMPEG: &str =
    "this format needs ffmpeg, which a browser lacks: use the biphase command, or export a WAV";

/// Every file that has been read, in the order in which the command would meet them.
#[wasm_bindgen]
#[derive(Debug, Default)]
pub struct Clips {
    files: BTreeMap<PathBuf, Result<Recording, Unplaced>>,
}

/// One file's line in the list.
#[wasm_bindgen(getter_with_clone)]
#[derive(Debug, Default)]
pub struct Row {
    /// Its first label, if it has a time.
    pub start: String,
    /// The rate of that.
    pub rate: String,
    /// How long it lasts.
    pub length: String,
    /// `good`, `fair` or `poor` for code; else `none`, or `unreadable`.
    pub quality: String,
    /// Where the time comes from, or why there is none.
    pub remark: String,
    /// What was amiss.
    pub warnings: Vec<String>,
}

#[wasm_bindgen]
impl Clips {
    /// An empty list.
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a file, whose `path` opens with the folder that was dropped, if one was. It gives no
    /// row for a folder's files that are no clips, nor after a cancel.
    pub fn read(&mut self, path: &str, source: Source) -> Option<Row> {
        let (root, below) = path.split_once('/').unwrap_or(("", ""));
        if !below.is_empty() && !folder::is_clip(below.as_ref(), || source.input()) {
            return None;
        }
        let recording = source.open(path).and_then(|mut media| {
            Recording::read(&mut media, path.as_ref(), root.as_ref(), &Search::default())
        });
        let file = recording.map_err(|error| Unplaced::new(path, &error));
        let row = match &file {
            Ok(recording) => Row::of(&recording.reading),
            Err(file) if file.cause.kind() == ErrorKind::Cancelled => return None,
            Err(file) => Row {
                quality: "unreadable".into(),
                remark: match file.cause.kind() {
                    ErrorKind::NeedsFfmpeg => NO_FFMPEG.into(),
                    _ => file.cause.to_string(),
                },
                ..Row::default()
            },
        };
        self.files.insert(path.into(), file);
        Some(row)
    }

    /// Forgets them all.
    pub fn clear(&mut self) {
        self.files.clear();
    }

    /// The timeline as the file `name`, whose ending gives its format; `None` if no clip has a time.
    /// A browser hides where files lie, so `folder` says that.
    pub fn timeline(
        &self,
        name: &str,
        folder: &str,
        close_gaps: bool,
    ) -> Result<Option<Vec<u8>>, JsError> {
        let (name, mut options) = (Path::new(name), Options::default());
        options.close_gaps = close_gaps;
        let files =
            self.files.values().cloned().map(|file| file.map(|own| own.within(folder.as_ref())));
        let (timeline, mut bytes) = (Timeline::new(files, &options), Vec::new());
        if timeline.devices.is_empty() {
            return Ok(None);
        }
        let title = name.file_stem().unwrap_or_default().to_string_lossy();
        timeline.write(TimelineFormat::of_path(name)?, &title, &mut bytes)?;
        Ok(Some(bytes))
    }
}

impl Row {
    fn of(reading: &Reading) -> Self {
        let (tally, length) = (&reading.found.tally, text::duration(reading.seconds()));
        let warnings = reading.warnings.iter().cloned().chain(reading.disagreement()).collect();
        let mut row = Self { length, warnings, quality: "none".into(), ..Self::default() };
        let label = reading.stored.and_then(|stored| stored.label).map(|(label, _)| label);
        let label = label.or_else(|| Some(reading.stored_moment()?.timecode.into()));
        if let Some((start, run)) = reading.start().zip(tally.longest_run()) {
            (row.start, row.rate) = (start.timecode.to_string(), run.rate().to_string());
            row.quality = quality(run).into();
            row.remark = format!(
                "channel {}, {}, {:.0} dB S/N",
                reading.found.channel + 1,
                text::count(tally.run_count(), "run"),
                text::rounded(run.snr_db(), 0)
            );
        } else if let Some(label) = label {
            (row.start, row.rate) = (label.to_string(), label.rate_name());
            row.remark = "time from metadata".into();
        } else {
            row.remark = reading.found.absence();
        }
        row
    }
}

/// The page that `biphase analyze --html` writes.
#[wasm_bindgen]
pub fn diagnose(path: &str, source: Source) -> Result<String, JsError> {
    Ok(Diagnosis::of(&mut source.open(path)?, &Search::default())?.to_html())
}
