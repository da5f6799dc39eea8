//! Finds the object that a piece of geometry, a property or a relationship belongs to.
//!
//! While types are checked, each record keeps a link to one record that refers to it. Those links lead up to an object.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use idsieve_index::records::{Parameter, RecordIndex, RecordReader, Records};
use idsieve_schema::{ClassId, ClassSet};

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
const MAX_LINKS: usize = 64;

/// A record that may own the records it references. The lowest claim wins: objects before parts, and then the first in
/// the file. So the owner does not depend on the order in which threads come.
#[derive(Clone, Copy)]
pub(super) struct OwnerClaim(u32);

impl OwnerClaim {
    pub const NONE: Self = Self(u32::MAX);
}

/// The bit that ranks the claim of a part after those of all objects.
const BY_A_PART: u32 = 1 << 31;

pub(super) struct OwnerLinks {
    /// The best claim on each record so far.
    claims: Vec<AtomicU32>,
    objects: ClassSet,
    parts: ClassSet,
    /// Relationships and styles refer to their owners, where other parts are referred to by theirs.
    relationships: ClassSet,
    styles: ClassSet,
}

impl OwnerLinks {
    pub fn new(records: &Records<'_>) -> Self {
        let release = records.release;
        Self {
            claims: (0..records.count()).map(|_| OwnerClaim::NONE.0.into()).collect(),
            objects: release.subtypes(&["IFCOBJECTDEFINITION"]),
            parts: release.subtypes(&PARTS),
            relationships: release.subtypes(&["IFCRELATIONSHIP"]),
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

    /// One of the objects that a record belongs to. An object belongs to none.
    pub fn object_of<'a>(
        &self,
        mut record: RecordIndex,
        reader: &'a RecordReader<'a>,
    ) -> Option<RecordIndex> {
        let records = reader.records;
        let is_object =
            |record: &RecordIndex| records.class(*record).is_some_and(|class| self.objects.contains(class));
        let referred = |value: Parameter<'_>| records.find(value.first_reference()?);
        for _ in 0..MAX_LINKS {
            record = match records.class(record).filter(|&class| self.parts.contains(class))? {
                // The first four attributes are those of IfcRoot.
                class if self.relationships.contains(class) => {
                    reader.record(record)?.parameters().skip(4).filter_map(referred).find(is_object)?
                }
                class if self.styles.contains(class) => referred(reader.node(record)?.get("Item").value)?,
                _ => match self.claims[record.0 as usize].load(Relaxed) {
                    claim if claim == OwnerClaim::NONE.0 => return None,
                    claim => RecordIndex(claim & !BY_A_PART),
                },
            };
            if is_object(&record) {
                return Some(record);
            }
        }
        None
    }
}
