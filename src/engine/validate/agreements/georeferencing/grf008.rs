//! Rigid operations have lengths or angles.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "GRF008",
    title: "Rigid operations have lengths or angles",
    requires: "The coordinates of a rigid operation are of just the type IfcLengthMeasure or IfcPlaneAngleMeasure.",
    why: "The type tells a shift on a map from one on the globe.",
    subject: "IfcRigidOperation",
    logic: normative(ONLY_4X3, Classes(&["IfcRigidOperation"]), EachRecord(judge)),
};

const MEASURE: Requirement =
    requirement("measure", "must give its coordinates as IfcLengthMeasure or IfcPlaneAngleMeasure");

fn judge(operation: Node<'_>, findings: &mut RecordFindings) {
    for attribute in ["FirstCoordinate", "SecondCoordinate"] {
        let value = operation.get(attribute);
        if value.is_set() && !matches!(value.type_name(), Some("IFCLENGTHMEASURE" | "IFCPLANEANGLEMEASURE")) {
            findings.fail(operation, &MEASURE, format_args!("{} in {attribute}", describe_type(value)));
        }
    }
}
