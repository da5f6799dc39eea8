//! Segments and curves are of one kind.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "ALB023",
    title: "Segments and curves are of one kind",
    requires: "Each curve segment is of the kind that its design parameters name, such as an IfcClothoid for a CLOTHOID.",
    why: "Otherwise the drawn line is not the designed one.",
    subject: "layout and segment",
    logic: normative(ONLY_4X3, Classes(SUBJECTS), EachRecord(judge)),
};

const SUBJECTS: &[&str] = &[LAYOUTS[0], LAYOUTS[1], LAYOUTS[2], "IfcAlignmentSegment"];

const KIND: Requirement =
    requirement("kind", "must be drawn with the kind of curve that its design parameters name");
const COUNT: Requirement = requirement("count", "must have a curve segment for each of its segments");

fn judge(subject: Node<'_>, findings: &mut RecordFindings) {
    if subject.is("IfcAlignmentSegment") {
        let Some(design) = subject.get("DesignParameters").node() else { return };
        return compare(subject, items(subject).map(|drawn| (design, drawn)), findings);
    }
    let own_curves = items(subject).filter(|item| item.is("IfcCompositeCurve")).map(|curve| (curve, true));
    for (curve, is_own_curve) in own_curves.chain(curves_in_alignment(subject).map(|curve| (curve, false))) {
        let drawn = curve.get("Segments").nodes();
        if designs_to_draw(subject).count() == drawn.clone().count() {
            compare(subject, designs_to_draw(subject).zip(drawn), findings);
        } else if is_own_curve {
            // ALB022 reports this for the curves of the alignment.
            findings.fail(subject, &COUNT, "a curve with another number of segments").detail(curve);
        }
    }
}

/// Each pair is the design parameters of a segment, and the curve segment that draws them.
fn compare<'a>(
    subject: Node<'a>,
    pairs: impl Iterator<Item = (Node<'a>, Node<'a>)>,
    findings: &mut RecordFindings,
) {
    for (design, drawn) in pairs {
        let kind = design.get("PredefinedType").word();
        let Some((kind, curve)) = kind.zip(drawn.get("ParentCurve").node()) else { continue };
        if !curves_for(kind).contains(&curve.class_name()) {
            let detail = format_args!("{drawn} needs an {}", one_of(curves_for(kind)));
            let found = format_args!("an {} for a {kind} segment", curve.class_name());
            findings.fail(subject, &KIND, found).detail(detail);
        }
    }
}

fn curves_for(kind: &str) -> &'static [&'static str] {
    match kind {
        "LINE" => &["IfcLine", "IfcPolyline"],
        "CONSTANTGRADIENT" | "CONSTANTCANT" => &["IfcLine"],
        "CIRCULARARC" => &["IfcCircle"],
        "CLOTHOID" | "LINEARTRANSITION" => &["IfcClothoid"],
        "CUBIC" | "PARABOLICARC" => &["IfcPolynomialCurve"],
        "HELMERTCURVE" => &["IfcSecondOrderPolynomialSpiral"],
        "BLOSSCURVE" => &["IfcThirdOrderPolynomialSpiral"],
        "VIENNESEBEND" => &["IfcSeventhOrderPolynomialSpiral"],
        "COSINECURVE" => &["IfcCosineSpiral"],
        "SINECURVE" => &["IfcSineSpiral"],
        _ => &[],
    }
}
