//! Says why objects fail: splits a set of failures into groups that have one cause each.

mod associations;
mod attribute;
pub(crate) mod demands;
pub(super) mod entity;
mod facts;
mod grouper;
mod part_of;
mod property;
pub(crate) mod unknown;
pub(crate) mod value;

use idsieve_compiler::{
    Cardinality, Clause, Facet, PlanNode, ProjectDemand, Specification, SpecificationKind, SpecificationPlan,
    Wording,
};
use idsieve_index::Index;
use roaring::RoaringBitmap;

pub(crate) use self::grouper::Grouper;
use crate::engine::evidence::{CauseGroup, ranked_causes};
use crate::engine::execute::Execution;
use crate::outcome::words;

/// Groups the rows that fail a clause by cause. `node` is the clause's facet in the plan.
pub(crate) fn groups(
    execution: &Execution,
    clause: &Clause,
    node: &PlanNode,
    failed: &RoaringBitmap,
) -> Vec<CauseGroup> {
    let mut grouper = Grouper::new(failed.clone());
    explain(&mut grouper, execution, &clause.facet, clause.cardinality, node);
    grouper.finish("other", "something else".into(), None)
}

fn explain(
    grouper: &mut Grouper,
    execution: &Execution,
    facet: &Facet,
    cardinality: Cardinality,
    node: &PlanNode,
) {
    let index = &execution.index;
    let is_prohibited = cardinality == Cardinality::Prohibited;
    match (facet, node) {
        (Facet::Demand(ProjectDemand::Fact(fact, _)), PlanNode::Fact(_, value)) => {
            facts::explain(grouper, execution, fact, execution.matcher(*value))
        }
        (Facet::Demand(demand), _) => demands::explain(grouper, execution, demand, node),
        (Facet::Entity(entity), _) => entity::explain(grouper, index, entity),
        (Facet::Attribute { name, .. }, PlanNode::Attribute(query, _)) => {
            attribute::explain(grouper, execution, query, &name.constraint, cardinality)
        }
        (Facet::PartOf { whole, .. }, PlanNode::PartOf(relations, _)) if is_prohibited => {
            part_of::prohibited(grouper, whole, relations)
        }
        (Facet::PartOf { whole, having, .. }, PlanNode::PartOf(relations, wholes)) => {
            part_of::explain(grouper, index, whole, having, relations, &execution.rows(*wholes).known)
        }
        (_, PlanNode::Property(query, _)) => property::explain(grouper, execution, query, cardinality),
        (_, PlanNode::Classification(system, code)) => {
            let [system, code] = [system, code].map(|id| execution.matcher(*id));
            associations::classification(grouper, index, system, code, is_prohibited)
        }
        (_, PlanNode::Material(name)) => {
            associations::material(grouper, index, execution.matcher(*name), is_prohibited)
        }
        _ => {}
    }
}

/// The objects of a prohibited specification, by class.
pub(crate) fn forbidden(index: &Index, rows: &RoaringBitmap) -> Vec<CauseGroup> {
    let mut grouper = Grouper::new(rows.clone());
    entity::by_class(&mut grouper, index, "prohibited", |_| None);
    grouper.finish("prohibited", "a place in the model".into(), None)
}

/// Says which facet of an applicability left no objects, and what came close.
pub(crate) fn empty_selection(
    execution: &Execution,
    specification: &Specification,
    plan: &SpecificationPlan,
) -> EmptySelection {
    let index = &execution.index;
    let rows = index.rows_of(plan.classes);
    if let (true, Some(Clause { facet: Facet::Entity(entity), .. })) =
        (rows.is_empty(), specification.applicability.first())
    {
        let (sentence, came_close) =
            entity::absent(index, entity, specification.form == SpecificationKind::Ids);
        return EmptySelection { sentence, came_close, is_near_miss: false };
    }
    let conditions = specification.applicability.iter().zip(&plan.conditions);
    dead_end(execution, rows, conditions).unwrap_or_else(|| EmptySelection {
        sentence: "the model has no object that could meet the applicability".into(),
        came_close: false,
        is_near_miss: false,
    })
}

/// Why a selection has no rows.
pub(crate) struct EmptySelection {
    /// Names the first facet that leaves none, and says what the candidates have instead.
    pub sentence: String,
    /// Whether a pass should mention it: the model has a related class, a cause has a hint, candidates have the set
    /// without the property, or the facet selects by a property of a stated data type.
    pub came_close: bool,
    /// Whether that hint is about a name or a value that is spelt almost right.
    is_near_miss: bool,
}

/// Says which facet leaves none of `rows`, but only if something came close to meeting that facet.
pub(crate) fn near_miss<'a>(
    execution: &Execution,
    rows: RoaringBitmap,
    conditions: impl Iterator<Item = (&'a Clause, &'a PlanNode)>,
) -> Option<String> {
    dead_end(execution, rows, conditions).filter(|end| end.is_near_miss).map(|end| end.sentence)
}

fn dead_end<'a>(
    execution: &Execution,
    mut rows: RoaringBitmap,
    conditions: impl Iterator<Item = (&'a Clause, &'a PlanNode)>,
) -> Option<EmptySelection> {
    for (clause, node) in conditions {
        let narrowed = if rows.is_empty() { break } else { &rows & &*execution.evaluate(node).known };
        if narrowed.is_empty() {
            let clause = Clause { cardinality: Cardinality::Required, ..clause.clone() };
            let causes = ranked_causes(&execution.index, groups(execution, &clause, node, &rows));
            // A cause with a hint says more than the largest cause.
            let hinted = causes.iter().find(|cause| cause.hint().is_some());
            let shown = hinted.into_iter().chain(causes.iter().filter(|cause| cause.hint().is_none()));
            let shown = Vec::from_iter(shown.take(2));
            let has_the_set = shown.iter().any(|cause| cause.kind() == "missing-property");
            let is_typed = matches!(clause.facet, Facet::Property { data_type: Some(_), .. });
            let shown = Vec::from_iter(shown.iter().map(|cause| with_hint(cause.sentence(), cause.hint())));
            let candidates = words::counted(rows.len(), "candidate");
            let condition = Wording::SHORT.condition(&clause.facet);
            return Some(EmptySelection {
                sentence: format!("of {candidates}, none {condition}: {}", shown.join("; ")),
                came_close: hinted.is_some() || has_the_set || is_typed,
                is_near_miss: hinted.is_some_and(|cause| cause.diagnosis.is_near_miss),
            });
        }
        rows = narrowed;
    }
    None
}

fn with_hint(sentence: String, hint: Option<&str>) -> String {
    sentence + &hint.map(|hint| format!(" ({hint})")).unwrap_or_default()
}
