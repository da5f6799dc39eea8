//! Merges the models' results into one night, and publishes it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::{self, Write};
use std::sync::Arc;

use rayon::prelude::*;
use serde::ser::{Error as _, SerializeMap};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::history::{History, Remembered};
use super::store::{SUITES, report_name};
use super::summary::{Comparison, ModelNight, Summary, Totals};
use super::{Batch, BatchLock, Receipt, dashboard, missing};
use crate::files::output;
use crate::history::waivers::Uses;
use crate::outcome::Status;
use crate::outcome::changes::Changes;
use crate::outcome::error::Result;
use crate::outcome::words::{count, counted};
use crate::report::json::{FORMAT, Streamed, pretty};
use crate::report::text::{Style, TextWriter, tally};
use crate::report::{Format, junit};

/// How many earlier results of a model are kept while something in it cannot be checked.
const REMEMBERED: usize = 30;
pub(super) const SUMMARY: &str = "summary.json";
pub(super) const JUNIT: &str = "junit.xml";
pub(super) const DASHBOARD: &str = "index.html";

pub(crate) struct Night<'a> {
    batch: &'a Batch,
    _lock: BatchLock,
    last: Arc<History>,
    pub(super) totals: Totals,
    pub(super) models: Vec<ModelNight>,
    pub(super) history: History,
    /// About waivers, and rules that are no longer used.
    pub(super) warnings: Vec<String>,
}

impl<'a> Night<'a> {
    pub fn assemble(batch: &'a Batch, lock: BatchLock, receipts: Vec<Receipt>) -> Result<Self> {
        let (config, last) = (&batch.config, batch.last_night()?);
        let mut keys: BTreeMap<String, String> =
            receipts.into_iter().map(|receipt| (receipt.model, receipt.key)).collect();
        for name in config.models.keys() {
            if !keys.contains_key(name) {
                keys.insert(name.clone(), batch.give_up(name, "it was not checked")?.key);
            }
        }
        let [mut gone_models, mut gone_rules] =
            [missing::models, missing::rules].map(|find| find(config, &last));
        let mut warnings = Vec::new();
        if batch.accept_missing {
            let accepted = gone_models
                .drain(..)
                .map(|(name, _)| format!("{name} has vanished, and is left out from now on"));
            warnings.extend(accepted);
            gone_rules.clear();
        }
        for (name, reason) in gone_models.iter().chain(&gone_rules) {
            keys.insert(name.clone(), batch.give_up(name, reason)?.key);
        }

        let compared =
            keys.par_iter().map(|(name, key)| model_night(batch, name, key, last.results(config, name)));
        let (models, uses): (Vec<_>, Vec<Uses>) = compared.collect::<Result<_>>()?;
        let mut history =
            History { models: BTreeMap::new(), ids: config.rule_files(), ..History::clone(&last) };
        history.ids.extend(gone_rules.iter().map(|(name, _)| name.clone()));
        let is_model = |model: &&ModelNight| gone_rules.iter().all(|(name, _)| *name != model.model);
        for model in models.iter().filter(is_model) {
            let is_complete =
                model.summary.status < Status::Invalid && !model.summary.has_doubts && gone_rules.is_empty();
            let earlier =
                last.results(config, &model.model).iter().filter(|key| **key != model.key && !is_complete);
            let mut results: Vec<String> = std::iter::once(&model.key).chain(earlier).cloned().collect();
            // The oldest is the last complete one.
            if results.len() > REMEMBERED {
                results.remove(REMEMBERED - 1);
            }
            history.models.insert(
                model.model.clone(),
                Remembered { results, gone: !config.models.contains_key(&model.model) },
            );
        }
        let with_status =
            |status| models.iter().filter(|model| model.summary.status == status).count() as u64;
        let totals = Totals {
            time: crate::report::clock::now().to_string(),
            status: Status::worst(models.iter().map(|model| model.summary.status)),
            models: history.models.len() as u64,
            passing: with_status(Status::Pass),
            unreadable: with_status(Status::Error),
            failures: models.iter().map(|model| model.summary.failures).sum(),
            waived: models.iter().map(|model| model.summary.waived).sum(),
            changes: models.iter().map(|model| model.changes).sum(),
        };
        history.nights.push(totals.clone());
        warnings.extend(batch.waivers.warnings(&uses.into_iter().flatten().collect(), totals.status));
        let dropped = last.ids.difference(&history.ids);
        warnings.extend(dropped.map(|ids| {
            format!("{ids} was used in the last run but not in this one, so its rules were not checked")
        }));
        Ok(Self { batch, _lock: lock, last, totals, models, history, warnings })
    }

