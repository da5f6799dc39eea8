//! Parts of alignments and layouts.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "ALB002",
    title: "Parts of alignments and layouts",
    requires: "An alignment has only alignments as parts. A layout nests only segments, with design parameters of its own kind.",
    why: "A reader walks this structure to rebuild the line.",
    standing: Standing::Normative,
    releases: ONLY_4X3,
    subject: "alignment and layout",
    about: About::Classes(&[
        "IfcAlignment",
        "IfcAlignmentHorizontal",
        "IfcAlignmentVertical",
        "IfcAlignmentCant",
    ]),
    logic: Logic::Each(judge),
};

const PARTS: Demand = demand(
    "parts",
    "must have only IfcAlignment as parts",
    "layouts and referents are nested, not aggregated",
);
const SEGMENTS: Demand = demand("segments", "must nest only IfcAlignmentSegment", "");
const PARAMETERS: Demand =
    demand("parameters", "must have segments whose design parameters are of the kind of the layout", "");

fn judge(whole: Node<'_>, verdict: &mut Verdict) {
    let Some(kind) = Layout::of(whole) else {
        if let Some(part) =
            whole.across("IsDecomposedBy", "RelatedObjects").find(|part| !part.is("IfcAlignment"))
        {
            verdict
                .fail(whole, &PARTS, format_args!("an {} among its parts", part.class_name()))
                .detail(part);
        }
        return;
    };
    for segment in nested(whole) {
        if !segment.is("IfcAlignmentSegment") {
            verdict.fail(whole, &SEGMENTS, format_args!("a nested {}", segment.class_name())).detail(segment);
        } else if let Some(other) =
            segment.get("DesignParameters").node().filter(|own| !own.is(kind.parameters))
        {
            verdict
                .fail(whole, &PARAMETERS, format_args!("a segment with an {}", other.class_name()))
                .detail(segment);
        }
    }
}
