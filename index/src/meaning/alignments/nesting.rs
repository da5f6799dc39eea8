//! The parts of alignments: layouts, segments, referents and child alignments.

use hashbrown::HashMap;

use crate::meaning::geometry::*;

/// A referent in a segment of a layout of a child alignment has four wholes. Many more are a cycle.
const MOST_WHOLES: usize = 8;

/// What each alignment and each of its layouts nests.
#[derive(Default)]
pub struct Nesting {
    /// The ids that each host nests, in order.
    members: HashMap<u64, Vec<u64>>,
    /// For each part: the id of its whole, and its position among the parts of all wholes.
    wholes: HashMap<u64, (u64, usize)>,
}

impl Nesting {
    /// The id of an IfcRelNests's host and those of its members, if the host is an alignment or a part of one.
    pub fn read(relationship: Node<'_>) -> Option<(u64, Vec<u64>)> {
        let host = relationship
            .get("RelatingObject")
            .node()
            .filter(|host| host.class_name().starts_with("IfcAlignment"))?;
        Some((host.id(), relationship.get("RelatedObjects").members().filter_map(Field::id).collect()))
    }

    /// Joins what [`Nesting::read`] gave for each relationship.
    pub fn new(relationships: impl Iterator<Item = (u64, Vec<u64>)>) -> Self {
        let mut nesting = Self::default();
        for (host, members) in relationships {
            members.iter().for_each(|&member| nesting.add_part(host, member));
            nesting.members.entry(host).or_default().extend(members);
        }
        nesting
    }

    /// Notes that a record is a part of another, as a child alignment is of its parent. The first whole holds.
    pub fn add_part(&mut self, whole: u64, part: u64) {
        let position = self.wholes.len();
        self.wholes.entry(part).or_insert((whole, position));
    }

    pub(super) fn members(&self, host: u64) -> &[u64] {
        self.members.get(&host).map_or(&[], Vec::as_slice)
    }

    /// An id, then that of its whole, and so on upwards.
    pub(super) fn with_wholes(&self, id: u64) -> impl Iterator<Item = u64> {
        std::iter::successors(Some(id), |part| Some(self.wholes.get(part)?.0)).take(MOST_WHOLES)
    }

    /// Sorts parts as they are nested, with an alignment's own before those of its layouts.
    pub(super) fn order(&self, part: u64) -> (usize, Option<usize>) {
        (self.with_wholes(part).count(), self.wholes.get(&part).map(|&(_, position)| position))
    }
}
