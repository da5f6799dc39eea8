//! Parts are not contained.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "SPS003",
    title: "Parts are not contained",
    requires: "An element that is part of a whole is in no spatial container of its own.",
    why: "It is where its whole is, and would otherwise be counted twice.",
    subject: "IfcElement",
    logic: normative(EVERY_RELEASE, Classes(&["IfcElement"]), EachRecord(judge)),
};

const PART: Requirement = requirement("part", "must as a part be in no spatial container")
    .hint("take it out of its IfcRelContainedInSpatialStructure");

fn judge(element: Node<'_>, findings: &mut RecordFindings) {
    if let Some(whole) = wholes(element).next()
        && container(element).is_some()
    {
        let detail = format_args!("it is part of {whole}");
        findings.fail(element, &PART, "both a whole and a container").detail(detail);
    }
}
