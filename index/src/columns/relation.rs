//! The kinds of link between rows.

use serde::{Deserialize, Serialize};

/// A kind of link between rows. Part of the stored format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Relation {
    /// From a type to its occurrences.
    Type,
    /// From a whole to its parts.
    Aggregates,
    /// From a group to its members.
    Groups,
    /// From a spatial element to what it contains.
    Contains,
    /// From a host to what it nests.
    Nests,
    /// From an element to its openings, and from an opening to its filling.
    VoidsFills,
    /// From an element to the ports that IfcRelConnectsPortToElement gives it.
    Ports,
    /// From an IfcRelConnectsPorts to its two ports.
    Connects,
    /// From a spatial element to the systems that serve it and the objects it references.
    ServedBy,
}

impl Relation {
    /// Every relation.
    pub const ALL: [Self; 9] = [
        Self::Type,
        Self::Aggregates,
        Self::Groups,
        Self::Contains,
        Self::Nests,
        Self::VoidsFills,
        Self::Ports,
        Self::Connects,
        Self::ServedBy,
    ];
}
