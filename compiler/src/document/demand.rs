//! What project rules can ask and IDS cannot.

use std::sync::Arc;

use super::{Clause, CodeList, Comparison, Entity, FacetParameter};

/// A requirement of project rules.
#[derive(Clone, Debug, PartialEq)]
#[expect(clippy::large_enum_variant, reason = "it is kept in a facet, which is larger still")]
pub enum ProjectDemand {
    /// The object must not meet all of these clauses at once.
    Forbid(Vec<Clause>),
    /// The object must have a direct parent of this class, and no parent of another class.
    Parent(Entity),
    /// No other selected object may have the same value in the field.
    Unique(RuleField),
    /// The field must have a value, and only values that the list has.
    Listed(RuleField, Arc<CodeList>),
    /// Each field must hold a number, and the comparison must hold for those numbers.
    Compare(Vec<RuleField>, Arc<Comparison>),
    /// The file must have this fact, with a value that the parameter allows.
    Fact(Fact, Option<FacetParameter>),
}

impl ProjectDemand {
    pub(super) fn kind(&self) -> &'static str {
        match self {
            Self::Forbid(_) => "forbid",
            Self::Parent(_) => "parent",
            Self::Unique(_) => "unique",
            Self::Listed(..) => "listed",
            Self::Compare(..) => "compare",
            Self::Fact(Fact::Unit(_), _) => "units",
            Self::Fact(fact, _) if fact.is_georeference() => "georeference",
            Self::Fact(..) => "file",
        }
    }

    /// The fields that the demand reads.
    pub fn fields(&self) -> &[RuleField] {
        match self {
            Self::Unique(field) | Self::Listed(field, _) => std::slice::from_ref(field),
            Self::Compare(fields, _) => fields,
            _ => &[],
        }
    }
}

/// An attribute, a property or the code in a classification system.
#[derive(Clone, Debug, PartialEq)]
pub struct RuleField {
    /// The name for reports, such as `SE_Asset.Id` or `CoClass code`.
    pub name: String,
    /// The facet that an object meets if the object has any value in the field.
    pub clause: Box<Clause>,
}

/// Something that a model has as a whole.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Fact {
    /// The name of the file.
    Name,
    /// The release in FILE_SCHEMA.
    Schema,
    /// The view definition in FILE_DESCRIPTION.
    View,
    /// The author in FILE_NAME.
    Author,
    /// The organization in FILE_NAME.
    Organization,
    /// The originating system in FILE_NAME.
    OriginatingSystem,
    /// The authorization in FILE_NAME.
    Authorization,
    /// The project's unit of a type such as `LENGTHUNIT`.
    Unit(String),
    /// Whether the model's coordinates are tied to a coordinate system at all.
    Georeference,
    /// The name of the coordinate system.
    Crs,
    /// The name of the height system.
    Height,
    /// The easting of the model's origin.
    Eastings,
    /// The northing of the model's origin.
    Northings,
}

impl Fact {
    /// The fact's key in project rules, and the noun for the fact in reports.
    pub fn names(&self) -> (&str, &str) {
        match self {
            Self::Name => ("name", "file name"),
            Self::Schema => ("schema", "schema"),
            Self::View => ("view", "view"),
            Self::Author => ("author", "author"),
            Self::Organization => ("organization", "organization"),
            Self::OriginatingSystem => ("originating_system", "originating system"),
            Self::Authorization => ("authorization", "authorization"),
            Self::Unit(unit_type) => (unit_type, unit_type),
            Self::Georeference => ("georeference", "map conversion"),
            Self::Crs => ("crs", "coordinate system"),
            Self::Height => ("height", "height system"),
            Self::Eastings => ("eastings", "easting"),
            Self::Northings => ("northings", "northing"),
        }
    }

    /// Whether the fact is a key of `[georeference]`, or that table itself.
    pub fn is_georeference(&self) -> bool {
        matches!(self, Self::Georeference | Self::Crs | Self::Height | Self::Eastings | Self::Northings)
    }
}
