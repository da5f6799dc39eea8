//! One model's part in a night, with as little work as what is stored allows.

use std::fs;

use idsieve_index::{Content, Source};
use idsieve_schema::Release;
use rayon::prelude::*;
use tempfile::TempDir;

use super::store::{self, Manifest, Marks};
use super::{Batch, Receipt, RuleSet, cache};
use crate::engine::input::Input;
use crate::engine::model::{Model, SILENT};
use crate::engine::source_handle::SourceHandle;
use crate::history::baseline;
use crate::outcome::error::{Error, ErrorKind, Result};
use crate::outcome::{CheckResult, Report, SpecificationResult};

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
        let source_handle = SourceHandle::new(input.file());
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

        let checker = &self.rules.checker;
        let needs_index = checker.has_rules() || !checker.validates() || content == Content::Index;
        let (index, is_read) = needs_index.then(|| self.index(input, content, known.as_ref())).unzip();
        if let Some(Err(error)) = index.as_ref().filter(|_| !checker.validates() || content == Content::Index)
        {
            return Err(error.clone());
        }
        let indexed = index.as_ref().and_then(|index| index.as_ref().ok());
        let source = known
            .or_else(|| indexed?.source.clone())
            .map_or_else(|| Source::of(&path).map_err(unreadable), Ok)?;
        let validated =
            (checker.validates() && content != Content::Index).then(|| self.validate(&source)).transpose()?;
        let report = || match indexed.filter(|_| content == Content::Index) {
            Some(stored) => checker.check_model(stored),
            None => checker.report(model, index.as_ref(), validated.flatten(), source_handle),
        };
        let put = || indexed.filter(|_| is_read == Some(true)).map(|index| cache.put(&source, index));
        let (draft, cached) = rayon::join(|| self.judge(report, &source), put);
        // The result comes last: once it is there, no later night would make an index that a kill has cost.
        draft.and_then(|draft| store.put(&key(&source), draft)).map_err(|error| {
            Error::new(ErrorKind::Io, model, format_args!("its reports could not be made: {error}"))
        })?;
        let work = match cached {
            None if checker.validates() && content != Content::Index => "validated",
            None => "checked from its index",
            Some(Ok(())) => "indexed",
            // A full cache disk costs the next night time, but this night's result is sound.
            Some(Err(_)) => "indexed, but the cache could not be written",
        };
        self.batch.receipt(model, key(&source), work)
    }

    /// The model's index, and whether the model had to be read for it.
    fn index(&self, input: Input, content: Content, known: Option<&Source>) -> (Result<Model>, bool) {
        let selected = |release: Release| self.rules.checker.scope(release).classes;
        let cached = known
            .filter(|_| content != Content::Index)
            .and_then(|source| self.batch.cache.get(source, self.model));
        let kept = cached.as_ref().map(|cached| cached.index.scope).unwrap_or_default();
        if let Some(cached) = cached.filter(|cached| cache::serves(cached, selected(cached.index.release))) {
            return (Ok(cached), false);
        }
        let scope = |release| cache::scope(release, selected(release) | kept);
        (Model::read_and_hash(input, known.cloned(), &scope, SILENT), content != Content::Index)
    }

    fn validate(&self, source: &Source) -> Result<Option<CheckResult>> {
        let input = Input::from(self.batch.config.path(self.model)).named(self.model);
        let file = input.file();
        let result = self.rules.checker.validate(self.model, &*input.text(SILENT)?, SILENT)?;
        file.map_or(Ok(()), |file| file.verify(self.model, source.stamp)).map(|()| result)
    }

    /// A hash of all that decides the verdicts.
    fn inputs(&self, source: &Source) -> String {
        let lineage = self.lineage.as_deref().unwrap_or_default();
        store::key(&[self.model, &source.hash.to_string(), &self.rules.fingerprint, lineage])
    }

    /// Checks the model, compares it with the earlier results, and writes the result.
    fn judge(&self, check: impl FnOnce() -> Report + Send, source: &Source) -> Result<TempDir> {
        let (Batch { config, store, waivers, .. }, Self { model, rules, earlier, .. }) = (self.batch, self);
        let snapshots = || earlier.iter().filter_map(|key| store.snapshot(key)).collect();
        let (mut report, snapshots): (_, Vec<_>) = rayon::join(check, snapshots);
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
        // Else each of the reports, which are written side by side, would read the model for itself.
        let failing =
            report.results.iter().find(|result| result.specifications.iter().any(|found| found.failed() > 0));
        failing.and_then(|result| result.locator.as_ref()?.drawing());
        let manifest =
            Manifest { size: source.stamp.size, ..Manifest::new(&report, self.inputs(source), uses, marks) };
        store.draft(&report, manifest, &config.reports, config)
    }
}
