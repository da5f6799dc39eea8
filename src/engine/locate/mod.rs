//! Where objects are: a box, map coordinates and a station. Objects are located only when a report lists them. The one
//! verdict that depends on geometry is that on the georeference, which takes [`survey`].
//!
//! Start at [`ModelGeometry::locate`]. It takes an object's box from `bounds.rs`, finds the nearest place on an alignment
//! to the centre of the box, and asks that alignment for the station there. [`idsieve_index::meaning`] has the
//! geometry behind each step. This file opens the model on first use, and caches the locations.

mod bounds;
mod drawing;
mod landing;
mod map;
mod model_geometry;
mod outline;
mod referents;

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use hashbrown::HashMap;
use idsieve_index::meaning::georeference::MapSurvey;
use idsieve_index::records::ModelText;
use idsieve_index::{Index, Scope};
use idsieve_schema::Release;

use self::model_geometry::ModelGeometry;
use crate::engine::execute::georeference;
use crate::engine::model::{Model, SILENT};
use crate::engine::source_handle::SourceHandle;
use crate::outcome::{
    CheckResult, Drawing, Locate, Located, Location, MapSystem, Report, SharedLocator, contained,
};

/// How many locations are kept for the next report.
const MOST_CACHED: usize = 300_000;

/// What the index must have for locating.
pub(crate) fn extend_scope(release: Release, scope: &mut Scope) {
    georeference::extend_scope(release, scope);
    referents::extend_scope(release, scope);
}

struct Locator {
    source: SourceHandle,
    /// The model, if it was read with a directory and the scope for locating.
    indexed_model: Option<Model>,
    geometry: OnceLock<Result<(ModelGeometry, SourceHandle), String>>,
    drawing: OnceLock<Drawing>,
    cache: Mutex<HashMap<u64, Located>>,
}

/// Like `OnceLock::get_or_init`, but never waits for another thread's `make`, which may be waiting for a parallel job
/// that this thread has begun.
fn get_or_make<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let made = make();
        cell.get_or_init(|| made)
    })
}

/// Turns a panic into an error, so that a bug in geometry cannot cost the report its verdicts.
fn catch_panic<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    contained("its geometry cannot be read", || Ok(work())).map_err(|error| error.to_string())
}

/// A locator for the model in `source`, and the warnings that its locations carry. Unless the model has a map
/// conversion, nothing is read until a location is asked for.
pub(crate) fn locator(
    name: &str,
    source: SourceHandle,
    model: Option<&Model>,
) -> (SharedLocator, Vec<String>) {
    let locator = Locator::new(source, model);
    let warnings = match &locator.source {
        SourceHandle::Lost(why) => vec![no_locations(name, why)],
        _ if model.is_some_and(|model| !map::has_conversion(&model.index)) => Vec::new(),
        _ => {
            let warnings = locator
                .open()
                .ok()
                .and_then(|(geometry, text)| catch_panic(|| geometry.map_warnings(&text)).ok());
            warnings.into_iter().flatten().map(|warning| format!("{name}: {warning}")).collect()
        }
    };
    (Arc::new(locator), warnings)
}

/// Gives one model's results their locations, and the failing results the warnings about those.
pub(crate) fn attach(report: &mut Report, name: &str, source: SourceHandle, model: Option<&Model>) {
    let has_failures =
        |result: &CheckResult| result.specifications.iter().any(|specification| specification.failed() > 0);
    if !report.results.iter().any(has_failures) {
        return report.set_locator(Some(&(Arc::new(Locator::new(source, model)) as SharedLocator)));
    }
    let (locator, warnings) = locator(name, source, model);
    for result in report.results.iter_mut().filter(|result| has_failures(result)) {
        result.warnings.extend_from_slice(&warnings);
    }
    report.set_locator(Some(&locator));
}

/// What a model's geometry shows of its georeference, or why the geometry cannot be read.
pub(crate) fn survey(model: &Model) -> Result<MapSurvey, String> {
    match &model.index.map_survey {
        Some(stored) => Ok(stored.clone()),
        None if !map::has_conversion(&model.index) => Ok(MapSurvey::default()),
        None => catch_panic(|| {
            let (geometry, source) =
                Locator::new(model.source_handle.clone(), Some(model)).read_geometry()?;
            Ok(geometry.survey(&*source.text()?))
        })?,
    }
}

