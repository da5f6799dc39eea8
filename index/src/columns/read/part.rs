//! The wanted records of one stretch of the file. Values stay as the file wrote them and are only told apart here, in
//! dictionaries small enough for a core's own cache. Decoding comes later, for those that are needed.

use idsieve_schema::ClassId;

use super::flaws::Flaws;
use super::layout::Layout;
use crate::columns::roles::Link;
use crate::records::directory::DirectoryBlock;
use crate::support::{BlobsBuilder, Dictionary, Growing, Numbers, Words, starts};

/// The key of an attribute whose record does not fit its class.
pub(crate) const MISFIT: &[u8] = b"?";
/// The key of any object. IDS cannot look into it, so one stands for all.
pub(crate) const OPAQUE: &[u8] = b"#0";
/// The far end of a link that could lead to any record.
pub(crate) const ANY_RECORD: u64 = u64::MAX;

/// How to read one of [`RawProperties::values`]: as the parameters of this class from the third on, or with
/// [`SINGLE_VALUE`] as one typed value. A closing parenthesis ends both.
pub(crate) type ValueForm = [u8; 2];
pub(crate) const SINGLE_VALUE: ValueForm = [0xFF; 2];
/// All of the value of a property that does not fit its class.
pub(crate) const MISFIT_VALUE: ValueForm = [0xFE, 0xFF];

#[derive(Default)]
pub(crate) struct Part {
    pub tables: Vec<(ClassId, RawTable)>,
    pub links: [Links; Link::COUNT],
    pub properties: RawProperties,
    pub materials: RawMaterials,
    pub classifications: RawClassifications,
    /// The records that bear on units. They refer to each other, so they are read when all are known.
    pub unit_records: Vec<UnitRecord>,
    /// By class: how many records it has, wanted or not.
    pub counts: Vec<u32>,
    pub flaws: Flaws,
    /// The references that lead out of the part, by target. The last entry has the references without a target.
    pub outward: Vec<Words>,
    pub blocks: Vec<DirectoryBlock>,
}

/// The id, class and text of a record.
pub(crate) type UnitRecord = (u64, ClassId, Vec<u8>);

#[derive(Default)]
pub(crate) struct RawTable {
    pub ids: Numbers,
    pub columns: Vec<RawColumn>,
}

impl RawTable {
    /// A table without rows, with the columns that the layout keeps for a class.
    pub fn new(layout: &Layout, class: ClassId) -> Self {
        let is_listed = |at: usize| layout.classes[class.index()].info.attributes[at].name == "GlobalId";
        let column =
            |position| RawColumn { position, is_listed: is_listed(position), ..RawColumn::default() };
        Self { ids: Numbers::default(), columns: layout.columns(class).map(column).collect() }
    }
}

#[derive(Default)]
pub(crate) struct RawColumn {
    pub position: usize,
    /// GlobalIds all differ, so they are listed instead of looked up.
    pub is_listed: bool,
    /// Whether the column has some rows, all null. Another null then changes nothing.
    pub has_only_nulls: bool,
    /// Each key is a parameter. For a measure with its own unit it is `parameter,unit`. While most keys differ they
    /// are not looked up, so equal ones may have several codes.
    pub values: Dictionary,
    /// Empty while every row has code 0, and in a listed column.
    pub codes: Vec<u32>,
    /// Each row at which the column's references begin to lead to another id, and that id.
    pub targets: Vec<(u32, u64)>,
}

impl RawColumn {
    #[inline(always)]
    pub fn push(&mut self, row: usize, key: &[u8]) {
        if self.is_listed {
            self.values.entries.push(key);
            return;
        }
        self.has_only_nulls = key == b"$" && (row == 0 || self.has_only_nulls);
        let most_differ = self.values.entries.count() as usize > 32 + row / 2;
        let code = if most_differ { self.values.entries.push(key) } else { self.values.code(key) };
        if code != 0 || !self.codes.is_empty() {
            self.codes.resize(row, 0);
            self.codes.push(code);
        }
    }
}

/// Pairs of instance ids.
#[derive(Default)]
pub(crate) struct Links {
    pub from: Numbers,
    pub to: Numbers,
}

impl Links {
    #[inline]
    pub fn add(&mut self, from: &[u64], to: &[u64]) {
        for &from in from {
            for &to in to {
                self.from.push(from);
                self.to.push(to);
            }
        }
    }

    pub fn len(&self) -> usize {
        self.to.len()
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (u64, u64)> + Clone {
        self.from.iter().zip(self.to.iter())
    }
}

/// An *item* is a name with a value. Many property records share one, though equal ones need not.
#[derive(Default)]
pub(crate) struct RawProperties {
    /// The property names that are wanted.
    pub names: Dictionary,
    /// By item: its code in `names`. These ascend once the part is closed.
    pub item_names: Vec<u32>,
    /// By name: each of its items as a [`ValueForm`] with parameters. They are decoded name by name, which is
    /// slower where they lie scattered.
    pub values: Vec<BlobsBuilder>,
    /// The id of each property record. `items` has its item.
    pub ids: Numbers,
    pub items: Vec<u32>,
    pub set_names: Dictionary,
    pub set_ids: Numbers,
    /// Each set's name, and where its members end.
    pub sets: Vec<(u32, u32)>,
    pub members: Numbers,
    /// The items of predefined sets, by position in `sets`.
    pub inline: Vec<(u32, u32)>,
    /// The id of each IfcRelOverridesProperties, which is a set here, and of the set that it overrides.
    pub overrides: Vec<(u64, u64)>,
    /// Each relationship that gives many sets to many owners: the sets, and the owners.
    pub bundles: Vec<[Vec<u64>; 2]>,
}

impl RawProperties {
    #[inline]
    pub fn add_item(&mut self, name: u32, value: &[&[u8]]) -> u32 {
        if self.values.len() <= name as usize {
            self.values.resize_with(name as usize + 1, Default::default);
        }
        let values = &mut self.values[name as usize];
        value.iter().for_each(|bytes| values.data.extend_from_slice(bytes));
        values.close();
        self.item_names.push(name);
        self.item_names.len() as u32 - 1
    }

