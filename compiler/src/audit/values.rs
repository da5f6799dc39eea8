//! Literals, ranges and patterns against the type of what they are to match.

use idsieve_schema::{DataType, Kind};

use super::{Audit, some_of};
use crate::diagnostic::Code;
use crate::document::{Constraint, FacetParameter};
use crate::literal::{self, Ordered};
use crate::near_miss::did_you_mean;
use crate::pattern::Pattern;

/// A type that the matched value may have. An empty list of these stands for any type.
pub(super) type ValueType = (Kind, Option<&'static DataType>);

/// Whether a value of this kind is an object or a list, which no literal can match.
pub(super) fn is_structured(kind: Kind) -> bool {
    matches!(kind, Kind::Entity | Kind::Select | Kind::List)
}

pub(super) fn is_numeric(kind: Kind) -> bool {
    matches!(kind, Kind::Real | Kind::Number | Kind::Integer)
}

fn is_temporal(kind: Kind) -> bool {
    matches!(kind, Kind::Date | Kind::DateTime | Kind::Time | Kind::Duration)
}

/// The name of a kind of value, with its article.
fn noun(kind: Kind) -> &'static str {
    match kind {
        Kind::Integer => "an integer",
        Kind::Real | Kind::Number => "a number",
        Kind::Boolean | Kind::Logical => "a boolean",
        Kind::Date => "a date",
        Kind::DateTime => "a date and time",
        Kind::Time => "a time",
        Kind::Duration => "a duration",
        _ => "a text",
    }
}

fn how_to_write(kind: Kind) -> &'static str {
    match kind {
        Kind::Integer => "write digits only, as in 42",
        Kind::Real | Kind::Number => {
            "write a point for decimals, and no unit or thousands separator, as in 42.3"
        }
        Kind::Boolean | Kind::Logical => "write true or false, in lower case",
        Kind::Date => "write it as 2026-03-31",
        Kind::DateTime => "write it as 2026-03-31T14:30:00",
        Kind::Time => "write it as 14:30:00",
        Kind::Duration => "write it as P1DT12H",
        _ => "remove the value",
    }
}

