//! Why a property facet fails.

use std::collections::BTreeSet;

use hashbrown::HashSet;
use idsieve_compiler::{Cardinality, Matcher, PropertyQuery, Wording};
use idsieve_index::{Index, PropertyShape, PropertyValue};
use idsieve_schema::loose_name;

use super::grouper::Grouper;
use super::value::{joined, near_miss, rejected, show, with_type_hint};
use crate::engine::execute::Execution;
use crate::engine::execute::predicate::{Judgement, judge_property};
use crate::engine::execute::property::{PropertyColumn, columns, columns_in_set, judge, sets, with_set};
use crate::outcome::{Diagnosis, NO_VALUE};

/// The data types that a quantity can have. The quantity's class decides which.
const QUANTITY_TYPES: [&str; 7] = [
    "IFCLENGTHMEASURE",
    "IFCAREAMEASURE",
    "IFCVOLUMEMEASURE",
    "IFCCOUNTMEASURE",
    "IFCMASSMEASURE",
    "IFCTIMEMEASURE",
    "IFCNUMERICMEASURE",
];

/// One value of a property for which rows fail.
#[derive(Clone, Copy)]
struct FailingEntry {
    column: PropertyColumn,
    entry: u32,
    judgement: Judgement,
}

impl FailingEntry {
    fn describe(self, index: &Index, names_set: bool) -> String {
        let [set, name] = self.column.names(index);
        let value = index.properties.value(self.entry);
        let mut text = format!("{name} {}", joined(value, show));
        if self.judgement == Judgement::WrongType
            && let Some(item) = value.items().find(|item| item.datum.is_value())
        {
            text += &match item.data_type {
                "" => " stored without a data type".into(),
                name => format!(" stored as {name}"),
            };
        }
        if names_set { format!("{text} in {set}") } else { text }
    }
}

pub(super) fn explain(
    grouper: &mut Grouper,
    execution: &Execution,
    query: &PropertyQuery,
    cardinality: Cardinality,
) {
    let index = &execution.index;
    let [set, name] = [query.set, query.name].map(|id| &execution.plan.matcher(id).constraint);
    let names_set = set.single().is_none();
    let is_at_fault = |judgement| match cardinality {
        _ if judgement == Judgement::Unknown && (query.value.is_some() || query.data_type.is_some()) => false,
        Cardinality::Required if judgement == Judgement::Unknown => false,
        Cardinality::Required => judgement != Judgement::Accepted,
        Cardinality::Optional => matches!(judgement, Judgement::WrongType | Judgement::WrongValue),
        Cardinality::Prohibited => {
            judgement == Judgement::Accepted || query.value.is_none() && query.data_type.is_none()
        }
    };
    let mut seen = HashSet::new();
    let candidates = columns(execution, query).into_iter().flat_map(|column| {
        let judged = |entry| FailingEntry { column, entry, judgement: judge(execution, query, entry) };
        let entries = index.properties.entries(column.column).map(judged);
        let mut entries: Vec<_> = entries.filter(|failing| is_at_fault(failing.judgement)).collect();
        // Of a row's several values the first is named, and the entries' own order depends on the index's scope.
        entries.sort_by_cached_key(|failing| index.properties.value(failing.entry));
        // An entry with the holders of an earlier one, in a column like that one's, has no row left to explain.
        if let Some(of_column) = column.few_holders(index).filter(|_| !entries.is_empty()) {
            entries.retain(|failing| {
                seen.insert((of_column.clone(), index.properties.few_holders([failing.entry])))
            });
        }
        let inheritable = column.inheritable(index);
        entries.into_iter().flat_map(move |failing| {
            inheritable.owners_and_heirs(failing, index.properties.owners([failing.entry]))
        })
    });
    let matcher = execution.matcher(query.value);
    let is_prohibited = cardinality == Cardinality::Prohibited;
    let diagnose = |(failing, is_inherited): (FailingEntry, bool), rows: &_| {
        let value = index.properties.value(failing.entry);
        let found = failing.describe(index, names_set);
        let near_item = || value.items().take(12).find_map(|item| near_miss(item.datum, matcher?));
        let diagnosis = match (is_prohibited, failing.judgement) {
            (true, _) | (_, Judgement::WrongValue) => rejected(found, is_prohibited, near_item),
            (_, Judgement::WrongType) => {
                Diagnosis::new("wrong-data-type", found, Some(data_type_hint(value, query, matcher)))
            }
            _ => Diagnosis::new(NO_VALUE, found, None),
        };
        with_type_hint(diagnosis, index, rows, is_inherited)
    };
    let shared = index.clone();
    let describe = move |(failing, _): (FailingEntry, bool)| failing.describe(&shared, names_set);
    let others = format!("various values of {}", name.single().unwrap_or("such a property"));
    grouper.take_largest(candidates, diagnose, others, describe);
    if !grouper.remaining.is_empty() {
        absent(grouper, execution, query);
    }
}

