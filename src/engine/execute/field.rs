//! The values that rows have in a field of project rules: an attribute, a property or a classification code.

use std::collections::BTreeMap;

use idsieve_compiler::{AttributeQuery, Matcher, PlanNode, PropertyQuery};
use idsieve_index::{Datum, Index, PropertyItem, PropertyShape, Relation, Row, Table, set_of};
use roaring::RoaringBitmap;

use super::associations::{inheritable_classification, unread_systems};
use super::inheritance::Inheritable;
use super::predicate::{is_unconverted, why_unknown};
use super::truth::{Reason, Truth, Unknown};
use super::{Execution, matching, property};

/// Where in the index a value is.
#[derive(Clone, Copy)]
pub(crate) enum ValueAddress {
    /// The positions of a table, of a column in the table, and of a value in the column.
    Attribute(u32, u32, u32),
    /// The positions of a property value and of one item in that value.
    Item(u32, u32),
    /// A property value that is a range or a table, which counts as one value.
    Whole(u32),
    /// A classification reference.
    Code(u32),
}

impl ValueAddress {
    /// The value at this address. It is opaque for [`ValueAddress::Whole`].
    pub fn item(self, index: &Index) -> PropertyItem<'_> {
        let untyped = |datum| PropertyItem { data_type: "", datum };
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

/// One value that one row has.
#[derive(Clone, Copy)]
pub(crate) struct Holding {
    pub row: Row,
    /// A position in [`FieldValues::distinct`].
    pub value: u32,
    pub is_inherited: bool,
}

/// The values that some rows have in one field.
#[derive(Default)]
pub(crate) struct FieldValues<'a> {
    /// The values, distinct within each column of the index, so that each value is judged once.
    pub distinct: Vec<(ValueAddress, Datum<'a>)>,
    /// Which row has which value, in no order. A row may occur several times.
    pub held: Vec<Holding>,
    /// The rows that may have other values too.
    pub unknown: Unknown,
}

impl<'a> FieldValues<'a> {
    /// The values of some rows, their own and those that they inherit.
    pub fn read(execution: &'a Execution, field: &PlanNode, rows: &RoaringBitmap) -> Self {
        let mut values = Self::default();
        match field {
            PlanNode::Attribute(query, _) => values.attribute(&execution.index, query, rows),
            PlanNode::Property(query, _) => values.property(execution, query, rows),
            PlanNode::Classification(system, _) => {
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

    fn add(&mut self, address: ValueAddress, datum: Datum<'a>) -> u32 {
        self.distinct.push((address, datum));
        self.distinct.len() as u32 - 1
    }

    fn attribute(&mut self, index: &'a Index, query: &AttributeQuery, rows: &RoaringBitmap) {
        self.unknown = Unknown::from_doubts(index.unread());
        let has_rows = |table: &Table| rows.range_cardinality(table.rows.clone()) > 0;
        for (position, table) in (0..).zip(&index.tables).filter(|(_, table)| has_rows(table)) {
            let is_meant = |name: &str| {
                query.columns.iter().any(|&(wanted, classes)| wanted == name && classes.contains(table.class))
            };
            let columns = (0..).zip(&table.columns).filter(|(_, column)| is_meant(&column.attribute));
            for (number, column) in columns {
                let mut by_code = Vec::new();
                let mut doubted = BTreeMap::<_, Vec<Row>>::new();
                for code in 0..column.distinct() {
                    let datum = column.value(code);
                    let address = ValueAddress::Attribute(position, number, code);
                    by_code.push(is_comparable(datum).then(|| self.add(address, datum)));
                }
                for row in rows.range(table.rows.clone()) {
                    let code = column.code(row);
                    match by_code.get(code as usize) {
                        Some(&Some(value)) => self.held.push(Holding { row, value, is_inherited: false }),
                        _ => why_incomparable(column.value(code))
                            .into_iter()
                            .for_each(|why| doubted.entry(why).or_default().push(row)),
                    }
                }
                self.unknown.extend(doubted.into_iter().map(|(why, rows)| (why, set_of(rows))));
            }
        }
    }

    fn property(&mut self, execution: &'a Execution, query: &PropertyQuery, rows: &RoaringBitmap) {
        let index = &*execution.index;
        let properties = &index.properties;
        self.unknown = property::unread_properties(execution, query).unknown;
        for column in property::columns(execution, query) {
            let mut owned = Vec::new();
            let mut doubted = Unknown::default();
            for entry in properties.entries(column.column) {
                let value = properties.value(entry);
                let why = value.items().find_map(|item| why_incomparable(item.datum));
                let is_known = why.is_none();
                doubted.extend(why.map(|why| (why, properties.owners([entry]))));
                let mut hold = |address, datum| {
                    let value = self.add(address, datum);
                    properties.for_each_owner(entry, |row| owned.push((row, value)));
                };
                if !matches!(value.shape(), PropertyShape::Bounded | PropertyShape::Table) {
                    let items = (0..).zip(value.items()).filter(|(_, item)| is_comparable(item.datum));
                    items.for_each(|(position, item)| hold(ValueAddress::Item(entry, position), item.datum));
                } else if value.has_value() && is_known {
                    hold(ValueAddress::Whole(entry), Datum::Opaque);
                }
            }
            self.inherit(index, &column.inheritable(index), owned, doubted, rows);
        }
    }

    fn codes(&mut self, index: &'a Index, system: Option<&Matcher>, rows: &RoaringBitmap) {
        let all = &index.classifications;
        let systems = matching(&all.systems.names, 0..all.systems.names.count(), system);
        self.unknown = unread_systems(index, system, &systems).unwrap_or_default().unknown;
        for system in systems {
            let mut owned = Vec::new();
            for reference in all.systems.lists.get(system) & all.rows.keys() {
                let code = Datum::Text(all.codes.text(reference));
                if code.is_value() {
                    let value = self.add(ValueAddress::Code(reference), code);
                    all.rows.for_each(reference, |row| owned.push((row, value)));
                }
            }
            self.inherit(index, &inheritable_classification(index, system), owned, Unknown::default(), rows);
        }
    }

    /// Adds the values in `owned`, and passes the values of types on to their heirs. Only `rows` are kept.
    fn inherit(
        &mut self,
        index: &Index,
        inheritable: &Inheritable<'_>,
        owned: Vec<(Row, u32)>,
        doubted: Unknown,
        rows: &RoaringBitmap,
    ) {
        let occurrences = index.relation(Relation::Type);
        let type_values: Vec<_> = owned.iter().filter(|(row, _)| occurrences.keys().contains(*row)).collect();
        let heirs = inheritable.heirs(&set_of(type_values.iter().map(|(row, _)| *row).collect())) & rows;
        for &(type_row, value) in type_values.into_iter().filter(|_| !heirs.is_empty()) {
            let inherits = |row| {
                self.held.extend(heirs.contains(row).then_some(Holding { row, value, is_inherited: true }))
            };
            occurrences.for_each(type_row, inherits);
        }
        let direct = owned.into_iter().filter(|(row, _)| rows.contains(*row));
        self.held.extend(direct.map(|(row, value)| Holding { row, value, is_inherited: false }));
        self.unknown = std::mem::take(&mut self.unknown).and(inheritable.rows(Truth::from(doubted)).unknown);
    }
}

fn is_comparable(datum: Datum<'_>) -> bool {
    datum.is_value() && why_incomparable(datum).is_none()
}

fn why_incomparable(datum: Datum<'_>) -> Option<Reason> {
    match datum {
        Datum::Opaque => {
            Some(Reason::Model("the value is an object or a list, which cannot be compared".into()))
        }
        _ => (matches!(datum, Datum::Unread(_)) || is_unconverted(datum)).then(|| why_unknown([datum], None)),
    }
}
