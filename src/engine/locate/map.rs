//! From the model's world to the map.

use glam::{DAffine3, DVec2, DVec3};
use idsieve_index::records::{Finder, Value};
use idsieve_index::{Datum, Index, si_prefix};
use idsieve_schema::epsg;

use crate::engine::execute::georeference::{self, OPERATION, SYSTEM};
use crate::outcome::location::MapSystem;

pub(super) struct Map {
    /// From metres to metres.
    pub conversion: DAffine3,
    pub system: MapSystem,
}

/// The size in metres of a unit of length.
fn size_of(mut unit: Value<'_>) -> Option<f64> {
    let mut size = 1.0;
    // A longer chain of conversions is a cycle.
    for _ in 0..8 {
        let factor = unit.get("ConversionFactor");
        if !factor.is_set() {
            let prefix = unit.get("Prefix").text().map_or(Some(0), |prefix| si_prefix(&prefix))?;
            return unit.get("Name").is_word("METRE").then(|| size * 10f64.powi(prefix));
        }
        (size, unit) = (size * factor.get("ValueComponent").number()?, factor.get("UnitComponent"));
    }
    None
}

impl Map {
    /// That of the three-dimensional context, if several have one.
    pub fn of<'a>(index: &Index, finder: &'a Finder<'a>, length_unit: f64) -> Option<Self> {
        if georeference::is_in_sets(index.release) {
            let first = |holder, name| georeference::in_sets(index, holder, name).first().copied();
            let number = |name| match first(OPERATION, name)? {
                Datum::Real(real) => Some(real.stored),
                Datum::Integer(number) => Some(number as f64),
                _ => None,
            };
            let name = first(SYSTEM, "Name").and_then(Datum::text).unwrap_or_default();
            return Self::new(
                name,
                georeference::is_map_in_metres(index).then_some(1.0),
                length_unit,
                number,
            );
        }
        let rows = index.rows_of(index.release.subtypes(&["IFCCOORDINATEOPERATION"]));
        let all = rows.iter().take(100).filter_map(|row| finder.find(index.instance_id(row)));
        let operation =
            all.min_by_key(|own| own.get("SourceCRS").get("CoordinateSpaceDimension").number() != Some(3.0))?;
        let (system, first) = (operation.get("TargetCRS"), operation.get("FirstCoordinate"));
        let rigid = |name| match name {
            "Eastings" if !first.is_typed("IFCPLANEANGLEMEASURE") => first.number(),
            "Northings" => operation.get("SecondCoordinate").number(),
            "OrthogonalHeight" => operation.get("Height").number(),
            _ => None,
        };
        let number = |name| operation.get(name).number().or_else(|| rigid(name));
        Self::new(
            &system.get("Name").text().unwrap_or_default(),
            size_of(system.get("MapUnit")),
            length_unit,
            number,
        )
    }

    fn new(
        name: &str,
        map_unit: Option<f64>,
        length_unit: f64,
        number: impl Fn(&'static str) -> Option<f64>,
    ) -> Option<Self> {
        let scale = number("Scale").filter(|&scale| scale > 0.0).unwrap_or(1.0);
        let is_near = |a: f64, b: f64| (a / b - 1.0).abs() < 0.01;
        // The map's unit is by default the project's, unless the scale plainly turns that into metres.
        let map_unit = map_unit.unwrap_or(if is_near(scale, length_unit) { 1.0 } else { length_unit });
        // The scale is to hold the ratio of the units too, but many exporters leave that out.
        let scale = if is_near(scale, 1.0) { scale } else { scale * map_unit / length_unit };
        let factors = DVec3::from(["FactorX", "FactorY", "FactorZ"].map(|name| number(name).unwrap_or(1.0)));
        let origin =
            DVec3::new(number("Eastings")?, number("Northings")?, number("OrthogonalHeight").unwrap_or(0.0));
        let axis = number("XAxisAbscissa").zip(number("XAxisOrdinate")).map_or(DVec2::X, DVec2::from);
        let conversion = DAffine3::from_translation(origin * map_unit)
            * DAffine3::from_rotation_z(axis.to_angle())
            * DAffine3::from_scale(factors * scale);
        let unit = epsg::system(name.trim()).and_then(|system| system.unit).unwrap_or(1.0);
        conversion
            .is_finite()
            .then(|| Self { conversion, system: MapSystem { name: name.trim().into(), unit } })
    }
}
