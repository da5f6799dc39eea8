//! What the page needs to draw one model's plan. The marks come from the rows of its tables.

use serde_json::{Value as Json, json};

use crate::outcome::CheckResult;
use crate::outcome::location::{AlignmentLine, Location};
use crate::outcome::words::shorten;
use crate::report::listing;

/// About the most corners of all the outlines in a page.
const CORNERS: usize = 120_000;

fn centimetres(metres: f64) -> i64 {
    (metres * 100.0).round() as i64
}

/// Points in whole centimetres, each as its difference from the last, which keeps the page small.
fn differences<const N: usize>(points: &[[f64; N]], last: &mut [i64; N]) -> Vec<i64> {
    let mut numbers = Vec::new();
    for point in points.iter().map(|point| point.map(centimetres)) {
        numbers.extend(
            point.iter().zip(std::mem::replace(last, point)).map(|(own, before)| own.wrapping_sub(before)),
        );
    }
    numbers
}

/// Its box, its alignment and its station; what the row says of it; and all of it in words.
pub(super) fn mark(location: &Location) -> Json {
    let Location { min: [left, bottom, _], max: [right, top, _], .. } = location;
    let along = location.track.zip(location.station).map(|(track, station)| format!(" {track} {station:.0}"));
    let numbers =
        format!("{left:.2} {bottom:.2} {:.2} {:.2}{}", right - left, top - bottom, along.unwrap_or_default());
    json!([numbers, location.along().unwrap_or_else(|| location.coordinates()), location.to_string()])
}

fn line(line: &AlignmentLine) -> Json {
    let equations = line
        .equations
        .iter()
        .map(|own| json!([own.distance, own.station, if own.is_increasing { 1 } else { -1 }]));
    json!({"name": shorten(&line.name, 60), "points": differences(&line.points, &mut [0; 3]), "equations": equations.collect::<Json>()})
}

/// Null if nothing is listed, or locations were not asked for. `models` is how many share the page.
pub(super) fn context(results: &[CheckResult], limit: u64, models: u64) -> Json {
    let Some(locator) = results.iter().find_map(|result| result.locator.as_ref()) else { return Json::Null };
    let requirements =
        results.iter().flat_map(|result| &result.specifications).flat_map(|found| &found.requirements);
    let mut listed = requirements
        .flat_map(|found| listing::all(found, limit))
        .filter(|listed| listed.omitted() < listed.cause.count())
        .peekable();
    if listed.peek().is_none() {
        return Json::Null;
    }
    let is_any_placed = listed.any(|listed| listed.failures().any(|(failure, _)| failure.location.is_some()));
    let Some(plan) = is_any_placed.then(|| locator.drawing()).flatten() else {
        return json!({"fault": locator.fault().unwrap_or("none of the listed failures has a place in the model")});
    };
    let corners: usize = plan.outline.iter().map(Vec::len).sum();
    let (stride, mut last) = (1 + corners * models as usize / CORNERS, [0; 2]);
    let data = json!({
        "outline": plan.outline.iter().step_by(stride).map(|corners| differences(corners, &mut last)).collect::<Json>(),
        "alignments": plan.alignments.iter().map(line).collect::<Json>(),
        "north": plan.north,
    });
    let thinned = (stride > 1).then(|| "The outline is thinned out, to keep the page small.".to_owned());
    json!({"model": results[0].model, "data": data.to_string(), "notes": plan.notes.iter().cloned().chain(thinned).collect::<Json>()})
}
