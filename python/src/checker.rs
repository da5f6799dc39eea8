//! Rules, models and the audit.

use std::path::PathBuf;
use std::sync::Arc;

use idsieve::{Builtin, Input, Rules, Severity, Validation};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::error::{UsageError, raise};
use crate::results::Report;
use crate::work;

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

#[derive(FromPyObject)]
enum Validate {
    All(bool),
    Only(Names),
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
/// `ids` is the path or bytes of an IDS or of project rules, or a list of them.
/// `builtin` names built-in checks, or is "all". With `strict`,
/// whatever needs a repair is an error. `skip_other_releases` skips specifications whose ifcVersion does not
/// name the model's release. `validate` also checks that each model is valid IFC: it is True, or names the checks to run.
/// `practice` adds buildingSMART's rules of industry practice to it. With `locate`, failures have a `location`, HTML a plan
/// and BCF a camera; the model's file must still be there when they are asked for.
#[pyclass(frozen, module = "idsieve")]
pub struct Checker(Arc<idsieve::Checker>);

#[pymethods]
impl Checker {
    #[new]
    #[pyo3(signature = (ids, *, builtin=None, strict=false, skip_other_releases=false, validate=None, practice=false, locate=false))]
    fn new(
        ids: &Bound<'_, PyAny>,
        builtin: Option<Names>,
        strict: bool,
        skip_other_releases: bool,
        validate: Option<Validate>,
        practice: bool,
        locate: bool,
    ) -> PyResult<Self> {
        let inputs = match input(ids, "<IDS bytes>") {
            Ok(one) => vec![one],
            Err(refused) => {
                let many = ids.try_iter().map_err(|_| refused)?.zip(1..);
                many.map(|(one, number)| input(&one?, &format!("<IDS bytes {number}>")))
                    .collect::<PyResult<_>>()?
            }
        };
        let builtins = Builtin::parse_all(names(&builtin)).map_err(raise)?;
        let validation = match validate {
            None | Some(Validate::All(false)) => None,
            Some(Validate::All(true)) => Some(Validation::default()),
            Some(Validate::Only(only)) => Some(Validation::only(names(&Some(only))).map_err(raise)?),
        };
        if practice && validation.is_none() {
            return Err(UsageError::new_err("practice adds rules to validate; ask for that too"));
        }
        let validation = validation.map(|chosen| if practice { chosen.with_practice() } else { chosen });
        if inputs.is_empty() && builtins.is_empty() && validation.is_none() {
            return Err(UsageError::new_err(
                "no IDS file and no built-in check was given, so nothing would be checked",
            ));
        }
        let load = move |input| if strict { Rules::load_strict(input) } else { Rules::load(input) };
        let rules =
            work::run(ids.py(), move |_| inputs.into_iter().map(load).collect::<Result<Vec<_>, _>>())?;
        let checker =
            idsieve::Checker::new(rules).with_builtins(builtins).skip_other_releases(skip_other_releases);
        let checker = if locate { checker.with_locations() } else { checker };
        Ok(Self(Arc::new(validation.into_iter().fold(checker, idsieve::Checker::with_validation))))
    }

    /// Checks a `Model`, or the path or bytes of an .ifc, an .ifczip or a stored index.
    fn check(&self, model: &Bound<'_, PyAny>) -> PyResult<Report> {
        let (checker, py) = (self.0.clone(), model.py());
        let report = if let Ok(model) = model.cast::<Model>() {
            let model = model.get().0.clone();
            work::run(py, move |_| Ok(checker.check_model(&model)))
        } else {
            let input = input(model, "<model bytes>")?;
            work::run(py, move |goes_on| checker.check_with(input, &|_, _| goes_on()))
        };
        Ok(Report(Arc::new(report?)))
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
        work::run(source.py(), move |goes_on| {
            idsieve::Model::open_with(input, &names(&keep), &|_, _| goes_on())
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
    let convert = |found: idsieve::Finding| Finding {
        file: found.file,
        line: found.line,
        column: found.column,
        severity: if found.severity == Severity::Error { "error" } else { "warning" },
        code: found.code,
        message: found.message,
        suggestion: found.suggestion,
        repaired: found.repaired,
        specification: found.specification,
        excerpt: found.excerpt,
    };
    Ok(work::run(ids.py(), move |_| idsieve::lint(input, strict))?.into_iter().map(convert).collect())
}
