//! Items of an alignment segment.

use super::*;
use crate::outcome::counted;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "ALS010",
    title: "Items of an alignment segment",
    requires: "The representation of an alignment segment has one item, or two for a Helmert curve.",
    why: "A Helmert curve is two spirals; any other segment is one curve.",
    subject: "IfcAlignmentSegment",
    logic: normative(ONLY_4X3, Classes(&["IfcAlignmentSegment"]), EachRecord(judge)),
};

const ITEMS: Requirement =
    requirement("items", "must have 1 item in its representation, or 2 for a HELMERTCURVE");

fn judge(segment: Node<'_>, findings: &mut RecordFindings) {
    for shape in representations(segment) {
        let kind = segment.get("DesignParameters").get("PredefinedType").word().unwrap_or("untyped");
        let count = shape.get("Items").members().count();
        if count != if kind == "HELMERTCURVE" { 2 } else { 1 } {
            let found = format_args!("{} for a {kind} segment", counted(count as u64, "item"));
            findings.fail(segment, &ITEMS, found).detail(shape);
        }
    }
}
