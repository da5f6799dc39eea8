//! Values in words, and how a wrong one is nearly right.

use idsieve_compiler::{Matcher, Pattern, si_symbol};
use idsieve_index::{Datum, Index, PropertyShape, PropertyValue, Real, Unit};
use idsieve_schema::loose_name;
use roaring::RoaringBitmap;

use crate::engine::evidence::object_label;
use crate::engine::execute::predicate::accepts;
use crate::outcome::{Diagnosis, WRONG_VALUE, words};

pub(super) fn number(value: f64) -> String {
    if value != 0.0 && !(1e-6..1e15).contains(&value.abs()) {
        format!("{value:e}")
    } else {
        value.to_string()
    }
}

/// A value as a rule would have to write it: text without quotes, measures in SI.
pub(crate) fn plain(datum: Datum<'_>) -> String {
    match datum {
        Datum::Null | Datum::EmptyList => String::new(),
        Datum::Unknown => "UNKNOWN".into(),
        Datum::NotANumber => "(infinite or undefined)".into(),
        Datum::Unread(_) => "(not read)".into(),
        Datum::Opaque => "(an object or a list)".into(),
        Datum::Text(text) => text.into(),
        Datum::Boolean(value) => value.to_string(),
        Datum::Integer(value) => value.to_string(),
        Datum::Real(real) => number(real.si),
    }
}

/// A value as a cause names it: text in quotes, and measures with their units.
pub(super) fn show(datum: Datum<'_>, data_type: &str) -> String {
    match datum {
        Datum::Null => "without a value".into(),
        Datum::EmptyList | Datum::Text("") => "left empty".into(),
        Datum::NotANumber => "with an infinite or undefined number, which is no value".into(),
        Datum::Text(text) => words::quoted(text),
        Datum::Real(Real { si, stored, unit: Unit::Declared(unit) }) => match si {
            _ if si == stored => format!("{} {unit}", number(si)),
            _ if si.is_nan() => format!("{} in {unit}, which cannot be converted to SI", number(stored)),
            _ => {
                let symbol = si_symbol(data_type).filter(|symbol| !symbol.contains(' ')).unwrap_or("in SI");
                format!("{} {unit} ({} {symbol})", number(stored), number(si))
            }
        },
        other => plain(other),
    }
}

/// A property's items, each written by `write`.
pub(crate) fn joined(value: PropertyValue<'_>, write: impl Fn(Datum<'_>, &str) -> String) -> String {
    let mut items =
        value.items().map(|item| (item.datum != Datum::Null).then(|| write(item.datum, item.data_type)));
    match value.shape() {
        _ if !value.has_value() => write(value.items().next().map_or(Datum::Null, |item| item.datum), ""),
        PropertyShape::Bounded => {
            let parts = ["from", "up to", "with the set point"].iter().zip(items);
            parts.filter_map(|(words, end)| Some(format!("{words} {}", end?))).collect::<Vec<_>>().join(" ")
        }
        _ => {
            items.by_ref().take(12).flatten().collect::<Vec<_>>().join(", ")
                + if items.next().is_some() { ", …" } else { "" }
        }
    }
}

/// A hint for a rejected value that is close to an accepted one.
pub(super) fn near_miss(datum: Datum<'_>, matcher: &Matcher) -> Option<String> {
    let constraint = &matcher.constraint;
    // Any length in millimetres passes a minimum in metres, which says nothing about the rule's unit.
    let is_in_scale = |stored: f64| {
        let mut bounds = constraint.bounds.iter().flatten().filter_map(|bound| bound.parse::<f64>().ok());
        !constraint.has_bounds() || bounds.any(|bound| (0.1..=10.0).contains(&(stored / bound)))
    };
    match datum {
        Datum::Text(text) if !text.is_empty() => {
            let loose = loose_name(text);
            if let Some(close) = constraint.values.iter().find(|allowed| *allowed != text && loose_name(allowed) == loose) {
                Some(format!("it differs from {} only in letter case, spaces or punctuation", words::quoted(close)))
            } else if constraint.patterns.iter().any(|pattern| pattern.source().contains(r"\w")) && matcher.matches(&text.replace('_', "a")) {
                Some(r"in IDS patterns \w does not match _; the rule needs [\w_] to allow it".into())
            } else if let Some(hint) = constraint.single().and_then(Pattern::hint_for_value) {
                Some(hint)
            } else if matcher.matches(text.trim()) {
                Some("it would match without the space at its start or end".into())
            } else if matcher.matches(&text.to_uppercase()) || matcher.matches(&text.to_lowercase()) {
                Some("it would match in another letter case".into())
            } else {
                (constraint.has_bounds() && text.trim().parse::<f64>().is_ok()).then(|| "the number is stored as text, which no range can match".into())
            }
        }
        Datum::Real(real) if real.stored != real.si && accepts(matcher, Datum::Real(Real { si: real.stored, ..real })) && is_in_scale(real.stored) => {
            Some("it would match as stored, but IDS compares in SI units; the rule may be written in the model's unit".into())
        }
        Datum::Real(_) | Datum::Integer(_) | Datum::Boolean(_) if !constraint.patterns.is_empty() => Some("patterns match only text".into()),
        _ => None,
    }
}

/// The diagnosis for a value that is prohibited, or else wrong. Only a wrong value gets a hint.
pub(super) fn rejected(
    found: String,
    is_prohibited: bool,
    hint: impl FnOnce() -> Option<String>,
) -> Diagnosis {
    match is_prohibited {
        true => Diagnosis::new("prohibited", found, None),
        false => Diagnosis::new(WRONG_VALUE, found, hint()),
    }
}

/// Adds to the hint which types the value comes from, if the failing rows inherit it.
pub(super) fn with_type_hint(
    diagnosis: Diagnosis,
    index: &Index,
    rows: &RoaringBitmap,
    is_inherited: bool,
) -> Diagnosis {
    let types: RoaringBitmap =
        rows.iter().take_while(|_| is_inherited).filter_map(|row| index.type_of(row)).collect();
    let Some(first) = types.min().map(|row| object_label(index, row)) else { return diagnosis };
    diagnosis.with_advice(match (types.len(), rows.len()) {
        (1, 1) => format!("it comes from the type {first}, so edit it there"),
        (1, _) => format!("it comes from the type {first}, so one edit there mends them all"),
        (all, _) => format!("it comes from {} types, such as {first}, so edit it there", words::count(all)),
    })
}
