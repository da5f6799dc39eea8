//! The index as its readers see it.

use std::ops::Range;

use idsieve_schema::{ClassId, ClassSet, Release};
use roaring::RoaringBitmap;
use serde::{Deserialize, Serialize};

use crate::columns::doubt::{Doubt, DoubtSubject};
use crate::columns::postings::{Postings, range_set};
use crate::columns::roles::Relation;
use crate::columns::union_builder::set_of;
use crate::columns::value::{Datum, PropertyValue};
use crate::meaning::georeference::MapSurvey;
use crate::support::{Blobs, Packed};
use crate::syntax::HeaderTexts;

/// A kept record's number in its index. Rows of one class are consecutive, in the order of the file.
pub type Row = u32;

/// The index of one model. Cloning it copies no data.
#[derive(Clone, Default)]
pub struct Index {
    /// The release that the model is read as.
    pub release: Release,
    /// What is known of the file as a whole.
    pub summary: Summary,
    /// What only project rules ask of the file. An index that the first release of idsieve stored lacks this.
    pub details: Option<FileDetails>,
    /// What the geometry shows of the georeference, if that was looked at before the index was stored.
    pub map_survey: Option<MapSurvey>,
    /// The classes whose records have rows.
    pub scope: ClassSet,
    /// One table for each class that has rows, in row order.
    pub tables: Vec<Table>,
    /// Rows by effective predefined type. A user-defined one is under both of its names.
    pub predefined_types: NamedLists,
    /// Properties and quantities.
    pub properties: Properties,
    /// Classification references.
    pub classifications: Classifications,
    /// Materials.
    pub materials: Materials,
    /// What is unknown.
    pub doubts: Vec<Doubt>,
    /// What to call the rows that are in no table, ascending. Only a listing of [`crate::records`] has such rows.
    pub(crate) labels: Vec<(Row, &'static str)>,
    pub(crate) instance_ids: Packed,
    pub(crate) relations: [Postings; Relation::ALL.len()],
    /// By row: the row of its type plus one, or zero. `parent_of` has the same form.
    pub(crate) type_of: Packed,
    pub(crate) parent_of: Packed,
}

/// What is known of a file as a whole. Part of the stored format: see docs/index-format.md before changing it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    /// The schema as the header names it.
    pub schema: String,
    /// The header's description, usually the model view.
    pub view: String,
    /// The header's time stamp.
    pub timestamp: String,
    /// The program that wrote the file.
    pub exporter: String,
    /// Instances in the data sections.
    pub records: u64,
    /// Instances by upper-case class name, in alphabetical order, whatever the scope.
    pub counts: Vec<(String, u64)>,
    /// The project's units: type, label and factor to SI.
    pub units: Vec<(String, String, f64)>,
    /// What was odd about the file.
    pub warnings: Vec<String>,
}

/// What only project rules ask of a file as a whole. Part of the stored format.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct FileDetails {
    /// `None` if the header does not parse.
    pub header: Option<HeaderTexts>,
    /// Whether the project may assign units that could not be read.
    pub may_lack_units: bool,
}

/// The rows of one class and their attributes.
#[derive(Clone)]
pub struct Table {
    /// The class.
    pub class: ClassId,
    /// Its rows.
    pub rows: Range<Row>,
    /// The attributes in scope.
    pub columns: Vec<Column>,
}

impl Table {
    /// The column of an attribute.
    pub fn column(&self, attribute: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.attribute == attribute)
    }
}

/// One attribute of one class: a dictionary of distinct values, and a code for each row.
#[derive(Clone, Default)]
pub struct Column {
    /// The attribute's name.
    pub attribute: String,
    /// The table's rows.
    pub(crate) rows: Range<Row>,
    /// Empty when there is one value, or one for each row.
    pub(crate) codes: Packed,
    pub(crate) values: Blobs,
    /// Further chunks of values, each with its first code. A long column stays in the chunks that it was collected in,
    /// and may repeat values if only reports read it. An index that can be stored has no further chunks.
    pub(crate) more: Vec<(u32, Blobs)>,
}

impl Column {
    /// The number of values in the dictionary.
    pub fn distinct(&self) -> u32 {
        self.more.last().map_or(self.values.count(), |(first, values)| first + values.count())
    }

    /// The dictionary code of a row's value.
    #[inline]
    pub fn code(&self, row: Row) -> u32 {
        let offset = row.wrapping_sub(self.rows.start);
        if self.codes.count() == 0 && self.distinct() > 1 { offset } else { self.codes.get(offset) as u32 }
    }

