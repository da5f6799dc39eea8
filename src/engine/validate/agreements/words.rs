//! Phrases that many rules use.

use std::fmt::Display;

use idsieve_index::records::{Field, Node};

use crate::outcome::quoted;

/// Words an attribute that is a text, as in `Name 'x'` or `no Name`.
pub(super) fn describe_text(node: Node<'_>, attribute: &'static str) -> String {
    let text = node.get(attribute).text();
    text.map_or(format!("no {attribute}"), |text| format!("{attribute} {}", quoted(text)))
}

/// Words any attribute as STEP writes it, as in `Transition .CONTINUOUS.` or `no Transition`.
pub(super) fn describe_value(node: Node<'_>, attribute: &'static str) -> String {
    let value = node.get(attribute);
    if value.is_set() { format!("{attribute} {value}") } else { format!("no {attribute}") }
}

/// The type that a value is marked with.
pub(super) fn describe_type(value: Field<'_>) -> &str {
    value.type_name().unwrap_or("a value without a type")
}

/// Lists at most eight choices, as in `a, b or c`.
pub(super) fn one_of(choices: impl IntoIterator<Item = impl Display>) -> String {
    let choices = Vec::from_iter(choices.into_iter().map(|choice| choice.to_string()));
    match choices.split_last() {
        _ if choices.len() > 8 => choices[..8].join(", ") + ", …",
        Some((last, [])) => last.clone(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
        None => "nothing".into(),
    }
}
