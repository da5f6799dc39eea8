//! A night's results in brief: the content of summary.json.

use serde::{Deserialize, Serialize};

use crate::outcome::{Change, Changes, Report, SpecificationResult, Status};
use crate::report::clock;
use crate::run::verdict::{self, ModelVerdict};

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
    /// Whether some objects could not be judged, so that more could fail.
    #[serde(default)]
    pub has_doubts: bool,
    /// Where the model `has_doubts`: which checks those concern, and why.
    #[serde(default)]
    pub unchecked: Option<String>,
    pub errors: Vec<String>,
    pub warnings: Vec<String>,
    pub specifications: Vec<SpecificationSummary>,
}

/// What a night needs of a stored result, beside what summary.json shows.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct ResultCounts {
    /// The number of results that are errors. Each is a test case in junit.xml.
    pub unreadable: usize,
    /// For each specification that has a verdict: 1 if it fails by the number of objects that it selects, else 0.
    pub count_failures: Vec<Option<u64>>,
}

fn count_failures(specification: &SpecificationResult) -> u64 {
    u64::from(specification.is_missing() && !specification.is_missing_waived())
}

impl ResultCounts {
    pub fn new(report: &Report) -> Self {
        let unreadable = report.results.iter().filter(|result| result.error.is_some()).count();
        let counts = report.specifications().map(|one| one.is_decided().then(|| count_failures(one)));
        Self { unreadable, count_failures: counts.collect() }
    }
}

/// Each text once, in the order of first appearance.
pub(super) fn distinct(texts: impl Iterator<Item = String>) -> Vec<String> {
    let mut seen = hashbrown::HashSet::new();
    texts.filter(|text| seen.insert(text.clone())).collect()
}

impl ModelSummary {
    pub fn new(report: &Report) -> Self {
        let requirements = || report.specifications().flat_map(|specification| &specification.requirements);
        let waived_counts = report.specifications().filter(|specification| specification.is_missing_waived());
        let specifications = report.results.iter().flat_map(|result| {
            result.specifications.iter().map(|specification| SpecificationSummary {
                ids: result.ids.clone(),
                name: specification.name.clone(),
                status: specification.status(),
                reason: specification.reason().map(String::from),
                applicable: specification.applicable(),
                failed: specification.failed(),
                waived: specification.waived,
            })
        });
        let unchecked = verdict::unchecked(&report.results);
        Self {
            status: report.status(),
            failures: requirements()
                .map(|one| one.failed())
                .chain(report.specifications().map(count_failures))
                .sum(),
            waived: requirements().map(|one| one.waived()).sum::<u64>() + waived_counts.count() as u64,
            has_doubts: unchecked.is_some(),
            unchecked,
            errors: distinct(report.results.iter().filter_map(|result| result.error.clone())),
            warnings: distinct(report.results.iter().flat_map(|result| &result.warnings).cloned()),
            specifications: specifications.collect(),
        }
    }

    /// Whether every check has judged all of the model.
    pub fn is_complete(&self) -> bool {
        self.status < Status::Invalid && !self.has_doubts
    }

    /// The number of objects that a specification selects, unless several have its name.
    pub fn selected_by(&self, name: &str) -> Option<u64> {
        let mut namesakes = self.specifications.iter().filter(|specification| specification.name == name);
        namesakes.next().filter(|_| namesakes.next().is_none()).map(|only| only.applicable)
    }
}

#[derive(Serialize)]
pub(super) struct ModelNight {
    pub model: String,
    pub groups: Vec<String>,
    /// Earlier revisions that are still there, and were not checked.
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
    pub since_last_night: SinceLastNight,
    #[serde(skip)]
    pub counts: ResultCounts,
}

impl ModelNight {
    pub fn verdict(&self) -> ModelVerdict {
        ModelVerdict {
            model: self.model.clone(),
            status: self.summary.status,
            waived: self.summary.waived,
            changes: self.changes,
            unchecked: self.summary.unchecked.clone(),
        }
    }
}

/// How a model's result stands to the last run's.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum SinceLastNight {
    /// There is no earlier result, so every failure is new.
    First,
    /// The result is the same one, so every failure is still open.
    Same,
    /// The result was compared with the last run's when it was made, and its reports tell the changes.
    Compared,
}

impl SinceLastNight {
    /// What some failures count as in a result that was not compared.
    pub fn changes(self, failures: u64) -> Changes {
        let new = if self == Self::First { failures } else { 0 };
        Changes { new, fixed: 0, open: failures - new }
    }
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
    /// The totals of a run that gave no verdict.
    pub fn stopped() -> Self {
        Self {
            time: clock::now().to_string(),
            status: Status::Error,
            models: 0,
            passing: 0,
            unreadable: 0,
            failures: 0,
            waived: 0,
            changes: Changes::default(),
        }
    }

    pub fn date(&self) -> String {
        self.time.replace('T', " ").replace('Z', " UTC")
    }
}

#[derive(Serialize)]
pub(super) struct NightSummary<'a> {
    pub format: u32,
    #[serde(flatten)]
    pub totals: &'a Totals,
    /// Why the run stopped early.
    pub error: Option<&'a str>,
    pub warnings: &'a [String],
    pub results: &'a [ModelNight],
}
