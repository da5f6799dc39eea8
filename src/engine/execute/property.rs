//! The property facet. Each distinct value is judged once, and its owners are taken as a set.

use std::collections::BTreeMap;

use hashbrown::HashSet;
use idsieve_compiler::{PropertyQuery, ValueTest};
use idsieve_index::{DoubtSubject, Index};
use roaring::RoaringBitmap;

use super::inheritance::{Inheritable, unread_values, with_occurrences};
use super::predicate::{Judgement, judge_property, why_unknown};
use super::truth::{Reason, Truth, Unknown};
use super::{Execution, matching, prepare};
use crate::outcome::Rows;

/// A pattern that matches more columns than this has those left out that repeat another's rows.
const MANY_COLUMNS: usize = 32;

/// The values of one property in the sets of one name. Both fields are positions in the index's properties.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PropertyColumn {
    pub set: u32,
    pub column: u32,
}

impl PropertyColumn {
    /// The set's name and the property's name.
    pub fn names(self, index: &Index) -> [&str; 2] {
        [index.properties.sets.names.text(self.set), index.properties.names.text(self.column)]
    }

    fn owners(self, index: &Index) -> RoaringBitmap {
        index.properties.owners(index.properties.entries(self.column))
    }

    /// How the property is inherited, for verdicts, causes and queries alike. A row's own value, even a null, hides its type's.
    pub fn inheritable(self, index: &Index) -> Inheritable<'_> {
        let [set, name] = self.names(index);
        let concerns =
            |about: &DoubtSubject| about.could_be_property(|text| text == set, |text| text == name);
        Inheritable::new(index, concerns, move || self.owners(index))
    }

    /// What stands for the column's owners, if that is short. Columns with the same have the same rows, and the same heirs.
    pub fn few_holders(self, index: &Index) -> Option<Vec<u32>> {
        let names_property = |about: &DoubtSubject| matches!(about, DoubtSubject::Property { set, name } if set.is_some() || name.is_some());
        let entries = index.properties.entries(self.column);
        let is_plain = entries.len() <= 64 && !index.doubts.iter().any(|doubt| names_property(&doubt.about));
        is_plain.then(|| index.properties.few_holders(entries))?
    }

    /// The rows that are known to have the property, whatever its value.
    pub fn rows(self, index: &Index) -> Rows {
        self.inheritable(index).rows(self.owners(index)).known
    }
}

/// The positions of the set names that match.
pub(crate) fn sets(execution: &Execution, query: &PropertyQuery) -> Vec<u32> {
    let names = &execution.index.properties.sets.names;
    matching(names, 0..names.count(), execution.matcher(Some(query.set)))
}

pub(crate) fn columns_in_set(execution: &Execution, query: &PropertyQuery, set: u32) -> Vec<PropertyColumn> {
    let properties = &execution.index.properties;
    let columns = matching(&properties.names, properties.columns(set), execution.matcher(Some(query.name)));
    columns.into_iter().map(|column| PropertyColumn { set, column }).collect()
}

/// The matching columns of all matching sets, in order.
pub(crate) fn columns(execution: &Execution, query: &PropertyQuery) -> Vec<PropertyColumn> {
    sets(execution, query).into_iter().flat_map(|set| columns_in_set(execution, query, set)).collect()
}

/// The rows that have a set of this name, of their own or from their type.
pub(crate) fn with_set(index: &Index, set: u32) -> RoaringBitmap {
    with_occurrences(index, index.properties.set_owners(set))
}

pub(crate) fn judge(execution: &Execution, query: &PropertyQuery, entry: u32) -> Judgement {
    let value = execution.index.properties.value(entry);
    let matcher = execution.matcher(query.value);
    if matcher.is_some() {
        value.items().take(3).for_each(|item| execution.note_unit(true, item.datum));
    }
    judge_property(value, query.data_type.as_deref(), matcher)
}

/// The entries of a column, by whether they pass a test.
struct JudgedColumn {
    column: PropertyColumn,
    passing: Vec<u32>,
    others: Vec<u32>,
    doubted: BTreeMap<Reason, Vec<u32>>,
}

