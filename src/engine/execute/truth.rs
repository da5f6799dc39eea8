//! Sets of rows in three-valued logic: a fact is true, false or unknown for each row.

use std::sync::Arc;

use idsieve_index::Doubt;
use roaring::{MultiOps, RoaringBitmap};

use crate::outcome::Rows;

/// Why a fact is unknown.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reason {
    /// The model does not say, or not in a form that is read.
    Model(String),
    /// The rule cannot be held against the value. This makes the rule invalid, whatever else fails.
    Rule(String),
}

/// The rows for which a fact is unknown, by reason. A row may have several reasons. No set is empty.
#[derive(Clone, Default)]
pub(crate) struct Unknown(Vec<(Reason, RoaringBitmap)>);

impl Unknown {
    pub fn from_doubts<'a>(doubts: impl IntoIterator<Item = &'a Doubt>) -> Self {
        doubts.into_iter().map(|doubt| (Reason::Model(doubt.why.clone()), doubt.rows.clone())).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn rows(&self) -> RoaringBitmap {
        self.0.iter().map(|(_, rows)| rows).union()
    }

    pub fn parts(&self) -> &[(Reason, RoaringBitmap)] {
        &self.0
    }

    pub fn map(&self, change: impl Fn(&RoaringBitmap) -> RoaringBitmap) -> Self {
        self.0.iter().map(|(reason, rows)| (reason.clone(), change(rows))).collect()
    }

    #[must_use]
    pub fn and(mut self, other: Self) -> Self {
        self.extend(other.0);
        self
    }
}

impl Extend<(Reason, RoaringBitmap)> for Unknown {
    fn extend<I: IntoIterator<Item = (Reason, RoaringBitmap)>>(&mut self, parts: I) {
        for (reason, rows) in parts.into_iter().filter(|(_, rows)| !rows.is_empty()) {
            match self.0.binary_search_by(|(known, _)| known.cmp(&reason)) {
                Ok(position) => self.0[position].1 |= rows,
                Err(position) => self.0.insert(position, (reason, rows)),
            }
        }
    }
}

impl FromIterator<(Reason, RoaringBitmap)> for Unknown {
    fn from_iter<I: IntoIterator<Item = (Reason, RoaringBitmap)>>(parts: I) -> Self {
        let mut unknown = Self::default();
        unknown.extend(parts);
        unknown
    }
}

/// The rows for which a fact is true, and the other rows for which the fact is unknown. On a sound model nothing
/// is unknown, and each operation is the plain one on bitmaps.
#[derive(Clone, Default)]
pub(crate) struct Truth {
    pub known: Rows,
    pub unknown: Unknown,
}

impl From<RoaringBitmap> for Truth {
    fn from(known: RoaringBitmap) -> Self {
        Self { known: Arc::new(known), unknown: Unknown::default() }
    }
}

impl From<Unknown> for Truth {
    fn from(unknown: Unknown) -> Self {
        Self { known: Rows::default(), unknown }
    }
}

impl Truth {
    /// A fact that is true for `known`, and unknown for the other rows of `unknown`.
    pub fn new(known: RoaringBitmap, unknown: &Unknown) -> Self {
        Self { unknown: unknown.map(|rows| rows - &known), known: Arc::new(known) }
    }

    /// Whether the fact is false for every row.
    pub fn is_empty(&self) -> bool {
        self.known.is_empty() && self.unknown.is_empty()
    }

    pub fn any<T: std::borrow::Borrow<Self>>(all: impl IntoIterator<Item = T>) -> Self {
        let all: Vec<T> = all.into_iter().filter(|truth| !truth.borrow().is_empty()).collect();
        if let [only] = &all[..] {
            return only.borrow().clone();
        }
        let unknown = all.iter().flat_map(|truth| truth.borrow().unknown.0.iter().cloned()).collect();
        Self::new(all.iter().map(|truth| &*truth.borrow().known).union(), &unknown)
    }

    pub fn and(&self, other: &Self) -> Self {
        let within = |a: &Self, b: &Self| a.unknown.map(|rows| rows & (b.unknown.rows() | &*b.known));
        let unknown = within(self, other).and(within(other, self));
        Self { known: Arc::new(&*self.known & &*other.known), unknown }
    }

    pub fn except(&self, other: &Self) -> Self {
        if other.is_empty() {
            return self.clone();
        }
        let undecided = other.unknown.map(|rows| rows & &*self.known);
        let known = undecided.0.iter().fold(&*self.known - &*other.known, |known, (_, rows)| known - rows);
        Self { known: Arc::new(known), unknown: self.unknown.map(|rows| rows - &*other.known).and(undecided) }
    }

    /// Follows links from the rows.
    pub fn step(&self, follow: impl Fn(&RoaringBitmap) -> RoaringBitmap) -> Self {
        Self::new(follow(&self.known), &self.unknown.map(follow))
    }

    /// Makes the fact unknown for `doubted`, except where the fact is true.
    #[must_use]
    pub fn or_unknown(self, doubted: &Unknown) -> Self {
        Self { unknown: self.unknown.and(doubted.map(|rows| rows - &*self.known)), known: self.known }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Row `3a + b` has the values `a` and `b`, where 0 is false, 1 unknown and 2 true.
    fn table(value: impl Fn(u32, u32) -> u32) -> Truth {
        let rows = |wanted| (0..9).filter(|row| value(row / 3, row % 3) == wanted).collect();
        Truth::new(rows(2), &[(Reason::Model(String::new()), rows(1))].into_iter().collect())
    }

    #[test]
    fn the_operations_are_those_of_kleene() {
        let (a, b) = (table(|a, _| a), table(|_, b| b));
        let sets = |truth: Truth| (truth.unknown.rows(), truth.known);
        assert_eq!(sets(a.and(&b)), sets(table(u32::min)));
        assert_eq!(sets(Truth::any([&a, &b])), sets(table(u32::max)));
        assert_eq!(sets(a.except(&b)), sets(table(|a, b| a.min(2 - b))));
    }
}
