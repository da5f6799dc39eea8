//! A field: an attribute, `SET.NAME` or `classification:SYSTEM`.

use super::selection::clause_at;
use crate::diagnostic::Span;
use crate::document::{Facet, FacetParameter, RuleField};
use crate::shorthand;

/// Parses a field. Text between backticks is taken letter for letter, and elsewhere `*` stands for any text.
pub(super) fn parse(written: &str, span: &Span) -> Result<RuleField, String> {
    let written = written.trim();
    if written.matches('`').count() % 2 == 1 {
        return Err(format!("a backtick in '{written:.80}' is not closed"));
    }
    let outside = || written.split('`').step_by(2);
    if outside().any(|part| part.contains(['=', '~', '<', '>'])) {
        return Err(format!("'{written:.80}' has a test, but a field is only a name"));
    }
    // A dot outside the backticks separates the set from the name, whatever dots the backticks enclose.
    let has_dot_outside = outside().any(|part| part.contains('.'));
    let piece = |(position, part): (usize, &str)| {
        if position % 2 == 1 && has_dot_outside { part.replace('.', r"\.") } else { part.into() }
    };
    let text: String = written.split('`').enumerate().map(piece).collect();
    let name = |name: &str| -> Result<FacetParameter, String> {
        match name.trim() {
            "" => Err(format!("a name is missing in '{written:.80}'")),
            _ if written.contains('`') => Ok(shorthand::exactly(name).into()),
            name => Ok(shorthand::names(&[name])?),
        }
    };
    let system = text.split_once(':').filter(|(kind, _)| kind.trim().eq_ignore_ascii_case("classification"));
    let (shown, facet) = match (system, shorthand::split_property(&text)) {
        (Some((_, system)), _) => {
            let system = system.trim().replace(r"\.", ".");
            (format!("{system} code"), Facet::Classification { system: Some(name(&system)?), value: None })
        }
        (None, (Some(set), member)) => (
            format!("{set}.{member}"),
            Facet::Property { set: name(&set)?, name: name(&member)?, data_type: None, value: None },
        ),
        (None, (None, member)) => (member.clone(), Facet::Attribute { name: name(&member)?, value: None }),
    };
    Ok(RuleField { name: shown, clause: Box::new(clause_at(facet, span)) })
}
