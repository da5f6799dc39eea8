//! Curve segments are measured in lengths.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "ALS012",
    title: "Curve segments are measured in lengths",
    requires: "Each curve segment of an alignment gives its start and its length as an IfcLengthMeasure.",
    why: "Stations are lengths, and a curve's parameter is not.",
    subject: "IfcAlignment",
    logic: normative(ONLY_4X3, Classes(&["IfcAlignment"]), EachRecord(judge)),
};

const MEASURE: Requirement =
    requirement("measure", "must give SegmentStart and SegmentLength as IfcLengthMeasure");
/// The attributes that lead from a representation's item to the curves behind it.
const LINKS: [&str; 7] =
    ["BasisCurve", "BaseCurve", "ParentCurve", "Elements", "MappingSource", "MappedRepresentation", "Items"];

fn judge(alignment: Node<'_>, findings: &mut RecordFindings) {
    let mut waiting = Vec::from_iter(items(alignment));
    let mut seen = hashbrown::HashSet::new();
    let mut segments = Vec::new();
    while let Some(item) = waiting.pop() {
        if seen.insert(item.index) {
            let earlier_segments = segments.len();
            if item.is("IfcCompositeCurve") {
                segments.extend(item.get("Segments").nodes());
            }
            waiting.extend(LINKS.iter().flat_map(|link| item.get(link).nodes()));
            waiting.extend(&segments[earlier_segments..]);
        }
    }
    for segment in segments {
        for attribute in ["SegmentStart", "SegmentLength"] {
            let value = segment.get(attribute);
            if !value.is_set() || value.is_typed("IFCLENGTHMEASURE") {
                continue;
            }
            if is_of_type(segment, value, "IFCLENGTHMEASURE") {
                findings.note_difference("a type that is derived from IfcLengthMeasure counts as that type");
            } else {
                let found = format_args!("{} in a {attribute}", describe_type(value));
                findings.fail(alignment, &MEASURE, found).detail(segment);
            }
        }
    }
}
