//! What an alignment nests.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "ALB003",
    title: "What an alignment nests",
    requires: "An alignment nests only its horizontal, vertical and cant layouts, and referents.",
    why: "Anything else there is taken for a part of the line, or lost.",
    subject: "IfcAlignment",
    logic: normative(ONLY_4X3, Classes(&["IfcAlignment"]), EachRecord(judge)),
};

const NESTED: Requirement = requirement("nested", "must nest only layouts and IfcReferent")
    .hint("relate other objects to it with IfcRelPositions");

fn judge(alignment: Node<'_>, findings: &mut RecordFindings) {
    let is_allowed = |child: Node<'_>| LayoutKind::of(child).is_some() || child.is("IfcReferent");
    if let Some(other) = nested(alignment).find(|&child| !is_allowed(child)) {
        findings.fail(alignment, &NESTED, format_args!("a nested {}", other.class_name())).detail(other);
    }
}
