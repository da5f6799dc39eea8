//! Vertical curve segments join.

use super::joints::Joints;
use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "ALS017",
    title: "Vertical curve segments join",
    requires: "Each segment of an alignment's gradient curve ends where the next begins, and with its gradient, as far as its Transition says so.",
    why: "Whatever is placed along the alignment jumps at a gap.",
    subject: "alignment",
    logic: practice(
        ONLY_4X3,
        Classes(&["IfcAlignment"]),
        Once(|model, findings| JOINTS.judge(model, findings)),
    ),
};

const JOINTS: Joints = Joints {
    representation_type: "Curve3D",
    curve_class: "IfcGradientCurve",
    gap: &requirement(
        "position",
        "must have vertical segments that meet, within the precision of their context",
    ),
    kink: &requirement(
        "gradient",
        "must keep its gradient from one vertical segment to the next, where the Transition says so",
    ),
    kink_at: |[end, start], _, precision| {
        Some((end.heading.tan() - start.heading.tan()).abs()).filter(|&change| change > precision.max(1e-13))
    },
    kink_in_words: |change| format!("a change in gradient of {}‰", defect::rounded(change * 1e3, 2)),
};
