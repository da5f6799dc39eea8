//! Whether each segment of an alignment's curves ends where the next begins, as far as its Transition promises.

use std::cell::OnceCell;
use std::rc::Rc;

use hashbrown::HashMap;
use idsieve_index::meaning::alignments::Alignments;
use idsieve_index::meaning::{Geometry, PathPoint};

use super::inspector::evaluated;
use super::*;
use crate::outcome::{StationUnit, count};

const GAP: &str = "a gap between two segments";
const KINK: &str = "a kink between two segments";

/// The curves that a rule is about, and how it measures a change of direction.
pub(super) struct Joints {
    pub representation_type: &'static str,
    pub curve_class: &'static str,
    pub gap: &'static Requirement,
    pub kink: &'static Requirement,
    /// From the ends at a joint, the length of the segment before it, and the precision: the kink, if it is too large.
    pub kink_at: fn([PathPoint; 2], f64, f64) -> Option<f64>,
    pub kink_in_words: fn(f64) -> String,
}

/// The worst of the faulty joints of one kind on a curve.
#[derive(Clone, Copy)]
struct Joint {
    size: f64,
    /// The ids of the two segments.
    segments: [u64; 2],
    /// Along the alignment, in the model's unit.
    distance: f64,
    /// How many such joints the curve has.
    count: u64,
    /// Whether the first segment is measured by the parameter of a clothoid, which exporters mistake for a length.
    is_by_parameter: bool,
}

#[derive(Default)]
struct Faults {
    gap: Option<Joint>,
    kink: Option<Joint>,
    is_incomplete: bool,
}

fn note(worst: &mut Option<Joint>, joint: Joint) {
    let count = worst.map_or(0, |worst| worst.count) + 1;
    *worst = Some(Joint { count, ..worst.filter(|worst| worst.size >= joint.size).unwrap_or(joint) });
}

impl Joints {
    fn faults(&self, curve: Node<'_>, measures: &Measures, precision: f64) -> Faults {
        let mut faults = Faults::default();
        let segments =
            Vec::from_iter(curve.get("Segments").nodes().filter(|segment| segment.is("IfcCurveSegment")));
        let mut travelled = 0.0;
        for &[segment, next] in segments.array_windows() {
            let geometry = Geometry::new(curve.reader, &measures.shared);
            let transition = segment.get("Transition").word();
            let ends = geometry.segment_end(segment).zip(geometry.segment_start_point(next));
            let Some((end, start)) = ends.filter(|_| transition.is_some()) else {
                faults.is_incomplete |= transition != Some("DISCONTINUOUS");
                continue;
            };
            let measure = segment.get("SegmentLength");
            let is_by_parameter = measure.is_typed("IFCPARAMETERVALUE")
                && segment.get("ParentCurve").node().is_some_and(|parent| parent.is("IfcClothoid"));
            travelled += measure.number().filter(|_| is_by_parameter).map_or(end.distance, f64::abs);
            // A gradient curve is drawn with the distance as x.
            let distance = if curve.is("IfcGradientCurve") { start.position.x } else { travelled };
            let joint = |size| Joint {
                size,
                segments: [segment.id(), next.id()],
                distance,
                count: 1,
                is_by_parameter,
            };
            let gap = end.position.distance(start.position);
            let rounding = 8.0 * f64::EPSILON * start.position.abs().max_element() + 1e-12 * end.distance;
            if transition != Some("DISCONTINUOUS") && gap > precision.max(rounding) {
                note(&mut faults.gap, joint(gap));
            }
            if transition.is_some_and(|transition| transition.starts_with("CONTSAMEGRADIENT"))
                && let Some(kink) = (self.kink_at)([end, start], end.distance, precision)
            {
                note(&mut faults.kink, joint(kink));
            }
        }
        faults.is_incomplete |= curve.reader.take_obstacle().is_some();
        faults
    }

    pub fn judge<'a>(
        &self,
        model: &'a RecordReader<'a>,
        findings: &mut RecordFindings,
    ) -> Result<(), ReadError> {
        let measures = Measures::read(model);
        let unit = measures.shared.length_unit;
        let mut by_curve = HashMap::new();
        let alignments = OnceCell::new();
        for alignment in model.all("IfcAlignment") {
            let mut is_complete = true;
            for (curve, precision) in self.curves_of(alignment) {
                let earlier_obstacle = model.take_obstacle();
                let work_out = || Rc::new(self.faults(curve, &measures, precision));
                let faults =
                    by_curve.entry((curve.index, precision.to_bits())).or_insert_with(work_out).clone();
                is_complete &= !faults.is_incomplete;
                let gap = faults
                    .gap
                    .map(|gap| (gap, self.gap, GAP, format!("a gap of {}", length_in_words(gap.size, unit))));
                let kink = faults.kink.map(|kink| (kink, self.kink, KINK, (self.kink_in_words)(kink.size)));
                for (joint, requirement, found, size) in gap.into_iter().chain(kink) {
                    let all = alignments.get_or_init(|| Alignments::from_table(model, &measures.as_exported));
                    let station = all
                        .station_on(alignment.id(), joint.distance * unit)
                        .filter(|station| station.is_finite());
                    let place = station.map_or_else(
                        || format!("{} from the start", length_in_words(joint.distance, unit)),
                        |station| StationUnit::for_model(unit).station(station),
                    );
                    let spot = Geometry::new(model, &measures.as_exported).point_along(curve, joint.distance);
                    // What could not be read for the place has no bearing on the verdict.
                    model.take_obstacle();
                    let [before, after] = joint.segments;
                    let others = if joint.count > 1 {
                        format!(", the largest of {}", count(joint.count))
                    } else {
                        String::new()
                    };
                    let mut detail =
                        format!("the segments #{before} and #{after} leave {size} at {place}{others}");
                    if joint.is_by_parameter {
                        detail += &format!(
                            "; #{before} has an IfcParameterValue, which on a clothoid is no length"
                        );
                    }
                    Defect { requirement, found, detail, spot }.report(alignment, findings);
                }
                earlier_obstacle.and_then(|obstacle| model.meet::<()>(obstacle));
            }
            evaluated(alignment, is_complete.then_some(()));
            findings.note_obstacle(model, alignment.index);
        }
        Ok(())
    }

    /// The curves among and behind the items of an alignment's representations, each with its precision.
    fn curves_of<'a>(&self, alignment: Node<'a>) -> Vec<(Node<'a>, f64)> {
        let mut curves = Vec::new();
        for shape in representations(alignment)
            .filter(|shape| shape.get(TYPE).text() == Some(self.representation_type))
        {
            let precision = precision::of_representation(shape).unwrap_or(precision::DEFAULT);
            let behind = composite_curves_behind(shape.get("Items").nodes());
            curves.extend(
                behind
                    .into_iter()
                    .filter(|curve| curve.class_name() == self.curve_class)
                    .map(|curve| (curve, precision)),
            );
        }
        curves
    }
}
