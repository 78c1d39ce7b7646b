//! Frames and pictures, kept in Rust until Python asks for them.

use std::sync::OnceLock;

use biphase::{Code, Frame, Status, Word};
use biphase_media::PictureRate;
use biphase_media::lookup::{Lookup, Pictures, SampleTime};
use biphase_media::text::flag_names;
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyTuple};

use crate::interrupt;
use crate::timecode::Timecode;

/// The bytes of `00:00:00:00`, and of the longest name of a `Basis`.
const TIMECODE_BYTES: usize = 11;
const BASIS_BYTES: usize = 12;

/// A frame's address, bits, edges and speed, levels, and whether it is a block and was repaired.
type Pickled = (Timecode, u64, [f64; 3], [f32; 2], bool, bool);

/// The frames of one recording.
#[pyclass(module = "biphase._native", frozen)]
#[derive(Debug)]
pub struct Table {
    frames: Vec<Frame>,
    /// From each of these indices on, the frames come from this channel.
    channels: Vec<(usize, usize)>,
    #[pyo3(get)]
    sample_rate: u32,
    length: u64,
    lookup: OnceLock<Lookup>,
}

impl Table {
    pub fn new(
        frames: Vec<Frame>,
        channels: Vec<(usize, usize)>,
        sample_rate: u32,
        length: u64,
    ) -> Self {
        Self { frames, channels, sample_rate, length, lookup: OnceLock::new() }
    }

    fn lookup(&self) -> &Lookup {
        self.lookup.get_or_init(|| {
            let mut lookup = Lookup::new(self.sample_rate);
            self.frames.iter().for_each(|frame| lookup.push(frame));
            lookup
        })
    }
}

#[pymethods]
impl Table {
    #[new]
    fn unpickled(
        frames: Vec<Pickled>,
        channels: Vec<(usize, usize)>,
        sample_rate: u32,
        length: u64,
    ) -> Self {
        let frame =
            |(timecode, bits, [start, end, speed], levels, is_block, is_repaired): Pickled| {
                let mut frame = Frame::new(timecode.0, start, end, speed);
                (frame.word, [frame.snr_db, frame.level_dbfs]) = (Word::from_bits(bits), levels);
                frame.code = if is_block { Code::Block } else { Code::Ltc };
                frame.status = if is_repaired { Status::Repaired } else { Status::Read };
                frame
            };
        Self::new(frames.into_iter().map(frame).collect(), channels, sample_rate, length)
    }

    fn __getnewargs__(&self) -> (Vec<Pickled>, Vec<(usize, usize)>, u32, u64) {
        let pickled = |frame: &Frame| {
            let (place, levels) =
                ([frame.start, frame.end, frame.speed], [frame.snr_db, frame.level_dbfs]);
            let (is_block, is_repaired) =
                (frame.code == Code::Block, frame.status == Status::Repaired);
            (Timecode(frame.timecode), frame.word.bits(), place, levels, is_block, is_repaired)
        };
        (
            self.frames.iter().map(pickled).collect(),
            self.channels.clone(),
            self.sample_rate,
            self.length,
        )
    }

    fn __len__(&self) -> usize {
        self.frames.len()
    }

    /// The fields of Python's `Frame` after `file`.
    fn row<'py>(&self, py: Python<'py>, index: usize) -> PyResult<Bound<'py, PyTuple>> {
        let frame = self.frames.get(index).ok_or_else(|| PyIndexError::new_err("no such frame"))?;
        let changes = self.channels.partition_point(|(first, _)| *first <= index);
        let row = (
            self.channels[changes - 1].1 + 1,
            Timecode(frame.timecode),
            frame.timecode.rate().to_string(),
            frame.start,
            frame.end,
            frame.speed,
            frame.user_bits().bits(),
            flag_names(frame, None).join(" "),
            frame.code.to_string(),
            frame.status.to_string(),
            frame.snr_db,
            frame.level_dbfs,
        );
        row.into_pyobject(py)
    }

    /// The rate of the longest run.
    fn rate(&self) -> Option<String> {
        Some(self.lookup().rate()?.to_string())
    }

    fn timecode_at(&self, position: f64) -> Option<Timecode> {
        Some(Timecode(self.lookup().time_at(position)?.moment.timecode))
    }

    fn times_at<'py>(
        &self,
        py: Python<'py>,
        positions: PyReadonlyArray1<f64>,
    ) -> PyResult<Bound<'py, PyTuple>> {
        let mut times = Times::default();
        interrupt::for_each(py, positions.as_slice()?.chunks(1 << 12), |positions| {
            positions.iter().for_each(|&position| times.push(self.lookup().time_at(position)));
        })?;
        times.into_columns(py)
    }

    fn positions_of(&self, timecode: Timecode, subframe: f64) -> Vec<f64> {
        self.lookup().positions_of(timecode.0, subframe, self.length)
    }
}

