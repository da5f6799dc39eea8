//! Units, worked out from the file's own factors, and conversion to SI.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::sync::Arc;

use hashbrown::HashMap;
use idsieve_schema::Release;

use crate::records::{Field, Node};

/// Real units nest two or three deep; more than this is a cycle.
const MAX_DEPTH: usize = 32;

pub(crate) const UNDEFINED: &str = "a unit that is missing or cannot be read";
const FAHRENHEIT_OFFSET: f64 = -459.67;

#[rustfmt::skip]
const PREFIXES: [(&str, &str, i32); 16] = [
    ("EXA", "E", 18), ("PETA", "P", 15), ("TERA", "T", 12), ("GIGA", "G", 9), ("MEGA", "M", 6), ("KILO", "k", 3),
    ("HECTO", "h", 2), ("DECA", "da", 1), ("DECI", "d", -1), ("CENTI", "c", -2), ("MILLI", "m", -3),
    ("MICRO", "µ", -6), ("NANO", "n", -9), ("PICO", "p", -12), ("FEMTO", "f", -15), ("ATTO", "a", -18),
];
#[rustfmt::skip]
const SYMBOLS: [(&str, &str); 30] = [
    ("AMPERE", "A"), ("BECQUEREL", "Bq"), ("CANDELA", "cd"), ("COULOMB", "C"), ("CUBIC_METRE", "m³"),
    ("DEGREE_CELSIUS", "°C"), ("FARAD", "F"), ("GRAM", "g"), ("GRAY", "Gy"), ("HENRY", "H"), ("HERTZ", "Hz"),
    ("JOULE", "J"), ("KELVIN", "K"), ("LUMEN", "lm"), ("LUX", "lx"), ("METRE", "m"), ("MOLE", "mol"),
    ("NEWTON", "N"), ("OHM", "Ω"), ("PASCAL", "Pa"), ("RADIAN", "rad"), ("SECOND", "s"), ("SIEMENS", "S"),
    ("SIEVERT", "Sv"), ("SQUARE_METRE", "m²"), ("STERADIAN", "sr"), ("TESLA", "T"), ("VOLT", "V"), ("WATT", "W"),
    ("WEBER", "Wb"),
];

/// `si = stored × factor × 10^exponent + offset`. Powers of ten are kept apart because they can be applied exactly.
#[derive(Clone)]
pub struct UnitSize {
    /// A symbol such as `mm`, or the name that the file gives the unit.
    pub label: Arc<str>,
    /// NaN for a unit that cannot be converted.
    factor: f64,
    exponent: i32,
    offset: f64,
}

impl UnitSize {
    pub(crate) fn new(label: impl Into<Arc<str>>, factor: f64) -> Self {
        Self { label: label.into(), factor, exponent: 0, offset: 0.0 }
    }

    /// The size of a unit that is missing or cannot be read.
    pub(crate) fn unknown() -> Self {
        Self::new(UNDEFINED, f64::NAN)
    }

    /// Whether the unit can be read but has no size in SI, as with "pieces".
    pub(crate) fn is_mere_name(&self) -> bool {
        self.factor.is_nan() && !self.label.contains(UNDEFINED)
    }

    /// Converts a value in this unit to SI.
    pub fn to_si(&self, stored: f64) -> f64 {
        self.scale(stored, self.offset)
    }

    /// The size of one unit in SI, without any offset.
    pub fn factor(&self) -> f64 {
        self.scale(1.0, 0.0)
    }

    fn scale(&self, stored: f64, offset: f64) -> f64 {
        let mut value = stored;
        if self.exponent != 0 && stored.is_finite() {
            value = move_point(stored, self.exponent);
        }
        if self.factor == 1.0 && offset == 0.0 {
            return value;
        }
        // A result within rounding error of a short decimal is that decimal: 3 ft is 0.9144 m.
        let computed = value * self.factor + offset;
        let noise = 4.0 * f64::EPSILON * computed.abs().max(offset.abs());
        let short = if offset == 0.0 { format!("{computed:.11e}") } else { format!("{computed:.9}") };
        short.parse().ok().filter(|short: &f64| (short - computed).abs() <= noise).unwrap_or(computed)
    }
}

