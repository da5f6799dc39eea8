//! A report as rows of text, for CSV and Excel.

use std::io;

use super::listing;
use crate::outcome::{Location, Report, RequirementResult, Status, count, no_location};

pub(super) const COLUMNS: [&str; 14] = [
    "model",
    "ids",
    "specification",
    "status",
    "requirement",
    "found",
    "class",
    "name",
    "global_id",
    "id",
    "type",
    "place",
    "hint",
    "change",
];

/// These columns follow the others in a report with locations.
pub(crate) const LOCATION_COLUMNS: [&str; 10] =
    ["where", "alignment", "station", "offset", "x", "y", "z", "easting", "northing", "height"];
/// The position of the first column that holds numbers.
pub(super) const FIRST_NUMBER: usize = COLUMNS.len() + 2;

/// One row, with room for all columns.
pub(super) type Cells<'a> = [&'a str; COLUMNS.len() + LOCATION_COLUMNS.len()];

pub(super) fn columns(report: &Report) -> Vec<&'static str> {
    COLUMNS.into_iter().chain(LOCATION_COLUMNS.into_iter().filter(|_| report.is_located())).collect()
}

/// Without a location, the `where` column says why there is none.
pub(crate) fn location_cells(
    location: Option<&Location>,
    why_not: Option<&str>,
) -> [String; LOCATION_COLUMNS.len()] {
    let Some(location) = location else {
        let mut why_not = why_not.map(no_location);
        return std::array::from_fn(|_| why_not.take().unwrap_or_default());
    };
    let numbers = [location.station, location.offset].into_iter().chain(location.centre().map(Some));
    let numbers = numbers
        .chain((0..3).map(|axis| Some(location.map?[axis])))
        .map(|number| number.as_ref().map(f64::to_string));
    let mut cells = [location.along(), location.alignment.clone()].into_iter().chain(numbers);
    std::array::from_fn(|_| cells.next().flatten().unwrap_or_default())
}

/// A row for each failure, and one for whatever else keeps the model from passing: no rows means no faults.
pub(super) fn rows(
    report: &Report,
    limit: u64,
    emit: &mut dyn FnMut(Cells<'_>) -> io::Result<()>,
) -> io::Result<()> {
    for result in &report.results {
        let start = [result.model.as_str(), &result.ids];
        if let Some(error) = &result.error {
            emit(row(&[&start, &["", "error", "", error]]))?;
        }
        for specification in &result.specifications {
            let start = [start[0], start[1], &specification.name];
            let reason = specification.reason().unwrap_or_default();
            if specification.status() == Status::Invalid {
                emit(row(&[&start, &["invalid", "", reason]]))?;
            } else if specification.is_missing() {
                let status = if specification.is_missing_waived() { "waived" } else { "fail" };
                let required = format!("there must be {} {}", specification.quota(), specification.subject);
                emit(row(&[&start, &[status, &required, reason]]))?;
            }
            for requirement in &specification.requirements {
                requirement_rows(&start, requirement, limit, emit)?;
            }
        }
    }
    Ok(())
}

fn requirement_rows(
    start: &[&str],
    requirement: &RequirementResult,
    limit: u64,
    emit: &mut dyn FnMut(Cells<'_>) -> io::Result<()>,
) -> io::Result<()> {
    let required = requirement.description.as_str();
    for listed in listing::all(requirement, limit) {
        let known = if requirement.comparison.is_some() && listed.waiver.is_none() { "open" } else { "" };
        for (failure, is_new) in listed.failures() {
            let object = failure.object;
            let [name, global_id, type_name, place] =
                [object.name(), object.global_id(), object.type_name(), object.place()]
                    .map(Option::unwrap_or_default);
            let identity = [object.class(), name, global_id, &object.id().to_string(), type_name, place];
            emit(row(&[
                start,
                &[listed.status(), required, &failure.found],
                &identity,
                &[listed.hint().unwrap_or_default(), if is_new { "new" } else { known }],
                &location_cells(failure.location.as_ref(), failure.why_no_location.as_deref())
                    .each_ref()
                    .map(String::as_str),
            ]))?;
        }
        if listed.omitted() > 0 {
            let omitted = count(listed.omitted());
            let left =
                format!("{omitted} more with {} (--max-failures all lists them)", listed.cause.found());
            emit(row(&[start, &["omitted", required, &left]]))?;
        }
    }
    Ok(())
}

fn row<'a>(parts: &[&[&'a str]]) -> Cells<'a> {
    let mut cells = parts.iter().flat_map(|part| part.iter().copied());
    std::array::from_fn(|_| cells.next().unwrap_or_default())
}
