//! The sizes of units, from their records.

use idsieve_index::records::{Node, RecordReader};
use idsieve_index::si_prefix;

/// A longer chain of conversions is a cycle.
const MOST_CONVERSIONS: usize = 8;

/// What the prefix of an IfcSIUnit multiplies it by: 0.000001 for a square millimetre.
pub(crate) fn prefix_factor(unit: Node<'_>) -> Option<f64> {
    let power = match unit.get("Name").word()? {
        "SQUARE_METRE" => 2,
        "CUBIC_METRE" => 3,
        _ => 1,
    };
    unit.get("Prefix").word().map_or(Some(1.0), |prefix| Some(10f64.powi(power * si_prefix(prefix)?)))
}

/// The size of a unit of length or angle in metres or radians.
pub(crate) fn si_factor(mut unit: Node<'_>) -> Option<f64> {
    let mut factor = 1.0;
    for _ in 0..MOST_CONVERSIONS {
        let Some(conversion) = unit.get("ConversionFactor").node() else {
            return Some(factor * prefix_factor(unit)?);
        };
        factor *= conversion.get("ValueComponent").number()?;
        unit = conversion.get("UnitComponent").node()?;
    }
    None
}

/// The project's unit of a type such as `LENGTHUNIT`.
pub(crate) fn project_unit<'a>(model: &'a RecordReader<'a>, unit_type: &str) -> Option<Node<'a>> {
    let mut units = model.all("IfcProject").next()?.get("UnitsInContext").get("Units").nodes();
    units.find(|unit| unit.get("UnitType").word() == Some(unit_type))
}

/// In metres.
pub(crate) fn length_unit<'a>(model: &'a RecordReader<'a>) -> Option<f64> {
    si_factor(project_unit(model, "LENGTHUNIT")?)
}
