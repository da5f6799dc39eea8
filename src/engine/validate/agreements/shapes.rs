//! The way from a product to its geometry, and the demands that several rules make of it.

use idsieve_index::records::Node;

use super::rule::{Demand, Verdict, demand};
use super::words::text_of;

pub(super) const IDENTIFIER: &str = "RepresentationIdentifier";
pub(super) const TYPE: &str = "RepresentationType";

pub(super) fn representations(product: Node<'_>) -> impl Iterator<Item = Node<'_>> + Clone {
    product.get("Representation").get("Representations").nodes()
}

pub(super) fn items(product: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    representations(product).flat_map(|shape| shape.get("Items").nodes())
}

/// Fails a product unless an attribute of its representation is one of some texts.
pub(super) fn expect_text(
    verdict: &mut Verdict,
    [product, shape]: [Node<'_>; 2],
    attribute: &'static str,
    allowed: &[&str],
    demand: &'static Demand,
) {
    if !shape.get(attribute).text().is_some_and(|text| allowed.contains(&text)) {
        verdict
            .fail(product, demand, format_args!("a representation with {}", text_of(shape, attribute)))
            .detail(shape);
    }
}

/// Fails a product unless each item of its representation is of just one of some classes.
pub(super) fn expect_items(
    verdict: &mut Verdict,
    [product, shape]: [Node<'_>; 2],
    allowed: &[&str],
    demand: &'static Demand,
) {
    if let Some(item) = shape.get("Items").nodes().find(|item| !allowed.contains(&item.class_name())) {
        verdict.fail(product, demand, format_args!("an {} among its items", item.class_name())).detail(item);
    }
}

/// A composite curve, and then those that it is based on.
pub(super) fn with_base_curves(curve: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    // A reference curve is based on a gradient curve, and that on a flat one. More would be a cycle.
    let chain = std::iter::successors(Some(curve), |curve| curve.get("BaseCurve").node()).take(4);
    chain.filter(|curve| curve.is("IfcCompositeCurve"))
}

const ONE_CLASS: Demand =
    demand("segment-classes", "must have composite curves whose segments are all of one class", "");
const CURVE_SEGMENTS: Demand = demand(
    "curve-segments",
    "must have only IfcCurveSegment in an IfcGradientCurve or an IfcSegmentedReferenceCurve",
    "",
);

pub(super) fn expect_consistent_segments(verdict: &mut Verdict, product: Node<'_>, curve: Node<'_>) {
    let mut segments = curve.get("Segments").nodes();
    let is_spatial = curve.is_any(&["IfcGradientCurve", "IfcSegmentedReferenceCurve"]);
    if let Some(other) = segments.clone().find(|segment| is_spatial && !segment.is("IfcCurveSegment")) {
        verdict
            .fail(
                product,
                &CURVE_SEGMENTS,
                format_args!("an {} in an {}", other.class_name(), curve.class_name()),
            )
            .detail(other);
    }
    if let Some(first) = segments.next()
        && let Some(other) = segments.find(|segment| segment.class != first.class)
    {
        verdict
            .fail(
                product,
                &ONE_CLASS,
                format_args!("a curve with both {} and {}", first.class_name(), other.class_name()),
            )
            .detail(curve);
    }
}
