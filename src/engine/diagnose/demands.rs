//! Why objects fail a demand of project rules.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashMap;
use idsieve_compiler::{
    ArithmeticStep, Cardinality, Clause, CodeList, Comparison, Facet, PlanNode, ProjectDemand, RuleField,
};
use idsieve_index::{Datum, Index, Row, range_set, set_of};
use idsieve_schema::loose_name;
use roaring::RoaringBitmap;

use super::entity;
use super::grouper::Grouper;
use super::value::{joined, number, show, with_type_hint};
use crate::engine::evidence::object_label;
use crate::engine::execute::demands::{Amount, amounts, first_equals, is_listed};
use crate::engine::execute::field::{FieldValues, Holding, ValueAddress};
use crate::engine::execute::part_of::directly_in;
use crate::engine::execute::{Execution, predicate};
use crate::outcome::{Diagnosis, NO_VALUE, count, quoted};

pub(super) fn explain(grouper: &mut Grouper, execution: &Execution, demand: &ProjectDemand, node: &PlanNode) {
    match (demand, node) {
        (ProjectDemand::Forbid(all), PlanNode::All(inputs)) => match all.last().zip(inputs.last()) {
            Some((Clause { facet: Facet::Entity(_), .. }, _)) | None => {
                entity::by_class(grouper, &execution.index, "prohibited", |_| None)
            }
            Some((last, node)) => {
                let node = &execution.plan.nodes[node.0];
                super::explain(grouper, execution, &last.facet, Cardinality::Prohibited, node)
            }
        },
        (ProjectDemand::Parent(_), PlanNode::Except(_, others)) => {
            parent(grouper, execution, &execution.plan.nodes[others.0])
        }
        (ProjectDemand::Unique(field), PlanNode::Repeated(input, rows)) => {
            let values = FieldValues::read(execution, input, &execution.rows(*rows).known);
            repeated(grouper, &execution.index, field, &values)
        }
        (ProjectDemand::Listed(field, list), PlanNode::Listed(input, ..)) => {
            let values = FieldValues::read(execution, input, &grouper.remaining);
            unlisted(grouper, &execution.index, field, list, &values);
            super::explain(grouper, execution, &field.clause.facet, Cardinality::Required, input);
        }
        (ProjectDemand::Compare(fields, comparison), PlanNode::Holds(input, ..)) => {
            compared(grouper, execution, fields, input, comparison)
        }
        _ => {}
    }
}

/// A note if a demand may pass only because of a slip in the rule: `unique` finds no value, or `forbid` comes close.
pub(crate) fn suspicious_pass(
    execution: &Execution,
    demand: &ProjectDemand,
    node: &PlanNode,
    rows: &RoaringBitmap,
) -> Option<String> {
    if let (ProjectDemand::Forbid(all), PlanNode::All(inputs)) = (demand, node) {
        let nodes = inputs.iter().map(|input| &execution.plan.nodes[input.0]);
        return super::near_miss(execution, rows.clone(), all.iter().zip(nodes));
    }
    let (ProjectDemand::Unique(field), PlanNode::Repeated(input, _)) = (demand, node) else { return None };
    if rows.is_empty() || !execution.evaluate(input).known.is_disjoint(rows) {
        return None;
    }
    let groups = super::groups(execution, &field.clause, input, rows);
    let diagnoses = groups.iter().map(|group| &group.diagnosis);
    let hint =
        diagnoses.filter(|diagnosis| diagnosis.kind != NO_VALUE).find_map(|other| other.hint.as_deref());
    let note = format!("none of them has a value for {}, so nothing was compared", field.name);
    Some(super::with_hint(note, hint))
}

fn parent(grouper: &mut Grouper, execution: &Execution, in_others: &PlanNode) {
    let index = &execution.index;
    if let PlanNode::Children(others) = in_others {
        let others = &*execution.rows(*others).known;
        for table in index.tables.iter().filter(|table| others.range_cardinality(table.rows.clone()) > 0) {
            let found = format!("an {} as parent", index.release.class(table.class).name);
            let children = directly_in(index, &(range_set(table.rows.clone()) & others));
            grouper.take(&children, |_| Diagnosis::new("wrong-parent", found, None));
        }
    }
    grouper.take_rest("missing-parent", "no parent".into(), None);
}

fn describe_value(index: &Index, name: &str, address: ValueAddress) -> String {
    let item = address.item(index);
    match address {
        ValueAddress::Whole(entry) => format!("{name} {}", joined(index.properties.value(entry), show)),
        _ => format!("{name} {}", show(item.datum, item.data_type)),
    }
}