/// When each picture of a video is shown.
#[pyclass(module = "biphase._native", frozen)]
#[derive(Debug)]
pub struct Video(pub Pictures);

#[pymethods]
impl Video {
    #[new]
    fn unpickled(starts: Vec<f64>, fps: Option<f64>) -> Self {
        Self(Pictures { starts, rate: fps.and_then(PictureRate::nearest) })
    }

    fn __getnewargs__(&self) -> (Vec<f64>, Option<f64>) {
        (self.0.starts.clone(), self.fps())
    }

    #[getter]
    fn fps(&self) -> Option<f64> {
        self.0.rate.map(PictureRate::fps)
    }

    /// Each picture's seconds, sample and label, and the columns of its time.
    fn times<'py>(&self, py: Python<'py>, table: &Table) -> PyResult<Bound<'py, PyTuple>> {
        let (mut seconds, mut samples, mut labels) = (Vec::new(), Vec::new(), Vec::new());
        let mut times = Times::default();
        interrupt::for_each(py, self.0.times(table.lookup()), |picture| {
            seconds.push(picture.seconds);
            samples.push(picture.sample);
            labels.push(picture.label.map(|label| label.to_string()).unwrap_or_default());
            times.push(picture.time);
        })?;
        let (seconds, samples) = (seconds.into_pyarray(py), samples.into_pyarray(py));
        (seconds, samples, labels, times.into_columns(py)?).into_pyobject(py)
    }

    fn numbers_at(&self, table: &Table, timecode: Timecode) -> Vec<usize> {
        self.0.numbers_at(table.lookup(), timecode.0)
    }
}

/// Columns of times. Text has a fixed width and is padded with zeros, as NumPy keeps it.
#[derive(Default)]
struct Times {
    timecodes: Vec<u8>,
    subframes: Vec<f64>,
    seconds: Vec<f64>,
    bases: Vec<u8>,
}

impl Times {
    fn push(&mut self, time: Option<SampleTime>) {
        if let Some(SampleTime { moment, basis, .. }) = time {
            self.timecodes.extend(moment.timecode.to_string().bytes());
            self.bases.extend(basis.name().bytes());
        }
        self.subframes.push(time.map_or(f64::NAN, |time| time.moment.subframe()));
        self.seconds.push(time.map_or(f64::NAN, |time| time.moment.seconds()));
        self.timecodes.resize(TIMECODE_BYTES * self.seconds.len(), 0);
        self.bases.resize(BASIS_BYTES * self.seconds.len(), 0);
    }

    fn into_columns(self, py: Python<'_>) -> PyResult<Bound<'_, PyTuple>> {
        let text = |bytes: &[u8], width: usize| {
            let arguments = (PyBytes::new(py, bytes), format!("S{width}"));
            py.import("numpy")?
                .call_method1("frombuffer", arguments)?
                .call_method1("astype", ("U",))
        };
        let (timecodes, bases) =
            (text(&self.timecodes, TIMECODE_BYTES)?, text(&self.bases, BASIS_BYTES)?);
        (timecodes, self.subframes.into_pyarray(py), self.seconds.into_pyarray(py), bases)
            .into_pyobject(py)
    }
}
