//! Turns a STEP parameter into a typed value.

use idsieve_schema::{DataType, Kind};

use super::units::Units;
use crate::columns::value::Datum;
use crate::syntax::Parameter;

pub(crate) const MISFIT_RECORD: &str = "a record does not have the attributes of its class";

/// Gives `take` the datum that a parameter of a declared kind and data type stands for.
pub(super) fn with_datum(
    parameter: Parameter<'_>,
    kind: Kind,
    data_type: Option<&DataType>,
    own_unit: Option<u64>,
    units: &Units,
    take: impl FnOnce(Datum<'_>),
) {
    let text = parameter.text_or_word();
    take(match (parameter, text.as_deref()) {
        (Parameter::Enumeration(_), Some(word)) if kind != Kind::Enumeration => match word {
            "T" | "TRUE" => Datum::Boolean(true),
            "F" | "FALSE" => Datum::Boolean(false),
            "U" | "UNKNOWN" => Datum::Unknown,
            other => Datum::Text(other),
        },
        (_, Some(text)) => Datum::Text(text),
        (Parameter::Integer(digits) | Parameter::Real(digits), _) => {
            number(digits, kind, data_type, own_unit, units)
        }
        (Parameter::NotFinite(_), _) => Datum::NotANumber,
        (Parameter::Null | Parameter::Derived, _) => Datum::Null,
        (Parameter::List(members), _) if members.len() == 0 => Datum::EmptyList,
        _ => Datum::Opaque,
    });
}

/// The datum that a numeral of a declared kind and data type stands for.
pub(super) fn number<'a>(
    numeral: &[u8],
    kind: Kind,
    data_type: Option<&'a DataType>,
    own_unit: Option<u64>,
    units: &'a Units,
) -> Datum<'a> {
    let Some(stored) = fast_float2::parse(numeral).ok().filter(|number: &f64| number.is_finite()) else {
        return Datum::NotANumber;
    };
    let unit_type = data_type.map_or("", |data_type| data_type.unit_type);
    let is_count = data_type.is_some_and(|data_type| data_type.name == "IFCCOUNTMEASURE");
    if (kind == Kind::Integer || is_count) && unit_type.is_empty() {
        let exact = str::from_utf8(numeral).ok().and_then(|digits| digits.parse().ok());
        let is_whole = stored.fract() == 0.0 && stored.abs() < 9e15;
        if let Some(whole) = exact.or(is_whole.then_some(stored as i64)) {
            return Datum::Integer(whole);
        }
    }
    Datum::Real(units.measure(stored, unit_type, own_unit))
}
