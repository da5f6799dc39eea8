//! A model's map conversion, read once.

use std::sync::Arc;

use glam::DAffine3;
use idsieve_index::meaning::georeference::{MapConversion, MapSurvey, ScaleSlip, plane_code};
use idsieve_index::meaning::{Geometry, SharedGeometry};
use idsieve_index::records::{Node, RecordReader};
use idsieve_index::{GeoreferenceSet, Index};
use idsieve_schema::epsg;

use crate::outcome::MapSystem;

/// The conversion that gives an object its map coordinates: that of the project's three-dimensional context.
#[derive(Default)]
pub(super) struct ModelMap {
    /// From the model's world to the map, both in metres.
    pub transform: Option<DAffine3>,
    pub system: MapSystem,
    pub scale_slip: Option<ScaleSlip>,
    /// See [`MapSurvey::wrong_reference`].
    pub wrong_reference: Option<(String, String)>,
    /// Each conversion from a context to an EPSG system whose area is known: the code, and the transform if it can be read.
    pub onto_known_areas: Vec<(u32, Option<DAffine3>)>,
}

/// Whether a model may have a map conversion, as far as its index shows.
pub(super) fn has_conversion(index: &Index) -> bool {
    let mut operations = index.release.subtypes(&["IFCCOORDINATEOPERATION"]).iter();
    operations.any(|class| index.count(class) > 0) || index.map_conversion_in_sets().is_some()
}

fn records_of<'a>(index: &Index, reader: &'a RecordReader<'a>, class: &str) -> Vec<Node<'a>> {
    let rows = index.rows_of(index.release.subtypes(&[class]));
    rows.iter().filter_map(|row| reader.find(index.instance_id(row))).collect()
}

fn is_three_dimensional(context: &Node<'_>) -> bool {
    context.get("CoordinateSpaceDimension").number() == Some(3.0)
}

/// A conversion, and the way from the model's world to the context that it starts from, if that can be read.
type FromContext = (MapConversion, Option<DAffine3>);

impl ModelMap {
    pub fn read<'a>(index: &Index, reader: &'a RecordReader<'a>, shared: &Arc<SharedGeometry>) -> Self {
        let world_to = |context| Geometry::new(reader, shared).world_to_context(context);
        let projects = records_of(index, reader, "IFCPROJECT").into_iter();
        let mut contexts = projects.flat_map(|project| project.get("RepresentationContexts").nodes());
        let main_context = contexts.find(is_three_dimensional);
        let source = |operation: &Node<'a>| operation.get("SourceCRS").node();
        let all = records_of(index, reader, "IFCCOORDINATEOPERATION");
        let is_from_system = |operation: &Node<'a>| {
            source(operation).is_some_and(|source| source.is("IfcCoordinateReferenceSystem"))
        };
        let mut operations =
            Vec::from_iter(all.iter().copied().filter(|operation| !is_from_system(operation)));
        operations.sort_by_key(|operation| {
            (source(operation) != main_context, !source(operation).as_ref().is_some_and(is_three_dimensional))
        });
        let from_context = |operation: &Node<'a>| match operation.get("SourceCRS").is_set() {
            true => (MapConversion::read(*operation), source(operation).and_then(world_to)),
            false => (MapConversion::read(*operation), Some(DAffine3::IDENTITY)),
        };
        let in_sets = index.map_conversion_in_sets().map(|conversion| {
            // Where the project and a site disagree, it is not known which set holds.
            let has_one = |name| index.georeference_property(GeoreferenceSet::MapConversion, name).len() < 2;
            let to_context = main_context.map_or(Some(DAffine3::IDENTITY), world_to);
            (conversion, to_context.filter(|_| has_one("Eastings") && has_one("Northings")))
        });
        Self {
            wrong_reference: all
                .iter()
                .find_map(|&operation| MapSurvey::wrong_reference_in(operation, !operations.is_empty())),
            ..Self::with_conversions(operations.iter().map(from_context).chain(in_sets), index.length_unit())
        }
    }

    /// The first conversion gives the map coordinates.
    fn with_conversions(conversions: impl Iterator<Item = FromContext>, project_unit: f64) -> Self {
        let mut map = Self::default();
        for (position, (conversion, to_context)) in conversions.enumerate() {
            let (to_map, scale_slip) = conversion.transform(project_unit).unzip();
            let transform = to_map.zip(to_context).map(|(to_map, to_context)| to_map * to_context);
            let code = plane_code(&conversion.system);
            let with_area = code.filter(|&code| conversion.has_origin() && epsg::area_of_use(code).is_some());
            map.onto_known_areas.extend(with_area.map(|code| (code, transform)));
            if position == 0 {
                map.transform = transform;
                map.scale_slip = scale_slip.flatten();
                let unit = code.and_then(|code| epsg::with_code(code)?.unit);
                map.system = MapSystem { name: conversion.system, code, unit };
            }
        }
        map.onto_known_areas.dedup();
        map
    }
}
