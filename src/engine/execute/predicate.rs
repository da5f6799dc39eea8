//! Whether one value meets one constraint. Verdicts and their explanations both come from here.

use idsieve_compiler::Matcher;
use idsieve_index::{Datum, PropertyItem, PropertyShape, PropertyValue, Real, Unit};

use super::truth::Reason;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Judgement {
    NoValue,
    WrongType,
    WrongValue,
    Accepted,
    Unknown,
}

/// Whether a value meets every part of the constraint except its range.
fn admits(matcher: &Matcher, datum: Datum<'_>) -> bool {
    match datum {
        Datum::Text(text) => matcher.admits_text(text),
        Datum::Boolean(value) => matcher.admits_boolean(value),
        Datum::Integer(value) => matcher.admits_integers(value, value),
        Datum::Real(real) => matcher.admits_interval(real.si, real.si),
        _ => false,
    }
}

pub(crate) fn number(datum: Datum<'_>) -> Option<f64> {
    match datum {
        Datum::Integer(value) => Some(value as f64),
        Datum::Real(real) => Some(real.si),
        _ => None,
    }
}

fn in_range(matcher: &Matcher, datum: Datum<'_>) -> bool {
    match datum {
        Datum::Integer(value) => matcher.integer_in_range(value),
        Datum::Real(real) => matcher.number_in_range(real.si),
        Datum::Text(text) => matcher.text_in_range(text),
        _ => !matcher.constraint.has_bounds(),
    }
}

pub(crate) fn accepts(matcher: &Matcher, datum: Datum<'_>) -> bool {
    admits(matcher, datum) && in_range(matcher, datum)
}

pub(super) fn is_unconverted(datum: Datum<'_>) -> bool {
    matches!(datum, Datum::Real(real) if real.si.is_nan())
}

/// Whether a value that the constraint does not admit might have been admitted, had both been understood.
fn might_admit(matcher: &Matcher, datum: Datum<'_>) -> bool {
    match datum {
        Datum::Boolean(_) => matcher.miswritten_boolean().is_some(),
        _ => is_unconverted(datum) && matcher.admits_interval(f64::NEG_INFINITY, f64::INFINITY),
    }
}

/// Why some values got [`Judgement::Unknown`].
#[cold]
pub(super) fn why_unknown<'a>(
    data: impl IntoIterator<Item = Datum<'a>>,
    matcher: Option<&Matcher>,
) -> Reason {
    let reason = |datum| match datum {
        Datum::Unread(why) => Some(Reason::Model(why.into())),
        Datum::Real(Real { si, unit: Unit::Declared(unit), .. }) if si.is_nan() => {
            Some(Reason::Model(format!("a value in {unit} cannot be converted to SI")))
        }
        Datum::Boolean(_) => matcher?.miswritten_boolean().map(|text| {
            Reason::Rule(format!(
                "'{text}' is held against a boolean, which IDS writes as true or false in lower case"
            ))
        }),
        _ => None,
    };
    let reason = data.into_iter().find_map(reason);
    reason.unwrap_or_else(|| Reason::Model("a value cannot be converted to SI".into()))
}

#[inline]
pub(crate) fn judge_attribute(datum: Datum<'_>, matcher: Option<&Matcher>) -> Judgement {
    match matcher {
        _ if matches!(datum, Datum::Unread(_)) => Judgement::Unknown,
        _ if !datum.is_value() => Judgement::NoValue,
        None => Judgement::Accepted,
        Some(matcher) if accepts(matcher, datum) => Judgement::Accepted,
        Some(matcher) if might_admit(matcher, datum) => Judgement::Unknown,
        Some(_) => Judgement::WrongValue,
    }
}

pub(crate) fn judge_property(
    value: PropertyValue<'_>,
    data_type: Option<&str>,
    matcher: Option<&Matcher>,
) -> Judgement {
    let has_type = |item: &PropertyItem<'_>| {
        item.datum.is_value() && data_type.is_none_or(|wanted| wanted == item.data_type)
    };
    if value.items().any(|item| matches!(item.datum, Datum::Unread(_))) {
        return Judgement::Unknown;
    }
    let typed = value.items().filter(has_type).map(|item| item.datum);
    if typed.clone().next().is_none() {
        return if value.has_value() { Judgement::WrongType } else { Judgement::NoValue };
    }
    let Some(matcher) = matcher else { return Judgement::Accepted };
    let shape = value.shape();
    // The two columns of a table have different types, and the rule is about the column of the rule's type.
    let counts = |item: &PropertyItem<'_>| {
        if shape == PropertyShape::Table { has_type(item) } else { item.datum.is_value() }
    };
    let mut counted = value.items().filter(counts).map(|item| item.datum);
    let is_accepted = if shape == PropertyShape::Bounded {
        let mut ends = value.items().map(|item| item.datum.is_value().then_some(item.datum));
        interval_fits(matcher, std::array::from_fn(|_| ends.next().flatten()))
    } else {
        counted.clone().all(|datum| in_range(matcher, datum))
            && typed.clone().any(|datum| admits(matcher, datum))
    };
    if is_accepted {
        Judgement::Accepted
    } else if counted.clone().any(|datum| might_admit(matcher, datum))
        && counted.all(|datum| is_unconverted(datum) || in_range(matcher, datum))
    {
        Judgement::Unknown
    } else {
        Judgement::WrongValue
    }
}

fn interval_fits(matcher: &Matcher, [lower, upper, set_point]: [Option<Datum<'_>>; 3]) -> bool {
    let [min, above, max, below] = matcher.constraint.bounds.each_ref().map(Option::is_some);
    // A missing end is infinite, so it fits only where the range is open on that side.
    let end_fits =
        |end: Option<Datum<'_>>, is_bounded: bool| end.map_or(!is_bounded, |end| in_range(matcher, end));
    if !end_fits(lower, min || above) || !end_fits(upper, max || below) {
        return false;
    }
    let ends = [(lower, f64::NEG_INFINITY), (upper, f64::INFINITY)]
        .map(|(end, missing)| end.map_or(Some(missing), number));
    match (set_point, ends) {
        (None, [Some(low), Some(high)]) if !matcher.constraint.values.is_empty() => {
            let is_whole = [lower, upper].iter().flatten().all(|end| matches!(end, Datum::Integer(_)));
            let whole = |end, missing| if let Some(Datum::Integer(value)) = end { value } else { missing };
            match is_whole {
                true => matcher.admits_integers(whole(lower, i64::MIN), whole(upper, i64::MAX)),
                false => matcher.admits_interval(low, high),
            }
        }
        _ => [lower, upper, set_point].into_iter().flatten().any(|datum| admits(matcher, datum)),
    }
}
