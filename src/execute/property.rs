//! The property facet. Each distinct value is judged once, and its owners are taken as a set.

use idsieve_compiler::{PropertyQuery, Test};
use idsieve_index::Index;
use roaring::RoaringBitmap;

use super::predicate::{Judgement, judge_property};
use super::{Execution, matching, prepare, with_heirs};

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
    with_heirs(index, index.properties.sets.lists.get(set), RoaringBitmap::new)
}

/// The rows whose value in a column is one of `entries`. A row's own value, even a null, hides its type's.
pub(crate) fn with_entries(
    index: &Index,
    column: u32,
    entries: impl IntoIterator<Item = u32>,
) -> RoaringBitmap {
    let properties = &index.properties;
    with_heirs(index, properties.owners(entries), || properties.owners(properties.entries(column)))
}

pub(crate) fn judge(execution: &Execution, query: &PropertyQuery, entry: u32) -> Judgement {
    let (value, matcher) = (execution.index.properties.value(entry), execution.matcher(query.value));
    if matcher.is_some() {
        value.items().take(3).for_each(|item| execution.note_unit(matcher, item.datum));
    }
    judge_property(value, query.data_type.as_deref(), matcher)
}

pub(super) fn rows(execution: &Execution, query: &PropertyQuery, test: Test) -> RoaringBitmap {
    let index = &*execution.index;
    let sets = sets(execution, query);
    let (mut found, mut spoilt) = (RoaringBitmap::new(), RoaringBitmap::new());
    for &set in &sets {
        let mut in_set = RoaringBitmap::new();
        for column in columns_of(execution, query, set) {
            prepare(execution.matcher(query.value), index.properties.entries(column).len() as u32);
            let (passing, others): (Vec<u32>, Vec<u32>) =
                index.properties.entries(column).partition(|&entry| match test {
                    Test::Exists => true,
                    Test::Matches | Test::Satisfies => judge(execution, query, entry) == Judgement::Accepted,
                    Test::Violates => {
                        matches!(judge(execution, query, entry), Judgement::WrongType | Judgement::WrongValue)
                    }
                });
            in_set |= with_entries(index, column, passing);
            if test == Test::Satisfies {
                spoilt |= with_entries(index, column, others);
            }
        }
        if test == Test::Satisfies && sets.len() > 1 {
            spoilt |= with_set(index, set) - &in_set;
        }
        found |= in_set;
    }
    found - spoilt
}
