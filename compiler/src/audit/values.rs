//! Literals, ranges and patterns against the type of what they are to match.

use idsieve_schema::{DataType, Kind};

use super::{Audit, some_of};
use crate::diagnostic::{Code, did_you_mean};
use crate::document::{Constraint, Parameter};
use crate::literal::{self, Ordered};
use crate::pattern::Pattern;

/// A type that the matched value may have. A list of none means any.
pub(super) type ValueType = (Kind, Option<&'static DataType>);

fn is_numeric(kind: Kind) -> bool {
    matches!(kind, Kind::Real | Kind::Number | Kind::Integer)
}

fn is_temporal(kind: Kind) -> bool {
    matches!(kind, Kind::Date | Kind::DateTime | Kind::Time | Kind::Duration)
}

/// The kind's name with its article, and how to write one.
fn explain(kind: Kind) -> (&'static str, &'static str) {
    match kind {
        Kind::Integer => ("an integer", "write digits only, as in 42"),
        Kind::Real | Kind::Number => {
            ("a number", "write a point for decimals, and no unit or thousands separator, as in 42.3")
        }
        Kind::Boolean | Kind::Logical => ("a boolean", "write true or false, in lower case"),
        Kind::Date => ("a date", "write it as 2026-03-31"),
        Kind::DateTime => ("a date and time", "write it as 2026-03-31T14:30:00"),
        Kind::Time => ("a time", "write it as 14:30:00"),
        Kind::Duration => ("a duration", "write it as P1DT12H"),
        _ => ("a text", "remove the value"),
    }
}

impl Audit<'_> {
    pub(super) fn value(&mut self, parameter: &Parameter, types: &[ValueType]) {
        let Parameter { constraint, span, base, .. } = parameter;
        let kinds: Vec<Kind> = types
            .iter()
            .map(|(kind, _)| *kind)
            .filter(|kind| !matches!(kind, Kind::Entity | Kind::Select | Kind::List))
            .collect();
        let all = |test: fn(Kind) -> bool| !kinds.is_empty() && kinds.iter().all(|&kind| test(kind));
        let before = self.findings.all.len();

        if *constraint == Constraint::default() {
            self.findings.warn(
                Code::EmptyValue,
                span,
                "the restriction is empty, so it allows any value",
                "add an enumeration, a pattern, bounds or a length",
            );
        } else if constraint.single() == Some("")
            || constraint.patterns.iter().any(|pattern| pattern.source().is_empty())
        {
            self.findings.warn(
                Code::EmptyValue,
                span,
                "an empty value matches nothing, since IDS counts empty text as no value",
                "give a value, or remove the element",
            );
        }
        let needs_text = !constraint.patterns.is_empty() || constraint.has_lengths();
        let matches_booleans = constraint.is_boolean && !constraint.has_lengths();
        if needs_text && (all(is_numeric) || all(|kind| kind == Kind::Boolean) && !matches_booleans) {
            let message =
                format!("patterns and lengths match only text, and this value is {}", explain(kinds[0]).0);
            self.findings.error(
                Code::PatternOnNumber,
                span,
                message,
                "use bounds or an enumeration, or remove the value to allow any",
            );
        }
        if let Some(text) = constraint
            .values
            .iter()
            .find(|text| !kinds.is_empty() && !kinds.iter().any(|&kind| literal::fits(text, kind)))
        {
            // Dates are compared as text, so an odd one can still match. IDS types logicals as strings too.
            let is_miscased = literal::boolean(&text.to_lowercase()).is_some();
            let is_text = |&kind: &Kind| is_temporal(kind) || kind == Kind::Logical && !is_miscased;
            let (name, help) = explain(kinds[0]);
            self.findings.add(
                Code::Literal,
                [!kinds.iter().any(is_text), false],
                span,
                format!("'{text:.80}' is not {name}"),
                help,
            );
        }
        if all(|kind| kind == Kind::Enumeration) {
            let known: Vec<&str> =
                types.iter().filter_map(|(_, data_type)| *data_type).flat_map(DataType::values).collect();
            if let Some(text) = constraint.values.iter().find(|text| !known.contains(&text.as_str())) {
                let help = did_you_mean(
                    text,
                    known.iter().copied(),
                    &format!("it has {}", some_of(known.iter().copied())),
                );
                self.findings.warn(
                    Code::Literal,
                    span,
                    format!("'{text:.80}' is not a value of this enumeration"),
                    help,
                );
            }
        }
        self.range(parameter, &kinds);

        let base_kind = base.as_deref().and_then(literal::base_kind);
        if let (Some(base), Some(base_kind), true) = (base, base_kind, self.findings.all.len() == before) {
            let is_text = |kind| matches!(kind, Kind::Text | Kind::Enumeration | Kind::Logical);
            let agrees = |&kind: &Kind| {
                kind == base_kind
                    || (kind, base_kind) == (Kind::Logical, Kind::Boolean)
                    || is_numeric(kind) && is_numeric(base_kind)
                    || base_kind == Kind::Text && (is_text(kind) || !constraint.patterns.is_empty())
            };
            if let Some(text) = constraint
                .values
                .iter()
                .chain(constraint.bounds.iter().flatten())
                .find(|text| !literal::fits(text, base_kind))
            {
                self.findings.warn(
                    Code::BaseType,
                    span,
                    format!("'{text:.80}' does not fit the base xs:{base}"),
                    explain(base_kind).1,
                );
            } else if !kinds.is_empty() && !kinds.iter().any(agrees) {
                let message = format!("the base is xs:{base}, but the value is {}", explain(kinds[0]).0);
                self.findings.warn(
                    Code::BaseType,
                    span,
                    message,
                    "the value's own type decides how it is compared",
                );
            }
        }
        self.suspect_patterns(parameter);
    }

    pub(super) fn range(&mut self, Parameter { constraint, span, .. }: &Parameter, kinds: &[Kind]) {
        for text in constraint.bounds.iter().flatten() {
            let is_comparable =
                |test: fn(Kind) -> bool| kinds.is_empty() || kinds.iter().any(|&kind| test(kind));
            let (message, help) = match Ordered::parse(text) {
                None => (
                    format!("the bound '{text:.80}' is no number, date, time or duration"),
                    explain(kinds.first().copied().filter(|&kind| is_temporal(kind)).unwrap_or(Kind::Real)).1,
                ),
                Some(Ordered::Number(_)) if is_comparable(is_numeric) => continue,
                Some(Ordered::Instant(_) | Ordered::Time(_) | Ordered::Duration(..))
                    if is_comparable(|kind| is_temporal(kind) || kind == Kind::Text) =>
                {
                    continue;
                }
                Some(_) => (
                    format!("the bound {text} cannot apply to {}", explain(kinds[0]).0),
                    "use an enumeration or a pattern, or another data type",
                ),
            };
            return self.findings.error(Code::Literal, span, message, help);
        }
        let [min, above, max, below] =
            constraint.bounds.each_ref().map(|text| text.as_deref().and_then(Ordered::parse));
        let is_crossed = |low: Option<Ordered>, high: Option<Ordered>, is_closed: bool| {
            low.zip(high).is_some_and(|(low, high)| low > high || !is_closed && low == high)
        };
        let [exact, shortest, longest] = constraint.lengths;
        if is_crossed(min, max, true)
            || is_crossed(min, below, false)
            || is_crossed(above, max, false)
            || is_crossed(above, below, false)
            || exact.max(shortest) > Some(exact.into_iter().chain(longest).min().unwrap_or(u64::MAX))
        {
            self.findings.error(
                Code::EmptyRange,
                span,
                "the range is empty: its minimum is not below its maximum",
                "swap or correct the bounds",
            );
        }
    }

    pub(super) fn suspect_patterns(&mut self, parameter: &Parameter) {
        let hinted = |value| Some((value, Pattern::hint_for_value(value)?));
        if let Some((value, hint)) = parameter.constraint.values.iter().map(String::as_str).find_map(hinted) {
            let message = format!("the value '{value:.80}' looks like a pattern");
            self.findings.warn(Code::PatternAsValue, &parameter.span, message, hint);
        }
        for source in parameter.constraint.patterns.iter().map(Pattern::source) {
            let stem = source.strip_suffix('*').filter(|stem| {
                stem.chars().count() > 1 && stem.chars().all(|c| c.is_alphanumeric() || " _-".contains(c))
            });
            let (message, help) = if let Some(stem) = stem {
                (
                    format!("in '{source}', * repeats only the last character"),
                    format!("write '{stem}.*' for anything that begins with {stem}"),
                )
            } else if source.ends_with('$') || source.contains("$|") || source.contains("|^") {
                (
                    format!("in '{source}', ^ and $ are characters that the value must have"),
                    "XSD patterns always match the whole value: remove them, or write [$]".into(),
                )
            } else {
                continue;
            };
            self.findings.warn(Code::PatternSuspect, &parameter.span, message, help);
        }
    }
}
