//! What the browser page does with the files that it is given. `page/` binds this to JavaScript; it is no part of the stable API.

mod dropped;

use std::path::Path;
use std::sync::Arc;

pub use idsieve_index::Hosted;
use idsieve_index::Scope;
use serde_json::{Value, json};

use self::dropped::Sorted;
use crate::engine::checker::Checker;
use crate::engine::contents::ModelContents;
use crate::engine::delivery::{Delivery, Named};
use crate::engine::input::Input;
use crate::engine::mend::Mended;
use crate::engine::model::Model;
use crate::engine::rules::Rules;
use crate::engine::validate::Validation;
use crate::outcome::Report;
use crate::outcome::error::Result;
use crate::report::{Format, ReportOptions, junit, sentences, text};

/// Told a model's name, the bytes read so far and, where known, the total.
pub type Progress<'a> = &'a (dyn Fn(&str, u64, Option<u64>) + Sync);

/// One run on some files.
pub struct Run {
    view: Value,
    report: Option<Report>,
}

impl Run {
    /// Checks the models against the rules. Without models it describes the rules, and with nothing to check, the models.
    pub fn new(
        files: Vec<(String, Arc<dyn Hosted>)>,
        validation: Option<Validation>,
        progress: Progress<'_>,
    ) -> Self {
        let Sorted { rules, models, kinds } = dropped::sort(files);
        let (mut view, report) = if models.is_empty() {
            (json!({"rules": Value::from_iter(rules.into_iter().map(describe_rules))}), None)
        } else if rules.is_empty() && validation.is_none() {
            let described = models.into_iter().map(|model| describe_model(model, progress));
            (json!({"models": Value::from_iter(described)}), None)
        } else {
            let report = check(rules, models, validation, progress);
            let tally = text::tally(report.results.iter().flat_map(junit::cases));
            (json!({"status": report.status(), "tally": tally}), Some(report))
        };
        view["kinds"] = json!(kinds);
        Self { view, report }
    }

    /// What the page shows, as JSON.
    pub fn view(&self) -> String {
        self.view.to_string()
    }

    /// The report in the format that a file's ending names.
    pub fn report(&self, file: &str) -> Result<Vec<u8>, String> {
        let format = Format::for_path(Path::new(file)).map_err(|error| error.to_string())?;
        let located = self.report.as_ref().ok_or("nothing was checked")?;
        let report = if format.shows_locations() { located } else { &located.without_locations() };
        let mut bytes = Vec::new();
        report.write(format, &ReportOptions::default(), &mut bytes).map_err(|error| error.to_string())?;
        Ok(bytes)
    }
}

fn check(
    rules: Vec<Named<Input>>,
    models: Vec<Named<Input>>,
    validation: Option<Validation>,
    progress: Progress<'_>,
) -> Report {
    let delivery = Delivery::new(rules, false);
    let checker = validation
        .into_iter()
        .fold(Checker::new(delivery.readable()), Checker::with_validation)
        .with_locations();
    delivery.check(&checker, models, |name, input| checker.check_with(input, &of_model(name, progress)))
}

fn of_model<'a>(name: &'a str, progress: Progress<'a>) -> impl Fn(u64, Option<u64>) -> bool + Sync + 'a {
    move |done, total| {
        progress(name, done, total);
        true
    }
}

fn describe_rules((name, input): Named<Input>) -> Value {
    match input.and_then(|input| Rules::audit(input, false)) {
        Ok(rules) => {
            let mended = Mended::of(&rules).ok().filter(|mended| mended.repairs > 0);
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

fn describe_model((name, input): Named<Input>, progress: Progress<'_>) -> Value {
    match input.and_then(|input| Model::read(input, &|_| Scope::default(), false, &of_model(&name, progress)))
    {
        Ok(model) => json!({
            "name": name,
            "warnings": model.warnings(),
            "contents": ModelContents::new(&model.index, model.source.as_ref()),
        }),
        Err(error) => json!({"name": name, "error": error.to_string()}),
    }
}
