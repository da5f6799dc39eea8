//! Radius of vertical segments.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "ALB012",
    title: "Radius of vertical segments",
    requires: "Only a circular or parabolic arc has a RadiusOfCurvature. That of a parabola is its length over its change of gradient.",
    why: "Readers that use the radius and readers that use the gradients must get one curve.",
    subject: "IfcAlignmentVertical",
    logic: normative(ONLY_4X3, Classes(&["IfcAlignmentVertical"]), EachRecord(judge)),
};

const NO_RADIUS: Requirement =
    requirement("no-radius", "must have no RadiusOfCurvature in segments that are no arcs")
        .hint("write $ there");
const RADIUS: Requirement = requirement(
    "radius",
    "must have in each parabola the radius HorizontalLength / (EndGradient - StartGradient)",
)
.hint("the radius is negative on a crest");
/// How far a radius may be off, in the model's unit of length.
const TOLERANCE: f64 = 1e-3;

fn judge(layout: Node<'_>, findings: &mut RecordFindings) {
    for segment in design_parameters(layout).filter(|design| design.is("IfcAlignmentVerticalSegment")) {
        let Some(radius) = segment.get("RadiusOfCurvature").number() else { continue };
        match segment.get("PredefinedType").word().unwrap_or("untyped") {
            "CIRCULARARC" => {}
            "PARABOLICARC" => {
                let [length, start, end] = ["HorizontalLength", "StartGradient", "EndGradient"]
                    .map(|name| segment.get(name).number().unwrap_or(0.0));
                let expected = length / (end - start);
                if start == end {
                    let found = "a parabola whose gradient does not change";
                    findings.fail(layout, &RADIUS, found).detail(segment);
                } else if (radius - expected).abs() > TOLERANCE {
                    let detail = format_args!("{segment} has {radius} for {expected:.3}");
                    findings.fail(layout, &RADIUS, "a parabola with another radius").detail(detail);
                }
            }
            other => {
                let found = format_args!("a radius in a {other} segment");
                findings.fail(layout, &NO_RADIUS, found).detail(segment);
            }
        }
    }
}
