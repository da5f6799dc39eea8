//! Curve segments are measured in lengths.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "ALS012",
    title: "Curve segments are measured in lengths",
    requires: "Each curve segment of an alignment gives its start and its length as an IfcLengthMeasure.",
    why: "Stations are lengths, and a curve's parameter is not.",
    standing: Standing::Normative,
    releases: ONLY_4X3,
    subject: "IfcAlignment",
    about: About::Classes(&["IfcAlignment"]),
    logic: Logic::Each(judge),
};

const MEASURE: Demand = demand("measure", "must give SegmentStart and SegmentLength as IfcLengthMeasure", "");

fn judge(alignment: Node<'_>, verdict: &mut Verdict) {
    let curves =
        items(alignment).map(|item| item.get("BasisCurve").node().unwrap_or(item)).flat_map(with_base_curves);
    for segment in curves.flat_map(|curve| curve.get("Segments").nodes()) {
        for attribute in ["SegmentStart", "SegmentLength"] {
            let value = segment.get(attribute);
            if value.is_set() && value.type_name() != Some("IFCLENGTHMEASURE") {
                verdict
                    .fail(alignment, &MEASURE, format_args!("{} in a {attribute}", type_of(value)))
                    .detail(segment);
            }
        }
    }
}
