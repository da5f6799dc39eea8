//! How results differ from those of an earlier run.

use roaring::RoaringBitmap;
use serde::{Deserialize, Serialize};

/// Failures since an earlier run. One object that fails one requirement is one failure.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Changes {
    pub new: u64,
    pub fixed: u64,
    pub open: u64,
}

impl std::iter::Sum for Changes {
    fn sum<I: Iterator<Item = Self>>(changes: I) -> Self {
        changes.fold(Self::default(), |a, b| Self {
            new: a.new + b.new,
            fixed: a.fixed + b.fixed,
            open: a.open + b.open,
        })
    }
}

impl std::fmt::Display for Changes {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [new, fixed, open] = [self.new, self.fixed, self.open].map(super::words::count);
        write!(formatter, "{new} new, {fixed} fixed, {open} still open")
    }
}

/// How one requirement differs from the baseline.
#[derive(Clone)]
pub(crate) struct BaselineComparison {
    pub changes: Changes,
    pub new: RoaringBitmap,
    /// The GlobalIds of the fixed objects, or the keys of objects without a GlobalId.
    pub fixed: Vec<String>,
}

/// What a later run needs in order to close a BCF topic whose cause is gone.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct KnownTopic {
    pub guid: String,
    /// A hash of the model and the rule that the topic is about.
    pub scope: String,
    pub title: String,
}

/// What changed in one requirement of one model.
#[derive(Serialize, Deserialize)]
pub(crate) struct Change {
    pub specification: String,
    pub requirement: String,
    #[serde(flatten)]
    pub changes: Changes,
    /// The GlobalIds of the objects, up to `max_failures`.
    pub new_objects: Vec<String>,
    pub fixed_objects: Vec<String>,
}
