//! Traces the curves that distances are measured along, as paths. Cant is left out.

use std::f64::consts::{PI, TAU};

use crate::meaning::geometry::*;
use crate::meaning::path::PathPoint;

/// The terms of a polynomial spiral, by the power of the distance that each gives to the curvature.
const TERMS: [&str; 8] = [
    "ConstantTerm",
    "LinearTerm",
    "QuadraticTerm",
    "CubicTerm",
    "QuarticTerm",
    "QuinticTerm",
    "SexticTerm",
    "SepticTerm",
];

fn polynomial(coefficients: &[f64], parameter: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * parameter + coefficient)
}

/// A spiral's term A adds sign(A) sⁿ / |A|ⁿ⁺¹ to the curvature at the distance s. This is the factor of sⁿ.
fn coefficient(term: Field<'_>, power: i32) -> f64 {
    let length = term.number().filter(|&value| value != 0.0);
    length.map_or(0.0, |value| value.signum() / value.abs().powi(power + 1))
}

/// Whether the path of a curve is exact in plan. Other paths are chords or stand-ins, which will do for a location but not
/// for a verdict. The curve must have a path, which rules out references in a circle.
pub fn is_traced_exactly(curve: Node<'_>) -> bool {
    let is_exact = |name| curve.get(name).node().is_some_and(|inner| inner.ask_once(is_traced_exactly));
    match curve.class_name() {
        "IfcLine" | "IfcPolyline" | "IfcAlignmentCurve" => true,
        "IfcIndexedPolyCurve" => {
            !curve.get("Segments").members().any(|segment| segment.is_typed("IFCARCINDEX"))
        }
        "IfcTrimmedCurve" | "IfcOffsetCurveByDistances" => is_exact("BasisCurve"),
        "IfcGradientCurve" | "IfcSegmentedReferenceCurve" => is_exact("BaseCurve"),
        "IfcCurveSegment" => !has_bent_polyline(curve),
        _ if curve.is("IfcCompositeCurveSegment") => is_exact("ParentCurve"),
        _ => curve.is("IfcCompositeCurve") && curve.get("Segments").nodes().all(is_traced_exactly),
    }
}

/// Whether an IfcCurveSegment is a piece of a polyline with corners. Its path is straight all the same.
fn has_bent_polyline(segment: Node<'_>) -> bool {
    segment.get("ParentCurve").get("Points").members().nth(2).is_some()
}

impl<'a> Geometry<'a> {
    /// Whether a curve is one of those that IFC4X1 and later have for alignments.
    pub(crate) fn is_alignment_curve(&self, curve: Node<'a>) -> bool {
        let classes = [
            "IfcGradientCurve",
            "IfcSegmentedReferenceCurve",
            "IfcAlignmentCurve",
            "IfcOffsetCurveByDistances",
            "IfcCurveSegment",
        ];
        let is_segment = |segment: Node<'a>| segment.class_name() == "IfcCurveSegment";
        classes.contains(&curve.class_name())
            || curve.is("IfcCompositeCurve") && curve.get("Segments").nodes().next().is_some_and(is_segment)
    }

    /// The path of a curve. It is traced once, and then kept for all objects.
    pub(crate) fn path(&self, curve: Node<'a>) -> Option<Arc<Path>> {
        let bytes = |path: &Arc<Path>| match path.sources {
            Some([points, _]) if points == curve.id() => size_of_val(&path.points[..]),
            _ => size_of::<Path>(),
        };
        self.once(&self.shared.paths, curve.id(), bytes, || self.descend(|| self.trace(curve)))
    }

    fn trace(&self, curve: Node<'a>) -> Option<Arc<Path>> {
        let mut path = match curve.class_name() {
            "IfcSegmentedReferenceCurve" => return self.path(curve.get("BaseCurve").node()?),
            // The segments of a gradient curve are drawn with the distance as x and the height as y.
            "IfcGradientCurve" => {
                let profile = self.path_from_segments(curve.get("Segments").members())?;
                let mut path = self.path(curve.get("BaseCurve").node()?)?.traced();
                path.heights = Arc::new(profile.points.iter().map(|point| point.position).collect());
                path.sources = path.sources.map(|[points, _]| [points, curve.id()]);
                path
            }
            "IfcAlignmentCurve" => self.layouts_from_alignment_curve(curve)?.path,
            "IfcOffsetCurveByDistances" => return self.offset_curve(curve).map(Arc::new),
            "IfcCurveSegment" => {
                let mut path = Path::default();
                self.add_curve_segment(curve, self.tolerance(), &mut path).map(|()| path)?
            }
            _ if self.is_alignment_curve(curve) => {
                self.path_from_segments(curve.get("Segments").members())?
            }
            _ => self.path_with_parameters(curve).or_else(|| {
                let mut points = Vec::new();
                self.curve(curve, &mut points).map(|()| Path::polyline(&points))
            })?,
        };
        path.sources.get_or_insert([curve.id(); 2]);
        (!path.points.is_empty()).then(|| Arc::new(path))
    }

    fn path_from_segments(&self, mut segments: impl Iterator<Item = Field<'a>>) -> Option<Path> {
        let mut path = Path::default();
        segments
            .try_for_each(|segment| self.add_curve_segment(segment.node()?, self.tolerance(), &mut path))
            .map(|()| path)
    }

