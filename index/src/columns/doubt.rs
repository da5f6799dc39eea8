//! What the index cannot say about some rows, and why. A sound model has no doubts.
//!
//! A record that is missing, or in a form that is not read, gets a row of which nothing is known. Relations through
//! it are then still followed, and a rule that could select it cannot pass.

use roaring::RoaringBitmap;
use serde::{Deserialize, Serialize};

use crate::columns::roles::Relation;

/// What is unknown. Part of the stored format: variants are only added at the end.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum DoubtSubject {
    /// Everything: the rows stand for records that are not read.
    Record {
        /// The upper-case names of the classes that they may have, whether the release knows them or not.
        classes: Vec<String>,
        /// How much else is known of them.
        form: UnreadKind,
    },
    /// The rows may own properties that the index lacks. `None` is any name.
    Property {
        /// The name of the set.
        set: Option<String>,
        /// The name of the property.
        name: Option<String>,
    },
    /// The rows may have classifications that the index lacks.
    Classification,
    /// The rows may have materials that the index lacks.
    Material,
    /// The rows' predefined type.
    PredefinedType,
    /// The rows may be at the far end of a link that the index lacks.
    Relation(Relation),
}

/// What is known of a record that is not read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum UnreadKind {
    /// Other records refer to the record, but the file does not have it. What it is part of is unknown too.
    Missing,
    /// The record has a GlobalId and is not a relationship.
    Object,
    /// Any other record. One row stands for all records of its class.
    Other,
}

impl DoubtSubject {
    pub(crate) const ANY_PROPERTY: Self = Self::Property { set: None, name: None };

    /// Whether the subject is properties whose set and name could pass these tests.
    pub fn could_be_property(&self, is_set: impl Fn(&str) -> bool, is_name: impl Fn(&str) -> bool) -> bool {
        let Self::Property { set, name } = self else { return false };
        set.as_deref().is_none_or(is_set) && name.as_deref().is_none_or(is_name)
    }

    /// Every subject that a link can give to a row.
    pub(crate) fn any_link() -> impl Iterator<Item = Self> {
        [Self::ANY_PROPERTY, Self::Classification, Self::Material]
            .into_iter()
            .chain(Relation::ALL.map(Self::Relation))
    }
}

/// One thing that is unknown of some rows.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Doubt {
    /// What is unknown.
    pub about: DoubtSubject,
    /// A clause such as `a property set is not in the file (#21)`.
    pub why: String,
    /// The rows of which it is unknown.
    pub rows: RoaringBitmap,
}
