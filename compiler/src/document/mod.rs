//! One model for every version of IDS, and for project rules.

mod demand;

use std::collections::BTreeMap;

pub use self::demand::*;
use crate::diagnostic::Span;
use crate::pattern::Pattern;
use idsieve_schema::Release;

/// An IDS file, or a file of project rules.
#[derive(Clone, Debug, Default)]
pub struct Document {
    /// Namespace declarations, for specifications that are written as they were.
    pub(crate) bindings: BTreeMap<String, String>,
    /// The values of [`INFO_FIELDS`].
    pub info: [Option<String>; 8],
    /// In document order, invalid ones included.
    pub specifications: Vec<Specification>,
    pub(crate) comments: Vec<String>,
    pub(crate) is_draft: bool,
    /// Whether it is project rules.
    pub is_project: bool,
}

/// The elements of `<info>`, in schema order.
pub const INFO_FIELDS: [&str; 8] =
    ["title", "copyright", "version", "description", "author", "date", "purpose", "milestone"];

impl Document {
    /// One of the [`INFO_FIELDS`].
    pub fn info(&self, field: &str) -> Option<&str> {
        self.info[INFO_FIELDS.iter().position(|known| *known == field)?].as_deref()
    }
}

/// Whether something must, may or must not be there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names are those of IDS")]
pub enum Cardinality {
    #[default]
    Required,
    Optional,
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

/// What a specification is written as.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Form {
    /// A specification of IDS.
    #[default]
    Ids,
    /// A project rule. Its facets mean what those of a query do.
    Rule,
    /// The table `[sets]`, which is a rule about every kind of set.
    Sets,
    /// A table of project rules about the file as a whole. Its requirements are [`Fact`]s.
    File,
}

/// Which objects, and what they must have.
#[derive(Clone, Debug, Default)]
#[expect(missing_docs, reason = "the names are those of IDS")]
pub struct Specification {
    pub name: String,
    pub releases: Vec<Release>,
    pub identifier: Option<String>,
    pub description: Option<String>,
    pub instructions: Option<String>,
    pub cardinality: Cardinality,
    pub applicability: Vec<Clause>,
    pub requirements: Vec<Clause>,
    pub requirements_description: Option<String>,
    pub form: Form,
    /// How many objects it must select.
    pub count: Option<Constraint>,
    /// Why it cannot be checked.
    pub invalid: Option<String>,
    pub span: Span,
    pub(crate) comments: Vec<String>,
    /// Its XML, where the fields above could not take all of it.
    pub(crate) verbatim: Option<String>,
}

impl Specification {
    /// Whether its `ifcVersion` names a model's release, or one that the release answers to.
    pub fn is_written_for(&self, release: Release) -> bool {
        self.form != Form::Ids || self.releases.iter().any(|&declared| release.answers_to(declared))
    }

    /// Whether it could not be read, so that it is written back as it was.
    pub fn is_verbatim(&self) -> bool {
        self.verbatim.is_some()
    }
}

/// A facet in its place.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "the names are those of IDS")]
pub struct Clause {
    pub facet: Facet,
    pub cardinality: Cardinality,
    pub instructions: Option<String>,
    pub uri: Option<String>,
    pub span: Span,
}

impl From<Facet> for Clause {
    fn from(facet: Facet) -> Self {
        Self { facet, cardinality: Cardinality::Required, instructions: None, uri: None, span: 0..0 }
    }
}

/// A class and perhaps a predefined type.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "the names are those of IDS")]
pub struct Entity {
    pub name: Parameter,
    pub predefined_type: Option<Parameter>,
}

/// One thing that can be asked of an object.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "the names are those of IDS")]
#[expect(clippy::large_enum_variant, reason = "most facets are properties, the largest variant")]
pub enum Facet {
    Entity(Entity),
    /// No `relations` means all. IDS has at most one, and asks nothing of the whole but its class and type.
    PartOf {
        whole: Entity,
        relations: Vec<Relation>,
        having: Vec<Clause>,
    },
    Classification {
        system: Option<Parameter>,
        value: Option<Parameter>,
    },
    Attribute {
        name: Parameter,
        value: Option<Parameter>,
    },
    Property {
        set: Parameter,
        name: Parameter,
        data_type: Option<String>,
        value: Option<Parameter>,
    },
    Material {
        value: Option<Parameter>,
    },
    /// Only a requirement of project rules.
    Demand(Demand),
}

