//! Layouts and curves agree.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "ALB021",
    title: "Layouts and curves agree",
    requires: "An alignment with both layouts and geometry has the kind of curve that its layouts call for.",
    why: "Otherwise the drawn line has other heights or cant than the designed one.",
    subject: "IfcAlignment",
    logic: normative(ONLY_4X3, Classes(&["IfcAlignment"]), EachRecord(judge)),
};

const CURVE: Requirement = requirement(
    "curve",
    "must have an IfcCompositeCurve for a horizontal layout alone, an IfcGradientCurve with a vertical one, and an IfcSegmentedReferenceCurve with cant",
);

fn judge(alignment: Node<'_>, findings: &mut RecordFindings) {
    let [horizontal, vertical, cant] = count_layouts(alignment).map(|count| count > 0);
    for shape in representations(alignment).filter(|_| horizontal || vertical || cant) {
        let is_axis = shape.get(IDENTIFIER).text() == Some("Axis");
        for curve in shape.get("Items").nodes() {
            let conflict = match curve.class_name() {
                "IfcSegmentedReferenceCurve" if !cant => "no cant layout",
                "IfcSegmentedReferenceCurve" | "IfcGradientCurve" if !vertical => "no vertical layout",
                "IfcGradientCurve" if cant => "a cant layout",
                "IfcCompositeCurve" if is_axis && (vertical || cant) => "a vertical or cant layout",
                _ => continue,
            };
            let found = format_args!("an {}, but {conflict}", curve.class_name());
            findings.fail(alignment, &CURVE, found).detail(curve);
        }
    }
}
