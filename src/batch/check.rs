//! One model's part in a night, with as little work as what is stored allows.

use std::fs;

use idsieve_index::{Content, SourceFile};
use idsieve_schema::Release;
use rayon::prelude::*;
use tempfile::TempDir;

use super::store::{self, Manifest, StoredChanges};
use super::{Batch, Receipt, cache};
use crate::engine::input::Input;
use crate::engine::model::{Model, SILENT};
use crate::engine::source_handle::SourceHandle;
use crate::history::mark::Marked;
use crate::outcome::{CheckResult, Error, ErrorKind, Report, Result, SpecificationResult};
use crate::run::Run;
use crate::run::verdict::excuse;

/// A smaller file is hashed sooner than the cache is searched for its size.
const WORTH_ONE_PASS: u64 = 16 << 20;

struct ModelTask<'a> {
    batch: &'a Batch,
    model: &'a str,
    run: &'a Run,
    /// What the model is called in all its revisions.
    lineage: Option<String>,
    /// A hash of all that decides the result, except the model's content.
    fingerprint: String,
    /// The keys of the model's earlier results, newest first.
    earlier: &'a [String],
}

impl Batch {
    pub(super) fn check_or_fail(&self, model: &str) -> Result<Receipt> {
        let Some((run, fingerprint)) = self.run_for(model).zip(self.fingerprint(model)) else {
            return self.give_up(model, "the file has vanished");
        };
        let last_night = self.last_night()?;
        let lineage = self.config.revision(model).map(|revision| revision.model);
        let earlier = last_night.results(&self.config, model);
        ModelTask { batch: self, model, run, lineage, fingerprint, earlier }.check()
    }
}

