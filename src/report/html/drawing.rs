//! What the page needs to draw one model from above. The marks come from the rows of its tables.

use serde_json::{Value as Json, json};

use crate::outcome::{AlignmentLine, CheckResult, Location, StationUnit, shorten};
use crate::report::listing;

/// Outlines are thinned out until a page has about this many corners.
const CORNERS: usize = 120_000;

fn centimetres(metres: f64) -> i64 {
    (metres * 100.0).round() as i64
}

/// Points in whole centimetres, each as its difference from the point before, which keeps the page small.
fn differences<const N: usize>(points: &[[f64; N]], last: &mut [i64; N]) -> Vec<i64> {
    let mut numbers = Vec::new();
    for point in points.iter().map(|point| point.map(centimetres)) {
        let before = std::mem::replace(last, point);
        numbers.extend((0..N).map(|axis| point[axis].wrapping_sub(before[axis])));
    }
    numbers
}

/// A failure's mark, as three texts: its box, alignment and station for the script, a short location for its table
/// row, and the full location in words. The station is in the unit that it is written in.
pub(super) fn mark(location: &Location) -> Json {
    let Location { min: [left, bottom, _], max: [right, top, _], .. } = location;
    let station = location.station.map(|metres| metres / location.station_unit.size());
    let along = location.track.zip(station).map(|(track, station)| format!(" {track} {station:.0}"));
    let numbers =
        format!("{left:.2} {bottom:.2} {:.2} {:.2}{}", right - left, top - bottom, along.unwrap_or_default());
    json!([numbers, location.along().unwrap_or_else(|| location.coordinates()), location.to_string()])
}

fn line(line: &AlignmentLine) -> Json {
    json!({"name": shorten(&line.name, 60), "points": differences(&line.points, &mut [0; 3]), "equations": line.equations})
}

/// The data of the drawing, or null if nothing is listed, or locations were not asked for. `models` is how many models share the page.
pub(super) fn context(results: &[CheckResult], limit: u64, models: u64) -> Json {
    let Some(locator) = results.iter().find_map(|result| result.locator.as_ref()) else { return Json::Null };
    let requirements = results.iter().flat_map(CheckResult::requirements);
    let causes = requirements.flat_map(|requirement| listing::all(requirement, limit));
    let mut listed = causes.filter(|listed| listed.omitted() < listed.cause.count()).peekable();
    if listed.peek().is_none() {
        return Json::Null;
    }
    let is_any_placed = listed.any(|listed| listed.failures().any(|(failure, _)| failure.location.is_some()));
    let Some(drawing) = is_any_placed.then(|| locator.drawing()).flatten() else {
        return json!({"fault": locator.fault().unwrap_or("none of the listed failures has a place in the model")});
    };
    let corners: usize = drawing.outline.iter().map(Vec::len).sum();
    let stride = 1 + corners * models as usize / CORNERS;
    let mut last = [0; 2];
    let mut data = json!({
        "outline": drawing.outline.iter().step_by(stride).map(|corners| differences(corners, &mut last)).collect::<Json>(),
        "alignments": drawing.alignments.iter().map(line).collect::<Json>(),
        "north": drawing.north,
    });
    if let StationUnit::Foot(size) = drawing.station_unit {
        data["foot"] = json!(size);
    }
    let thinned = (stride > 1).then(|| "The outline is thinned out, to keep the page small.".to_owned());
    json!({"model": results[0].model, "data": data.to_string(), "notes": drawing.notes.iter().cloned().chain(thinned).collect::<Json>()})
}
