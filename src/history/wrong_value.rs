//! Whether a wrong schema, unit or georeference is the one that it was before.

use super::snapshot::SnapshotEntry;

/// The share of its distance from the area of its system by which a model may move, as it does in a revision.
const ORDINARY_MOVE: f64 = 0.1;

/// Where a model lands outside the area of its coordinate system. The numbers are metres.
struct Landing<'a> {
    east: f64,
    north: f64,
    distance: f64,
    system: &'a str,
}

impl<'a> Landing<'a> {
    /// Reads `E 1574000 N 6580020, 487 km outside EPSG:3006`.
    fn parse(value: &'a str) -> Option<Self> {
        let ["E", east, "N", north, kilometres, "km", "outside", system] =
            Vec::from_iter(value.split(' '))[..]
        else {
            return None;
        };
        let number = |text: &str| text.trim_end_matches(',').parse::<f64>().ok();
        Some(Self { east: number(east)?, north: number(north)?, distance: number(kilometres)? * 1e3, system })
    }

    fn is_near(&self, earlier: &Self) -> bool {
        let moved = (self.east - earlier.east).hypot(self.north - earlier.north);
        self.system == earlier.system && moved <= earlier.distance * ORDINARY_MOVE
    }
}

/// `None` if one of the two does not tell what the model has.
pub(super) fn has_changed(entry: &SnapshotEntry, earlier: &SnapshotEntry) -> Option<bool> {
    let value = entry.value.as_ref()?;
    if earlier.value.is_none() && earlier.found.is_none() {
        // The versions that stored no value failed neither a landing nor a reference to the wrong class.
        let is_wrong_reference =
            ["SourceCRS is ", "TargetCRS is "].iter().any(|start| value.starts_with(start));
        return (Landing::parse(value).is_some() || is_wrong_reference).then_some(true);
    }
    let Some(before) = &earlier.value else { return Some(entry.found.as_ref()? != earlier.found.as_ref()?) };
    Some(match Landing::parse(value).zip(Landing::parse(before)) {
        Some((landing, earlier)) => !landing.is_near(&earlier),
        None => value != before,
    })
}
