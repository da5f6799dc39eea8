//! From the model's world to the map. IDS, project rules, validation and locations all use this one reading.

use glam::{DAffine3, DVec2, DVec3};
use idsieve_schema::epsg;
use serde::{Deserialize, Serialize};

use super::geometry::Geometry;
use super::units::{UNDEFINED, UnitResolver, UnitSize};
use crate::records::Node;

/// How far outside its area of use a point may lie and still tell the map's unit, in metres.
const NEAR_THE_AREA: f64 = 50e3;
/// No projected system has a coordinate this large, even with its zone written before the easting.
const LARGEST_COORDINATE: f64 = 1e8;
/// A model that lands further outside is in the wrong place. Countries use a UTM zone up to 150 km beyond its edge.
const FAR_FROM_THE_AREA: f64 = 250e3;

/// A coordinate operation as the file has it.
#[derive(Clone)]
pub struct MapConversion {
    /// The name of the map's coordinate system.
    pub system: String,
    /// The system's MapUnit.
    declared_unit: Option<UnitSize>,
    /// Eastings and northings, in the map's unit.
    origin: Option<DVec2>,
    height: f64,
    x_axis: DVec2,
    /// `None` for a rigid operation, which has no scale to get wrong.
    scale: Option<f64>,
    factors: DVec3,
}

/// The unit of a map's coordinates, by what tells it.
pub enum MapUnit {
    /// The coordinate system has a MapUnit, or an EPSG code.
    OfSystem(UnitSize),
    /// The system has an EPSG code, but only the project's unit puts the origin in the area of that code.
    OfProjectByArea,
    /// The system does not tell, but the scale converts the project's unit to metres.
    MetreByScale,
    /// Nothing tells.
    OfProject,
}

impl MapUnit {
    /// Its size. `None` stands for the project's unit of length.
    pub fn size(self) -> Option<UnitSize> {
        match self {
            Self::OfSystem(size) => Some(size),
            Self::MetreByScale => Some(length_unit(1.0)),
            Self::OfProjectByArea | Self::OfProject => None,
        }
    }
}

/// A unit of so many metres.
pub(crate) fn length_unit(metres: f64) -> UnitSize {
    UnitSize::new(label_of_length(metres), metres)
}

/// What to write after a number in a unit of so many metres.
pub(crate) fn label_of_length(metres: f64) -> &'static str {
    let usual = [("m", 1.0), ("mm", 1e-3), ("cm", 1e-2), ("ft", 0.3048), ("US ft", 1200.0 / 3937.0)];
    let other = if metres.is_nan() { UNDEFINED } else { "map units" };
    usual.into_iter().find(|(_, size)| (metres / size - 1.0).abs() < 1e-9).map_or(other, |(label, _)| label)
}

/// The EPSG codes in a name such as `EPSG:3006`, `epsg:3006+5613` or `EPSG:2056,EPSG:5728`.
fn codes_in(name: &str) -> Vec<u32> {
    let name = name.to_ascii_uppercase();
    let codes = name.split("EPSG").skip(1).filter_map(|rest| {
        // A URN or a URL may have the dataset's version before the code: `EPSG:9.8:3006`, `EPSG/0/3006`.
        let mut numbers = rest.split([':', '/', ' ', '_', '-']).filter(|part| !part.is_empty());
        let is_version =
            |part: &&str| *part == "0" || part.len() < 8 && part.trim_end_matches('.').contains('.');
        numbers.find(|part| !is_version(part))
    });
    let number = |part: &str| part.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok();
    codes.flat_map(|joined| joined.split('+').map_while(number)).collect()
}

/// The EPSG code of the plane system that a name holds.
pub fn plane_code(name: &str) -> Option<u32> {
    let mut codes = codes_in(name).into_iter().map(epsg::without_heights);
    codes.find(|&code| epsg::with_code(code).is_some_and(|system| system.unit.is_some()))
}

/// The code in a name that has only systems of degrees or of heights, on which no easting means anything.
fn code_without_plane(name: &str) -> Option<u32> {
    let is_current =
        |code: &u32| epsg::with_code(*code).is_some_and(|system| system.kind != epsg::SystemKind::Withdrawn);
    let codes = codes_in(name);
    codes.first().copied().filter(|_| codes.iter().all(is_current) && plane_code(name).is_none())
}

/// How far a point in metres lies outside the area of use of an EPSG system. `None` if the area is not known.
fn distance_from_area(code: u32, point: DVec2) -> Option<f64> {
    let [west, south, east, north] = epsg::area_of_use(code)?;
    Some(point.distance(point.max(DVec2::new(west, south)).min(DVec2::new(east, north))))
}

