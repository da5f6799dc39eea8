//! What the browser page does with the files that it is given. `page/` binds this to JavaScript; it is no part of the stable API.

mod dropped;

use std::path::Path;
use std::sync::Arc;

pub use idsieve_index::Hosted;
use idsieve_index::Scope;
use serde_json::{Value, json};

use self::dropped::{Dropped, SortedFiles};
use crate::engine::contents::ModelContents;
use crate::engine::input::Input;
use crate::engine::mend::MendedIds;
use crate::engine::model::Model;
use crate::engine::rules::Rules;
use crate::outcome::Report;
use crate::report::{Format, junit, sentences, text};
use crate::run::{FileResult, Run, RunOptions};

/// Told a model's name, the bytes read so far and, where known, the total.
pub type PageProgress<'a> = &'a (dyn Fn(&str, u64, Option<u64>) + Sync);

/// What the page shows of one run, and the run's reports.
pub struct PageRun {
    options: RunOptions,
    view: Value,
    report: Option<Report>,
}

impl PageRun {
    /// Checks the models against the rules, with [`RunOptions`] given as JSON. Without models it describes the rules,
    /// and with nothing to check, the models.
    pub fn new(
        files: Vec<(String, Arc<dyn Hosted>)>,
        options: &str,
        progress: PageProgress<'_>,
    ) -> Result<Self, String> {
        let options = serde_json::from_str(options).map_err(|error| error.to_string())?;
        let options = RunOptions { format: Some(Format::Html), ..options };
        let dropped = Dropped::new(files);
        let SortedFiles { rules, models, kinds } = dropped.sort(&options);
        let mut report = None;
        let mut view = if models.is_empty() {
            json!({"rules": Value::from_iter(rules.into_iter().map(describe_rules))})
        } else if rules.is_empty() && !options.has_own_checks() {
            json!({"models": Value::from_iter(models.into_iter().map(|model| describe_model(model, progress)))})
        } else {
            let run = Run::new(options.clone(), rules, &|path| dropped.named(path))
                .map_err(|error| error.to_string())?;
            let report = report.insert(run.check_all(models, |name| for_model(name, progress)));
            json!({"status": report.status(), "tally": text::tally(report.results.iter().flat_map(junit::cases))})
        };
        view["kinds"] = json!(kinds);
        Ok(Self { options, view, report })
    }

    /// What the page shows, as JSON.
    pub fn view(&self) -> String {
        self.view.to_string()
    }

    /// The report in the format that a file's ending names.
    pub fn report(&self, file: &str) -> Result<Vec<u8>, String> {
        let format = Format::for_path(Path::new(file)).map_err(|error| error.to_string())?;
        let report = self.options.report_for(self.report.as_ref().ok_or("nothing was checked")?, format);
        let options = self.options.report_options();
        let mut bytes = Vec::new();
        report.write(format, &options, &mut bytes).map_err(|error| error.to_string())?;
        Ok(bytes)
    }
}

fn for_model<'a>(name: &str, progress: PageProgress<'a>) -> impl Fn(u64, Option<u64>) -> bool + use<'a> {
    let name = name.to_owned();
    move |done, total| {
        progress(&name, done, total);
        true
    }
}

fn describe_rules((name, rules): FileResult<Rules>) -> Value {
    match rules {
        Ok(rules) => {
            let mended = MendedIds::new(&rules).ok().filter(|mended| mended.repairs > 0);
            json!({
                "name": name,
                "findings": rules.findings(false),
                "lines": rules.compiled.fatal().is_none().then(|| sentences::lines(&name, &rules.compiled.document)),
                "mended": mended.map(|mended| json!({"xml": mended.xml, "repairs": mended.repairs, "open": mended.open.len()})),
            })
        }
        Err(error) => json!({"name": name, "error": error.to_string()}),
    }
}

fn describe_model((name, input): FileResult<Input>, progress: PageProgress<'_>) -> Value {
    let read = |input| Model::read(input, &|_| Scope::default(), false, &for_model(&name, progress));
    match input.and_then(read) {
        Ok(model) => json!({
            "name": name,
            "warnings": model.warnings(),
            "contents": ModelContents::new(&model.index, model.source.as_ref()),
        }),
        Err(error) => json!({"name": name, "error": error.to_string()}),
    }
}
