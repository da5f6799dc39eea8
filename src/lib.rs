//! Checks IFC models against buildingSMART IDS requirements.
//!
//! [`Rules`] is an IDS file. A [`Checker`] compiles rules once and checks any number of models; each check gives a
//! [`Report`] to walk or to write in a [`Format`]. A [`Model`] is an index to keep or store, [`lint`] audits rules
//! without a model, and [`Batch`] is the nightly run.
//!
//! ```
//! use idsieve::{Checker, Rules, Status};
//!
//! let checker = Checker::new([Rules::load("corpus/example/road.ids")?]);
//! let report = checker.check("corpus/example/road.ifc")?;
//! assert_eq!(report.status(), Status::Fail);
//!
//! for specification in report.specifications() {
//!     for requirement in specification.requirements() {
//!         for cause in requirement.causes() {
//!             println!("{}: {} have {}", requirement.description(), cause.count(), cause.found());
//!             for failure in cause.failures().take(3) {
//!                 println!("  {}", failure.object);
//!             }
//!         }
//!     }
//! }
//! # Ok::<(), idsieve::Error>(())
//! ```

mod baseline;
mod batch;
mod builtin;
mod checker;
pub mod cli;
mod diagnose;
mod error;
mod execute;
mod files;
mod input;
mod model;
mod object;
mod outcome;
mod output;
mod report;
mod rules;
mod toml_file;
mod waivers;
mod words;

pub use batch::{Batch, BatchLock, Receipt};
pub use builtin::Builtin;
pub use checker::Checker;
pub use diagnose::{Cause, Failure};
pub use error::{Error, ErrorKind};
pub use input::Input;
pub use model::{Model, Progress};
pub use object::Object;
pub use outcome::{CheckResult, Report, RequirementResult, SpecificationResult, Status};
pub use report::{Format, ReportOptions};
pub use rules::{Finding, Rules, Severity, lint};
