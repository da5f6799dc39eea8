//! Rules, models and the audit.

use std::path::PathBuf;
use std::sync::Arc;

use idsieve::run::Run;
use idsieve::{Input, ReportOptions, Severity};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyDict;

use crate::error::UsageError;
use crate::results::Report;
use crate::{keywords, work};

/// A path, or a file's content, which reports call `name`.
pub fn input(source: &Bound<'_, PyAny>, name: &str) -> PyResult<Input> {
    if let Ok(bytes) = source.extract::<PyBackedBytes>() {
        return Ok(Input::from_bytes(name, bytes));
    }
    let refused =
        || Ok(PyTypeError::new_err(format!("expected a path or bytes, not {}", source.get_type().name()?)));
    source.extract::<PathBuf>().map(Input::from).map_err(|_| refused().unwrap_or_else(|error| error))
}

/// One name, or a sequence of them.
#[derive(FromPyObject)]
pub enum Names {
    One(String),
    Many(Vec<String>),
}

pub fn names(given: &Option<Names>) -> Vec<&str> {
    match given {
        None => Vec::new(),
        Some(Names::One(name)) => vec![name],
        Some(Names::Many(names)) => names.iter().map(String::as_str).collect(),
    }
}

/// Rules that are compiled once, to check any number of models.
///
/// `ids` is the path or bytes of an IDS or of project rules, or a list of them. The options are those of `idsieve check`.
/// `builtin` names built-in checks, or is "all". With `strict`,
/// whatever needs a repair is an error. `skip_other_releases` skips specifications whose ifcVersion does not
/// name the model's release. `validate` also checks that each model is valid IFC: it is True, or names the checks to run.
/// `practice` adds buildingSMART's rules of industry practice to it. With `locate`, failures have a `location`, HTML a plan
/// and BCF a camera; the model's file must still be there when they are asked for. `waivers` and `baseline` are paths.
/// `max_failures`, `bcf_version` and `excel_csv` say how reports are written.
#[pyclass(frozen, module = "idsieve")]
pub struct Checker {
    run: Arc<Run>,
    report_options: ReportOptions,
}

#[pymethods]
impl Checker {
    #[new]
    #[pyo3(signature = (ids, **options))]
    fn new(ids: &Bound<'_, PyAny>, options: Option<&Bound<'_, PyDict>>) -> PyResult<Self> {
        let options = keywords::run_options(options)?;
        let inputs = match input(ids, "<IDS bytes>") {
            Ok(one) => vec![one],
            Err(refused) => {
                let many = ids.try_iter().map_err(|_| refused)?.zip(1..);
                many.map(|(one, number)| input(&one?, &format!("<IDS bytes {number}>")))
                    .collect::<PyResult<_>>()?
            }
        };
        let has_checks = !inputs.is_empty() || options.has_own_checks();
        let report_options = options.report_options();
        let run = work::run(ids.py(), move |_| Run::load(options, inputs))?;
        let nothing = "no IDS file and no built-in check was given, so nothing would be checked";
        if !has_checks {
            return Err(UsageError::new_err(nothing));
        }
        Ok(Self { run: Arc::new(run), report_options })
    }

    /// Checks a `Model`, or the path or bytes of an .ifc, an .ifczip or a stored index.
    fn check(&self, model: &Bound<'_, PyAny>) -> PyResult<Report> {
        let run = self.run.clone();
        let report = if let Ok(indexed) = model.cast::<Model>() {
            let indexed = indexed.get().0.clone();
            work::run(model.py(), move |_| Ok(run.check_model(&indexed)))
        } else {
            let input = input(model, "<model bytes>")?;
            work::run(model.py(), move |is_wanted| run.check(input, &|_, _| is_wanted()))
        };
        Ok(Report { report: Arc::new(report?), options: self.report_options.clone() })
    }
}

/// The index of a model, to check many times or to store.
///
/// `source` is the path or bytes of an .ifc, an .ifczip or a stored index. Bulk geometry is left out, except for
/// the classes that `keep` names.
#[pyclass(frozen, module = "idsieve")]
pub struct Model(pub idsieve::Model);

#[pymethods]
impl Model {
    #[new]
    #[pyo3(signature = (source, *, keep=None))]
    fn new(source: &Bound<'_, PyAny>, keep: Option<Names>) -> PyResult<Self> {
        let input = input(source, "<model bytes>")?;
        work::run(source.py(), move |is_wanted| {
            idsieve::Model::open_with(input, &names(&keep), &|_, _| is_wanted())
        })
        .map(Self)
    }

    /// Stores the index. The file appears whole or not at all.
    fn store(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let model = self.0.clone();
        work::run(py, move |_| model.store(path))
    }

    /// The file's name.
    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    /// The schema, as the file's header names it.
    #[getter]
    fn schema(&self) -> &str {
        self.0.schema()
    }

    /// The number of instances in the file.
    #[getter]
    fn records(&self) -> u64 {
        self.0.records()
    }

    /// What was odd about the file.
    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.0.warnings()
    }

    fn __repr__(&self) -> String {
        format!("<Model {}: {}, {} records>", self.name(), self.schema(), self.records())
    }
}

/// One thing that `lint` found.
#[pyclass(frozen, get_all, module = "idsieve")]
pub struct Finding {
    /// The IDS file.
    file: String,
    /// Counted from 1.
    line: usize,
    /// In characters, counted from 1.
    column: usize,
    /// "error" or "warning".
    severity: &'static str,
    /// A stable name for this kind of finding, such as "unknown-class".
    code: &'static str,
    /// What is wrong.
    message: String,
    /// What to do, or what the repair does.
    suggestion: String,
    /// Whether `idsieve fix` mends it.
    repaired: bool,
    /// The name of the specification that it is in.
    specification: Option<String>,
    /// The source text at that place.
    excerpt: String,
}

#[pymethods]
impl Finding {
    fn __repr__(&self) -> String {
        format!("<Finding {}[{}] at line {}: {}>", self.severity, self.code, self.line, self.message)
    }
}

/// Audits the path or bytes of an IDS file, without a model. With `strict`, every finding is an error.
#[pyfunction]
#[pyo3(signature = (ids, *, strict=false))]
pub fn lint(ids: &Bound<'_, PyAny>, strict: bool) -> PyResult<Vec<Finding>> {
    let input = input(ids, "<IDS bytes>")?;
    let convert = |finding: idsieve::Finding| Finding {
        file: finding.file,
        line: finding.line,
        column: finding.column,
        severity: if finding.severity == Severity::Error { "error" } else { "warning" },
        code: finding.code,
        message: finding.message,
        suggestion: finding.suggestion,
        repaired: finding.repaired,
        specification: finding.specification,
        excerpt: finding.excerpt,
    };
    Ok(work::run(ids.py(), move |_| idsieve::lint(input, strict))?.into_iter().map(convert).collect())
}
