//! Phrases that many rules use.

use std::fmt::Display;

use idsieve_index::records::{Field, Node};

use crate::outcome::words::quoted;

/// `Name 'x'`, or `no Name`.
pub(super) fn text_of(node: Node<'_>, attribute: &'static str) -> String {
    node.get(attribute)
        .text()
        .map_or(format!("no {attribute}"), |text| format!("{attribute} {}", quoted(text)))
}

/// `Transition .CONTINUOUS.`, or `no Transition`.
pub(super) fn value_of(node: Node<'_>, attribute: &'static str) -> String {
    let value = node.get(attribute);
    if value.is_set() { format!("{attribute} {value}") } else { format!("no {attribute}") }
}

/// The type that a value is marked with.
pub(super) fn type_of(value: Field<'_>) -> &str {
    value.type_name().unwrap_or("a value without a type")
}

/// `a, b or c`, and no more than eight.
pub(super) fn either(all: impl IntoIterator<Item = impl Display>) -> String {
    let all = Vec::from_iter(all.into_iter().map(|one| one.to_string()));
    match all.split_last() {
        _ if all.len() > 8 => all[..8].join(", ") + ", …",
        Some((last, [])) => last.clone(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
        None => "nothing".into(),
    }
}
