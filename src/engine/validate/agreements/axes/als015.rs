//! Curves end with an empty segment.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "ALS015",
    title: "Curves end with an empty segment",
    requires: "The last segment of each of an alignment's curves has length 0 and is DISCONTINUOUS.",
    why: "It states where the line ends, and that nothing follows.",
    subject: "IfcAlignment",
    logic: normative(ONLY_4X3, Classes(&["IfcAlignment"]), EachRecord(judge)),
};

const LENGTH: Requirement = requirement("length", "must end each curve with a segment of length 0")
    .hint("append one at the end point");
const TRANSITION: Requirement =
    requirement("transition", "must end each curve with a segment that is DISCONTINUOUS");

fn judge(alignment: Node<'_>, findings: &mut RecordFindings) {
    let curves = items(alignment).filter(|item| item.is("IfcCompositeCurve"));
    let last_segment = |curve: Node<'_>| Some(curve.get("Segments").members().last()?.node()?.index);
    for last in curves.filter_map(|curve| alignment.reader.node(curve.ask_once(last_segment)?)) {
        expect_no_length(findings, [alignment, last], "SegmentLength", &LENGTH);
        if !last.has_attribute("SegmentLength") {
            let found = format_args!("an {} as its last segment", last.class_name());
            findings.fail(alignment, &LENGTH, found).detail(last);
        }
        if last.get("Transition").word() != Some("DISCONTINUOUS") {
            let found = format_args!("a last segment with {}", describe_value(last, "Transition"));
            findings.fail(alignment, &TRANSITION, found).detail(last);
        }
    }
}
