//! Radius of vertical segments.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "ALB012",
    title: "Radius of vertical segments",
    requires: "Only a circular or parabolic arc has a RadiusOfCurvature. That of a parabola is its length over its change of gradient.",
    why: "Readers that use the radius and readers that use the gradients must get one curve.",
    standing: Standing::Normative,
    releases: ONLY_4X3,
    subject: "IfcAlignmentVertical",
    about: About::Classes(&["IfcAlignmentVertical"]),
    logic: Logic::Each(judge),
};

const NO_RADIUS: Demand =
    demand("no-radius", "must have no RadiusOfCurvature in segments that are no arcs", "write $ there");
const RADIUS: Demand = demand(
    "radius",
    "must have in each parabola the radius HorizontalLength / (EndGradient - StartGradient)",
    "the radius is negative on a crest",
);
/// In the model's unit of length.
const TOLERANCE: f64 = 1e-3;

fn judge(layout: Node<'_>, verdict: &mut Verdict) {
    for segment in parameters(layout).filter(|own| own.is("IfcAlignmentVerticalSegment")) {
        let Some(radius) = segment.get("RadiusOfCurvature").number() else { continue };
        match segment.get("PredefinedType").word().unwrap_or("untyped") {
            "CIRCULARARC" => {}
            "PARABOLICARC" => {
                let [length, start, end] = ["HorizontalLength", "StartGradient", "EndGradient"]
                    .map(|name| segment.get(name).number().unwrap_or(0.0));
                let due = length / (end - start);
                if start == end {
                    verdict
                        .fail(layout, &RADIUS, "a parabola whose gradient does not change")
                        .detail(segment);
                } else if (radius - due).abs() > TOLERANCE {
                    verdict
                        .fail(layout, &RADIUS, "a parabola with another radius")
                        .detail(format_args!("{segment} has {radius} for {due:.3}"));
                }
            }
            other => {
                _ = verdict
                    .fail(layout, &NO_RADIUS, format_args!("a radius in a {other} segment"))
                    .detail(segment)
            }
        }
    }
}
