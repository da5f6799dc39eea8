//! Curves end with an empty segment.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "ALS015",
    title: "Curves end with an empty segment",
    requires: "The last segment of each of an alignment's curves has length 0 and is DISCONTINUOUS.",
    why: "It states where the line ends, and that nothing follows.",
    standing: Standing::Normative,
    releases: ONLY_4X3,
    subject: "IfcAlignment",
    about: About::Classes(&["IfcAlignment"]),
    logic: Logic::Each(judge),
};

const LENGTH: Demand =
    demand("length", "must end each curve with a segment of length 0", "append one at the end point");
const TRANSITION: Demand =
    demand("transition", "must end each curve with a segment that is DISCONTINUOUS", "");

fn judge(alignment: Node<'_>, verdict: &mut Verdict) {
    let curves = items(alignment).filter(|item| item.is("IfcCompositeCurve"));
    for last in curves.filter_map(|curve| curve.get("Segments").members().last()?.node()) {
        if let Some(length) = last.get("SegmentLength").number().filter(|length| length.abs() > NO_LENGTH) {
            verdict
                .fail(alignment, &LENGTH, "a last segment with a length")
                .detail(format_args!("{last} is {length} long"));
        }
        if !last.has_attribute("SegmentLength") {
            verdict
                .fail(alignment, &LENGTH, format_args!("an {} as its last segment", last.class_name()))
                .detail(last);
        }
        if last.get("Transition").word() != Some("DISCONTINUOUS") {
            verdict
                .fail(
                    alignment,
                    &TRANSITION,
                    format_args!("a last segment with {}", value_of(last, "Transition")),
                )
                .detail(last);
        }
    }
}
