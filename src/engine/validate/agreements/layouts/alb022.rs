//! Layouts and curves have as many segments.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "ALB022",
    title: "Layouts and curves have as many segments",
    requires: "A layout has as many segments as the alignment's curve of that kind, where a Helmert curve counts as two.",
    why: "The two describe one line, segment by segment.",
    subject: "layout",
    logic: normative(ONLY_4X3, Classes(LAYOUTS), EachRecord(judge)),
};

const COUNT: Requirement = requirement("count", "must have as many segments as its curve")
    .hint("a HELMERTCURVE takes two curve segments");

fn judge(layout: Node<'_>, findings: &mut RecordFindings) {
    for curve in curves_in_alignment(layout) {
        let designed = designs_to_draw(layout).count();
        let drawn = curve.get("Segments").members().count();
        if designed != drawn {
            let comparison = if designed < drawn { "fewer" } else { "more" };
            let found = format_args!("{comparison} segments than its curve");
            findings.fail(layout, &COUNT, found).detail(format_args!("{designed}, and {drawn} in {curve}"));
        }
    }
}
