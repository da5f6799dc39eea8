//! The shape of a product: the items of its best representation, as points that span them.

pub(super) mod curve;
pub(super) mod pieces;
mod profile;
mod spline;
mod sweep;

use std::f64::consts::TAU;

use hashbrown::HashSet;

use self::curve::{arc, indexed};
use crate::meaning::geometry::sharing::{MOST_SHAPE_POINTS, View, axes_for_any_turn};
use crate::meaning::geometry::*;

/// The representations that best show where an object is, in order. Any other comes after them.
const IDENTIFIERS: [&str; 7] = ["Body", "Body-Fallback", "Facetation", "Surface", "Box", "Reference", "Axis"];
/// A representation map that has more points keeps only its outermost ones.
const MOST_MAP_POINTS: usize = 100;

fn corners(low: DVec3, high: DVec3) -> impl Iterator<Item = DVec3> {
    (0..8).map(move |bits| {
        DVec3::select(glam::BVec3::new(bits & 1 == 0, bits & 2 == 0, bits & 4 == 0), low, high)
    })
}

/// The points that decide the box of all, however they are turned.
fn outermost(points: Vec<DVec3>) -> Vec<DVec3> {
    if points.len() <= MOST_MAP_POINTS {
        return points;
    }
    let mut kept = Vec::from_iter(axes_for_any_turn().flat_map(|axis| cloud::ends(&points, axis)));
    kept.sort_unstable();
    kept.dedup();
    kept.into_iter().map(|position| points[position]).collect()
}

impl<'a> Geometry<'a> {
    /// Points that span a product's shape once `placement` has moved them, in the product's own coordinates. There are none
    /// if no representation can be read.
    pub fn shape(&self, product: Node<'a>, placement: DAffine3, purpose: Purpose) -> Vec<DVec3> {
        let shape = product.get("Representation");
        let mut points = Vec::new();
        self.with_view(View { purpose, turn: placement.matrix3 }, || {
            self.add_spanning(shape.id()?, MOST_SHAPE_POINTS, &mut points, |out| {
                self.best_representations(shape, out)
            })
        });
        points
    }