    /// The value of a code.
    #[inline]
    pub fn value(&self, code: u32) -> Datum<'_> {
        Datum::decode(match self.more[..self.more.partition_point(|(first, _)| *first <= code)].last() {
            Some((first, values)) => values.get(code - first),
            None => self.values.get(code),
        })
    }

    /// What `judge` says of each code and its value, in order.
    #[inline]
    pub fn map_values<'a, T>(&'a self, mut judge: impl FnMut(u32, Datum<'a>) -> T) -> Vec<T> {
        let mut all = Vec::with_capacity(self.distinct() as usize);
        for values in std::iter::once(&self.values).chain(self.more.iter().map(|(_, values)| values)) {
            // Most columns hold only texts and nulls, and then one test of the encoding serves them all.
            let bytes = &values.data[..];
            let texts = str::from_utf8(&values.data).unwrap_or_default();
            values.for_each_range(|range| {
                let datum = texts.get(range.clone()).and_then(Datum::of_text);
                let datum = datum.unwrap_or_else(|| Datum::decode(bytes.get(range).unwrap_or_default()));
                all.push(judge(all.len() as u32, datum));
            });
        }
        all
    }

    /// The rows whose code is marked in `accepted`.
    pub fn rows_with(&self, accepted: &[bool]) -> RoaringBitmap {
        if !accepted.contains(&false) {
            return range_set(self.rows.clone());
        }
        if !accepted.contains(&true) {
            return RoaringBitmap::new();
        }
        let is_accepted = |&row: &Row| accepted.get(self.code(row) as usize) == Some(&true);
        set_of(self.rows.clone().filter(is_accepted).collect())
    }
}

/// Lists under names. The names are distinct and sorted, and a name's position is its key.
#[derive(Clone, Default)]
pub struct NamedLists {
    /// The names.
    pub names: Blobs,
    /// The list of each name.
    pub lists: Postings,
}

impl NamedLists {
    /// The members of every list whose name is accepted.
    pub fn union(&self, accept: impl Fn(&str) -> bool) -> RoaringBitmap {
        self.lists.union(self.names.texts().filter(|(_, name)| accept(name)).map(|(key, _)| key))
    }
}

/// Properties as objects and types own them, before inheritance.
///
/// A *column* is one property name in one set name, and an *entry* is one distinct value of a column.
/// An entry lists its holders. A holder is a row, or one or more sets that many rows share: those are stored
/// once and joined to its owners when asked.
#[derive(Clone, Default)]
pub struct Properties {
    /// The holders of a set of each name.
    pub sets: NamedLists,
    /// Each column's property name.
    pub names: Blobs,
    pub(crate) column_ends: Packed,
    pub(crate) entry_ends: Packed,
    pub(crate) entry_values: Packed,
    pub(crate) values: Blobs,
    pub(crate) holders: Postings,
    /// Owners by shared set. These keys come after all rows.
    pub(crate) shared: Postings,
}

fn few(holders: RoaringBitmap) -> Option<Vec<u32>> {
    (holders.len() <= 64).then(|| holders.iter().collect())
}

impl Properties {
    /// The columns of a set name.
    pub fn columns(&self, set: u32) -> Range<u32> {
        let range = self.column_ends.range(set);
        range.start as u32..(range.end as u32).min(self.names.count())
    }

    /// The entries of a column.
    pub fn entries(&self, column: u32) -> Range<u32> {
        let range = self.entry_ends.range(column);
        range.start as u32..(range.end as u32).min(self.entry_values.count())
    }

    /// The value of an entry.
    pub fn value(&self, entry: u32) -> PropertyValue<'_> {
        PropertyValue(self.values.get(self.entry_values.get(entry) as u32))
    }

    /// The rows that own any of the entries.
    pub fn owners(&self, entries: impl IntoIterator<Item = u32>) -> RoaringBitmap {
        self.owners_behind(self.holders.union(entries))
    }

    /// Numbers that stand for the owners of some entries, if a few numbers do. A set that many own has one number.
    pub fn few_holders(&self, entries: impl IntoIterator<Item = u32>) -> Option<Vec<u32>> {
        few(self.holders.union(entries))
    }

    /// The same for the owners of the sets of a name.
    pub fn few_set_holders(&self, set: u32) -> Option<Vec<u32>> {
        few(self.sets.lists.get(set))
    }

    /// Calls `visit` with each row that owns an entry, perhaps more than once.
    pub fn for_each_owner(&self, entry: u32, mut visit: impl FnMut(Row)) {
        let first_shared = self.shared.keys().min().unwrap_or(u32::MAX);
        self.holders.for_each(entry, |holder| {
            if holder < first_shared { visit(holder) } else { self.shared.for_each(holder, &mut visit) }
        });
    }

    /// The rows that own a set of a name.
    pub fn set_owners(&self, set: u32) -> RoaringBitmap {
        self.owners_behind(self.sets.lists.get(set))
    }

    fn owners_behind(&self, mut holders: RoaringBitmap) -> RoaringBitmap {
        match self.shared.keys().min() {
            Some(first_shared) if holders.max() >= Some(first_shared) => {
                let owners = self.shared.union(holders.range(first_shared..));
                holders.remove_range(first_shared..);
                holders | owners
            }
            _ => holders,
        }
    }
}

