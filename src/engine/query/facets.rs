//! The facets of a query, as they are written on the command line.

use idsieve_compiler::shorthand::{self, ShorthandError};
use idsieve_compiler::{Facet, PartOfRelation};

use crate::outcome::{Error, Result};

/// Each field has the texts that the option of the same name was given.
#[derive(Clone, Debug, Default)]
pub(crate) struct QueryFacets {
    pub class: Vec<String>,
    pub subclasses: bool,
    pub predefined_type: Option<String>,
    pub property: Vec<String>,
    /// The value of the last property.
    pub value: Option<String>,
    pub attribute: Vec<String>,
    pub classification: Vec<String>,
    pub material: Vec<String>,
    pub part_of: Vec<String>,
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
