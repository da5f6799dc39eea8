//! Gathers the wanted records of the whole file, in file order. Values stay as the file wrote them and are
//! only told apart here: decoding comes later, once for each distinct value.

use std::collections::BTreeMap;

use idsieve_schema::{ClassId, Kind, loose_name};

use super::batch::{Batch, Record};
use super::layout::{ClassLayout, Layout, Link, Role};
use super::resources::Resources;
use crate::dictionary::Dictionary;
use crate::ids::IdSet;
use crate::step::params::Param;

pub(crate) struct Collector<'a> {
    pub layout: &'a Layout,
    pub tables: Vec<RawTable>,
    pub links: [Vec<(u64, u64)>; Link::COUNT],
    pub properties: RawProperties,
    pub resources: Resources<'a>,
    pub counts: Vec<u64>,
    pub unknown_classes: BTreeMap<Vec<u8>, u64>,
    /// By class: how many records have the wrong number of attributes, and the first of them.
    pub miscounted: BTreeMap<ClassId, (u64, u64)>,
    pub defined: IdSet,
    pub referenced: IdSet,
    key: Vec<u8>,
}

#[derive(Default)]
pub(crate) struct RawTable {
    pub ids: Vec<u64>,
    pub columns: Vec<RawColumn>,
}

#[derive(Default)]
pub(crate) struct RawColumn {
    pub position: usize,
    /// GlobalIds all differ, so they are listed instead of looked up.
    is_listed: bool,
    /// Each key is a parameter. For a measure with its own unit it is `parameter,unit`.
    pub values: Dictionary,
    /// Empty while every row has code 0, and in a listed column.
    pub codes: Vec<u32>,
}

/// A property's name and value, as codes of `RawProperties::names` and `values`.
pub(crate) type RawProperty = (u32, u32);

#[derive(Default)]
pub(crate) struct RawProperties {
    pub names: Dictionary,
    name_in_scope: Vec<bool>,
    /// Each key is a [`ValueForm`] and then parameters.
    pub values: Dictionary,
    pub ids: Vec<u64>,
    pub properties: Vec<RawProperty>,
    pub set_names: Dictionary,
    pub set_ids: Vec<u64>,
    /// Each set's name, and where its members end.
    pub sets: Vec<(u32, u32)>,
    pub members: Vec<u64>,
    /// The properties of predefined sets, by position in `sets`.
    pub inline: Vec<(u32, RawProperty)>,
}

/// How to read a key of `RawProperties::values`: as the parameters of this class from the third on,
/// or with [`SINGLE_VALUE`] as one typed value.
pub(crate) type ValueForm = [u8; 2];
pub(crate) const SINGLE_VALUE: ValueForm = [0xFF; 2];

