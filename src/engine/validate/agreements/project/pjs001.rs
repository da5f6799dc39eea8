//! Converted units.

use idsieve_index::meaning::units::prefix_exponent;
use idsieve_schema::agreements::CONVERSIONS;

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

fn judge(project: Node<'_>, findings: &mut RecordFindings) {
    for unit in project
        .get("UnitsInContext")
        .get("Units")
        .nodes()
        .filter(|unit| unit.class_name() == "IfcConversionBasedUnit")
    {
        let (kind, name) =
            (unit.get("UnitType").word().unwrap_or_default(), unit.get("Name").text().unwrap_or_default());
        let of_kind = CONVERSIONS.iter().filter(|known| known.unit_type == kind);
        let (known, due_base) = (
            of_kind.clone().find(|known| known.name.eq_ignore_ascii_case(name)),
            BASES.iter().find(|base| base.0 == kind),
        );
        if due_base.is_some() && known.is_none() {
            findings.fail(project, &NAME, format_args!("the {kind} {}", quoted(name))).detail(format_args!(
                "{unit}; the standard has {}",
                one_of(of_kind.map(|known| quoted(known.name)))
            ));
        }
        let Some(base) = unit.get("ConversionFactor").get("UnitComponent").node() else { continue };
        let factor = unit.get("ConversionFactor").get("ValueComponent");
        if factor.value.without_type().text().is_some() {
            findings
                .fail(project, &FACTOR, format_args!("a text as the factor of {}", quoted(name)))
                .detail(unit);
        } else if !base.is("IfcSIUnit") || due_base.is_some_and(|due| base.get("Name").word() != Some(due.1))
        {
            findings
                .fail(project, &BASE, format_args!("{} in terms of another unit", quoted(name)))
                .detail(base);
        } else if let Some(due) =
            known.zip(prefix_exponent(base)).map(|(known, exponent)| known.factor / 10f64.powi(exponent))
            && let Some(factor) = factor.number()
            && (factor - due).abs() > TOLERANCE * factor.abs().max(due)
        {
            findings
                .fail(
                    project,
                    &FACTOR,
                    format_args!("the factor {factor} for {}, in place of {due}", quoted(name)),
                )
                .detail(unit);
        }
    }
}
