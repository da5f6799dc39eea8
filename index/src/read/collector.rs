//! Gathers the wanted records of the whole file, in file order. Values stay as the file wrote them and are
//! only told apart here: decoding comes later, once for each distinct value.

use idsieve_schema::{Attribute, Kind, loose_name};

use super::batch::{Batch, Record};
use super::flaws::{Flaws, ROOT_ATTRIBUTES, has_references_in_place, trusted_attributes};
use super::layout::{ClassLayout, Layout};
use super::resources::Resources;
use super::roles::{Link, Linking, Role, Target};
use crate::dictionary::Dictionary;
use crate::ids::IdSet;
use crate::step::params::Param;

/// The key of an attribute whose record does not fit its class.
pub(crate) const MISFIT: &[u8] = b"?";
/// The key of any object or list. IDS cannot look into them, so one stands for all.
pub(crate) const OPAQUE: &[u8] = b"#0";
/// The far end of a link that could lead to any record.
pub(crate) const ANY_RECORD: u64 = u64::MAX;

pub(crate) struct Collector<'a> {
    pub layout: &'a Layout,
    pub tables: Vec<RawTable>,
    pub links: [Vec<(u64, u64)>; Link::COUNT],
    pub properties: RawProperties,
    pub resources: Resources<'a>,
    pub counts: Vec<u64>,
    pub flaws: Flaws,
    pub defined: IdSet,
    pub referenced: IdSet,
    /// By [`Target`]: the ids that should be of that kind.
    pub mentioned: [IdSet; Target::ALL.len()],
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
    /// Each row from which on the references lead to another id, and that id.
    pub targets: Vec<(u32, u64)>,
}

impl RawColumn {
    #[inline]
    fn push(&mut self, row: usize, key: &[u8]) {
        if self.is_listed {
            self.values.entries.push(key);
            return;
        }
        let code = self.values.code(key);
        if code != 0 || !self.codes.is_empty() {
            self.codes.resize(row, 0);
            self.codes.push(code);
        }
    }
}

impl RawTable {
    /// Adds a row whose attributes are all null.
    pub fn push_blank(&mut self, id: u64) {
        self.columns.iter_mut().for_each(|column| column.push(self.ids.len(), b"$"));
        self.ids.push(id);
    }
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
    /// The position in `sets` of each IfcRelOverridesProperties, and the id of the set that it overrides.
    pub overrides: Vec<(u32, u64)>,
}

/// How to read a key of `RawProperties::values`: as the parameters of this class from the third on,
/// or with [`SINGLE_VALUE`] as one typed value.
pub(crate) type ValueForm = [u8; 2];
pub(crate) const SINGLE_VALUE: ValueForm = [0xFF; 2];
/// The whole key of a property that does not fit its class.
pub(crate) const MISFIT_VALUE: ValueForm = [0xFE, 0xFF];

