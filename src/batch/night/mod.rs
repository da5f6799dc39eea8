//! Merges the models' results into one night, with its totals and its history.

mod dashboard;
mod json;
mod missing;
pub(super) mod publish;
mod text;

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::history::{ModelHistory, NightHistory};
use super::store::report_name;
use super::summary::{ModelNight, SinceLastNight, Totals, distinct};
use super::{Batch, BatchLock, Receipt};
use crate::history::waivers::WaiverUses;
use crate::outcome::{Result, Status, counted};
use crate::report::text::tally;
use crate::report::{Format, clock};

/// How many earlier results of a model are kept while something in the model cannot be checked.
const REMEMBERED: usize = 30;

pub(crate) struct Night<'a> {
    batch: &'a Batch,
    _lock: BatchLock,
    last_night: Arc<NightHistory>,
    totals: Totals,
    /// A file of rules that has vanished has a row here too.
    models: Vec<ModelNight>,
    /// The history with this night in it.
    history: NightHistory,
    /// Warnings about waivers, and about files that are no longer used.
    warnings: Vec<String>,
}

impl<'a> Night<'a> {
    pub fn assemble(batch: &'a Batch, lock: BatchLock, receipts: Vec<Receipt>) -> Result<Self> {
        let config = &batch.config;
        let last_night = batch.last_night()?;
        let mut keys = BTreeMap::from_iter(receipts.into_iter().map(|receipt| (receipt.model, receipt.key)));
        for name in config.models.keys() {
            if !keys.contains_key(name) {
                keys.insert(name.clone(), batch.give_up(name, "it was not checked")?.key);
            }
        }
        let mut gone_models = missing::models(config, &last_night);
        let mut gone_rules = missing::rules(config, &last_night);
        let mut warnings = Vec::new();
        if batch.accept_missing {
            let accepted = std::mem::take(&mut gone_models).into_keys();
            warnings.extend(accepted.map(|name| format!("{name} has vanished, and is left out from now on")));
            gone_rules.clear();
        }
        for (name, reason) in gone_models.iter().chain(&gone_rules) {
            keys.insert(name.clone(), batch.give_up(name, reason)?.key);
        }
        let loaded = keys
            .par_iter()
            .map(|(name, key)| model_night(batch, name, key, last_night.results(config, name)));
        let (models, waiver_uses): (Vec<_>, Vec<WaiverUses>) = loaded.collect::<Result<_>>()?;

        let mut history = NightHistory {
            ids: config.rule_files(),
            nights: last_night.nights.clone(),
            ..NightHistory::new()
        };
        history.ids.extend(gone_rules.keys().cloned());
        for model in models.iter().filter(|model| !gone_rules.contains_key(&model.model)) {
            let is_complete = model.summary.is_complete() && gone_rules.is_empty();
            let earlier = last_night
                .results(config, &model.model)
                .iter()
                .filter(|key| **key != model.key && !is_complete);
            let mut results: Vec<String> = std::iter::once(&model.key).chain(earlier).cloned().collect();
            // The oldest result stays, since it is the last complete one.
            if results.len() > REMEMBERED {
                results.remove(REMEMBERED - 1);
            }
            let gone = !config.models.contains_key(&model.model);
            history.models.insert(model.model.clone(), ModelHistory { results, gone });
        }
        let with_status =
            |status| models.iter().filter(|model| model.summary.status == status).count() as u64;
        let totals = Totals {
            time: clock::now().to_string(),
            status: Status::worst(models.iter().map(|model| model.summary.status)),
            models: history.models.len() as u64,
            passing: with_status(Status::Pass),
            unreadable: with_status(Status::Error),
            failures: models.iter().map(|model| model.summary.failures).sum(),
            waived: models.iter().map(|model| model.summary.waived).sum(),
            changes: models.iter().map(|model| model.changes).sum(),
        };
        history.nights.push(totals.clone());
        let is_complete = models.iter().all(|model| model.summary.is_complete());
        warnings.extend(batch.waivers.warnings(&waiver_uses.into_iter().flatten().collect(), is_complete));
        warnings.extend(last_night.ids.difference(&history.ids).map(|ids| {
            format!("{ids} was used in the last run but not in this one, so its rules were not checked")
        }));
        Ok(Self { batch, _lock: lock, last_night, totals, models, history, warnings })
    }

    /// What was odd about the models, the rules and the earlier results, each once.
    fn file_warnings(&self) -> Vec<String> {
        distinct(self.models.iter().flat_map(|model| &model.summary.warnings).cloned())
    }

    pub fn all_warnings(&self) -> Vec<String> {
        [self.file_warnings(), self.warnings.clone()].concat()
    }

    /// How many models have each status. A vanished IDS file is not counted as a model.
    fn tally(&self) -> String {
        let models = self.models.iter().filter(|model| self.history.models.contains_key(&model.model));
        let statuses = tally(models.map(|model| model.summary.status));
        match self.models.len() as u64 - self.totals.models {
            0 => statuses,
            gone => format!("{statuses}; {} vanished", counted(gone, "IDS file")),
        }
    }
}

/// Loads one model's stored result, and says how that differs from the `earlier` results.
fn model_night(batch: &Batch, name: &str, key: &str, earlier: &[String]) -> Result<(ModelNight, WaiverUses)> {
    let mut manifest = batch.manifest(key)?;
    let configured = batch.config.models.get(name);
    let is_same = earlier.first().is_some_and(|last| last == key);
    let compared = manifest.marks.filter(|_| !is_same);
    let since_last_night = match &compared {
        Some(_) => SinceLastNight::Compared,
        None if is_same => SinceLastNight::Same,
        None => SinceLastNight::First,
    };
    if compared.as_ref().is_some_and(|compared| compared.lacks_earlier) {
        let warning =
            format!("{name}: an earlier result is missing or damaged, so its failures count as new");
        manifest.summary.warnings.push(warning);
    }
    let uncompared = since_last_night.changes(manifest.summary.failures);
    let model = ModelNight {
        model: name.into(),
        groups: configured.map(|model| model.groups.clone()).unwrap_or_default(),
        supersedes: configured.map(|model| model.supersedes.clone()).unwrap_or_default(),
        report: format!("results/{key}/{}", report_name(Format::Html)),
        changes: compared.as_ref().map_or(uncompared, |compared| compared.changes),
        changed: compared.map(|compared| compared.changed).unwrap_or_default(),
        summary: manifest.summary,
        key: key.into(),
        since_last_night,
        counts: manifest.counts,
    };
    Ok((model, manifest.waiver_uses))
}
