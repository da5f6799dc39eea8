//! Writes the dashboard, the summary and junit.xml: a night's verdict, or the error that stopped the run.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde_json::json;

use super::{Night, dashboard};
use crate::batch::BatchLock;
use crate::batch::store::SUITES;
use crate::batch::summary::{ModelNight, NightSummary, Totals};
use crate::files::{output, toml_file};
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

/// The output folder, from a configuration that may be faulty in any other line.
fn output_folder(config: &Path) -> Option<PathBuf> {
    let bytes = fs::read(config).ok()?;
    let text = encoding_rs::UTF_8.decode(&bytes).0;
    let output = |text: &str| Some(text.parse::<toml::Table>().ok()?.get("output")?.as_str()?.to_owned());
    let mut before_tables = text.split(['\r', '\n']).take_while(|line| !line.trim_start().starts_with("[["));
    let output = output(&text).or_else(|| before_tables.find_map(output))?;
    let folder = toml_file::resolve(std::path::absolute(config).ok()?.parent()?, &output);
    toml_file::swallowed_backslash(&output).is_none().then_some(folder)
}

/// A run that stops early must not leave last night's verdict standing for its own.
pub(crate) fn publish_error(config: &Path, message: &str) {
    let Some(folder) = output_folder(config) else { return };
    // A run that holds the lock will publish its own verdict.
    let Ok(_lock) = BatchLock::acquire(&folder) else { return };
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