    pub fn new_failures(&self) -> u64 {
        self.totals.changes.new
    }

    /// What was odd about the models, the rules and the earlier results, each once.
    pub(super) fn file_warnings(&self) -> Vec<String> {
        let mut seen = hashbrown::HashSet::new();
        self.models
            .iter()
            .flat_map(|model| &model.summary.warnings)
            .filter(|text| seen.insert(*text))
            .cloned()
            .collect()
    }

    /// A vanished IDS file has a row among the models, but is not counted as one.
    pub(super) fn tally(&self) -> String {
        let models = self.models.iter().filter(|model| self.history.models.contains_key(&model.model));
        let statuses = tally(models.map(|model| model.summary.status));
        match self.models.len() as u64 - self.totals.models {
            0 => statuses,
            gone => format!("{statuses}; {} vanished", counted(gone, "IDS file")),
        }
    }

    pub fn all_warnings(&self) -> Vec<String> {
        [self.file_warnings(), self.warnings.clone()].concat()
    }

    pub fn has_doubts(&self) -> bool {
        self.models.iter().any(|model| model.summary.has_doubts)
    }

    /// The history is written last: until then the next run still compares with last night.
    pub fn publish(self) -> Result<Status> {
        let (store, folder) = (&self.batch.store, &self.batch.config.output);
        output::write(&folder.join(SUMMARY), |out| {
            pretty(
                &Summary {
                    format: FORMAT,
                    totals: &self.totals,
                    error: None,
                    warnings: &self.all_warnings(),
                    results: &self.models,
                },
                out,
            )
        })?;
        output::write(&folder.join(JUNIT), |out| self.write_junit(out))?;
        output::write(&folder.join(DASHBOARD), |out| dashboard::write(&self, &self.batch.config.title, out))?;
        let remembered = [&*self.last, &self.history].into_iter().flat_map(|history| history.models.values());
        let shown = self.models.iter().map(|model| &model.key);
        store.keep_only(&remembered.flat_map(|model| &model.results).chain(shown).collect::<BTreeSet<_>>());
        self.batch.cache.close();
        self.history.save(folder)?;
        *self.batch.history_slot() = None;
        Ok(self.totals.status)
    }

    pub fn write_junit(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut cases = Vec::new();
        let mut suites = Vec::new();
        for model in &self.models {
            let text = fs::read_to_string(self.batch.store.file(&model.key, SUITES))?;
            let checked = model.summary.specifications.iter().map(|found| found.status);
            let unreadable = text.matches("<testcase ").count().saturating_sub(checked.len());
            cases.extend(checked.chain(std::iter::repeat_n(Status::Error, unreadable)));
            suites.push(text);
        }
        junit::document(cases.into_iter(), out, |out| {
            suites.iter().try_for_each(|suite| out.write_all(suite.as_bytes()))
        })
    }

