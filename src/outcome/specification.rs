//! One specification on one model.

use std::sync::Arc;

use idsieve_compiler::{Cardinality, Compiled, Specification, SpecificationKind, Wording};
use rayon::prelude::*;

use super::Rows;
use super::changes::Changes;
use super::requirement::RequirementResult;
use super::status::Status;

/// How far the check of a specification got. Each text gives the reason.
#[derive(Clone, Default)]
pub(crate) enum State {
    /// Every selected object was judged.
    #[default]
    Judged,
    /// The objects that the text names could fail or be selected, but too little is known to tell.
    Doubtful(String),
    /// Nothing is selected, and the specification allows that.
    Empty(String),
    /// The number of selected objects, perhaps zero, is not the number that is required.
    Missing(String),
    /// Like `Missing`, but a waiver accepts the number.
    MissingWaived(String),
    Invalid(String),
    /// Left out on request.
    Skipped(String),
    /// Like `Doubtful` without a failure, but an earlier check fails the run for the fault that is in the way.
    Blocked(String),
}

/// One specification on one model.
#[derive(Clone, Default)]
pub struct SpecificationResult {
    pub(crate) name: String,
    /// A title, where the name is only an id such as `SPS007`.
    pub(crate) title: Option<&'static str>,
    pub(crate) description: Option<String>,
    /// Which objects are selected: `IfcWall that has …`.
    pub(crate) subject: String,
    /// The rules that hold the specification, and its position there. A built-in check has no origin.
    pub(crate) origin: Option<(Arc<Compiled>, usize)>,
    pub(crate) state: State,
    pub(crate) notes: Vec<String>,
    /// Whether it selects nothing, though the model has something much like what it asks for.
    pub(crate) came_close: bool,
    pub(crate) applicable: Rows,
    pub(crate) failed: Rows,
    /// The number of objects all of whose failures are waived.
    pub(crate) waived: u64,
    /// The doubtful objects that do not fail for sure.
    pub(crate) undecided: Rows,
    /// The records whose faults may have blocked later checks, waived or not.
    pub(crate) blocking: Rows,
    pub(crate) requirements: Vec<RequirementResult>,
    /// Whether the requirements that are met are left out, as in validation, which has too many to list.
    pub(crate) lists_only_failing: bool,
    pub(crate) changes: Option<Changes>,
}

impl SpecificationResult {
    /// Finds the causes of all requirements side by side, and keeps them.
    pub(crate) fn keep_causes(&mut self) {
        self.requirements.par_iter_mut().with_max_len(1).for_each(RequirementResult::keep_causes);
    }

    /// Whether there is a verdict, so that a later run can be compared with the failures.
    pub(crate) fn is_decided(&self) -> bool {
        matches!(self.status(), Status::Pass | Status::Fail)
    }

    pub(crate) fn is_doubtful(&self) -> bool {
        matches!(self.state, State::Doubtful(_))
    }

    pub(crate) fn is_blocked(&self) -> bool {
        matches!(self.state, State::Blocked(_))
    }

    /// Why some or all objects were not judged, if a fault of the model is the reason.
    pub(crate) fn why_incomplete(&self) -> Option<&str> {
        match &self.state {
            State::Doubtful(why) | State::Blocked(why) => Some(why),
            State::Missing(_) | State::MissingWaived(_) if !self.undecided.is_empty() => {
                Some("some objects cannot be read, so the count may be further off than it seems")
            }
            _ => None,
        }
    }

    /// Whether the number of selected objects is wrong, waived or not.
    pub(crate) fn is_missing(&self) -> bool {
        matches!(self.state, State::Missing(_) | State::MissingWaived(_))
    }

    pub(crate) fn is_missing_waived(&self) -> bool {
        matches!(self.state, State::MissingWaived(_))
    }

    /// What a reader should know besides the verdict.
    pub(crate) fn notes(&self) -> Vec<String> {
        let mut notes = self.notes.clone();
        if let (State::Doubtful(doubt), true) = (&self.state, self.is_decided()) {
            notes.push(format!("more may fail: {doubt}"));
        }
        if let State::Blocked(why) = &self.state {
            notes.insert(0, why.clone());
        }
        notes
    }

    /// The name, and the title if there is one.
    pub(crate) fn label(&self) -> String {
        self.title.map_or_else(|| self.name.clone(), |title| format!("{} {title}", self.name))
    }

    pub(crate) fn source(&self) -> Option<&Specification> {
        self.origin.as_ref().map(|(rules, position)| &rules.document.specifications[*position])
    }

    /// The start of the sentence that each requirement ends: `Every IfcWall`.
    pub(crate) fn heading(&self) -> String {
        format!("{} {}", if self.is_about_the_file() { "The" } else { "Every" }, self.subject)
    }

    pub(crate) fn is_about_the_file(&self) -> bool {
        self.source().is_some_and(|source| source.form == SpecificationKind::File)
    }

    pub(crate) fn is_counted(&self) -> bool {
        self.source().is_some_and(|source| source.count.is_some())
    }

    /// How many objects there must be: `at least one`.
    pub(crate) fn quota(&self) -> String {
        self.source().map_or("at least one".into(), |source| Wording::SHORT.quota(source))
    }

    pub(crate) fn cardinality(&self) -> Cardinality {
        self.source().map_or(Cardinality::Optional, |source| source.cardinality)
    }

    pub(crate) fn instructions(&self) -> Option<&str> {
        self.source()?.instructions.as_deref()
    }

    /// The specification's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The specification's verdict.
    pub fn status(&self) -> Status {
        match self.state {
            State::Skipped(_) | State::Blocked(_) => Status::Skipped,
            State::Invalid(_) => Status::Invalid,
            State::Missing(_) => Status::Fail,
            _ if !self.failed.is_empty() => Status::Fail,
            State::Doubtful(_) => Status::Invalid,
            State::Judged | State::Empty(_) | State::MissingWaived(_) => Status::Pass,
        }
    }

    /// Why there is no verdict, or why nothing or the wrong number of objects is selected.
    pub fn reason(&self) -> Option<&str> {
        use State::{Blocked, Doubtful, Empty, Invalid, Judged, Missing, MissingWaived, Skipped};
        match &self.state {
            Doubtful(_) if self.is_decided() => None,
            Judged => None,
            Doubtful(why) | Empty(why) | Missing(why) | MissingWaived(why) | Invalid(why) | Skipped(why)
            | Blocked(why) => Some(why),
        }
    }

    /// The number of objects that the specification selects.
    pub fn applicable(&self) -> u64 {
        self.applicable.len()
    }

    /// The number of objects that meet every requirement.
    pub fn passed(&self) -> u64 {
        self.applicable() - self.failed() - self.waived - self.undecided.intersection_len(&self.applicable)
    }

    /// The number of objects that fail any requirement and are not waived.
    pub fn failed(&self) -> u64 {
        self.failed.len()
    }

    /// The number of objects that fail but are waived.
    pub fn waived(&self) -> u64 {
        self.waived
    }

    /// The number of objects that could fail or be selected, but of which too little is known to tell.
    pub fn unknown(&self) -> u64 {
        self.undecided.len()
    }

    /// The requirements, in document order. A prohibited specification has one: that its objects are not in the model.
    /// Validation lists only those that fail, or that failed in the baseline.
    pub fn requirements(&self) -> &[RequirementResult] {
        &self.requirements
    }
}
