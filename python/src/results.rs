//! A report, and the path from it down to one failure.

use std::path::PathBuf;
use std::sync::Arc;

use idsieve::{Format, ReportOptions};
use pyo3::prelude::*;

use crate::columns::Columns;
use crate::error::{UsageError, raise};
use crate::location::Location;
use crate::work;

/// A number, or "all".
#[derive(FromPyObject)]
enum Limit {
    Number(u64),
    Word(String),
}

/// The results of one model. `str()` gives the text report.
#[pyclass(frozen, module = "idsieve")]
pub struct Report {
    pub report: Arc<idsieve::Report>,
    /// How the `Checker` was told to write reports.
    pub options: ReportOptions,
}

impl Report {
    fn options_with(&self, max_failures: Option<Limit>, bcf3: bool) -> PyResult<ReportOptions> {
        let mut options = self.options.clone();
        options.bcf3 |= bcf3;
        match max_failures {
            None => {}
            Some(Limit::Number(number)) => options.max_failures = Some(number),
            Some(Limit::Word(word)) if word == "all" => options.max_failures = Some(u64::MAX),
            Some(Limit::Word(_)) => return Err(UsageError::new_err("max_failures is a number, or \"all\"")),
        }
        Ok(options)
    }
}

#[pymethods]
impl Report {
    /// "pass", "fail", or "invalid" if a specification could not be checked; "skipped" if all were skipped.
    #[getter]
    fn status(&self) -> &'static str {
        self.report.status().name()
    }

    /// One result for each IDS file, and one for the built-in checks.
    #[getter]
    fn results(&self) -> Vec<CheckResult> {
        let convert = |result: &idsieve::CheckResult| CheckResult {
            model: result.model().into(),
            ids: result.ids().into(),
            status: result.status().name(),
            warnings: result.warnings().into(),
            specifications: result.specifications().iter().cloned().map(Specification).collect(),
        };
        self.report.results().iter().map(convert).collect()
    }

    /// The specifications of all results, in document order.
    #[getter]
    fn specifications(&self) -> Vec<Specification> {
        self.report.specifications().cloned().map(Specification).collect()
    }

    /// Every failure, as columns for `polars.DataFrame`, `pandas.DataFrame.from_arrow` or `pyarrow.table`.
    fn failures(&self, py: Python<'_>) -> PyResult<Columns> {
        let report = self.report.clone();
        work::run(py, move |is_wanted| Ok(Columns::new(&report, is_wanted)))?
    }

    /// Writes a report in the format that the file's ending names. The file appears whole or not at all.
    ///
    /// `max_failures` limits the failures listed for each requirement, and "all" lists all.
    #[pyo3(signature = (path, *, max_failures=None, bcf3=false))]
    fn save(&self, py: Python<'_>, path: PathBuf, max_failures: Option<Limit>, bcf3: bool) -> PyResult<()> {
        let report = self.report.clone();
        let options = self.options_with(max_failures, bcf3)?;
        work::run(py, move |_| report.save(path, &options))
    }

    /// The bytes of a report: text, json, ifctester-json, html, bcf, xlsx, csv, geojson, junit or baseline.
    #[pyo3(signature = (format, *, max_failures=None, bcf3=false))]
    fn render(
        &self,
        py: Python<'_>,
        format: &str,
        max_failures: Option<Limit>,
        bcf3: bool,
    ) -> PyResult<Vec<u8>> {
        let format: Format = format.parse().map_err(raise)?;
        let report = self.report.clone();
        let options = self.options_with(max_failures, bcf3)?;
        let mut bytes = Vec::new();
        Ok(work::run(py, move |_| Ok(report.write(format, &options, &mut bytes).map(|()| bytes)))??)
    }

    /// So that `if report:` cannot accept a model that fails.
    fn __bool__(&self) -> bool {
        self.report.status() == idsieve::Status::Pass
    }

    fn __str__(&self, py: Python<'_>) -> PyResult<String> {
        Ok(String::from_utf8_lossy(&self.render(py, "text", None, false)?).into())
    }

    fn __repr__(&self) -> String {
        format!("<Report {}: {} specifications>", self.status(), self.report.specifications().count())
    }
}

/// One model against one IDS file.
#[pyclass(frozen, get_all, module = "idsieve")]
pub struct CheckResult {
    /// The model's name.
    model: String,
    /// The IDS file's name, or "built-in checks".
    ids: String,
    /// The worst status of its specifications.
    status: &'static str,
    /// What was repaired or odd in either file.
    warnings: Vec<String>,
    /// In document order.
    specifications: Vec<Specification>,
}

#[pymethods]
impl CheckResult {
    fn __repr__(&self) -> String {
        format!("<CheckResult {}: {} against {}>", self.status, self.model, self.ids)
    }
}

