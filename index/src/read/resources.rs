//! Records that are kept as text until the whole file is read, because they refer to each other.

use hashbrown::HashMap;
use idsieve_schema::{ClassId, ClassSet};

use super::batch::Record;
use super::layout::Layout;
use crate::arrays::BlobsBuilder;
use crate::step::params::{Items, Param};

pub(crate) struct Resources<'a> {
    layout: &'a Layout,
    records: Vec<(u64, ClassId)>,
    params: BlobsBuilder,
    positions: HashMap<u64, u32>,
}

#[derive(Clone, Copy)]
pub(crate) struct Resource<'a> {
    pub id: u64,
    class: ClassId,
    layout: &'a Layout,
    params: Items<'a>,
}

impl<'a> Resources<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        Self { layout, records: Vec::new(), params: BlobsBuilder::default(), positions: HashMap::new() }
    }

    pub fn push(&mut self, record: &Record<'_>) {
        self.records.push((record.id, record.class));
        self.positions.insert(record.id, self.params.push(record.raw_from(0)));
    }

    fn at(&self, position: u32) -> Resource<'_> {
        let (id, class) = self.records[position as usize];
        Resource { id, class, layout: self.layout, params: Items(self.params.get(position)) }
    }

    pub fn get(&self, id: u64) -> Option<Resource<'_>> {
        self.positions.get(&id).map(|&position| self.at(position))
    }

    /// The records of the named classes and their subclasses, in file order.
    pub fn of(&self, classes: &[&str]) -> Vec<Resource<'_>> {
        let classes: ClassSet = self.layout.release.subtypes(classes);
        let all = (0..self.params.count()).map(|position| self.at(position));
        all.filter(|resource| classes.contains(resource.class)).collect()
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
