//! An alignment from the design parameters of its layouts, in IFC4X3 and in the drafts before it.

use std::f64::consts::{PI, TAU};

use crate::meaning::geometry::*;

/// What an alignment's segments make, in its own coordinates.
#[derive(Default)]
pub struct Layouts {
    /// The line that the segments make.
    pub path: Path,
    /// Each segment's id, and the distances that it lies between.
    pub stretches: Vec<(u64, [f64; 2])>,
    /// Each horizontal segment that does not begin where the last one ends: its distance, and the gap.
    pub gaps: Vec<(f64, f64)>,
}

/// How much of its change in curvature a transition has made after a share of its length.
fn progress(kind: &str, share: f64) -> f64 {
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
    radius.number().filter(|&own| own != 0.0).map_or(0.0, f64::recip)
}

fn parameters(segment: Node<'_>) -> Node<'_> {
    ["DesignParameters", "CurveGeometry"]
        .into_iter()
        .find_map(|name| segment.get(name).node())
        .unwrap_or(segment)
}

/// The distances of a vertical or a cant segment.
fn stretch(segment: Node<'_>) -> Option<[f64; 2]> {
    let start = segment.get("StartDistAlong").number()?;
    Some([start, start + segment.get("HorizontalLength").number()?])
}

/// Every kind of vertical curve is taken for a parabola, from which it differs by millimetres.
fn add_heights(segment: Node<'_>, heights: &mut Vec<DVec2>) -> Option<()> {
    let ([from, to], height, first) =
        (stretch(segment)?, segment.get("StartHeight").number()?, segment.get("StartGradient").number()?);
    let bend = curvature(segment.get("ParabolaConstant")) + curvature(segment.get("Radius"));
    let implied = first + (to - from) * if segment.get("IsConvex").is_word("T") { -bend } else { bend };
    let (last, length) = (segment.get("EndGradient").number().unwrap_or(implied), to - from);
    let steps = if first == last { 1 } else { 16 };
    let shares = (0..=steps).filter(|_| length > 0.0).map(|step| f64::from(step) / f64::from(steps));
    heights.extend(shares.map(|share| {
        DVec2::new(from + share * length, height + share * length * (first + (last - first) * share / 2.0))
    }));
    Some(())
}

impl<'a> Geometry<'a> {
    /// `cant` is the segments of the cant layout, and the distance between the rails.
    pub(super) fn layouts(
        &self,
        start: f64,
        [horizontal, vertical]: [&[Node<'a>]; 2],
        cant: (&[Node<'a>], f64),
    ) -> Option<Layouts> {
        let mut all = Layouts::default();
        let tilt = |distance: f64| {
            let is_there =
                |own: &Node<'_>| stretch(*own).is_some_and(|[from, to]| (from..to).contains(&distance));
            let own = cant.0.iter().copied().map(parameters).find(is_there)?;
            let [right, left] = [["StartCantRight", "EndCantRight"], ["StartCantLeft", "EndCantLeft"]].map(
                |[before, after]| {
                    own.get(after).number().zip(own.get(before).number()).map_or(0.0, |(a, b)| a - b)
                },
            );
            Some((right - left) / cant.1).filter(|angle| angle.is_finite())
        };
        for &segment in horizontal {
            let (from, last, before) =
                (all.path.end(), all.path.points.last().copied(), all.path.points.len());
            let begins = self.horizontal(parameters(segment), &mut all.path, |done| {
                tilt(start + from + done).unwrap_or(0.0)
            })?;
            self.spend(all.path.points.len() - before + cant.0.len())?;
            let gap =
                last.map(|last| last.at.distance(begins) * self.shared.length_unit).filter(|&gap| gap > 0.01);
            all.gaps.extend(gap.map(|gap| (start + from, gap)));
            all.stretches.push((segment.id(), [start + from, start + all.path.end()]));
        }
        all.path.points.iter_mut().for_each(|stop| stop.distance += start);
        vertical.iter().for_each(|&segment| _ = add_heights(parameters(segment), &mut all.path.heights));
        all.stretches.extend(
            vertical.iter().chain(cant.0).filter_map(|&own| Some((own.id(), stretch(parameters(own))?))),
        );
        (!all.path.points.is_empty()).then_some(all)
    }

    pub(super) fn of_alignment_curve(&self, curve: Node<'a>) -> Option<Layouts> {
        let segments =
            |name| curve.get(name).get("Segments").members().map(Field::node).collect::<Option<Vec<_>>>();
        let start = curve.get("Horizontal").get("StartDistAlong").number().unwrap_or(0.0);
        self.layouts(start, [&segments("Horizontal")?, &segments("Vertical").unwrap_or_default()], (&[], 1.0))
    }

    /// Adds a segment, and gives its start. `tilt` is how much the cant's angle changes over its segment at a distance.
    fn horizontal(&self, segment: Node<'a>, path: &mut Path, tilt: impl Fn(f64) -> f64) -> Option<DVec2> {
        let at = self.point(segment.get("StartPoint").node()?)?.truncate();
        let (start, length) = (
            self.start(at, self.angle(segment.get("StartDirection"))?),
            segment.get("SegmentLength").number()?,
        );
        let ends = [
            ["StartRadiusOfCurvature", "StartRadius", "IsStartRadiusCCW"],
            ["EndRadiusOfCurvature", "EndRadius", "IsEndRadiusCCW"],
        ];
        let [first, last] = ends.map(|[signed, unsigned, is_left]| {
            let is_right = segment.get(is_left).is_word("F") || segment.get("IsCCW").is_word("F");
            let size = curvature(segment.get(unsigned)) + curvature(segment.get("Radius"));
            curvature(segment.get(signed)) + if is_right { -size } else { size }
        });
        let kind = [segment.get("PredefinedType"), segment.get("TransitionCurveType")]
            .into_iter()
            .find(|kind| kind.is_set());
        match &*kind.map(Field::text_or_word).unwrap_or_default() {
            "LINE" => path.trace(start, length, |_| 0.0),
            "CIRCULARARC" => path.trace(start, length, |_| first),
            "CUBIC" | "CUBICPARABOLA" if first != last && length > 0.0 => {
                let rate = (last - first) / length;
                path.follow_for(start, first / rate, length, |x| DVec2::new(x, rate * x.powi(3) / 6.0));
            }
            kind => {
                // A Viennese bend guides the centre of gravity, so the track swings out as the cant grows.
                let height =
                    segment.get("GravityCenterLineHeight").number().filter(|_| kind == "VIENNESEBEND");
                let swing =
                    height.map_or(0.0, |height| 420.0 * height * tilt(length / 2.0) / (length * length));
                let at = |share: f64| {
                    first + (last - first) * progress(kind, share)
                        - swing * (share * (1.0 - share)).powi(2) * (1.0 - 2.0 * share)
                };
                path.trace(start, length, |done| at(done / length));
            }
        }
        Some(at)
    }
}
