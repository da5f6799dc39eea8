//! The tables that the rules of buildingSMART's validation service refer to.

use crate::Release;
pub use crate::generated::agreements::*;

/// A list of names for each published release.
pub struct ByRelease(pub(crate) [&'static [&'static str]; 3]);

impl ByRelease {
    /// Empty where the release has no such list.
    pub fn of(&self, release: Release) -> &'static [&'static str] {
        self.0[Release::ALL.iter().position(|&own| own == release.generation()).unwrap_or(0)]
    }
}

/// Each class of part with a class of whole that it may be in.
pub type Composition = &'static [(&'static str, &'static str)];

/// A unit that is defined by conversion.
#[expect(missing_docs)]
pub struct Conversion {
    pub name: &'static str,
    pub unit_type: &'static str,
    /// To the SI unit without a prefix.
    pub factor: f64,
}
