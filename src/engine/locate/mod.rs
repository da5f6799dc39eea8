//! Where objects are: a box from placement and shape, map coordinates, and a station. There is no geometry kernel: a
//! shape is a cloud of points that spans it. Nothing here is asked before a report lists an object, so no verdict depends on it.

mod outline;
mod referents;
mod site;

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use hashbrown::HashMap;
use idsieve_index::Scope;
use idsieve_index::records::Text;
use idsieve_schema::Release;

use self::site::Site;
use crate::engine::execute::georeference;
use crate::engine::model::{Model, SILENT};
use crate::engine::source_handle::SourceHandle;
use crate::outcome::Report;
use crate::outcome::error::contained;
use crate::outcome::location::{Drawing, Locate, Location, MapSystem, SharedLocator};

/// How many locations are kept for the next report.
const KEPT: usize = 300_000;

/// What the index must have for locating.
pub(crate) fn extend_scope(release: Release, scope: &mut Scope) {
    georeference::extend_scope(release, scope);
    referents::extend_scope(release, scope);
}

struct Locator {
    again: SourceHandle,
    /// The model, if it was read with a directory and the scope for locating.
    surveyed: Option<Model>,
    site: OnceLock<Result<(Site, SourceHandle), String>>,
    plan: OnceLock<Drawing>,
    known: Mutex<HashMap<u64, Option<Location>>>,
}

/// Does not wait for another thread, which may be waiting for this one's share of the work.
fn get_or_make<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let made = make();
        cell.get_or_init(|| made)
    })
}

/// Not even a fault of ours may cost the report its verdicts.
fn unfailing<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    contained("its geometry cannot be read", || Ok(work())).map_err(|error| error.to_string())
}

pub(crate) fn places(again: SourceHandle, model: Option<&Model>) -> SharedLocator {
    let surveyed = model.filter(|model| model.directory.is_some()).cloned();
    Arc::new(Locator {
        again,
        surveyed,
        site: OnceLock::new(),
        plan: OnceLock::new(),
        known: Mutex::default(),
    })
}

/// Gives one model's results their locations, or the reason that there are none.
pub(crate) fn attach(report: &mut Report, again: SourceHandle, model: Option<&Model>) {
    if let SourceHandle::Lost(why) = &again {
        let failing = report
            .results
            .iter_mut()
            .filter(|result| result.specifications.iter().any(|found| found.failed() > 0));
        failing.for_each(|result| result.warnings.push(no_locations(&result.model, why)));
    }
    report.set_locator(Some(&places(again, model)));
}

pub(crate) fn no_locations(model: &str, why: &str) -> String {
    format!("{model}: there are no locations, since {why}")
}

impl Locator {
    fn survey(&self) -> Result<(Site, SourceHandle), String> {
        let text = self.again.text()?;
        let scope = |release| {
            let mut scope = Scope::default();
            extend_scope(release, &mut scope);
            scope
        };
        let model = match &self.surveyed {
            Some(model) => model.clone(),
            None => Model::from_text("it cannot be read", &text, &scope, true, SILENT)
                .map_err(|error| error.to_string())?,
        };
        let directory = model.directory.ok_or("it cannot be read")?;
        let site = Site::new(model.index, directory, &text);
        // A plain file is opened each time, so that a report on many models holds none open.
        Ok((site, if text.is_copy() { SourceHandle::Held(text) } else { self.again.clone() }))
    }

    fn open(&self) -> Option<(&Site, Arc<Text>)> {
        let (site, again) = get_or_make(&self.site, || unfailing(|| self.survey())?).as_ref().ok()?;
        Some((site, again.text().ok()?))
    }
}

impl Locate for Locator {
    fn locate(&self, ids: &[u64]) -> Vec<Option<Location>> {
        let known = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let mut found: HashMap<u64, _> = {
            let known = known();
            ids.iter().filter_map(|id| Some((*id, known.get(id)?.clone()))).collect()
        };
        let mut new: Vec<u64> = ids.iter().copied().filter(|id| !found.contains_key(id)).collect();
        new.sort_unstable();
        new.dedup();
        if let Some((site, text)) = (!new.is_empty()).then(|| self.open()).flatten() {
            let locations = unfailing(|| site.locate(&text, &new)).unwrap_or_default();
            let mut known = known();
            let room = KEPT.saturating_sub(known.len());
            known.extend(new.iter().copied().zip(locations.iter().cloned()).take(room));
            found.extend(new.into_iter().zip(locations));
        }
        ids.iter().map(|id| found.get(id).cloned().flatten()).collect()
    }

    fn drawing(&self) -> Option<&Drawing> {
        self.plan.get().or_else(|| {
            self.open().map(|(site, text)| {
                get_or_make(&self.plan, || unfailing(|| site.plan(&text)).unwrap_or_default())
            })
        })
    }

    fn system(&self) -> Option<MapSystem> {
        self.open()?.0.system()
    }

    fn fault(&self) -> Option<&str> {
        self.site.get()?.as_ref().err().map(String::as_str)
    }
}
