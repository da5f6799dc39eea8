//! The attribute facet. Each distinct value of a column is judged once.

use std::collections::BTreeMap;

use idsieve_compiler::{AttributeQuery, ValueTest};
use idsieve_index::{Column, Datum};

use super::predicate::{Judgement, judge_attribute, why_unknown};
use super::truth::{Reason, Truth, Unknown};
use super::{Execution, prepare};

fn in_column(execution: &Execution, column: &Column, query: &AttributeQuery, test: ValueTest) -> Truth {
    let matcher = execution.matcher(query.value);
    prepare(matcher, column.distinct());
    let mut doubted: BTreeMap<Reason, Vec<u32>> = BTreeMap::new();
    let passes = |code, datum| {
        execution.note_unit(matcher.is_some(), datum);
        match (test, judge_attribute(datum, matcher.filter(|_| test != ValueTest::Exists))) {
            (_, Judgement::Unknown) => {
                doubted.entry(why_unknown([datum], matcher)).or_default().push(code);
                false
            }
            (ValueTest::Exists, _) => datum != Datum::Null,
            (ValueTest::Matches | ValueTest::Satisfies, judgement) => judgement == Judgement::Accepted,
            (ValueTest::Violates, judgement) => judgement == Judgement::WrongValue,
        }
    };
    let known = column.rows_with(&column.map_values(passes));
    let rows = |(reason, codes): (Reason, Vec<u32>)| {
        let is_doubted = (0..column.distinct()).map(|code| codes.binary_search(&code).is_ok());
        (reason, column.rows_with(&is_doubted.collect::<Vec<_>>()))
    };
    Truth::new(known, &doubted.into_iter().map(rows).collect::<Unknown>())
}

pub(super) fn rows(execution: &Execution, query: &AttributeQuery, test: ValueTest) -> Truth {
    if test == ValueTest::Satisfies && query.columns.len() > 1 {
        let matching = rows(execution, query, ValueTest::Matches);
        return matching.except(&rows(execution, query, ValueTest::Violates));
    }
    let columns = query.columns.iter().flat_map(|&(name, classes)| {
        execution.index.tables_of(classes).filter_map(move |table| table.column(name))
    });
    Truth::any(columns.map(|column| in_column(execution, column, query, test)))
}
