//! Verdicts.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A verdict. Later variants are worse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// Left out on request, or stopped by a fault that an earlier check of validation fails the run for.
    Skipped,
    /// Checked, and nothing failed.
    Pass,
    /// Checked, and something failed.
    Fail,
    /// A specification could not be checked.
    Invalid,
    /// A file could not be read.
    Error,
}

impl Status {
    /// The word that JSON reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Skipped => "skipped",
            Self::Pass => "pass",
            Self::Fail => "fail",
            Self::Invalid => "invalid",
            Self::Error => "error",
        }
    }

    pub(crate) fn exit_status(self) -> u8 {
        match self {
            Self::Skipped | Self::Pass => 0,
            Self::Fail => 1,
            Self::Invalid | Self::Error => 2,
        }
    }

    pub(crate) fn worst(statuses: impl IntoIterator<Item = Self>) -> Self {
        statuses.into_iter().max().unwrap_or(Self::Skipped)
    }
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
