//! The way from a product to its geometry, and the demands that several rules make of it.

use super::*;

pub(super) const IDENTIFIER: &str = "RepresentationIdentifier";
pub(super) const TYPE: &str = "RepresentationType";

pub(super) fn representations(product: Node<'_>) -> impl Iterator<Item = Node<'_>> + Clone {
    product.get("Representation").get("Representations").nodes()
}

pub(super) fn items(product: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    representations(product).flat_map(|shape| shape.get("Items").nodes())
}

/// Fails a product unless an attribute of its representation is one of the allowed texts.
pub(super) fn expect_text(
    findings: &mut RecordFindings,
    [product, shape]: [Node<'_>; 2],
    attribute: &'static str,
    allowed: &[&str],
    requirement: &Requirement,
) {
    if !shape.get(attribute).text().is_some_and(|text| allowed.contains(&text)) {
        let found = format_args!("a representation with {}", describe_text(shape, attribute));
        findings.fail(product, requirement, found).detail(shape);
    }
}

/// Fails a product unless each item of its representation is of exactly one of the allowed classes.
pub(super) fn expect_items(
    findings: &mut RecordFindings,
    [product, shape]: [Node<'_>; 2],
    allowed: &[&str],
    requirement: &Requirement,
) {
    if let Some(item) = shape.get("Items").nodes().find(|item| !allowed.contains(&item.class_name())) {
        let found = format_args!("an {} among its items", item.class_name());
        findings.fail(product, requirement, found).detail(item);
    }
}

const AXIS: Requirement = requirement("axis", "must have the RepresentationIdentifier 'Axis'");

/// Fails a part of an alignment unless each of its representations is an 'Axis' of one type, made of the allowed items.
pub(super) fn expect_axis(
    findings: &mut RecordFindings,
    product: Node<'_>,
    (representation_type, type_requirement): (&str, &Requirement),
    (item_classes, item_requirement): (&[&str], &Requirement),
) {
    for shape in representations(product) {
        expect_text(findings, [product, shape], IDENTIFIER, &["Axis"], &AXIS);
        expect_text(findings, [product, shape], TYPE, &[representation_type], type_requirement);
        expect_items(findings, [product, shape], item_classes, item_requirement);
    }
}

/// Fails a line whose last segment has a length in `attribute`, beyond what rounding leaves.
pub(super) fn expect_no_length(
    findings: &mut RecordFindings,
    [line, last]: [Node<'_>; 2],
    attribute: &'static str,
    requirement: &Requirement,
) {
    if let Some(length) = last.get(attribute).number().filter(|length| length.abs() > 1e-12) {
        let detail = format_args!("{last} is {length} long");
        findings.fail(line, requirement, "a last segment with a length").detail(detail);
    }
}

/// A composite curve, and then the curves that it is based on.
pub(super) fn with_base_curves(curve: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    // A reference curve is based on a gradient curve, which is based on a flat curve. A longer chain is a cycle.
    let chain = std::iter::successors(Some(curve), |curve| curve.get("BaseCurve").node()).take(4);
    chain.filter(|curve| curve.is("IfcCompositeCurve"))
}

/// The attributes that lead from a representation's item to the curves behind it.
const LINKS: [&str; 6] =
    ["BasisCurve", "BaseCurve", "Elements", "MappingSource", "MappedRepresentation", "Items"];

/// The composite curves among some items and among all that those rest on, each once.
pub(super) fn composite_curves_behind<'a>(items: impl Iterator<Item = Node<'a>>) -> Vec<Node<'a>> {
    let mut waiting = Vec::from_iter(items);
    let mut seen = hashbrown::HashSet::new();
    let mut curves = Vec::new();
    while let Some(item) = waiting.pop() {
        if seen.insert(item.index) {
            waiting.extend(LINKS.iter().chain(&["ParentCurve"]).flat_map(|link| item.get(link).nodes()));
            if item.is("IfcCompositeCurve") {
                curves.push(item);
                waiting.extend(
                    item.ask_once(parents_that_lead_on)
                        .into_iter()
                        .filter_map(|parent| item.reader.node(parent)),
                );
            }
        }
    }
    curves
}

/// The parent curves of a composite curve's segments that may be, or rest on, other composite curves.
fn parents_that_lead_on(curve: Node<'_>) -> Vec<RecordIndex> {
    let parents = curve.get("Segments").nodes().filter_map(|segment| segment.get("ParentCurve").node());
    let leading = parents.filter(|&parent| {
        let beneath = parent.get("BasisCurve").node().unwrap_or(parent);
        beneath.is("IfcCompositeCurve") || LINKS.iter().any(|link| beneath.has_attribute(link))
    });
    leading.map(|parent| parent.index).collect()
}

const ONE_CLASS: Requirement =
    requirement("segment-classes", "must have composite curves whose segments are all of one class");
const CURVE_SEGMENTS: Requirement = requirement(
    "curve-segments",
    "must have only IfcCurveSegment in an IfcGradientCurve or an IfcSegmentedReferenceCurve",
);

/// The segments that keep a composite curve's segments from being of one allowed class.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct OddSegments {
    /// The first that is no IfcCurveSegment, in a curve that needs those.
    foreign: Option<RecordIndex>,
    /// The first segment, and the first of another class.
    mixed: Option<[RecordIndex; 2]>,
}

pub(super) fn odd_segments(curve: Node<'_>) -> OddSegments {
    curve.ask_once(|curve| {
        let mut segments = curve.get("Segments").nodes();
        let is_3d = curve.is_any(&["IfcGradientCurve", "IfcSegmentedReferenceCurve"]);
        let foreign = segments.clone().find(|segment| is_3d && !segment.is("IfcCurveSegment"));
        let mixed = segments
            .next()
            .and_then(|first| Some([first, segments.find(|other| other.class != first.class)?]));
        OddSegments {
            foreign: foreign.map(|segment| segment.index),
            mixed: mixed.map(|both| both.map(|segment| segment.index)),
        }
    })
}

pub(super) fn expect_consistent_segments(findings: &mut RecordFindings, product: Node<'_>, curve: Node<'_>) {
    let OddSegments { foreign, mixed } = odd_segments(curve);
    let node = |segment| curve.reader.node(segment);
    if let Some(other) = foreign.and_then(node) {
        let found = format_args!("an {} in an {}", other.class_name(), curve.class_name());
        findings.fail(product, &CURVE_SEGMENTS, found).detail(other);
    }
    if let Some([Some(first), Some(other)]) = mixed.map(|both| both.map(node)) {
        let found = format_args!("a curve with both {} and {}", first.class_name(), other.class_name());
        findings.fail(product, &ONE_CLASS, found).detail(curve);
    }
}
