//! Converted units.

use idsieve_index::meaning::units::prefix_exponent;
use idsieve_schema::agreements::{CONVERSIONS, Conversion};

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "PJS001",
    title: "Converted units",
    requires: "A unit of the project that is defined by conversion has a standard name, and that name's factor to the right SI unit.",
    why: "Some readers go by the name and others by the factor.",
    subject: "IfcProject",
    logic: normative(EVERY_RELEASE, Classes(&["IfcProject"]), EachRecord(judge)),
};

const NAME: Requirement =
    requirement("name", "must give a converted length, area, volume or angle a standard name");
const BASE: Requirement = requirement("base", "must convert each unit to the SI unit of its kind");
const FACTOR: Requirement = requirement("factor", "must give each converted unit its standard factor");
const TOLERANCE: f64 = 1e-6;
const BASES: [(&str, &str); 4] = [
    ("LENGTHUNIT", "METRE"),
    ("AREAUNIT", "SQUARE_METRE"),
    ("VOLUMEUNIT", "CUBIC_METRE"),
    ("PLANEANGLEUNIT", "RADIAN"),
];
/// The units whose factor by definition is further than the tolerance from that in the service's table.
const EXACT_FACTORS: [(&str, f64); 3] =
    [("acre", 4_046.856_422_4), ("gallon UK", 0.004_546_09), ("pint UK", 0.000_568_261_25)];
/// A longer chain of units that are given in terms of one another is taken for a circle.
const MAX_LINKS: usize = 8;

fn judge(project: Node<'_>, findings: &mut RecordFindings) {
    let units = project.get("UnitsInContext").get("Units").nodes();
    for unit in units.filter(|unit| unit.class_name() == "IfcConversionBasedUnit") {
        judge_name(project, unit, findings);
        judge_factor(project, unit, findings);
    }
}

fn judge_name(project: Node<'_>, unit: Node<'_>, findings: &mut RecordFindings) {
    let kind = unit_type(unit);
    if standard_unit(unit).is_none() && due_base(unit).is_some() {
        let of_kind = CONVERSIONS.iter().filter(|known| known.unit_type == kind);
        let names = one_of(of_kind.map(|known| quoted(known.name)));
        findings
            .fail(project, &NAME, format_args!("the {kind} {}", quoted(name_of(unit))))
            .detail(format_args!("{unit}; the standard has {names}"));
    }
}

fn judge_factor(project: Node<'_>, unit: Node<'_>, findings: &mut RecordFindings) {
    let name = quoted(name_of(unit));
    let Some(base) = unit.get("ConversionFactor").get("UnitComponent").node() else { return };
    let factor = unit.get("ConversionFactor").get("ValueComponent");
    if factor.value.without_type().text().is_some() {
        findings.fail(project, &FACTOR, format_args!("a text as the factor of {name}")).detail(unit);
    } else if !is_si_base(base, unit) {
        if sound_size(unit, MAX_LINKS).is_some() {
            findings
                .note_difference("a unit is converted through another converted unit, as in the IFC manual");
        } else {
            findings.fail(project, &BASE, format_args!("{name} in terms of another unit")).detail(base);
        }
    } else if let Some(standard) = standard_unit(unit)
        && let Some(base_size) = si_size(base)
        && let Some(factor) = factor.number()
        && !is_near(factor * base_size, standard.factor)
    {
        if is_exact(factor * base_size, standard) {
            findings.note_difference("a unit has its exact factor, and not the one in buildingSMART's table");
        } else {
            let due = standard.factor / base_size;
            let found = format_args!("the factor {factor} for {name}, in place of {due}");
            findings.fail(project, &FACTOR, found).detail(unit);
        }
    }
}

/// The size of a converted unit in the SI unit, if it leads there through standard units of its kind, all of their due sizes.
fn sound_size(unit: Node<'_>, links_left: usize) -> Option<f64> {
    let base = unit.get("ConversionFactor").get("UnitComponent").node()?;
    if unit.class_name() != "IfcConversionBasedUnit" || unit_type(base) != unit_type(unit) {
        return None;
    }
    let base_size =
        if is_si_base(base, unit) { si_size(base)? } else { sound_size(base, links_left.checked_sub(1)?)? };
    let size =
        base_size * unit.get("ConversionFactor").get("ValueComponent").value.without_type().number()?;
    let standard = standard_unit(unit)?;
    (is_near(size, standard.factor) || is_exact(size, standard)).then_some(size)
}

fn unit_type(unit: Node<'_>) -> &str {
    unit.get("UnitType").word().unwrap_or_default()
}

fn name_of(unit: Node<'_>) -> &str {
    unit.get("Name").text().unwrap_or_default()
}

fn standard_unit(unit: Node<'_>) -> Option<&'static Conversion> {
    let kind = unit_type(unit);
    let name = name_of(unit);
    CONVERSIONS.iter().find(|known| known.unit_type == kind && known.name.eq_ignore_ascii_case(name))
}

/// The name of the SI unit that a unit must be converted to, where the rule says which.
fn due_base(unit: Node<'_>) -> Option<&'static str> {
    BASES.iter().find(|(kind, _)| *kind == unit_type(unit)).map(|&(_, name)| name)
}

fn is_si_base(base: Node<'_>, unit: Node<'_>) -> bool {
    base.is("IfcSIUnit") && due_base(unit).is_none_or(|due| base.get("Name").word() == Some(due))
}

/// The size of an IfcSIUnit in that unit without a prefix.
fn si_size(unit: Node<'_>) -> Option<f64> {
    prefix_exponent(unit).map(|exponent| 10f64.powi(exponent))
}

fn is_exact(size: f64, standard: &Conversion) -> bool {
    EXACT_FACTORS.iter().any(|&(name, exact)| name == standard.name && is_near(size, exact))
}

fn is_near(size: f64, due: f64) -> bool {
    size.is_finite() && (size - due).abs() <= TOLERANCE * size.abs().max(due)
}
