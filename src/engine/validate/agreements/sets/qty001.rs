//! Standard quantity sets.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "QTY001",
    title: "Standard quantity sets",
    requires: "A quantity set whose name begins with 'Qto_' is one that the release defines, on the kind of object that it is for, with the standard's quantities and the method 'BaseQuantities'.",
    why: "Estimates rely on how the standard measures them.",
    subject: "IfcElementQuantity",
    logic: normative(FROM_IFC4, Classes(&["IfcElementQuantity"]), EachRecord(judge)),
};

const METHOD: Requirement = requirement(
    "method",
    "must have the MethodOfMeasurement 'BaseQuantities' where its name begins with 'Qto_'",
);

fn judge(set: Node<'_>, findings: &mut RecordFindings) {
    if let Some(standard) = expect_standard(findings, set, "Qto_") {
        let quantities = set.get("Quantities").nodes();
        quantities.for_each(|quantity| _ = expect_member(findings, [set, quantity], standard));
    }
    let is_reserved = set.get("Name").text().is_some_and(|name| name.starts_with("Qto_"));
    if is_reserved && set.get("MethodOfMeasurement").text() != Some("BaseQuantities") {
        findings.fail(set, &METHOD, describe_text(set, "MethodOfMeasurement"));
    }
}
