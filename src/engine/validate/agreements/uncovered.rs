//! What buildingSMART's service checks, or may soon check, and validation does not.

use super::NOT_COVERED;

/// A check that is not covered.
pub(crate) struct UncoveredCheck {
    pub id: &'static str,
    pub title: &'static str,
    /// Why the check is not covered, as a clause in lower case.
    pub reason: &'static str,
}

const OTHERS: [UncoveredCheck; 3] = [
    UncoveredCheck {
        id: "PJS004",
        title: "Measures in properties have units",
        reason: "it is a proposal, which is not known to be in the service",
    },
    UncoveredCheck {
        id: "SWE003",
        title: "Consecutive cross sections have as many points",
        reason: "it is a proposal, which is not known to be in the service",
    },
    UncoveredCheck {
        id: "signatures",
        title: "The signature of a signed file is valid",
        reason: "it needs the service's store of certificates",
    },
];

pub(crate) fn all() -> impl Iterator<Item = UncoveredCheck> {
    let geometry =
        NOT_COVERED.map(|(id, title)| UncoveredCheck { id, title, reason: "it needs a geometry kernel" });
    geometry.into_iter().chain(OTHERS)
}
