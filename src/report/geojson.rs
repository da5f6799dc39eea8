//! The GeoJSON report: a point for each listed failure, in the model's own coordinate system.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::listing;
use crate::outcome::{CheckResult, Failure, MapSystem, Report, millimetres};

/// The `crs` member of GeoJSON 2008, which GDAL and QGIS read. Without it they would take the numbers for degrees.
fn crs(system: Option<&MapSystem>) -> Value {
    // A name that is just a code keeps that code, and with it any heights.
    let code =
        system.and_then(|system| system.name.to_ascii_uppercase().strip_prefix("EPSG:")?.trim().parse().ok());
    let code: Option<u32> = code.or(system.and_then(|system| system.code));
    let local = system.map_or("model coordinates", |system| &system.name).replace(['"', '[', ']'], " ");
    let name = code.map_or(format!(r#"LOCAL_CS["{local}",UNIT["metre",1]]"#), |code| {
        format!("urn:ogc:def:crs:EPSG::{code}")
    });
    json!({"type": "name", "properties": {"name": name}})
}

fn system(result: &CheckResult) -> Option<MapSystem> {
    result.locator.as_ref()?.system()
}

pub(super) fn write(report: &Report, limit: u64, out: &mut dyn Write) -> io::Result<()> {
    if !report.is_located() && report.specifications().any(|result| result.failed() > 0) {
        return Err(io::Error::other("GeoJSON needs locations, which were not asked for"));
    }
    // A file has one system: that of the first model that has any.
    let common = report.results.iter().find_map(system);
    let unit = common.as_ref().and_then(|system| system.unit).unwrap_or(1.0);
    let mut out = io::BufWriter::new(out);
    let mut separator = "";
    let mut omitted = 0;
    let crs = crs(common.as_ref());
    write!(out, r#"{{"type":"FeatureCollection","name":"failures","crs":{crs},"features":["#)?;
    for result in &report.results {
        let is_on_the_map = system(result) == common;
        let requirements = result.specifications.iter().flat_map(|specification| {
            specification.requirements.iter().map(move |requirement| (specification, requirement))
        });
        for (specification, requirement) in requirements {
            for listed in listing::all(requirement, limit) {
                omitted += listed.omitted();
                for (Failure { object, found, location, .. }, is_new) in listed.failures() {
                    let location = location.as_ref();
                    let point = location
                        .filter(|_| is_on_the_map)
                        .map(|location| location.map.unwrap_or(location.centre()));
                    let point = point.map(|point| point.map(|length| millimetres(length / unit)));
                    let properties = json!({
                        "model": result.model,
                        "ids": result.ids,
                        "specification": specification.name,
                        "status": listed.status(),
                        "requirement": requirement.description,
                        "found": found,
                        "class": object.class(),
                        "name": object.name(),
                        "global_id": object.global_id(),
                        "instance": object.id(),
                        "hint": listed.hint(),
                        "new": requirement.comparison.as_ref().map(|_| is_new),
                        "alignment": location.and_then(|location| location.alignment.as_ref()),
                        "station": location.and_then(|location| location.station),
                        "offset": location.and_then(|location| location.offset),
                    });
                    let geometry = point.map(|point| json!({"type": "Point", "coordinates": point}));
                    let feature = json!({"type": "Feature", "geometry": geometry, "properties": properties});
                    write!(out, "{separator}\n{feature}")?;
                    separator = ",";
                }
            }
        }
    }
    writeln!(out, "\n],\"status\":\"{}\",\"omitted\":{omitted}}}", report.status())?;
    out.flush()
}
