//! A model's map conversion, read once.

use std::sync::Arc;

use glam::DAffine3;
use idsieve_index::Index;
use idsieve_index::meaning::georeference::{MapConversion, MapSurvey, ScaleSlip, plane_code};
use idsieve_index::meaning::{Geometry, SharedGeometry};
use idsieve_index::records::{Node, RecordReader};
use idsieve_schema::epsg;

use crate::outcome::MapSystem;

#[derive(Default)]
pub(super) struct ModelMap {
    /// From the model's world to the map, both in metres.
    pub transform: Option<DAffine3>,
    pub system: MapSystem,
    pub scale_slip: Option<ScaleSlip>,
    /// All but the landing, which takes the geometry of objects.
    pub survey: MapSurvey,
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

impl ModelMap {
    /// If several contexts have a conversion, the three-dimensional context wins.
    pub fn read<'a>(index: &Index, reader: &'a RecordReader<'a>, shared: &Arc<SharedGeometry>) -> Self {
        let operations = records_of(index, reader, "IFCCOORDINATEOPERATION");
        let source = |operation: &Node<'a>| operation.get("SourceCRS").node();
        let world_to = |context| Geometry::new(reader, shared).world_to_context(context);
        let (conversion, to_context) = match operations
            .iter()
            .min_by_key(|operation| !source(operation).as_ref().is_some_and(is_three_dimensional))
        {
            Some(operation) if !operation.get("SourceCRS").is_set() => {
                (MapConversion::read(*operation), Some(DAffine3::IDENTITY))
            }
            Some(operation) => (MapConversion::read(*operation), source(operation).and_then(world_to)),
            None => {
                let Some(conversion) = index.map_conversion_in_sets() else { return Self::default() };
                let projects = records_of(index, reader, "IFCPROJECT").into_iter();
                let mut contexts = projects.flat_map(|project| project.get("RepresentationContexts").nodes());
                (conversion, contexts.find(is_three_dimensional).map_or(Some(DAffine3::IDENTITY), world_to))
            }
        };
        let (to_map, scale_slip) = conversion.transform(index.length_unit()).unzip();
        let code = plane_code(&conversion.system);
        Self {
            transform: to_map.zip(to_context).map(|(to_map, to_context)| to_map * to_context),
            scale_slip: scale_slip.flatten(),
            survey: MapSurvey {
                wrong_reference: operations.into_iter().find_map(MapSurvey::wrong_reference_in),
                code: code.filter(|&code| conversion.has_origin() && epsg::area_of_use(code).is_some()),
                landing: None,
            },
            system: MapSystem {
                code,
                unit: code.and_then(|code| epsg::with_code(code)?.unit),
                name: conversion.system,
            },
        }
    }
}
