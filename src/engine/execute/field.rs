//! The values that rows have in a field of project rules: an attribute, a property or a classification code.

use std::collections::BTreeMap;

use idsieve_compiler::{AttributeQuery, Matcher, Node, PropertyQuery};
use idsieve_index::{Datum, Index, Item, Relation, Row, Shape, set_of};
use roaring::RoaringBitmap;

use super::associations::{in_other_systems, system_slot};
use super::inheritance::Slot;
use super::predicate::{is_unconverted, why_unknown};
use super::truth::{Reason, Truth, Unknown};
use super::{Execution, matching, property};

/// Where in the index a value is.
#[derive(Clone, Copy)]
pub(crate) enum Place {
    /// A table, a column of it and a code in that.
    Attribute(u32, u32, u32),
    /// An entry, and an item of it.
    Item(u32, u32),
    /// An entry that is a range or a table, and counts as one value.
    Whole(u32),
    /// A classification reference.
    Code(u32),
}

impl Place {
    /// The value. That of [`Place::Whole`] is opaque.
    pub fn item(self, index: &Index) -> Item<'_> {
        let untyped = |datum| Item { data_type: "", datum };
        match self {
            Self::Attribute(table, column, code) => {
                untyped(index.tables[table as usize].columns[column as usize].value(code))
            }
            Self::Item(entry, item) => {
                index.properties.value(entry).items().nth(item as usize).unwrap_or(untyped(Datum::Null))
            }
            Self::Whole(_) => untyped(Datum::Opaque),
            Self::Code(reference) => untyped(Datum::Text(index.classifications.codes.text(reference))),
        }
    }
}

/// That a row has a value.
#[derive(Clone, Copy)]
pub(crate) struct Held {
    pub row: Row,
    /// A position in [`Values::distinct`].
    pub value: u32,
    pub is_inherited: bool,
}

#[derive(Default)]
pub(crate) struct Values<'a> {
    /// Distinct within each column of the index, so that each is looked at once.
    pub distinct: Vec<(Place, Datum<'a>)>,
    /// In no order. A row may be there several times.
    pub held: Vec<Held>,
    /// The rows that may have other values too.
    pub unknown: Unknown,
}

impl<'a> Values<'a> {
    /// The values of some rows, their own and those that they inherit.
    pub fn of(execution: &'a Execution, field: &Node, rows: &RoaringBitmap) -> Self {
        let mut values = Self::default();
        match field {
            Node::Attribute(query, _) => values.attribute(&execution.index, query, rows),
            Node::Property(query, _) => values.property(execution, query, rows),
            Node::Classification(system, _) => {
                values.codes(&execution.index, execution.matcher(*system), rows)
            }
            _ => {}
        }
        values.unknown = values.unknown.map(|doubted| doubted & rows);
        values
    }

    /// The rows that hold a value which passes a test.
    pub fn rows_with(&self, passes: impl Fn(u32) -> bool) -> RoaringBitmap {
        set_of(self.held.iter().filter(|held| passes(held.value)).map(|held| held.row).collect())
    }

    fn add(&mut self, place: Place, datum: Datum<'a>) -> u32 {
        self.distinct.push((place, datum));
        self.distinct.len() as u32 - 1
    }

    fn attribute(&mut self, index: &'a Index, query: &AttributeQuery, rows: &RoaringBitmap) {
        self.unknown = Unknown::from_doubts(index.unread());
        for (position, table) in
            (0..).zip(&index.tables).filter(|(_, table)| rows.range_cardinality(table.rows.clone()) > 0)
        {
            let is_meant = |name: &str| {
                query.columns.iter().any(|&(own, classes)| own == name && classes.contains(table.class))
            };
            for (number, column) in
                (0..).zip(&table.columns).filter(|(_, column)| is_meant(&column.attribute))
            {
                let (mut by_code, mut doubted) = (Vec::new(), BTreeMap::<_, Vec<Row>>::new());
                for code in 0..column.distinct() {
                    let datum = column.value(code);
                    let is_plain = datum.is_value() && doubt_about(datum).is_none();
                    by_code.push(is_plain.then(|| self.add(Place::Attribute(position, number, code), datum)));
                }
                for row in rows.range(table.rows.clone()) {
                    let code = column.code(row);
                    match by_code.get(code as usize) {
                        Some(&Some(value)) => self.held.push(Held { row, value, is_inherited: false }),
                        _ => doubt_about(column.value(code))
                            .into_iter()
                            .for_each(|why| doubted.entry(why).or_default().push(row)),
                    }
                }
                self.unknown.extend(doubted.into_iter().map(|(why, rows)| (why, set_of(rows))));
            }
        }
    }

