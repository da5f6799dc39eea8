//! Turns the plan's sets of rows into results.

use std::sync::Arc;

use idsieve_compiler::{
    Cardinality, Clause, Compiled, Constraint, Facet, Matcher, PlanNode, ProjectDemand, SpecificationKind,
    SpecificationPlan, ValueTest, Wording,
};
use idsieve_index::{Datum, Doubt, DoubtSubject, Index};

use super::diagnose;
use super::evidence::{self, CauseGroup, FindCauses};
use super::execute::predicate::accepts;
use super::execute::truth::{Reason, Truth, Unknown};
use super::execute::{Execution, facts};
use crate::outcome::{ClauseAt, RequirementResult, Rows, SpecificationResult, State, words};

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

/// Runs the plan of one specification, and gives its verdict.
pub(super) fn specification(
    rules: &Arc<Compiled>,
    position: usize,
    plan: &SpecificationPlan,
    execution: &Arc<Execution>,
) -> SpecificationResult {
    let specification = &rules.document.specifications[position];
    let index = &execution.index;
    let selected = execution.rows(plan.applicable);
    let applicable = &selected.known;
    let mut unknown = selected.unknown.clone();
    let mut requirements = Vec::new();
    for (number, planned) in plan.requirements.iter().enumerate() {
        let clause = ClauseAt { rules: rules.clone(), specification: position, requirement: number };
        let description = Wording::SHORT.requirement(clause.get());
        let failed = execution.rows(planned.failed);
        let origin = Some(clause.clone());
        let wrong_value = match &clause.get().facet {
            Facet::Demand(ProjectDemand::Fact(fact, _)) if !failed.known.is_empty() => {
                facts::lasting_value(execution, fact)
            }
            _ => None,
        };
        let execution = execution.clone();
        let facet = planned.facet.clone();
        let find_causes = Box::new(move |rows: &_| diagnose::groups(&execution, clause.get(), &facet, rows));
        let result = requirement(description, index, applicable, failed, find_causes);
        requirements.push(RequirementResult { origin, wrong_value, ..result });
        unknown = unknown.and(failed.unknown.clone());
    }
    let mut came_close = false;
    let mut why_empty = || {
        let empty = diagnose::empty_selection(execution, specification, plan);
        came_close = empty.came_close;
        empty.sentence
    };
    let mut uncounted = Rows::default();
    let state = match specification.cardinality {
        _ if let Some(count) = &specification.count => match meets_count(index, count, selected) {
            Some(true) => {
                unknown = Unknown::default();
                State::Judged
            }
            Some(false) => {
                uncounted = Arc::new(std::mem::take(&mut unknown).rows());
                let at_least = if uncounted.is_empty() { "" } else { "at least " };
                let found = format!("the model has {at_least}{}", words::count(applicable.len()));
                State::Missing(if selected.is_empty() { why_empty() } else { found })
            }
            None => State::Judged,
        },
        Cardinality::Prohibited => {
            let causes = by_groups(diagnose::forbidden(index, applicable));
            let description = "must not be in the model".into();
            requirements.push(requirement(description, index, applicable, selected, causes));
            State::Judged
        }
        Cardinality::Required if selected.is_empty() => State::Missing(why_empty()),
        Cardinality::Optional if selected.is_empty() => State::Empty(why_empty()),
        _ => State::Judged,
    };
    let note = match (specification.form, specification.requirements.first().zip(plan.requirements.first())) {
        (SpecificationKind::Ids, _) => left_out_by_patterns(execution, plan),
        _ if matches!(state, State::Empty(_)) => Some("it selects nothing, so nothing was checked".into()),
        _ if specification.count.is_some() && matches!(state, State::Judged) && selected.is_empty() => {
            let conditions = specification.applicability.iter().zip(&plan.conditions);
            diagnose::near_miss(execution, index.rows_of(plan.classes), conditions)
        }
        (_, Some((Clause { facet: Facet::Demand(demand), .. }, planned)))
            if execution.rows(plan.failed).is_empty() =>
        {
            diagnose::demands::suspicious_pass(execution, demand, &planned.facet, applicable)
        }
        _ => None,
    };
    let result = SpecificationResult {
        failed: execution.rows(plan.failed).known.clone(),
        notes: note
            .into_iter()
            .chain(diagnose::entity::lacking_classes(specification, index.release))
            .collect(),
        came_close,
        undecided: uncounted,
        applicable: applicable.clone(),
        requirements,
        ..without_objects(rules, position, state)
    };
    with_doubts(result, index, &unknown)
}

/// Whether the number of selected rows meets a test; `None` if that depends on what is unknown.
fn meets_count(index: &Index, count: &Constraint, selected: &Truth) -> Option<bool> {
    let matcher = Matcher::new(count);
    let doubted = selected.unknown.rows();
    let stands_for_many = |doubt: &Doubt| {
        matches!(doubt.about, DoubtSubject::Record { form: idsieve_index::UnreadKind::Other, .. })
            && !doubt.rows.is_disjoint(&doubted)
    };
    let more = if index.unread().any(stands_for_many) { index.summary.records } else { doubted.len() };
    let fewest = selected.known.len();
    let mut verdicts =
        (fewest..=fewest + more).map(|number| accepts(&matcher, Datum::Integer(number as i64)));
    verdicts.next().filter(|&first| verdicts.all(|other| other == first))
}

/// Adds to a result what is unknown about its selection and its requirements.
pub(super) fn with_doubts(
    mut result: SpecificationResult,
    index: &Index,
    unknown: &Unknown,
) -> SpecificationResult {
    if unknown.is_empty() {
        return result;
    }
    let doubt = diagnose::unknown::describe(index, unknown);
    if unknown.parts().iter().any(|(reason, _)| matches!(reason, Reason::Rule(_))) {
        result.state = State::Invalid(doubt);
        result.applicable = Rows::default();
        result.failed = Rows::default();
        result.requirements.clear();
        return result;
    }
    let undecided = Arc::new(unknown.rows() - &*result.failed);
    SpecificationResult { state: State::Doubtful(doubt), undecided, ..result }
}

/// A note on the objects that a pattern leaves out.
/// In an applicability, a pattern demands that every matching set and property meets the facet.
fn left_out_by_patterns(execution: &Execution, plan: &SpecificationPlan) -> Option<String> {
    let is_pattern = |node: &PlanNode| {
        matches!(node, PlanNode::Property(query, _)
            if [query.set, query.name].iter().any(|&id| execution.plan.matcher(id).constraint.single().is_none()))
    };
    plan.conditions.iter().find(|node| is_pattern(node))?;
    let by_any = plan.conditions.iter().map(|node| match node {
        PlanNode::Property(query, _) => {
            execution.evaluate(&PlanNode::Property(query.clone(), ValueTest::Matches))
        }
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