/// Classification references. A classification that is assigned directly is a reference without a code.
#[derive(Clone, Default)]
pub struct Classifications {
    /// The references of each system. Those without a system are under the empty name.
    pub systems: NamedLists,
    /// Each reference's code, or nothing.
    pub codes: Blobs,
    /// The references directly below each reference.
    pub children: Postings,
    /// The rows that each reference is assigned to.
    pub rows: Postings,
}

/// Materials, layers, profiles, constituents and their sets, lists and usages: all are *nodes*.
#[derive(Clone, Default)]
pub struct Materials {
    /// The nodes that have each name or category.
    pub labels: NamedLists,
    /// The nodes that each node is directly part of.
    pub composites: Postings,
    /// The rows that each node is assigned to.
    pub rows: Postings,
    /// The rows again, under a short list of their materials' names, for reports.
    pub descriptions: NamedLists,
}

impl Index {
    /// The label and the size in SI of the project's unit of a type such as `LENGTHUNIT`.
    pub fn project_unit(&self, unit_type: &str) -> Option<(&str, f64)> {
        let (_, label, size) = self.summary.units.iter().find(|(candidate, ..)| candidate == unit_type)?;
        Some((label, *size))
    }

    /// The project's unit of length in metres: 1 if the project has none, and NaN if it is unknown.
    pub fn length_unit(&self) -> f64 {
        let may_lack_units = self.details.as_ref().is_some_and(|details| details.may_lack_units);
        self.project_unit("LENGTHUNIT").map_or(if may_lack_units { f64::NAN } else { 1.0 }, |(_, size)| size)
    }

    /// The table that a row is in.
    pub fn table(&self, row: Row) -> Option<&Table> {
        self.tables.get(self.tables.partition_point(|table| table.rows.end <= row))
    }

    /// The tables of some classes.
    pub fn tables_of(&self, classes: ClassSet) -> impl Iterator<Item = &Table> {
        self.tables.iter().filter(move |table| classes.contains(table.class))
    }

    /// The rows that are known to be of some classes.
    pub fn rows_of(&self, classes: ClassSet) -> RoaringBitmap {
        let tables = self.tables_of(classes).map(|table| range_set(table.rows.clone()));
        let rows = tables.fold(RoaringBitmap::new(), |rows, table| rows | table);
        self.unread().fold(rows, |rows, doubt| rows - &doubt.rows)
    }

    /// The doubts about whole records.
    pub fn unread(&self) -> impl Iterator<Item = &Doubt> {
        self.doubts.iter().filter(|doubt| matches!(doubt.about, DoubtSubject::Record { .. }))
    }

    /// The row after all others, which stands for the file as a whole.
    pub fn file_row(&self) -> Row {
        self.instance_ids.count()
    }

    /// A row's class, as in `IfcWall`.
    pub fn class_name(&self, row: Row) -> &'static str {
        let label =
            || self.labels.binary_search_by_key(&row, |label| label.0).map_or("file", |at| self.labels[at].1);
        self.table(row).map_or_else(label, |table| self.release.class(table.class).name)
    }

    /// The number after `#` in the file.
    pub fn instance_id(&self, row: Row) -> u64 {
        self.instance_ids.get(row)
    }

    /// An attribute of a row; null where the class or the scope lacks it.
    pub fn attribute(&self, row: Row, attribute: &str) -> Datum<'_> {
        let column = self.table(row).and_then(|table| table.column(attribute));
        column.map_or(Datum::Null, |column| column.value(column.code(row)))
    }

    /// The links of one kind.
    pub fn relation(&self, relation: Relation) -> &Postings {
        &self.relations[relation as usize]
    }

    /// The occurrences of those of `rows` that are types.
    pub fn occurrences(&self, rows: &RoaringBitmap) -> RoaringBitmap {
        self.relation(Relation::Type).step(rows)
    }

    /// An occurrence's type.
    pub fn type_of(&self, row: Row) -> Option<Row> {
        (self.type_of.get(row) as u32).checked_sub(1)
    }

    /// A row's container, or else the whole that it is part of. Groups do not count.
    pub fn parent_of(&self, row: Row) -> Option<Row> {
        (self.parent_of.get(row) as u32).checked_sub(1)
    }

    /// How many records of a class the model has, in scope or not.
    pub fn count(&self, class: ClassId) -> u64 {
        let counts = &self.summary.counts;
        let name = self.release.class(class).upper;
        counts.binary_search_by_key(&name, |(class, _)| class).map_or(0, |at| counts[at].1)
    }
}
