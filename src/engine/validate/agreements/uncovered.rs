//! What buildingSMART's service checks, or may soon check, and validation does not.

/// A check that is not covered.
pub(crate) struct UncoveredCheck {
    pub id: &'static str,
    pub title: &'static str,
    /// Why the check is not covered, as a clause in lower case.
    pub reason: &'static str,
}

pub(crate) const ALL: [UncoveredCheck; 4] = [
    UncoveredCheck {
        id: "PJS004",
        title: "Measures in properties have units",
        reason: "it is a proposal, which is not known to be in the service",
    },
    UncoveredCheck {
        id: "PSE003",
        title: "No deprecated property Reference",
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
