//! What occurrences get from their types. Properties, classifications and materials all inherit this way.

use std::cell::LazyCell;

use idsieve_index::{About, Index, Relation};
use roaring::RoaringBitmap;

use super::truth::{Truth, Unknown};

/// The rows with a doubt that `concerns` accepts, and those of which nothing is known.
pub(super) fn doubted(index: &Index, concerns: impl Fn(&About) -> bool) -> Unknown {
    Unknown::from_doubts(index.doubts.iter().filter(|doubt| concerns(&doubt.about)).chain(index.unread()))
}

/// The occurrences of some types. A row whose type is unknown may be one.
pub(super) fn occurrences(index: &Index, types: &Truth) -> Truth {
    let untyped = index.doubts.iter().filter(|doubt| doubt.about == About::Relation(Relation::Type));
    types.step(|types| index.occurrences(types)).or_unknown(&Unknown::from_doubts(untyped))
}

/// One slot that a row fills itself or inherits: a property, a classification in one system, or the material.
pub(crate) struct Slot<'a> {
    index: &'a Index,
    /// The rows that may fill it with anything.
    doubted: Unknown,
    /// The rows that fill it themselves, even with a null, and so inherit nothing.
    overriding: LazyCell<RoaringBitmap, Box<dyn FnOnce() -> RoaringBitmap + 'a>>,
}

impl<'a> Slot<'a> {
    pub fn new(
        index: &'a Index,
        concerns: impl Fn(&About) -> bool,
        overriding: impl FnOnce() -> RoaringBitmap + 'a,
    ) -> Self {
        Self { index, doubted: doubted(index, concerns), overriding: LazyCell::new(Box::new(overriding)) }
    }

    fn inherited(&self, owners: &Truth) -> Truth {
        let heirs = occurrences(self.index, owners);
        if heirs.is_empty() {
            return heirs;
        }
        let heirs = Truth::new(
            &*heirs.known - &*self.overriding,
            &heirs.unknown.map(|rows| rows - &*self.overriding),
        );
        heirs.except(&self.doubted.clone().into())
    }

    /// The rows that are known to inherit what `owners` have.
    pub fn heirs(&self, owners: &RoaringBitmap) -> RoaringBitmap {
        if owners.is_disjoint(self.index.relation(Relation::Type).keys()) {
            return RoaringBitmap::new();
        }
        std::sync::Arc::unwrap_or_clone(self.inherited(&owners.clone().into()).known)
    }

    /// The rows that have what `owners` have, of their own or from their type.
    pub fn rows(&self, owners: impl Into<Truth>) -> Truth {
        let owners = owners.into().or_unknown(&self.doubted);
        Truth::any([self.inherited(&owners), owners])
    }
}
