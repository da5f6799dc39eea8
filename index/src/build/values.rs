//! Turns a STEP parameter into a typed value.

use idsieve_schema::{DataType, Kind};

use super::units::Units;
use crate::step::params::Param;
use crate::value::Datum;

pub(crate) const MISFIT_RECORD: &str = "a record does not have the attributes of its class";

/// Gives `take` the datum that a parameter of a declared kind and data type stands for.
pub(super) fn with_datum(
    param: Param<'_>,
    kind: Kind,
    data_type: Option<&DataType>,
    own_unit: Option<u64>,
    units: &Units<'_>,
    take: impl FnOnce(Datum<'_>),
) {
    let text = param.text();
    take(match (param, text.as_deref()) {
        (Param::Enumeration(_), Some(word)) if kind != Kind::Enumeration => match word {
            "T" | "TRUE" => Datum::Boolean(true),
            "F" | "FALSE" => Datum::Boolean(false),
            "U" | "UNKNOWN" => Datum::Unknown,
            other => Datum::Text(other),
        },
        (_, Some(text)) => Datum::Text(text),
        (Param::Number(digits), _) => {
            let unit_type = data_type.map_or("", |data_type| data_type.unit_type);
            let is_count = data_type.is_some_and(|data_type| data_type.name == "IFCCOUNTMEASURE");
            let may_be_whole = (kind == Kind::Integer || is_count) && unit_type.is_empty();
            match may_be_whole.then(|| whole_number(digits)).flatten() {
                Some(whole) => Datum::Integer(whole),
                None => Datum::Real(units.measure(digits, unit_type, own_unit)),
            }
        }
        (Param::NotANumber, _) => Datum::NotANumber,
        (Param::Null, _) => Datum::Null,
        (Param::List(_), _) if param.members().next().is_none() => Datum::EmptyList,
        _ => Datum::Opaque,
    });
}

fn whole_number(digits: &str) -> Option<i64> {
    let real = || digits.parse::<f64>().ok().filter(|real| real.fract() == 0.0 && real.abs() < 9e15);
    digits.parse().ok().or_else(|| real().map(|real| real as i64))
}
