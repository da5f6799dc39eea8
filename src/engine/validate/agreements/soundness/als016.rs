//! Horizontal curve segments join.

use super::joints::Joints;
use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "ALS016",
    title: "Horizontal curve segments join",
    requires: "Each segment of an alignment's curve in plan ends where the next begins, and in its direction, as far as its Transition says so.",
    why: "Whatever is placed along the alignment jumps at a gap.",
    subject: "alignment",
    logic: practice(
        ONLY_4X3,
        Classes(&["IfcAlignment"]),
        Once(|model, findings| JOINTS.judge(model, findings)),
    ),
};

const JOINTS: Joints = Joints {
    representation_type: "Curve2D",
    curve_class: "IfcCompositeCurve",
    gap: &requirement(
        "position",
        "must have horizontal segments that meet, within the precision of their context",
    ),
    kink: &requirement(
        "direction",
        "must keep its direction from one horizontal segment to the next, where the Transition says so",
    ),
    // The tolerance is the angle that the precision makes over the length of the segment.
    kink_at: |[end, start], length, precision| {
        let angle = DVec2::from_angle(end.heading).angle_to(DVec2::from_angle(start.heading)).abs();
        (angle > precision.atan2(length).max(1e-13)).then_some(angle)
    },
    kink_in_words: |angle| format!("a kink of {}°", defect::rounded(angle.to_degrees(), 2)),
};
