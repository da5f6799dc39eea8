//! The facets of a query, as they are written on the command line.

use idsieve_compiler::shorthand::{self, ShorthandError};
use idsieve_compiler::{Facet, PartOfRelation};

use crate::outcome::{Error, Result};

// The comment on each field is the help for the option of the same name.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
pub(crate) struct QueryFacets {
    /// One of these classes
    #[cfg_attr(feature = "cli", arg(long, value_delimiter = ',', value_name = "CLASS"))]
    pub class: Vec<String>,
    /// Or a subclass of one
    #[cfg_attr(feature = "cli", arg(long, requires = "class"))]
    pub subclasses: bool,
    /// This predefined type
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME", requires = "class"))]
    pub predefined_type: Option<String>,
    /// A property with a value; without SET. in any set
    #[cfg_attr(feature = "cli", arg(long, value_name = "SET.NAME[TEST]"))]
    pub property: Vec<String>,
    /// The value of the last --property
    #[cfg_attr(feature = "cli", arg(long, value_name = "VALUE", requires = "property"))]
    #[cfg_attr(feature = "cli", arg(allow_hyphen_values = true))]
    pub value: Option<String>,
    /// An attribute with a value
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME[TEST]"))]
    pub attribute: Vec<String>,
    /// A classification in this system, with the test on its code
    #[cfg_attr(feature = "cli", arg(long, value_name = "SYSTEM[TEST]"))]
    pub classification: Vec<String>,
    /// A material with this name or category
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME"))]
    pub material: Vec<String>,
    /// Part of such an object at any depth: a class, or facets as in '{ class = "IfcSpace", attribute = "Name=1" }'
    #[cfg_attr(feature = "cli", arg(long, value_name = "WHOLE"))]
    pub part_of: Vec<String>,
    /// The one relation that --part-of follows, such as IFCRELAGGREGATES
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME", requires = "part_of"))]
    pub relation: Option<String>,
}

fn part_of(text: &str, relation: Option<PartOfRelation>) -> Result<Facet, ShorthandError> {
    #[cfg(feature = "project-rules")]
    if text.trim_start().starts_with('{') {
        return idsieve_compiler::project::part_of(text.trim(), relation.as_slice());
    }
    let whole = shorthand::entity(&[text], false, None)?;
    Ok(Facet::PartOf { whole, relations: Vec::from_iter(relation), having: Vec::new() })
}

impl QueryFacets {
    pub fn parse(&self) -> Result<Vec<Facet>> {
        self.parse_all().map_err(|error| match error {
            ShorthandError::NotEqual(fault) => Error::usage(format!("{fault}; --distinct shows every value")),
            ShorthandError::Other(fault) => Error::usage(fault),
        })
    }

    fn parse_all(&self) -> Result<Vec<Facet>, ShorthandError> {
        let relation = self.relation.as_deref().map(shorthand::relation).transpose()?;
        if self.class.is_empty() && (self.predefined_type.is_some() || self.subclasses)
            || self.part_of.is_empty() && relation.is_some()
        {
            let fault =
                "a predefined type and subclasses need a class, and a relation needs a whole to be part of";
            return Err(ShorthandError::Other(fault.into()));
        }
        let classes: Vec<&str> = self.class.iter().map(String::as_str).collect();
        let entity = || {
            shorthand::entity(&classes, self.subclasses, self.predefined_type.as_deref()).map(Facet::Entity)
        };
        let mut facets = Vec::from_iter((!classes.is_empty()).then(entity));
        facets.extend(self.property.iter().map(|text| shorthand::property(text)));
        if let (Some(given), Some(Ok(Facet::Property { value, .. }))) = (&self.value, facets.last_mut())
            && value.replace(shorthand::exactly(given).into()).is_some()
        {
            let fault = "give the property's value once: after its name, or with --value";
            return Err(ShorthandError::Other(fault.into()));
        }
        facets.extend(self.attribute.iter().map(|text| shorthand::attribute(text)));
        facets.extend(self.classification.iter().map(|text| shorthand::classification(text)));
        facets.extend(self.material.iter().map(|text| shorthand::material(text)));
        facets.extend(self.part_of.iter().map(|text| part_of(text, relation)));
        facets.into_iter().collect()
    }
}
