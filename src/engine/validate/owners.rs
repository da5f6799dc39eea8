//! Finds the object that a piece of geometry, a property or a relationship belongs to.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use idsieve_index::records::{Parameter, RecordIndex, RecordReader, Records};
use idsieve_schema::{ClassId, ClassSet};

/// What belongs to an object. An owner history or a unit serves them all, so naming one would mislead.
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
const MAX_STEPS: usize = 64;

/// A record that refers to another. The lowest wins: objects before parts, and then the first in the file.
#[derive(Clone, Copy)]
pub(super) struct Claim(u32);

const BY_A_PART: u32 = 1 << 31;

impl Default for Claim {
    fn default() -> Self {
        Self(u32::MAX)
    }
}

pub(super) struct Owners {
    claims: Vec<AtomicU32>,
    objects: ClassSet,
    parts: ClassSet,
    /// The parts that refer to what they belong to.
    relationships: ClassSet,
    styles: ClassSet,
}

impl Owners {
    pub fn new(records: &Records<'_>) -> Self {
        let of = |names: &[&str]| records.release.subtypes(names);
        Self {
            claims: (0..records.count()).map(|_| Claim::default().0.into()).collect(),
            objects: of(&["IFCOBJECTDEFINITION"]),
            parts: of(&PARTS),
            relationships: of(&["IFCRELATIONSHIP"]),
            styles: of(&["IFCSTYLEDITEM"]),
        }
    }

    #[inline]
    pub fn claim(&self, record: RecordIndex, class: ClassId) -> Claim {
        match self.parts.contains(class) && !self.styles.contains(class) {
            true => Claim(BY_A_PART | record.0),
            false if self.objects.contains(class) => Claim(record.0),
            false => Claim::default(),
        }
    }

    #[inline]
    pub fn note(&self, target: RecordIndex, Claim(claim): Claim) {
        let best = &self.claims[target.0 as usize];
        if claim < best.load(Relaxed) {
            best.fetch_min(claim, Relaxed);
        }
    }

    /// One of the objects that a record belongs to. An object belongs to none.
    pub fn of<'a>(&self, mut record: RecordIndex, reader: &'a RecordReader<'a>) -> Option<RecordIndex> {
        let records = reader.records;
        let is_object =
            |record: &RecordIndex| records.class(*record).is_some_and(|class| self.objects.contains(class));
        let referred = |value: Parameter<'_>| records.find(value.first_reference()?);
        for _ in 0..MAX_STEPS {
            record = match records.class(record).filter(|&class| self.parts.contains(class))? {
                class if self.relationships.contains(class) => {
                    reader.record(record)?.parameters().skip(4).filter_map(referred).find(is_object)?
                }
                class if self.styles.contains(class) => referred(reader.node(record)?.get("Item").value)?,
                _ => RecordIndex(
                    Some(self.claims[record.0 as usize].load(Relaxed)).filter(|&claim| claim != u32::MAX)?
                        & !BY_A_PART,
                ),
            };
            if is_object(&record) {
                return Some(record);
            }
        }
        None
    }
}
