//! Which properties are kept for which rows: a rule about doors need not have the walls' fire ratings.

use std::ops::Range;

use idsieve_schema::{ClassId, ClassSet, loose_name};

use super::links::LinkList;
use crate::columns::index::Row;
use crate::columns::read::layout::Layout;
use crate::columns::scope::Scope;
use crate::support::IdMap;

/// The group of the rows that keep every property.
const KEEPS_ALL: u8 = 63;

/// Classes are dealt into 64 groups, so that a word holds a set of groups. Classes that share a group only keep too much.
pub(super) struct Relevance {
    classes: Vec<ClassId>,
    /// The group of each row.
    groups: Vec<u8>,
}

impl Relevance {
    /// Types keep all properties, since any class may inherit from them. So do the rows whose class is unknown.
    pub fn new(layout: &Layout, rows: &IdMap, tables: &[(ClassId, Range<Row>)], types: &LinkList) -> Self {
        let mut relevance = Self { classes: Vec::new(), groups: Vec::new() };
        if layout.scope.all_properties || layout.scope.property_names.is_empty() {
            return relevance;
        }
        for (position, (class, class_rows)) in tables.iter().enumerate() {
            let class_group = if Some(*class) == layout.unread_class { KEEPS_ALL } else { group(position) };
            relevance.classes.push(*class);
            relevance.groups.resize(class_rows.end as usize, class_group);
        }
        let mut last = None;
        let type_ids = types.0.iter().flat_map(|links| links.from.iter());
        for id in type_ids.filter(|&id| last.replace(id) != Some(id)) {
            rows.get(id).into_iter().for_each(|row| relevance.groups[row as usize] = KEEPS_ALL);
        }
        relevance
    }

    #[inline]
    pub fn groups_of(&self, rows: &[Row]) -> u64 {
        rows.iter().fold(0, |all, &row| all | 1 << self.groups.get(row as usize).unwrap_or(&KEEPS_ALL))
    }

    /// The groups that keep the properties of a name.
    pub fn keepers(&self, scope: &Scope, name: &str) -> u64 {
        let names = &scope.property_names;
        let wanted = if self.groups.is_empty() { None } else { names.get(&loose_name(name)) };
        let is_keeper =
            |(_, class): &(usize, &ClassId)| wanted.is_none_or(|all: &ClassSet| all.contains(**class));
        let keepers = self.classes.iter().enumerate().filter(is_keeper);
        keepers.fold(1 << KEEPS_ALL, |all, (position, _)| all | 1 << group(position))
    }
}

fn group(position: usize) -> u8 {
    (position % usize::from(KEEPS_ALL)) as u8
}
