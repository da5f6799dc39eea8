//! One requirement of a specification on one model.

use std::sync::Arc;

use idsieve_compiler::{Clause, Compiled};
use roaring::RoaringBitmap;

use super::cause::Cause;
use super::changes::BaselineComparison;
use super::location::{SharedLocator, Spots};
use super::status::Status;
use super::{Evidence, Rows};

/// Where a requirement is written.
#[derive(Clone)]
pub(crate) struct ClauseAt {
    pub rules: Arc<Compiled>,
    pub specification: usize,
    pub requirement: usize,
}

impl ClauseAt {
    pub fn get(&self) -> &Clause {
        &self.rules.document.specifications[self.specification].requirements[self.requirement]
    }
}

/// One requirement of a specification on one model.
#[derive(Clone)]
pub struct RequirementResult {
    pub(crate) description: String,
    pub(crate) origin: Option<ClauseAt>,
    /// The key for baselines, where neither a facet nor a position identifies the requirement.
    pub(crate) key: Option<String>,
    pub(crate) applicable: Rows,
    pub(crate) failed: Rows,
    /// The rows of which too little is known to give a verdict.
    pub(crate) undecided: RoaringBitmap,
    /// What the file as a whole has in place of what is required, where another wrong value would be another failure.
    pub(crate) wrong_value: Option<String>,
    /// Failures that are accepted, under each waiver's reason.
    pub(crate) waived: Vec<(String, RoaringBitmap)>,
    pub(crate) comparison: Option<BaselineComparison>,
    pub(crate) evidence: Arc<dyn Evidence>,
    /// The causes that were found ahead of the reports, and the failed rows that they explain.
    pub(crate) kept_causes: Option<(Rows, Arc<[Cause]>)>,
    pub(crate) locator: Option<SharedLocator>,
    pub(crate) spots: Option<Spots>,
}

impl RequirementResult {
    /// A requirement that every applicable row meets.
    pub(crate) fn new(description: String, evidence: Arc<dyn Evidence>, applicable: Rows) -> Self {
        Self {
            description,
            origin: None,
            key: None,
            applicable,
            failed: Rows::default(),
            undecided: RoaringBitmap::new(),
            wrong_value: None,
            waived: Vec::new(),
            comparison: None,
            evidence,
            kept_causes: None,
            locator: None,
            spots: None,
        }
    }

    pub(crate) fn clause(&self) -> Option<&Clause> {
        self.origin.as_ref().map(ClauseAt::get)
    }

    pub(crate) fn instructions(&self) -> Option<&str> {
        self.clause()?.instructions.as_deref()
    }

    pub(crate) fn uri(&self) -> Option<&str> {
        self.clause()?.uri.as_deref()
    }

    /// What is required, in words: `must have the attribute Name`.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// The number of objects that fail the requirement and are not waived.
    pub fn failed(&self) -> u64 {
        self.failed.len()
    }

    pub(crate) fn waived(&self) -> u64 {
        self.waived.iter().map(|(_, rows)| rows.len()).sum()
    }

    pub(crate) fn passed(&self) -> u64 {
        let undecided = self.undecided.intersection_len(&self.applicable);
        self.applicable.len() - self.failed() - self.waived() - undecided
    }

    pub(crate) fn status(&self) -> Status {
        match (self.failed.is_empty(), self.undecided.is_empty()) {
            (false, _) => Status::Fail,
            (true, false) => Status::Invalid,
            (true, true) => Status::Pass,
        }
    }

    /// The failures grouped by cause, largest group first. Each failure is in one group.
    pub fn causes(&self) -> Vec<Cause> {
        self.causes_of(&self.failed)
    }

    /// Finds the causes now, and keeps them for every report that asks.
    pub(crate) fn keep_causes(&mut self) {
        if !self.failed.is_empty() {
            self.kept_causes = Some((self.failed.clone(), self.causes().into()));
        }
    }

    pub(crate) fn causes_of(&self, rows: &RoaringBitmap) -> Vec<Cause> {
        let mut causes = match &self.kept_causes {
            _ if rows.is_empty() => Vec::new(),
            Some((explained, causes)) if **explained == *rows => causes.to_vec(),
            _ => self.evidence.causes(rows),
        };
        for cause in &mut causes {
            cause.locator.clone_from(&self.locator);
            cause.spots.clone_from(&self.spots);
        }
        causes
    }
}
