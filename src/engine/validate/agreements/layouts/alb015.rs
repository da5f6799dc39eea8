//! Layouts end with an empty segment.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "ALB015",
    title: "Layouts end with an empty segment",
    requires: "The last segment of each layout has length 0.",
    why: "A segment gives only its start, so the last one is what states where the line ends.",
    standing: Standing::Normative,
    releases: ONLY_4X3,
    subject: "layout",
    about: About::Classes(&["IfcAlignmentHorizontal", "IfcAlignmentVertical", "IfcAlignmentCant"]),
    logic: Logic::Each(judge),
};

const LAST_SEGMENT: Demand =
    demand("last-segment", "must end with a segment of length 0", "append one at the end point");

fn judge(layout: Node<'_>, verdict: &mut Verdict) {
    let (Some(kind), Some(last)) = (Layout::of(layout), parameters(layout).last()) else { return };
    if let Some(length) = last.get(kind.length).number().filter(|length| length.abs() > NO_LENGTH) {
        verdict
            .fail(layout, &LAST_SEGMENT, "a last segment with a length")
            .detail(format_args!("{last} is {length} long"));
    }
}