/// Moving the decimal point rounds once; multiplying by 0.001 would make 700 into 0.7000000000000001.
fn move_point(value: f64, places: i32) -> f64 {
    // A short decimal is a whole number over a power of ten, and one division of those rounds once too.
    let thousandths = (value * 1e3).round();
    if (-19..=3).contains(&places) && thousandths.abs() < 1e15 && thousandths / 1e3 == value {
        return thousandths / (places..3).fold(1.0, |power, _| power * 10.0);
    }
    let mut text = String::with_capacity(40);
    _ = write!(text, "{value:e}");
    let end = text.rfind('e').map_or(text.len(), |at| at + 1);
    let exponent = text[end..].parse().unwrap_or(0i32).saturating_add(places);
    text.truncate(end);
    _ = write!(text, "{exponent}");
    text.parse().unwrap_or(f64::NAN)
}

/// Works out the sizes of units, each once.
#[derive(Default)]
pub struct UnitResolver {
    by_id: HashMap<u64, UnitSize>,
    depth: usize,
}

impl UnitResolver {
    /// The size of a unit. It is [`UnitSize::unknown`] if the record is missing, or part of a cycle.
    pub fn resolve(&mut self, unit: Option<Node<'_>>) -> UnitSize {
        let Some(unit) = unit.filter(|_| self.depth < MAX_DEPTH) else { return UnitSize::unknown() };
        if let Some(known) = self.by_id.get(&unit.id()) {
            return known.clone();
        }
        // A cycle comes back to this entry.
        self.by_id.insert(unit.id(), UnitSize::unknown());
        self.depth += 1;
        let size = match unit.class_name() {
            "IfcSIUnit" => si_unit(unit).unwrap_or_else(UnitSize::unknown),
            "IfcDerivedUnit" => self.derived(unit),
            "IfcMonetaryUnit" => UnitSize::new(unit.get("Currency").text_or_word(), 1.0),
            _ if unit.is("IfcConversionBasedUnit") => self.converted(unit),
            _ => UnitSize::new(unit.get("Name").text_or_word(), f64::NAN),
        };
        self.depth -= 1;
        self.by_id.insert(unit.id(), size.clone());
        size
    }

    fn converted(&mut self, unit: Node<'_>) -> UnitSize {
        let measure = unit.get("ConversionFactor");
        let base = self.resolve(measure.get("UnitComponent").node());
        // IFC defines the offset as added after converting from the base: °F = 1.8 K − 459.67.
        let offset = unit.get("ConversionOffset");
        let shift = if offset.is_set() { offset.number().unwrap_or(f64::NAN) } else { 0.0 };
        let is_fahrenheit = (shift - FAHRENHEIT_OFFSET).abs() < 0.01;
        let factor = match measure.get("ValueComponent").number() {
            // An old example in the IFC manual has the factor of Fahrenheit upside down, and exporters follow it.
            Some(factor) if is_fahrenheit && (factor - 1.8).abs() < 1e-6 => 5.0 / 9.0,
            Some(factor) if factor > 0.0 && !shift.is_nan() => factor,
            _ => f64::NAN,
        };
        UnitSize {
            label: unit.get("Name").text_or_word().into(),
            factor: factor * base.factor,
            exponent: base.exponent,
            offset: base.offset - shift * factor * base.factor(),
        }
    }

    fn derived(&mut self, unit: Node<'_>) -> UnitSize {
        let mut product = UnitSize::new("", 1.0);
        for element in unit.get("Elements").members().filter(|member| member.id().is_some()) {
            let base = self.resolve(element.get("Unit").node());
            let power = element.get("Exponent").number().filter(|power| power.fract() == 0.0);
            product.factor *= power.map_or(f64::NAN, |power| base.factor.powi(power as i32));
            let power = power.unwrap_or(1.0) as i32;
            product.exponent = product.exponent.saturating_add(base.exponent.saturating_mul(power));
            if product.label.len() < 60 {
                let separator = if product.label.is_empty() { "" } else { "·" };
                let power = if power == 1 { String::new() } else { format!("^{power}") };
                product.label = format!("{}{separator}{:.60}{power}", product.label, base.label).into();
            }
        }
        if product.label.is_empty() { UnitSize::unknown() } else { product }
    }
}

/// The power of ten by which its prefix multiplies an IfcSIUnit: −6 for a square millimetre.
pub fn prefix_exponent(unit: Node<'_>) -> Option<i32> {
    let power = match &*unit.get("Name").text_or_word() {
        "SQUARE_METRE" => 2,
        "CUBIC_METRE" => 3,
        _ => 1,
    };
    Some(power * prefix(unit)?.1)
}

/// The symbol and the power of ten of an IfcSIUnit's prefix.
fn prefix(unit: Node<'_>) -> Option<(&'static str, i32)> {
    let name = unit.get("Prefix").text_or_word();
    let mut known = [("", "", 0)].into_iter().chain(PREFIXES);
    known.find(|(known, ..)| *known == name).map(|(_, symbol, exponent)| (symbol, exponent))
}

