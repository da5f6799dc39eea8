//! The property facet. Each distinct value is judged once, and its owners are taken as a set.

use std::collections::BTreeMap;

use idsieve_compiler::{PropertyQuery, Test};
use idsieve_index::{About, Index};
use roaring::RoaringBitmap;

use super::inheritance::Slot;
use super::predicate::{Judgement, judge_property, why_unknown};
use super::truth::{Reason, Truth, Unknown};
use super::{Execution, matching, prepare};

pub(crate) fn sets(execution: &Execution, query: &PropertyQuery) -> Vec<u32> {
    let names = &execution.index.properties.sets.names;
    matching(names, 0..names.count(), execution.matcher(Some(query.set)))
}

fn columns_of(execution: &Execution, query: &PropertyQuery, set: u32) -> Vec<u32> {
    let properties = &execution.index.properties;
    matching(&properties.names, properties.columns(set), execution.matcher(Some(query.name)))
}

/// The matching columns, each with its set.
pub(crate) fn columns(execution: &Execution, query: &PropertyQuery) -> Vec<(u32, u32)> {
    let of_set = |set| columns_of(execution, query, set).into_iter().map(move |column| (set, column));
    sets(execution, query).into_iter().flat_map(of_set).collect()
}

/// The rows that have a set of this name, of their own or from their type.
pub(crate) fn with_set(index: &Index, set: u32) -> RoaringBitmap {
    let owners = index.properties.set_owners(set);
    index.occurrences(&owners) | owners
}

/// Whether a doubt is about properties whose set and name could pass these tests.
pub(super) fn could_be(about: &About, is_set: impl Fn(&str) -> bool, is_name: impl Fn(&str) -> bool) -> bool {
    let About::Property { set, name } = about else { return false };
    set.as_deref().is_none_or(is_set) && name.as_deref().is_none_or(is_name)
}

/// The property of one column. A row's own value, even a null, hides its type's.
pub(crate) fn slot(index: &Index, set: u32, column: u32) -> Slot<'_> {
    let properties = &index.properties;
    let concerns = |about: &About| {
        could_be(
            about,
            |name| name == properties.sets.names.text(set),
            |name| name == properties.names.text(column),
        )
    };
    Slot::new(index, concerns, move || properties.owners(properties.entries(column)))
}

/// The rows that have the property of a column, whatever its value.
pub(crate) fn with_property(index: &Index, set: u32, column: u32) -> Truth {
    slot(index, set, column).rows(index.properties.owners(index.properties.entries(column)))
}

pub(crate) fn judge(execution: &Execution, query: &PropertyQuery, entry: u32) -> Judgement {
    let (value, matcher) = (execution.index.properties.value(entry), execution.matcher(query.value));
    if matcher.is_some() {
        value.items().take(3).for_each(|item| execution.note_unit(true, item.datum));
    }
    judge_property(value, query.data_type.as_deref(), matcher)
}

/// The rows whose value in a column passes the test and, for [`Test::Satisfies`], those whose value does not.
fn in_column(execution: &Execution, query: &PropertyQuery, test: Test, set: u32, column: u32) -> [Truth; 2] {
    let (properties, matcher) = (&execution.index.properties, execution.matcher(query.value));
    prepare(matcher, properties.entries(column).len() as u32);
    let (mut passing, mut others) = (Vec::new(), Vec::new());
    let mut doubted: BTreeMap<Reason, Vec<u32>> = BTreeMap::new();
    for entry in properties.entries(column) {
        let judgement =
            if test == Test::Exists { Judgement::Accepted } else { judge(execution, query, entry) };
        match (test, judgement) {
            (_, Judgement::Unknown) => doubted
                .entry(why_unknown(properties.value(entry).items().map(|item| item.datum), matcher))
                .or_default(),
            (Test::Violates, Judgement::WrongType | Judgement::WrongValue) => &mut passing,
            (Test::Exists | Test::Matches | Test::Satisfies, Judgement::Accepted) => &mut passing,
            _ => &mut others,
        }
        .push(entry);
    }
    let doubted: Unknown =
        doubted.into_iter().map(|(reason, entries)| (reason, properties.owners(entries))).collect();
    let slot = slot(&execution.index, set, column);
    let rows = |entries| slot.rows(Truth::new(properties.owners(entries), &doubted));
    [rows(passing), if test == Test::Satisfies { rows(others) } else { Truth::default() }]
}

/// The rows that may have a matching property for which the index has no column.
pub(super) fn beyond_the_index(execution: &Execution, query: &PropertyQuery) -> Truth {
    let [set, name] = [query.set, query.name].map(|id| execution.plan.matcher(id));
    let is_one_property = set.constraint.single().is_some() && name.constraint.single().is_some();
    if execution.index.doubts.is_empty() || is_one_property && !columns(execution, query).is_empty() {
        return Truth::default();
    }
    let concerns = |about: &About| could_be(about, |text| set.matches(text), |text| name.matches(text));
    Slot::new(&execution.index, concerns, RoaringBitmap::new).rows(RoaringBitmap::new())
}

pub(super) fn rows(execution: &Execution, query: &PropertyQuery, test: Test) -> Truth {
    let sets = sets(execution, query);
    let unread = beyond_the_index(execution, query);
    let mut spoilt = Vec::from_iter((test == Test::Satisfies).then(|| unread.clone()));
    let mut found = vec![unread];
    for &set in &sets {
        let columns = columns_of(execution, query, set).into_iter();
        let (passing, others): (Vec<_>, Vec<_>) =
            columns.map(|column| in_column(execution, query, test, set, column).into()).unzip();
        let in_set = Truth::any(passing);
        spoilt.extend(others);
        if test == Test::Satisfies && sets.len() > 1 {
            spoilt
                .push(Truth::from(with_set(&execution.index, set)).except(&Truth::any([&in_set, &found[0]])));
        }
        found.push(in_set);
    }
    Truth::any(found).except(&Truth::any(spoilt))
}