impl<'a> Collector<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        Self {
            layout,
            tables: layout.classes.iter().map(|_| RawTable::default()).collect(),
            links: Default::default(),
            properties: RawProperties::default(),
            resources: Resources::new(layout),
            counts: vec![0; layout.classes.len()],
            unknown_classes: BTreeMap::new(),
            miscounted: BTreeMap::new(),
            defined: IdSet::default(),
            referenced: IdSet::default(),
            key: Vec::new(),
        }
    }

    pub fn absorb(&mut self, bytes: &[u8], batch: &Batch) {
        self.counts.iter_mut().zip(&batch.counts).for_each(|(total, &count)| *total += u64::from(count));
        for keyword in &batch.unknown_keywords {
            *self.unknown_classes.entry(bytes[keyword.clone()].to_ascii_uppercase()).or_default() += 1;
        }
        self.referenced.add(&batch.referenced, |_, _| ());
        for record in batch.records(bytes) {
            let class = &self.layout.classes[record.class.index()];
            if record.param_count() != class.attributes.len()
                && Some(record.class) != self.layout.unknown_objects
            {
                self.miscounted.entry(record.class).or_insert((0, record.id)).0 += 1;
            }
            if let Some(columns) = &class.columns {
                self.row(&record, class, columns);
            }
            for &(link, from, to) in &class.links {
                let own = [record.id];
                let [from, to] =
                    [from, to].map(|end| end.map_or(&own[..], |position| record.references(position)));
                for &from in from {
                    self.links[link.index()].extend(to.iter().map(|&to| (from, to)));
                }
            }
            match class.role {
                Role::None => {}
                Role::Enumeration if record.references(2).is_empty() => {}
                Role::Resource | Role::Enumeration => self.resources.push(&record),
                Role::Property => {
                    let form = (record.class.index() as u16).to_le_bytes();
                    if let Some(property) = self.property(record.raw(0), &[&form, record.raw_from(2)]) {
                        self.properties.ids.push(record.id);
                        self.properties.properties.push(property);
                    }
                }
                Role::Set { name, members } => self.set(&record, name, record.references(members)),
                Role::PredefinedSet => self.predefined_set(&record, class),
            }
        }
    }

    fn row(&mut self, record: &Record<'_>, class: &ClassLayout, positions: &[usize]) {
        let table = &mut self.tables[record.class.index()];
        let row = table.ids.len();
        table.ids.push(record.id);
        if row == 0 {
            let is_listed = |position: usize| class.attributes[position].name == "GlobalId";
            let column =
                |&position| RawColumn { position, is_listed: is_listed(position), ..RawColumn::default() };
            table.columns = positions.iter().map(column).collect();
        }
        for column in &mut table.columns {
            let raw = record.raw(column.position);
            if column.is_listed {
                column.values.entries.push(raw);
                continue;
            }
            let code = match (raw[0], class.own_unit) {
                // IDS cannot look into objects and lists, so one stands for all.
                (b'#', _) => column.values.code(b"#0"),
                (b'(', _) if Param::of(raw).members().next().is_some() => column.values.code(b"#0"),
                (b'\'' | b'$', _) | (_, None) => column.values.code(raw),
                (_, Some(unit)) => column.values.code(joined(&mut self.key, &[raw, b",", record.raw(unit)])),
            };
            if code != 0 || !column.codes.is_empty() {
                column.codes.resize(row, 0);
                column.codes.push(code);
            }
        }
    }

    fn property(&mut self, name: &[u8], value: &[&[u8]]) -> Option<RawProperty> {
        let (properties, scope) = (&mut self.properties, &self.layout.scope);
        let code = properties.names.code(name);
        if code as usize == properties.name_in_scope.len() {
            let is_named =
                || scope.property_names.contains(&loose_name(&Param::of(name).text().unwrap_or_default()));
            properties.name_in_scope.push(scope.all_properties || is_named());
        }
        properties.name_in_scope[code as usize]
            .then(|| (code, properties.values.code(joined(&mut self.key, value))))
    }

    fn set(&mut self, record: &Record<'_>, name: usize, members: &[u64]) {
        let properties = &mut self.properties;
        properties.set_ids.push(record.id);
        properties.members.extend_from_slice(members);
        properties.sets.push((properties.set_names.code(record.raw(name)), properties.members.len() as u32));
    }

    fn predefined_set(&mut self, record: &Record<'_>, class: &ClassLayout) {
        let set = self.properties.sets.len() as u32;
        self.set(record, 2, &[]);
        // The first four attributes are those of IfcRoot.
        for (position, attribute) in class.attributes.iter().enumerate().skip(4) {
            let raw = record.raw(position);
            if raw != b"$" && !matches!(attribute.kind, Kind::Entity | Kind::List | Kind::Select) {
                let name = format!("'{}'", attribute.name);
                let data_type =
                    Some(attribute.data_type).filter(|name| !name.is_empty()).unwrap_or("IFCBOOLEAN");
                let property =
                    self.property(name.as_bytes(), &[&SINGLE_VALUE, data_type.as_bytes(), b"(", raw, b")"]);
                self.properties.inline.extend(property.map(|property| (set, property)));
            }
        }
    }
}

#[inline]
fn joined<'k>(key: &'k mut Vec<u8>, parts: &[&[u8]]) -> &'k [u8] {
    key.clear();
    parts.iter().for_each(|part| key.extend_from_slice(part));
    key
}
