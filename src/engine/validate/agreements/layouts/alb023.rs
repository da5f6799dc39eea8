//! Segments and curves are of one kind.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "ALB023",
    title: "Segments and curves are of one kind",
    requires: "Each curve segment is of the kind that its design parameters name, such as an IfcClothoid for a CLOTHOID.",
    why: "Otherwise the drawn line is not the designed one.",
    standing: Standing::Normative,
    releases: ONLY_4X3,
    subject: "layout and segment",
    about: About::Classes(&[
        "IfcAlignmentHorizontal",
        "IfcAlignmentVertical",
        "IfcAlignmentCant",
        "IfcAlignmentSegment",
    ]),
    logic: Logic::Each(judge),
};

const KIND: Demand =
    demand("kind", "must be drawn with the kind of curve that its design parameters name", "");
const COUNT: Demand = demand("count", "must have a curve segment for each of its segments", "");

fn judge(subject: Node<'_>, verdict: &mut Verdict) {
    if subject.is("IfcAlignmentSegment") {
        let Some(design) = subject.get("DesignParameters").node() else { return };
        return compare(subject, items(subject).map(|drawn| (design, drawn)), verdict);
    }
    let own = items(subject).filter(|item| item.is("IfcCompositeCurve")).map(|curve| (curve, true));
    for (curve, is_own) in own.chain(curves_in_alignment(subject).map(|curve| (curve, false))) {
        let drawn = curve.get("Segments").nodes();
        if due_curves(subject).count() == drawn.clone().count() {
            compare(subject, due_curves(subject).zip(drawn), verdict);
        } else if is_own {
            // For the alignment's curves, ALB022 says so.
            verdict.fail(subject, &COUNT, "a curve with another number of segments").detail(curve);
        }
    }
}

/// Takes design parameters with the segments that draw them.
fn compare<'a>(subject: Node<'a>, pairs: impl Iterator<Item = (Node<'a>, Node<'a>)>, verdict: &mut Verdict) {
    for (design, drawn) in pairs {
        let (Some(kind), Some(curve)) =
            (design.get("PredefinedType").word(), drawn.get("ParentCurve").node())
        else {
            continue;
        };
        if !curves_for(kind).contains(&curve.class_name()) {
            let due = format_args!("{drawn} needs an {}", either(curves_for(kind)));
            verdict
                .fail(subject, &KIND, format_args!("an {} for a {kind} segment", curve.class_name()))
                .detail(due);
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
