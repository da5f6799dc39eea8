//! A curve in the plane as pieces that can be halved, for a rule that must follow it more closely than its points do.

use std::f64::consts::{FRAC_PI_4, TAU};
use std::rc::Rc;

use super::curve::{Conic, arc_through_points, indexed};
use super::spline::Spline;
use crate::meaning::geometry::*;

/// A bent curve, which has a point for each parameter.
enum Bend {
    Conic(Conic),
    /// A spline, and one of its spans.
    Span(Rc<Spline>, usize),
}

impl Bend {
    fn point_at(&self, parameter: f64) -> DVec2 {
        match self {
            Self::Conic(conic) => conic.point_at(parameter).truncate(),
            Self::Span(spline, span) => spline.point_at(*span, parameter).truncate(),
        }
    }
}

/// A piece of a curve, which is straight or turns by little.
#[derive(Clone)]
pub struct CurvePiece {
    /// Its start and its end.
    pub ends: [DVec2; 2],
    /// The piece lies no further than this from the straight line between its ends.
    pub bulge: f64,
    /// Unless it is straight: its curve, and the parameters of its ends.
    bend: Option<(Rc<Bend>, [f64; 2])>,
}

impl CurvePiece {
    fn bent(bend: &Rc<Bend>, parameters @ [from, to]: [f64; 2]) -> Self {
        let ends @ [start, end] = parameters.map(|parameter| bend.point_at(parameter));
        let stray = |share: f64| bend.point_at(from + (to - from) * share).distance(start.lerp(end, share));
        let bulge = match **bend {
            Bend::Conic(_) => stray(0.5),
            Bend::Span(..) => 1.5 * stray(0.25).max(stray(0.5)).max(stray(0.75)),
        };
        Self { ends, bulge, bend: Some((bend.clone(), parameters)) }
    }

    /// The two halves of a bent piece.
    pub fn halves(&self) -> Option<[Self; 2]> {
        let (bend, [from, to]) = self.bend.as_ref()?;
        let middle = from.midpoint(*to);
        Some([[*from, middle], [middle, *to]].map(|parameters| Self::bent(bend, parameters)))
    }

    fn reverse(&mut self) {
        self.ends.reverse();
        self.bend.iter_mut().for_each(|(_, parameters)| parameters.reverse());
    }
}

fn add_straight(points: impl IntoIterator<Item = DVec2>, out: &mut Vec<CurvePiece>) {
    let mut last = None;
    let pairs = points.into_iter().filter_map(|point| Some([last.replace(point)?, point]));
    out.extend(pairs.map(|ends| CurvePiece { ends, bulge: 0.0, bend: None }));
}

fn add_bent(bend: Bend, from: f64, span: f64, count: u32, out: &mut Vec<CurvePiece>) {
    let bend = Rc::new(bend);
    let parameter = |step: u32| from + span * f64::from(step) / f64::from(count);
    out.extend((0..count).map(|step| CurvePiece::bent(&bend, [parameter(step), parameter(step + 1)])));
}

fn add_arc(conic: Conic, from: f64, sweep: f64, out: &mut Vec<CurvePiece>) {
    add_bent(Bend::Conic(conic), from, sweep, ((sweep.abs() / FRAC_PI_4).ceil() as u32).max(1), out);
}

impl<'a> Geometry<'a> {
    /// The pieces of a curve in order, seen from above. Gives `None` if any part of it cannot be followed closely.
    pub fn pieces(&self, curve: Node<'a>) -> Option<Vec<CurvePiece>> {
        let mut pieces = Vec::new();
        self.add_pieces(curve, &mut pieces)?;
        let is_finite = |piece: &CurvePiece| (piece.ends[0] + piece.ends[1] + piece.bulge).is_finite();
        (!pieces.is_empty() && pieces.iter().all(is_finite)).then_some(pieces)
    }

    fn add_pieces(&self, curve: Node<'a>, out: &mut Vec<CurvePiece>) -> Option<()> {
        let first = out.len();
        self.descend(|| self.pieces_by_class(curve, out))?;
        self.charge(out.len() - first)
    }

    fn pieces_by_class(&self, curve: Node<'a>, out: &mut Vec<CurvePiece>) -> Option<()> {
        let basis = curve.get("BasisCurve").node();
        let is_straight = |curve: Node<'a>| curve.is_any(&["IfcLine", "IfcPolyline"]);
        match curve.class_name() {
            "IfcCircle" | "IfcEllipse" => add_arc(self.conic(curve)?, 0.0, TAU, out),
            "IfcTrimmedCurve" if basis?.is("IfcConic") => {
                let (conic, from, sweep) = self.trimmed_conic(curve)?;
                add_arc(conic, from, sweep, out);
            }
            "IfcPolyline" | "IfcTrimmedCurve" if is_straight(basis.unwrap_or(curve)) => {
                let mut points = Vec::new();
                self.curve(curve, &mut points)?;
                add_straight(points.into_iter().map(DVec3::truncate), out);
            }
            "IfcIndexedPolyCurve" => self.indexed_pieces(curve, out)?,
            _ if curve.is("IfcBSplineCurve") => {
                let spline = Rc::new(Spline::new(curve, &self.control_points(curve)?)?);
                spline.spans().for_each(|span| add_bent(Bend::Span(spline.clone(), span), 0.0, 1.0, 8, out));
            }
            _ if curve.is("IfcCompositeCurve") => {
                for segment in curve.get("Segments").members() {
                    self.segment_pieces(segment.node()?, out)?;
                }
            }
            _ => return None,
        }
        Some(())
    }

    fn segment_pieces(&self, segment: Node<'a>, out: &mut Vec<CurvePiece>) -> Option<()> {
        if segment.is("IfcCurveSegment") {
            add_straight(self.closely_traced(segment)?.points.iter().map(|point| point.position), out);
            return Some(());
        }
        let first = out.len();
        self.add_pieces(segment.get("ParentCurve").node()?, out)?;
        if segment.get("SameSense").is_word("F") {
            out[first..].reverse();
            out[first..].iter_mut().for_each(CurvePiece::reverse);
        }
        Some(())
    }

    fn indexed_pieces(&self, curve: Node<'a>, out: &mut Vec<CurvePiece>) -> Option<()> {
        self.each_indexed_segment(curve, |points, is_arc| {
            match points.try_into().ok().filter(|_| is_arc).and_then(arc_through_points) {
                Some((circle, sweep)) => add_arc(circle, 0.0, sweep, out),
                None => add_straight(points.iter().map(|point| point.truncate()), out),
            }
        })
    }

    /// Visits the points of each segment of an IfcIndexedPolyCurve, and tells whether the segment is an arc.
    pub fn each_indexed_segment(&self, curve: Node<'a>, mut visit: impl FnMut(&[DVec3], bool)) -> Option<()> {
        let list = self.point_list(curve.get("Points"))?;
        let segments = curve.get("Segments");
        if !segments.is_set() {
            visit(&list.points, false);
        }
        let mut points = Vec::new();
        for segment in segments.members() {
            points.clear();
            for index in segment.members() {
                points.push(indexed(&list.points, index.number()?)?);
            }
            visit(&points, segment.is_typed("IFCARCINDEX"));
        }
        Some(())
    }
}
