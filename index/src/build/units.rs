//! Units, worked out from the file's own factors, and conversion to SI.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::sync::{Arc, OnceLock};

use hashbrown::HashMap;
use idsieve_schema::Release;

use super::doubts::Unread;
use crate::doubt::Form;
use crate::read::collected::Collected;
use crate::read::resources::{Resource, Resources};
use crate::read::roles::Meaning;
use crate::step::params::Param;
use crate::value::{Real, Unit};

/// Real units nest two or three deep; more than this is a cycle.
const MAX_DEPTH: usize = 32;

const UNDEFINED: &str = "a unit that is missing or cannot be read";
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
pub(super) struct Conversion {
    pub label: Arc<str>,
    /// NaN for a unit that cannot be converted.
    factor: f64,
    exponent: i32,
    offset: f64,
}

impl Conversion {
    fn scaled(label: impl Into<Arc<str>>, factor: f64) -> Self {
        Self { label: label.into(), factor, exponent: 0, offset: 0.0 }
    }

    pub fn to_si(&self, stored: f64) -> f64 {
        self.scale(stored, self.offset)
    }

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

/// The units that have been worked out, by their ids.
#[derive(Default)]
struct Known {
    /// Also holds each coordinate system and property enumeration that has a unit.
    by_id: HashMap<u64, Conversion>,
    /// Coordinate systems without a map unit, whose lengths are in the project's unit.
    without_unit: hashbrown::HashSet<u64>,
}

pub(super) struct Units<'a> {
    resources: &'a Resources<'a>,
    /// Every unit in the file, once a value names one of its own. In most models none does.
    all: OnceLock<Known>,
    pub project: BTreeMap<String, Conversion>,
    pub projects: usize,
    /// Whether the project may assign units that could not be read.
    pub is_incomplete: bool,
}

impl<'a> Units<'a> {
    pub fn new(collected: &Collected<'_>, resources: &'a Resources<'a>, unread: &[Unread]) -> Self {
        let mut units = Self {
            resources,
            all: OnceLock::new(),
            project: BTreeMap::new(),
            projects: 0,
            is_incomplete: false,
        };
        let release = collected.layout.release;
        let count =
            |class| release.class_id(class).map_or(0, |class| collected.counts[class.index()] as usize);
        units.projects = count("IFCPROJECT");
        let context = if units.projects > 0 { "IFCPROJECT" } else { "IFCPROJECTLIBRARY" };
        let contexts = resources.of(&[context]);
        let could_be_project = |found: &Unread| {
            let is_new = |class: &str| found.form == Form::Object && Meaning::in_any_release(class).is_none();
            found.classes.iter().any(|class| class == "IFCPROJECT" || is_new(class))
        };
        units.is_incomplete =
            contexts.len() < count(context) || units.projects == 0 && unread.iter().any(could_be_project);
        let assignments = contexts.iter().map(|context| context.get("UnitsInContext"));
        if let Some(assignment) = assignments.into_iter().find(|found| !matches!(found, Param::Null)) {
            let assignment = assignment.reference().and_then(|id| resources.get(id));
            match assignment.filter(|found| found.is_a("IFCUNITASSIGNMENT")) {
                Some(assignment) => units.assign(release, resources, &assignment),
                None => units.is_incomplete = true,
            }
        }
        units
    }

    fn assign(&mut self, release: Release, resources: &Resources<'_>, assignment: &Resource<'_>) {
        let is_unit_type = |name: &String| {
            let enumerations = ["IFCUNITENUM", "IFCDERIVEDUNITENUM"].map(|name| release.data_type(name));
            name == "MONETARYUNIT"
                || enumerations.iter().flatten().any(|found| found.values().any(|value| value == name))
                || Release::Ifc4x3
                    .data_types()
                    .iter()
                    .any(|found| !name.is_empty() && found.unit_type == name)
        };
        let mut known = Known::default();
        for member in assignment.get("Units").members() {
            let unit = member.reference().and_then(|id| resources.get(id));
            let unit_type = unit.map(|unit| {
                if unit.is_a("IFCMONETARYUNIT") {
                    "MONETARYUNIT".into()
                } else {
                    unit.text("UnitType").into_owned()
                }
            });
            match unit_type.filter(is_unit_type) {
                Some(unit_type) => {
                    let conversion = known.resolve(resources, member.reference(), 0);
                    let first = self.project.entry(unit_type.clone()).or_insert(conversion.clone());
                    if unit_type != "USERDEFINED"
                        && [0.0, 1.0].iter().any(|&x| {
                            (first.to_si(x) - conversion.to_si(x)).abs() > 1e-9 * first.to_si(x).abs()
                        })
                    {
                        *first = Conversion::scaled(
                            format!("either {} or {}", first.label, conversion.label),
                            f64::NAN,
                        );
                    }
                }
                None => self.is_incomplete = true,
            }
        }
    }

    fn all(&self) -> &Known {
        self.all.get_or_init(|| Known::all(self.resources))
    }

    /// Whether an id is that of a unit, or of something that has one.
    pub fn has(&self, id: u64) -> bool {
        self.all().by_id.contains_key(&id)
    }

    /// A number in its own unit if it has one, else in the project's unit of its type.
    pub fn measure<'r>(&'r self, digits: &str, unit_type: &'r str, own_unit: Option<u64>) -> Real<'r> {
        let stored = digits.parse().unwrap_or(f64::NAN);
        let as_stored = |unit| Real { si: stored, stored, unit };
        let conversion = match own_unit.filter(|id| !self.all().without_unit.contains(id)) {
            Some(id) => self.all().by_id.get(&id),
            None if unit_type.is_empty() => return as_stored(Unit::None),
            None => match self.project.get(unit_type) {
                None if !self.is_incomplete => return as_stored(Unit::Assumed(unit_type)),
                found => found,
            },
        };
        match conversion {
            // A count in "pieces" has no SI value to miss.
            Some(unit) if unit_type.is_empty() && unit.factor.is_nan() && !unit.label.contains(UNDEFINED) => {
                as_stored(Unit::None)
            }
            Some(unit) => Real { si: unit.to_si(stored), stored, unit: Unit::Declared(&unit.label) },
            None => Real { si: f64::NAN, stored, unit: Unit::Declared(UNDEFINED) },
        }
    }
}

