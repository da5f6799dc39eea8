//! What occurrences get from their types. Properties, classifications and materials all inherit this way.

use std::cell::LazyCell;

use idsieve_index::{DoubtSubject, Index, Relation};
use roaring::RoaringBitmap;

use super::truth::{Truth, Unknown};

/// The occurrences of some types. A row whose type is unknown may be one.
pub(super) fn occurrences(index: &Index, types: &Truth) -> Truth {
    let untyped = index.doubts.iter().filter(|doubt| doubt.about == DoubtSubject::Relation(Relation::Type));
    types.step(|types| index.occurrences(types)).or_unknown(&Unknown::from_doubts(untyped))
}

/// Some rows and their occurrences, for what a type passes on even to an occurrence with values of its own.
pub(crate) fn with_occurrences(index: &Index, owners: RoaringBitmap) -> RoaringBitmap {
    index.occurrences(&owners) | owners
}

/// Unknown for the rows that may have, or inherit, a value that was not read. `concerns` picks the doubts that count.
pub(super) fn unread_values(index: &Index, concerns: impl Fn(&DoubtSubject) -> bool) -> Truth {
    Inheritable::new(index, concerns, RoaringBitmap::new).rows(RoaringBitmap::new())
}

/// Something that a row has itself or inherits: a property, a classification in one system, or the material.
pub(crate) struct Inheritable<'a> {
    index: &'a Index,
    /// The rows that may have any value, because something about them could not be read.
    doubted: Unknown,
    /// The rows that have a value of their own, even a null, and so inherit nothing.
    overriding: LazyCell<RoaringBitmap, Box<dyn FnOnce() -> RoaringBitmap + 'a>>,
}

impl<'a> Inheritable<'a> {
    /// `concerns` picks the doubts of the index that are about this property, classification or material.
    pub fn new(
        index: &'a Index,
        concerns: impl Fn(&DoubtSubject) -> bool,
        overriding: impl FnOnce() -> RoaringBitmap + 'a,
    ) -> Self {
        let doubts = index.doubts.iter().filter(|doubt| concerns(&doubt.about));
        let doubted = Unknown::from_doubts(doubts.chain(index.unread()));
        Self { index, doubted, overriding: LazyCell::new(Box::new(overriding)) }
    }

    fn inherited(&self, owners: &Truth) -> Truth {
        let heirs = occurrences(self.index, owners);
        if heirs.is_empty() {
            return heirs;
        }
        heirs.step(|rows| rows - &*self.overriding).except(&self.doubted.clone().into())
    }

    /// The rows that are known to inherit what `owners` have.
    pub fn heirs(&self, owners: &RoaringBitmap) -> RoaringBitmap {
        if owners.is_disjoint(self.index.relation(Relation::Type).keys()) {
            return RoaringBitmap::new();
        }
        std::sync::Arc::unwrap_or_clone(self.inherited(&owners.clone().into()).known)
    }

    /// The owners of a value and then its heirs, each under `key` and a flag that is true for the heirs.
    pub fn owners_and_heirs<K: Copy>(
        &self,
        key: K,
        owners: RoaringBitmap,
    ) -> [((K, bool), RoaringBitmap); 2] {
        let heirs = self.heirs(&owners);
        [((key, false), owners), ((key, true), heirs)]
    }

    /// The rows that have what `owners` have, of their own or from their type.
    pub fn rows(&self, owners: impl Into<Truth>) -> Truth {
        let owners = owners.into().or_unknown(&self.doubted);
        Truth::any([self.inherited(&owners), owners])
    }
}
