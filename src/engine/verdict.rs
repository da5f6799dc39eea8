//! From the plan's sets of rows to results.

use std::sync::Arc;

use idsieve_compiler::{Cardinality, Compiled, Node, SpecificationPlan, Test, Wording};
use idsieve_index::Index;
use roaring::RoaringBitmap;

use super::diagnose;
use super::execute::Execution;
use super::execute::truth::{Reason, Truth, Unknown};
use crate::outcome::cause::Group;
use crate::outcome::requirement::{ClauseAt, Explain};
use crate::outcome::{RequirementResult, Rows, SpecificationResult, State};

/// The result of a specification, without any objects yet.
pub(super) fn about(rules: &Arc<Compiled>, position: usize, state: State) -> SpecificationResult {
    let specification = &rules.document.specifications[position];
    SpecificationResult {
        name: specification.name.clone(),
        description: specification.description.clone(),
        subject: Wording::SHORT.subject(specification),
        origin: Some((rules.clone(), position)),
        state,
        ..SpecificationResult::default()
    }
}

pub(super) fn requirement(
    description: String,
    index: &Arc<Index>,
    applicable: &Rows,
    failed: &Truth,
    explain: Explain,
) -> RequirementResult {
    RequirementResult {
        description,
        origin: None,
        key: None,
        index: index.clone(),
        applicable: applicable.clone(),
        failed: failed.known.clone(),
        undecided: failed.unknown.rows(),
        waived: Vec::new(),
        comparison: None,
        explain,
    }
}

/// Explains failures whose causes have been worked out already.
pub(super) fn by_groups(groups: Vec<Group>) -> Explain {
    Arc::new(move |rows| {
        groups.iter().map(|group| Group { rows: &group.rows & rows, ..group.clone() }).collect()
    })
}

pub(super) fn planned(
    rules: &Arc<Compiled>,
    position: usize,
    plan: &SpecificationPlan,
    execution: &Arc<Execution>,
) -> SpecificationResult {
    let (specification, index) = (&rules.document.specifications[position], &execution.index);
    let selected = execution.rows(plan.applicable);
    let (applicable, mut unknown) = (&selected.known, selected.unknown.clone());
    let mut requirements = Vec::new();
    for (number, planned) in plan.requirements.iter().enumerate() {
        let at = ClauseAt { rules: rules.clone(), specification: position, requirement: number };
        let (failed, description) = (execution.rows(planned.failed), Wording::SHORT.requirement(at.get()));
        let (origin, execution, facet) = (Some(at.clone()), execution.clone(), planned.facet.clone());
        let explain =
            Arc::new(move |rows: &RoaringBitmap| diagnose::groups(&execution, at.get(), &facet, rows));
        requirements.push(RequirementResult {
            origin,
            ..requirement(description, index, applicable, failed, explain)
        });
        unknown = unknown.and(failed.unknown.clone());
    }
    let why_empty = || diagnose::empty_selection(execution, specification, plan);
    let state = match specification.cardinality {
        Cardinality::Prohibited => {
            let explain = by_groups(diagnose::forbidden(index, applicable));
            requirements.push(requirement(
                "must not be in the model".into(),
                index,
                applicable,
                selected,
                explain,
            ));
            State::Judged
        }
        Cardinality::Required if selected.is_empty() => State::Missing(why_empty()),
        Cardinality::Optional if selected.is_empty() => State::Empty(why_empty()),
        _ => State::Judged,
    };
    let result = SpecificationResult {
        failed: execution.rows(plan.failed).known.clone(),
        notes: left_out_by_patterns(execution, plan).into_iter().collect(),
        applicable: applicable.clone(),
        requirements,
        ..about(rules, position, state)
    };
    with_doubts(result, index, &unknown)
}

/// Adds what is unknown of the selection and the requirements.
pub(super) fn with_doubts(
    result: SpecificationResult,
    index: &Index,
    unknown: &Unknown,
) -> SpecificationResult {
    if unknown.is_empty() {
        return result;
    }
    let doubt = diagnose::unknown::describe(index, unknown);
    if unknown.parts().iter().any(|(reason, _)| matches!(reason, Reason::Rule(_))) {
        let (applicable, failed, requirements) = Default::default();
        return SpecificationResult {
            state: State::Invalid(doubt),
            applicable,
            failed,
            requirements,
            ..result
        };
    }
    let undecided = Arc::new(unknown.rows() - &*result.failed);
    SpecificationResult { state: State::Doubtful(doubt), undecided, ..result }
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
            if left_out == 1 { "1 object is".into() } else { format!("{} objects are", crate::outcome::words::count(left_out)) }
        )
    })
}
