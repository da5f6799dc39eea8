//! Why objects fail a demand of project rules.

use std::collections::BTreeMap;
use std::sync::Arc;

use hashbrown::HashMap;
use idsieve_compiler::{Cardinality, Clause, CodeList, Comparison, Demand, Facet, Field, Node, Step};
use idsieve_index::{Datum, Index, Row, range_set, set_of};
use idsieve_schema::loose_name;
use roaring::RoaringBitmap;

use super::entity;
use super::grouper::Grouper;
use super::value::{joined, number, show, with_type_hint};
use crate::engine::evidence::object_label;
use crate::engine::execute::Execution;
use crate::engine::execute::demands::{Amount, amounts, firsts, is_listed};
use crate::engine::execute::field::{Place, Values};
use crate::engine::execute::part_of::directly_in;
use crate::outcome::cause::Diagnosis;
use crate::outcome::words::{count, quoted};

pub(super) fn explain(grouper: &mut Grouper, execution: &Execution, demand: &Demand, node: &Node) {
    match (demand, node) {
        (Demand::Forbid(all), Node::All(inputs)) => match all.last().zip(inputs.last()) {
            Some((Clause { facet: Facet::Entity(_), .. }, _)) | None => {
                entity::by_class(grouper, &execution.index, "prohibited", |_| None)
            }
            Some((last, node)) => super::explain(
                grouper,
                execution,
                &last.facet,
                Cardinality::Prohibited,
                &execution.plan.nodes[node.0],
            ),
        },
        (Demand::Parent(_), Node::Except(_, others)) => {
            parent(grouper, execution, &execution.plan.nodes[others.0])
        }
        (Demand::Unique(field), Node::Repeated(own, rows)) => repeated(
            grouper,
            &execution.index,
            field,
            &Values::of(execution, own, &execution.rows(*rows).known),
        ),
        (Demand::Listed(field, list), Node::Listed(own, ..)) => {
            unlisted(grouper, &execution.index, field, list, &Values::of(execution, own, &grouper.remaining));
            super::explain(grouper, execution, &field.clause.facet, Cardinality::Required, own);
        }
        (Demand::Compare(fields, comparison), Node::Holds(own, ..)) => {
            compared(grouper, execution, fields, own, comparison)
        }
        _ => {}
    }
}

/// That a demand may pass only for a slip in the rule: `unique` finds no value, or `forbid` comes close.
pub(crate) fn hollow_pass(
    execution: &Execution,
    demand: &Demand,
    node: &Node,
    rows: &RoaringBitmap,
) -> Option<String> {
    if let (Demand::Forbid(all), Node::All(inputs)) = (demand, node) {
        let nodes = inputs.iter().map(|input| &execution.plan.nodes[input.0]);
        return super::dead_end(execution, rows.clone(), all.iter().zip(nodes))
            .filter(|end| end.is_near_miss)
            .map(|end| end.words);
    }
    let (Demand::Unique(field), Node::Repeated(own, _)) = (demand, node) else { return None };
    if rows.is_empty() || !execution.evaluate(own).known.is_disjoint(rows) {
        return None;
    }
    let groups = super::groups(execution, &field.clause, own, rows);
    let hint = groups
        .iter()
        .filter(|group| group.diagnosis.kind != crate::outcome::cause::NO_VALUE)
        .find_map(|group| group.diagnosis.hint.as_ref());
    let hint = hint.map(|hint| format!(" ({hint})")).unwrap_or_default();
    Some(format!("none of them has a value for {}, so nothing was compared{hint}", field.name))
}

fn parent(grouper: &mut Grouper, execution: &Execution, in_others: &Node) {
    let index = &execution.index;
    if let Node::Children(others) = in_others {
        let others = &*execution.rows(*others).known;
        for table in index.tables.iter().filter(|table| others.range_cardinality(table.rows.clone()) > 0) {
            let found = format!("an {} as parent", index.release.class(table.class).name);
            grouper.take(&directly_in(index, &(range_set(table.rows.clone()) & others)), |_| {
                Diagnosis::new("wrong-parent", found, None)
            });
        }
    }
    grouper.take_rest("missing-parent", "no parent".into(), None);
}

