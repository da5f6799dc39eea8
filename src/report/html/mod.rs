//! The HTML report: one file that works offline, and without scripts except for its plan, search and copy buttons.

mod plan;

use std::io::{self, Write};

use minijinja::value::Serde;
use minijinja::{Environment, Value};
use roaring::MultiOps;
use serde_json::{Value as Json, json};

use super::listing::{self, Listed};
use super::text::{score, tally};
use crate::outcome::changes::Changes;
use crate::outcome::words::{self, clean, shorten};
use crate::outcome::{CheckResult, Report, RequirementResult, SpecificationResult};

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
    let failing = report
        .specifications()
        .flat_map(|found| &found.requirements)
        .filter(|found| found.failed() > 0)
        .count() as u64;
    let limit = limit.unwrap_or((OBJECTS / failing.max(1)).clamp(1, OBJECTS_PER_REQUIREMENT));
    let report = &listing::prepared(report, limit);
    let first = report.results.first().map(|result| result.model.as_str()).unwrap_or_default();
    let models = report.results.chunk_by(|a, b| a.model == b.model).count() as u64;
    let model = |results: &[CheckResult]| json!({"plan": plan::context(results, limit, models), "results": results.iter().map(|found| result(found, limit)).collect::<Json>()});
    let context = json!({
        "title": if models == 1 { first.rsplit(['/', '\\']).next().unwrap_or(first).into() } else { words::counted(models, "model") },
        "status": report.status(),
        "tally": tally(report.results.iter().flat_map(super::junit::cases)),
        "date": crate::report::clock::now().strftime("%Y-%m-%d %H:%M UTC").to_string(),
        "version": env!("CARGO_PKG_VERSION"),
        "models": report.results.chunk_by(|a, b| a.model == b.model).map(model).collect::<Json>(),
    });
    render(include_str!("report.html"), &context, out)
}

/// Rounded down, so that 100 means all.
fn percent(passed: u64, all: u64) -> Option<u64> {
    (passed * 100).checked_div(all)
}

fn result(result: &CheckResult, limit: u64) -> Json {
    let specifications = &result.specifications;
    let applicable = specifications.iter().map(|found| &*found.applicable).union();
    let failed = specifications.iter().map(|found| &*found.failed).union();
    let tables = result.evidence.iter().flat_map(|evidence| evidence.classes());
    let mut classes: Vec<_> = tables
        .map(|(name, rows)| (name, [&applicable, &failed].map(|set| set.range_cardinality(rows.clone()))))
        .collect();
    classes.retain(|(_, [all, _])| *all > 0);
    classes.sort_by_key(|(_, [_, failed])| std::cmp::Reverse(*failed));
    let class = |(name, [all, failed]): (&str, [u64; 2])| json!({"name": name, "all": all, "failed": failed, "percent": percent(all - failed, all)});
    let changes = specifications
        .iter()
        .any(|found| found.changes.is_some())
        .then(|| specifications.iter().filter_map(|found| found.changes).sum::<Changes>());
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
        "waived": specifications.iter().map(|found| found.waived).sum::<u64>(),
        "passing": specifications.iter().filter(|found| found.status() == crate::outcome::Status::Pass).count(),
        "changes": changes,
        "classes": classes.into_iter().map(class).collect::<Json>(),
        "specifications": specifications.iter().map(|found| specification(found, limit)).collect::<Json>(),
    })
}

fn specification(found: &SpecificationResult, limit: u64) -> Json {
    json!({
        "name": found.label(),
        "status": found.status(),
        "score": score(found),
        "percent": percent(found.passed() + found.waived, found.applicable()).filter(|_| found.is_decided()),
        "subject": found.subject,
        "description": found.description,
        "instructions": found.instructions(),
        "reason": found.reason(),
        "missing": found.is_missing(),
        "quota": found.quota(),
        "is_file": found.is_about_the_file(),
        "notes": found.notes(),
        "requirements": found.requirements.iter().map(|found| requirement(found, limit)).collect::<Json>(),
    })
}

fn requirement(found: &RequirementResult, limit: u64) -> Json {
    let uri = found.clause().and_then(|clause| clause.uri.as_deref());
    json!({
        "description": found.description,
        "status": found.status(),
        "failed": found.failed(),
        "instructions": found.clause().and_then(|clause| clause.instructions.as_deref()),
        "uri": uri,
        "is_link": uri.is_some_and(|uri| uri.starts_with("https://") || uri.starts_with("http://")),
        "fixed": found.comparison.as_ref().map(|comparison| comparison.changes.fixed),
        "causes": listing::all(found, limit).iter().map(cause).collect::<Json>(),
    })
}

fn cause(listed: &Listed) -> Json {
    let cause = &listed.cause;
    let objects = listed.failures().map(|(failure, is_new)| {
        let object = failure.object;
        let [name, type_name, place] = [object.name(), object.type_name(), object.place()]
            .map(|text| text.map(|text| shorten(text, 120)));
        json!([
            object.class(),
            name,
            object.global_id(),
            object.id(),
            type_name,
            place,
            cause.is_mixed.then_some(&failure.found),
            is_new,
            failure.location.as_ref().map(plan::mark)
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
