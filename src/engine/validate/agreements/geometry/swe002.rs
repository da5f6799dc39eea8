//! Derived profiles do not mirror.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "SWE002",
    title: "Derived profiles do not mirror",
    requires: "The operator of an IfcDerivedProfileDef does not mirror, and a tapered sweep has no mirrored profile.",
    why: "Mirroring turns a solid inside out, unless the reader is told of it.",
    subject: "derived profile and tapered sweep",
    logic: normative(
        FROM_IFC4,
        Classes(&["IfcDerivedProfileDef", "IfcExtrudedAreaSolidTapered", "IfcRevolvedAreaSolidTapered"]),
        EachRecord(judge),
    ),
};

const OPERATOR: Requirement =
    requirement("operator", "must not mirror by its operator").hint("use an IfcMirroredProfileDef");
const TAPERED: Requirement = requirement("tapered", "must as a tapered sweep have no mirrored profile");

fn judge(subject: Node<'_>, findings: &mut RecordFindings) {
    if subject.class_name() == "IfcDerivedProfileDef" && mirrors(subject) {
        findings.fail(subject, &OPERATOR, "an operator that mirrors or flattens");
    }
    for attribute in ["SweptArea", "EndSweptArea"] {
        if let Some(profile) = subject.get(attribute).node().filter(|&profile| mirrors(profile)) {
            findings.fail(subject, &TAPERED, format_args!("a mirrored {attribute}")).detail(profile);
        }
    }
}

/// Whether the determinant of a profile's operator is not positive. An axis that is left out never mirrors.
fn mirrors(profile: Node<'_>) -> bool {
    let Some(operator) = profile.get("Operator").node() else { return profile.is("IfcMirroredProfileDef") };
    let axis = |name| {
        let mut ratios = operator.get(name).get("DirectionRatios").members();
        Some([ratios.next()?.number()?, ratios.next()?.number()?])
    };
    let determinant = axis("Axis1").zip(axis("Axis2")).map_or(1.0, |(x, y)| x[0] * y[1] - x[1] * y[0]);
    let scale = operator.get("Scale").number().unwrap_or(1.0);
    profile.is("IfcMirroredProfileDef")
        || determinant * scale * operator.get("Scale2").number().unwrap_or(scale) <= 0.0
}
