//! Parts are placed in their wholes.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "OJP001",
    title: "Parts are placed in their wholes",
    requires: "An element that is part of another has an IfcLocalPlacement that is relative to that one's placement.",
    why: "The parts then move with the whole.",
    subject: "IfcElement",
    logic: normative(&[Release::Ifc2x3, Release::Ifc4], Classes(&["IfcElement"]), EachRecord(judge)),
};

const LOCAL: Requirement = requirement("local", "must as a part have an IfcLocalPlacement");
const RELATIVE: Requirement =
    requirement("relative", "must as a part be placed relative to its whole's placement");

fn judge(part: Node<'_>, findings: &mut RecordFindings) {
    for whole in aggregating_wholes(part).filter(|whole| whole.is("IfcElement")) {
        let placement = part.get("ObjectPlacement");
        match placement.node() {
            None => _ = findings.fail(part, &LOCAL, "no placement"),
            Some(other) if !other.is("IfcLocalPlacement") => {
                _ = findings.fail(part, &LOCAL, format_args!("an {}", other.class_name()))
            }
            Some(_) => match placement.get("PlacementRelTo").node() {
                base if base == whole.get("ObjectPlacement").node() => {}
                None => {
                    let detail = format_args!("its whole is {whole}");
                    findings.fail(part, &RELATIVE, "an absolute placement").detail(detail);
                }
                Some(base) => {
                    let detail = format_args!("{base}, which is not that of {whole}");
                    findings.fail(part, &RELATIVE, "a placement relative to another").detail(detail);
                }
            },
        }
    }
}
