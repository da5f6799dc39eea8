//! Facets from short texts such as `Pset_WallCommon.FireRating=EI 60`, as queries and project rules write them.

use crate::document::{Constraint, Entity, Facet, FacetParameter, PartOfRelation};
use crate::pattern::{Pattern, from_wildcards};

/// What is wrong with a shorthand. Each variant holds the message.
#[derive(Debug)]
pub enum ShorthandError {
    /// The shorthand tests for 'not equal'. Queries and project rules have different advice for this.
    NotEqual(String),
    /// Any other fault.
    Other(String),
}

impl From<String> for ShorthandError {
    fn from(message: String) -> Self {
        Self::Other(message)
    }
}

impl From<ShorthandError> for String {
    fn from((ShorthandError::NotEqual(message) | ShorthandError::Other(message)): ShorthandError) -> Self {
        message
    }
}

type Result<T> = std::result::Result<T, ShorthandError>;

pub(crate) fn pattern(source: &str) -> Result<Constraint> {
    let (pattern, _) =
        Pattern::new(source).map_err(|cause| format!("the pattern '{source:.80}' is not valid: {cause}"))?;
    Ok(Constraint { patterns: vec![pattern], ..Constraint::default() })
}

/// The constraint that allows just this value, even if the value has signs such as `*` or `=`.
pub fn exactly(value: &str) -> Constraint {
    Constraint { values: vec![value.into()], ..Constraint::default() }
}

/// The parameter that allows any of these names, in which `*` stands for any text.
pub(crate) fn names(names: &[&str]) -> Result<FacetParameter> {
    if !names.iter().any(|name| name.contains('*')) {
        let values = names.iter().map(|&name| name.into()).collect();
        return Ok(Constraint { values, ..Constraint::default() }.into());
    }
    Ok(pattern(&names.iter().map(|name| from_wildcards(name)).collect::<Vec<_>>().join("|"))?.into())
}

fn no_inequality(text: &str) -> ShorthandError {
    ShorthandError::NotEqual(format!("'{text:.80}': there is no test for 'not equal'"))
}

/// Parses a test on a value: `VALUE`, `=VALUE`, `~PATTERN`, `>N`, `>=N`, `<N` or `<=N`.
pub(crate) fn test(text: &str) -> Result<Constraint> {
    if text.starts_with("!=") || text.starts_with("<>") {
        return Err(no_inequality(text));
    }
    // Each sign comes with its position in `Constraint::bounds`.
    let signs = [(">=", 0), ("<=", 2), (">", 1), ("<", 3)];
    match signs.into_iter().find_map(|(sign, slot)| Some((slot, text.strip_prefix(sign)?))) {
        Some((slot, value)) => Ok(Constraint {
            bounds: std::array::from_fn(|position| (position == slot).then(|| value.trim().into())),
            ..Constraint::default()
        }),
        None if let Some(source) = text.strip_prefix('~') => pattern(source),
        None => Ok(exactly(text.strip_prefix('=').unwrap_or(text))),
    }
}

/// Splits a text into a name and the test, if any, that follows the name.
fn split_test(text: &str) -> Result<(&str, Option<FacetParameter>)> {
    let (name, rest) = text.split_at(text.find(['=', '~', '<', '>']).unwrap_or(text.len()));
    let constraint = match rest.strip_prefix('=') {
        _ if name.ends_with('!') || rest.starts_with("<>") => return Err(no_inequality(text)),
        _ if rest.is_empty() => None,
        // Space after the sign is only layout where there is space before it too.
        Some(value) if name.ends_with(' ') => Some(exactly(value.trim_start())),
        _ if name.ends_with(' ') && rest.starts_with('~') => Some(pattern(rest[1..].trim_start())?),
        _ => Some(test(rest)?),
    };
    Ok((name.trim(), constraint.map(FacetParameter::from)))
}

/// The set, if there is one, and the name in `SET.NAME`. A dot inside the set's name is written `\.`.
pub(crate) fn split_property(text: &str) -> (Option<String>, String) {
    let dot = text.match_indices('.').map(|(at, _)| at).find(|&at| !text[..at].ends_with('\\'));
    let plain = |name: &str| name.replace(r"\.", ".");
    (dot.map(|at| plain(&text[..at])), plain(&text[dot.map_or(0, |at| at + 1)..]))
}

/// The properties that `SET.NAME` or `NAME` stands for, with a test on their value.
pub fn named_property(text: &str, value: Option<FacetParameter>) -> Result<Facet> {
    let (set, name) = split_property(text);
    let set = names(&[set.as_deref().unwrap_or("*")])?;
    Ok(Facet::Property { set, name: names(&[&name])?, data_type: None, value })
}

/// The property facet for `SET.NAME` or `NAME`, which a test may follow.
pub fn property(text: &str) -> Result<Facet> {
    let (name, value) = split_test(text)?;
    named_property(name, value)
}

/// The attribute facet for a name, which a test may follow.
pub fn attribute(text: &str) -> Result<Facet> {
    let (name, value) = split_test(text)?;
    Ok(Facet::Attribute { name: names(&[name])?, value })
}

/// The classification facet for a system, which a test on the code may follow.
pub fn classification(text: &str) -> Result<Facet> {
    let (system, value) = split_test(text)?;
    Ok(Facet::Classification { system: (!system.is_empty()).then(|| names(&[system])).transpose()?, value })
}

/// The material facet for a name or a category.
pub fn material(name: &str) -> Result<Facet> {
    Ok(Facet::Material { value: (name != "*").then(|| names(&[name])).transpose()? })
}

/// The entity facet for any of these classes, in any letter case.
pub fn entity(classes: &[&str], with_subclasses: bool, predefined_type: Option<&str>) -> Result<Entity> {
    let upper: Vec<String> = classes.iter().map(|class| class.trim().to_ascii_uppercase()).collect();
    let mut name = names(&upper.iter().map(String::as_str).collect::<Vec<_>>())?;
    name.constraint.with_subclasses = with_subclasses;
    Ok(Entity { name, predefined_type: predefined_type.map(|name| names(&[name])).transpose()? })
}

/// A relation by its name in IFC.
pub fn relation(name: &str) -> Result<PartOfRelation> {
    let choices = PartOfRelation::ALL.map(PartOfRelation::name).join(", ");
    PartOfRelation::named(name)
        .ok_or_else(|| format!("there is no relation {name:.80}; choose from {choices}").into())
}
