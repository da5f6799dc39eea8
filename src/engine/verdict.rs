//! From the plan's sets of rows to results.

use std::sync::Arc;

use idsieve_compiler::{
    Cardinality, Compiled, Constraint, Facet, Form, Matcher, Node, SpecificationPlan, Test, Wording,
};
use idsieve_index::{About, Datum, Doubt, Index};
use roaring::RoaringBitmap;

use super::diagnose;
use super::evidence::{self, CauseGroup, FindCauses};
use super::execute::Execution;
use super::execute::predicate::accepts;
use super::execute::truth::{Reason, Truth, Unknown};
use crate::outcome::requirement::ClauseAt;
use crate::outcome::{RequirementResult, Rows, SpecificationResult, State, words};

/// The result of a specification, without any objects yet.
pub(super) fn without_objects(rules: &Arc<Compiled>, position: usize, state: State) -> SpecificationResult {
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
    find_causes: FindCauses,
) -> RequirementResult {
    let evidence = evidence::for_requirement(index, find_causes);
    RequirementResult {
        failed: failed.known.clone(),
        undecided: failed.unknown.rows(),
        ..RequirementResult::new(description, evidence, applicable.clone())
    }
}

/// Explains failures whose causes have been worked out already.
pub(super) fn by_groups(groups: Vec<CauseGroup>) -> FindCauses {
    Box::new(move |rows| {
        groups.iter().map(|group| CauseGroup { rows: &group.rows & rows, ..group.clone() }).collect()
    })
}

pub(super) fn specification(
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
            Box::new(move |rows: &RoaringBitmap| diagnose::groups(&execution, at.get(), &facet, rows));
        requirements.push(RequirementResult {
            origin,
            ..requirement(description, index, applicable, failed, explain)
        });
        unknown = unknown.and(failed.unknown.clone());
    }
    let why_empty = || diagnose::empty_selection(execution, specification, plan);
    let state = match specification.cardinality {
        _ if let Some(count) = &specification.count => match is_counted_right(index, count, selected) {
            Some(true) => {
                unknown = Unknown::default();
                State::Judged
            }
            Some(false) => {
                let at_least = if std::mem::take(&mut unknown).is_empty() { "" } else { "at least " };
                let found = format!("the model has {at_least}{}", words::count(applicable.len()));
                State::Missing(if selected.is_empty() { why_empty() } else { found })
            }
            None => State::Judged,
        },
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
    let note = match (specification.form, specification.requirements.first().zip(plan.requirements.first())) {
        (Form::Ids, _) => left_out_by_patterns(execution, plan),
        _ if matches!(state, State::Empty(_)) => Some("it selects nothing, so nothing was checked".into()),
        _ if specification.count.is_some() && matches!(state, State::Judged) && selected.is_empty() => {
            let conditions = specification.applicability.iter().zip(&plan.conditions);
            diagnose::dead_end(execution, index.rows_of(plan.classes), conditions)
                .filter(|end| end.is_near_miss)
                .map(|end| end.words)
        }
        (_, Some((clause, planned))) if let Facet::Demand(demand) = &clause.facet => {
            let passes = execution.rows(plan.failed).is_empty();
            passes
                .then(|| diagnose::demands::hollow_pass(execution, demand, &planned.facet, applicable))
                .flatten()
        }
        _ => None,
    };
    let result = SpecificationResult {
        failed: execution.rows(plan.failed).known.clone(),
        notes: note.into_iter().collect(),
        applicable: applicable.clone(),
        requirements,
        ..without_objects(rules, position, state)
    };
    with_doubts(result, index, &unknown)
}

/// Whether the number of selected rows meets a test; `None` if that depends on what is unknown.
fn is_counted_right(index: &Index, count: &Constraint, selected: &Truth) -> Option<bool> {
    let (matcher, doubted) = (Matcher::new(count), selected.unknown.rows());
    let stands_for_many = |doubt: &Doubt| {
        matches!(doubt.about, About::Record { form: idsieve_index::Form::Other, .. })
            && !doubt.rows.is_disjoint(&doubted)
    };
    let more = if index.unread().any(stands_for_many) { index.summary.records } else { doubted.len() };
    let fewest = selected.known.len();
    let mut each = (fewest..=fewest + more).map(|number| accepts(&matcher, Datum::Integer(number as i64)));
    each.next().filter(|&first| each.all(|other| other == first))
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
            if left_out == 1 { "1 object is".into() } else { format!("{} objects are", words::count(left_out)) }
        )
    })
}
