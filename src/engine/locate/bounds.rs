//! An object's bounding box in world coordinates and metres: from its shape, or else its parts, or else its placement.

use glam::{DAffine3, DVec3};
use idsieve_index::meaning::{Geometry, Purpose};
use idsieve_index::records::Node;
use idsieve_index::{Relation, Row};
use roaring::{MultiOps, RoaringBitmap};

use super::model_geometry::{ModelGeometry, bounding_box};

const PART_RELATIONS: [Relation; 3] = [Relation::Aggregates, Relation::Nests, Relation::Contains];
/// An object without a shape takes the box of at most so many parts, spread evenly. In a large model, a storey or a
/// site takes fewer, since it may hold all of the model.
const MOST_PARTS: u64 = 20_000;
const MOST_SPATIAL_PARTS: u64 = 24;

/// Why an object has no box, in the words of a report.
type Reason = &'static str;

const ABSURD: Reason = "its coordinates are too large to be true";

/// At most so many rows, spread evenly from the first to the last.
pub(super) fn sample(rows: &RoaringBitmap, most: u64) -> Vec<Row> {
    let count = rows.len();
    let most = most.max(1);
    if count <= most {
        return rows.iter().collect();
    }
    (0..most).filter_map(|step| rows.select((step * (count - 1) / (most - 1).max(1)) as u32)).collect()
}

fn placement<'a>(geometry: &Geometry<'a>, product: Node<'a>) -> Result<DAffine3, Reason> {
    geometry.placement(product.get("ObjectPlacement")).ok_or_else(|| match geometry.is_exhausted() {
        true => "its placement depends on itself",
        false => "its placement cannot be read",
    })
}

impl ModelGeometry {
    /// The points of a product's own shape, in the world and in metres.
    pub fn world_points<'a>(
        &self,
        geometry: &Geometry<'a>,
        product: Node<'a>,
        purpose: Purpose,
    ) -> Result<Vec<DVec3>, Reason> {
        let placement = placement(geometry, product)?;
        let mut points = geometry.shape(product, placement, purpose);
        if geometry.is_exhausted() {
            return Err("its shape contains itself, is nested too deeply or is too large");
        } else if points.is_empty() {
            return Err("its shape cannot be read");
        }
        points
            .iter_mut()
            .for_each(|point| *point = placement.transform_point3(*point) * self.shared.length_unit);
        Ok(points)
    }

    /// The box of an object, with as many of its parts as a location may take.
    pub fn whole_bounds(&self, object: Node<'_>) -> Result<[DVec3; 2], Reason> {
        self.bounds(object, &mut Vec::new(), MOST_PARTS)
    }

    /// The box of an object. `ancestors` are the ids of the wholes above the object, by which a cycle is noticed, and
    /// `most_parts` limits how many of the object's parts are read.
    pub fn bounds(
        &self,
        object: Node<'_>,
        ancestors: &mut Vec<u64>,
        most_parts: u64,
    ) -> Result<[DVec3; 2], Reason> {
        let geometry = Geometry::new(object.reader, &self.shared);
        // A vertical segment's own shape is drawn over the distance, and not in the world.
        if let Some(points) = self.alignments.points(object.id()) {
            return bounding_box(&points).ok_or(ABSURD);
        }
        let mut from_parts = || self.bounds_of_parts(object, ancestors, most_parts);
        if object.get("Representation").is_set() {
            let from_shape = self
                .world_points(&geometry, object, Purpose::Box)
                .and_then(|points| bounding_box(&points).ok_or(ABSURD));
            return from_shape.or_else(|reason| from_parts().ok_or(reason));
        }
        from_parts().map_or_else(|| self.bounds_of_placement(&geometry, object), Ok)
    }

    /// The point at which an object without a shape is placed.
    fn bounds_of_placement<'a>(
        &self,
        geometry: &Geometry<'a>,
        object: Node<'a>,
    ) -> Result<[DVec3; 2], Reason> {
        if !object.get("ObjectPlacement").is_set() {
            return Err(match object.has_attribute("ObjectPlacement") {
                true => "it has no placement and no shape",
                false => "objects of its class have no placement",
            });
        }
        match placement(geometry, object)?.translation * self.shared.length_unit {
            // Exporters leave at the origin whatever they do not place.
            DVec3::ZERO => Err("it has no shape, and its placement is left at the origin"),
            point => bounding_box(&[point]).ok_or(ABSURD),
        }
    }

    /// The box around a sample of an object's parts.
    fn bounds_of_parts(&self, whole: Node<'_>, ancestors: &mut Vec<u64>, most: u64) -> Option<[DVec3; 2]> {
        let index = &self.index;
        let rows = || PART_RELATIONS.map(|relation| index.relation(relation).keys()).union();
        let wholes =
            self.wholes.get_or_init(|| rows().iter().map(|row| (index.instance_id(row), row)).collect());
        let row =
            *wholes.get(&whole.id()).filter(|_| ancestors.len() < 16 && !ancestors.contains(&whole.id()))?;
        let is_large = u64::from(index.file_row()) > MOST_PARTS && !whole.is("IfcElement");
        let most = if is_large { most.min(MOST_SPATIAL_PARTS) } else { most };
        let parts = sample(&PART_RELATIONS.map(|relation| index.relation(relation).get(row)).union(), most);
        // What remains of the limit is divided among the parts that have parts themselves.
        let is_whole = |row: &&Row| wholes.contains_key(&index.instance_id(**row));
        let share = (most - parts.len() as u64) / parts.iter().filter(is_whole).count().max(1) as u64;
        ancestors.push(whole.id());
        let boxes: Vec<_> = parts
            .iter()
            .filter_map(|&part| {
                self.bounds(whole.reader.find(index.instance_id(part))?, ancestors, share.max(1)).ok()
            })
            .collect();
        ancestors.pop();
        bounding_box(boxes.as_flattened())
    }
}
