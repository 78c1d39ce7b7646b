//! `biphase.Timecode`.

use biphase::Rate;
use pyo3::IntoPyObjectExt;
use pyo3::basic::CompareOp;
use pyo3::prelude::*;
use pyo3::types::{PyString, PyType};

use crate::errors::bad_value;

/// A rate as text, or as any number that prints as one: `"29.97df"`, `25`, `Fraction(24000, 1001)`.
#[derive(Debug)]
pub struct AnyRate(pub Rate);

impl FromPyObject<'_, '_> for AnyRate {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let text = object.str()?.to_string();
        text.parse().map(Self).map_err(|error| bad_value(format_args!("rate {text}: {error}")))
    }
}

/// A frame's address at a rate, such as ``Timecode("10:00:00:00", 25)``.
///
/// The rate is 23.976, 24, 25, 29.97, "29.97df", 30 or "30df", or twice one of these. Only a rate
/// with "df" counts drop-frame. Adding or subtracting frames wraps at midnight, and one time
/// code minus another is the frames between them by the shorter way round, so at most 12 hours.
/// Time codes are ordered from midnight, and each equals the text that it prints as.
#[pyclass(module = "biphase", frozen, from_py_object)]
#[derive(Clone, Copy, Debug)]
pub struct Timecode(pub biphase::Timecode);

#[pymethods]
impl Timecode {
    #[new]
    fn new(text: &str, rate: AnyRate) -> PyResult<Self> {
        // ffprobe gives a drop-frame clip's start so, beside a rate that does not tell.
        if text.contains(';') && rate.0.nominal().is_multiple_of(30) && !rate.0.is_drop_frame() {
            let rate = rate.0;
            return Err(bad_value(format_args!(
                "{text:?} is written as drop-frame, but {rate} fps is non-drop; give the rate as '{rate}df', or write ':' for ';'"
            )));
        }
        let parsed = biphase::Timecode::parse(text, rate.0);
        parsed.map(Self).map_err(|error| bad_value(format_args!("{text:?}: {error}")))
    }

    /// The address that lies ``count`` frames after midnight.
    #[staticmethod]
    fn from_count(count: i64, rate: AnyRate) -> Self {
        Self(biphase::Timecode::from_count(count, rate.0))
    }

    /// The frame that holds the moment so many real seconds after 00:00:00:00.
    #[staticmethod]
    fn from_seconds(seconds: f64, rate: AnyRate) -> PyResult<Self> {
        /// In frames. It is more than the rounding error in `total_seconds`.
        const DOUBT: f64 = 1e-6;
        if !seconds.is_finite() {
            return Err(bad_value(format_args!("there is no time code at {seconds} seconds")));
        }
        Ok(Self::from_count((seconds * rate.0.fps() + DOUBT).floor() as i64, rate))
    }

    /// Real seconds from 00:00:00:00 to the start of this frame.
    fn total_seconds(&self) -> f64 {
        f64::from(self.0.count()) / self.fps()
    }

    /// The hours of the address.
    #[getter]
    fn hours(&self) -> u32 {
        self.0.fields()[0]
    }

    /// The minutes of the address.
    #[getter]
    fn minutes(&self) -> u32 {
        self.0.fields()[1]
    }

    /// The seconds of the address.
    #[getter]
    fn seconds(&self) -> u32 {
        self.0.fields()[2]
    }

    /// The frames of the address.
    #[getter]
    fn frames(&self) -> u32 {
        self.0.fields()[3]
    }

    /// Frames since midnight.
    #[getter]
    fn count(&self) -> u32 {
        self.0.count()
    }

    /// The rate's name, such as "25" or "29.97df".
    #[getter]
    fn rate(&self) -> String {
        self.0.rate().to_string()
    }

    /// Frames a second.
    #[getter]
    fn fps(&self) -> f64 {
        self.0.rate().fps()
    }

    fn __add__(&self, frames: i64) -> Self {
        Self(self.0 + frames)
    }

    fn __radd__(&self, frames: i64) -> Self {
        Self(self.0 + frames)
    }

    fn __sub__(&self, py: Python<'_>, other: Subtrahend) -> PyResult<Py<PyAny>> {
        match other {
            Subtrahend::Frames(frames) => Self(self.0 - frames).into_py_any(py),
            Subtrahend::Time(other) => self.0.frames_since(self.alike(other)?).into_py_any(py),
        }
    }

    fn __richcmp__(&self, other: &Bound<'_, PyAny>, op: CompareOp) -> PyResult<Py<PyAny>> {
        let py = other.py();
        let is_equal = match (other.extract::<Self>(), op) {
            (Ok(other), CompareOp::Eq | CompareOp::Ne) => self.0 == other.0,
            (Ok(other), _) => {
                return op.matches(self.count().cmp(&self.alike(other)?.count())).into_py_any(py);
            }
            (_, CompareOp::Eq | CompareOp::Ne) if other.is_instance_of::<PyString>() => {
                other.eq(self.__str__())?
            }
            _ => return Ok(py.NotImplemented()),
        };
        (is_equal == matches!(op, CompareOp::Eq)).into_py_any(py)
    }

    fn __hash__(&self, py: Python<'_>) -> PyResult<isize> {
        PyString::new(py, &self.__str__()).hash()
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __format__<'py>(&self, specification: Bound<'py, PyString>) -> PyResult<Bound<'py, PyAny>> {
        let text = PyString::new(specification.py(), &self.__str__());
        text.call_method1("__format__", (specification,))
    }

    fn __repr__(&self) -> String {
        format!("Timecode('{}', '{}')", self.0, self.0.rate())
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, (String, String)) {
        (py.get_type::<Self>(), (self.__str__(), self.rate()))
    }
}

impl Timecode {
    /// The other address, if it counts at the same rate.
    fn alike(&self, Self(other): Self) -> PyResult<biphase::Timecode> {
        if other.rate() != self.0.rate() {
            return Err(bad_value(format_args!(
                "{:?} and {other:?} have different rates; use their total_seconds()",
                self.0
            )));
        }
        Ok(other)
    }
}

#[derive(FromPyObject)]
enum Subtrahend {
    Time(Timecode),
    Frames(i64),
}
