//! Alignments have a local placement.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "ALB030",
    title: "Alignments have a local placement",
    requires: "The placement of an alignment is an IfcLocalPlacement.",
    why: "Linear and grid placements depend on other lines, and an alignment is what others depend on.",
    subject: "IfcAlignment",
    logic: normative(ONLY_4X3, Classes(&["IfcAlignment"]), EachRecord(judge)),
};

const PLACEMENT: Requirement = requirement("placement", "must be placed by an IfcLocalPlacement");

fn judge(alignment: Node<'_>, findings: &mut RecordFindings) {
    let placement = alignment.get("ObjectPlacement").node();
    if let Some(other) = placement.filter(|placement| !placement.is("IfcLocalPlacement")) {
        findings.fail(alignment, &PLACEMENT, format_args!("an {}", other.class_name())).detail(other);
    }
}
