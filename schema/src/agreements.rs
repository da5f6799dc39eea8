//! The tables that the rules of buildingSMART's validation service refer to.

use crate::Release;
pub use crate::generated::agreements::*;

/// A list of names for each published release.
pub struct ByRelease(pub(crate) [&'static [&'static str]; 3]);

impl ByRelease {
    /// The list for a release, which is empty where the release has no such list.
    pub fn for_release(&self, release: Release) -> &'static [&'static str] {
        self.0[Release::ALL.iter().position(|&published| published == release.generation()).unwrap_or(0)]
    }
}

/// Pairs of a part's class and the class of a whole that may have such a part.
pub type Composition = &'static [(&'static str, &'static str)];

/// A unit that is defined by conversion.
pub struct Conversion {
    /// The standard name, such as `foot`.
    pub name: &'static str,
    /// The kind of unit, such as `LENGTHUNIT`.
    pub unit_type: &'static str,
    /// The factor to the SI unit without a prefix.
    pub factor: f64,
}
