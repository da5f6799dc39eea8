//! Takes the wanted records of a stretch of the file into a [`Part`].

mod associated;
mod memo;
mod property_filter;
mod shortcuts;

use idsieve_schema::{Attribute, ClassId, Kind};

use self::property_filter::PropertyFilter;
use self::shortcuts::{Memos, UnparsedRecord};
use super::batch::BlockStatements;
use super::flaws::{ROOT_ATTRIBUTES, has_references_in_place, trusted_attributes};
use super::layout::{ANY_TARGET, ClassLayout, Layout};
use super::part::{ANY_RECORD, MISFIT, MISFIT_VALUE, OPAQUE, Part, RawTable, SINGLE_VALUE};
use super::record::{RecordBuffers, WantedRecord};
use crate::columns::roles::{ClassRole, Link, LinkEnds};
use crate::support::{Dictionary, ErrorAt, IdSet, References, with_best_instructions};
use crate::syntax::{End, Parameter, PlainHead};

pub(crate) struct Collector<'a> {
    layout: &'a Layout,
    pub part: Part,
    referenced: [References; ANY_TARGET + 1],
    /// By class: the position of its table plus one, or zero.
    table_of: Vec<u16>,
    memos: Memos,
    wanted: PropertyFilter,
    /// The names and values that no shortcut took. `seen_as` has the item of each code.
    seen: Dictionary,
    seen_as: Vec<u32>,
    buffers: RecordBuffers,
    /// The ids at the two ends of the link that is being taken.
    link_ends: [Vec<u64>; 2],
    key: Vec<u8>,
}

