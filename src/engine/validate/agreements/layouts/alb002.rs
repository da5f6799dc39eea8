//! Parts of alignments and layouts.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "ALB002",
    title: "Parts of alignments and layouts",
    requires: "An alignment has only alignments as parts. A layout nests only segments, with design parameters of its own kind.",
    why: "A reader walks this structure to rebuild the line.",
    subject: "alignment and layout",
    logic: normative(
        ONLY_4X3,
        Classes(&["IfcAlignment", "IfcAlignmentHorizontal", "IfcAlignmentVertical", "IfcAlignmentCant"]),
        EachRecord(judge),
    ),
};

const PARTS: Requirement = requirement("parts", "must have only IfcAlignment as parts")
    .hint("layouts and referents are nested, not aggregated");
const SEGMENTS: Requirement = requirement("segments", "must nest only IfcAlignmentSegment");
const PARAMETERS: Requirement =
    requirement("parameters", "must have segments whose design parameters are of the kind of the layout");

fn judge(whole: Node<'_>, findings: &mut RecordFindings) {
    let Some(kind) = LayoutKind::of(whole) else {
        return expect_parts(findings, whole, parts(whole), &["IfcAlignment"], &PARTS);
    };
    for segment in nested(whole) {
        if !segment.is("IfcAlignmentSegment") {
            let found = format_args!("a nested {}", segment.class_name());
            findings.fail(whole, &SEGMENTS, found).detail(segment);
        } else if let Some(other) =
            segment.get("DesignParameters").node().filter(|design| !design.is(kind.parameters))
        {
            let found = format_args!("a segment with an {}", other.class_name());
            findings.fail(whole, &PARAMETERS, found).detail(segment);
        }
    }
}
