//! Work on files. Channels are numbered from 0 here, and from 1 in Python.

use std::path::PathBuf;

use biphase_media::lookup::Pictures;
use biphase_media::scan::{Scan, Search};
use biphase_media::stamp::{Batch, Options, Stamped, Target};
use biphase_media::{Media, Offset, Reading, Result};
use pyo3::prelude::*;

use crate::errors::of_media;
use crate::interrupt::wait_for;
use crate::source::Source;
use crate::table::{Table, Video};
use crate::timecode::{AnyRate, Timecode};

#[derive(Debug, FromPyObject)]
#[pyo3(from_item_all)]
pub struct Overrides {
    channel: Option<usize>,
    rate: Option<AnyRate>,
    lookahead: Option<f64>,
}

impl From<Overrides> for Search {
    fn from(Overrides { channel, rate, lookahead }: Overrides) -> Self {
        let mut search = Self::default();
        (search.channel, search.rate, search.lookahead) =
            (channel, rate.map(|rate| rate.0), lookahead);
        search
    }
}

#[derive(IntoPyObject)]
pub struct FileReading {
    table: Table,
    video: Option<Video>,
    channel: usize,
    length: u64,
    start: Option<Timecode>,
    stored: Option<Timecode>,
    warnings: Vec<String>,
}

#[pyfunction]
pub fn read(py: Python<'_>, source: Source, overrides: Overrides) -> PyResult<FileReading> {
    wait_for(py, |cancellation| read_media(source.open(cancellation)?, &overrides.into()))?
        .map_err(of_media)
}

fn read_media(mut media: Media, search: &Search) -> Result<FileReading> {
    let (mut frames, mut channels) = (Vec::new(), Vec::<(usize, usize)>::new());
    let reading = match Reading::silent(&media) {
        Some(reading) => reading,
        None => {
            let found =
                Scan::start(&mut media, search)?.finish_with_channels(|channel, frame| {
                    if channels.last().is_none_or(|(_, last)| *last != channel) {
                        channels.push((frames.len(), channel));
                    }
                    frames.push(*frame);
                    Result::<()>::Ok(())
                })?;
            Reading::new(&media, found)
        }
    };
    // The pictures are listed now: later, the path may name another file.
    let pictures = reading.picture.map(|_| Pictures::of(&media)).transpose();
    let mut warnings = reading.warnings.clone();
    warnings.extend(reading.disagreement());
    warnings.extend(
        pictures.as_ref().err().map(|error| format!("its pictures cannot be listed: {error}")),
    );
    Ok(FileReading {
        table: Table::new(frames, channels, reading.found.sample_rate, reading.found.length),
        video: pictures.ok().flatten().map(Video),
        channel: reading.found.channel,
        length: reading.found.length,
        start: reading.start().map(|moment| Timecode(moment.timecode)),
        stored: reading.stored_moment().map(|moment| Timecode(moment.timecode)),
        warnings,
    })
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Stamping {
    mute: bool,
    run: Option<u64>,
    split: bool,
    offset: f64,
    start: Option<String>,
    replace: bool,
}

/// The fields of Python's `Copy`.
#[derive(IntoPyObject)]
pub struct CopyRow(String, PathBuf, Timecode, f64, Option<String>, Vec<String>);

/// Gives the copies, and an exception for each clip that failed.
#[pyfunction]
pub fn stamp(
    py: Python<'_>,
    paths: Vec<PathBuf>,
    output: PathBuf,
    overrides: Overrides,
    stamping: Stamping,
) -> PyResult<(Vec<CopyRow>, Vec<PyErr>)> {
    let mut options = Options::default();
    (options.search, options.mute, options.run) = (overrides.into(), stamping.mute, stamping.run);
    (options.split, options.replace) = (stamping.split, stamping.replace);
    (options.start, options.offset) = (stamping.start, Offset::Seconds(stamping.offset));
    let (mut copies, mut errors) = (Vec::new(), Vec::new());
    let note = |outcome: Result<Stamped>| match outcome {
        Ok(Stamped { name, copies: made, warnings, .. }) => {
            copies.extend(made.into_iter().map(|copy| {
                let (time, label) = (copy.time, copy.label.map(|(label, _)| label.to_string()));
                CopyRow(
                    name.clone(),
                    copy.path,
                    Timecode(time.timecode),
                    time.subframe(),
                    label,
                    warnings.clone(),
                )
            }))
        }
        Err(error) => errors.push(of_media(error)),
    };
    wait_for(py, |cancellation| {
        let batch = Batch::new(&paths, Target::Path(output), &options)?;
        batch.run(|path| Media::open(path, None), move |_| cancellation.check(), note)
    })?
    .map_err(of_media)?;
    Ok((copies, errors))
}
