//! The GeoJSON report: a point for each listed failure, in the model's own coordinate system.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::listing;
use crate::outcome::location::{MapSystem, millimetres};
use crate::outcome::{CheckResult, Report};

/// In the form of 2008, which GDAL and QGIS read. Without one they would take the numbers for degrees.
fn crs(system: Option<&MapSystem>) -> Value {
    let code = system
        .and_then(|own| own.name.to_ascii_uppercase().strip_prefix("EPSG:")?.trim().parse::<u32>().ok());
    let local = system.map_or("model coordinates", |own| &own.name).replace(['"', '[', ']'], " ");
    let name = code.map_or(format!(r#"LOCAL_CS["{local}",UNIT["metre",1]]"#), |code| {
        format!("urn:ogc:def:crs:EPSG::{code}")
    });
    json!({"type": "name", "properties": {"name": name}})
}

fn system(result: &CheckResult) -> Option<MapSystem> {
    result.locator.as_ref()?.system()
}

pub(super) fn write(report: &Report, limit: u64, out: &mut dyn Write) -> io::Result<()> {
    if !report.is_located() && report.specifications().any(|found| found.failed() > 0) {
        return Err(io::Error::other("GeoJSON needs locations, which were not asked for"));
    }
    // A file has one system: that of the first model that has any.
    let common = report.results.iter().find_map(system);
    let (mut out, mut separator, mut omitted) = (io::BufWriter::new(out), "", 0);
    write!(
        out,
        r#"{{"type":"FeatureCollection","name":"failures","crs":{},"features":["#,
        crs(common.as_ref())
    )?;
    for result in &report.results {
        let is_on_the_map = system(result) == common;
        let requirements = result
            .specifications
            .iter()
            .flat_map(|found| found.requirements.iter().map(move |own| (found, own)));
        for (specification, requirement) in requirements {
            for listed in listing::all(requirement, limit) {
                omitted += listed.omitted();
                for (failure, is_new) in listed.failures() {
                    let (object, location) = (failure.object, failure.location.as_ref());
                    let point = location.filter(|_| is_on_the_map).map(|own| {
                        own.map.unwrap_or(own.centre()).map(|length| {
                            millimetres(length / common.as_ref().map_or(1.0, |system| system.unit))
                        })
                    });
                    let properties = json!({
                        "model": result.model,
                        "ids": result.ids,
                        "specification": specification.name,
                        "status": if listed.waiver.is_some() { "waived" } else { "fail" },
                        "requirement": requirement.description,
                        "found": failure.found,
                        "class": object.class(),
                        "name": object.name(),
                        "global_id": object.global_id(),
                        "instance": object.id(),
                        "hint": listed.waiver.as_deref().or(listed.cause.hint()),
                        "new": requirement.comparison.as_ref().map(|_| is_new),
                        "alignment": location.and_then(|own| own.alignment.as_ref()),
                        "station": location.and_then(|own| own.station),
                        "offset": location.and_then(|own| own.offset),
                    });
                    let geometry = point.map(|point| json!({"type": "Point", "coordinates": point}));
                    write!(
                        out,
                        "{separator}\n{}",
                        json!({"type": "Feature", "geometry": geometry, "properties": properties})
                    )?;
                    separator = ",";
                }
            }
        }
    }
    writeln!(out, "\n],\"status\":\"{}\",\"omitted\":{omitted}}}", report.status())?;
    out.flush()
}