impl<'a> Collector<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        Self {
            layout,
            part: Part { counts: vec![0; layout.classes.len()], ..Part::default() },
            referenced: Default::default(),
            table_of: vec![0; layout.classes.len()],
            memos: Memos::default(),
            wanted: PropertyFilter::default(),
            seen: Dictionary::default(),
            seen_as: Vec::new(),
            buffers: RecordBuffers::default(),
            link_ends: Default::default(),
            key: Vec::new(),
        }
    }

    /// `defined` are the ids that are known to have a record.
    pub fn finish(mut self, defined: &IdSet) -> Part {
        self.part.close();
        Part { outward: self.referenced.iter().map(|ids| ids.without(defined)).collect(), ..self.part }
    }

    /// Takes the records that begin before `limit`, or gives the position and cause of the first that does not parse.
    pub fn absorb(&mut self, bytes: &[u8], batch: &BlockStatements, limit: usize) -> Result<(), ErrorAt> {
        for record in batch.unknown_records.iter().take_while(|record| record.params.start < limit) {
            let keyword = &bytes[record.keyword.clone()];
            let params = &bytes[record.params.clone()];
            self.part.flaws.add_unknown_class(record.id, keyword, params, record.form);
        }
        let classes = &self.layout.classes[..];
        with_best_instructions(
            #[inline(always)]
            move || {
                for (head, end) in batch.wanted() {
                    if head.open as usize >= limit {
                        break;
                    }
                    let class = &classes[head.class.index()];
                    if self.by_shortcut(UnparsedRecord { bytes, head, end, class }).is_none() {
                        self.any_record(bytes, head, end)?;
                    }
                }
                Ok(())
            },
        )
    }

    #[inline(never)]
    fn any_record(&mut self, bytes: &[u8], head: PlainHead, end: End) -> Result<(), ErrorAt> {
        let layout = self.layout;
        let mut buffers = std::mem::take(&mut self.buffers);
        let record = WantedRecord::parse(bytes, head, end, &mut buffers, layout.release)?;
        let class = &layout.classes[record.class.index()];
        // A property that is not wanted is not looked at, however it is written.
        let is_wanted =
            |this: &mut Self| this.wanted_name(record.source(0)).is_some() || record.has_references(0);
        if class.has_rows || class.role != ClassRole::Property || is_wanted(self) {
            self.take(&record, class);
        }
        self.buffers = buffers;
        Ok(())
    }

    fn take(&mut self, record: &WantedRecord<'_>, class: &ClassLayout) {
        self.part.flaws.non_finite += record.count_non_finite() as u64;
        self.referenced[ANY_TARGET].extend(record.all_references());
        for &(position, target) in &class.mentions {
            self.referenced[target as usize].extend(record.references(position));
        }
        let fits = record.parameter_count() == class.info.attributes.len()
            || Some(record.class) == self.layout.unread_class
            || self.part.flaws.is_readable(self.layout.release, record, class.info);
        if class.has_rows {
            self.row(record, class, fits);
        }
        if fits && has_references_in_place(record, class) {
            self.sound_record(record, class);
        } else {
            self.misfit(record, class);
        }
    }

    fn sound_record(&mut self, record: &WantedRecord<'_>, class: &ClassLayout) {
        for &LinkEnds { link, from, to } in &class.links {
            for (ids, end) in self.link_ends.iter_mut().zip([from, to]) {
                ids.clear();
                match end {
                    Some(position) => ids.extend(record.references(position)),
                    None => ids.push(record.id),
                }
            }
            match self.link_ends.each_ref().map(Vec::as_slice) {
                [from, to] if from.len().min(to.len()) <= 1 => self.part.links[link.index()].add(from, to),
                [sets, owners] if link == Link::Properties => {
                    self.part.properties.bundles.push([sets.into(), owners.into()])
                }
                // No other relationship may have many at both ends.
                _ => return self.misfit(record, class),
            }
        }
        let release = self.layout.release;
        match class.role {
            ClassRole::None if !class.info.is_map_conversion => {}
            ClassRole::Enumeration if !record.has_references(2) => {}
            ClassRole::None | ClassRole::Unit | ClassRole::Enumeration => {
                let keyword = release.class(record.class).upper;
                let text =
                    [format!("#{}={keyword}(", record.id).as_bytes(), record.source_from(0), b";"].concat();
                self.part.unit_records.push((record.id, record.class, text));
            }
            ClassRole::Material => self.part.materials.add(record, class.info, release),
            ClassRole::Classification => self.part.classifications.add(record, class.info, release),
            ClassRole::Property => self.property(record, &[&form(record.class), record.source_from(2)]),
            ClassRole::Set { name, members } => {
                self.part.properties.add_set(record.id, record.source(name), record.references(members))
            }
            ClassRole::PredefinedSet => self.predefined_set(record, class, record.source(2), ROOT_ATTRIBUTES),
            ClassRole::NamelessSet => {
                let name = format!("'{}'", release.class(record.class).name);
                self.predefined_set(record, class, name.as_bytes(), 0);
            }
            ClassRole::Override { set, members } => {
                let overrides = record.references(set).map(|set| (record.id, set));
                self.part.properties.overrides.extend(overrides);
                self.part.properties.add_set(record.id, b"$", record.references(members));
            }
        }
    }

    /// Handles a record that does not fit its class. Links from the record itself put whatever it may concern in doubt.
    #[cold]
    fn misfit(&mut self, record: &WantedRecord<'_>, class: &ClassLayout) {
        let is_short = record.parameter_count() < class.info.attributes.len();
        for &LinkEnds { link, to, .. } in &class.links {
            let concerned = match to {
                None => vec![record.id],
                Some(position) if is_short || !record.has_references(position) => vec![ANY_RECORD],
                Some(_) => record.all_references().collect(),
            };
            self.part.links[link.index()].add(&[record.id], &concerned);
        }
        match class.role {
            ClassRole::Property if record.source(0).starts_with(b"'") => {
                self.property(record, &[&MISFIT_VALUE])
            }
            _ => self.part.flaws.unread.push(record.id),
        }
    }

    fn row(&mut self, record: &WantedRecord<'_>, class: &ClassLayout, fits: bool) {
        let position = &mut self.table_of[record.class.index()];
        if *position == 0 {
            self.part.tables.push((record.class, RawTable::new(self.layout, record.class)));
            *position = self.part.tables.len() as u16;
        }
        let table = &mut self.part.tables[usize::from(*position) - 1].1;
        let row = table.ids.len();
        table.ids.push(record.id);
        let trusted = if fits { usize::MAX } else { trusted_attributes(record, class.info) };
        for column in &mut table.columns {
            let raw = record.source(column.position);
            let key = match (raw[0], class.info.own_unit) {
                _ if column.position >= trusted => MISFIT,
                (b'$', _) if column.has_only_nulls => continue,
                (b'#', _) => {
                    let target = record.references(column.position).next();
                    if target != column.targets.last().map(|&(_, id)| id) {
                        column.targets.extend(target.map(|id| (row as u32, id)));
                    }
                    OPAQUE
                }
                (b'(', _) if record.get(column.position).members().next().is_some() => b"(#0)",
                (b'\'' | b'$', _) => raw,
                _ if class.info.is_map_conversion => {
                    joined(&mut self.key, raw, &[format!(",#{}", record.id).as_bytes()])
                }
                (_, None) => raw,
                (_, Some(unit)) => joined(&mut self.key, raw, &[b",", record.source(unit)]),
            };
            column.push(row, key);
        }
    }

    /// The code of a property's name, if the scope has it.
    fn wanted_name(&mut self, name: &[u8]) -> Option<u32> {
        self.wanted.code(&self.layout.scope, name, &mut self.part.properties.names)
    }

    fn property(&mut self, record: &WantedRecord<'_>, value: &[&[u8]]) {
        if let Some(item) = self.item(record.source(0), value) {
            self.part.properties.ids.push(record.id);
            self.part.properties.items.push(item);
        }
    }

    fn item(&mut self, name: &[u8], value: &[&[u8]]) -> Option<u32> {
        let name = self.wanted_name(name)?;
        let key = joined(&mut self.key, &name.to_le_bytes(), value);
        let code = self.seen.look_up(key) as usize;
        if code == self.seen_as.len() {
            self.seen_as.push(self.part.properties.add_item(name, value));
        }
        Some(self.seen_as[code])
    }

    /// A set whose attributes, from the `first` on, are its properties.
    fn predefined_set(&mut self, record: &WantedRecord<'_>, class: &ClassLayout, name: &[u8], first: usize) {
        let set = self.part.properties.sets.len() as u32;
        self.part.properties.add_set(record.id, name, std::iter::empty());
        for (position, attribute) in class.info.attributes.iter().enumerate().skip(first) {
            let raw = record.source(position);
            let value: &[&[u8]] = match (attribute.kind, record.get(position)) {
                (Kind::Entity | Kind::List, _) | (Kind::Select, Parameter::Reference(_)) => continue,
                (_, Parameter::Null | Parameter::Derived | Parameter::Typed(_)) => {
                    &[&SINGLE_VALUE, raw, b")"]
                }
                _ => &[&SINGLE_VALUE, data_type(attribute).as_bytes(), b"(", raw, b"))"],
            };
            let item = self.item(format!("'{}'", attribute.name).as_bytes(), value);
            self.part.properties.inline.extend(item.map(|item| (set, item)));
        }
    }
}

fn form(class: ClassId) -> [u8; 2] {
    (class.index() as u16).to_le_bytes()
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
fn joined<'k>(key: &'k mut Vec<u8>, prefix: &[u8], parts: &[&[u8]]) -> &'k [u8] {
    key.clear();
    key.extend_from_slice(prefix);
    parts.iter().for_each(|part| key.extend_from_slice(part));
    key
}