fn data_type_hint(value: PropertyValue<'_>, query: &PropertyQuery, matcher: Option<&Matcher>) -> String {
    let wanted = query.data_type.as_deref().unwrap_or_default();
    match value.items().next().map(|item| item.data_type) {
        Some(actual) if value.shape() == PropertyShape::Quantity && !QUANTITY_TYPES.contains(&wanted) => {
            format!(
                "the rule is at fault: this is a quantity, which cannot be {wanted}; give the rule the dataType {actual}"
            )
        }
        _ if matcher.is_some() && judge_property(value, None, matcher) == Judgement::Accepted => {
            format!("the value is right, but the data type must be {wanted}")
        }
        _ => format!("the data type must be {wanted}"),
    }
}

/// Groups the rows that lack the property. They may have it under a name that is nearly right, or in another set.
fn absent(grouper: &mut Grouper, execution: &Execution, query: &PropertyQuery) {
    let index = &*execution.index;
    let properties = &index.properties;
    let [set, name] = [query.set, query.name].map(|id| &execution.plan.matcher(id).constraint);
    let [set_words, name_words] = [set, name].map(|names| Wording::SHORT.names(names));
    let [loose_sets, loose_names] =
        [set, name].map(|names| Vec::from_iter(names.values.iter().map(|name| loose_name(name))));
    let matching_sets = sets(execution, query);
    let matching_columns = columns(execution, query);
    let missing = format!("no property {name_words} in {set_words}");

    let mut similar: Vec<_> = (0..properties.sets.names.count())
        .flat_map(|set| properties.columns(set).map(move |column| PropertyColumn { set, column }))
        .filter(|column| matching_columns.binary_search(column).is_err())
        .filter(|column| loose_names.contains(&loose_name(properties.names.text(column.column))))
        .collect();
    similar.sort_by_key(|column| matching_sets.binary_search(&column.set).is_err());
    for column in similar.iter().take(100) {
        let [set, name] = column.names(index);
        let hint = match matching_sets.binary_search(&column.set) {
            Ok(_) => format!("the set has '{name}', and names must match exactly: rename the property"),
            Err(_) if loose_sets.contains(&loose_name(set)) => {
                format!("it is in '{set}', and names must match exactly: rename the set")
            }
            Err(_) => format!("'{name}' is in the set '{set}' instead: move or copy it"),
        };
        let diagnosis = Diagnosis::new("misplaced-property", missing.clone(), Some(hint));
        grouper.take(&column.rows(index), |_| diagnosis);
    }

    let mut seen = HashSet::new();
    let lacking = matching_sets.iter().filter_map(|&set| {
        let mut columns = columns_in_set(execution, query, set);
        let mut holders = BTreeSet::new();
        columns.retain(|column| column.few_holders(index).is_none_or(|few| holders.insert(few)));
        let likeness = properties.few_set_holders(set).filter(|_| holders.len() == columns.len());
        let rows = || columns.iter().fold(with_set(index, set), |rows, column| rows - &*column.rows(index));
        likeness.is_none_or(|of_set| seen.insert((of_set, holders))).then(|| (set, rows()))
    });
    let shared = execution.index.clone();
    let describe = move |set| {
        format!("the set {}, but no property {name_words} in it", shared.properties.sets.names.text(set))
    };
    let diagnose = |set, _: &_| Diagnosis::new("missing-property", describe(set), None);
    grouper.take_largest(lacking, diagnose, missing, describe.clone());

    let found = format!("no property set {set_words}");
    let is_close = |name: &str| loose_sets.contains(&loose_name(name));
    for (key, close) in properties.sets.names.texts().filter(|(_, name)| is_close(name)) {
        let hint = format!("there is a set '{close}', but names must match exactly");
        grouper.take(&with_set(index, key), |_| Diagnosis::new("missing-set", found.clone(), Some(hint)));
    }
    grouper.take_rest("missing-set", found, None);
}
