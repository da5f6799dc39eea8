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
/// The attributes that lead from a representation's item to the curves behind it.
const WAYS: [&str; 7] =
    ["BasisCurve", "BaseCurve", "ParentCurve", "Elements", "MappingSource", "MappedRepresentation", "Items"];

fn judge(alignment: Node<'_>, verdict: &mut Verdict) {
    let (mut ahead, mut seen, mut segments) =
        (Vec::from_iter(items(alignment)), hashbrown::HashSet::new(), Vec::new());
    while let Some(item) = ahead.pop() {
        if seen.insert(item.number) {
            let own = if item.is("IfcCompositeCurve") {
                Vec::from_iter(item.get("Segments").nodes())
            } else {
                Vec::new()
            };
            ahead.extend(WAYS.iter().flat_map(|way| item.get(way).nodes()).chain(own.iter().copied()));
            segments.extend(own);
        }
    }
    for segment in segments {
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
