//! The results of a check. They hold sets of rows; text about failures is made when it is asked for.

use std::fmt;
use std::sync::Arc;

use idsieve_compiler::{Cardinality, Clause, Node, Specification, SpecificationPlan, Test, Wording};
use idsieve_index::Index;
use roaring::RoaringBitmap;
use serde::{Deserialize, Serialize};

use crate::baseline::{Changes, Comparison};
use crate::checker::BUILTIN_RULES;
use crate::diagnose::{self, Cause, Group};
use crate::error::Error;
use crate::execute::Execution;
use crate::execute::truth::{Reason, Rows, Truth, Unknown};
use crate::model::Model;
use crate::rules::Rules;

/// A verdict. Later variants are worse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// Left out on request.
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

/// The results of some models against some IDS files.
#[derive(Clone, Default)]
pub struct Report {
    pub(crate) results: Vec<CheckResult>,
}

impl Report {
    /// The worst status of any result; [`Status::Skipped`] if nothing was checked.
    pub fn status(&self) -> Status {
        Status::worst(self.results.iter().map(CheckResult::status))
    }

    /// One result for each pair of a model and an IDS file, and one for a model's built-in checks.
    pub fn results(&self) -> &[CheckResult] {
        &self.results
    }

    /// The specifications of all results.
    pub fn specifications(&self) -> impl Iterator<Item = &SpecificationResult> {
        self.results.iter().flat_map(|result| &result.specifications)
    }

    /// Adds another report's results, to write several models as one report.
    pub fn append(&mut self, other: Self) {
        self.results.extend(other.results);
    }
}

/// One model against one IDS file.
#[derive(Clone)]
pub struct CheckResult {
    pub(crate) model: String,
    /// What the model is called in all its revisions, where that is not its name.
    pub(crate) lineage: Option<String>,
    pub(crate) ids: String,
    pub(crate) error: Option<String>,
    pub(crate) warnings: Vec<String>,
    pub(crate) specifications: Vec<SpecificationResult>,
    pub(crate) index: Option<Arc<Index>>,
    pub(crate) rules: Option<Rules>,
}

impl CheckResult {
    pub(crate) fn new(
        model: &Model,
        rules: Option<&Rules>,
        specifications: Vec<SpecificationResult>,
        mut warnings: Vec<String>,
    ) -> Self {
        warnings.extend(model.warnings());
        let ids = rules.map_or(BUILTIN_RULES, Rules::name).into();
        Self {
            model: model.name.clone(),
            lineage: None,
            ids,
            error: None,
            warnings,
            specifications,
            index: Some(model.index.clone()),
            rules: rules.cloned(),
        }
    }

    pub(crate) fn unreadable(model: &str, ids: &str, error: &Error) -> Self {
        let error = Some(error.to_string());
        Self {
            model: model.into(),
            lineage: None,
            ids: ids.into(),
            error,
            warnings: Vec::new(),
            specifications: Vec::new(),
            index: None,
            rules: None,
        }
    }

    /// The model's name.
    pub fn model(&self) -> &str {
        &self.model
    }

    /// What tells the model from others, and stays the same from one delivery to the next.
    pub(crate) fn identity(&self) -> &str {
        self.lineage.as_deref().unwrap_or(&self.model)
    }

    /// The IDS file's name, or `built-in checks`.
    pub fn ids(&self) -> &str {
        &self.ids
    }

    /// The worst status of its specifications.
    pub fn status(&self) -> Status {
        if self.error.is_some() {
            Status::Error
        } else {
            Status::worst(self.specifications.iter().map(SpecificationResult::status))
        }
    }

    /// What was repaired or odd in either file.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// In document order.
    pub fn specifications(&self) -> &[SpecificationResult] {
        &self.specifications
    }

    pub(crate) fn info(&self, field: &str) -> Option<&str> {
        self.rules.as_ref()?.compiled.document.info(field).filter(|text| !text.trim().is_empty())
    }
}

/// One specification on one model.
#[derive(Clone, Default)]
pub struct SpecificationResult {
    pub(crate) name: String,
    pub(crate) description: Option<String>,
    /// Which objects it is about: `IfcWall that has …`.
    pub(crate) subject: String,
    /// The rules that it is in, and its position there. A built-in check has none.
    pub(crate) origin: Option<(Rules, usize)>,
    pub(crate) unchecked: Option<Status>,
    /// Why it was not checked, or why it selects nothing.
    pub(crate) reason: Option<String>,
    pub(crate) notes: Vec<String>,
    /// Whether it is required and selects nothing.
    pub(crate) is_missing: bool,
    pub(crate) is_missing_waived: bool,
    pub(crate) applicable: Rows,
    pub(crate) failed: Rows,
    /// Objects all of whose failures are waived.
    pub(crate) waived: u64,
    /// Which objects could fail or be selected, for all that is known, and why that is not known.
    pub(crate) doubt: Option<String>,
    /// Those of them that do not fail for sure.
    pub(crate) undecided: Rows,
    pub(crate) requirements: Vec<RequirementResult>,
    pub(crate) changes: Option<Changes>,
}

