//! One model's part in a night, with as little work as what is stored allows.

use std::fs;

use idsieve_index::{Content, Source};
use idsieve_schema::Release;
use rayon::prelude::*;

use super::store::{self, Manifest, Marks};
use super::{Batch, Receipt, RuleSet, cache};
use crate::engine::input::Input;
use crate::engine::model::{Model, SILENT};
use crate::history::baseline;
use crate::outcome::error::{Error, ErrorKind, Result};
use crate::outcome::{CheckResult, SpecificationResult};

/// A smaller file is hashed sooner than the cache is searched for its size.
const WORTH_ONE_PASS: u64 = 16 << 20;

struct Task<'a> {
    batch: &'a Batch,
    model: &'a str,
    rules: &'a RuleSet,
    lineage: Option<String>,
    /// The keys of its earlier results, the last one first.
    earlier: &'a [String],
}

impl Batch {
    pub(super) fn check_or_fail(&self, model: &str) -> Result<Receipt> {
        let Some(rules) = self.rule_set(model) else {
            return self.give_up(model, "the file has vanished");
        };
        let (last_night, lineage) =
            (self.last_night()?, self.config.delivery(model).map(|found| found.model));
        Task { batch: self, model, rules, lineage, earlier: last_night.results(&self.config, model) }.run()
    }
}

impl Task<'_> {
    fn run(&self) -> Result<Receipt> {
        let (Batch { config, store, cache, .. }, model) = (self.batch, self.model);
        let (path, unreadable) = (config.path(model), |error| Error::io(model, &error));
        let (input, content) = Input::from(&path).named(model).sniff()?;
        let last = self.earlier.first().and_then(|key| store.manifest(key));
        let size = fs::metadata(&path).map_err(unreadable)?.len();
        let may_be_known = size < WORTH_ONE_PASS
            || content != Content::Step
            || last.as_ref().is_some_and(|last| last.size == size)
            || cache.has_size(size);
        let known = may_be_known.then(|| Source::of(&path)).transpose().map_err(unreadable)?;
        let key = |source: &Source| match (self.inputs(source), &last) {
            (inputs, Some(last)) if inputs == last.inputs => self.earlier[0].clone(),
            (inputs, _) => store::key(&[&inputs, &self.earlier.concat()]),
        };
        if let Some(source) = known.as_ref().filter(|source| store.has(&key(source))) {
            cache.touch(source);
            return self.batch.receipt(model, key(source), "unchanged");
        }

        let selected = |release: Release| self.rules.checker.scope(release).classes;
        let cached =
            known.as_ref().filter(|_| content != Content::Index).and_then(|source| cache.get(source, model));
        let kept = cached.as_ref().map(|cached| cached.index.scope).unwrap_or_default();
        let cached = cached.filter(|cached| cache::serves(cached, selected(cached.index.release)));
        let is_read = cached.is_none() && content != Content::Index;
        let scope = |release| cache::scope(release, selected(release) | kept);
        let index = cached.map_or_else(|| Model::hashed(input, known.clone(), &scope, SILENT), Ok)?;
        let source = known
            .or_else(|| index.source.clone())
            .map_or_else(|| Source::of(&path).map_err(unreadable), Ok)?;
        let (judged, cached) = rayon::join(
            || self.judge(&index, &source, &key(&source)),
            || is_read.then(|| cache.put(&source, &index)),
        );
        judged?;
        let work = match cached {
            None => "checked from its index",
            Some(Ok(())) => "indexed",
            // A full cache disk costs the next night time, but this night's result is sound.
            Some(Err(_)) => "indexed, but the cache could not be written",
        };
        self.batch.receipt(model, key(&source), work)
    }

    /// A hash of all that decides the verdicts.
    fn inputs(&self, source: &Source) -> String {
        let lineage = self.lineage.as_deref().unwrap_or_default();
        store::key(&[self.model, &source.hash.to_string(), &self.rules.fingerprint, lineage])
    }

    /// Checks the model, compares it with the earlier results, and stores the result.
    fn judge(&self, index: &Model, source: &Source, key: &str) -> Result<()> {
        let (Batch { config, store, waivers, .. }, Self { model, rules, earlier, .. }) = (self.batch, self);
        let snapshots = || earlier.iter().filter_map(|key| store.snapshot(key)).collect();
        let (mut report, snapshots): (_, Vec<_>) =
            rayon::join(|| rules.checker.check_model(index), snapshots);
        let unreadable =
            rules.unreadable.iter().map(|(ids, error)| CheckResult::unreadable(model, ids, error));
        report.results.extend(unreadable);
        report.results.iter_mut().for_each(|result| result.lineage.clone_from(&self.lineage));
        let uses = waivers.apply(&mut report);
        let marks = (!earlier.is_empty()).then(|| {
            let changed = baseline::mark(&mut report.results, &snapshots, Some(config.max_failures as usize));
            let changes = report.specifications().filter_map(|found| found.changes).sum();
            Marks { changes, changed, lacks_earlier: snapshots.len() < earlier.len() }
        });
        let specifications = report.results.par_iter_mut().flat_map(|result| &mut result.specifications);
        specifications.for_each(SpecificationResult::keep_causes);
        let manifest =
            Manifest { size: source.stamp.size, ..Manifest::new(&report, self.inputs(source), uses, marks) };
        store.put(key, &report, manifest, &config.reports, config).map_err(|error| {
            Error::new(ErrorKind::Io, model, format_args!("its reports could not be made: {error}"))
        })
    }
}
