//! Finds the object that a piece of geometry, a property or a relationship belongs to.
//!
//! While types are checked, each record keeps a link to one record that refers to it. Those links lead up to an object.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use idsieve_index::meaning::Geometry;
use idsieve_index::records::{Node, Parameter, RecordIndex, RecordReader, Records};
use idsieve_schema::program::ReferenceRole;
use idsieve_schema::{ClassId, ClassSet, Release};

/// The classes that belong to an object. An owner history or a unit serves all objects, so naming one would mislead.
const PARTS: [&str; 11] = [
    "IFCREPRESENTATIONITEM",
    "IFCREPRESENTATION",
    "IFCPRODUCTREPRESENTATION",
    "IFCREPRESENTATIONMAP",
    "IFCOBJECTPLACEMENT",
    "IFCPROFILEDEF",
    "IFCCONNECTIONGEOMETRY",
    "IFCPROPERTY",
    "IFCPHYSICALQUANTITY",
    "IFCPROPERTYDEFINITION",
    "IFCRELATIONSHIP",
];
const MAX_LINKS: usize = 256;

/// A record that may own the records it references. The lowest claim wins: objects before parts, and then the first in
/// the file. So the owner does not depend on the order in which threads come.
#[derive(Clone, Copy)]
pub(crate) struct OwnerClaim(u32);

impl OwnerClaim {
    pub const NONE: Self = Self(u32::MAX);
}

/// The bit that ranks the claim of a part after those of all objects.
const BY_A_PART: u32 = 1 << 31;

pub(crate) struct OwnerLinks {
    /// The best claim on each record so far.
    claims: Vec<AtomicU32>,
    objects: ClassSet,
    parts: ClassSet,
    /// Relationships and styles refer to their owners, where other parts are referred to by theirs.
    relationships: ClassSet,
    styles: ClassSet,
    map_usage: Option<ReferenceRole>,
}

impl OwnerLinks {
    pub fn new(records: &Records<'_>) -> Self {
        let release = records.release;
        Self {
            claims: (0..records.count()).map(|_| OwnerClaim::NONE.0.into()).collect(),
            objects: release.subtypes(&["IFCOBJECTDEFINITION"]),
            parts: release.subtypes(&PARTS),
            relationships: release.subtypes(&["IFCRELATIONSHIP"]),
            map_usage: map_usage(release),
            styles: release.subtypes(&["IFCSTYLEDITEM"]),
        }
    }

    #[inline]
    pub fn claim_of(&self, record: RecordIndex, class: ClassId) -> OwnerClaim {
        match self.parts.contains(class) && !self.styles.contains(class) {
            true => OwnerClaim(BY_A_PART | record.0),
            false if self.objects.contains(class) => OwnerClaim(record.0),
            false => OwnerClaim::NONE,
        }
    }

    #[inline]
    pub fn note_reference(&self, target: RecordIndex, OwnerClaim(claim): OwnerClaim) {
        let best = &self.claims[target.0 as usize];
        if claim < best.load(Relaxed) {
            best.fetch_min(claim, Relaxed);
        }
    }

    /// The record that passes a part on to its owner. The geometry of a type goes to an occurrence, which has a place.
    fn user_of<'a>(&self, record: RecordIndex, reader: &'a RecordReader<'a>) -> Option<RecordIndex> {
        let records = reader.records;
        let claimant = |record: RecordIndex| {
            let claim = self.claims[record.0 as usize].load(Relaxed);
            (claim != OwnerClaim::NONE.0).then_some(RecordIndex(claim & !BY_A_PART))
        };
        let referred = |value: Parameter<'_>| records.find(value.first_reference()?);
        match records.class(record).filter(|&class| self.parts.contains(class))? {
            // The first four attributes are those of IfcRoot.
            class if self.relationships.contains(class) => {
                let mut related = reader.record(record)?.parameters().skip(4).filter_map(referred);
                related.find(|&related| self.is_object(related, records))
            }
            class if self.styles.contains(class) => referred(reader.node(record)?.get("Item").value),
            _ => {
                let mut items = self.map_usage.iter().flat_map(|role| records.users(record, role));
                items.find(|&item| claimant(item).is_some()).or_else(|| claimant(record))
            }
        }
    }

    fn is_object(&self, record: RecordIndex, records: &Records<'_>) -> bool {
        records.class(record).is_some_and(|class| self.objects.contains(class))
    }

    /// The records on the way from a part to its owner, which is the last if there is one.
    pub fn users_above<'a>(
        &self,
        record: RecordIndex,
        reader: &'a RecordReader<'a>,
    ) -> impl Iterator<Item = RecordIndex> {
        std::iter::successors(self.user_of(record, reader), |&user| self.user_of(user, reader))
            .take(MAX_LINKS)
    }

    /// Takes a point from a record's coordinates to those of its owner.
    pub fn in_owner<'a>(
        &self,
        record: Node<'a>,
        point: [f64; 3],
        geometry: &Geometry<'a>,
    ) -> Option<[f64; 3]> {
        let mut part = record;
        let mut point = point.into();
        for user in self.users_above(record.index, record.reader) {
            let whole = record.reader.node(user)?;
            point = geometry.part_to_whole(part, whole)?.transform_point3(point);
            part = whole;
        }
        Some(point.into())
    }

    /// One of the objects that a record belongs to. An object belongs to none.
    pub fn object_of<'a>(&self, record: RecordIndex, reader: &'a RecordReader<'a>) -> Option<RecordIndex> {
        self.users_above(record, reader).find(|&user| self.is_object(user, reader.records))
    }
}

/// The attribute by which mapped items use a representation map.
pub(super) fn map_usage(release: Release) -> Option<ReferenceRole> {
    ReferenceRole::named(release, "IFCMAPPEDITEM", "MappingSource")
}