/// The warning for a model whose objects cannot be located.
pub(crate) fn no_locations(model: &str, why: &str) -> String {
    format!("{model}: there are no locations, since {why}")
}

/// Without the size of the unit of length, no coordinate means anything.
fn require_length_unit(index: &Index) -> Result<(), String> {
    match index.project_unit("LENGTHUNIT") {
        _ if index.length_unit().is_finite() => Ok(()),
        Some((label, _)) => Err(format!("the project's unit of length is unknown: it is {label}")),
        _ => Err("the project's unit of length is unknown".into()),
    }
}

impl Locator {
    fn new(source: SourceHandle, model: Option<&Model>) -> Self {
        let indexed_model = model.filter(|model| model.directory.is_some()).cloned();
        Self {
            source,
            indexed_model,
            geometry: OnceLock::new(),
            drawing: OnceLock::new(),
            cache: Mutex::default(),
        }
    }

    /// Also returns the handle through which the model's text is opened from then on.
    fn read_geometry(&self) -> Result<(ModelGeometry, SourceHandle), String> {
        let text = self.source.text()?;
        let scope = |release| {
            let mut scope = Scope::default();
            extend_scope(release, &mut scope);
            scope
        };
        let model = match &self.indexed_model {
            Some(model) => model.clone(),
            None => Model::from_text("it cannot be read", &text, &scope, true, SILENT)
                .map_err(|error| error.to_string())?,
        };
        require_length_unit(&model.index)?;
        let directory = model.directory.ok_or("it cannot be read")?;
        let geometry = ModelGeometry::new(model.index, directory, &text);
        Ok((geometry, self.source.clone().with_text(text)))
    }

    fn geometry(&self) -> Result<&(ModelGeometry, SourceHandle), String> {
        Ok(get_or_make(&self.geometry, || catch_panic(|| self.read_geometry())?).as_ref()?)
    }

    fn open(&self) -> Result<(&ModelGeometry, Arc<ModelText>), String> {
        let (geometry, source) = self.geometry()?;
        Ok((geometry, source.text()?))
    }
}

impl Locate for Locator {
    fn locate(&self, ids: &[u64]) -> Vec<Located> {
        let cache = || self.cache.lock().unwrap_or_else(PoisonError::into_inner);
        let mut by_id: HashMap<u64, _> = {
            let cache = cache();
            ids.iter().filter_map(|id| Some((*id, cache.get(id)?.clone()))).collect()
        };
        let mut missing: Vec<u64> = ids.iter().copied().filter(|id| !by_id.contains_key(id)).collect();
        missing.sort_unstable();
        missing.dedup();
        if !missing.is_empty() {
            let (geometry, text) = match self.open() {
                Ok(opened) => opened,
                Err(why) => {
                    let reason = Err(format!("nothing in the model can be located, since {why}").into());
                    return ids.iter().map(|id| by_id.get(id).unwrap_or(&reason).clone()).collect();
                }
            };
            let locations = catch_panic(|| geometry.locate(&text, &missing)).unwrap_or_default();
            let mut cache = cache();
            let room = MOST_CACHED.saturating_sub(cache.len());
            cache.extend(missing.iter().copied().zip(locations.iter().cloned()).take(room));
            by_id.extend(missing.into_iter().zip(locations));
        }
        ids.iter()
            .map(|id| by_id.get(id).cloned().unwrap_or(Err("the model's geometry cannot be read".into())))
            .collect()
    }

    fn locate_spots(&self, spots: &[(u64, [f64; 3])]) -> Vec<Option<Location>> {
        let found =
            self.open().and_then(|(geometry, text)| catch_panic(|| geometry.locate_spots(&text, spots)));
        found.unwrap_or_default()
    }

    fn drawing(&self) -> Option<&Drawing> {
        self.drawing.get().or_else(|| {
            self.open().ok().map(|(geometry, text)| {
                get_or_make(&self.drawing, || catch_panic(|| geometry.draw(&text)).unwrap_or_default())
            })
        })
    }

    fn system(&self) -> Option<MapSystem> {
        self.geometry().ok().and_then(|(geometry, _)| geometry.system())
    }

    fn fault(&self) -> Option<&str> {
        self.geometry.get()?.as_ref().err().map(String::as_str)
    }
}
