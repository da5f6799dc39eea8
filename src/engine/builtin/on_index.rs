//! What a built-in check reads. That decides what is kept of the model, and for which rows the check has no verdict.

use std::sync::Arc;

use idsieve_index::{Datum, Index, Relation, Row, Scope, UnreadKind};
use idsieve_schema::Release;

use crate::engine::checks::Findings;
use crate::engine::execute::part_of::cut_off;
use crate::engine::execute::truth::{Reason, Unknown};
use crate::engine::execute::unread;

/// The logic of a check that runs on the `Index`: all that it reads, and the function that judges it.
pub(super) struct OnIndex {
    /// Classes in upper case, each with its subclasses.
    pub classes: &'static [&'static str],
    pub relations: &'static [Relation],
    pub attributes: &'static [&'static str],
    pub judge: fn(&Arc<Index>, &mut Findings<Row>),
}

impl OnIndex {
    pub fn extend_scope(&self, release: Release, scope: &mut Scope) {
        let classes = release.subtypes(self.classes);
        scope.classes = scope.classes | classes;
        scope.attributes.extend(self.attributes.iter().map(|&name| (classes, name)));
        let of_networks = [Relation::Ports, Relation::Connects, Relation::ServedBy];
        scope.networks |= self.relations.iter().any(|relation| of_networks.contains(relation));
    }

    /// The records that the check would be about if they could be read.
    pub fn unread_records(&self, index: &Index) -> Unknown {
        let is_about_all = self.classes.contains(&"IFCROOT");
        let has_global_id = |name: &str, form| form == UnreadKind::Object || name.starts_with("IFCREL");
        unread(index, index.release.subtypes(self.classes), |name, form| {
            is_about_all && has_global_id(name, form)
        })
    }

    /// The rows whose links or attributes cannot be trusted.
    pub fn unknown_facts(&self, index: &Index) -> Unknown {
        let classes = index.release.subtypes(self.classes);
        let mut facts = cut_off(index, self.relations).map(|rows| rows & index.rows_of(classes));
        let tables = index.tables_of(classes);
        for column in tables.flat_map(|table| self.attributes.iter().filter_map(|name| table.column(name))) {
            for code in 0..column.distinct() {
                if let Datum::Unread(why) = column.value(code) {
                    let is_this_code: Vec<bool> = (0..column.distinct()).map(|other| other == code).collect();
                    facts.extend([(Reason::Model(why.into()), column.rows_with(&is_this_code))]);
                }
            }
        }
        facts
    }
}
