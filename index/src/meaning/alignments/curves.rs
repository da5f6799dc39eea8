//! Traces the curves that distances are measured along, as paths. Cant is left out.

use std::f64::consts::{PI, TAU};

use crate::meaning::geometry::*;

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

fn polynomial(coefficients: &[f64], at: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * at + coefficient)
}

/// What a term of a spiral multiplies a power of the distance by.
fn coefficient(term: Field<'_>, power: i32) -> f64 {
    term.number().filter(|&own| own != 0.0).map_or(0.0, |own| own.signum() / own.abs().powi(power + 1))
}

impl<'a> Geometry<'a> {
    /// Whether a curve is one of those that IFC4X1 and later have for alignments.
    pub(crate) fn is_measured(&self, curve: Node<'a>) -> bool {
        let own = [
            "IfcGradientCurve",
            "IfcSegmentedReferenceCurve",
            "IfcAlignmentCurve",
            "IfcOffsetCurveByDistances",
            "IfcCurveSegment",
        ];
        own.contains(&curve.class_name())
            || curve
                .get("Segments")
                .nodes()
                .next()
                .is_some_and(|first| first.class_name() == "IfcCurveSegment")
    }

    /// The path of a curve. It is traced once, and then kept for all objects.
    pub(crate) fn path(&self, curve: Node<'a>) -> Option<Arc<Path>> {
        self.cached(&self.shared.paths, curve.id(), || {
            let path = match curve.class_name() {
                "IfcSegmentedReferenceCurve" => return self.path(curve.get("BaseCurve").node()?),
                "IfcGradientCurve" => {
                    let heights = self
                        .segments(curve.get("Segments").members())?
                        .points
                        .iter()
                        .map(|stop| stop.at)
                        .collect();
                    Path { points: self.path(curve.get("BaseCurve").node()?)?.points.clone(), heights }
                }
                "IfcAlignmentCurve" => self.of_alignment_curve(curve)?.path,
                "IfcOffsetCurveByDistances" => self.offset_curve(curve)?,
                "IfcCurveSegment" => {
                    let mut path = Path::default();
                    self.segment(curve, &mut path).map(|()| path)?
                }
                _ if self.is_measured(curve) => self.segments(curve.get("Segments").members())?,
                _ => {
                    let mut points = Vec::new();
                    self.curve(curve, &mut points).map(|()| Path::through(&points))?
                }
            };
            self.spend(path.points.len())?;
            (!path.points.is_empty()).then(|| Arc::new(path))
        })
    }

    fn segments(&self, mut segments: impl Iterator<Item = Field<'a>>) -> Option<Path> {
        let mut path = Path::default();
        segments.try_for_each(|segment| self.segment(segment.node()?, &mut path)).map(|()| path)
    }

    /// An IfcCurveSegment: a piece of its parent curve, moved so that it begins at its placement.
    fn segment(&self, segment: Node<'a>, path: &mut Path) -> Option<()> {
        let placed = self.position(
            [segment.get("Placement"), segment.get("StartPlacement")].into_iter().find(|own| own.is_set())?,
        )?;
        let start = self.start(placed.translation.truncate(), placed.x_axis.truncate().to_angle());
        let (parent, measure, before) =
            (segment.get("ParentCurve").node()?, segment.get("SegmentLength"), path.points.len());
        let (from, length) = (segment.get("SegmentStart").number().unwrap_or(0.0), measure.number()?);
        let (is_parameter, sense) = (measure.is_typed("IFCPARAMETERVALUE"), length.signum());
        match parent.class_name() {
            "IfcLine" => {
                let scale =
                    parent.get("Dir").get("Magnitude").number().filter(|_| is_parameter).unwrap_or(1.0);
                path.trace(start, length.abs() * scale, |_| 0.0);
            }
            "IfcPolyline" => {
                let mut points = Vec::new();
                self.curve(parent, &mut points)?;
                let scale = if is_parameter { points.first()?.distance(*points.get(1)?) } else { 1.0 };
                path.trace(start, length.abs() * scale, |_| 0.0);
            }
            "IfcCircle" => {
                let radius = parent.get("Radius").number()?;
                let scale = if is_parameter { radius * self.shared.angle_unit } else { 1.0 };
                path.trace(start, length.abs() * scale, |_| sense / radius);
            }
            "IfcPolynomialCurve" => {
                let [x, y] = ["CoefficientsX", "CoefficientsY"]
                    .map(|name| Vec::from_iter(parent.get(name).members().filter_map(Field::number)));
                let curve = |at| DVec2::new(polynomial(&x, at), polynomial(&y, at));
                if is_parameter {
                    path.follow(start, from, length, curve)
                } else {
                    path.follow_for(start, from, length, curve)
                }
            }
            // Exporters give a spiral's parameter as a length too.
            _ if parent.is("IfcSpiral") => {
                let mut terms: [f64; 8] =
                    std::array::from_fn(|power| coefficient(parent.get(TERMS[power]), power as i32));
                terms[1] += coefficient(parent.get("ClothoidConstant"), 1);
                let [cosine, sine] = ["CosineTerm", "SineTerm"].map(|name| coefficient(parent.get(name), 0));
                let waves = |share: f64| {
                    if cosine == 0.0 && sine == 0.0 {
                        0.0
                    } else {
                        cosine * (PI * share).cos() + sine * (TAU * share).sin()
                    }
                };
                let curvature = |at: f64| polynomial(&terms, at) + waves(at / length.abs());
                path.trace(start, length.abs(), |done| sense * curvature(from + sense * done));
            }
            _ => return None,
        }
        self.spend(path.points.len() - before)
    }

    fn offset_curve(&self, curve: Node<'a>) -> Option<Path> {
        let basis = self.path(curve.get("BasisCurve").node()?)?;
        let given = curve
            .get("OffsetValues")
            .nodes()
            .filter_map(|own| Some((own.get("DistanceAlong").number()?, linear_offsets(own))));
        let given: Vec<(f64, DVec3)> = given.collect();
        let mut distances = basis.distances(basis.start(), basis.end(), 1 << 16);
        distances.extend(given.iter().map(|own| own.0));
        distances.sort_unstable_by(f64::total_cmp);
        let point = |distance: f64| {
            let next = given.partition_point(|own| own.0 <= distance);
            let (before, after) = (given.get(next.saturating_sub(1))?, given.get(next).or(given.last())?);
            let share = if after.0 > before.0 { (distance - before.0) / (after.0 - before.0) } else { 0.0 };
            Some(basis.frame(distance)?.transform_point3(before.1.lerp(after.1, share)))
        };
        Some(Path::through(&distances.into_iter().map(point).collect::<Option<Vec<_>>>()?))
    }
}
