//! Whether a run fails, and with which exit status.

use serde::{Deserialize, Serialize};

use crate::outcome::{Report, Status};

/// Which failures give exit status 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum FailOn {
    /// Every failure that is not waived
    #[default]
    Any,
    /// Only failures that the last run did not have
    New,
}

/// All that the exit status of a check, a batch or a cluster's night depends on.
#[derive(Deserialize)]
pub struct RunVerdict {
    pub(crate) status: Status,
    pub(crate) new_failures: u64,
    /// Whether some objects could not be judged.
    pub(crate) has_doubts: bool,
}

impl RunVerdict {
    pub(crate) fn new(report: &Report) -> Self {
        let changes = report.specifications().filter_map(|specification| specification.changes);
        Self {
            status: report.status(),
            new_failures: changes.map(|changes| changes.new).sum(),
            has_doubts: report.specifications().any(|specification| specification.is_doubtful()),
        }
    }

    /// The exit status, with its reason where the reports do not show that.
    pub fn exit_status(&self, fail_on: FailOn) -> (u8, Option<&'static str>) {
        let are_all_known = self.status == Status::Fail && fail_on == FailOn::New && self.new_failures == 0;
        match are_all_known {
            // An object that could not be judged may be a new failure.
            true if self.has_doubts => {
                (2, Some("no known failure is new, but some objects could not be judged"))
            }
            true => (0, None),
            false => (self.status.exit_status(), None),
        }
    }
}
