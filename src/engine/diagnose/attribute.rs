//! Why an attribute facet fails.

use std::cmp::Reverse;
use std::sync::Arc;

use idsieve_compiler::{AttributeQuery, Cardinality, Constraint, Wording};
use idsieve_index::{Column, Datum, Index, Row, Table, set_of};
use roaring::RoaringBitmap;

use super::grouper::{Grouper, MAX_VALUES};
use super::value::{near_miss, rejected, show};
use crate::engine::execute::Execution;
use crate::engine::execute::predicate::{Judgement, judge_attribute};
use crate::outcome::{Diagnosis, NO_VALUE};

fn describe(index: &Index, row: Row, name: &str) -> String {
    let mut attributes = index.table(row).into_iter().flat_map(|table| index.release.attributes(table.class));
    let data_type =
        attributes.find(|attribute| attribute.name == name).map_or("", |attribute| attribute.data_type);
    format!("{name} {}", show(index.attribute(row, name), data_type))
}

pub(super) fn explain(
    grouper: &mut Grouper,
    execution: &Execution,
    query: &AttributeQuery,
    names: &Constraint,
    cardinality: Cardinality,
) {
    let index = &execution.index;
    let matcher = execution.matcher(query.value);
    let is_prohibited = cardinality == Cardinality::Prohibited;
    // A null counts as a missing attribute. So does an empty value, if the rule names several attributes.
    let is_at_fault = |datum: Datum<'_>| match judge_attribute(datum, matcher) {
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
            let (largest, rest) = by_value(table, column, &grouper.remaining, is_at_fault);
            others |= rest;
            for (first, rows) in largest {
                let datum = column.value(column.code(first));
                let found = describe(index, first, name);
                grouper.take(&rows, |_| match is_prohibited || datum.is_value() {
                    true => rejected(found, is_prohibited, || near_miss(datum, matcher?)),
                    false => Diagnosis::new(NO_VALUE, found, None),
                });
            }
        }
        let shared = index.clone();
        let describe_row = Arc::new(move |row| describe(&shared, row, name));
        grouper.take_mixed(&others, format!("various values of {name}"), describe_row);
    }
    let no_column = || format!("these classes have no such attribute in {}", index.release.name());
    let hint = query.columns.is_empty().then(no_column);
    grouper.take_rest("missing-attribute", format!("no {}", Wording::SHORT.names(names)), hint);
}

/// The failed rows of a table whose value is at fault. Returns the first row and all rows of each of the most common
/// values, and then the rows of all other values.
fn by_value(
    table: &Table,
    column: &Column,
    failed: &RoaringBitmap,
    is_at_fault: impl Fn(Datum<'_>) -> bool,
) -> (Vec<(Row, RoaringBitmap)>, RoaringBitmap) {
    if column.distinct() == 1 && !is_at_fault(column.value(0)) {
        return Default::default();
    }
    // For each value of the column: how many rows have the value, and the first of those rows.
    let mut tallies = vec![(0u32, Reverse(0)); column.distinct() as usize];
    for row in failed.range(table.rows.clone()) {
        if let Some(tally) = tallies.get_mut(column.code(row) as usize) {
            *tally = (tally.0 + 1, if tally.0 == 0 { Reverse(row) } else { tally.1 });
        }
    }
    for (tally, code) in tallies.iter_mut().zip(0..).filter(|(tally, _)| tally.0 > 0) {
        tally.0 *= u32::from(is_at_fault(column.value(code)));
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
            lists[codes.iter().position(|&common| common == code).unwrap_or(codes.len())].push(row);
        }
    }
    let mut lists = lists.into_iter().map(set_of);
    (largest.iter().map(|(_, first)| first.0).zip(&mut lists).collect(), lists.next().unwrap_or_default())
}
