//! The one way to describe, list and report a check that is written in Rust: a built-in check or a check of validation.
//!
//! 1. A check is one file, with a [`Check`] named `CHECK`, a [`Requirement`] for each thing that it demands, and a
//!    function `judge`. The `mod.rs` beside the file declares the module and lists its `CHECK`.
//! 2. `judge` tells [`Findings`] which subjects fail which requirement, and why.
//! 3. [`Check::result`] turns the findings into the `SpecificationResult` that every report prints.

mod findings;
mod result;

use roaring::RoaringBitmap;

pub(crate) use self::findings::{Blocker, FailedCase, FindingCause, Findings};
use crate::engine::diagnose::Grouper;
use crate::engine::evidence::{CauseGroup, DescribeRow};
use crate::outcome::Diagnosis;

/// What reports say about a check, and how the check is run.
pub(crate) struct Check<Logic> {
    /// The name on the command line, in reports and in waivers.
    pub name: &'static str,
    /// A heading for a check whose name is a mere id, such as `SPS007`. It is empty for other checks.
    pub title: &'static str,
    /// What the check demands, in a sentence or two.
    pub requires: &'static str,
    /// The reason for the demand, which reports print after it. It may be empty.
    pub why: &'static str,
    /// What reports say after "Every", such as `distribution system`.
    pub subject: &'static str,
    /// What the check reads, and the function that judges it. Each way to read a model has its own type for this.
    pub logic: Logic,
}

/// One thing that a check demands of its subjects.
pub(crate) struct Requirement {
    /// A stable name, which reports give as the kind of each cause.
    pub key: &'static str,
    /// What every subject must be or have. It begins with "must".
    pub text: &'static str,
    /// How to mend a failure.
    pub hint: Option<&'static str>,
}

pub(crate) const fn requirement(key: &'static str, text: &'static str) -> Requirement {
    Requirement { key, text, hint: None }
}

impl Requirement {
    pub const fn hint(self, hint: &'static str) -> Self {
        Self { hint: Some(hint), ..self }
    }

    /// The cause of failing this requirement that subjects share when they all have `found`.
    pub fn cause(&self, found: impl Into<String>) -> FindingCause {
        FindingCause { hint: self.hint, ..FindingCause::new(self.key, found) }
    }

    /// A set of rows that fail this requirement for one cause. `describe_row` runs only when a report lists a row.
    pub fn group(
        &self,
        found: impl Into<String>,
        rows: RoaringBitmap,
        describe_row: Option<DescribeRow>,
    ) -> CauseGroup {
        let diagnosis = Diagnosis::new(self.key, found.into(), self.hint.map(String::from));
        CauseGroup { diagnosis, rows, describe_row }
    }

    /// The groups that `grouper` has made, and one more for the rows that it has left, which all have `found`.
    pub fn finish(&self, grouper: Grouper, found: &str) -> Vec<CauseGroup> {
        grouper.finish(self.key, found.into(), self.hint.map(String::from))
    }
}