    /// The same shape as `check --format json` with a baseline.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        pretty(self, out)
    }

    pub fn write_text(&self, page: &mut TextWriter<'_>) -> io::Result<()> {
        let totals = &self.totals;
        let statuses = self.tally();
        page.verdict(
            0,
            totals.status,
            Style::Bold,
            &format!("{}: {statuses}", counted(totals.models, "model")),
        )?;
        page.line(
            0,
            Style::Plain,
            &format!("Failures: {}, {} waived", totals.changes, count(totals.waived)),
        )?;
        let shown: Vec<_> = self
            .models
            .iter()
            .filter(|model| model.summary.status > Status::Pass || model.changes.fixed > 0)
            .collect();
        let width = shown.iter().map(|model| model.model.chars().count()).max().unwrap_or(0).min(60);
        page.blank()?;
        for model in &shown {
            let invalid =
                model.summary.specifications.iter().filter(|found| found.status == Status::Invalid).count()
                    as u64;
            let state = match model.summary.errors.first() {
                Some(error) => error.strip_prefix(&format!("{}: ", model.model)).unwrap_or(error).into(),
                None if invalid > 0 => {
                    format!("{}; {}", model.changes, counted(invalid, "invalid specification"))
                }
                None => model.changes.to_string(),
            };
            page.verdict(2, model.summary.status, Style::Plain, &format!("{:width$}  {state}", model.model))?;
        }
        if !shown.is_empty() {
            page.blank()?;
        }
        page.line(
            0,
            Style::Plain,
            &format!("Dashboard: {}", self.batch.config.output.join(DASHBOARD).display()),
        )
    }

    /// One model's stored results, with tonight's changes put in.
    fn results(&self, model: &ModelNight) -> io::Result<Vec<Value>> {
        fn list(value: &mut Value) -> impl Iterator<Item = &mut Value> {
            value.as_array_mut().into_iter().flatten()
        }
        let mut report: Value = serde_json::from_slice(&fs::read(
            self.batch.store.file(&model.key, &report_name(Format::Json)),
        )?)?;
        let counted = |failed: u64| match model.comparison {
            Comparison::First => Changes { new: failed, ..Changes::default() },
            _ => Changes { open: failed, ..Changes::default() },
        };
        for result in list(&mut report["results"]) {
            result["warnings"]
                .as_array_mut()
                .into_iter()
                .for_each(|list| list.extend(self.warnings.iter().map(|warning| json!(warning))));
            let is_decided = |found: &&mut Value| found["status"] == "pass" || found["status"] == "fail";
            let specifications = list(&mut result["specifications"]).filter(is_decided);
            for found in specifications.filter(|_| !matches!(model.comparison, Comparison::Marked)) {
                let mut changes =
                    vec![counted(u64::from(found["status"] == "fail" && found["applicable"] == 0))];
                for requirement in list(&mut found["requirements"]) {
                    let own = counted(requirement["failed"].as_u64().unwrap_or(0));
                    list(&mut requirement["failures"])
                        .for_each(|failure| failure["new"] = (own.open == 0).into());
                    requirement["changes"] = json!(own);
                    requirement["fixed"] = json!([]);
                    changes.push(own);
                }
                found["changes"] = json!(changes.into_iter().sum::<Changes>());
            }
        }
        Ok(list(&mut report["results"]).map(Value::take).collect())
    }
}

/// A result, or the error that stops the output where it could not be read back.
struct Stored(io::Result<Value>);

impl Serialize for Stored {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.as_ref().map_err(S::Error::custom)?.serialize(serializer)
    }
}

impl Serialize for Night<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = |model| {
            self.results(model).map_or_else(
                |error| vec![Stored(Err(error))],
                |all| all.into_iter().map(Ok).map(Stored).collect(),
            )
        };
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("format", &FORMAT)?;
        map.serialize_entry("status", &self.totals.status)?;
        map.serialize_entry("results", &Streamed(|| self.models.iter().flat_map(stored)))?;
        map.end()
    }
}

fn model_night(batch: &Batch, name: &str, key: &str, earlier: &[String]) -> Result<(ModelNight, Uses)> {
    let manifest = batch.manifest(key)?;
    let failures = manifest.summary.failures;
    let mut model = ModelNight {
        model: name.into(),
        groups: batch.config.models.get(name).map(|entry| entry.groups.clone()).unwrap_or_default(),
        supersedes: batch.config.models.get(name).map(|entry| entry.supersedes.clone()).unwrap_or_default(),
        report: format!("results/{key}/{}", report_name(Format::Html)),
        summary: manifest.summary,
        changes: Changes { new: failures, ..Changes::default() },
        changed: Vec::new(),
        key: key.into(),
        comparison: Comparison::First,
    };
    if earlier.first().is_some_and(|last| last == key) {
        (model.changes, model.comparison) =
            (Changes { open: failures, ..Changes::default() }, Comparison::Same);
    } else if let Some(marks) = manifest.marks {
        if marks.lacks_earlier {
            let warning =
                format!("{name}: an earlier result is missing or damaged, so its failures count as new");
            model.summary.warnings.push(warning);
        }
        (model.changes, model.changed, model.comparison) = (marks.changes, marks.changed, Comparison::Marked);
    }
    Ok((model, manifest.waiver_uses))
}