    #[inline(always)]
    pub fn add_set(&mut self, id: u64, name: &[u8], members: impl Iterator<Item = u64>) {
        self.set_ids.push(id);
        members.for_each(|member| self.members.push(member));
        self.sets.push((self.set_names.look_up(name), self.members.len() as u32));
    }

    /// Numbers the items anew, in the order of `values`.
    fn sort_items(&mut self) {
        let mut next = starts(self.values.iter().map(|values| values.count() as usize));
        let number = |&name: &u32| {
            next[name as usize] += 1;
            next[name as usize] - 1
        };
        let numbers: Vec<u32> = self.item_names.iter().map(number).collect();
        self.items.iter_mut().for_each(|item| *item = numbers[*item as usize]);
        self.inline.iter_mut().for_each(|(_, item)| *item = numbers[*item as usize]);
        self.item_names.clear();
        (0..).zip(next).for_each(|(name, end)| self.item_names.resize(end as usize, name));
    }
}

/// Materials, layers, profiles, constituents and their sets, lists and usages: all are *nodes*.
#[derive(Default)]
pub(crate) struct RawMaterials {
    pub ids: Numbers,
    pub nodes: Vec<MaterialNode>,
    /// The names and categories of all nodes that are not empty, decoded.
    pub labels: BlobsBuilder,
    /// The ids that the nodes are made of.
    pub parts: Numbers,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct MaterialNode {
    /// Whether it is an IfcMaterial itself.
    pub is_material: bool,
    pub labels_end: u32,
    pub parts_end: u32,
}

/// Classifications, their references, and the facets of IFC2X3's notations: all are *references*.
#[derive(Default)]
pub(crate) struct RawClassifications {
    pub ids: Numbers,
    /// By reference, decoded.
    pub codes: BlobsBuilder,
    /// The id and the name of each IfcClassification.
    pub systems: Vec<(u64, String)>,
    /// From each ReferencedSource to its reference.
    pub sources: Links,
    /// In IFC2X3: each notation with its facets.
    pub notations: Vec<(u64, Vec<u64>)>,
    /// In IFC2X3: each item with its facet.
    pub item_facets: Vec<(u64, u64)>,
    /// In IFC2X3: each system or item with an item below it.
    pub item_links: Vec<(u64, u64)>,
}

impl Part {
    /// An upper bound on the rows, holders, items and nodes that the part gives the index.
    pub fn size(&self) -> usize {
        let properties = &self.properties;
        let RawClassifications { ids, notations, item_facets, item_links, .. } = &self.classifications;
        self.tables.iter().map(|(_, table)| table.ids.len()).sum::<usize>()
            + properties.sets.len()
            + properties.bundles.len()
            + properties.inline.len()
            + properties.members.len().max(properties.items.len()).max(properties.item_names.len())
            + self.links[Link::Properties.index()].len()
            + self.materials.ids.len()
            + self.materials.parts.len()
            + self.materials.labels.count() as usize
            + ids.len()
            + notations.len()
            + item_facets.len()
            + item_links.len()
            + self.unit_records.len()
    }

    /// Reserves room for `times` the present content, since an array that grows step by step is copied each time.
    pub fn reserve_times(&mut self, times: usize) {
        self.each_array(&mut |array| array.reserve_times(times));
    }

    /// Frees the memory that was only needed for adding more. Nothing may be added afterwards.
    pub fn close(&mut self) {
        self.properties.sort_items();
        let columns = self.tables.iter_mut().flat_map(|(_, table)| &mut table.columns);
        let names = [&mut self.properties.names, &mut self.properties.set_names];
        columns.map(|column| &mut column.values).chain(names).for_each(Dictionary::close);
        self.each_array(&mut |array| array.shrink());
    }

    fn each_array(&mut self, visit: &mut dyn FnMut(&mut dyn Growing)) {
        for (_, table) in &mut self.tables {
            visit(&mut table.ids);
            for RawColumn { values, codes, targets, .. } in &mut table.columns {
                [&mut values.entries as &mut dyn Growing, codes, targets].into_iter().for_each(&mut *visit);
            }
        }
        for Links { from, to } in &mut self.links {
            visit(from);
            visit(to);
        }
        let RawProperties { item_names, items, ids, set_ids, members, values, sets, .. } =
            &mut self.properties;
        let RawMaterials { ids: materials, nodes, labels, parts } = &mut self.materials;
        let RawClassifications { ids: references, codes, .. } = &mut self.classifications;
        let all: [&mut dyn Growing; _] = [
            item_names, items, ids, set_ids, members, sets, materials, nodes, labels, parts, references,
            codes,
        ];
        values.iter_mut().for_each(|values| visit(values));
        all.into_iter().for_each(visit);
    }
}
