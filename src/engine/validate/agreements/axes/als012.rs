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

const MEASURES: [&str; 2] = ["SegmentStart", "SegmentLength"];

/// The segments of a composite curve that say all there is to say: the first with each pair of types, and those that may
/// lead to further composite curves.
fn telling_segments(curve: Node<'_>) -> Vec<RecordIndex> {
    let mut types = hashbrown::HashSet::new();
    let leads_on =
        |curve: Node<'_>| curve.is("IfcCompositeCurve") || LINKS.iter().any(|link| curve.has_attribute(link));
    let telling = curve.get("Segments").nodes().filter(|segment| {
        let measures = MEASURES.map(|attribute| segment.get(attribute));
        let parent = segment.get("ParentCurve").node();
        let beneath = parent.map(|parent| parent.get("BasisCurve").node().unwrap_or(parent));
        types.insert(measures.map(|value| (value.is_set(), value.type_name())))
            || beneath.is_some_and(leads_on)
    });
    telling.map(|segment| segment.index).collect()
}

fn judge(alignment: Node<'_>, findings: &mut RecordFindings) {
    let mut waiting = Vec::from_iter(items(alignment));
    let mut seen = hashbrown::HashSet::new();
    let mut segments = Vec::new();
    while let Some(item) = waiting.pop() {
        if seen.insert(item.index) {
            let earlier_segments = segments.len();
            if item.is("IfcCompositeCurve") {
                let telling = item.ask_once(telling_segments);
                segments.extend(telling.into_iter().filter_map(|segment| item.reader.node(segment)));
            }
            waiting.extend(LINKS.iter().flat_map(|link| item.get(link).nodes()));
            waiting.extend(&segments[earlier_segments..]);
        }
    }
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