/// The facets' element names, in schema order.
pub(crate) const FACETS: [&str; 6] =
    ["entity", "partOf", "classification", "attribute", "property", "material"];

impl Facet {
    /// The name of its XML element, or its key in project rules.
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
    pub fn value(&self) -> Option<&Parameter> {
        match self {
            Self::Classification { value, .. }
            | Self::Attribute { value, .. }
            | Self::Property { value, .. }
            | Self::Material { value }
            | Self::Demand(Demand::Fact(_, value)) => value.as_ref(),
            Self::Entity(_) | Self::PartOf { .. } | Self::Demand(_) => None,
        }
    }
}

/// The relation that a partOf facet follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[expect(missing_docs, reason = "the names are those of IFC")]
pub enum Relation {
    Aggregates,
    AssignsToGroup,
    Contained,
    Nests,
    VoidsFills,
}

impl Relation {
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

    /// The relation with this name in any letter case. Either half of the last name will do.
    pub fn named(name: &str) -> Option<Self> {
        let words: Vec<String> = name.split_whitespace().map(str::to_ascii_uppercase).collect();
        let has_all =
            |relation: &Self| words.iter().all(|word| relation.name().split(' ').any(|own| own == word));
        Self::ALL.into_iter().find(has_all).filter(|_| !words.is_empty())
    }
}

/// A constraint and where it stands. Equality ignores the place.
#[derive(Clone, Debug, Default)]
pub struct Parameter {
    /// What it allows.
    pub constraint: Constraint,
    pub(crate) span: Span,
    /// The restriction's base without its prefix; `None` for a simple value.
    pub base: Option<String>,
    /// Annotations of the restriction, and of the enumeration value at each position.
    pub(crate) notes: BTreeMap<Option<usize>, Option<String>>,
}

impl PartialEq for Parameter {
    fn eq(&self, other: &Self) -> bool {
        self.constraint == other.constraint
    }
}

impl From<Constraint> for Parameter {
    fn from(constraint: Constraint) -> Self {
        let base = constraint.single().is_none().then(|| "string".into());
        Self { constraint, base, ..Self::default() }
    }
}

/// The values that a parameter allows. Every kind that is present must hold.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Constraint {
    /// Any of these. A simple value is a list of one.
    pub values: Vec<String>,
    /// Any of these.
    pub patterns: Vec<Pattern>,
    /// In the order of [`BOUNDS`].
    pub bounds: [Option<String>; 4],
    /// In the order of [`LENGTHS`].
    pub lengths: [Option<u64>; 3],
    /// Whether the base is xs:boolean, the one case in which patterns match something other than text.
    pub is_boolean: bool,
    /// For class names: whether the subclasses of those count too.
    pub with_subclasses: bool,
}

/// The elements that bound a value.
pub const BOUNDS: [&str; 4] = ["minInclusive", "minExclusive", "maxInclusive", "maxExclusive"];
/// The elements that bound a text's length.
pub const LENGTHS: [&str; 3] = ["length", "minLength", "maxLength"];

impl Constraint {
    /// The listed values, if nothing else restricts them.
    pub fn listed(&self) -> Option<&[String]> {
        let only_lists = self.patterns.is_empty() && !self.has_bounds() && !self.has_lengths();
        (only_lists && !self.values.is_empty()).then_some(&self.values)
    }

    /// The one value, if that is all there is.
    pub fn single(&self) -> Option<&str> {
        if let Some([only]) = self.listed() { Some(only) } else { None }
    }

    /// Whether it has a minimum or a maximum.
    pub fn has_bounds(&self) -> bool {
        self.bounds.iter().any(Option::is_some)
    }

    /// Whether it limits the length.
    pub fn has_lengths(&self) -> bool {
        self.lengths.iter().any(Option::is_some)
    }
}