impl<'a> Collector<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        Self {
            layout,
            tables: layout.classes.iter().map(|_| RawTable::default()).collect(),
            links: Default::default(),
            properties: RawProperties::default(),
            resources: Resources::new(layout),
            counts: vec![0; layout.classes.len()],
            flaws: Flaws::default(),
            mentioned: Default::default(),
            defined: IdSet::default(),
            referenced: IdSet::default(),
            key: Vec::new(),
        }
    }

    pub fn absorb(&mut self, bytes: &[u8], batch: &Batch) {
        self.counts.iter_mut().zip(&batch.counts).for_each(|(total, &count)| *total += u64::from(count));
        self.flaws.non_finite += batch.non_finite();
        for stranger in &batch.strangers {
            let (keyword, params) = (&bytes[stranger.keyword.clone()], &bytes[stranger.params.clone()]);
            self.flaws.add_stranger(stranger.id, keyword, params, stranger.form);
        }
        self.referenced.add(&batch.referenced, |_, _| ());
        for record in batch.records(bytes) {
            let class = &self.layout.classes[record.class.index()];
            let fits = record.param_count() == class.meaning.attributes.len()
                || Some(record.class) == self.layout.unread_class
                || self.flaws.is_readable(self.layout.release, &record, class.meaning);
            if class.has_rows {
                self.row(&record, class, fits);
            }
            for &(position, target) in &class.mentions {
                record.references(position).iter().for_each(|&id| self.mentioned[target as usize].insert(id));
            }
            if fits && has_references_in_place(&record, class) {
                self.sound_record(&record, class);
            } else {
                self.misfit(&record, class);
            }
        }
    }

    #[inline]
    fn sound_record(&mut self, record: &Record<'_>, class: &ClassLayout) {
        for &Linking { link, from, to } in &class.links {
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
            Role::Unit | Role::Material | Role::Classification | Role::Enumeration => {
                self.resources.push(record)
            }
            Role::Property => {
                let form = (record.class.index() as u16).to_le_bytes();
                self.listed_property(record, &[&form, record.raw_from(2)]);
            }
            Role::Set { name, members } => self.set(record.id, record.raw(name), record.references(members)),
            Role::PredefinedSet => self.predefined_set(record, class, record.raw(2), ROOT_ATTRIBUTES),
            Role::NamelessSet => {
                let name = format!("'{}'", self.layout.release.class(record.class).name);
                self.predefined_set(record, class, name.as_bytes(), 0);
            }
            Role::Override { set, members } => {
                let position = self.properties.sets.len() as u32;
                self.properties.overrides.extend(record.references(set).iter().map(|&set| (position, set)));
                self.set(record.id, b"$", record.references(members));
            }
        }
    }

    /// A link from the record itself, which is no set, type or whole, puts whatever it may concern in doubt.
    #[cold]
    fn misfit(&mut self, record: &Record<'_>, class: &ClassLayout) {
        for &Linking { link, to, .. } in &class.links {
            let is_short = record.param_count() < class.meaning.attributes.len();
            let concerned = match to {
                None => vec![record.id],
                Some(position) if is_short || record.references(position).is_empty() => vec![ANY_RECORD],
                Some(_) => record.all_references().collect(),
            };
            self.links[link.index()].extend(concerned.into_iter().map(|to| (record.id, to)));
        }
        match class.role {
            Role::Property if record.raw(0).starts_with(b"'") => {
                self.listed_property(record, &[&MISFIT_VALUE])
            }
            _ => self.flaws.unread.insert(record.id),
        }
    }

    fn row(&mut self, record: &Record<'_>, class: &ClassLayout, fits: bool) {
        let (table, attributes) = (&mut self.tables[record.class.index()], &class.meaning.attributes);
        let row = table.ids.len();
        table.ids.push(record.id);
        if row == 0 {
            let is_listed = |position: usize| attributes[position].name == "GlobalId";
            let column =
                |position| RawColumn { position, is_listed: is_listed(position), ..RawColumn::default() };
            table.columns = self.layout.columns(record.class).map(column).collect();
        }
        let trusted = if fits { usize::MAX } else { trusted_attributes(record, class.meaning) };
        for column in &mut table.columns {
            let raw = record.raw(column.position);
            let key = match (raw[0], class.meaning.own_unit) {
                _ if column.position >= trusted => MISFIT,
                (b'#', _) => {
                    let target = record.references(column.position).first().copied();
                    if target != column.targets.last().map(|&(_, id)| id) {
                        column.targets.extend(target.map(|id| (row as u32, id)));
                    }
                    OPAQUE
                }
                (b'(', _) if Param::of(raw).members().next().is_some() => b"(#0)",
                (b'\'' | b'$', _) | (_, None) => raw,
                (_, Some(unit)) => joined(&mut self.key, &[raw, b",", record.raw(unit)]),
            };
            column.push(row, key);
        }
    }

    #[inline]
    fn listed_property(&mut self, record: &Record<'_>, value: &[&[u8]]) {
        if let Some(property) = self.property(record.raw(0), value) {
            self.properties.ids.push(record.id);
            self.properties.properties.push(property);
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

    fn set(&mut self, id: u64, name: &[u8], members: &[u64]) {
        let properties = &mut self.properties;
        properties.set_ids.push(id);
        properties.members.extend_from_slice(members);
        properties.sets.push((properties.set_names.code(name), properties.members.len() as u32));
    }

    /// A set whose attributes, from the `first` on, are its properties.
    fn predefined_set(&mut self, record: &Record<'_>, class: &ClassLayout, name: &[u8], first: usize) {
        let set = self.properties.sets.len() as u32;
        self.set(record.id, name, &[]);
        for (position, attribute) in class.meaning.attributes.iter().enumerate().skip(first) {
            let raw = record.raw(position);
            let value: &[&[u8]] = match (attribute.kind, Param::of(raw)) {
                (Kind::Entity | Kind::List, _) | (Kind::Select, Param::Reference(_)) => continue,
                (_, Param::Null | Param::Typed(..)) => &[&SINGLE_VALUE, raw],
                _ => &[&SINGLE_VALUE, data_type(attribute).as_bytes(), b"(", raw, b")"],
            };
            let property = self.property(format!("'{}'", attribute.name).as_bytes(), value);
            self.properties.inline.extend(property.map(|property| (set, property)));
        }
    }
}

/// The data type of an attribute as a property. IFC2X3 declares some with a bare EXPRESS type.
fn data_type(attribute: &Attribute) -> &'static str {
    match (attribute.data_type, attribute.kind) {
        ("", Kind::Boolean) => "IFCBOOLEAN",
        ("", Kind::Logical) => "IFCLOGICAL",
        ("", Kind::Integer) => "IFCINTEGER",
        ("", Kind::Text) => "IFCLABEL",
        ("", _) => "IFCREAL",
        (declared, _) => declared,
    }
}

#[inline]
fn joined<'k>(key: &'k mut Vec<u8>, parts: &[&[u8]]) -> &'k [u8] {
    key.clear();
    parts.iter().for_each(|part| key.extend_from_slice(part));
    key
}