impl SpecificationResult {
    fn about(rules: &Rules, position: usize) -> Self {
        let specification = &rules.compiled.document.specifications[position];
        Self {
            name: specification.name.clone(),
            description: specification.description.clone(),
            subject: Wording::SHORT.subject(specification),
            origin: Some((rules.clone(), position)),
            ..Self::default()
        }
    }

    pub(crate) fn unchecked(rules: &Rules, position: usize, status: Status, reason: String) -> Self {
        Self { unchecked: Some(status), reason: Some(reason), ..Self::about(rules, position) }
    }

    pub(crate) fn planned(
        rules: &Rules,
        position: usize,
        plan: &SpecificationPlan,
        execution: &Arc<Execution>,
    ) -> Self {
        let specification = &rules.compiled.document.specifications[position];
        let selected = execution.rows(plan.applicable);
        let applicable = selected.known.clone();
        let clauses = specification.requirements.iter().zip(&plan.requirements).enumerate();
        let mut requirements: Vec<_> = clauses
            .map(|(number, (clause, plan))| {
                let why = Why::Facet {
                    execution: execution.clone(),
                    rules: rules.clone(),
                    at: (position, number),
                    node: plan.facet.clone(),
                };
                RequirementResult::new(
                    Wording::SHORT.requirement(clause),
                    &execution.index,
                    &applicable,
                    execution.rows(plan.failed),
                    why,
                )
            })
            .collect();
        if specification.cardinality == Cardinality::Prohibited {
            let why = Why::Known(diagnose::forbidden(&execution.index, &applicable).into());
            requirements.push(RequirementResult::new(
                "must not be in the model".into(),
                &execution.index,
                &applicable,
                selected,
                why,
            ));
        }
        let is_empty = selected.is_empty() && specification.cardinality != Cardinality::Prohibited;
        Self {
            reason: is_empty.then(|| diagnose::empty_selection(execution, specification, plan)),
            is_missing: is_empty && specification.cardinality == Cardinality::Required,
            failed: execution.rows(plan.failed).known.clone(),
            notes: left_out_by_patterns(execution, plan).into_iter().collect(),
            applicable,
            requirements,
            ..Self::about(rules, position)
        }
        .with_doubts(&execution.index, selected.unknown.clone())
    }

    /// Adds what is unknown of the selection and of each requirement.
    pub(crate) fn with_doubts(mut self, index: &Index, selection: Unknown) -> Self {
        let unknown = self.requirements.iter().fold(selection, |all, found| all.and(found.unknown.clone()));
        if unknown.is_empty() {
            return self;
        }
        let doubt = diagnose::unknown::describe(index, &unknown);
        if unknown.parts().iter().any(|(reason, _)| matches!(reason, Reason::Rule(_))) {
            let (applicable, failed, requirements) = Default::default();
            return Self {
                unchecked: Some(Status::Invalid),
                reason: Some(doubt),
                applicable,
                failed,
                requirements,
                ..self
            };
        }
        self.undecided = Arc::new(unknown.rows() - &*self.failed);
        Self { doubt: Some(doubt), ..self }
    }

    /// Whether its failures are those of a verdict, which a later run can be compared with.
    pub(crate) fn is_decided(&self) -> bool {
        matches!(self.status(), Status::Pass | Status::Fail)
    }

    /// What a reader should know besides the verdict.
    pub(crate) fn notes(&self) -> Vec<String> {
        let doubt = self.doubt.as_ref().filter(|_| self.is_decided());
        self.notes.iter().cloned().chain(doubt.map(|doubt| format!("more may fail: {doubt}"))).collect()
    }

    pub(crate) fn source(&self) -> Option<&Specification> {
        self.origin.as_ref().map(|(rules, position)| &rules.compiled.document.specifications[*position])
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
        let fails = !self.failed.is_empty() || self.is_missing && !self.is_missing_waived;
        match self.unchecked {
            Some(status) => status,
            None if fails => Status::Fail,
            None if self.doubt.is_some() => Status::Invalid,
            None => Status::Pass,
        }
    }

