//! What a query found.

use std::collections::BTreeMap;
use std::sync::Arc;

use idsieve_compiler::PropertyQuery;
use roaring::RoaringBitmap;

use crate::engine::diagnose::value::{joined, plain};
use crate::engine::execute::Execution;
use crate::engine::execute::property::{columns, slot};
use crate::outcome::Rows;
use crate::outcome::evidence::Evidence;
use crate::outcome::location::{Location, SharedLocator, located};
use crate::outcome::object::Object;

/// The objects that a [`Query`](crate::Query) selects.
#[derive(Clone)]
pub struct Selection {
    pub(super) evidence: Arc<dyn Evidence>,
    pub(super) rows: Rows,
    pub(super) tallies: Vec<Tally>,
    pub(super) warnings: Vec<String>,
    pub(super) reason: Option<String>,
    pub(super) locator: Option<SharedLocator>,
}

/// How many of the selected objects have a property, or one value of it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// The number of objects, which have it themselves or from their types.
    pub count: u64,
    /// The name of the set.
    pub set: String,
    /// The name of the property.
    pub property: String,
    /// As in `IFCLABEL`; empty for a null.
    pub data_type: String,
    /// As a rule would have to write it, if values were asked for.
    pub value: Option<String>,
}

impl Selection {
    /// The number of objects.
    pub fn count(&self) -> u64 {
        self.rows.len()
    }

    /// The objects, by class and then in the order of the file.
    pub fn objects(&self) -> impl Iterator<Item = Object<'_>> {
        self.rows.iter().map(|row| Object { evidence: &*self.evidence, row })
    }

    /// The same, each with its location if [`Query::with_locations`](crate::Query::with_locations) was asked for and the model gives one.
    pub fn located(&self) -> impl Iterator<Item = (Object<'_>, Option<Location>)> {
        located(self.locator.as_ref(), self.objects())
    }

    /// The properties or the values that the query asked to count. The most common values come first.
    pub fn tallies(&self) -> &[Tally] {
        &self.tallies
    }

    /// What was odd about the query or the model, and which objects might match if they could be read.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Why nothing is selected, and what came close.
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_deref()
    }
}

pub(super) fn tabulate(
    execution: &Execution,
    query: &PropertyQuery,
    rows: &RoaringBitmap,
    by_value: bool,
) -> Vec<Tally> {
    let properties = &execution.index.properties;
    let mut tallies = Vec::new();
    for (set, column) in columns(execution, query) {
        let mut groups: BTreeMap<(&str, Option<String>), Vec<u32>> = BTreeMap::new();
        for entry in properties.entries(column) {
            let value = properties.value(entry);
            let data_type =
                value.items().map(|item| item.data_type).find(|name| !name.is_empty()).unwrap_or_default();
            groups
                .entry((data_type, by_value.then(|| joined(value, |datum, _| plain(datum)))))
                .or_default()
                .push(entry);
        }
        let slot = slot(&execution.index, set, column);
        tallies.extend(groups.into_iter().map(|((data_type, value), entries)| Tally {
            count: slot.rows(properties.owners(entries)).known.intersection_len(rows),
            set: properties.sets.names.text(set).into(),
            property: properties.names.text(column).into(),
            data_type: data_type.into(),
            value,
        }));
    }
    tallies.retain(|tally| tally.count > 0);
    if by_value {
        tallies.sort_by_key(|tally| std::cmp::Reverse(tally.count));
    }
    tallies
}
