//! Finds a place where a curve in the plane crosses or touches itself.
//!
//! Runs of consecutive pieces have boxes that are turned along them, and only runs whose boxes meet are compared. So a
//! million pieces are quick, even as the long teeth of a comb or a star.

use idsieve_index::meaning::CurvePiece;

use super::*;

const PIECES_PER_LEAF: usize = 8;

/// Twice the signed area of a triangle, whose sign is exact.
pub(super) fn turn(a: DVec2, b: DVec2, c: DVec2) -> f64 {
    let [a, b, c] = [a, b, c].map(|DVec2 { x, y }| robust::Coord { x, y });
    robust::orient2d(a, b, c)
}

/// Where a curve comes nearest to another part of itself.
#[derive(Clone, Copy)]
pub(super) struct Contact {
    pub point: DVec2,
    /// It is zero where they meet.
    pub distance: f64,
    pub is_crossing: bool,
}

fn to_line(point: DVec2, [from, to]: [DVec2; 2]) -> Contact {
    let share = (point - from).dot(to - from) / from.distance_squared(to);
    let share = if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) };
    Contact { point, distance: (point - from).distance((to - from) * share), is_crossing: false }
}

/// The nearest that two straight lines come.
fn between_lines(first @ [a, b]: [DVec2; 2], second @ [c, d]: [DVec2; 2]) -> Contact {
    let are_opposite = |one: f64, other: f64| one < 0.0 && other > 0.0 || one > 0.0 && other < 0.0;
    let [from_a, from_b] = [a, b].map(|end| turn(c, d, end));
    if are_opposite(from_a, from_b) && are_opposite(turn(a, b, c), turn(a, b, d)) {
        return Contact { point: a.lerp(b, from_a / (from_a - from_b)), distance: 0.0, is_crossing: true };
    }
    let others = [to_line(b, second), to_line(c, first), to_line(d, first)];
    others
        .into_iter()
        .fold(to_line(a, second), |best, next| if next.distance < best.distance { next } else { best })
}

/// The contact of two pieces that should keep apart. Bent ones are halved until their bulges cannot change the answer.
fn between_pieces(first: &CurvePiece, second: &CurvePiece, precision: f64) -> Option<Contact> {
    let bulges = first.bulge + second.bulge;
    let ([a, b], [c, d]) = (first.ends, second.ends);
    if (a.min(b) - c.max(d)).max(c.min(d) - a.max(b)).max_element() > precision + bulges {
        return None;
    }
    let contact = between_lines(first.ends, second.ends);
    if !is_within(contact.distance, precision + bulges) {
        return None;
    }
    let (more_bent, other) = if first.bulge > second.bulge { (first, second) } else { (second, first) };
    let is_fine = bulges <= (precision / 16.0).max(1e-12 * a.abs().max_element()).max(1e-12);
    match (!is_fine).then(|| more_bent.halves()).flatten() {
        Some(halves) => halves.iter().find_map(|half| between_pieces(half, other, precision)),
        None => is_within(contact.distance, precision).then_some(contact),
    }
}

/// The contact of a piece with the one that follows it, other than at their joint.
fn beyond_joint(first: &CurvePiece, second: &CurvePiece, precision: f64, depth: u32) -> Option<Contact> {
    let ([a, b], [c, d]) = (first.ends, second.ends);
    if (b - a).dot(d - c) >= 0.0 {
        return None;
    }
    // Near a sharp tip the two sides are always close, so only parts that have clearly bent away are compared.
    let least_bulge = 16.0 * precision.max(1e-12 * b.abs().max_element()).max(1e-12);
    let halves = |piece: &CurvePiece| piece.halves().filter(|_| depth < 64 && piece.bulge > least_bulge);
    match (halves(first), halves(second)) {
        (Some([far, near]), _) if first.bulge >= second.bulge => between_pieces(&far, second, precision)
            .or_else(|| beyond_joint(&near, second, precision, depth + 1)),
        (_, Some([near, far])) => between_pieces(first, &far, precision)
            .or_else(|| beyond_joint(first, &near, precision, depth + 1)),
        _ if first.bulge + second.bulge > precision || depth > 0 => None,
        _ => [to_line(a, second.ends), to_line(d, first.ends)]
            .into_iter()
            .find(|end| is_within(end.distance, precision)),
    }
}

/// A box round a run of pieces, which is turned along the longest of them.
#[derive(Clone, Copy, Default)]
struct TurnedBox {
    centre: DVec2,
    axis: DVec2,
    /// Along the axis, and across it.
    half_size: DVec2,
}

