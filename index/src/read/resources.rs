//! Records that are kept as text until the whole file is read, because they refer to each other.

use std::borrow::Cow;

use idsieve_schema::{ClassId, ClassSet};

use super::layout::Layout;
use super::part::RawResources;
use crate::arrays::BlobsBuilder;
use crate::ids::IdMap;
use crate::step::params::Param;

pub(crate) struct Resources<'a> {
    layout: &'a Layout,
    /// Each with the position of its first parameter.
    records: Vec<(u64, ClassId, u32)>,
    params: BlobsBuilder,
    positions: IdMap,
}

#[derive(Clone, Copy)]
pub(crate) struct Resource<'a> {
    pub id: u64,
    pub class: ClassId,
    first_param: u32,
    all: &'a Resources<'a>,
}

impl<'a> Resources<'a> {
    pub fn new(layout: &'a Layout, parts: Vec<RawResources>) -> Self {
        let (mut records, mut next) =
            (Vec::with_capacity(parts.iter().map(|part| part.records.len()).sum()), 0);
        for &(id, class) in parts.iter().flat_map(|part| &part.records) {
            records.push((id, class, next));
            next += layout.classes[class.index()].meaning.attributes.len() as u32;
        }
        let params = BlobsBuilder::concat(parts.into_iter().map(|part| part.params).collect());
        Self { layout, positions: IdMap::new(records.iter().map(|record| record.0)), records, params }
    }

    fn resource(&self, &(id, class, first_param): &(u64, ClassId, u32)) -> Resource<'_> {
        Resource { id, class, first_param, all: self }
    }

    pub fn get(&self, id: u64) -> Option<Resource<'_>> {
        self.positions.get(id).map(|position| self.resource(&self.records[position as usize]))
    }

    /// The records of the named classes and their subclasses, in file order.
    pub fn of(&self, classes: &[&str]) -> Vec<Resource<'_>> {
        let classes: ClassSet = self.layout.release.subtypes(classes);
        self.records
            .iter()
            .filter(|record| classes.contains(record.1))
            .map(|record| self.resource(record))
            .collect()
    }
}

impl<'a> Resource<'a> {
    pub fn is_a(&self, class: &str) -> bool {
        self.all.layout.release.is_a(self.class, class)
    }

    /// An attribute as the file has it; null where the class lacks it.
    #[inline]
    pub fn raw(&self, attribute: &str) -> &'a [u8] {
        let position = self.all.layout.classes[self.class.index()].meaning.position(attribute);
        position.map_or(b"$", |position| self.all.params.get(self.first_param + position as u32))
    }

    #[inline]
    pub fn get(&self, attribute: &str) -> Param<'a> {
        match self.raw(attribute) {
            b"$" => Param::Null,
            raw => Param::of(raw),
        }
    }

    /// The text of an attribute; empty where it has none.
    #[inline]
    pub fn text(&self, attribute: &str) -> Cow<'a, str> {
        self.get(attribute).text().unwrap_or_default()
    }
}
