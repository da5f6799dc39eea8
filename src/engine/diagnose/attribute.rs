//! Why an attribute facet fails.

use std::cmp::Reverse;
use std::sync::Arc;

use idsieve_compiler::{AttributeQuery, Cardinality, Constraint, Wording};
use idsieve_index::{Column, Datum, Index, Row, Table, set_of};
use roaring::RoaringBitmap;

use super::grouper::{Grouper, MAX_VALUES};
use super::value::{near_miss, show};
use crate::engine::execute::Execution;
use crate::engine::execute::predicate::{Judgement, judge_attribute};
use crate::outcome::cause::Diagnosis;

fn found(index: &Index, row: Row, name: &str) -> String {
    let attribute = index
        .table(row)
        .and_then(|table| index.release.attributes(table.class).into_iter().find(|found| found.name == name));
    format!("{name} {}", show(index.attribute(row, name), attribute.map_or("", |found| found.data_type)))
}

pub(super) fn explain(
    grouper: &mut Grouper,
    execution: &Execution,
    query: &AttributeQuery,
    names: &Constraint,
    cardinality: Cardinality,
) {
    let (index, matcher) = (&execution.index, execution.matcher(query.value));
    let is_prohibited = cardinality == Cardinality::Prohibited;
    // A null is no finding of its own, and with several names neither is an empty value.
    let is_culprit = |datum: Datum<'_>| match judge_attribute(datum, matcher) {
        Judgement::Unknown => false,
        _ if datum == Datum::Null => false,
        judgement if is_prohibited => matcher.is_none() || judgement == Judgement::Accepted,
        Judgement::NoValue => query.columns.len() == 1 || cardinality == Cardinality::Optional,
        judgement => judgement == Judgement::WrongValue,
    };
    for &(name, classes) in &query.columns {
        let mut others = RoaringBitmap::new();
        for table in index.tables_of(classes) {
            let Some(column) = table.column(name) else { continue };
            let (largest, rest) = by_value(table, column, &grouper.remaining, is_culprit);
            others |= rest;
            for (first, rows) in largest {
                let datum = column.value(column.code(first));
                let kind = if is_prohibited {
                    "prohibited"
                } else if datum.is_value() {
                    "wrong-value"
                } else {
                    "no-value"
                };
                let hint = matcher.filter(|_| !is_prohibited).and_then(|matcher| near_miss(datum, matcher));
                grouper.take(&rows, |_| Diagnosis::new(kind, found(index, first, name), hint));
            }
        }
        let shared = index.clone();
        grouper.take_mixed(
            &others,
            format!("various values of {name}"),
            Arc::new(move |row| found(&shared, row, name)),
        );
    }
    let hint = query
        .columns
        .is_empty()
        .then(|| format!("these classes have no such attribute in {}", index.release.name()));
    grouper.take_rest("missing-attribute", format!("no {}", Wording::SHORT.names(names)), hint);
}

/// The failed rows of a table whose value is a culprit: the most common values, each with its first row, and the rest.
fn by_value(
    table: &Table,
    column: &Column,
    failed: &RoaringBitmap,
    is_culprit: impl Fn(Datum<'_>) -> bool,
) -> (Vec<(Row, RoaringBitmap)>, RoaringBitmap) {
    if column.distinct() == 1 && !is_culprit(column.value(0)) {
        return Default::default();
    }
    // By code: how many rows have it, and the first of them.
    let mut tallies = vec![(0u32, Reverse(0)); column.distinct() as usize];
    for row in failed.range(table.rows.clone()) {
        if let Some(tally) = tallies.get_mut(column.code(row) as usize) {
            *tally = (tally.0 + 1, if tally.0 == 0 { Reverse(row) } else { tally.1 });
        }
    }
    for (tally, code) in tallies.iter_mut().zip(0..).filter(|(tally, _)| tally.0 > 0) {
        tally.0 *= u32::from(is_culprit(column.value(code)));
    }
    let fewest = if tallies.iter().filter(|tally| tally.0 > 0).count() > MAX_VALUES { 2 } else { 1 };
    let mut largest: Vec<_> = tallies.iter().copied().filter(|tally| tally.0 >= fewest).collect();
    largest.sort_unstable_by(|a, b| b.cmp(a));
    largest.truncate(MAX_VALUES);

    let codes: Vec<u32> = largest.iter().map(|(_, first)| column.code(first.0)).collect();
    let mut lists = vec![Vec::new(); codes.len() + 1];
    for row in failed.range(table.rows.clone()) {
        let code = column.code(row);
        if tallies.get(code as usize).is_some_and(|tally| tally.0 > 0) {
            lists[codes.iter().position(|&own| own == code).unwrap_or(codes.len())].push(row);
        }
    }
    let mut lists = lists.into_iter().map(set_of);
    (largest.iter().map(|(_, first)| first.0).zip(&mut lists).collect(), lists.next().unwrap_or_default())
}