fn is_near(a: f64, b: f64) -> bool {
    (a / b - 1.0).abs() < 0.01
}

impl MapConversion {
    /// `number` gives the attributes of IfcMapConversion by name, as the file has them.
    pub fn new(
        system: &str,
        declared_unit: Option<UnitSize>,
        number: impl Fn(&'static str) -> Option<f64>,
    ) -> Self {
        let scale = number("Scale").filter(|&scale| scale > 0.0).unwrap_or(1.0);
        // Some drafts call the factors ScaleX, ScaleY and ScaleZ. Others lack ScaleX, and have whole scales along y and z.
        let included = if number("ScaleX").is_some() { 1.0 } else { scale };
        let factor = |[name, in_drafts]: [&'static str; 2]| {
            number(name)
                .or_else(|| Some(number(in_drafts)? / included))
                .filter(|&factor| factor != 0.0)
                .unwrap_or(1.0)
        };
        Self {
            system: system.trim().into(),
            declared_unit,
            origin: number("Eastings").zip(number("Northings")).map(DVec2::from),
            height: number("OrthogonalHeight").unwrap_or(0.0),
            x_axis: number("XAxisAbscissa").zip(number("XAxisOrdinate")).map_or(DVec2::X, DVec2::from),
            scale: Some(scale),
            factors: [["FactorX", "ScaleX"], ["FactorY", "ScaleY"], ["FactorZ", "ScaleZ"]].map(factor).into(),
        }
    }

    /// Reads an IfcMapConversion, or an IfcRigidOperation.
    pub fn read(operation: Node<'_>) -> Self {
        let target = operation.get("TargetCRS");
        let unit = target.get("MapUnit");
        let declared_unit = match target.node() {
            Some(system) if system.is("IfcCoordinateReferenceSystem") => {
                let length = unit.node().filter(|unit| unit.get("UnitType").is_word("LENGTHUNIT"));
                unit.is_set().then(|| UnitResolver::default().resolve(length))
            }
            _ => target.is_set().then(UnitSize::unknown),
        };
        let first = operation.get("FirstCoordinate");
        let of_rigid_operation = |name| match name {
            "Eastings" if first.type_name() != Some("IFCPLANEANGLEMEASURE") => first.number(),
            "Northings" => operation.get("SecondCoordinate").number(),
            "OrthogonalHeight" => operation.get("Height").number(),
            _ => None,
        };
        let number = |name| operation.get(name).number().or_else(|| of_rigid_operation(name));
        let conversion = Self::new(&target.get("Name").text_or_word(), declared_unit, number);
        Self { scale: conversion.scale.filter(|_| operation.is("IfcMapConversion")), ..conversion }
    }

    /// The unit of the map. `project_unit` is the project's unit of length in metres, or NaN if that is unknown.
    pub fn map_unit(&self, project_unit: f64) -> MapUnit {
        if let Some(unit) = &self.declared_unit {
            return MapUnit::OfSystem(unit.clone());
        }
        let Some((code, code_unit)) =
            plane_code(&self.system).and_then(|code| Some((code, epsg::with_code(code)?.unit?)))
        else {
            let converts_to_metres = is_near(self.written_scale(), project_unit) && project_unit != 1.0;
            return if converts_to_metres { MapUnit::MetreByScale } else { MapUnit::OfProject };
        };
        let distance = |unit: f64| distance_from_area(code, self.origin? * unit);
        let only_project_unit_fits = distance(code_unit).is_some_and(|distance| distance > NEAR_THE_AREA)
            && (project_unit.is_nan()
                || distance(project_unit).is_some_and(|distance| distance <= NEAR_THE_AREA));
        // Any coordinates in metres, read as millimetres, lie in an area that holds the point (0, 0), as Britain's does.
        // A scale that converts to the system's unit then shows that they are simply wrong.
        let is_meant_in_code_unit = is_near(self.written_scale(), project_unit / code_unit)
            && self.origin.is_some_and(|origin| origin.abs().max_element() * code_unit < LARGEST_COORDINATE);
        if only_project_unit_fits && !is_meant_in_code_unit {
            MapUnit::OfProjectByArea
        } else {
            MapUnit::OfSystem(length_unit(code_unit))
        }
    }

    /// The scale times its factor along x.
    fn written_scale(&self) -> f64 {
        self.scale.unwrap_or(1.0) * self.factors.x
    }

    /// Whether it has eastings and northings.
    pub fn has_origin(&self) -> bool {
        self.origin.is_some()
    }

    /// From the coordinates of its context to the map, both in metres, and the slip that had to be repaired for that.
    pub fn transform(&self, project_unit: f64) -> Option<(DAffine3, Option<ScaleSlip>)> {
        let map_unit = self.map_unit(project_unit).size().map_or(project_unit, |size| size.factor());
        let ratio = project_unit / map_unit;
        let written = self.written_scale();
        // In metres, a scale that is just the ratio of the units becomes 1.
        let (to_metres, is_slip) = match self.scale {
            None => (1.0, false),
            Some(_) if is_near(written, ratio) => (ratio.recip(), false),
            Some(_) if is_near(written, 1.0) => (1.0, true),
            Some(_) if is_near(written, ratio.recip()) => (ratio, true),
            Some(_) => (ratio.recip(), false),
        };
        let transform = DAffine3::from_translation(self.origin?.extend(self.height) * map_unit)
            * DAffine3::from_rotation_z(self.x_axis.to_angle())
            * DAffine3::from_scale(self.factors * self.scale.unwrap_or(1.0) * to_metres);
        let slip = is_slip.then_some(ScaleSlip { written, taken: written * to_metres * ratio });
        transform.is_finite().then_some((transform, slip))
    }
}

/// A scale that leaves out the ratio of the project's unit to the map's, or has its inverse. Many exporters do either.
#[derive(Clone, Copy)]
pub struct ScaleSlip {
    /// The scale in the file.
    pub written: f64,
    /// The scale that was meant.
    pub taken: f64,
}

impl<'a> Geometry<'a> {
    /// From the model's world to the coordinates of a representation context, both in metres. A map conversion starts
    /// from those.
    pub fn world_to_context(&self, context: Node<'a>) -> Option<DAffine3> {
        let context = context.get("ParentContext").node().unwrap_or(context);
        let mut world = self.axis_placement(context.get("WorldCoordinateSystem"))?;
        world.translation *= self.shared.length_unit;
        Some(world.inverse())
    }
}

/// What a model's geometry shows of its georeference. Part of the stored format.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct MapSurvey {
    /// An attribute of a coordinate operation that is not what it must be, and what it is instead.
    pub wrong_reference: Option<(String, String)>,
    /// The EPSG code of the map's plane system, if the area of that system is known.
    pub code: Option<u32>,
    /// The easting and northing in metres of a typical object. `None` if the objects cannot be put on the map.
    pub landing: Option<[f64; 2]>,
}

