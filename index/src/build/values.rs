//! Turns a STEP parameter into a typed value.

use idsieve_schema::{DataType, Kind};
use rayon::prelude::*;

use super::units::Units;
use crate::arrays::BlobsBuilder;
use crate::dictionary::Dictionary;
use crate::step::params::Param;
use crate::value::Datum;

pub(crate) const MISFIT_RECORD: &str = "a record does not have the attributes of its class";

/// Decodes each key in parallel. Keys such as `1.` and `1.0` become one value, so each key's new code is
/// returned beside the values.
pub(super) fn decode_all(
    keys: &BlobsBuilder,
    decode: impl Fn(&[u8], &mut Vec<u8>) + Sync,
) -> (BlobsBuilder, Vec<u32>) {
    const PART: u32 = 4096;
    let parts = (0..keys.count().div_ceil(PART)).into_par_iter().map(|part| {
        let mut values = BlobsBuilder::default();
        for code in part * PART..keys.count().min((part + 1).saturating_mul(PART)) {
            decode(keys.get(code), &mut values.data);
            values.close();
        }
        values
    });
    let mut distinct = Dictionary::default();
    let mut codes = Vec::with_capacity(keys.count() as usize);
    for part in parts.collect::<Vec<_>>() {
        codes.extend(part.iter().map(|value| distinct.code(value)));
    }
    (distinct.entries, codes)
}

/// Gives `take` the datum that a parameter of a declared kind and data type stands for.
pub(super) fn with_datum(
    param: Param<'_>,
    kind: Kind,
    data_type: Option<&DataType>,
    own_unit: Option<u64>,
    units: &Units,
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
            match whole_number(digits) {
                Some(whole) if (kind == Kind::Integer || is_count) && unit_type.is_empty() => {
                    Datum::Integer(whole)
                }
                _ => Datum::Real(units.measure(digits, unit_type, own_unit)),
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
