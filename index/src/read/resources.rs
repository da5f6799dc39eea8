//! Records that are kept as text until the whole file is read, because they refer to each other.

use idsieve_schema::{ClassId, ClassSet};

use super::layout::Layout;
use super::part::RawResources;
use crate::arrays::BlobsBuilder;
use crate::ids::IdMap;
use crate::step::params::{Items, Param};

pub(crate) struct Resources<'a> {
    layout: &'a Layout,
    records: Vec<(u64, ClassId)>,
    params: BlobsBuilder,
    positions: IdMap,
}

#[derive(Clone, Copy)]
pub(crate) struct Resource<'a> {
    pub id: u64,
    class: ClassId,
    layout: &'a Layout,
    params: Items<'a>,
}

impl<'a> Resources<'a> {
    pub fn new(layout: &'a Layout, parts: Vec<RawResources>) -> Self {
        let (records, params): (Vec<_>, Vec<_>) =
            parts.into_iter().map(|part| (part.records, part.params)).unzip();
        let records: Vec<(u64, ClassId)> = records.concat();
        Self {
            layout,
            positions: IdMap::new(records.iter().map(|record| record.0)),
            records,
            params: BlobsBuilder::concat(params),
        }
    }

    fn at(&self, position: u32) -> Resource<'_> {
        let (id, class) = self.records[position as usize];
        Resource { id, class, layout: self.layout, params: Items(self.params.get(position)) }
    }

    pub fn get(&self, id: u64) -> Option<Resource<'_>> {
        self.positions.get(id).map(|position| self.at(position))
    }

    /// The records of the named classes and their subclasses, in file order.
    pub fn of(&self, classes: &[&str]) -> Vec<Resource<'_>> {
        let classes: ClassSet = self.layout.release.subtypes(classes);
        let found = (0..).zip(&self.records).filter(|(_, (_, class))| classes.contains(*class));
        found.map(|(position, _)| self.at(position)).collect()
    }
}

impl<'a> Resource<'a> {
    pub fn is_a(&self, class: &str) -> bool {
        self.layout.release.is_a(self.class, class)
    }

    /// An attribute by name; null where the class lacks it.
    pub fn get(&self, attribute: &str) -> Param<'a> {
        let position = self.layout.classes[self.class.index()].meaning.position(attribute);
        position.map_or(Param::Null, |position| self.params.at(position))
    }

    /// The text of an attribute; empty where it has none.
    pub fn text(&self, attribute: &str) -> String {
        self.get(attribute).text().unwrap_or_default().into_owned()
    }
}
