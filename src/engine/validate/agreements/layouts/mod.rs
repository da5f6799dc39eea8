//! The design of alignments: their horizontal, vertical and cant layouts.

mod alb002;
mod alb003;
mod alb004;
mod alb010;
mod alb012;
mod alb015;
mod alb021;
mod alb022;
mod alb023;
mod alb030;
mod alb031;
mod alb032;
mod rft001;

use super::*;

pub(super) const CHECKS: &[Check<Agreement>] = &[
    alb002::CHECK,
    alb003::CHECK,
    alb004::CHECK,
    alb010::CHECK,
    alb012::CHECK,
    alb015::CHECK,
    alb021::CHECK,
    alb022::CHECK,
    alb023::CHECK,
    alb030::CHECK,
    alb031::CHECK,
    alb032::CHECK,
    rft001::CHECK,
];

const LAYOUTS: &[&str] = &[KINDS[0].class, KINDS[1].class, KINDS[2].class];

struct LayoutKind {
    class: &'static str,
    /// The class of the design parameters of the layout's segments, and their attribute for the length.
    parameters: &'static str,
    length: &'static str,
    /// The class of the curve that draws the layout.
    curve: &'static str,
}

#[rustfmt::skip]
const KINDS: [LayoutKind; 3] = [
    LayoutKind { class: "IfcAlignmentHorizontal", parameters: "IfcAlignmentHorizontalSegment", length: "SegmentLength", curve: "IfcCompositeCurve" },
    LayoutKind { class: "IfcAlignmentVertical", parameters: "IfcAlignmentVerticalSegment", length: "HorizontalLength", curve: "IfcGradientCurve" },
    LayoutKind { class: "IfcAlignmentCant", parameters: "IfcAlignmentCantSegment", length: "HorizontalLength", curve: "IfcSegmentedReferenceCurve" },
];

impl LayoutKind {
    fn of(layout: Node<'_>) -> Option<&'static Self> {
        KINDS.iter().find(|kind| layout.is(kind.class))
    }
}

fn nested(host: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    host.across("IsNestedBy", "RelatedObjects")
}

/// The design parameters of a layout's segments.
fn design_parameters(layout: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    nested(layout).filter_map(|segment| segment.get("DesignParameters").node())
}

/// The design parameters that each curve segment should draw. A Helmert curve takes two curve segments.
fn designs_to_draw(layout: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    design_parameters(layout).flat_map(|design| {
        let is_helmert = design.get("PredefinedType").word() == Some("HELMERTCURVE");
        std::iter::repeat_n(design, if is_helmert { 2 } else { 1 })
    })
}

/// The curves that draw a layout among the geometry of its alignment.
fn curves_in_alignment(layout: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let alignments = nesting_hosts(layout).filter(|host| host.is("IfcAlignment"));
    let curves = alignments.flat_map(items).flat_map(with_base_curves);
    curves.filter(move |curve| LayoutKind::of(layout).is_some_and(|kind| curve.class_name() == kind.curve))
}

/// Counts the horizontal, the vertical and the cant layouts.
fn count_layouts(alignment: Node<'_>) -> [usize; 3] {
    KINDS.each_ref().map(|kind| nested(alignment).filter(|layout| layout.is(kind.class)).count())
}

fn is_parent(alignment: Node<'_>) -> bool {
    parts(alignment).any(|part| part.is("IfcAlignment"))
}

fn is_child(alignment: Node<'_>) -> bool {
    aggregating_wholes(alignment).any(|whole| whole.is("IfcAlignment"))
}

/// `allowed` lists results of `count_layouts`. An alignment that nests nothing has geometry alone, which is allowed.
fn expect_layouts(
    findings: &mut RecordFindings,
    alignment: Node<'_>,
    allowed: &[[usize; 3]],
    requirement: &Requirement,
) {
    let counts @ [horizontal, vertical, cant] = count_layouts(alignment);
    if nested(alignment).next().is_some() && !allowed.contains(&counts) {
        let found = format_args!("{horizontal} horizontal, {vertical} vertical and {cant} cant layouts");
        findings.fail(alignment, requirement, found);
    }
}
