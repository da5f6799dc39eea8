//! The results of models against files of rules.

use std::sync::Arc;

use idsieve_compiler::Compiled;

use super::{
    Changes, Error, Evidence, KnownTopic, RequirementResult, SharedLocator, SpecificationResult, Status,
};

/// What results call the built-in checks in place of an IDS file.
pub(crate) const BUILTIN_RULES: &str = "built-in checks";

/// What results call validation in place of an IDS file.
pub(crate) const VALIDATION: &str = "validation";

/// The results of some models against some IDS files.
#[derive(Clone, Default)]
pub struct Report {
    pub(crate) results: Vec<CheckResult>,
}

impl Report {
    /// The worst status of any result; [`Status::Skipped`] if nothing was checked.
    pub fn status(&self) -> Status {
        Status::worst(self.results.iter().map(CheckResult::status))
    }

    /// One result for each pair of a model and an IDS file, and one each for a model's built-in checks and its validation.
    pub fn results(&self) -> &[CheckResult] {
        &self.results
    }

    /// The specifications of all results.
    pub fn specifications(&self) -> impl Iterator<Item = &SpecificationResult> {
        self.results.iter().flat_map(|result| &result.specifications)
    }

    /// A copy for the formats that show no locations.
    pub(crate) fn without_locations(&self) -> Self {
        let mut plain = self.clone();
        plain.set_locator(None);
        plain
    }

    /// Gives all failures their locations, or takes the locations away.
    pub(crate) fn set_locator(&mut self, locator: Option<&SharedLocator>) {
        for result in &mut self.results {
            result.locator = locator.cloned();
            let requirements = result.specifications.iter_mut().flat_map(|result| &mut result.requirements);
            requirements.for_each(|requirement| requirement.locator = locator.cloned());
        }
    }

    /// The results of each model in turn.
    pub(crate) fn by_model(&self) -> impl Iterator<Item = &[CheckResult]> {
        self.results.chunk_by(|a, b| a.model == b.model)
    }

    pub(crate) fn is_located(&self) -> bool {
        self.results.iter().any(|result| result.locator.is_some())
    }

    /// Adds another report's results, to write several models as one report.
    pub fn append(&mut self, other: Self) {
        self.results.extend(other.results);
    }
}

/// One model against one IDS file.
#[derive(Clone)]
pub struct CheckResult {
    pub(crate) model: String,
    /// What the model is called in all its revisions, where that is not its name.
    pub(crate) lineage: Option<String>,
    pub(crate) ids: String,
    pub(crate) error: Option<String>,
    pub(crate) warnings: Vec<String>,
    pub(crate) specifications: Vec<SpecificationResult>,
    /// A model that could not be read has no evidence.
    pub(crate) evidence: Option<Arc<dyn Evidence>>,
    /// The compiled IDS file or project rules. Built-in checks and validation have none.
    pub(crate) rules: Option<Arc<Compiled>>,
    /// The BCF topics of earlier runs on the whole model, newest first.
    pub(crate) earlier_topics: Arc<[KnownTopic]>,
    pub(crate) locator: Option<SharedLocator>,
}

impl CheckResult {
    /// A result without any specification yet.
    pub(crate) fn new(model: &str, ids: &str) -> Self {
        Self {
            model: model.into(),
            lineage: None,
            ids: ids.into(),
            error: None,
            warnings: Vec::new(),
            specifications: Vec::new(),
            evidence: None,
            rules: None,
            earlier_topics: Arc::default(),
            locator: None,
        }
    }

    pub(crate) fn unreadable(model: &str, ids: &str, error: &Error) -> Self {
        Self { error: Some(error.to_string()), ..Self::new(model, ids) }
    }

    /// The model's name.
    pub fn model(&self) -> &str {
        &self.model
    }

    /// The name that identifies the model from one delivery to the next.
    pub(crate) fn identity(&self) -> &str {
        self.lineage.as_deref().unwrap_or(&self.model)
    }

    /// The IDS file's name, `built-in checks` or `validation`.
    pub fn ids(&self) -> &str {
        &self.ids
    }

    /// The worst status of the specifications.
    pub fn status(&self) -> Status {
        let statuses = self.specifications.iter().map(SpecificationResult::status);
        if self.error.is_some() { Status::Error } else { Status::worst(statuses) }
    }

    /// What was repaired or odd in either file.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The specifications, in document order.
    pub fn specifications(&self) -> &[SpecificationResult] {
        &self.specifications
    }

    /// Names what the model was checked against, where that is not a file.
    pub(crate) fn own_rules(&self) -> Option<&'static str> {
        match (&self.rules, &*self.ids) {
            (None, VALIDATION) => Some("the IFC standard"),
            (None, _) if self.error.is_none() => Some("the built-in checks (not IDS)"),
            _ => None,
        }
    }

    /// The schema, as the model's header names it.
    pub(crate) fn schema(&self) -> Option<&str> {
        Some(self.evidence.as_ref()?.schema())
    }

    /// The requirements of all specifications.
    pub(crate) fn requirements(&self) -> impl Iterator<Item = &RequirementResult> {
        self.specifications.iter().flat_map(|specification| &specification.requirements)
    }

    /// The changes in all specifications, if any was compared with a baseline.
    pub(crate) fn changes(&self) -> Option<Changes> {
        let mut changes = self.specifications.iter().filter_map(|result| result.changes).peekable();
        changes.peek().is_some().then(|| changes.sum())
    }

    pub(crate) fn info(&self, field: &str) -> Option<&str> {
        self.rules.as_ref()?.document.info(field).filter(|text| !text.trim().is_empty())
    }
}
