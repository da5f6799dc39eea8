//! One model for every version of IDS, and for project rules.

mod code_list;
mod comparison;
mod demand;

use std::collections::BTreeMap;

use idsieve_schema::Release;

pub use self::code_list::*;
pub use self::comparison::*;
pub use self::demand::*;
use crate::diagnostic::Span;
use crate::pattern::Pattern;

/// An IDS file, or a file of project rules.
#[derive(Clone, Debug, Default)]
pub struct Document {
    /// Namespace declarations, which the specifications that are written back verbatim may need.
    pub(crate) bindings: BTreeMap<String, String>,
    /// The values of [`INFO_FIELDS`].
    pub info: [Option<String>; 8],
    /// The specifications in document order, invalid ones included.
    pub specifications: Vec<Specification>,
    pub(crate) comments: Vec<String>,
    pub(crate) is_draft: bool,
    /// Whether the file holds project rules instead of IDS.
    pub is_project: bool,
}

/// The elements of `<info>`, in schema order.
pub const INFO_FIELDS: [&str; 8] =
    ["title", "copyright", "version", "description", "author", "date", "purpose", "milestone"];

impl Document {
    /// The value of one of the [`INFO_FIELDS`].
    pub fn info(&self, field: &str) -> Option<&str> {
        self.info[INFO_FIELDS.iter().position(|known| *known == field)?].as_deref()
    }
}

/// Whether something must, may or must not be there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Cardinality {
    /// At least one must be there.
    #[default]
    Required,
    /// None need be there, but what is there must be right.
    Optional,
    /// None may be there.
    Prohibited,
}

impl Cardinality {
    /// The word that IDS uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::Required => "required",
            Self::Optional => "optional",
            Self::Prohibited => "prohibited",
        }
    }
}

/// Whether a specification comes from IDS, or from which part of the project rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SpecificationKind {
    /// A specification of IDS.
    #[default]
    Ids,
    /// A project rule, whose facets mean the same as the facets of a query.
    Rule,
    /// The table `[sets]`, which is a rule about every kind of set.
    Sets,
    /// A table of project rules about the file as a whole, whose requirements are [`Fact`]s.
    File,
}

/// A selection of objects, and the requirements on those objects.
#[derive(Clone, Debug, Default)]
pub struct Specification {
    /// The name by which reports and waivers know the specification.
    pub name: String,
    /// The releases in `ifcVersion`.
    pub releases: Vec<Release>,
    /// The author's own id for the specification.
    pub identifier: Option<String>,
    /// The purpose of the specification, for readers.
    pub description: Option<String>,
    /// How to meet the specification, for modellers.
    pub instructions: Option<String>,
    /// Whether some object must, may or must not be applicable.
    pub cardinality: Cardinality,
    /// The facets that select objects.
    pub applicability: Vec<Clause>,
    /// The facets that each selected object must meet.
    pub requirements: Vec<Clause>,
    /// The description on `<requirements>`.
    pub requirements_description: Option<String>,
    /// Which kind of rule the specification was written as.
    pub form: SpecificationKind,
    /// How many objects a `count` rule must select.
    pub count: Option<Constraint>,
    /// Why the specification cannot be checked.
    pub invalid: Option<String>,
    /// Where the specification is in its file.
    pub span: Span,
    pub(crate) comments: Vec<String>,
    /// The XML of a specification that could not be read into the fields above.
    pub(crate) verbatim: Option<String>,
}

impl Specification {
    /// Whether `ifcVersion` names a model's release, or a release that the model's release answers to.
    pub fn is_written_for(&self, release: Release) -> bool {
        self.form != SpecificationKind::Ids
            || self.releases.iter().any(|&declared| release.answers_to(declared))
    }

    /// Whether the specification could not be read, and is therefore written back unchanged.
    pub fn is_verbatim(&self) -> bool {
        self.verbatim.is_some()
    }
}