fn si_unit(unit: Node<'_>) -> Option<UnitSize> {
    let name = unit.get("Name").text_or_word();
    let (_, symbol) = SYMBOLS.iter().find(|(known, _)| *known == name)?;
    Some(UnitSize {
        label: format!("{}{symbol}", prefix(unit)?.0).into(),
        factor: 1.0,
        // The SI unit of mass is the kilogram.
        exponent: prefix_exponent(unit)? - if name == "GRAM" { 3 } else { 0 },
        offset: if name == "DEGREE_CELSIUS" { 273.15 } else { 0.0 },
    })
}

/// The units that a project assigns.
#[derive(Default)]
pub struct ProjectUnits {
    /// By type, such as `LENGTHUNIT`. A type that has two different units has an unknown size.
    pub by_type: BTreeMap<String, UnitSize>,
    /// Whether the project may assign units that could not be read.
    pub is_incomplete: bool,
}

impl ProjectUnits {
    /// The units of an IfcProject or an IfcProjectLibrary, if it assigns any.
    pub fn read(context: Node<'_>) -> Option<Self> {
        let mut units = Self::default();
        match Some(context.get("UnitsInContext")).filter(|assignment| assignment.is_set())?.node() {
            Some(assignment) if assignment.is("IfcUnitAssignment") => units.assign(assignment),
            _ => units.is_incomplete = true,
        }
        Some(units)
    }

    /// The size of the unit of length in metres: 1 if the project has none, and NaN if it is unknown.
    pub fn length(&self) -> f64 {
        self.size("LENGTHUNIT")
    }

    /// The same for the unit of any type, in SI.
    pub fn size(&self, unit_type: &str) -> f64 {
        let unassigned = if self.is_incomplete { f64::NAN } else { 1.0 };
        self.by_type.get(unit_type).map_or(unassigned, UnitSize::factor)
    }

    fn assign(&mut self, assignment: Node<'_>) {
        let mut resolver = UnitResolver::default();
        for unit in assignment.get("Units").members().map(Field::node) {
            let Some(unit_type) = unit.and_then(type_of_unit) else {
                self.is_incomplete = true;
                continue;
            };
            let size = resolver.resolve(unit);
            let may_repeat = unit_type == "USERDEFINED";
            let first = self.by_type.entry(unit_type).or_insert(size.clone());
            let differs_at = |x: f64| (first.to_si(x) - size.to_si(x)).abs() > 1e-9 * first.to_si(x).abs();
            if !may_repeat && (differs_at(0.0) || differs_at(1.0)) {
                *first = UnitSize::new(format!("either {} or {}", first.label, size.label), f64::NAN);
            }
        }
    }
}

/// What a unit measures, such as `LENGTHUNIT`, if some release knows that type.
fn type_of_unit(unit: Node<'_>) -> Option<String> {
    let name =
        if unit.is("IfcMonetaryUnit") { "MONETARYUNIT".into() } else { unit.get("UnitType").text_or_word() };
    let is_of_latest_release = || Release::Ifc4x3.data_types().iter().any(|known| known.unit_type == name);
    let is_known =
        is_unit_type(unit.reader.records.release, &name) || !name.is_empty() && is_of_latest_release();
    is_known.then(|| name.into())
}

/// Whether a release has a type of unit with this name.
pub(crate) fn is_unit_type(release: Release, name: &str) -> bool {
    let enumerations =
        ["IFCUNITENUM", "IFCDERIVEDUNITENUM"].map(|enumeration| release.data_type(enumeration));
    name == "MONETARYUNIT"
        || enumerations.iter().flatten().any(|known| known.values().any(|value| value == name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conversion_lands_on_the_decimal_that_people_expect() {
        let unit = |factor, exponent, offset| UnitSize { label: "".into(), factor, exponent, offset };
        for millimetres in 1..5000 {
            assert_eq!(
                unit(1.0, -3, 0.0).to_si(millimetres.into()),
                format!("{millimetres}e-3").parse::<f64>().unwrap()
            );
        }
        assert!(unit(1.0, -3, 0.0).to_si(700.000_000_000_001) > 0.7);
        assert_eq!(unit(0.3048, 0, 0.0).to_si(3.0), 0.9144);
        assert_eq!(unit(304.8, -3, 0.0).to_si(7.0), 2.1336);
        assert_eq!(unit(1.0, 0, 273.15).to_si(-273.14), 0.01);
        assert_eq!(unit(std::f64::consts::PI / 180.0, 0, 0.0).to_si(90.0), std::f64::consts::FRAC_PI_2);
    }
}
