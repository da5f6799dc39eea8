//! One specification on one model.

use std::sync::Arc;

use idsieve_compiler::{Cardinality, Compiled, Form, Specification, Wording};
use rayon::prelude::*;

use super::Rows;
use super::changes::Changes;
use super::requirement::RequirementResult;
use super::status::Status;

/// How far the check of a specification got. Texts say why.
#[derive(Clone, Default)]
pub(crate) enum State {
    /// Everything that it selects was judged.
    #[default]
    Judged,
    /// The objects named here could fail or be selected, but too little is known to tell.
    Doubtful(String),
    /// It selects nothing, and need not.
    Empty(String),
    /// It selects nothing, but must, or another number than it must.
    Missing(String),
    /// The same, and a waiver accepts that.
    MissingWaived(String),
    Invalid(String),
    Skipped(String),
}

/// One specification on one model.
#[derive(Clone, Default)]
pub struct SpecificationResult {
    pub(crate) name: String,
    /// Where the name is a mere id.
    pub(crate) title: Option<&'static str>,
    pub(crate) description: Option<String>,
    /// Which objects it is about: `IfcWall that has …`.
    pub(crate) subject: String,
    /// The rules that it is in, and its position there. A built-in check has none.
    pub(crate) origin: Option<(Arc<Compiled>, usize)>,
    pub(crate) state: State,
    pub(crate) notes: Vec<String>,
    pub(crate) applicable: Rows,
    pub(crate) failed: Rows,
    /// Objects all of whose failures are waived.
    pub(crate) waived: u64,
    /// The doubtful objects that do not fail for sure.
    pub(crate) undecided: Rows,
    pub(crate) requirements: Vec<RequirementResult>,
    /// Whether it has too many requirements to list those that are met, as validation has.
    pub(crate) lists_only_failing: bool,
    pub(crate) changes: Option<Changes>,
}

impl SpecificationResult {
    /// Finds the causes of all requirements side by side, and keeps them.
    pub(crate) fn keep_causes(&mut self) {
        self.requirements.par_iter_mut().with_max_len(1).for_each(RequirementResult::keep_causes);
    }

    /// Whether its failures are those of a verdict, which a later run can be compared with.
    pub(crate) fn is_decided(&self) -> bool {
        matches!(self.status(), Status::Pass | Status::Fail)
    }

    pub(crate) fn is_doubtful(&self) -> bool {
        matches!(self.state, State::Doubtful(_))
    }

    /// Whether the model fails it by the number of objects that it selects, waived or not.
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
        notes
    }

    /// Its name, and its title if it has one.
    pub(crate) fn label(&self) -> String {
        self.title.map_or_else(|| self.name.clone(), |title| format!("{} {title}", self.name))
    }

    pub(crate) fn source(&self) -> Option<&Specification> {
        self.origin.as_ref().map(|(rules, position)| &rules.document.specifications[*position])
    }

    /// `Every IfcWall`, which its requirements go on from.
    pub(crate) fn heading(&self) -> String {
        format!("{} {}", if self.is_about_the_file() { "The" } else { "Every" }, self.subject)
    }

    pub(crate) fn is_about_the_file(&self) -> bool {
        self.source().is_some_and(|source| source.form == Form::File)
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

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its verdict.
    pub fn status(&self) -> Status {
        match self.state {
            State::Skipped(_) => Status::Skipped,
            State::Invalid(_) => Status::Invalid,
            State::Missing(_) => Status::Fail,
            _ if !self.failed.is_empty() => Status::Fail,
            State::Doubtful(_) => Status::Invalid,
            State::Judged | State::Empty(_) | State::MissingWaived(_) => Status::Pass,
        }
    }

    /// Why it has no verdict, or why it selects nothing or the wrong number.
    pub fn reason(&self) -> Option<&str> {
        use State::{Doubtful, Empty, Invalid, Judged, Missing, MissingWaived, Skipped};
        match &self.state {
            Doubtful(_) if self.is_decided() => None,
            Judged => None,
            Doubtful(why) | Empty(why) | Missing(why) | MissingWaived(why) | Invalid(why) | Skipped(why) => {
                Some(why)
            }
        }
    }

    /// The number of objects that it selects.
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

    /// In document order. A prohibited specification has one: that its objects are not in the model.
    /// Validation lists only those that fail, or that failed in the baseline.
    pub fn requirements(&self) -> &[RequirementResult] {
        &self.requirements
    }
}
