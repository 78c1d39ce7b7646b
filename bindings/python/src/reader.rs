//! The core's reader, fed from one channel of a NumPy array.

use std::mem;

use biphase::read::Settings;
use biphase::{Frame, Rate};
use biphase_media::scan::recount;
use numpy::ndarray::{ArrayView1, Axis};
use numpy::{Element, PyArray1, PyArrayMethods};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::errors::{bad_value, of_media};
use crate::interrupt;
use crate::table::Table;
use crate::timecode::AnyRate;

/// The samples between two looks at the clock: a few milliseconds of the slowest reading.
const STRETCH: usize = 1 << 17;
/// Samples are converted this many at a time, which stay in the first-level cache.
const BLOCK: usize = 1 << 12;

#[pyclass(module = "biphase._native")]
#[derive(Debug)]
pub struct Reader {
    reader: biphase::Reader,
    sample_rate: u32,
    rate: Option<Rate>,
    frames: Vec<Frame>,
    block: Vec<f32>,
}

#[pymethods]
impl Reader {
    #[new]
    fn new(sample_rate: u32, lookahead: Option<f64>, rate: Option<AnyRate>) -> PyResult<Self> {
        let mut settings = Settings::file(sample_rate);
        settings.lookahead_seconds = lookahead.unwrap_or(settings.lookahead_seconds);
        let reader = biphase::Reader::new(settings).map_err(bad_value)?;
        let rate = rate.map(|rate| rate.0);
        Ok(Self { reader, sample_rate, rate, frames: Vec::new(), block: vec![0.0; BLOCK] })
    }

    /// Reads `(sample - zero) * gain` for each sample of an aligned array in this machine's order.
    fn write(&mut self, samples: &Bound<'_, PyAny>, zero: f32, gain: f32) -> PyResult<()> {
        let py = samples.py();
        if let Ok(array) = samples.cast::<PyArray1<f32>>() {
            let array = array.try_readonly()?;
            if let (Ok(samples), 0.0, 1.0) = (array.as_slice(), zero, gain) {
                return interrupt::for_each(py, samples.chunks(STRETCH), |stretch| {
                    self.reader.write(stretch, |frame| self.frames.push(frame));
                });
            }
        }
        macro_rules! write_as_one_of {
            ($($sample:ty),+) => {$(
                if let Ok(array) = samples.cast::<PyArray1<$sample>>() {
                    return self.convert(array, |sample| (sample as f32 - zero) * gain);
                }
            )+};
        }
        write_as_one_of!(f32, f64, i16, i32, i8, i64, u8, u16, u32, u64);
        Err(PyTypeError::new_err("the samples must be a NumPy array of one dimension"))
    }

    fn finish(&mut self, py: Python<'_>) {
        py.detach(|| self.reader.finish(|frame| self.frames.push(frame)));
    }

    fn restart(&mut self, position: u64) {
        self.reader.restart(position);
    }

    /// The frames that have become known since the last call, as those of `channel`, from 0.
    fn take(&mut self, channel: usize) -> PyResult<Table> {
        let mut frames = mem::take(&mut self.frames);
        if let Some(rate) = self.rate {
            frames.iter_mut().try_for_each(|frame| recount(frame, rate)).map_err(of_media)?;
        }
        Ok(Table::new(frames, vec![(0, channel)], self.sample_rate, self.position()))
    }

    #[getter]
    fn position(&self) -> u64 {
        self.reader.position()
    }
}

impl Reader {
    fn convert<S: Element + Copy + Sync>(
        &mut self,
        array: &Bound<'_, PyArray1<S>>,
        scale: impl Fn(S) -> f32 + Copy + Send + Sync,
    ) -> PyResult<()> {
        let samples = array.try_readonly()?;
        let samples = samples.as_array();
        interrupt::for_each(array.py(), samples.axis_chunks_iter(Axis(0), STRETCH), |stretch| {
            for part in stretch.axis_chunks_iter(Axis(0), BLOCK) {
                let block = &mut self.block[..part.len()];
                fill(block, part, scale);
                self.reader.write(block, |frame| self.frames.push(frame));
            }
        })
    }
}

fn fill<S: Copy>(block: &mut [f32], samples: ArrayView1<S>, scale: impl Fn(S) -> f32) {
    numpy::ndarray::Zip::from(block).and(samples).for_each(|out, &sample| *out = scale(sample));
}
