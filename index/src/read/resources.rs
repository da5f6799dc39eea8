//! Records that are kept as text until the whole file is read, because they refer to each other.

use std::borrow::Cow;

use idsieve_schema::{ClassId, ClassSet, Release};

use super::layout::Layout;
use super::part::RawResources;
use super::roles::{Meaning, Role};
use crate::arrays::{BlobsBuilder, Numbers, starts};
use crate::ids::IdMap;
use crate::step::params::Param;
use crate::step::text::decode;

pub(crate) struct Resources<'a> {
    layout: &'a Layout,
    parts: Vec<RawResources>,
    /// By class: how many records the file has, kept or not.
    counts: &'a [u64],
    /// By part: the position of its first record.
    firsts: Vec<u32>,
    positions: IdMap,
}

#[derive(Clone, Copy)]
pub(crate) struct Resource<'a> {
    pub id: u64,
    pub class: ClassId,
    release: Release,
    first_param: u32,
    meaning: &'static Meaning,
    params: &'a BlobsBuilder,
}

impl<'a> Resources<'a> {
    pub fn new(layout: &'a Layout, counts: &'a [u64], parts: Vec<RawResources>) -> Self {
        let ids: Vec<&Numbers> = parts.iter().map(|part| &part.ids).collect();
        Self {
            layout,
            counts,
            firsts: starts(ids.iter().map(|ids| ids.len())),
            positions: IdMap::of_all(&ids),
            parts,
        }
    }

    fn resource<'p>(&self, part: &'p RawResources, at: usize) -> Resource<'p> {
        let ((class, first_param), Layout { release, classes, .. }) = (part.records[at], self.layout);
        let meaning = classes[class.index()].meaning;
        Resource {
            id: part.ids.get(at),
            class,
            release: *release,
            first_param,
            meaning,
            params: &part.params,
        }
    }

    pub fn get(&self, id: u64) -> Option<Resource<'_>> {
        let position = self.positions.get(id)?;
        let part = self.firsts.partition_point(|&first| first <= position) - 1;
        Some(self.resource(&self.parts[part], (position - self.firsts[part]) as usize))
    }

    /// The records of the named classes and their subclasses, in file order.
    pub fn of(&self, classes: &[&str]) -> Vec<Resource<'_>> {
        let classes: ClassSet = self.layout.release.subtypes(classes);
        let kept = classes.iter().filter(|class| self.layout.classes[class.index()].role != Role::None);
        let most = kept.map(|class| self.counts[class.index()] as usize).sum();
        let mut all = Vec::with_capacity(most);
        for part in &self.parts {
            if all.len() == most {
                break;
            }
            let own = (0..part.records.len()).filter(|&at| classes.contains(part.records[at].0));
            all.extend(own.map(|at| self.resource(part, at)));
        }
        all
    }
}

impl<'a> Resource<'a> {
    pub fn is_a(&self, class: &str) -> bool {
        self.release.is_a(self.class, class)
    }

    /// An attribute as the file has it; null where the class lacks it.
    #[inline(always)]
    pub fn raw(&self, attribute: &str) -> &'a [u8] {
        let position = self.meaning.position(attribute);
        position.map_or(b"$", |position| self.params.get(self.first_param + position as u32))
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
        match self.raw(attribute) {
            b"$" => Cow::default(),
            [b'\'', text @ .., b'\''] => decode(text),
            raw => Param::of(raw).text().unwrap_or_default(),
        }
    }
}
