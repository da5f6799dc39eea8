//! The native part of the Python package: a thin layer on the `idsieve` library, with no checking logic.

mod batch;
mod checker;
mod columns;
mod error;
mod keywords;
mod location;
mod query;
mod results;
mod work;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::batch::Batch;
    #[pymodule_export]
    use crate::checker::{Checker, Finding, Model, lint};
    #[pymodule_export]
    use crate::columns::Columns;
    #[pymodule_export]
    use crate::error::{Error, FileError, ModelError, RulesError, UsageError};
    #[pymodule_export]
    use crate::location::Location;
    #[pymodule_export]
    use crate::query::{Object, Selection, Tally, query};
    #[pymodule_export]
    use crate::results::{Cause, CheckResult, Failure, Report, Requirement, Specification};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the `idsieve` command and returns its exit status.
    #[pyfunction]
    fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| idsieve::cli::run(arguments))
    }
}
