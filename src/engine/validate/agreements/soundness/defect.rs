//! What is wrong with a piece of geometry, by how much, and where.

use super::*;

pub(crate) struct Defect {
    pub requirement: &'static Requirement,
    /// What the record "has". Reports group failures by it.
    pub found: &'static str,
    /// The size and the place in words.
    pub detail: String,
    /// The place, in the record's own coordinates.
    pub spot: Option<DVec3>,
}

impl Defect {
    pub fn report(self, record: Node<'_>, findings: &mut RecordFindings) {
        if !record.reader.has_obstacle() {
            findings.spots.extend(self.spot.map(|spot| (record.index, self.requirement.key, spot.into())));
        }
        findings.fail(record, self.requirement, self.found).detail(self.detail);
    }
}

/// A number without the noise in its last digits.
pub(super) fn rounded(number: f64, digits: usize) -> f64 {
    format!("{number:.*e}", digits - 1).parse().unwrap_or(number) + 0.0
}

/// A point as its file has it, as in `(1.2, 0, 3)`.
pub(super) fn coordinates(point: impl AsRef<[f64]>) -> String {
    let shown = |number: &f64| rounded((number * 1e9).round() / 1e9, 13).to_string();
    format!("({})", Vec::from_iter(point.as_ref().iter().map(shown)).join(", "))
}

/// A length in a unit of so many metres, as in `14 mm`.
pub(super) fn length_in_words(length: f64, unit: f64) -> String {
    match length * unit {
        metres if metres.is_nan() => format!("{} units", rounded(length, 2)),
        metres if metres < 1.0 => format!("{} mm", rounded(metres * 1e3, 2)),
        metres => format!("{} m", rounded(metres, 4)),
    }
}