/// A row fails for one value only, so of a list that many rows share, all but the first row get just so many values.
const MOST_SHARED_VALUES: usize = 16;

/// One value for which rows fail.
#[derive(Clone, Copy)]
struct FailingValue {
    address: ValueAddress,
    /// How many rows have the value.
    holders: u64,
    /// Whether all those rows have the value from their type.
    is_inherited: bool,
}

/// The values at fault that at least `fewest_rows` rows have, each with its rows. The order is the same from any
/// index of a model.
fn failing_values(
    index: &Index,
    values: &FieldValues<'_>,
    fewest_rows: usize,
    is_at_fault: impl Fn(Datum<'_>) -> bool,
) -> impl Iterator<Item = (FailingValue, RoaringBitmap)> {
    let first_equals = first_equals(index, values);
    let at_fault = |list: &Range<u32>| {
        Vec::from_iter(list.clone().filter(|&value| is_at_fault(values.distinct[value as usize].1)))
    };
    let mut by_list = values.held.clone();
    by_list.sort_unstable_by_key(|held| (held.list, held.row, held.is_inherited));
    let mut held: Vec<(u32, Holding, u32)> = Vec::new();
    for holders in by_list.chunk_by(|a, b| a.list == b.list) {
        for (rank, value) in at_fault(&values.lists[holders[0].list as usize]).into_iter().enumerate() {
            let holders = if rank < MOST_SHARED_VALUES { holders } else { &holders[..1] };
            held.extend(holders.iter().map(|&holder| (first_equals[value as usize], holder, value)));
        }
    }
    held.sort_unstable_by_key(|&(first, held, value)| (first, held.row, held.is_inherited, value));
    held.dedup_by_key(|&mut (first, held, _)| (first, held.row));
    let with_rows = |same: &[(u32, Holding, u32)]| {
        let (address, _) = values.distinct[same[0].2 as usize];
        let is_inherited = same.iter().all(|(_, held, _)| held.is_inherited);
        let rows = Vec::from_iter(same.iter().map(|(_, held, _)| held.row));
        (FailingValue { address, holders: same.len() as u64, is_inherited }, rows)
    };
    let mut all: Vec<_> =
        held.chunk_by(|a, b| a.0 == b.0).filter(|same| same.len() >= fewest_rows).map(with_rows).collect();
    all.sort_unstable_by_key(|(_, rows)| rows[0]);
    for same_row in all.chunk_by_mut(|(_, a), (_, b)| a[0] == b[0]) {
        // Values that all holders of a list have come before those that only its first holder was given.
        let is_long = same_row.len() > MOST_SHARED_VALUES;
        same_row.sort_by_cached_key(|(value, rows)| {
            (Reverse(if is_long { rows.len() } else { 0 }), describe_value(index, "", value.address))
        });
    }
    all.into_iter().map(|(value, rows)| (value, set_of(rows)))
}

/// A function that gives the field's name and one of its values, and that a cause can keep.
fn describer(index: &Arc<Index>, field: &RuleField) -> impl Fn(FailingValue) -> String + Clone + use<> {
    let index = index.clone();
    let name = field.name.clone();
    move |value| describe_value(&index, &name, value.address)
}

fn repeated(grouper: &mut Grouper, index: &Arc<Index>, field: &RuleField, values: &FieldValues<'_>) {
    let describe = describer(index, field);
    let diagnose = |value: FailingValue, rows: &RoaringBitmap| {
        let type_row = rows.min().and_then(|row| index.type_of(row)).filter(|_| value.is_inherited);
        let hint = match type_row.map(|row| object_label(index, row)) {
            Some(label) => Some(format!("it comes from the type {label}; give each its own")),
            None => (rows.len() < value.holders)
                .then(|| format!("{} objects have it in all", count(value.holders))),
        };
        Diagnosis::new("repeated-value", format!("the same {}", describe(value)), hint)
    };
    let describe = describe.clone();
    let with_count =
        move |value| format!("{}, which {} objects share", describe(value), count(value.holders));
    let others = format!("various repeated values of {}", field.name);
    grouper.take_largest(failing_values(index, values, 2, |_| true), diagnose, others, with_count);
}

fn nearest_code(list: &CodeList, datum: Datum<'_>) -> Option<String> {
    let text = super::value::plain(datum);
    let nearest = list.nearest(text.trim())?;
    let difference = match () {
        () if nearest == text.trim() => ", without the space at its start or end",
        () if loose_name(nearest) == loose_name(&text) => {
            ", which differs only in letter case, spaces or punctuation"
        }
        () if nearest == text.trim_start_matches('0') => {
            "; Excel drops the zeros unless the column is formatted as text"
        }
        () => "",
    };
    Some(format!("the nearest code in the list is {}{difference}", quoted(nearest)))
}

fn unlisted(
    grouper: &mut Grouper,
    index: &Arc<Index>,
    field: &RuleField,
    list: &CodeList,
    values: &FieldValues<'_>,
) {
    let describe = describer(index, field);
    let diagnose = |value: FailingValue, rows: &RoaringBitmap| {
        let hint = nearest_code(list, value.address.item(index).datum);
        let diagnosis = Diagnosis::new("unlisted-value", describe(value), hint);
        with_type_hint(diagnosis, index, rows, value.is_inherited)
    };
    let candidates = failing_values(index, values, 1, |datum| !is_listed(list, datum));
    let others = format!("various values of {} that are not in the list", field.name);
    grouper.take_largest(candidates, diagnose, others, describe.clone());
}

/// Groups the rows that have values in a field, but not exactly one number.
fn no_numbers(grouper: &mut Grouper, index: &Arc<Index>, field: &RuleField, values: &FieldValues<'_>) {
    let describe = describer(index, field);
    let describe = move |value| describe(value) + ", which is no number";
    let diagnose = |value: FailingValue, _: &RoaringBitmap| {
        let text = value.address.item(index).datum.text();
        let is_numeral = text.is_some_and(|text| text.trim().replace(',', ".").parse::<f64>().is_ok());
        let hint = is_numeral.then(|| "the number is stored as text".into());
        Diagnosis::new("no-number", describe(value), hint)
    };
    let candidates = failing_values(index, values, 1, |datum| predicate::number(datum).is_none());
    let others = format!("various values of {} that are no numbers", field.name);
    grouper.take_largest(candidates, diagnose, others, describe.clone());
    grouper.take_rest("no-number", format!("several numbers in {}", field.name), None);
}

fn compared(
    grouper: &mut Grouper,
    execution: &Execution,
    fields: &[RuleField],
    nodes: &[PlanNode],
    comparison: &Arc<Comparison>,
) {
    let failed = grouper.remaining.clone();
    let mut columns = Vec::new();
    for (field, node) in fields.iter().zip(nodes) {
        let values = FieldValues::read(execution, node, &failed);
        let column = amounts(execution, &values, &failed);
        let with = |wanted| {
            let rows = failed.iter().zip(&column).filter(|(_, amount)| **amount == wanted);
            set_of(rows.map(|(row, _)| row).collect())
        };
        grouper.within(&with(Amount::Other), |grouper| no_numbers(grouper, &execution.index, field, &values));
        grouper.within(&(with(Amount::Nothing) - values.unknown.rows()), |grouper| {
            super::explain(grouper, execution, &field.clause.facet, Cardinality::Required, node)
        });
        columns.push(column);
    }
    let mut by_sides = HashMap::<_, Vec<Row>>::new();
    let mut stack = Vec::new();
    for (position, row) in failed.iter().enumerate().filter(|(_, row)| grouper.remaining.contains(*row)) {
        let sides = comparison.work_out(|field| columns[field][position].or_nan(), &mut stack);
        by_sides.entry(sides.map(|side| side.value.to_bits())).or_default().push(row);
    }
    let shared = comparison.clone();
    let describe = move |sides: [u64; 2]| {
        let has_field =
            |side: &usize| shared.sides[*side].iter().any(|step| matches!(step, ArithmeticStep::Field(_)));
        let rounded = |value: f64| number(format!("{value:.11e}").parse().unwrap_or(value));
        let words = |side: usize| match f64::from_bits(sides[side]) {
            value if value.is_finite() => format!("{} = {}", shared.texts[side], rounded(value)),
            _ => format!("a division by zero in {}", shared.texts[side]),
        };
        (0..2).filter(has_field).map(words).collect::<Vec<_>>().join(" and ")
    };
    let in_order: BTreeMap<Row, _> =
        by_sides.into_iter().map(|(sides, rows)| (rows[0], (sides, set_of(rows)))).collect();
    let diagnose = |sides, _: &RoaringBitmap| Diagnosis::new("wrong-relation", describe(sides), None);
    let others = "various numbers for which it does not hold".into();
    grouper.take_largest(in_order.into_values(), diagnose, others, describe.clone());
}