    fn property(&mut self, execution: &'a Execution, query: &PropertyQuery, rows: &RoaringBitmap) {
        let (index, properties) = (&*execution.index, &execution.index.properties);
        self.unknown = property::beyond_the_index(execution, query).unknown;
        for (set, column) in property::columns(execution, query) {
            let (mut owned, mut doubted) = (Vec::new(), Unknown::default());
            for entry in properties.entries(column) {
                let value = properties.value(entry);
                doubted.extend(
                    value
                        .items()
                        .find_map(|item| doubt_about(item.datum))
                        .map(|why| (why, properties.owners([entry]))),
                );
                let mut hold = |place, datum| {
                    let value = self.add(place, datum);
                    properties.for_each_owner(entry, |row| owned.push((row, value)));
                };
                let is_plain = |item: &Item<'_>| item.datum.is_value() && doubt_about(item.datum).is_none();
                if !matches!(value.shape(), Shape::Bounded | Shape::Table) {
                    let items = (0..).zip(value.items()).filter(|(_, item)| is_plain(item));
                    items.for_each(|(position, item)| hold(Place::Item(entry, position), item.datum));
                } else if value.has_value() && value.items().all(|item| doubt_about(item.datum).is_none()) {
                    hold(Place::Whole(entry), Datum::Opaque);
                }
            }
            self.inherit(index, &property::slot(index, set, column), owned, doubted, rows);
        }
    }

    fn codes(&mut self, index: &'a Index, system: Option<&Matcher>, rows: &RoaringBitmap) {
        let all = &index.classifications;
        let systems = matching(&all.systems.names, 0..all.systems.names.count(), system);
        self.unknown = in_other_systems(index, system, &systems).unwrap_or_default().unknown;
        for system in systems {
            let mut owned = Vec::new();
            for reference in all.systems.lists.get(system) & all.rows.keys() {
                let code = Datum::Text(all.codes.text(reference));
                if code.is_value() {
                    let value = self.add(Place::Code(reference), code);
                    all.rows.for_each(reference, |row| owned.push((row, value)));
                }
            }
            self.inherit(index, &system_slot(index, system), owned, Unknown::default(), rows);
        }
    }

    /// Adds what rows own in one slot, and passes that of types on to their heirs.
    fn inherit(
        &mut self,
        index: &Index,
        slot: &Slot<'_>,
        owned: Vec<(Row, u32)>,
        doubted: Unknown,
        rows: &RoaringBitmap,
    ) {
        let occurrences = index.relation(Relation::Type);
        let of_types: Vec<_> = owned.iter().filter(|(row, _)| occurrences.keys().contains(*row)).collect();
        let heirs = slot.heirs(&set_of(of_types.iter().map(|(row, _)| *row).collect())) & rows;
        for &(of_type, value) in of_types.into_iter().filter(|_| !heirs.is_empty()) {
            let inherits = |row| {
                self.held.extend(heirs.contains(row).then_some(Held { row, value, is_inherited: true }))
            };
            occurrences.for_each(of_type, inherits);
        }
        let own = owned.into_iter().filter(|(row, _)| rows.contains(*row));
        self.held.extend(own.map(|(row, value)| Held { row, value, is_inherited: false }));
        self.unknown = std::mem::take(&mut self.unknown).and(slot.rows(Truth::from(doubted)).unknown);
    }
}

fn doubt_about(datum: Datum<'_>) -> Option<Reason> {
    match datum {
        Datum::Opaque => {
            Some(Reason::Model("the value is an object or a list, which cannot be compared".into()))
        }
        _ => (matches!(datum, Datum::Unread(_)) || is_unconverted(datum)).then(|| why_unknown([datum], None)),
    }
}
