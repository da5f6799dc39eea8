//! Holds wholes and parts against a table of those that belong together.

use idsieve_index::records::Node;
use idsieve_schema::agreements::Composition;

use super::rule::{Demand, Verdict};

/// Where the table has an object as a part, it must be part of one of the wholes that go with it.
pub(super) fn expect_whole(
    verdict: &mut Verdict,
    part: Node<'_>,
    table: Composition,
    demand: &'static Demand,
) {
    let allowed = Vec::from_iter(table.iter().filter(|row| part.is(row.0)).map(|row| row.1));
    let mut wholes = part.across("Decomposes", "RelatingObject").peekable();
    if allowed.is_empty() {
        return;
    }
    if wholes.peek().is_none() {
        verdict.fail(part, demand, "no whole that it is part of");
    } else if let Some(whole) = wholes.find(|whole| !whole.is_any(&allowed)) {
        verdict.fail(part, demand, format_args!("an {} as its whole", whole.class_name())).detail(whole);
    }
}

/// Where the table has an object as a whole, its parts must be among those that go with it.
pub(super) fn expect_parts<'a>(
    verdict: &mut Verdict,
    whole: Node<'a>,
    mut parts: impl Iterator<Item = Node<'a>>,
    table: Composition,
    demand: &'static Demand,
) {
    let allowed = Vec::from_iter(table.iter().filter(|row| whole.is(row.1)).map(|row| row.0));
    let is_foreign = |part: &Node<'_>| !allowed.is_empty() && !part.is_any(&allowed);
    if let Some(part) = parts.find(is_foreign) {
        verdict.fail(whole, demand, format_args!("an {} among its parts", part.class_name())).detail(part);
    }
}
