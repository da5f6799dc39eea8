//! The drawing of a model from above: its alignments, the outline of a sample of its elements, and north.

use glam::{DAffine3, DVec2, DVec3};
use idsieve_index::Row;
use idsieve_index::meaning::Geometry;
use idsieve_index::meaning::alignments::Alignment;
use idsieve_index::records::ModelText;
use roaring::RoaringBitmap;

use super::bounds::{bounding_box, sample};
use super::model_geometry::{ModelGeometry, map_records};
use super::outline::{footprints, simplified};
use crate::outcome::{AlignmentLine, Drawing, count};

/// The outline is of at most so many elements, and of about so many bytes of the file.
const MOST_OUTLINED: u64 = 5000;
const OUTLINED_BYTES: u64 = 16 << 20;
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

impl ModelGeometry {
    pub fn draw(&self, text: &ModelText) -> Drawing {
        let index = &self.index;
        let release = self.index.release;
        let elements = index
            .rows_of(release.subtypes(&["IFCELEMENT"]) - release.subtypes(&["IFCFEATUREELEMENTSUBTRACTION"]));
        let affordable =
            u128::from(elements.len()) * u128::from(OUTLINED_BYTES) / u128::from(text.size().max(1));
        let mut ids: Vec<u64> = sample_in_runs(&elements, affordable.min(MOST_OUTLINED.into()) as u64)
            .iter()
            .map(|row| index.instance_id(row))
            .collect();
        ids.sort_unstable();
        let outline = map_records(&self.records(text), &ids, |element| {
            let points = self.world_points(&Geometry::new(element.reader, &self.shared), element).ok()?;
            bounding_box(&points).map(|_| footprints(&points))
        });
        let mut notes = Vec::new();
        if (ids.len() as u64) < elements.len() {
            notes.push(format!(
                "The outline is drawn from {} of the {} elements.",
                count(ids.len() as u64),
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
            Vec::from_iter(self.alignments.all.iter().map(line))
        };
        let is_small = |lines: &Vec<AlignmentLine>| {
            lines.iter().map(|line| line.points.len()).sum::<usize>() <= MOST_LINE_POINTS
        };
        let north =
            |to_map: DAffine3| to_map.inverse().transform_vector3(DVec3::Y).truncate().try_normalize();
        Drawing {
            // The finest of three tolerances, in metres, that leaves few enough points.
            alignments: [0.02, 0.3].into_iter().map(lines).find(is_small).unwrap_or_else(|| lines(3.0)),
            outline: outline.into_iter().flatten().flatten().filter(|corners| corners.len() > 1).collect(),
            north: self.map.transform.and_then(north).map(DVec2::into),
            station_unit: self.station_unit(),
            notes,
        }
    }
}
