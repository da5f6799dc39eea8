//! The drawing of a model from above: its alignments, the outline of a sample of its elements, and north.

use glam::{DAffine3, DVec2, DVec3};
use idsieve_index::Row;
use idsieve_index::meaning::alignments::Alignment;
use idsieve_index::meaning::{Geometry, Purpose};
use idsieve_index::records::ModelText;
use roaring::RoaringBitmap;

use super::bounds::sample;
use super::model_geometry::{ModelGeometry, bounding_box, map_records};
use super::outline::{footprints, simplified};
use crate::outcome::{AlignmentLine, Drawing, count};

/// The outline is of at most so many elements, and of about so many bytes of the file.
const MOST_OUTLINED: u64 = 5000;
const OUTLINED_BYTES: u64 = 16 << 20;
/// Elements that share a large shape cost more than their bytes, so the outline also has about at most so many points
/// and polygons. A few elements are drawn first to estimate those.
const MOST_READ_POINTS: u64 = 3_000_000;
const MOST_POLYGONS: u64 = 10_000;
const TRIAL_ELEMENTS: u64 = 16;
/// The elements come in at most so many runs, since each seek costs a millisecond in a browser or on a network share.
const MOST_RUNS: u64 = 500;
/// The most points of all alignments in a drawing, roughly.
const MOST_LINE_POINTS: usize = 40_000;

/// Like [`sample`], but in runs of neighbouring rows.
fn sample_in_runs(rows: &RoaringBitmap, most: u64) -> RoaringBitmap {
    if rows.len() <= most {
        return rows.clone();
    }
    let length = most.div_ceil(MOST_RUNS).max(1);
    let run = |first: Row| rows.range(first..).take(length as usize);
    sample(rows, most / length).into_iter().flat_map(run).collect()
}

/// One element from above.
struct Outline {
    polygons: Vec<Vec<[f64; 2]>>,
    points_read: usize,
}

/// The median of some counts, but at least 1.
fn typical(counts: impl Iterator<Item = usize>) -> u64 {
    let mut counts = Vec::from_iter(counts);
    counts.sort_unstable();
    counts.get(counts.len() / 2).map_or(1, |&count| count.max(1) as u64)
}

impl ModelGeometry {
    /// Those of some elements that have a shape, in the order of their ids.
    fn outlines(&self, text: &ModelText, elements: impl IntoIterator<Item = Row>) -> Vec<Outline> {
        let mut ids = Vec::from_iter(elements.into_iter().map(|row| self.index.instance_id(row)));
        ids.sort_unstable();
        let outlines = map_records(&self.records(text), &ids, |element| {
            let points = self
                .world_points(&Geometry::new(element.reader, &self.shared), element, Purpose::Outline)
                .ok()?;
            bounding_box(&points)
                .map(|_| Outline { polygons: footprints(&points), points_read: points.len() })
        });
        outlines.into_iter().flatten().collect()
    }

    pub fn draw(&self, text: &ModelText) -> Drawing {
        let index = &self.index;
        let release = self.index.release;
        let elements = index
            .rows_of(release.subtypes(&["IFCELEMENT"]) - release.subtypes(&["IFCFEATUREELEMENTSUBTRACTION"]));
        let affordable =
            u128::from(elements.len()) * u128::from(OUTLINED_BYTES) / u128::from(text.size().max(1));
        let mut most = affordable.min(MOST_OUTLINED.into()) as u64;
        if elements.len().min(most) > 8 * TRIAL_ELEMENTS {
            let trial = self.outlines(text, sample(&elements, TRIAL_ELEMENTS));
            let points = trial.iter().map(|outline| outline.points_read);
            let polygons = trial.iter().map(|outline| outline.polygons.len());
            most = most.min(MOST_READ_POINTS / typical(points)).min(MOST_POLYGONS / typical(polygons));
        }
        let drawn = sample_in_runs(&elements, most);
        let outline = self.outlines(text, &drawn);
        let mut notes = Vec::new();
        if drawn.len() < elements.len() {
            notes.push(format!(
                "The outline is drawn from {} of the {} elements.",
                count(drawn.len()),
                count(elements.len())
            ));
        }
        for alignment in &self.alignments.all {
            let gaps = &alignment.layouts.gaps;
            if let Some(widest) = gaps.iter().max_by(|a, b| a.width.total_cmp(&b.width)) {
                notes.push(format!(
                    "'{}' has gaps between its segments: {}, the widest {:.2} m at {}.",
                    alignment.name,
                    gaps.len(),
                    widest.width,
                    self.station_unit().station(alignment.station(widest.distance))
                ));
            }
        }
        let lines = |tolerance| {
            let line = |alignment: &Alignment| AlignmentLine {
                name: alignment.name.clone(),
                points: simplified(&alignment.layouts.path.points, tolerance),
                equations: Vec::from_iter(alignment.equations.iter().map(|equation| {
                    (equation.distance, equation.station, if equation.is_increasing { 1 } else { -1 })
                })),
            };
            Vec::from_iter(self.alignments.distinct.iter().map(|&index| line(&self.alignments.all[index])))
        };
        let is_small = |lines: &Vec<AlignmentLine>| {
            lines.iter().map(|line| line.points.len()).sum::<usize>() <= MOST_LINE_POINTS
        };
        let north =
            |to_map: DAffine3| to_map.inverse().transform_vector3(DVec3::Y).truncate().try_normalize();
        Drawing {
            // The finest of three tolerances, in metres, that leaves few enough points.
            alignments: [0.02, 0.3].into_iter().map(lines).find(is_small).unwrap_or_else(|| lines(3.0)),
            outline: outline
                .into_iter()
                .flat_map(|outline| outline.polygons)
                .filter(|corners| corners.len() > 1)
                .collect(),
            north: self.map.transform.and_then(north).map(DVec2::into),
            station_unit: self.station_unit(),
            notes,
        }
    }
}