    fn best_representations(&self, shape: Field<'a>, out: &mut Vec<DVec3>) -> Option<()> {
        let rank = |representation: Node<'a>| {
            let identifier = representation.get("RepresentationIdentifier").text().unwrap_or_default();
            let rank = IDENTIFIERS.iter().position(|known| known.eq_ignore_ascii_case(identifier));
            (rank.unwrap_or(IDENTIFIERS.len()), representation)
        };
        let mut all: Vec<_> = shape.get("Representations").nodes().map(rank).collect();
        all.sort_by_key(|(rank, _)| *rank);
        all.chunk_by(|(a, _), (b, _)| a == b).find_map(|same_rank| {
            same_rank.iter().for_each(|&(_, representation)| self.representation(representation, out));
            (!out.is_empty()).then_some(())
        })
    }

    fn representation(&self, representation: Node<'a>, out: &mut Vec<DVec3>) {
        self.add_spanning(representation.id(), MOST_SHAPE_POINTS, out, |out| {
            self.items(representation.get("Items"), out);
            Some(())
        });
    }

    /// An item that cannot be read is left out, since the others still say where the object is.
    fn items(&self, items: Field<'a>, out: &mut Vec<DVec3>) {
        for item in items.nodes().filter_map(|item| self.first_solid(item)) {
            self.add_spanning(item.id(), MOST_SHAPE_POINTS, out, |out| self.descend(|| self.item(item, out)));
        }
    }

    /// The first operand stands in for a boolean result. Booleans come in chains of thousands.
    fn first_solid(&self, item: Node<'a>) -> Option<Node<'a>> {
        if !item.is("IfcBooleanResult") {
            return Some(item);
        }
        let step = |link: Node<'a>| (link.id(), link.get("FirstOperand").node());
        self.reader.find(self.along_chain(&self.shared.first_solids, item, step, Option::unwrap_or)?)
    }

    fn item(&self, item: Node<'a>, out: &mut Vec<DVec3>) -> Option<()> {
        let size = |name| item.get(name).number();
        match item.class_name() {
            "IfcMappedItem" => {
                let cloud = self.representation_map(item.get("MappingSource").node()?)?;
                let target = self.operator(item.get("MappingTarget"))?;
                out.extend(cloud.iter().map(|&point| target.transform_point3(point)));
            }
            "IfcCsgSolid" => self.items(item.get("TreeRootExpression"), out),
            "IfcGeometricSet" | "IfcGeometricCurveSet" => self.items(item.get("Elements"), out),
            "IfcShellBasedSurfaceModel" => self.items(item.get("SbsmBoundary"), out),
            "IfcFaceBasedSurfaceModel" => self.items(item.get("FbsmFaces"), out),
            "IfcAnnotationFillArea" => self.items(item.get("OuterBoundary"), out),
            "IfcCurveBoundedPlane" => {
                let plane = self.axis_placement(item.get("BasisSurface").get("Position"))?;
                self.add_transformed(out, plane, |out| {
                    self.add_spanning_curve(item.get("OuterBoundary"), MOST_SHAPE_POINTS, out)
                })?;
            }
            "IfcBoundingBox" => {
                let corner = self.point(item.get("Corner").node()?)?;
                out.extend(corners(corner, corner + DVec3::new(size("XDim")?, size("YDim")?, size("ZDim")?)));
            }
            _ if item.is("IfcTessellatedFaceSet") => self.mesh(item, out)?,
            _ if item.is("IfcManifoldSolidBrep") => self.items(item.get("Outer"), out),
            _ if item.is("IfcConnectedFaceSet") => self.faces(item.get("CfsFaces").nodes(), out)?,
            _ if item.is("IfcFace") => self.faces(std::iter::once(item), out)?,
            _ if item.is("IfcEdge") => self.edge(item, out)?,
            _ if item.is("IfcPoint") || item.is("IfcVertex") => out.push(self.point(item)?),
            _ if item.is("IfcCurve") || item.class_name() == "IfcCurveSegment" => self.curve(item, out)?,
            _ if item.is("IfcCartesianPointList") => out.extend(item.get("CoordList").points::<DVec3>()?),
            _ if item.is("IfcTextLiteral") => {
                out.push(self.axis_placement(item.get("Placement"))?.translation)
            }
            _ if item.is("IfcBSplineSurface") => {
                let controls = item.get("ControlPointsList").members().flat_map(Field::nodes);
                out.extend(controls.filter_map(|point| self.point(point)));
            }
            _ => self.add_transformed(out, self.axis_placement(item.get("Position"))?, |out| {
                if item.is("IfcCsgPrimitive3D") { primitive(item, out) } else { self.sweep(item, out) }
            })?,
        }
        Some(())
    }

    fn representation_map(&self, map: Node<'a>) -> Option<Arc<[DVec3]>> {
        self.once(
            &self.shared.maps,
            map.id(),
            |points| size_of_val(&points[..]),
            || {
                let mut points = Vec::new();
                self.add_transformed(&mut points, self.axis_placement(map.get("MappingOrigin"))?, |out| {
                    map.get("MappedRepresentation").node().map(|mapped| self.representation(mapped, out))
                })?;
                Some(outermost(points).into())
            },
        )
    }

    /// The points that a mesh's faces use. A long point list is taken whole, which spares reading the faces, unless the
    /// mesh has too few faces to use all the points: then the list serves other meshes too.
    fn mesh(&self, mesh: Node<'a>, out: &mut Vec<DVec3>) -> Option<()> {
        const SHORT_LIST: usize = 32;
        let list = mesh.get("Coordinates");
        let triangles = mesh.get("CoordIndex");
        let faces = mesh.get("Faces");
        let list = self.point_list(list)?;
        let points = &list.points;
        let most_corners = if faces.is_set() { 4 * faces.count_values() } else { triangles.count_values() };
        if points.len() > SHORT_LIST && most_corners >= points.len() {
            out.extend_from_slice(points);
            return Some(());
        }
        let renumbered: Vec<f64> = mesh.get("PnIndex").members().filter_map(Field::number).collect();
        let polygons = faces.nodes().map(|face| face.get("CoordIndex")).chain(triangles.members());
        for corner in polygons.flat_map(Field::members) {
            let index = corner.number()?;
            let index = renumbered.get((index as usize).wrapping_sub(1)).copied().unwrap_or(index);
            out.push(indexed(points, index)?);
        }
        Some(())
    }

    fn faces(&self, faces: impl Iterator<Item = Node<'a>>, out: &mut Vec<DVec3>) -> Option<()> {
        // Each point and edge is in several faces.
        let mut points = Vec::new();
        let mut seen = HashSet::new();
        let mut bounds = Vec::new();
        let mut boundaries = Vec::new();
        for face in faces {
            face.add_ids("Bounds", &mut bounds);
            self.charge(bounds.len())?;
            for bound in bounds.drain(..).filter_map(|id| self.reader.find(id)) {
                bound.add_ids("Bound", &mut boundaries);
            }
        }
        for boundary in boundaries.into_iter().filter_map(|id| self.reader.find(id)) {
            if boundary.class_name() == "IfcPolyLoop" {
                let before = points.len();
                boundary.add_ids("Polygon", &mut points);
                // Each corner is a few bytes of the file, unless faces share their loops.
                self.charge((points.len() - before) / 4)?;
            } else {
                let edges = boundary.get("EdgeList").members().map(|edge| edge.get("EdgeElement"));
                let unseen = edges.filter(|edge| seen.insert(edge.id())).filter_map(Field::node);
                unseen.for_each(|edge| _ = self.edge(edge, out));
            }
        }
        points.sort_unstable();
        points.dedup();
        out.extend(points.into_iter().filter_map(|id| self.point(self.reader.find(id)?)));
        Some(())
    }

    fn edge(&self, edge: Node<'a>, out: &mut Vec<DVec3>) -> Option<()> {
        let edge = edge.get("EdgeElement").node().unwrap_or(edge);
        let [start, end] = ["EdgeStart", "EdgeEnd"].map(|name| self.point(edge.get(name).node()?));
        let (start, end) = start.zip(end)?;
        out.extend([start, end]);
        match edge.get("EdgeGeometry").node() {
            Some(curve) if curve.is("IfcConic") => {
                let conic = self.conic(curve)?;
                let is_forward = !edge.get("SameSense").is_word("F");
                out.extend(conic.between(conic.angle_of(start), conic.angle_of(end), is_forward));
            }
            Some(curve) if curve.is("IfcBoundedCurve") => self.curve(curve, out)?,
            _ => {}
        }
        Some(())
    }
}

fn primitive(solid: Node<'_>, out: &mut Vec<DVec3>) -> Option<()> {
    let size = |name| solid.get(name).number();
    let height = size("Height").or(size("ZLength"));
    let Some(radius) = size("Radius").or(size("BottomRadius")) else {
        out.extend(corners(DVec3::ZERO, DVec3::new(size("XLength")?, size("YLength")?, height?)));
        return Some(());
    };
    let circle = arc(DVec2::splat(radius), 0.0, TAU);
    let in_each_plane = |DVec3 { x, y, .. }| [[x, y, 0.0], [x, 0.0, y], [0.0, x, y]].map(DVec3::from);
    match height {
        Some(height) => out.extend(circle.flat_map(|point| [point, point.with_z(height)])),
        None => out.extend(circle.flat_map(in_each_plane)),
    }
    Some(())
}