fn shown(index: &Index, name: &str, place: Place) -> String {
    let item = place.item(index);
    match place {
        Place::Whole(entry) => format!("{name} {}", joined(index.properties.value(entry), show)),
        _ => format!("{name} {}", show(item.datum, item.data_type)),
    }
}

/// One value, and how many of the rows have it.
#[derive(Clone, Copy)]
struct Culprit {
    place: Place,
    holders: usize,
    /// Whether all of them have it from their type.
    is_inherited: bool,
}

/// The values that `is_culprit` accepts, each with its rows. The order is the same from any index of a model.
fn culprits(
    index: &Index,
    values: &Values<'_>,
    fewest_rows: usize,
    is_culprit: impl Fn(Datum<'_>) -> bool,
) -> Vec<(Culprit, Vec<Row>)> {
    let firsts = firsts(index, values);
    let are_culprits: Vec<bool> = values.distinct.iter().map(|&(_, datum)| is_culprit(datum)).collect();
    let held = values.held.iter().filter(|held| are_culprits[held.value as usize]);
    let mut held: Vec<_> =
        held.map(|held| (firsts[held.value as usize], held.row, held.is_inherited, held.value)).collect();
    held.sort_unstable();
    held.dedup_by_key(|&mut (first, row, ..)| (first, row));
    let culprit = |same: &[(u32, Row, bool, u32)]| {
        let (place, is_inherited) = (values.distinct[same[0].3 as usize].0, same.iter().all(|held| held.2));
        (
            Culprit { place, holders: same.len(), is_inherited },
            same.iter().map(|held| held.1).collect::<Vec<_>>(),
        )
    };
    let mut all: Vec<_> =
        held.chunk_by(|a, b| a.0 == b.0).filter(|same| same.len() >= fewest_rows).map(culprit).collect();
    all.sort_unstable_by(|(a, of_a), (b, of_b)| {
        of_a[0].cmp(&of_b[0]).then_with(|| shown(index, "", a.place).cmp(&shown(index, "", b.place)))
    });
    all
}

fn as_sets(culprits: Vec<(Culprit, Vec<Row>)>) -> impl Iterator<Item = (Culprit, RoaringBitmap)> {
    culprits.into_iter().map(|(culprit, rows)| (culprit, set_of(rows)))
}

fn repeated(grouper: &mut Grouper, index: &Arc<Index>, field: &Field, values: &Values<'_>) {
    let label = |culprit: Culprit, rows: &RoaringBitmap| {
        let first = rows.min().and_then(|row| index.type_of(row)).filter(|_| culprit.is_inherited);
        let hint = first
            .map(|row| format!("it comes from the type {}; give each its own", object_label(index, row)));
        let all = format!("{} objects have it in all", count(culprit.holders as u64));
        let hint = hint.or((rows.len() < culprit.holders as u64).then_some(all));
        Diagnosis::new(
            "repeated-value",
            format!("the same {}", shown(index, &field.name, culprit.place)),
            hint,
        )
    };
    let (shared, name) = (index.clone(), field.name.clone());
    let found = move |culprit: Culprit| {
        format!(
            "{}, which {} objects share",
            shown(&shared, &name, culprit.place),
            count(culprit.holders as u64)
        )
    };
    let all = culprits(index, values, 2, |_| true);
    grouper.take_largest(as_sets(all), label, format!("various repeated values of {}", field.name), found);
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

fn unlisted(grouper: &mut Grouper, index: &Arc<Index>, field: &Field, list: &CodeList, values: &Values<'_>) {
    let (shared, name) = (index.clone(), field.name.clone());
    let found = move |culprit: Culprit| shown(&shared, &name, culprit.place);
    let label = |culprit: Culprit, rows: &RoaringBitmap| {
        let hint = nearest_code(list, culprit.place.item(index).datum);
        with_type_hint(
            Diagnosis::new("unlisted-value", found(culprit), hint),
            index,
            rows,
            culprit.is_inherited,
        )
    };
    let all = as_sets(culprits(index, values, 1, |datum| !is_listed(list, datum)));
    grouper.take_largest(
        all,
        label,
        format!("various values of {} that are not in the list", field.name),
        found.clone(),
    );
}

/// A field has values, but not one number.
fn no_numbers(grouper: &mut Grouper, index: &Arc<Index>, field: &Field, values: &Values<'_>) {
    let (shared, name) = (index.clone(), field.name.clone());
    let found =
        move |culprit: Culprit| format!("{}, which is no number", shown(&shared, &name, culprit.place));
    let label = |culprit: Culprit, _: &RoaringBitmap| {
        let text = culprit.place.item(index).datum.text();
        let is_numeral = text.is_some_and(|text| text.trim().replace(',', ".").parse::<f64>().is_ok());
        Diagnosis::new("no-number", found(culprit), is_numeral.then(|| "the number is stored as text".into()))
    };
    let all =
        as_sets(culprits(index, values, 1, |datum| !matches!(datum, Datum::Real(_) | Datum::Integer(_))));
    grouper.take_largest(
        all,
        label,
        format!("various values of {} that are no numbers", field.name),
        found.clone(),
    );
    grouper.take_rest("no-number", format!("several numbers in {}", field.name), None);
}

fn compared(
    grouper: &mut Grouper,
    execution: &Execution,
    fields: &[Field],
    nodes: &[Node],
    comparison: &Arc<Comparison>,
) {
    let (failed, mut columns) = (grouper.remaining.clone(), Vec::new());
    for (field, node) in fields.iter().zip(nodes) {
        let values = Values::of(execution, node, &failed);
        let column = amounts(execution, &values, &failed);
        let with = |wanted| {
            set_of(
                failed.iter().zip(&column).filter(|(_, own)| **own == wanted).map(|(row, _)| row).collect(),
            )
        };
        grouper.within(&with(Amount::Other), |grouper| no_numbers(grouper, &execution.index, field, &values));
        grouper.within(&(with(Amount::Nothing) - values.unknown.rows()), |grouper| {
            super::explain(grouper, execution, &field.clause.facet, Cardinality::Required, node)
        });
        columns.push(column);
    }
    let (mut by_sides, mut stack) = (HashMap::<_, Vec<Row>>::new(), Vec::new());
    for (position, row) in failed.iter().enumerate().filter(|(_, row)| grouper.remaining.contains(*row)) {
        let sides = comparison.work_out(|field| columns[field][position].or_nan(), &mut stack);
        by_sides.entry(sides.map(|side| side.value.to_bits())).or_default().push(row);
    }
    let shared = comparison.clone();
    let found = move |sides: [u64; 2]| {
        let has_field = |side: &usize| shared.sides[*side].iter().any(|step| matches!(step, Step::Field(_)));
        let words = |side: usize| match f64::from_bits(sides[side]) {
            value if value.is_finite() => {
                format!(
                    "{} = {}",
                    shared.texts[side],
                    number(format!("{value:.11e}").parse().unwrap_or(value))
                )
            }
            _ => format!("a division by zero in {}", shared.texts[side]),
        };
        (0..2).filter(has_field).map(words).collect::<Vec<_>>().join(" and ")
    };
    let in_order: BTreeMap<Row, _> =
        by_sides.into_iter().map(|(sides, rows)| (rows[0], (sides, set_of(rows)))).collect();
    let label = |sides, _: &RoaringBitmap| Diagnosis::new("wrong-relation", found(sides), None);
    grouper.take_largest(
        in_order.into_values(),
        label,
        "various numbers for which it does not hold".into(),
        found.clone(),
    );
}
