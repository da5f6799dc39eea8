//! index.html: what broke, what was fixed, and what could not be read.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde_json::{Value, json};

use super::Night;
use crate::batch::summary::{ModelNight, Totals, distinct};
use crate::outcome::{Change, Status};
use crate::report::html::render;

/// The matrix shows this many specifications: those that fail in the most models.
const COLUMNS: usize = 60;
const NIGHTS: usize = 60;
/// How many changed requirements are listed, and how many objects of each.
const CHANGES: usize = 300;
const OBJECTS: usize = 10;

pub(super) fn write(night: &Night<'_>, out: &mut dyn Write) -> io::Result<()> {
    // By IDS file and name: the number of models that do not pass, and the order of first appearance.
    let mut columns: BTreeMap<(&str, &str), (usize, usize)> = BTreeMap::new();
    for specification in night.models.iter().flat_map(|model| &model.summary.specifications) {
        let order = columns.len();
        columns.entry((&specification.ids, &specification.name)).or_insert((0, order)).0 +=
            usize::from(specification.status > Status::Pass);
    }
    let hidden = columns.len().saturating_sub(COLUMNS);
    let mut columns: Vec<_> = columns.into_iter().collect();
    columns.sort_by_key(|(_, (failing, order))| (std::cmp::Reverse(*failing), *order));
    columns.truncate(COLUMNS);
    columns.sort_by_key(|(_, (_, order))| *order);

    let row = |model: &ModelNight| {
        let cell = |&((ids, name), _): &((&str, &str), _)| {
            let all = model.summary.specifications.iter();
            let namesakes =
                all.filter(|specification| specification.name == name && specification.ids == ids);
            let status = namesakes.clone().map(|namesake| namesake.status).max();
            let failed: u64 = namesakes.clone().map(|namesake| namesake.failed).sum();
            json!([status, failed, namesakes.map(|namesake| namesake.waived).sum::<u64>()])
        };
        json!({
            "name": model.model,
            "groups": model.groups.join(", "),
            "supersedes": model.supersedes.join(", "),
            "report": model.report,
            "status": model.summary.status,
            "changes": model.changes,
            "cells": columns.iter().map(cell).collect::<Value>(),
        })
    };
    let mut models: Vec<&ModelNight> = night.models.iter().collect();
    models.sort_by_key(|model| std::cmp::Reverse((model.summary.status, model.changes.new)));
    let changes =
        night.models.iter().flat_map(|model| model.changed.iter().map(move |change| (model, change)));
    let mut changes = Vec::from_iter(changes);
    changes.sort_by_key(|(_, change)| std::cmp::Reverse((change.changes.new, change.changes.fixed)));
    let change = |(model, change): &(&ModelNight, &Change)| {
        let [new, fixed] =
            [&change.new_objects, &change.fixed_objects].map(|keys| &keys[..keys.len().min(OBJECTS)]);
        json!({"model": model.model, "report": model.report, "specification": change.specification, "requirement": change.requirement,
            "changes": change.changes, "new": new, "fixed": fixed})
    };
    let context = json!({
        "title": night.batch.config.title,
        "status": night.totals.status,
        "date": night.totals.date(),
        "version": env!("CARGO_PKG_VERSION"),
        "tally": night.tally(),
        "totals": night.totals,
        "unchecked": unchecked(&night.models),
        "warnings": night.warnings,
        "file_warnings": night.file_warnings(),
        "first_seen": night.models.iter().filter(|model| model.changed.is_empty() && model.changes.new > 0).count(),
        "changes": changes.iter().take(CHANGES).map(change).collect::<Value>(),
        "more_changes": changes.len().saturating_sub(CHANGES),
        "columns": columns.iter().map(|((ids, name), _)| json!({"ids": ids, "name": name})).collect::<Value>(),
        "hidden": hidden,
        "models": models.into_iter().map(row).collect::<Value>(),
        "trend": trend(&night.history.nights[night.history.nights.len().saturating_sub(NIGHTS)..]),
    });
    render(include_str!("dashboard.html"), &context, out)
}

/// Each unreadable file and invalid specification, once.
fn unchecked(models: &[ModelNight]) -> Vec<String> {
    let errors = models.iter().flat_map(|model| model.summary.errors.iter().cloned());
    let specifications = models.iter().flat_map(|model| &model.summary.specifications);
    let invalid =
        specifications.filter(|specification| specification.status == Status::Invalid).map(|invalid| {
            format!("{}, '{}': {}", invalid.ids, invalid.name, invalid.reason.as_deref().unwrap_or_default())
        });
    distinct(errors.chain(invalid))
}

/// A bar for each night, in a drawing of 900 by 200: open failures, new ones on top, and fixed ones above those.
fn trend(nights: &[Totals]) -> Value {
    const LEFT: f64 = 70.0;
    const HEIGHT: f64 = 160.0;
    let most = nights.iter().map(|night| night.failures + night.changes.fixed).max().unwrap_or(0).max(2);
    let step = 10u64.pow(most.ilog10()).max(2);
    let top = most.next_multiple_of(step);
    let slot = (890.0 - LEFT) / nights.len().max(10) as f64;
    let scaled = |count: u64| (count as f64 / top as f64 * HEIGHT * 10.0).round() / 10.0;
    let bar = |(position, night): (usize, &Totals)| {
        let [open, new, fixed] = [night.changes.open, night.changes.new, night.changes.fixed].map(scaled);
        let has_label = (nights.len() - 1 - position).is_multiple_of(nights.len().div_ceil(10));
        json!({"x": (LEFT + slot * (position as f64 + 0.15)).round(), "open": open, "new": new, "fixed": fixed, "night": night,
            "label": night.time.get(5..10).filter(|_| has_label), "time": night.time.get(..16).map(|time| time.replace('T', " "))})
    };
    json!({"top": top, "half": top / 2, "width": (slot * 0.7).round(), "bars": nights.iter().enumerate().map(bar).collect::<Value>()})
}
