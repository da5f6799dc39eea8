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

use super::*;

pub(super) const RULES: &[Rule] = &[
    alb002::RULE,
    alb003::RULE,
    alb004::RULE,
    alb010::RULE,
    alb012::RULE,
    alb015::RULE,
    alb021::RULE,
    alb022::RULE,
    alb023::RULE,
    alb030::RULE,
    alb031::RULE,
    alb032::RULE,
];

/// A kind of layout.
struct Layout {
    class: &'static str,
    /// The class of its segments' design parameters, and their attribute for the length.
    parameters: &'static str,
    length: &'static str,
    /// The class of the curve that draws it.
    curve: &'static str,
}

#[rustfmt::skip]
const KINDS: [Layout; 3] = [
    Layout { class: "IfcAlignmentHorizontal", parameters: "IfcAlignmentHorizontalSegment", length: "SegmentLength", curve: "IfcCompositeCurve" },
    Layout { class: "IfcAlignmentVertical", parameters: "IfcAlignmentVerticalSegment", length: "HorizontalLength", curve: "IfcGradientCurve" },
    Layout { class: "IfcAlignmentCant", parameters: "IfcAlignmentCantSegment", length: "HorizontalLength", curve: "IfcSegmentedReferenceCurve" },
];

impl Layout {
    fn of(layout: Node<'_>) -> Option<&'static Self> {
        KINDS.iter().find(|kind| layout.is(kind.class))
    }
}

fn nested(host: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    host.across("IsNestedBy", "RelatedObjects")
}

/// The design parameters of a layout's segments.
fn parameters(layout: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    nested(layout).filter_map(|segment| segment.get("DesignParameters").node())
}

/// The same, once for each curve segment that they take.
fn due_curves(layout: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    parameters(layout).flat_map(|own| {
        std::iter::repeat_n(own, if own.get("PredefinedType").word() == Some("HELMERTCURVE") { 2 } else { 1 })
    })
}

/// The curves that draw a layout among the geometry of its alignment.
fn curves_in_alignment(layout: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let curves =
        nesting(layout).filter(|host| host.is("IfcAlignment")).flat_map(items).flat_map(with_base_curves);
    curves.filter(move |curve| Layout::of(layout).is_some_and(|kind| curve.class_name() == kind.curve))
}

/// Horizontal, vertical and cant.
fn count_layouts(alignment: Node<'_>) -> [usize; 3] {
    KINDS.each_ref().map(|kind| nested(alignment).filter(|layout| layout.is(kind.class)).count())
}

fn is_parent(alignment: Node<'_>) -> bool {
    alignment.across("IsDecomposedBy", "RelatedObjects").any(|part| part.is("IfcAlignment"))
}

fn is_child(alignment: Node<'_>) -> bool {
    aggregating(alignment).any(|whole| whole.is("IfcAlignment"))
}

/// An alignment that nests nothing has geometry alone, which is allowed.
fn expect_layouts(
    verdict: &mut Verdict,
    alignment: Node<'_>,
    allowed: &[[usize; 3]],
    demand: &'static Demand,
) {
    let counts @ [horizontal, vertical, cant] = count_layouts(alignment);
    if nested(alignment).next().is_some() && !allowed.contains(&counts) {
        verdict.fail(
            alignment,
            demand,
            format_args!("{horizontal} horizontal, {vertical} vertical and {cant} cant layouts"),
        );
    }
}