/// A facet as it stands in an applicability or among the requirements.
#[derive(Clone, Debug, PartialEq)]
pub struct Clause {
    /// What is asked of the object.
    pub facet: Facet,
    /// Whether the object must, may or must not meet the facet.
    pub cardinality: Cardinality,
    /// How to meet the facet, for modellers.
    pub instructions: Option<String>,
    /// A link to the definition of what the facet names.
    pub uri: Option<String>,
    /// Where the facet is in its file.
    pub span: Span,
}

impl From<Facet> for Clause {
    fn from(facet: Facet) -> Self {
        Self { facet, cardinality: Cardinality::Required, instructions: None, uri: None, span: 0..0 }
    }
}

/// A class and perhaps a predefined type.
#[derive(Clone, Debug, PartialEq)]
pub struct Entity {
    /// The allowed class names, in upper case.
    pub name: FacetParameter,
    /// The allowed predefined types, or `None` for any.
    pub predefined_type: Option<FacetParameter>,
}

/// One thing that can be asked of an object. A parameter that is `None` allows any value.
#[derive(Clone, Debug, PartialEq)]
#[expect(clippy::large_enum_variant, reason = "most facets are properties, the largest variant")]
pub enum Facet {
    /// The object's class and predefined type.
    Entity(Entity),
    /// A whole that the object is part of, at any depth.
    PartOf {
        /// The whole's class and predefined type.
        whole: Entity,
        /// The relations to follow. An empty list means all, and IDS has at most one.
        relations: Vec<PartOfRelation>,
        /// Further conditions on the whole, which IDS does not have.
        having: Vec<Clause>,
    },
    /// A classification reference.
    Classification {
        /// The name of the classification system.
        system: Option<FacetParameter>,
        /// The code.
        value: Option<FacetParameter>,
    },
    /// An explicit attribute.
    Attribute {
        /// The attribute's name.
        name: FacetParameter,
        /// The attribute's value.
        value: Option<FacetParameter>,
    },
    /// A property or a quantity.
    Property {
        /// The name of the set.
        set: FacetParameter,
        /// The property's name.
        name: FacetParameter,
        /// The type of the value, such as `IFCLABEL`.
        data_type: Option<String>,
        /// The property's value, in SI units.
        value: Option<FacetParameter>,
    },
    /// A material.
    Material {
        /// The material's name or category.
        value: Option<FacetParameter>,
    },
    /// A requirement that only project rules can state.
    Demand(ProjectDemand),
}

/// The facets' element names, in schema order.
pub(crate) const FACETS: [&str; 6] =
    ["entity", "partOf", "classification", "attribute", "property", "material"];

impl Facet {
    /// The name of the facet's XML element, or the facet's key in project rules.
    pub fn kind(&self) -> &'static str {
        if let Self::Demand(demand) = self { demand.kind() } else { FACETS[self.order()] }
    }

    pub(crate) fn order(&self) -> usize {
        match self {
            Self::Entity(_) => 0,
            Self::PartOf { .. } => 1,
            Self::Classification { .. } => 2,
            Self::Attribute { .. } => 3,
            Self::Property { .. } => 4,
            Self::Material { .. } => 5,
            Self::Demand(_) => 6,
        }
    }

    /// The constraint on the value, for the facets that have one.
    pub fn value(&self) -> Option<&FacetParameter> {
        match self {
            Self::Classification { value, .. }
            | Self::Attribute { value, .. }
            | Self::Property { value, .. }
            | Self::Material { value }
            | Self::Demand(ProjectDemand::Fact(_, value)) => value.as_ref(),
            Self::Entity(_) | Self::PartOf { .. } | Self::Demand(_) => None,
        }
    }
}

/// The relation that a partOf facet follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum PartOfRelation {
    /// IfcRelAggregates.
    Aggregates,
    /// IfcRelAssignsToGroup.
    AssignsToGroup,
    /// IfcRelContainedInSpatialStructure.
    Contained,
    /// IfcRelNests.
    Nests,
    /// IfcRelVoidsElement and IfcRelFillsElement.
    VoidsFills,
}

