//! An alignment from the design parameters of its layouts, in IFC4X3 and in the drafts before it.

use std::f64::consts::{PI, TAU};

use crate::meaning::geometry::*;

/// The path that an alignment's segments make, in the alignment's coordinates until it is moved to the world's.
#[derive(Default)]
pub struct Layouts {
    /// The line that the segments make.
    pub path: Path,
    /// Each segment's id, and the distances that it lies between.
    pub stretches: Vec<(u64, [f64; 2])>,
    /// The gaps of more than a centimetre.
    pub gaps: Vec<SegmentGap>,
}

/// A place where a horizontal segment does not begin at the end of the one before it.
pub struct SegmentGap {
    /// The distance along the alignment.
    pub distance: f64,
    /// In metres.
    pub width: f64,
}

/// How much of its change in curvature a transition has made after a share of its length.
fn transition_share(kind: &str, share: f64) -> f64 {
    match kind {
        "BLOSSCURVE" => share * share * (3.0 - 2.0 * share),
        "COSINECURVE" => (1.0 - (PI * share).cos()) / 2.0,
        "SINECURVE" => share - (TAU * share).sin() / TAU,
        "HELMERTCURVE" | "BIQUADRATICPARABOLA" if share <= 0.5 => 2.0 * share * share,
        "HELMERTCURVE" | "BIQUADRATICPARABOLA" => 1.0 - 2.0 * (1.0 - share).powi(2),
        "VIENNESEBEND" => share.powi(4) * (35.0 - share * (84.0 - share * (70.0 - 20.0 * share))),
        _ => share,
    }
}

/// A radius of zero, or none, is a straight line.
fn curvature(radius: Field<'_>) -> f64 {
    radius.number().filter(|&radius| radius != 0.0).map_or(0.0, f64::recip)
}