impl MapSurvey {
    /// The attribute of an operation that is not what it must be, and what it is instead. An operation may lead from
    /// one system to another, but only beside one that starts from a context.
    pub fn wrong_reference_in(operation: Node<'_>, may_start_from_system: bool) -> Option<(String, String)> {
        const SYSTEM: &str = "IfcCoordinateReferenceSystem";
        let wrong_end = |attribute: &'static str, class| match operation.get(attribute) {
            end if end.is_set() && end.id().is_none() => Some((attribute, "no reference".to_owned())),
            end => {
                let is_right = |end: &Node<'_>| end.is(class) || may_start_from_system && end.is(SYSTEM);
                Some((attribute, format!("an {}", end.node().filter(|end| !is_right(end))?.class_name())))
            }
        };
        let coordinates = if operation.is("IfcMapConversion") {
            ["Eastings", "Northings"]
        } else {
            ["FirstCoordinate", "SecondCoordinate"]
        };
        let missing = || {
            coordinates
                .into_iter()
                .find(|name| !operation.get(name).is_set())
                .map(|name| (name, "missing".into()))
        };
        let without_plane = || {
            let code = code_without_plane(&operation.get("TargetCRS").get("Name").text_or_word())?;
            Some(("TargetCRS", format!("EPSG:{code}, which is no plane system")))
        };
        let fault = wrong_end("SourceCRS", "IfcGeometricRepresentationContext")
            .or_else(|| wrong_end("TargetCRS", SYSTEM))
            .or_else(|| operation.is("IfcMapConversion").then(without_plane)?);
        fault.or_else(missing).map(|(attribute, what)| (attribute.into(), what))
    }

    /// Takes as the landing the median of some points on the map, by their distance from the area of the system.
    pub fn land(&mut self, mut points: Vec<DVec2>) {
        points.sort_by_cached_key(|&point| {
            self.code.and_then(|code| distance_from_area(code, point)).map(|metres| metres as u64)
        });
        self.landing = points.get(points.len() / 2).map(DVec2::to_array);
    }

    /// How far outside the area of its system the model lands, in metres, if that is too far.
    pub fn excess_distance(&self) -> Option<f64> {
        distance_from_area(self.code?, self.landing?.into()).filter(|&distance| distance > FAR_FROM_THE_AREA)
    }
}
