//! Clips on a timeline.

use std::path::PathBuf;

use biphase_media::sync::{Cards, Options, Timeline};
use biphase_media::{Error, ErrorKind, Offset, Result};
use pyo3::prelude::*;

use crate::errors::of_media;
use crate::files::Overrides;
use crate::interrupt::{Cancellation, wait_for};
use crate::timecode::{AnyRate, Timecode};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Syncing {
    outputs: Vec<PathBuf>,
    timeline_rate: Option<AnyRate>,
    offset: f64,
    offsets: Vec<(PathBuf, f64)>,
    close_gaps: bool,
    ignore_dates: bool,
    replace: bool,
}

/// The fields of Python's `Clip`.
#[derive(IntoPyObject)]
pub struct ClipRow(PathBuf, String, Timecode, f64, f64, f64, &'static str, Vec<String>);

/// The fields of Python's `Timeline`.
#[derive(IntoPyObject)]
pub struct TimelineRow {
    start: String,
    rate: String,
    clips: Vec<ClipRow>,
    unplaced: Vec<(String, String)>,
    warnings: Vec<String>,
}

#[pyfunction]
pub fn sync(
    py: Python<'_>,
    paths: Vec<PathBuf>,
    overrides: Overrides,
    syncing: Syncing,
) -> PyResult<TimelineRow> {
    let mut options = Options::default();
    (options.search, options.rate) = (overrides.into(), syncing.timeline_rate.map(|rate| rate.0));
    (options.close_gaps, options.ignore_dates) = (syncing.close_gaps, syncing.ignore_dates);
    options.offset = Offset::Seconds(syncing.offset);
    options.offsets = syncing
        .offsets
        .into_iter()
        .map(|(path, seconds)| (path, Offset::Seconds(seconds)))
        .collect();
    wait_for(py, |cancellation| {
        make(Cards::find(&paths, &options)?, &syncing.outputs, syncing.replace, cancellation)
    })?
    .map_err(of_media)
}

fn make(
    cards: Cards,
    paths: &[PathBuf],
    replace: bool,
    cancellation: Cancellation,
) -> Result<TimelineRow> {
    let outputs = cards.create_outputs(paths, replace)?;
    let timeline = cards.read(move |_| cancellation.check())?;
    if timeline.devices.is_empty() {
        let first =
            timeline.unplaced.first().map(|file| format!(" ({}: {})", file.name, file.cause));
        let message = format!("no clip has a time{}", first.unwrap_or_default());
        return Err(Error::new(ErrorKind::NoCode, message));
    }
    let mut warnings = Vec::new();
    for output in outputs {
        warnings.extend(output.write(&timeline)?);
    }
    Ok(row_of(&timeline, warnings))
}

fn row_of(timeline: &Timeline, warnings: Vec<String>) -> TimelineRow {
    let clips = timeline.items().into_iter().map(|(device, item)| {
        ClipRow(
            item.recording.location.clone(),
            device.name.clone(),
            Timecode(item.start),
            item.position,
            item.part.start,
            item.seconds(),
            item.source.name(),
            item.doubts.iter().map(ToString::to_string).collect(),
        )
    });
    let unplaced = timeline.unplaced.iter().map(|file| (file.name.clone(), file.cause.to_string()));
    TimelineRow {
        start: timeline.start.to_string(),
        rate: timeline.start.rate_name(),
        clips: clips.collect(),
        unplaced: unplaced.collect(),
        warnings,
    }
}
