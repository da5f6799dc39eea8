//! B-spline curves.

use glam::DVec4;

use crate::meaning::geometry::*;

const MAX_DEGREE: f64 = 32.0;

pub(crate) struct Spline {
    degree: usize,
    knots: Vec<f64>,
    /// Each control point times its weight, and that weight.
    weighted: Vec<DVec4>,
}

impl Spline {
    /// Gives `None` if the knots are unsound.
    pub fn new(curve: Node<'_>, controls: &[DVec3]) -> Option<Self> {
        let numbers = |name| curve.get(name).members().filter_map(Field::number);
        let degree =
            curve.get("Degree").number().filter(|degree| (1.0..=MAX_DEGREE).contains(degree))? as usize;
        let repeated =
            |(knot, times): (f64, f64)| std::iter::repeat_n(knot, times.min(MAX_DEGREE + 1.0) as usize);
        let knots: Vec<f64> = if curve.is("IfcBezierCurve") {
            // Each span has as many new control points as the degree.
            let spans = controls.len().saturating_sub(1) / degree;
            let inner = (0..=spans).flat_map(|knot| repeated((knot as f64, degree as f64)));
            [0.0].into_iter().chain(inner).chain([spans as f64]).collect()
        } else {
            numbers("Knots").zip(numbers("KnotMultiplicities")).flat_map(repeated).collect()
        };
        let weights = numbers("WeightsData").chain(std::iter::repeat(1.0));
        let weighted =
            controls.iter().zip(weights).map(|(point, weight)| point.extend(1.0) * weight).collect();
        let is_sound =
            controls.len() > degree && knots.len() == controls.len() + degree + 1 && knots.is_sorted();
        is_sound.then_some(Self { degree, knots, weighted })
    }

    /// The positions of the knots at which a span begins.
    pub fn spans(&self) -> impl Iterator<Item = usize> {
        (self.degree..self.weighted.len()).filter(|&span| self.knots[span] < self.knots[span + 1])
    }

    /// The point at a share of a span, by de Boor's algorithm.
    pub fn point_at(&self, span: usize, share: f64) -> DVec3 {
        let Self { degree, knots, weighted } = self;
        let parameter = knots[span] + (knots[span + 1] - knots[span]) * share;
        let mut blended = weighted[span - degree..=span].to_vec();
        for round in 1..=*degree {
            for index in (round..=*degree).rev() {
                let low = knots[span - degree + index];
                let high = knots[span + 1 + index - round];
                blended[index] = blended[index - 1].lerp(blended[index], (parameter - low) / (high - low));
            }
        }
        blended[*degree].truncate() / blended[*degree].w
    }
}
