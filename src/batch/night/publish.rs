//! Writes the dashboard, the summary and junit.xml: a night's verdict, or the error that stopped the run.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use serde_json::json;

use super::{Night, dashboard};
use crate::batch::cache::IndexCache;
use crate::batch::store::{ResultStore, SUITES};
use crate::batch::summary::{ModelNight, NightSummary, Totals};
use crate::batch::{BatchLock, config};
use crate::files::output;
use crate::outcome::{CheckResult, Error, Report, Result, Status};
use crate::report::html::render;
use crate::report::json::{FORMAT, pretty};
use crate::report::{Format, ReportOptions, junit};
use crate::run::RunVerdict;

const SUMMARY: &str = "summary.json";
const JUNIT: &str = "junit.xml";
pub(super) const DASHBOARD: &str = "index.html";

impl Night<'_> {
    /// The history is written last: until then the next run still compares with last night.
    pub fn publish(self) -> Result<RunVerdict> {
        let Self { batch, totals, models, .. } = &self;
        let folder = batch.output();
        let warnings = &self.all_warnings();
        let summary = NightSummary { format: FORMAT, totals, error: None, warnings, results: models };
        output::write(&folder.join(SUMMARY), |out| pretty(&summary, out))?;
        output::write(&folder.join(JUNIT), |out| self.write_junit(out))?;
        output::write(&folder.join(DASHBOARD), |out| dashboard::write(&self, out))?;
        let remembered = self.last_night.models.values().chain(self.history.models.values());
        let shown = models.iter().map(|model| &model.key);
        batch.store.keep_only(&remembered.flat_map(|model| &model.results).chain(shown).collect());
        batch.store.remove_unfinished();
        batch.cache.close();
        self.history.save(folder)?;
        *batch.history_slot() = None;
        Ok(RunVerdict { status: totals.status, results: models.iter().map(ModelNight::verdict).collect() })
    }

    /// Joins the test suites that were stored with each model's result.
    pub fn write_junit(&self, out: &mut dyn Write) -> io::Result<()> {
        let suites = self.models.iter().map(|model| fs::read(self.batch.store.file(&model.key, SUITES)));
        let suites = suites.collect::<io::Result<Vec<_>>>()?;
        let cases = self.models.iter().flat_map(|model| {
            let checked = model.summary.specifications.iter().map(|specification| specification.status);
            checked.chain(std::iter::repeat_n(Status::Error, model.counts.unreadable))
        });
        junit::document(cases, out, |out| suites.iter().try_for_each(|suite| out.write_all(suite)))
    }
}

/// A run that stops early must not leave last night's verdict standing for its own.
pub(crate) fn publish_error(config: &Path, message: &str) {
    let Some(config::Folders { output, cache }) = config::folders(config) else { return };
    // A run that holds the lock will publish its own verdict.
    let Ok(lock) = BatchLock::acquire(&output, None) else { return };
    ResultStore::new(&output).remove_unfinished();
    IndexCache::new(&cache, &output, 0).remove_unfinished();
    publish_no_verdict(config, &lock, "The run stopped before it had a verdict.", message);
}

/// A run that is killed can write nothing, so it withdraws last night's verdict when it begins.
pub(in crate::batch) fn publish_unfinished(config: &Path, lock: &BatchLock) {
    let message = "the run has not finished: it is still going on, or it was killed";
    publish_no_verdict(config, lock, "The run has no verdict yet.", message);
}

fn publish_no_verdict(config: &Path, BatchLock { folder, .. }: &BatchLock, lead: &str, message: &str) {
    let title = config.file_name().unwrap_or_default().to_string_lossy();
    let totals = Totals::stopped();
    let summary =
        NightSummary { format: FORMAT, totals: &totals, error: Some(message), warnings: &[], results: &[] };
    let report =
        Report { results: vec![CheckResult::unreadable("the nightly run", &title, &Error::usage(message))] };
    let page = json!({
        "title": title,
        "status": Status::Error,
        "date": totals.date(),
        "version": env!("CARGO_PKG_VERSION"),
        "lead": lead,
        "error": message,
    });
    let replace = |name: &str, fill: &dyn Fn(&mut dyn Write) -> io::Result<()>| {
        // On a full disk, no verdict is better than an old one.
        if output::write(&folder.join(name), fill).is_err() {
            _ = fs::remove_file(folder.join(name));
        }
    };
    replace(SUMMARY, &|out| pretty(&summary, out));
    replace(JUNIT, &|out| report.write(Format::Junit, &ReportOptions::default(), out));
    replace(DASHBOARD, &|out| render(include_str!("stopped.html"), &page, out));
}