impl ModelTask<'_> {
    fn check(&self) -> Result<Receipt> {
        let Self { batch: Batch { config, store, cache, .. }, model, run: Run { checker, .. }, .. } = *self;
        let path = config.path(model);
        let unreadable = |error| Error::io(model, &error);
        let (input, content) = config.input(model).sniff()?;
        let source_handle = SourceHandle::new(input.file());
        let last = self.earlier.first().and_then(|key| store.manifest(key));
        let size = fs::metadata(&path).map_err(unreadable)?.len();
        // A large file whose size is new is hashed while it is indexed, which spares one pass over it.
        let may_be_known = size < WORTH_ONE_PASS
            || content != Content::Step
            || last.as_ref().is_some_and(|last| last.size == size)
            || cache.has_size(size);
        let hashed = may_be_known.then(|| SourceFile::of(&path)).transpose().map_err(unreadable)?;
        let key = |source: &SourceFile| match (self.inputs(source), &last) {
            (inputs, Some(last)) if inputs == last.inputs => self.earlier[0].clone(),
            (inputs, _) => store::key(&[&inputs, &self.earlier.concat()]),
        };
        if let Some(source) = hashed.as_ref().filter(|source| store.has(&key(source))) {
            cache.touch(source);
            return self.batch.receipt(model, key(source), "unchanged");
        }

        let is_stored = content == Content::Index;
        let validates = checker.validates() && !is_stored;
        let needs_index = checker.has_rules() || !validates;
        let (index, is_read) = needs_index.then(|| self.index(input, content, hashed.as_ref())).unzip();
        if let Some(Err(error)) = index.as_ref().filter(|_| !validates) {
            return Err(error.clone());
        }
        let indexed = index.as_ref().and_then(|index| index.as_ref().ok());
        let source = hashed
            .or_else(|| indexed?.source.clone())
            .map_or_else(|| SourceFile::of(&path).map_err(unreadable), Ok)?;
        let validated = validates.then(|| self.validate(&source)).transpose()?;
        let report = || match indexed.filter(|_| is_stored) {
            Some(stored) => checker.check_model(stored),
            None => checker.report(model, index.as_ref(), validated.flatten(), source_handle),
        };
        let put = || indexed.filter(|_| is_read == Some(true)).map(|index| cache.put(&source, index));
        let (draft, cached) = rayon::join(|| self.draft_result(report, &source), put);
        // The result comes last: once it is there, no later night would make an index that a kill has cost.
        draft.and_then(|draft| store.put(&key(&source), draft)).map_err(|error| {
            Error::new(ErrorKind::Io, model, format_args!("its reports could not be made: {error}"))
        })?;
        let work = match cached {
            None if validates => "validated",
            None => "checked from its index",
            Some(Ok(())) => "indexed",
            // A full cache disk costs the next night time, but this night's result is sound.
            Some(Err(_)) => "indexed, but the cache could not be written",
        };
        self.batch.receipt(model, key(&source), work)
    }

    /// The model's index, and whether the model had to be read for it.
    fn index(&self, input: Input, content: Content, hashed: Option<&SourceFile>) -> (Result<Model>, bool) {
        let selected = |release: Release| self.run.checker.scope(release).classes;
        let cached = hashed
            .filter(|_| content != Content::Index)
            .and_then(|source| self.batch.cache.get(source, self.model));
        let kept = cached.as_ref().map(|cached| cached.index.scope).unwrap_or_default();
        if let Some(cached) = cached.filter(|cached| cache::serves(cached, selected(cached.index.release))) {
            // The index may have been made from another file with the same content.
            return (Ok(cached.with_source_handle(SourceHandle::new(input.file()))), false);
        }
        let scope = |release| cache::scope(release, selected(release) | kept);
        (Model::read_and_hash(input, hashed.cloned(), &scope, SILENT), content != Content::Index)
    }

    fn validate(&self, source: &SourceFile) -> Result<Option<CheckResult>> {
        let input = self.batch.config.input(self.model);
        let file = input.file();
        let result = self.run.checker.validate(self.model, &*input.text(SILENT)?, SILENT)?;
        file.map_or(Ok(()), |file| file.verify(self.model, source.stamp)).map(|()| result)
    }

    /// A hash of all that decides the verdicts.
    fn inputs(&self, source: &SourceFile) -> String {
        store::key(&[&self.fingerprint, &source.hash.to_string()])
    }

    /// Checks the model, compares it with the earlier results, and writes the result.
    fn draft_result(&self, check: impl FnOnce() -> Report + Send, source: &SourceFile) -> Result<TempDir> {
        let Self { batch: Batch { config, store, waivers, .. }, model, run, earlier, .. } = *self;
        let snapshots = || earlier.iter().filter_map(|key| store.snapshot(key)).collect();
        let (mut report, snapshots): (_, Vec<_>) = rayon::join(check, snapshots);
        let unreadable = run.unreadable_rules();
        report.results.extend(unreadable.map(|(_, ids, error)| CheckResult::unreadable(model, ids, error)));
        report.results.iter_mut().for_each(|result| result.lineage.clone_from(&self.lineage));
        let compared_with = (!earlier.is_empty()).then_some(&snapshots[..]);
        let limit = run.options.max_failures.map(|limit| limit as usize);
        let Marked { waiver_uses, changed } = excuse(&mut report.results, waivers, compared_with, limit);
        let changes = report.specifications().filter_map(|specification| specification.changes).sum();
        let lacks_earlier = snapshots.len() < earlier.len();
        let marks = compared_with.map(|_| StoredChanges { changes, changed, lacks_earlier });
        let specifications = report.results.par_iter_mut().flat_map(|result| &mut result.specifications);
        specifications.for_each(SpecificationResult::keep_causes);
        // The drawing is made once here. The reports are written side by side, and each would read the model for it.
        let failing =
            report.results.iter().find(|result| result.specifications.iter().any(|one| one.failed() > 0));
        failing.and_then(|result| result.locator.as_ref()?.drawing());
        let inputs = self.inputs(source);
        let manifest =
            Manifest { size: source.stamp.size, inputs, waiver_uses, marks, ..Manifest::new(&report) };
        store.draft(&report, manifest, &config.reports, &run.options)
    }
}