impl TurnedBox {
    fn around(pieces: &[CurvePiece]) -> Self {
        let vectors = pieces.iter().map(|piece| piece.ends[1] - piece.ends[0]);
        let longest = vectors.max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()));
        let origin = pieces[0].ends[0];
        let whole = pieces[pieces.len() - 1].ends[1] - origin;
        let candidates = [longest.unwrap_or_default(), whole].map(|vector| {
            let axis = vector.normalize_or(DVec2::X);
            let [mut low, mut high] = [DVec2::MAX, DVec2::MIN];
            for piece in pieces {
                let [a, b] =
                    piece.ends.map(|end| DVec2::new(axis.dot(end - origin), axis.perp_dot(end - origin)));
                low = low.min(a.min(b) - piece.bulge);
                high = high.max(a.max(b) + piece.bulge);
            }
            Self { centre: origin + axis.rotate(low.midpoint(high)), axis, half_size: (high - low) / 2.0 }
        });
        let [along_longest, along_whole] = candidates;
        if along_longest.half_size.element_product() < along_whole.half_size.element_product() {
            along_longest
        } else {
            along_whole
        }
    }

    fn reach_along(&self, axis: DVec2) -> f64 {
        self.half_size.x * self.axis.dot(axis).abs() + self.half_size.y * self.axis.perp_dot(axis).abs()
    }

    fn is_clear_of(&self, other: &Self, precision: f64) -> bool {
        let rounding = 1e-14 * (self.centre.abs() + self.half_size + other.half_size).max_element();
        [self.axis, self.axis.perp(), other.axis, other.axis.perp()].into_iter().any(|axis| {
            (self.centre - other.centre).dot(axis).abs()
                > self.reach_along(axis) + other.reach_along(axis) + precision + rounding
        })
    }
}

/// Consecutive pieces. The halves of run `n` are the runs `2n + 1` and `2n + 2`.
#[derive(Clone, Copy, PartialEq)]
struct Run {
    number: usize,
    start: usize,
    end: usize,
}

impl Run {
    fn halves(self) -> Option<[Self; 2]> {
        let Self { number, start, end } = self;
        let middle = start.midpoint(end);
        (end - start > PIECES_PER_LEAF).then_some([
            Self { number: 2 * number + 1, start, end: middle },
            Self { number: 2 * number + 2, start: middle, end },
        ])
    }
}

struct Search<'a> {
    pieces: &'a [CurvePiece],
    precision: f64,
    /// By the number of the run.
    boxes: Vec<TurnedBox>,
}

impl Search<'_> {
    fn add_boxes(&mut self, run: Run) {
        for half in run.halves().into_iter().flatten() {
            self.boxes.resize(self.boxes.len().max(half.number + 1), TurnedBox::default());
            self.boxes[half.number] = TurnedBox::around(&self.pieces[half.start..half.end]);
            self.add_boxes(half);
        }
    }

    /// `first` is `second`, or comes before it.
    fn between_runs(&self, first: Run, second: Run) -> Option<Contact> {
        if first != second && self.boxes[first.number].is_clear_of(&self.boxes[second.number], self.precision)
        {
            return None;
        }
        match (first.halves(), second.halves()) {
            (Some([a, b]), _) if first == second => {
                [[a, a], [a, b], [b, b]].into_iter().find_map(|[one, other]| self.between_runs(one, other))
            }
            (Some(halves), _) if first.end - first.start >= second.end - second.start => {
                halves.into_iter().find_map(|half| self.between_runs(half, second))
            }
            (_, Some(halves)) => halves.into_iter().find_map(|half| self.between_runs(first, half)),
            _ => (first.start..first.end)
                .find_map(|a| (second.start.max(a + 1)..second.end).find_map(|b| self.between(a, b))),
        }
    }

    fn between(&self, a: usize, b: usize) -> Option<Contact> {
        let [first, second] = [a, b].map(|position| &self.pieces[position]);
        // The ends of two segments of a composite curve often miss each other by a little, which is no crossing.
        let meets = |before: &CurvePiece, after: &CurvePiece| {
            let [one, other] = [before, after].map(|piece| piece.ends[0].distance(piece.ends[1]));
            let shorter = one.min(other);
            let little = (shorter / 2.0).min((100.0 * self.precision).max(shorter / 1000.0));
            before.ends[1].distance(after.ends[0]) <= little.max(2.0 * self.precision)
        };
        if b == a + 1 && meets(first, second) {
            beyond_joint(first, second, self.precision, 0)
        } else if a == 0 && b == self.pieces.len() - 1 && meets(second, first) {
            beyond_joint(second, first, self.precision, 0)
        } else {
            between_pieces(first, second, self.precision)
        }
    }
}

/// A place where a curve comes within the precision of itself. A point that is repeated at once is no such place.
pub(super) fn first_contact(mut pieces: Vec<CurvePiece>, precision: f64) -> Option<Contact> {
    // The start of a run of pieces that are too short is carried on to the piece that ends it.
    let mut carried = None;
    pieces.retain_mut(|piece| {
        let start = carried.take().unwrap_or(piece.ends[0]);
        let is_short = is_within(start.distance(piece.ends[1]), precision) && piece.bulge <= precision;
        carried = is_short.then_some(start);
        piece.ends[0] = start;
        !is_short
    });
    // Two pieces would meet at both ends, and the search allows for one joint between any two.
    if pieces.len() == 2 {
        let halved = |piece: CurvePiece| piece.halves().map_or_else(|| vec![piece], Vec::from);
        pieces = pieces.into_iter().flat_map(halved).collect();
    }
    let whole = Run { number: 0, start: 0, end: pieces.len() };
    let mut search = Search { pieces: &pieces, precision, boxes: Vec::new() };
    search.add_boxes(whole);
    search.between_runs(whole, whole)
}