    /// Where an IfcCurveSegment begins, at the distance 0.
    pub fn segment_start_point(&self, segment: Node<'a>) -> Option<PathPoint> {
        let placement =
            self.axis_placement(if_set(segment.get("Placement")).or(if_set(segment.get("StartPlacement")))?)?;
        let heading = placement.x_axis.truncate().to_angle();
        Some(PathPoint { distance: 0.0, position: placement.translation.truncate(), heading })
    }

    /// The path of an IfcCurveSegment, so fine that its end is exact to far less than any precision.
    pub(crate) fn closely_traced(&self, segment: Node<'a>) -> Option<Path> {
        let length = segment.get("SegmentLength").number()?;
        let mut path = Path::default();
        // The tolerance follows the length, so that the model's unit does not matter.
        self.add_curve_segment(segment, 1e-7 * length.abs(), &mut path)
            .filter(|()| !has_bent_polyline(segment))?;
        (length == 0.0 || !path.points.is_empty()).then_some(path)
    }

    /// Where an IfcCurveSegment ends, at the distance that is its length.
    pub fn segment_end(&self, segment: Node<'a>) -> Option<PathPoint> {
        let end = self
            .closely_traced(segment)?
            .points
            .last()
            .copied()
            .or_else(|| self.segment_start_point(segment))?;
        (end.position + end.heading).is_finite().then_some(end)
    }

    /// An IfcCurveSegment: a piece of its parent curve, moved so that it begins at its placement.
    fn add_curve_segment(&self, segment: Node<'a>, tolerance: f64, path: &mut Path) -> Option<()> {
        let PathPoint { position, heading, .. } = self.segment_start_point(segment)?;
        let start = SegmentStart { position, heading, tolerance };
        let parent = segment.get("ParentCurve").node()?;
        let measure = segment.get("SegmentLength");
        let points_before = path.points.len();
        let from = segment.get("SegmentStart").number().unwrap_or(0.0);
        let length = measure.number()?;
        let is_parameter = measure.is_typed("IFCPARAMETERVALUE");
        let sense = length.signum();
        match parent.class_name() {
            "IfcLine" => {
                let scale =
                    parent.get("Dir").get("Magnitude").number().filter(|_| is_parameter).unwrap_or(1.0);
                path.add_by_curvature(start, length.abs() * scale, |_| 0.0);
            }
            "IfcPolyline" => {
                let mut points = parent.get("Points").members().map(|point| self.point(point.node()?));
                let scale = if is_parameter { points.next()??.distance(points.next()??) } else { 1.0 };
                path.add_by_curvature(start, length.abs() * scale, |_| 0.0);
            }
            "IfcCircle" => {
                let radius = parent.get("Radius").number()?;
                let scale = if is_parameter { radius * self.shared.angle_unit } else { 1.0 };
                path.add_by_curvature(start, length.abs() * scale, |_| sense / radius);
            }
            "IfcPolynomialCurve" => {
                let [x, y] = ["CoefficientsX", "CoefficientsY"]
                    .map(|name| Vec::from_iter(parent.get(name).members().filter_map(Field::number)));
                let curve = |parameter| DVec2::new(polynomial(&x, parameter), polynomial(&y, parameter));
                if is_parameter {
                    path.add_parametric(start, from, length, curve)
                } else {
                    path.add_parametric_of_length(start, from, length, curve)
                }
            }
            _ if parent.is("IfcSpiral") => {
                let constant = parent.get("ClothoidConstant").number();
                let as_length =
                    |name, value: f64| match constant.filter(|_| self.shared.takes_parameters_literally) {
                        Some(constant) if segment.get(name).is_typed("IFCPARAMETERVALUE") => {
                            value * constant.abs() * PI.sqrt()
                        }
                        _ => value,
                    };
                let from = as_length("SegmentStart", from);
                let length = as_length("SegmentLength", length);
                let mut terms: [f64; 8] =
                    std::array::from_fn(|power| coefficient(parent.get(TERMS[power]), power as i32));
                terms[1] += coefficient(parent.get("ClothoidConstant"), 1);
                let [cosine, sine] = ["CosineTerm", "SineTerm"].map(|name| coefficient(parent.get(name), 0));
                let has_waves = cosine != 0.0 || sine != 0.0;
                let waves = |share: f64| {
                    if has_waves { cosine * (PI * share).cos() + sine * (TAU * share).sin() } else { 0.0 }
                };
                let curvature = |at: f64| polynomial(&terms, at) + waves(at / length.abs());
                let along_segment = |travelled: f64| sense * curvature(from + sense * travelled);
                path.add_by_curvature(start, length.abs(), along_segment);
            }
            _ => return None,
        }
        self.charge(path.points.len() - points_before)
    }

    /// An IfcOffsetCurveByDistances. Between two of its offsets, the offset changes linearly.
    fn offset_curve(&self, curve: Node<'a>) -> Option<Path> {
        let basis = self.path(curve.get("BasisCurve").node()?)?;
        let read = |offset: Node<'a>| {
            Some((basis.start() + basis.travelled(offset.get("DistanceAlong"))?, linear_offsets(offset)))
        };
        let offsets = curve.get("OffsetValues").nodes().filter_map(read).collect();
        Path::beside(basis, offsets)
    }
}
