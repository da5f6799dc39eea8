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
    use crate::{
        batch::Batch,
        checker::{Checker, Finding, Model, lint},
        columns::Columns,
        error::{Error, FileError, ModelError, RulesError, UsageError},
        location::Location,
        query::{Object, Selection, Tally, query},
        results::{Cause, CheckResult, Failure, Report, Requirement, Specification},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the `idsieve` command and returns its exit status. `program` starts the command again, for the processes
    /// that do the work; without it, all is done in this one.
    #[pyfunction]
    #[pyo3(signature = (arguments, program=Vec::new()))]
    fn run_command(py: Python<'_>, arguments: Vec<OsString>, program: Vec<OsString>) -> u8 {
        py.detach(|| idsieve::cli::run_as(&program, arguments))
    }
}
