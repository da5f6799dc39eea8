//! The steps of a nightly run, for `idsieve.cluster`. Receipts travel between machines as JSON.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use idsieve::run::{FailOn, RunVerdict};
use idsieve::{BatchLock, Receipt};
use pyo3::prelude::*;

use crate::error::{Error, UsageError, raise};
use crate::work;

#[pyclass(frozen, module = "idsieve._native")]
pub struct Batch {
    batch: Arc<idsieve::Batch>,
    lock: Mutex<Option<BatchLock>>,
}

fn faulty(error: serde_json::Error) -> PyErr {
    Error::new_err(format!("a receipt is faulty: {error}"))
}

impl Batch {
    fn swap_lock(&self, lock: Option<BatchLock>) -> Option<BatchLock> {
        std::mem::replace(&mut self.lock.lock().unwrap_or_else(PoisonError::into_inner), lock)
    }
}

#[pymethods]
impl Batch {
    #[new]
    #[pyo3(signature = (path, *, accept_missing=false))]
    fn new(py: Python<'_>, path: PathBuf, accept_missing: bool) -> PyResult<Self> {
        let batch = work::run(py, |_| idsieve::Batch::load(path))?.accept_missing(accept_missing);
        Ok(Self { batch: Arc::new(batch), lock: Mutex::default() })
    }

    /// Replaces the last run's pages with an error, unless a run holds the lock.
    #[staticmethod]
    fn publish_error(py: Python<'_>, config: PathBuf, message: &str) {
        py.detach(|| idsieve::Batch::publish_error(config, message));
    }

    /// The exit status of a night, with the reasons that the reports do not show. `summary` is the text of summary.json.
    #[staticmethod]
    fn exit_status(summary: &str, only_new: bool) -> PyResult<(u8, Vec<String>)> {
        let verdict: RunVerdict = serde_json::from_str(summary).map_err(faulty)?;
        Ok(verdict.exit_status(if only_new { FailOn::New } else { FailOn::Any }))
    }

    fn models(&self) -> Vec<&str> {
        self.batch.models()
    }

    fn output(&self) -> PathBuf {
        self.batch.output().into()
    }

    fn begin(&self) -> PyResult<()> {
        self.swap_lock(Some(self.batch.begin().map_err(raise)?));
        Ok(())
    }

    fn unlock(&self) {
        self.swap_lock(None);
    }

    fn check(&self, py: Python<'_>, model: String) -> PyResult<String> {
        let batch = self.batch.clone();
        serde_json::to_string(&work::run(py, move |_| batch.check(&model))?).map_err(faulty)
    }

    fn give_up(&self, model: &str, reason: &str) -> PyResult<String> {
        serde_json::to_string(&self.batch.give_up(model, reason).map_err(raise)?).map_err(faulty)
    }

    fn finish(&self, py: Python<'_>, receipts: Vec<String>) -> PyResult<()> {
        let receipts = receipts.iter().map(|text| serde_json::from_str(text).map_err(faulty));
        let receipts = receipts.collect::<PyResult<Vec<Receipt>>>()?;
        let batch = self.batch.clone();
        let lock = self.swap_lock(None).ok_or_else(|| UsageError::new_err("the run has not begun"))?;
        work::run(py, move |_| batch.finish(lock, receipts)).map(drop)
    }
}
