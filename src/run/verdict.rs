//! Whether a run fails, and with which exit status.
//!
//! A waiver or a baseline excuses a failure, never a check that did not run. Waivers change statuses, so [`excuse`] holds
//! them to that. A baseline changes only the exit status, so [`RunVerdict::exit_status`] does.

use serde::{Deserialize, Serialize};

use crate::history::mark::{Marked, mark};
use crate::history::snapshot::Snapshot;
use crate::history::waivers::Waivers;
use crate::outcome::words::{count, counted};
use crate::outcome::{Changes, CheckResult, Report, State, Status};

/// How many of the checks that did not run a message names.
const NAMED_CHECKS: usize = 5;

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

/// Does what [`mark`] does to one model's results, and makes the checks invalid that a waived fault has blocked.
pub(crate) fn excuse(
    results: &mut [CheckResult],
    waivers: &Waivers,
    earlier: Option<&[Snapshot]>,
    limit: Option<usize>,
) -> Marked {
    let marked = mark(results, waivers, earlier, limit);
    results.iter_mut().for_each(invalidate_blocked);
    marked
}

/// A blocked check may be skipped only while the faults that are in its way fail the run. Nor does a waived count pass
/// while unknown objects may belong to it.
fn invalidate_blocked(result: &mut CheckResult) {
    let mut has_failed = false;
    let mut is_blocker_waived = false;
    for check in &mut result.specifications {
        if let State::Blocked(why) = &check.state
            && (is_blocker_waived || !has_failed)
        {
            check.state = State::Doubtful(why.clone());
            check
                .notes
                .push("an earlier fault is waived, but a waiver cannot stand in for this check".into());
        }
        if let Some(why) = check.why_incomplete().filter(|_| check.is_missing_waived()) {
            check.state = State::Doubtful(why.into());
        }
        has_failed |= !check.failed.is_empty();
        is_blocker_waived |= !check.blocking.is_subset(&check.failed);
    }
}

/// Says which checks could not judge all of one model, and why the first could not.
pub(crate) fn unchecked(results: &[CheckResult]) -> Option<String> {
    let checks = results.iter().flat_map(|result| &result.specifications);
    let incomplete = Vec::from_iter(checks.filter(|check| check.why_incomplete().is_some()));
    let why = incomplete.first()?.why_incomplete()?;
    let mut names = Vec::from_iter(incomplete.iter().take(NAMED_CHECKS).map(|check| check.name())).join(", ");
    if incomplete.len() > NAMED_CHECKS {
        names += &format!(" and {} more", count((incomplete.len() - NAMED_CHECKS) as u64));
    }
    Some(format!("{} did not run in full ({names}): {why}", counted(incomplete.len() as u64, "check")))
}

/// All that the exit status of a check, a batch or a cluster's night depends on. It can be read from summary.json.
#[derive(Deserialize)]
pub struct RunVerdict {
    pub(crate) status: Status,
    pub(crate) results: Vec<ModelVerdict>,
}

#[derive(Deserialize)]
pub(crate) struct ModelVerdict {
    pub model: String,
    pub status: Status,
    pub waived: u64,
    pub changes: Changes,
    /// What [`unchecked`] says.
    pub unchecked: Option<String>,
}

impl ModelVerdict {
    fn new(results: &[CheckResult]) -> Self {
        Self {
            model: results[0].model.clone(),
            status: Status::worst(results.iter().map(CheckResult::status)),
            waived: results.iter().flat_map(|result| &result.specifications).map(|one| one.waived).sum(),
            changes: results.iter().filter_map(CheckResult::changes).sum(),
            unchecked: unchecked(results),
        }
    }

    /// Whether the model has failures, and waivers or the baseline keep those from deciding its verdict.
    fn is_excused(&self, fail_on: FailOn) -> bool {
        match self.status {
            Status::Fail => fail_on == FailOn::New && self.changes.new == 0,
            _ => self.waived > 0,
        }
    }
}

impl RunVerdict {
    pub(crate) fn new(report: &Report) -> Self {
        Self { status: report.status(), results: report.by_model().map(ModelVerdict::new).collect() }
    }

    /// The exit status, and a message for each model whose failures are excused although some of its checks did not run.
    pub fn exit_status(&self, fail_on: FailOn) -> (u8, Vec<String>) {
        const RULE: &str = "a waiver or a baseline excuses a failure, never a check that did not run";
        let excused = self.results.iter().filter(|model| model.is_excused(fail_on));
        let message =
            |model: &ModelVerdict| Some(format!("{}: {}; {RULE}", model.model, model.unchecked.as_ref()?));
        let messages = Vec::from_iter(excused.filter_map(message));
        let are_all_known = fail_on == FailOn::New && self.results.iter().all(|model| model.changes.new == 0);
        let status = match self.status {
            _ if !messages.is_empty() => Status::Invalid,
            Status::Fail if are_all_known => Status::Pass,
            status => status,
        };
        (status.exit_status(), messages)
    }
}
