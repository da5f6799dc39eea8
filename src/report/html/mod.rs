//! The HTML report: one file that works offline, and without scripts except for its plan, search and copy buttons.

mod drawing;

use std::io::{self, Write};

use minijinja::value::Serde;
use minijinja::{Environment, Value};
use roaring::MultiOps;
use serde_json::{Value as Json, json};

use super::listing::{self, ListedCause};
use super::text::{score, tally};
use super::topics::file_name;
use crate::outcome::words::{self, clean, shorten};
use crate::outcome::{CheckResult, Report, RequirementResult, SpecificationResult, Status, no_location};

/// By default the page lists about this many objects, which a browser opens at once.
const OBJECTS: u64 = 10_000;
const OBJECTS_PER_REQUIREMENT: u64 = 200;

/// Fills a page. Every value is escaped, and loses its control characters.
pub(crate) fn render(template: &'static str, context: &Json, out: &mut dyn Write) -> io::Result<()> {
    let mut environment = Environment::new();
    environment.set_formatter(|out, state, value| match value.as_str().filter(|_| !value.is_safe()) {
        Some(text) => minijinja::escape_formatter(out, state, &Value::from(&*clean(text))),
        None if value.is_none() => Ok(()),
        None => minijinja::escape_formatter(out, state, value),
    });
    environment.add_filter("n", words::count);
    let templates = [
        ("base.html", include_str!("base.html")),
        ("style.css", include_str!("style.css")),
        ("script.js", include_str!("script.js")),
        ("plan.js", include_str!("plan.js")),
        ("page.html", template),
    ];
    let page = templates.into_iter().try_for_each(|(name, source)| environment.add_template(name, source));
    let page = page.and_then(|()| environment.get_template("page.html")?.render(Serde(context)));
    writeln!(out, "{}", page.map_err(io::Error::other)?)
}

pub(super) fn write(report: &Report, limit: Option<u64>, out: &mut dyn Write) -> io::Result<()> {
    let requirements = report.results.iter().flat_map(CheckResult::requirements);
    let failing = requirements.filter(|requirement| requirement.failed() > 0).count() as u64;
    let limit = limit.unwrap_or((OBJECTS / failing.max(1)).clamp(1, OBJECTS_PER_REQUIREMENT));
    let report = &listing::prepared(report, limit);
    let first = report.results.first().map(|result| result.model.as_str()).unwrap_or_default();
    let models = report.by_model().count() as u64;
    let model = |results: &[CheckResult]| json!({"plan": drawing::context(results, limit, models), "results": results.iter().map(|result| check_result(result, limit)).collect::<Json>()});
    let context = json!({
        "title": if models == 1 { file_name(first).into() } else { words::counted(models, "model") },
        "status": report.status(),
        "tally": tally(report.results.iter().flat_map(super::junit::cases)),
        "date": super::clock::now().strftime("%Y-%m-%d %H:%M UTC").to_string(),
        "version": env!("CARGO_PKG_VERSION"),
        "models": report.by_model().map(model).collect::<Json>(),
    });
    render(include_str!("report.html"), &context, out)
}

/// The percentage is rounded down, so that 100 means all.
fn percent(passed: u64, all: u64) -> Option<u64> {
    (passed * 100).checked_div(all)
}

fn check_result(result: &CheckResult, limit: u64) -> Json {
    let specifications = &result.specifications;
    let applicable = specifications.iter().map(|result| &*result.applicable).union();
    let failed = specifications.iter().map(|result| &*result.failed).union();
    let tables = result.evidence.iter().flat_map(|evidence| evidence.classes());
    let mut classes: Vec<_> = tables
        .map(|(name, rows)| (name, [&applicable, &failed].map(|set| set.range_cardinality(rows.clone()))))
        .collect();
    classes.retain(|(_, [all, _])| *all > 0);
    classes.sort_by_key(|(_, [_, failed])| std::cmp::Reverse(*failed));
    let class = |(name, [all, failed]): (&str, [u64; 2])| json!({"name": name, "all": all, "failed": failed, "percent": percent(all - failed, all)});
    json!({
        "model": result.model,
        "ids": result.ids,
        "title": result.info("title"),
        "description": result.info("description"),
        "own_rules": result.own_rules(),
        "schema": result.schema(),
        "status": result.status(),
        "error": result.error,
        "warnings": result.warnings,
        "checked": applicable.len(),
        "failed": failed.len(),
        "waived": specifications.iter().map(|result| result.waived).sum::<u64>(),
        "passing": specifications.iter().filter(|result| result.status() == Status::Pass).count(),
        "changes": result.changes(),
        "classes": classes.into_iter().map(class).collect::<Json>(),
        "specifications": specifications.iter().map(|result| specification(result, limit)).collect::<Json>(),
    })
}

fn specification(result: &SpecificationResult, limit: u64) -> Json {
    json!({
        "name": result.label(),
        "status": result.status(),
        "score": score(result),
        "percent": percent(result.passed() + result.waived, result.applicable()).filter(|_| result.is_decided()),
        "subject": result.subject,
        "description": result.description,
        "instructions": result.instructions(),
        "reason": result.reason(),
        "missing": result.is_missing(),
        "quota": result.quota(),
        "is_file": result.is_about_the_file(),
        "notes": result.notes(),
        "requirements": result.requirements.iter().map(|result| requirement(result, limit)).collect::<Json>(),
    })
}

fn requirement(result: &RequirementResult, limit: u64) -> Json {
    json!({
        "description": result.description,
        "status": result.status(),
        "failed": result.failed(),
        "instructions": result.instructions(),
        "uri": result.uri(),
        "is_link": result.uri().is_some_and(|uri| uri.starts_with("https://") || uri.starts_with("http://")),
        "fixed": result.comparison.as_ref().map(|comparison| comparison.changes.fixed),
        "causes": listing::all(result, limit).iter().map(cause).collect::<Json>(),
    })
}

fn cause(listed: &ListedCause) -> Json {
    let cause = &listed.cause;
    let objects = listed.failures().map(|(failure, is_new)| {
        let object = failure.object;
        let [name, type_name, place] = [object.name(), object.type_name(), object.place()]
            .map(|text| text.map(|text| shorten(text, 120)));
        let found = cause.is_mixed.then_some(&failure.found);
        let mark = failure.location.as_ref().map(drawing::mark);
        let why_not = failure.why_no_location.as_deref().map(no_location);
        json!([
            object.class(),
            name,
            object.global_id(),
            object.id(),
            type_name,
            place,
            found,
            is_new,
            mark,
            why_not
        ])
    });
    json!({
        "sentence": cause.sentence(),
        "hint": cause.hint(),
        "waiver": listed.waiver,
        "new": listed.new_count(),
        "mixed": cause.is_mixed,
        "omitted": listed.omitted(),
        "count": cause.count(),
        "is_located": listed.failures().any(|(failure, _)| failure.location.is_some()),
        "objects": objects.collect::<Json>(),
    })
}
