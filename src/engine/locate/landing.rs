//! Where on its map a model lands, judged from a sample of its objects, and the warnings that its locations carry.

use glam::DVec3;
use idsieve_index::meaning::Geometry;
use idsieve_index::meaning::georeference::MapSurvey;
use idsieve_index::records::{ModelText, Node};

use super::bounds::sample;
use super::model_geometry::{ModelGeometry, map_records};
use crate::engine::execute::georeference::far_landing;

/// How many objects are looked at, and how many parts of each that has no shape of its own.
const SAMPLED: u64 = 15;

/// What one object tells of where its model is.
#[derive(Clone, Copy, PartialEq)]
enum Whereabouts {
    At(DVec3),
    /// It has no shape, and no placement or one at the origin.
    Unplaced,
}

impl ModelGeometry {
    /// `None` if the object's placement cannot be read.
    fn whereabouts(&self, object: Node<'_>) -> Option<Whereabouts> {
        if let Ok([low, high]) = self.bounds(object, &mut Vec::new(), SAMPLED) {
            return Some(Whereabouts::At(low.midpoint(high)));
        }
        let placement =
            Geometry::new(object.reader, &self.shared).placement(object.get("ObjectPlacement"))?;
        match placement.translation * self.shared.length_unit {
            DVec3::ZERO if !object.get("Representation").is_set() => Some(Whereabouts::Unplaced),
            // The shape that cannot be read may hold any offset.
            DVec3::ZERO => None,
            point => point.is_finite().then_some(Whereabouts::At(point)),
        }
    }

    /// Points in the world that stand for the model: of its elements, or else of its other products, or else its origin.
    /// There are none if half of the placed objects cannot be read.
    fn typical_points(&self, text: &ModelText) -> Vec<DVec3> {
        for class in ["IFCELEMENT", "IFCPRODUCT"] {
            let rows = sample(&self.index.rows_of(self.index.release.subtypes(&[class])), SAMPLED);
            let ids = Vec::from_iter(rows.into_iter().map(|row| self.index.instance_id(row)));
            let all = map_records(&self.records(text), &ids, |object| self.whereabouts(object));
            let point =
                |place: &Whereabouts| if let Whereabouts::At(point) = place { Some(*point) } else { None };
            let points = Vec::from_iter(all.iter().flatten().filter_map(point));
            let unreadable = ids.len() - all.iter().flatten().count();
            if points.len() + unreadable > 0 {
                return if points.len() > unreadable { points } else { Vec::new() };
            }
        }
        vec![DVec3::ZERO]
    }

    /// The survey of the conversion that does worst: one that lands far away, or else one whose landing is unknown.
    pub fn survey(&self, text: &ModelText) -> MapSurvey {
        let points =
            if self.map.onto_known_areas.is_empty() { Vec::new() } else { self.typical_points(text) };
        let surveys = self.map.onto_known_areas.iter().map(|&(code, transform)| {
            let mut survey = MapSurvey { code: Some(code), ..MapSurvey::default() };
            survey.land(
                points
                    .iter()
                    .filter_map(|&point| Some(transform?.transform_point3(point).truncate()))
                    .collect(),
            );
            survey
        });
        let worst =
            surveys.min_by_key(|survey| (survey.excess_distance().is_none(), survey.landing.is_some()));
        MapSurvey { wrong_reference: self.map.wrong_reference.clone(), ..worst.unwrap_or_default() }
    }

    /// What a reader of map coordinates should know.
    pub fn map_warnings(&self, text: &ModelText) -> Vec<String> {
        let slip = self.map.scale_slip.map(|slip| {
            // Rounded, since a product of scales has noise in its last digits.
            let [written, taken] = [slip.written, slip.taken].map(|scale| (scale * 1e9).round() / 1e9);
            format!("the Scale of its map conversion is {written}, which does not turn the project's unit into the map's; its map coordinates are worked out with {taken}")
        });
        let far = far_landing(&self.survey(text))
            .map(|place| format!("its map coordinates cannot be right: it has {place}"));
        slip.into_iter().chain(far).collect()
    }
}
