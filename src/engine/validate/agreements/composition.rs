//! Holds wholes and parts against the classes that belong together.

use idsieve_schema::agreements::Composition;

use super::*;

/// The classes of whole that a table allows for a part. The list is empty if the table says nothing of the part.
pub(super) fn allowed_wholes(table: Composition, part: Node<'_>) -> Vec<&'static str> {
    table.iter().filter(|(part_class, _)| part.is(part_class)).map(|&(_, whole_class)| whole_class).collect()
}

/// The classes of part that a table allows for a whole. The list is empty if the table says nothing of the whole.
pub(super) fn allowed_parts(table: Composition, whole: Node<'_>) -> Vec<&'static str> {
    table.iter().filter(|(_, whole_class)| whole.is(whole_class)).map(|&(part_class, _)| part_class).collect()
}

/// Fails a part unless it has a whole, and all its wholes are of allowed classes. An empty list demands nothing.
pub(super) fn expect_whole<'a>(
    findings: &mut RecordFindings,
    part: Node<'a>,
    wholes: impl Iterator<Item = Node<'a>>,
    allowed: &[&'static str],
    requirement: &Requirement,
) {
    let mut wholes = wholes.peekable();
    if allowed.is_empty() {
        return;
    }
    if wholes.peek().is_none() {
        findings.fail(part, requirement, "no whole that it is part of");
    } else if let Some(whole) = wholes.find(|whole| !whole.is_any(allowed)) {
        let found = format_args!("an {} as its whole", whole.class_name());
        findings.fail(part, requirement, found).detail(whole);
    }
}

/// Fails a whole unless all its parts are of allowed classes. An empty list demands nothing.
pub(super) fn expect_parts<'a>(
    findings: &mut RecordFindings,
    whole: Node<'a>,
    mut parts: impl Iterator<Item = Node<'a>>,
    allowed: &[&'static str],
    requirement: &Requirement,
) {
    if let Some(part) = parts.find(|part| !allowed.is_empty() && !part.is_any(allowed)) {
        let found = format_args!("an {} among its parts", part.class_name());
        findings.fail(whole, requirement, found).detail(part);
    }
}