impl PartOfRelation {
    /// Every relation.
    pub const ALL: [Self; 5] =
        [Self::Aggregates, Self::AssignsToGroup, Self::Contained, Self::Nests, Self::VoidsFills];

    /// The value of the `relation` attribute.
    pub fn name(self) -> &'static str {
        match self {
            Self::Aggregates => "IFCRELAGGREGATES",
            Self::AssignsToGroup => "IFCRELASSIGNSTOGROUP",
            Self::Contained => "IFCRELCONTAINEDINSPATIALSTRUCTURE",
            Self::Nests => "IFCRELNESTS",
            Self::VoidsFills => "IFCRELVOIDSELEMENT IFCRELFILLSELEMENT",
        }
    }

    /// The relation with this name in any letter case. Either of the two names of [`Self::VoidsFills`] will do.
    pub fn named(name: &str) -> Option<Self> {
        let words: Vec<String> = name.split_whitespace().map(str::to_ascii_uppercase).collect();
        let has_all =
            |relation: &Self| words.iter().all(|word| relation.name().split(' ').any(|part| part == word));
        Self::ALL.into_iter().find(has_all).filter(|_| !words.is_empty())
    }
}

/// A constraint with its place in the file. Equality ignores the place.
#[derive(Clone, Debug, Default)]
pub struct FacetParameter {
    /// The allowed values.
    pub constraint: Constraint,
    pub(crate) span: Span,
    /// The restriction's base without its prefix; `None` for a simple value.
    pub base: Option<String>,
    /// Annotations of the restriction, and of the enumeration value at each position.
    pub(crate) notes: BTreeMap<Option<usize>, Option<String>>,
}

impl PartialEq for FacetParameter {
    fn eq(&self, other: &Self) -> bool {
        self.constraint == other.constraint
    }
}

impl From<Constraint> for FacetParameter {
    fn from(constraint: Constraint) -> Self {
        let base = constraint.single().is_none().then(|| "string".into());
        Self { constraint, base, ..Self::default() }
    }
}

/// The values that a parameter allows. Every kind that is present must hold.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Constraint {
    /// The value must be one of these. A simple value is a list of one.
    pub values: Vec<String>,
    /// The value must match one of these.
    pub patterns: Vec<Pattern>,
    /// The limits on the value, in the order of [`BOUNDS`].
    pub bounds: [Option<String>; 4],
    /// The limits on a text's length, in the order of [`LENGTHS`].
    pub lengths: [Option<u64>; 3],
    /// Whether the base is xs:boolean, the one case in which patterns match something other than text.
    pub is_boolean: bool,
    /// For class names: whether subclasses of the named classes count too.
    pub with_subclasses: bool,
    /// For class names: whether a class that a release only renamed answers to both names, as in project rules.
    pub with_renamed: bool,
}

/// The elements that bound a value.
pub const BOUNDS: [&str; 4] = ["minInclusive", "minExclusive", "maxInclusive", "maxExclusive"];
/// The elements that bound a text's length.
pub const LENGTHS: [&str; 3] = ["length", "minLength", "maxLength"];

impl Constraint {
    /// The listed values, if the constraint has nothing but a list.
    pub fn listed(&self) -> Option<&[String]> {
        let only_lists = self.patterns.is_empty() && !self.has_bounds() && !self.has_lengths();
        (only_lists && !self.values.is_empty()).then_some(&self.values)
    }

    /// The value, if the constraint has nothing but one value.
    pub fn single(&self) -> Option<&str> {
        if let Some([only]) = self.listed() { Some(only) } else { None }
    }

    /// Whether the constraint has a minimum or a maximum.
    pub fn has_bounds(&self) -> bool {
        self.bounds.iter().any(Option::is_some)
    }

    /// Whether the constraint limits a text's length.
    pub fn has_lengths(&self) -> bool {
        self.lengths.iter().any(Option::is_some)
    }
}