impl Known {
    fn all(resources: &Resources<'_>) -> Self {
        let mut units = Self::default();
        for unit in resources.of(&["IFCNAMEDUNIT", "IFCDERIVEDUNIT", "IFCMONETARYUNIT"]) {
            units.resolve(resources, Some(unit.id), 0);
        }
        for holder in resources.of(&["IFCCOORDINATEREFERENCESYSTEM", "IFCPROPERTYENUMERATION"]) {
            match holder.get("MapUnit").reference().or(holder.get("Unit").reference()) {
                Some(unit) => {
                    let conversion = units.resolve(resources, Some(unit), 0);
                    units.by_id.insert(holder.id, conversion);
                }
                None => _ = units.without_unit.insert(holder.id),
            }
        }
        units
    }

    fn resolve(&mut self, resources: &Resources<'_>, id: Option<u64>, depth: usize) -> Conversion {
        let Some(unit) = id.and_then(|id| resources.get(id)).filter(|_| depth < MAX_DEPTH) else {
            return unknown();
        };
        if let Some(known) = self.by_id.get(&unit.id) {
            return known.clone();
        }
        // A cycle comes back to this entry.
        self.by_id.insert(unit.id, unknown());
        let conversion = if unit.is_a("IFCSIUNIT") {
            si_unit(&unit).unwrap_or_else(unknown)
        } else if unit.is_a("IFCCONVERSIONBASEDUNIT") {
            let measure = unit.get("ConversionFactor").reference().and_then(|id| resources.get(id));
            let base =
                self.resolve(resources, measure.and_then(|m| m.get("UnitComponent").reference()), depth + 1);
            let factor = measure
                .and_then(|m| m.get("ValueComponent").number())
                .filter(|&f| f > 0.0)
                .unwrap_or(f64::NAN);
            // IFC defines the offset as added after converting from the base: °F = 1.8 K − 459.67.
            let shift = match unit.get("ConversionOffset") {
                Param::Null => 0.0,
                offset => offset.number().unwrap_or(f64::NAN),
            };
            // An old example in the IFC manual has the factor of Fahrenheit upside down, and exporters follow it.
            let is_inverted = (shift - FAHRENHEIT_OFFSET).abs() < 0.01 && (factor - 1.8).abs() < 1e-6;
            let factor = if shift.is_nan() {
                f64::NAN
            } else if is_inverted {
                5.0 / 9.0
            } else {
                factor
            };
            let offset = base.offset - shift * factor * base.factor();
            Conversion {
                label: unit.text("Name").into(),
                factor: factor * base.factor,
                exponent: base.exponent,
                offset,
            }
        } else if unit.is_a("IFCDERIVEDUNIT") {
            let mut product = Conversion::scaled("", 1.0);
            for id in unit.get("Elements").references() {
                let element = resources.get(id);
                let base =
                    self.resolve(resources, element.and_then(|e| e.get("Unit").reference()), depth + 1);
                let power =
                    element.and_then(|e| e.get("Exponent").number()).filter(|power| power.fract() == 0.0);
                product.factor *= power.map_or(f64::NAN, |power| base.factor.powi(power as i32));
                let power = power.unwrap_or(1.0) as i32;
                product.exponent = product.exponent.saturating_add(base.exponent.saturating_mul(power));
                if product.label.len() < 60 {
                    let separator = if product.label.is_empty() { "" } else { "·" };
                    let power = if power == 1 { String::new() } else { format!("^{power}") };
                    product.label = format!("{}{separator}{:.60}{power}", product.label, base.label).into();
                }
            }
            if product.label.is_empty() { unknown() } else { product }
        } else if unit.is_a("IFCMONETARYUNIT") {
            Conversion::scaled(unit.text("Currency"), 1.0)
        } else {
            Conversion::scaled(unit.text("Name"), f64::NAN)
        };
        self.by_id.insert(unit.id, conversion.clone());
        conversion
    }
}

fn unknown() -> Conversion {
    Conversion::scaled(UNDEFINED, f64::NAN)
}

/// The power of ten of an `IfcSIPrefix` such as `MILLI`.
pub fn si_prefix(name: &str) -> Option<i32> {
    PREFIXES.iter().find(|known| known.0 == name).map(|known| known.2)
}

fn si_unit(unit: &Resource<'_>) -> Option<Conversion> {
    let (prefix, name) = (unit.text("Prefix"), unit.text("Name"));
    let &(_, prefix, exponent) = [("", "", 0)].iter().chain(&PREFIXES).find(|known| known.0 == prefix)?;
    let (_, symbol) = SYMBOLS.iter().find(|known| known.0 == name)?;
    let exponent = match &*name {
        "SQUARE_METRE" => 2 * exponent,
        "CUBIC_METRE" => 3 * exponent,
        "GRAM" => exponent - 3,
        _ => exponent,
    };
    let offset = if name == "DEGREE_CELSIUS" { 273.15 } else { 0.0 };
    Some(Conversion { label: format!("{prefix}{symbol}").into(), factor: 1.0, exponent, offset })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conversion_lands_on_the_decimal_that_people_expect() {
        let unit = |factor, exponent, offset| Conversion { label: "".into(), factor, exponent, offset };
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