fn design_parameters(segment: Node<'_>) -> Node<'_> {
    segment.get("DesignParameters").node().or_else(|| segment.get("CurveGeometry").node()).unwrap_or(segment)
}

/// The distances at which a vertical or a cant segment begins and ends.
fn stretch(segment: Node<'_>) -> Option<[f64; 2]> {
    let start = segment.get("StartDistAlong").number()?;
    Some([start, start + segment.get("HorizontalLength").number()?])
}

/// Every kind of vertical curve is taken for a parabola, from which it differs by millimetres.
fn add_heights(segment: Node<'_>, heights: &mut Vec<DVec2>) -> Option<()> {
    let [from, to] = stretch(segment)?;
    let height = segment.get("StartHeight").number()?;
    let start_gradient = segment.get("StartGradient").number()?;
    let bend = curvature(segment.get("ParabolaConstant")) + curvature(segment.get("Radius"));
    let implied_gradient =
        start_gradient + (to - from) * if segment.get("IsConvex").is_word("T") { -bend } else { bend };
    let end_gradient = segment.get("EndGradient").number().unwrap_or(implied_gradient);
    let length = to - from;
    let steps = if start_gradient == end_gradient { 1 } else { 16 };
    let shares = (0..=steps).filter(|_| length > 0.0).map(|step| f64::from(step) / f64::from(steps));
    let mean_gradient = |share: f64| start_gradient + (end_gradient - start_gradient) * share / 2.0;
    let height_at = |share: f64| height + share * length * mean_gradient(share);
    heights.extend(shares.map(|share| DVec2::new(from + share * length, height_at(share))));
    Some(())
}

impl<'a> Geometry<'a> {
    /// Joins the segments of the three layouts. `start` is the distance at which the first horizontal segment begins.
    pub(super) fn build_layouts(
        &self,
        start: f64,
        horizontal: &[Node<'a>],
        vertical: &[Node<'a>],
        cant: &[Node<'a>],
        rail_distance: f64,
    ) -> Option<Layouts> {
        let mut layouts = Layouts::default();
        let cant_parameters = cant.iter().copied().map(design_parameters);
        let mut cants =
            Vec::from_iter(cant_parameters.filter_map(|segment| Some((stretch(segment)?, segment))));
        cants.retain(|([from, to], _)| from < to);
        cants.sort_by(|([a, _], _), ([b, _], _)| a.total_cmp(b));
        let cant_change = |distance: f64| {
            let begun = &cants[..cants.partition_point(|([from, _], _)| *from <= distance)];
            let (_, segment) = begun.last().filter(|([_, to], _)| distance < *to)?;
            let cant_at = |name| segment.get(name).number();
            let change = |from, to| cant_at(to).zip(cant_at(from)).map_or(0.0, |(end, start)| end - start);
            let right = change("StartCantRight", "EndCantRight");
            let left = change("StartCantLeft", "EndCantLeft");
            Some((right - left) / rail_distance).filter(|angle| angle.is_finite())
        };
        for &segment in horizontal {
            let from = layouts.path.end();
            let last = layouts.path.points.last().copied();
            let points_before = layouts.path.points.len();
            let cant_after = |travelled: f64| cant_change(start + from + travelled).unwrap_or(0.0);
            let parameters = design_parameters(segment);
            let start_point = self.add_horizontal_segment(parameters, &mut layouts.path, cant_after)?;
            self.charge(layouts.path.points.len() - points_before)?;
            let gap = last.map(|last| last.position.distance(start_point) * self.shared.length_unit);
            let gap = gap.filter(|&gap| gap > 0.01);
            layouts.gaps.extend(gap.map(|width| SegmentGap { distance: start + from, width }));
            layouts.stretches.push((segment.id(), [start + from, start + layouts.path.end()]));
        }
        Arc::make_mut(&mut layouts.path.points).iter_mut().for_each(|point| point.distance += start);
        for &segment in vertical {
            _ = add_heights(design_parameters(segment), Arc::make_mut(&mut layouts.path.heights));
        }
        for &segment in vertical.iter().chain(cant) {
            layouts.stretches.extend(stretch(design_parameters(segment)).map(|ends| (segment.id(), ends)));
        }
        (!layouts.path.points.is_empty()).then_some(layouts)
    }

    /// The IfcAlignmentCurve of IFC4X1, which holds its layouts itself and has no cant.
    pub(super) fn layouts_from_alignment_curve(&self, curve: Node<'a>) -> Option<Layouts> {
        let segments =
            |name| curve.get(name).get("Segments").members().map(Field::node).collect::<Option<Vec<_>>>();
        let start = curve.get("Horizontal").get("StartDistAlong").number().unwrap_or(0.0);
        let horizontal = segments("Horizontal")?;
        self.build_layouts(start, &horizontal, &segments("Vertical").unwrap_or_default(), &[], 1.0)
    }

    /// Adds a segment to the path, and returns its start point. For a distance from that point, `cant_change` gives the
    /// change of the cant angle over the whole cant segment there.
    fn add_horizontal_segment(
        &self,
        segment: Node<'a>,
        path: &mut Path,
        cant_change: impl Fn(f64) -> f64,
    ) -> Option<DVec2> {
        let start_point = self.point(segment.get("StartPoint").node()?)?.truncate();
        let start = self.segment_start(start_point, self.angle(segment.get("StartDirection"))?);
        let length = segment.get("SegmentLength").number()?;
        // IFC4X3 gives a radius a sign. The drafts give it none, and a flag for the side.
        let attribute_names = [
            ["StartRadiusOfCurvature", "StartRadius", "IsStartRadiusCCW"],
            ["EndRadiusOfCurvature", "EndRadius", "IsEndRadiusCCW"],
        ];
        let [start_curvature, end_curvature] = attribute_names.map(|[signed, unsigned, is_left]| {
            let is_right = segment.get(is_left).is_word("F") || segment.get("IsCCW").is_word("F");
            let size = curvature(segment.get(unsigned)) + curvature(segment.get("Radius"));
            curvature(segment.get(signed)) + if is_right { -size } else { size }
        });
        let kind = if_set(segment.get("PredefinedType")).or(if_set(segment.get("TransitionCurveType")));
        match &*kind.map(Field::text_or_word).unwrap_or_default() {
            "LINE" => path.add_by_curvature(start, length, |_| 0.0),
            "CIRCULARARC" => path.add_by_curvature(start, length, |_| start_curvature),
            "CUBIC" | "CUBICPARABOLA" if start_curvature != end_curvature && length > 0.0 => {
                // The curvature of y = rate x³ / 6 is about rate x, so the segment begins where that is its start curvature.
                let rate = (end_curvature - start_curvature) / length;
                path.add_parametric_of_length(start, start_curvature / rate, length, |x| {
                    DVec2::new(x, rate * x.powi(3) / 6.0)
                });
            }
            kind => {
                // A Viennese bend guides the centre of gravity, so the track swings out as the cant grows. The swing is
                // the height of that centre times the second derivative of the cant angle.
                let height =
                    segment.get("GravityCenterLineHeight").number().filter(|_| kind == "VIENNESEBEND");
                let swing = height
                    .map_or(0.0, |height| 420.0 * height * cant_change(length / 2.0) / (length * length));
                let curvature_at = |share: f64| {
                    start_curvature + (end_curvature - start_curvature) * transition_share(kind, share)
                        - swing * (share * (1.0 - share)).powi(2) * (1.0 - 2.0 * share)
                };
                path.add_by_curvature(start, length, |travelled| curvature_at(travelled / length));
            }
        }
        Some(start_point)
    }
}
