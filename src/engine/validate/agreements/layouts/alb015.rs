//! Layouts end with an empty segment.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "ALB015",
    title: "Layouts end with an empty segment",
    requires: "The last segment of each layout has length 0.",
    why: "A segment gives only its start, so the last one is what states where the line ends.",
    subject: "layout",
    logic: normative(ONLY_4X3, Classes(LAYOUTS), EachRecord(judge)),
};

const LAST_SEGMENT: Requirement =
    requirement("last-segment", "must end with a segment of length 0").hint("append one at the end point");

fn judge(layout: Node<'_>, findings: &mut RecordFindings) {
    if let Some((kind, last)) = LayoutKind::of(layout).zip(design_parameters(layout).last()) {
        expect_no_length(findings, [layout, last], kind.length, &LAST_SEGMENT);
    }
}
