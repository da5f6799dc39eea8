//! Rigid operations have lengths or angles.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "GRF008",
    title: "Rigid operations have lengths or angles",
    requires: "The coordinates of a rigid operation are of just the type IfcLengthMeasure or IfcPlaneAngleMeasure.",
    why: "The type tells a shift on a map from one on the globe.",
    standing: Standing::Normative,
    releases: ONLY_4X3,
    subject: "IfcRigidOperation",
    about: About::Classes(&["IfcRigidOperation"]),
    logic: Logic::Each(judge),
};

const MEASURE: Demand =
    demand("measure", "must give its coordinates as IfcLengthMeasure or IfcPlaneAngleMeasure", "");

fn judge(operation: Node<'_>, verdict: &mut Verdict) {
    for attribute in ["FirstCoordinate", "SecondCoordinate"] {
        let value = operation.get(attribute);
        if value.is_set() && !matches!(value.type_name(), Some("IFCLENGTHMEASURE" | "IFCPLANEANGLEMEASURE")) {
            verdict.fail(operation, &MEASURE, format_args!("{} in {attribute}", type_of(value)));
        }
    }
}
