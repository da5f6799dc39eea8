//! The values that rows have in a field of project rules: an attribute, a property or a classification code.

use std::collections::BTreeMap;
use std::ops::Range;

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
    /// The position of a property value, and the offset of one item in that value.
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
            Self::Item(entry, offset) => {
                let item = index.properties.value(entry).items_from(offset).next();
                item.map_or(untyped(Datum::Null), |(_, item)| item)
            }
            Self::Whole(_) => untyped(Datum::Opaque),
            Self::Code(reference) => untyped(Datum::Text(index.classifications.codes.text(reference))),
        }
    }
}

/// One value that one row has, or one list of values.
#[derive(Clone, Copy)]
pub(crate) struct Holding {
    pub row: Row,
    /// A position in [`FieldValues::lists`].
    pub list: u32,
    pub is_inherited: bool,
}

/// The values that some rows have in one field.
#[derive(Default)]
pub(crate) struct FieldValues<'a> {
    /// The values, distinct within each column of the index, so that each value is judged once.
    pub distinct: Vec<(ValueAddress, Datum<'a>)>,
    /// Runs of `distinct` that are held together. Most have one value, but a long one may be shared by many rows.
    pub lists: Vec<Range<u32>>,
    /// Which row has which list, in no order. A row may occur several times.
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
        let passing = Vec::from_iter(self.lists.iter().map(|list| list.clone().any(&passes)));
        set_of(self.held.iter().filter(|held| passing[held.list as usize]).map(|held| held.row).collect())
    }

    /// The values in a list.
    pub fn data(&self, list: &Range<u32>) -> impl Iterator<Item = Datum<'a>> {
        self.distinct[list.start as usize..list.end as usize].iter().map(|&(_, datum)| datum)
    }

    /// Adds a list of values, unless it is empty.
    fn add(&mut self, values: impl IntoIterator<Item = (ValueAddress, Datum<'a>)>) -> Option<u32> {
        let first = self.distinct.len() as u32;
        self.distinct.extend(values);
        self.lists.push(Some(first..self.distinct.len() as u32).filter(|list| !list.is_empty())?);
        Some(self.lists.len() as u32 - 1)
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
                    by_code.push(self.add(is_comparable(datum).then_some((address, datum))));
                }
                for row in rows.range(table.rows.clone()) {
                    let code = column.code(row);
                    match by_code.get(code as usize) {
                        Some(&Some(list)) => self.held.push(Holding { row, list, is_inherited: false }),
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
                let list = if matches!(value.shape(), PropertyShape::Bounded | PropertyShape::Table) {
                    self.add(
                        (value.has_value() && is_known)
                            .then_some((ValueAddress::Whole(entry), Datum::Opaque)),
                    )
                } else {
                    let items = value.items_from(1).filter(|(_, item)| is_comparable(item.datum));
                    self.add(items.map(|(offset, item)| (ValueAddress::Item(entry, offset), item.datum)))
                };
                if let Some(list) = list {
                    properties.for_each_owner(entry, |row| owned.push((row, list)));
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
                if let Some(list) = self.add(code.is_value().then_some((ValueAddress::Code(reference), code)))
                {
                    all.rows.for_each(reference, |row| owned.push((row, list)));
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
        for &(type_row, list) in type_values.into_iter().filter(|_| !heirs.is_empty()) {
            let inherits = |row| {
                self.held.extend(heirs.contains(row).then_some(Holding { row, list, is_inherited: true }))
            };
            occurrences.for_each(type_row, inherits);
        }
        let direct = owned.into_iter().filter(|(row, _)| rows.contains(*row));
        self.held.extend(direct.map(|(row, list)| Holding { row, list, is_inherited: false }));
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