    /// Why it was not checked, or why it selects nothing.
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_deref().or(self.doubt.as_deref().filter(|_| !self.is_decided()))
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
    pub fn requirements(&self) -> &[RequirementResult] {
        &self.requirements
    }
}

/// In an applicability, a pattern demands that every matching set and property meets the facet.
fn left_out_by_patterns(execution: &Execution, plan: &SpecificationPlan) -> Option<String> {
    let is_pattern = |node: &Node| {
        matches!(node, Node::Property(query, _)
            if [query.set, query.name].iter().any(|&id| execution.plan.matcher(id).constraint.single().is_none()))
    };
    plan.conditions.iter().find(|node| is_pattern(node))?;
    let by_any = plan.conditions.iter().map(|node| match node {
        Node::Property(query, _) => execution.evaluate(&Node::Property(query.clone(), Test::Matches)),
        other => execution.evaluate(other),
    });
    let wider = by_any.fold(Truth::from(execution.index.rows_of(plan.classes)), |rows, next| rows.and(&next));
    let left_out = wider.except(execution.rows(plan.applicable)).known.len();
    (left_out > 0).then(|| {
        format!(
            "{} not selected: one matching property meets the applicability, but IDS demands that of every matching set and property",
            if left_out == 1 { "1 object is".into() } else { format!("{} objects are", crate::words::count(left_out)) }
        )
    })
}

/// Where the causes of a requirement's failures come from.
#[derive(Clone)]
pub(crate) enum Why {
    /// From the plan; `at` is the position of the specification and of the requirement.
    Facet {
        execution: Arc<Execution>,
        rules: Rules,
        at: (usize, usize),
        node: Node,
    },
    Known(Arc<[Group]>),
}

/// One requirement of a specification on one model.
#[derive(Clone)]
pub struct RequirementResult {
    pub(crate) description: String,
    pub(crate) index: Arc<Index>,
    pub(crate) applicable: Rows,
    pub(crate) failed: Rows,
    pub(crate) unknown: Unknown,
    /// Failures that are accepted, under each waiver's reason.
    pub(crate) waived: Vec<(String, RoaringBitmap)>,
    pub(crate) comparison: Option<Comparison>,
    why: Why,
}

impl RequirementResult {
    pub(crate) fn new(
        description: String,
        index: &Arc<Index>,
        applicable: &Rows,
        failed: &Truth,
        why: Why,
    ) -> Self {
        Self {
            description,
            index: index.clone(),
            applicable: applicable.clone(),
            failed: failed.known.clone(),
            unknown: failed.unknown.clone(),
            waived: Vec::new(),
            comparison: None,
            why,
        }
    }

    pub(crate) fn clause(&self) -> Option<&Clause> {
        let Why::Facet { rules, at, .. } = &self.why else { return None };
        Some(&rules.compiled.document.specifications[at.0].requirements[at.1])
    }

    /// What is required, in words: `must have the attribute Name`.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// The number of objects that fail it and are not waived.
    pub fn failed(&self) -> u64 {
        self.failed.len()
    }

    pub(crate) fn waived(&self) -> u64 {
        self.waived.iter().map(|(_, rows)| rows.len()).sum()
    }

    pub(crate) fn passed(&self) -> u64 {
        self.applicable.len()
            - self.failed()
            - self.waived()
            - self.unknown.rows().intersection_len(&self.applicable)
    }

    pub(crate) fn status(&self) -> Status {
        match (self.failed.is_empty(), self.unknown.is_empty()) {
            (false, _) => Status::Fail,
            (true, false) => Status::Invalid,
            (true, true) => Status::Pass,
        }
    }

    /// The failures grouped by cause, largest group first. Each failure is in one group.
    pub fn causes(&self) -> Vec<Cause> {
        self.causes_of(&self.failed)
    }

    pub(crate) fn causes_of(&self, rows: &RoaringBitmap) -> Vec<Cause> {
        let groups = match (&self.why, self.clause()) {
            _ if rows.is_empty() => Vec::new(),
            (Why::Facet { execution, node, .. }, Some(clause)) => {
                diagnose::groups(execution, clause, node, rows)
            }
            (Why::Known(groups), _) => {
                groups.iter().map(|group| Group { rows: &group.rows & rows, ..group.clone() }).collect()
            }
            (Why::Facet { .. }, None) => Vec::new(),
        };
        diagnose::causes(groups, &self.index)
    }
}
