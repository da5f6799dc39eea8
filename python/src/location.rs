//! Where an object is.

use pyo3::prelude::*;

/// Where an object is. Lengths are metres, and what the model does not give is None. `str()` says it in words.
#[pyclass(frozen, module = "idsieve")]
#[derive(Clone)]
pub struct Location(pub idsieve::Location);

#[pymethods]
impl Location {
    /// The lower corner of its box, in the model's world coordinates.
    #[getter]
    fn min(&self) -> (f64, f64, f64) {
        self.0.min.into()
    }

    /// The upper corner.
    #[getter]
    fn max(&self) -> (f64, f64, f64) {
        self.0.max.into()
    }

    /// The easting, northing and height of the box's centre.
    #[getter]
    fn map(&self) -> Option<(f64, f64, f64)> {
        self.0.map.map(Into::into)
    }

    /// The name of the nearest alignment.
    #[getter]
    fn alignment(&self) -> Option<&str> {
        self.0.alignment.as_deref()
    }

    /// The station on it.
    #[getter]
    fn station(&self) -> Option<f64> {
        self.0.station
    }

    /// The distance from it, with left positive.
    #[getter]
    fn offset(&self) -> Option<f64> {
        self.0.offset
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __repr__(&self) -> String {
        format!("<Location {}>", self.0)
    }
}