fn judge_column(
    execution: &Execution,
    query: &PropertyQuery,
    test: ValueTest,
    column: PropertyColumn,
) -> JudgedColumn {
    let properties = &execution.index.properties;
    let matcher = execution.matcher(query.value);
    prepare(matcher, properties.entries(column.column).len() as u32);
    let mut passing = Vec::new();
    let mut others = Vec::new();
    let mut doubted: BTreeMap<Reason, Vec<u32>> = BTreeMap::new();
    for entry in properties.entries(column.column) {
        let judgement =
            if test == ValueTest::Exists { Judgement::Accepted } else { judge(execution, query, entry) };
        match (test, judgement) {
            (_, Judgement::Unknown) => doubted
                .entry(why_unknown(properties.value(entry).items().map(|item| item.datum), matcher))
                .or_default(),
            (ValueTest::Violates, Judgement::WrongType | Judgement::WrongValue) => &mut passing,
            (_, Judgement::Accepted) if test != ValueTest::Violates => &mut passing,
            _ => &mut others,
        }
        .push(entry);
    }
    JudgedColumn { column, passing, others, doubted }
}

impl JudgedColumn {
    /// The rows whose value passes the test and, for [`ValueTest::Satisfies`], those whose value does not.
    fn rows(self, index: &Index, test: ValueTest) -> [Truth; 2] {
        let owners = |entries| index.properties.owners(entries);
        let doubted: Unknown =
            self.doubted.into_iter().map(|(reason, entries)| (reason, owners(entries))).collect();
        let property = self.column.inheritable(index);
        let rows = |entries| property.rows(Truth::new(owners(entries), &doubted));
        [rows(self.passing), if test == ValueTest::Satisfies { rows(self.others) } else { Truth::default() }]
    }

    /// Equal for columns that have the same [`JudgedColumn::rows`], as most properties of a shared set or a type do.
    fn likeness(&self, index: &Index) -> Option<[Vec<u32>; 2]> {
        self.column.few_holders(index).filter(|_| self.doubted.is_empty())?;
        let [passing, others] = [&self.passing, &self.others]
            .map(|entries| index.properties.few_holders(entries.iter().copied()));
        Some([passing?, others?])
    }
}

/// The rows that may have a matching property for which the index has no column.
pub(super) fn unread_properties(execution: &Execution, query: &PropertyQuery) -> Truth {
    let [set, name] = [query.set, query.name].map(|id| execution.plan.matcher(id));
    let is_one_property = set.constraint.single().is_some() && name.constraint.single().is_some();
    if execution.index.doubts.is_empty() || is_one_property && !columns(execution, query).is_empty() {
        return Truth::default();
    }
    let concerns =
        |about: &DoubtSubject| about.could_be_property(|text| set.matches(text), |text| name.matches(text));
    unread_values(&execution.index, concerns)
}

pub(super) fn rows(execution: &Execution, query: &PropertyQuery, test: ValueTest) -> Truth {
    let sets = sets(execution, query);
    let unread = unread_properties(execution, query);
    let mut violating = Vec::from_iter((test == ValueTest::Satisfies).then(|| unread.clone()));
    let mut passing = vec![unread.clone()];
    let index = &*execution.index;
    let mut seen_sets = HashSet::new();
    for &set in &sets {
        let columns = columns_in_set(execution, query, set).into_iter();
        let mut columns = Vec::from_iter(columns.map(|column| judge_column(execution, query, test, column)));
        if columns.len() > MANY_COLUMNS {
            let mut seen = HashSet::new();
            columns.retain(|column| column.likeness(index).is_none_or(|likeness| seen.insert(likeness)));
        }
        let likeness = || {
            let of_columns = columns.iter().map(|column| column.likeness(index)).collect::<Option<Vec<_>>>();
            of_columns.zip(index.properties.few_set_holders(set))
        };
        if sets.len() > MANY_COLUMNS && likeness().is_some_and(|likeness| !seen_sets.insert(likeness)) {
            continue;
        }
        let (by_column, others): (Vec<_>, Vec<_>) =
            columns.into_iter().map(|column| column.rows(index, test).into()).unzip();
        let in_set = Truth::any(by_column);
        violating.extend(others);
        if test == ValueTest::Satisfies && sets.len() > 1 {
            let has_set = Truth::from(with_set(index, set));
            violating.push(has_set.except(&Truth::any([&in_set, &unread])));
        }
        passing.push(in_set);
    }
    Truth::any(passing).except(&Truth::any(violating))
}
