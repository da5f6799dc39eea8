//! What a query found.

use std::collections::BTreeMap;
use std::sync::Arc;

use idsieve_compiler::PropertyQuery;
use roaring::RoaringBitmap;

use crate::engine::diagnose::value::{joined, plain};
use crate::engine::execute::Execution;
use crate::engine::execute::property::columns;
use crate::outcome::{Evidence, Located, Location, Object, Rows, SharedLocator, located};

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
    /// The number of objects that have the property, themselves or from their types.
    pub count: u64,
    /// The name of the set.
    pub set: String,
    /// The name of the property.
    pub property: String,
    /// The data type, as in `IFCLABEL`. It is empty for a null.
    pub data_type: String,
    /// The value as a rule would have to write it, if values were asked for.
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

    /// The objects, each with its location if [`Query::with_locations`](crate::Query::with_locations) was asked for and the model gives one.
    pub fn located(&self) -> impl Iterator<Item = (Object<'_>, Option<Location>)> {
        self.located_or_why_not().map(|(object, located)| (object, located.and_then(Result::ok)))
    }

    pub(crate) fn located_or_why_not(&self) -> impl Iterator<Item = (Object<'_>, Option<Located>)> {
        located(self.locator.as_ref(), None, self.objects())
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

/// Counts the rows that have each matching property, by data type and perhaps by value.
pub(super) fn tabulate(
    execution: &Execution,
    query: &PropertyQuery,
    rows: &RoaringBitmap,
    by_value: bool,
) -> Vec<Tally> {
    let properties = &execution.index.properties;
    let mut tallies = Vec::new();
    for column in columns(execution, query) {
        let mut groups: BTreeMap<(&str, Option<String>), Vec<u32>> = BTreeMap::new();
        for entry in properties.entries(column.column) {
            let value = properties.value(entry);
            let data_type =
                value.items().map(|item| item.data_type).find(|name| !name.is_empty()).unwrap_or_default();
            let text = by_value.then(|| joined(value, |datum, _| plain(datum)));
            groups.entry((data_type, text)).or_default().push(entry);
        }
        let inheritable = column.inheritable(&execution.index);
        let [set, property] = column.names(&execution.index);
        tallies.extend(groups.into_iter().map(|((data_type, value), entries)| Tally {
            count: inheritable.rows(properties.owners(entries)).known.intersection_len(rows),
            set: set.into(),
            property: property.into(),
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
