//! A night's results in brief: the content of summary.json.

use serde::{Deserialize, Serialize};

use crate::outcome::changes::{Change, Changes};
use crate::outcome::{Report, SpecificationResult, Status};

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct SpecificationSummary {
    pub ids: String,
    pub name: String,
    pub status: Status,
    pub reason: Option<String>,
    pub applicable: u64,
    pub failed: u64,
    pub waived: u64,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct ModelSummary {
    pub status: Status,
    /// One object that fails one requirement is one failure.
    pub failures: u64,
    pub waived: u64,
    /// Whether more could fail, for all that is known.
    #[serde(default)]
    pub has_doubts: bool,
    pub errors: Vec<String>,
    pub warnings: Vec<String>,
    pub specifications: Vec<SpecificationSummary>,
}

impl ModelSummary {
    pub fn of(report: &Report) -> Self {
        let total = |count: fn(&SpecificationResult) -> u64| report.specifications().map(count).sum();
        let distinct = |texts: Vec<&String>| {
            let mut seen = hashbrown::HashSet::new();
            texts.into_iter().filter(|text| seen.insert(*text)).cloned().collect()
        };
        let specifications = report.results.iter().flat_map(|result| {
            result.specifications.iter().map(|found| SpecificationSummary {
                ids: result.ids.clone(),
                name: found.name.clone(),
                status: found.status(),
                reason: found.reason().map(String::from),
                applicable: found.applicable(),
                failed: found.failed(),
                waived: found.waived,
            })
        });
        Self {
            status: report.status(),
            failures: total(|found| {
                found.requirements.iter().map(|r| r.failed()).sum::<u64>()
                    + u64::from(found.is_missing() && !found.is_missing_waived())
            }),
            waived: total(|found| {
                found.requirements.iter().map(|r| r.waived()).sum::<u64>()
                    + u64::from(found.is_missing_waived())
            }),
            has_doubts: report.specifications().any(|found| found.is_doubtful()),
            errors: distinct(report.results.iter().filter_map(|result| result.error.as_ref()).collect()),
            warnings: distinct(report.results.iter().flat_map(|result| &result.warnings).collect()),
            specifications: specifications.collect(),
        }
    }
}

#[derive(Serialize)]
pub(super) struct ModelNight {
    pub model: String,
    pub groups: Vec<String>,
    /// Earlier deliveries that are still there, and were not checked.
    pub supersedes: Vec<String>,
    /// Relative to the output folder.
    pub report: String,
    #[serde(flatten)]
    pub summary: ModelSummary,
    pub changes: Changes,
    pub changed: Vec<Change>,
    #[serde(skip)]
    pub key: String,
    #[serde(skip)]
    pub comparison: Comparison,
}

/// How a model's results stand to the last run's.
#[derive(Default)]
pub(super) enum Comparison {
    /// There is no earlier result, so every failure is new.
    #[default]
    First,
    /// The result is the same one.
    Same,
    /// The result was compared with the last run's when it was made, and its reports tell the changes.
    Marked,
}

/// One night's figures. Part of the history format.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Totals {
    pub time: String,
    pub status: Status,
    pub models: u64,
    pub passing: u64,
    pub unreadable: u64,
    pub failures: u64,
    pub waived: u64,
    pub changes: Changes,
}

impl Totals {
    /// Those of a run that gave no verdict.
    pub fn stopped() -> Self {
        let (time, changes) = Default::default();
        Self {
            time,
            status: Status::Error,
            models: 0,
            passing: 0,
            unreadable: 0,
            failures: 0,
            waived: 0,
            changes,
        }
    }

    pub fn date(&self) -> String {
        self.time.replace('T', " ").replace('Z', " UTC")
    }
}

#[derive(Serialize)]
pub(super) struct Summary<'a> {
    pub format: u32,
    #[serde(flatten)]
    pub totals: &'a Totals,
    /// Why the run stopped early.
    pub error: Option<&'a str>,
    pub warnings: &'a [String],
    pub results: &'a [ModelNight],
}