impl Audit<'_> {
    pub(super) fn value(&mut self, parameter: &FacetParameter, types: &[ValueType]) {
        let FacetParameter { constraint, span, base, .. } = parameter;
        let kinds = Vec::from_iter(types.iter().map(|&(kind, _)| kind).filter(|&kind| !is_structured(kind)));
        let all = |test: fn(Kind) -> bool| !kinds.is_empty() && kinds.iter().all(|&kind| test(kind));
        let before = self.diagnostics.all.len();

        if *constraint == Constraint::default() {
            let message = "the restriction is empty, so it allows any value";
            let help = "add an enumeration, a pattern, bounds or a length";
            self.diagnostics.warn(Code::EmptyValue, span, message, help);
        } else if constraint.single() == Some("")
            || constraint.patterns.iter().any(|pattern| pattern.source().is_empty())
        {
            let message = "an empty value matches nothing, since IDS counts empty text as no value";
            self.diagnostics.warn(Code::EmptyValue, span, message, "give a value, or remove the element");
        }
        let needs_text = !constraint.patterns.is_empty() || constraint.has_lengths();
        let matches_booleans = constraint.is_boolean && !constraint.has_lengths();
        if needs_text && (all(is_numeric) || all(|kind| kind == Kind::Boolean) && !matches_booleans) {
            let message =
                format!("patterns and lengths match only text, and this value is {}", noun(kinds[0]));
            let help = "use bounds or an enumeration, or remove the value to allow any";
            self.diagnostics.error(Code::PatternOnNumber, span, message, help);
        }
        let fits_no_kind =
            |text: &&String| !kinds.is_empty() && !kinds.iter().any(|&kind| literal::fits(text, kind));
        if let Some(text) = constraint.values.iter().find(fits_no_kind) {
            // Dates are compared as text, so an odd one can still match. IDS types logicals as strings too.
            let is_miscased = literal::boolean(&text.to_lowercase()).is_some();
            let is_text = |&kind: &Kind| is_temporal(kind) || kind == Kind::Logical && !is_miscased;
            let message = format!("'{text:.80}' is not {}", noun(kinds[0]));
            let diagnostic = self.diagnostics.add(Code::Literal, span, message, how_to_write(kinds[0]));
            diagnostic.is_error = !kinds.iter().any(is_text);
        }
        if all(|kind| kind == Kind::Enumeration) {
            let known: Vec<&str> =
                types.iter().filter_map(|(_, data_type)| *data_type).flat_map(DataType::values).collect();
            if let Some(text) = constraint.values.iter().find(|text| !known.contains(&text.as_str())) {
                let otherwise = format!("it has {}", some_of(known.iter().copied()));
                let help = did_you_mean(text, known.iter().copied(), &otherwise);
                let message = format!("'{text:.80}' is not a value of this enumeration");
                self.diagnostics.warn(Code::Literal, span, message, help);
            }
        }
        self.range(parameter, &kinds);

        let base_kind = base.as_deref().and_then(literal::base_kind);
        if let (Some(base), Some(base_kind), true) = (base, base_kind, self.diagnostics.all.len() == before) {
            let is_text = |kind| matches!(kind, Kind::Text | Kind::Enumeration | Kind::Logical);
            let agrees = |&kind: &Kind| {
                kind == base_kind
                    || (kind, base_kind) == (Kind::Logical, Kind::Boolean)
                    || is_numeric(kind) && is_numeric(base_kind)
                    || base_kind == Kind::Text && (is_text(kind) || !constraint.patterns.is_empty())
            };
            let mut literals = constraint.values.iter().chain(constraint.bounds.iter().flatten());
            if let Some(text) = literals.find(|text| !literal::fits(text, base_kind)) {
                let message = format!("'{text:.80}' does not fit the base xs:{base}");
                self.diagnostics.warn(Code::BaseType, span, message, how_to_write(base_kind));
            } else if !kinds.is_empty() && !kinds.iter().any(agrees) {
                let message = format!("the base is xs:{base}, but the value is {}", noun(kinds[0]));
                let help = "the value's own type decides how it is compared";
                self.diagnostics.warn(Code::BaseType, span, message, help);
            }
        }
        self.suspect_patterns(parameter);
    }

    pub(super) fn range(&mut self, FacetParameter { constraint, span, .. }: &FacetParameter, kinds: &[Kind]) {
        let is_comparable = |test: fn(Kind) -> bool| kinds.is_empty() || kinds.iter().any(|&kind| test(kind));
        for text in constraint.bounds.iter().flatten() {
            let Some(bound) = Ordered::parse(text) else {
                let message = format!("the bound '{text:.80}' is no number, date, time or duration");
                let kind = kinds.first().copied().filter(|&kind| is_temporal(kind)).unwrap_or(Kind::Real);
                return self.diagnostics.error(Code::Literal, span, message, how_to_write(kind));
            };
            let applies = match bound {
                Ordered::Number(_) => is_comparable(is_numeric),
                _ => is_comparable(|kind| is_temporal(kind) || kind == Kind::Text),
            };
            if !applies {
                let message = format!("the bound {text} cannot apply to {}", noun(kinds[0]));
                let help = "use an enumeration or a pattern, or another data type";
                return self.diagnostics.error(Code::Literal, span, message, help);
            }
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
            let message = "the range is empty: its minimum is not below its maximum";
            self.diagnostics.error(Code::EmptyRange, span, message, "swap or correct the bounds");
        }
    }

    pub(super) fn suspect_patterns(&mut self, parameter: &FacetParameter) {
        let hinted = |value| Some((value, Pattern::hint_for_value(value)?));
        if let Some((value, hint)) = parameter.constraint.values.iter().map(String::as_str).find_map(hinted) {
            let message = format!("the value '{value:.80}' looks like a pattern");
            self.diagnostics.warn(Code::PatternAsValue, &parameter.span, message, hint);
        }
        for source in parameter.constraint.patterns.iter().map(Pattern::source) {
            let stem = source.strip_suffix('*').filter(|stem| {
                stem.chars().count() > 1 && stem.chars().all(|c| c.is_alphanumeric() || " _-".contains(c))
            });
            if let Some(stem) = stem {
                let message = format!("in '{source}', * repeats only the last character");
                let help = format!("write '{stem}.*' for anything that begins with {stem}");
                self.diagnostics.warn(Code::PatternSuspect, &parameter.span, message, help);
            } else if source.ends_with('$') || source.contains("$|") || source.contains("|^") {
                let message = format!("in '{source}', ^ and $ are characters that the value must have");
                let help = "XSD patterns always match the whole value: remove them, or write [$]";
                self.diagnostics.warn(Code::PatternSuspect, &parameter.span, message, help);
            }
        }
    }
}
