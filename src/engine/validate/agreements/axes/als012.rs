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
const MEASURES: [&str; 2] = ["SegmentStart", "SegmentLength"];

/// The first segment of a composite curve with each pair of types.
fn telling_segments(curve: Node<'_>) -> Vec<RecordIndex> {
    let mut seen = hashbrown::HashSet::new();
    let telling = curve.get("Segments").nodes().filter(|segment| {
        seen.insert(
            MEASURES.map(|attribute| segment.get(attribute)).map(|value| (value.is_set(), value.type_name())),
        )
    });
    telling.map(|segment| segment.index).collect()
}

fn judge(alignment: Node<'_>, findings: &mut RecordFindings) {
    let curves = composite_curves_behind(items(alignment)).into_iter();
    let segments = curves
        .flat_map(|curve| curve.ask_once(telling_segments))
        .filter_map(|segment| alignment.reader.node(segment));
    for segment in segments {
        for attribute in MEASURES {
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
