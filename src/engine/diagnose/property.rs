//! Why a property facet fails.

use idsieve_compiler::{Cardinality, Constraint, PropertyQuery, Wording};
use idsieve_index::{Index, Shape};
use idsieve_schema::loose_name;
use roaring::RoaringBitmap;

use super::grouper::Grouper;
use super::value::{joined, near_miss, show, with_type_hint};
use crate::engine::execute::Execution;
use crate::engine::execute::predicate::{Judgement, judge_property};
use crate::engine::execute::property::{columns, judge, sets, slot, with_property, with_set};
use crate::outcome::cause::Diagnosis;

/// The data types that a quantity can have. Its class decides which.
const QUANTITY_TYPES: [&str; 7] = [
    "IFCLENGTHMEASURE",
    "IFCAREAMEASURE",
    "IFCVOLUMEMEASURE",
    "IFCCOUNTMEASURE",
    "IFCMASSMEASURE",
    "IFCTIMEMEASURE",
    "IFCNUMERICMEASURE",
];

/// One value of one column, as its owners have it or as their occurrences inherit it.
#[derive(Clone, Copy)]
struct Culprit {
    set: u32,
    column: u32,
    entry: u32,
    judgement: Judgement,
    is_inherited: bool,
}

impl Culprit {
    fn found(self, index: &Index, names_set: bool) -> String {
        let properties = &index.properties;
        let value = properties.value(self.entry);
        let mut text = format!("{} {}", properties.names.text(self.column), joined(value, show));
        if let (Judgement::WrongType, Some(item)) =
            (self.judgement, value.items().find(|item| item.datum.is_value()))
        {
            text += &match item.data_type {
                "" => " stored without a data type".into(),
                name => format!(" stored as {name}"),
            };
        }
        if names_set {
            text += &format!(" in {}", properties.sets.names.text(self.set));
        }
        text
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
    let is_culprit = |judgement| match cardinality {
        _ if judgement == Judgement::Unknown && (query.value.is_some() || query.data_type.is_some()) => false,
        Cardinality::Required if judgement == Judgement::Unknown => false,
        Cardinality::Required => judgement != Judgement::Accepted,
        Cardinality::Optional => matches!(judgement, Judgement::WrongType | Judgement::WrongValue),
        Cardinality::Prohibited => {
            judgement == Judgement::Accepted || query.value.is_none() && query.data_type.is_none()
        }
    };
    let candidates = columns(execution, query).into_iter().flat_map(|(set, column)| {
        let slot = slot(index, set, column);
        let judged = index.properties.entries(column).map(|entry| (entry, judge(execution, query, entry)));
        let mut culprits: Vec<_> = judged.filter(|(_, judgement)| is_culprit(*judgement)).collect();
        // Of a row's several values the first is named, and the entries' own order depends on the index's scope.
        culprits.sort_by_cached_key(|&(entry, _)| index.properties.value(entry));
        culprits.into_iter().flat_map(move |(entry, judgement)| {
            let culprit = Culprit { set, column, entry, judgement, is_inherited: false };
            let owners = index.properties.owners([entry]);
            let heirs = slot.heirs(&owners);
            [(culprit, owners), (Culprit { is_inherited: true, ..culprit }, heirs)]
        })
    });
    let label = |culprit: Culprit, rows: &RoaringBitmap| {
        let (kind, hint) = match cardinality {
            Cardinality::Prohibited => ("prohibited", None),
            _ => fault(execution, query, culprit),
        };
        with_type_hint(
            Diagnosis::new(kind, culprit.found(index, names_set), hint),
            index,
            rows,
            culprit.is_inherited,
        )
    };
    let shared = index.clone();
    let others = format!("various values of {}", name.single().unwrap_or("such a property"));
    grouper.take_largest(candidates, label, others, move |culprit| culprit.found(&shared, names_set));
    if !grouper.remaining.is_empty() {
        absent(grouper, execution, query, set, name);
    }
}

fn fault(execution: &Execution, query: &PropertyQuery, culprit: Culprit) -> (&'static str, Option<String>) {
    let (value, matcher) = (execution.index.properties.value(culprit.entry), execution.matcher(query.value));
    match culprit.judgement {
        Judgement::WrongType => {
            let wanted = query.data_type.as_deref().unwrap_or_default();
            let is_right = matcher.is_some() && judge_property(value, None, matcher) == Judgement::Accepted;
            if let Some(own) = value.items().next().filter(|_| value.shape() == Shape::Quantity) {
                let own = own.data_type;
                let hint = format!(
                    "the rule is at fault: this is a quantity, which cannot be {wanted}; give the rule the dataType {own}"
                );
                if !QUANTITY_TYPES.contains(&wanted) {
                    return ("wrong-data-type", Some(hint));
                }
            }
            (
                "wrong-data-type",
                Some(format!(
                    "{}the data type must be {wanted}",
                    if is_right { "the value is right, but " } else { "" }
                )),
            )
        }
        Judgement::WrongValue => {
            ("wrong-value", value.items().take(12).find_map(|item| near_miss(item.datum, matcher?)))
        }
        _ => ("no-value", None),
    }
}

/// Rows that lack the property: they may have it under a name that is nearly right, or in another set.
fn absent(
    grouper: &mut Grouper,
    execution: &Execution,
    query: &PropertyQuery,
    set: &Constraint,
    name: &Constraint,
) {
    let (index, wording) = (&*execution.index, Wording::SHORT);
    let properties = &index.properties;
    let (matching_sets, matching_columns) = (sets(execution, query), columns(execution, query));
    let wanted: Vec<String> = name.values.iter().map(|name| loose_name(name)).collect();
    let missing = format!("no property {} in {}", wording.names(name), wording.names(set));

    let all_columns = (0..properties.sets.names.count())
        .flat_map(|set| properties.columns(set).map(move |column| (set, column)));
    let mut similar: Vec<_> = all_columns
        .filter(|found| {
            matching_columns.binary_search(found).is_err()
                && wanted.contains(&loose_name(properties.names.text(found.1)))
        })
        .collect();
    similar.sort_by_key(|(set, _)| matching_sets.binary_search(set).is_err());
    for &(found_set, column) in similar.iter().take(100) {
        let label = |_: &RoaringBitmap| -> Diagnosis {
            let (set_name, own_name) = (properties.sets.names.text(found_set), properties.names.text(column));
            let is_same_set = set.values.iter().any(|wanted| loose_name(wanted) == loose_name(set_name));
            let hint = match matching_sets.binary_search(&found_set) {
                Ok(_) => {
                    format!("the set has '{own_name}', and names must match exactly: rename the property")
                }
                Err(_) if is_same_set => {
                    format!("it is in '{set_name}', and names must match exactly: rename the set")
                }
                Err(_) => format!("'{own_name}' is in the set '{set_name}' instead: move or copy it"),
            };
            Diagnosis::new("misplaced-property", missing.clone(), Some(hint))
        };
        grouper.take(&with_property(index, found_set, column).known, label);
    }

    let lacking = matching_sets.iter().map(|&set| {
        let own = matching_columns[matching_columns.partition_point(|found| found.0 < set)..]
            .iter()
            .take_while(|found| found.0 == set);
        (
            set,
            own.fold(with_set(index, set), |rows, &(_, column)| {
                rows - &*with_property(index, set, column).known
            }),
        )
    });
    let (shared, names) = (execution.index.clone(), wording.names(name));
    let found = move |set| {
        format!("the set {}, but no property {names} in it", shared.properties.sets.names.text(set))
    };
    grouper.take_largest(
        lacking,
        |set, _| Diagnosis::new("missing-property", found(set), None),
        missing,
        found.clone(),
    );

    let absent = format!("no property set {}", wording.names(set));
    let wanted: Vec<String> = set.values.iter().map(|name| loose_name(name)).collect();
    for (key, close) in properties.sets.names.texts().filter(|(_, name)| wanted.contains(&loose_name(name))) {
        grouper.take(&with_set(index, key), |_| {
            Diagnosis::new(
                "missing-set",
                absent.clone(),
                Some(format!("there is a set '{close}', but names must match exactly")),
            )
        });
    }
    grouper.take_rest("missing-set", absent, None);
}
