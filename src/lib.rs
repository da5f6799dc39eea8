//! Checks IFC models against buildingSMART IDS requirements.
//!
//! [`Rules`] is an IDS file or a file of project rules. A [`Checker`] compiles rules once and checks any number of models; each check gives a
//! [`Report`] to walk or to write in a [`Format`]. A [`Model`] is an index to keep or store, [`lint`] audits rules
//! without a model, a [`Query`] searches a model, and [`Batch`] is the nightly run.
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
//!
//! # Cargo features
//!
//! All are on by default. Without any, the engine takes bytes and streams, and writes text, JSON, JUnit and baselines.
//!
//! | Feature | Adds |
//! |---|---|
//! | `project-rules` | Project rules in TOML, beside IDS |
//! | `files` | Paths as input, [`Model::store`] and [`Report::save`], with the one above |
//! | `reports` | HTML, BCF, XLSX, CSV, GeoJSON and IfcTester's JSON |
//! | `batch` | [`Batch`], with all the above |
//! | `cli` | The command, with all the above |

#![cfg_attr(not(feature = "cli"), allow(dead_code, reason = "the command is the one user of some parts"))]

#[cfg(feature = "batch")]
mod batch;
#[cfg(feature = "cli")]
pub mod cli;
mod engine;
mod files;
mod history;
mod outcome;
#[cfg(all(feature = "files", feature = "reports"))]
#[doc(hidden)]
pub mod page;
mod report;
#[cfg(all(feature = "files", feature = "reports"))]
#[doc(hidden)]
pub mod run;

#[cfg(feature = "batch")]
pub use batch::{Batch, BatchLock, Receipt};
pub use engine::builtin::Builtin;
pub use engine::checker::Checker;
pub use engine::input::Input;
pub use engine::model::{Model, Progress};
pub use engine::query::Query;
pub use engine::query::selection::{Selection, Tally};
pub use engine::rules::{Finding, Rules, Severity, lint};
pub use engine::validate::Validation;
pub use outcome::cause::{Cause, Failure};
pub use outcome::error::{Error, ErrorKind};
pub use outcome::location::Location;
pub use outcome::object::Object;
pub use outcome::report::{CheckResult, Report};
pub use outcome::requirement::RequirementResult;
pub use outcome::specification::SpecificationResult;
pub use outcome::status::Status;
pub use report::{Format, ReportOptions};
