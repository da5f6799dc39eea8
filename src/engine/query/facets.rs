//! Facets from short texts such as `Pset_WallCommon.FireRating=EI 60`.

use idsieve_compiler::{Constraint, Entity, Facet, Parameter, Pattern, Relation};

use crate::outcome::error::{Error, Result};

/// Facets as they are written on the command line.
#[derive(Clone, Debug, Default)]
pub(crate) struct Facets {
    pub class: Vec<String>,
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

fn pattern(source: &str) -> Result<Constraint> {
    let (pattern, _) = Pattern::new(source)
        .map_err(|cause| Error::usage(format!("the pattern '{source}' is not valid: {cause}")))?;
    Ok(Constraint { patterns: vec![pattern], ..Constraint::default() })
}

fn exactly(value: &str) -> Constraint {
    Constraint { values: vec![value.into()], ..Constraint::default() }
}

/// Any of some names, in which `*` stands for any text.
fn names(names: &[&str]) -> Result<Parameter> {
    if !names.iter().any(|name| name.contains('*')) {
        return Ok(Constraint {
            values: names.iter().map(|&name| name.into()).collect(),
            ..Constraint::default()
        }
        .into());
    }
    let escape = |c: char| match c {
        '*' => ".*".into(),
        _ if r"\|.?+(){}[]^".contains(c) => format!(r"\{c}"),
        _ => c.to_string(),
    };
    let alternatives: Vec<String> = names.iter().map(|name| name.chars().map(escape).collect()).collect();
    Ok(pattern(&alternatives.join("|"))?.into())
}

/// The name, and the test that follows it.
fn tested(text: &str) -> Result<(&str, Option<Parameter>)> {
    let (name, test) = text.split_at(text.find(['=', '~', '<', '>']).unwrap_or(text.len()));
    if name.ends_with('!') || test.starts_with("<>") {
        return Err(Error::usage(format!(
            "'{text}': there is no test for 'not equal'; --distinct shows every value"
        )));
    }
    let name = name.trim();
    let bound = [(">=", 0), ("<=", 2), (">", 1), ("<", 3)]
        .into_iter()
        .find_map(|(sign, slot)| Some((slot, test.strip_prefix(sign)?)));
    let constraint = match (bound, test.split_at_checked(1)) {
        (Some((slot, value)), _) => Constraint {
            bounds: std::array::from_fn(|own| (own == slot).then(|| value.trim().into())),
            ..Constraint::default()
        },
        (_, Some(("~", source))) => pattern(source)?,
        // Space after the sign is only layout where there is space before it too.
        (_, Some((_, value))) => exactly(if text.contains(" =") { value.trim_start() } else { value }),
        (_, None) => return Ok((name, None)),
    };
    Ok((name, Some(constraint.into())))
}

/// The set and the name in `SET.NAME`. A dot inside the set's name is written `\.`.
pub(super) fn property_names(text: &str) -> Result<(Parameter, Parameter)> {
    let dot = text.match_indices('.').map(|(at, _)| at).find(|&at| !text[..at].ends_with('\\'));
    let (set, name) = dot.map_or(("*", text), |at| (&text[..at], &text[at + 1..]));
    Ok((names(&[&set.replace(r"\.", ".")])?, names(&[&name.replace(r"\.", ".")])?))
}

impl Facets {
    pub fn parse(&self) -> Result<Vec<Facet>> {
        let entity = |classes: &[String], predefined: Option<&str>| -> Result<Entity> {
            let upper: Vec<String> = classes.iter().map(|class| class.to_ascii_uppercase()).collect();
            let name = names(&upper.iter().map(String::as_str).collect::<Vec<_>>())?;
            Ok(Entity { name, predefined_type: predefined.map(|name| names(&[name])).transpose()? })
        };
        let relation = self.relation.as_ref().map(|name| {
            Relation::named(name).ok_or_else(|| {
                Error::usage(format!(
                    "there is no relation {name}; choose from {}",
                    Relation::ALL.map(Relation::name).join(", ")
                ))
            })
        });
        let relation = relation.transpose()?;
        if self.class.is_empty() && self.predefined_type.is_some()
            || self.part_of.is_empty() && relation.is_some()
        {
            return Err(Error::usage(
                "a predefined type needs a class, and a relation needs a whole to be part of",
            ));
        }
        let mut facets = Vec::new();
        if !self.class.is_empty() {
            facets.push(Facet::Entity(entity(&self.class, self.predefined_type.as_deref())?));
        }
        for (position, text) in self.property.iter().enumerate() {
            let (name, test) = tested(text)?;
            let (set, name) = property_names(name)?;
            let value = self
                .value
                .as_deref()
                .filter(|_| position + 1 == self.property.len())
                .map(|value| exactly(value).into());
            if value.is_some() && test.is_some() {
                return Err(Error::usage("give the property's value once: after its name, or with --value"));
            }
            facets.push(Facet::Property { set, name, data_type: None, value: value.or(test) });
        }
        for text in &self.attribute {
            let (name, value) = tested(text)?;
            facets.push(Facet::Attribute { name: names(&[name])?, value });
        }
        for text in &self.classification {
            let (system, value) = tested(text)?;
            facets.push(Facet::Classification {
                system: (!system.is_empty()).then(|| names(&[system])).transpose()?,
                value,
            });
        }
        for name in &self.material {
            facets.push(Facet::Material { value: (name != "*").then(|| names(&[name])).transpose()? });
        }
        for class in &self.part_of {
            facets.push(Facet::PartOf { whole: entity(std::slice::from_ref(class), None)?, relation });
        }
        Ok(facets)
    }
}