/// One specification on one model.
#[pyclass(frozen, module = "idsieve")]
#[derive(Clone)]
pub struct Specification(idsieve::SpecificationResult);

#[pymethods]
impl Specification {
    /// Its name.
    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    /// "pass", "fail", "invalid" or "skipped".
    #[getter]
    fn status(&self) -> &'static str {
        self.0.status().name()
    }

    /// Why it was not checked, or why it selects nothing.
    #[getter]
    fn reason(&self) -> Option<&str> {
        self.0.reason()
    }

    /// The number of objects that it selects.
    #[getter]
    fn applicable(&self) -> u64 {
        self.0.applicable()
    }

    /// The number of objects that meet every requirement.
    #[getter]
    fn passed(&self) -> u64 {
        self.0.passed()
    }

    /// The number of objects that fail any requirement.
    #[getter]
    fn failed(&self) -> u64 {
        self.0.failed()
    }

    /// The number of objects that could fail or be selected, but of which too little is known to tell.
    #[getter]
    fn unknown(&self) -> u64 {
        self.0.unknown()
    }

    /// In document order.
    #[getter]
    fn requirements(&self) -> Vec<Requirement> {
        self.0.requirements().iter().cloned().map(Requirement).collect()
    }

    fn __repr__(&self) -> String {
        let counts = format!("{} of {} fail", self.failed(), self.applicable());
        format!("<Specification {:?} {}: {counts}>", self.name(), self.status())
    }
}

/// One requirement of a specification on one model.
#[pyclass(frozen, module = "idsieve")]
pub struct Requirement(idsieve::RequirementResult);

#[pymethods]
impl Requirement {
    /// What is required, in words.
    #[getter]
    fn description(&self) -> &str {
        self.0.description()
    }

    /// The number of objects that fail it.
    #[getter]
    fn failed(&self) -> u64 {
        self.0.failed()
    }

    /// Groups the failures by cause, largest group first.
    fn causes(&self, py: Python<'_>) -> PyResult<Vec<Cause>> {
        let requirement = self.0.clone();
        work::run(py, move |_| Ok(requirement.causes().into_iter().map(Cause).collect()))
    }

    fn __repr__(&self) -> String {
        format!("<Requirement {}: {} fail>", self.description(), self.failed())
    }
}

/// Failures of one requirement that have the same cause.
#[pyclass(frozen, module = "idsieve")]
pub struct Cause(idsieve::Cause);

#[pymethods]
impl Cause {
    /// A stable name for the kind of cause, such as "missing-set".
    #[getter]
    fn kind(&self) -> &'static str {
        self.0.kind()
    }

    /// What the objects have.
    #[getter]
    fn found(&self) -> &str {
        self.0.found()
    }

    /// A near miss, or where one edit mends them all.
    #[getter]
    fn hint(&self) -> Option<&str> {
        self.0.hint()
    }

    /// The number of objects.
    #[getter]
    fn count(&self) -> u64 {
        self.0.count()
    }

    /// Lists the failures, or the first `limit`. For millions, `Report.failures` is far cheaper.
    #[pyo3(signature = (limit=None))]
    fn failures(&self, py: Python<'_>, limit: Option<usize>) -> PyResult<Vec<Failure>> {
        let convert = |idsieve::Failure { object, found, location, .. }: idsieve::Failure<'_>| Failure {
            ifc_class: object.class(),
            id: object.id(),
            global_id: object.global_id().map(String::from),
            name: object.name().map(String::from),
            type_name: object.type_name().map(String::from),
            place: object.place().map(String::from),
            found: found.into(),
            location: location.map(Location),
        };
        let cause = self.0.clone();
        work::run(py, move |is_wanted| {
            let listed = cause.failures().take(limit.unwrap_or(usize::MAX));
            Ok(listed.take_while(|_| is_wanted()).map(convert).collect())
        })
    }

    fn __repr__(&self) -> String {
        format!("<Cause {}: {} with {}>", self.kind(), self.count(), self.found())
    }
}

/// One object that fails one requirement.
#[pyclass(frozen, get_all, module = "idsieve")]
pub struct Failure {
    /// Its class, as in "IfcWall".
    ifc_class: &'static str,
    /// The number after # in the file.
    id: u64,
    /// Its GlobalId. Resources such as materials have none.
    global_id: Option<String>,
    /// Its name.
    name: Option<String>,
    /// The name of its type object.
    type_name: Option<String>,
    /// The name of the storey or facility part that it is in.
    place: Option<String>,
    /// What it has, in place of what is required.
    found: String,
    /// Where it is, if `locate` was asked for and the model says.
    location: Option<Location>,
}

#[pymethods]
impl Failure {
    fn __repr__(&self) -> String {
        format!("<Failure {} #{}: {}>", self.ifc_class, self.id, self.found)
    }
}
