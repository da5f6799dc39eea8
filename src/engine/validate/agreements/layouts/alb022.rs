//! Layouts and curves have as many segments.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "ALB022",
    title: "Layouts and curves have as many segments",
    requires: "A layout has as many segments as the alignment's curve of that kind, where a Helmert curve counts as two.",
    why: "The two describe one line, segment by segment.",
    standing: Standing::Normative,
    releases: ONLY_4X3,
    subject: "layout",
    about: About::Classes(&["IfcAlignmentHorizontal", "IfcAlignmentVertical", "IfcAlignmentCant"]),
    logic: Logic::Each(judge),
};

const COUNT: Demand =
    demand("count", "must have as many segments as its curve", "a HELMERTCURVE takes two curve segments");

fn judge(layout: Node<'_>, verdict: &mut Verdict) {
    for curve in curves_in_alignment(layout) {
        let (designed, drawn) = (due_curves(layout).count(), curve.get("Segments").members().count());
        if designed != drawn {
            let found = if designed < drawn {
                "fewer segments than its curve"
            } else {
                "more segments than its curve"
            };
            verdict.fail(layout, &COUNT, found).detail(format_args!("{designed}, and {drawn} in {curve}"));
        }
    }
}
