//! Runs rules, built-in checks and validation on models.

use std::sync::{Arc, OnceLock};

use idsieve_compiler::{Facet, Fact, Plan, PlanNode, PlanOptions, ProjectDemand, Specification};
use idsieve_index::records::ModelText;
use idsieve_index::{Content, Scope};
use idsieve_schema::{Release, loose_name};
use rayon::prelude::*;

use super::builtin::Builtin;
use super::execute::{Execution, georeference};
use super::input::Input;
use super::model::{Model, Progress, SILENT};
use super::rules::Rules;
use super::source_handle::SourceHandle;
use super::validate::Validation;
use super::{locate, verdict};
use crate::outcome::{
    BUILTIN_RULES, CheckResult, Error, ErrorKind, Report, Result, SpecificationResult, State, VALIDATION,
    words,
};

/// Checks any number of models against the same rules, which are compiled once for each IFC release.
///
/// Work runs on the current [rayon](https://docs.rs/rayon) thread pool.
#[derive(Default)]
pub struct Checker {
    rules: Vec<Rules>,
    builtins: Vec<Builtin>,
    validation: Option<Validation>,
    skip_other_releases: bool,
    locates: bool,
    unoptimised: bool,
    /// For each release, the plan for a sound model and the plan for a model with records that cannot be read.
    plans: [[OnceLock<Arc<Plan>>; 2]; Release::COUNT],
}

impl Checker {
    /// A checker for some files of rules. Work that they have in common is done once.
    pub fn new(rules: impl IntoIterator<Item = Rules>) -> Self {
        Self { rules: rules.into_iter().collect(), ..Self::default() }
    }

    /// Adds built-in checks.
    #[must_use]
    pub fn with_builtins(mut self, builtins: impl IntoIterator<Item = Builtin>) -> Self {
        for builtin in builtins {
            if !self.builtins.contains(&builtin) {
                self.builtins.push(builtin);
            }
        }
        self
    }

    /// Also validates each model. That needs the model's own text, so for a [`Model`] or a stored index it is an error in the results.
    #[must_use]
    pub fn with_validation(self, validation: Validation) -> Self {
        Self { validation: Some(validation), ..self }
    }

    /// Gives each failure that a report lists its [`Location`](crate::Location). The model's file is read again when a
    /// report is written, so it must still be there; a stream is copied to a temporary file. No verdict depends on this.
    #[must_use]
    pub fn with_locations(self) -> Self {
        Self { locates: true, ..self }
    }

    /// Skips specifications whose `ifcVersion` does not name the model's release. By default they are checked, with a warning.
    #[must_use]
    pub fn skip_other_releases(self, skip: bool) -> Self {
        Self { skip_other_releases: skip, ..self }
    }

    /// Runs the plan as it was lowered, to test the optimiser. Not part of the stable API.
    #[doc(hidden)]
    #[must_use]
    pub fn unoptimised(self) -> Self {
        Self { unoptimised: true, plans: Default::default(), ..self }
    }

    /// Checks an `.ifc` or `.ifczip` model, or a stored index. Without validation the model is read once.
    pub fn check(&self, model: impl Into<Input>) -> Result<Report> {
        self.check_with(model, SILENT)
    }

    /// Like [`Checker::check`], and reports progress while it reads.
    pub fn check_with(&self, model: impl Into<Input>, progress: Progress<'_>) -> Result<Report> {
        let (input, content) = model.into().sniff()?;
        if !self.validates() || content == Content::Index {
            return Ok(self.check_model(&self.read(input, progress)?));
        }
        let name = input.name.clone();
        let file = SourceHandle::new(input.file());
        let text = input.text(progress)?;
        let validated = self.validate(&name, &text, progress)?;
        let read = || {
            Model::from_text(&name, &text, &|release| self.scope(release), self.reads_geometry(), progress)
        };
        let model = match self.has_rules().then(read) {
            Some(Err(error)) if error.kind() == ErrorKind::Cancelled => return Err(error),
            model => model,
        };
        Ok(self.report(&name, model.as_ref(), validated, file.with_text(text)))
    }

    /// Checks a model that is already indexed.
    pub fn check_model(&self, model: &Model) -> Report {
        let why = "an index cannot be validated, since it has neither the file's text nor its geometry; give the model itself";
        let refusal = Error::new(ErrorKind::Model, &model.name, why);
        let validated = self.validates().then(|| CheckResult::unreadable(&model.name, VALIDATION, &refusal));
        self.report(&model.name, Some(&Ok(model.clone())), validated, model.source_handle.clone())
    }

    /// Checks the rules on `model`, adds the result of validation, and attaches locations. A model that cannot be
    /// indexed can still be validated, so its error becomes a result. Without rules no `model` is needed.
    pub(crate) fn report(
        &self,
        name: &str,
        model: Option<&Result<Model>>,
        validated: Option<CheckResult>,
        source_handle: SourceHandle,
    ) -> Report {
        let unreadable = |error| self.rule_names().map(move |ids| CheckResult::unreadable(name, ids, error));
        let mut report = match model {
            Some(Ok(model)) => self.check_index(model),
            Some(Err(error)) => Report { results: unreadable(error).collect() },
            None => Report::default(),
        };
        report.results.extend(validated);
        if self.locates {
            // The model's own handle may hold the text, which would keep the file open as long as the report lives.
            let model =
                model.and_then(|model| Some(model.clone().ok()?.with_source_handle(source_handle.clone())));
            locate::attach(&mut report, name, source_handle, model.as_ref());
        }
        report
    }

    pub(crate) fn validates(&self) -> bool {
        self.validation.is_some()
    }

    fn judges_georeference(&self) -> bool {
        let mut clauses = self.specifications().flat_map(|specification| &specification.requirements);
        clauses
            .any(|clause| matches!(clause.facet, Facet::Demand(ProjectDemand::Fact(Fact::Georeference, _))))
    }

    fn reads_geometry(&self) -> bool {
        self.locates || self.judges_georeference()
    }

    /// Whether there is anything to check on an index.
    pub(crate) fn has_rules(&self) -> bool {
        !self.rules.is_empty() || !self.builtins.is_empty()
    }

    pub(crate) fn validate(
        &self,
        name: &str,
        text: &ModelText,
        progress: Progress<'_>,
    ) -> Result<Option<CheckResult>> {
        self.validation.as_ref().map(|validation| validation.run(name, text, progress)).transpose()
    }

    fn check_index(&self, model: &Model) -> Report {
        let execution = Arc::new(self.execution(model));
        // The plan numbers the specifications through all files of rules.
        let mut first = 0;
        let mut results = Vec::new();
        for rules in &self.rules {
            let count = rules.compiled.document.specifications.len();
            let run =
                |position| self.check_specification(rules, position, first + position, &execution, model);
            let specifications: Vec<_> = (0..count).into_par_iter().with_max_len(1).map(run).collect();
            let mut warnings = rules.grouped(|finding| !finding.is_error);
            warnings.extend(self.release_mismatch(rules, model));
            results.push(CheckResult {
                rules: Some(rules.compiled.clone()),
                ..model_result(model, &rules.name, specifications, warnings)
            });
            first += count;
        }
        if !self.builtins.is_empty() {
            let specifications = self.builtins.par_iter().map(|builtin| builtin.run(&model.index)).collect();
            results.push(model_result(model, BUILTIN_RULES, specifications, Vec::new()));
        }
        if let Some(warning) = execution.warning() {
            results.iter_mut().for_each(|result| result.warnings.push(format!("{}: {warning}", model.name)));
        }
        Report { results }
    }

    /// Reads as much of a model as the rules need.
    pub(crate) fn read(&self, input: Input, progress: Progress<'_>) -> Result<Model> {
        let (input, content) = input.sniff()?;
        let scope = |release| self.scope(release);
        if self.reads_geometry() && input.file().is_none() && content != Content::Index {
            return Model::read_keeping_text(input, &scope, progress);
        }
        Model::read(input, &scope, self.reads_geometry(), progress)
    }

    /// The `ids` of each result that a model will have.
    pub(crate) fn result_names(&self) -> impl Iterator<Item = &str> {
        self.rule_names().chain(self.validates().then_some(VALIDATION))
    }

    fn rule_names(&self) -> impl Iterator<Item = &str> {
        self.rules.iter().map(Rules::name).chain((!self.builtins.is_empty()).then_some(BUILTIN_RULES))
    }

    pub(crate) fn specifications(&self) -> impl Iterator<Item = &Specification> {
        self.rules.iter().flat_map(|rules| &rules.compiled.document.specifications)
    }

    pub(crate) fn plan(&self, release: Release) -> &Arc<Plan> {
        self.plan_with(release, false)
    }

    fn plan_with(&self, release: Release, with_unread: bool) -> &Arc<Plan> {
        let options = PlanOptions { optimise: !self.unoptimised, with_unread };
        self.plans[release as usize][usize::from(with_unread)]
            .get_or_init(|| Arc::new(Plan::new(self.specifications(), release, options)))
    }

    pub(crate) fn execution(&self, model: &Model) -> Execution {
        let plan = self.plan_with(model.index.release, !model.index.doubts.is_empty());
        let mut execution = Execution::new(model.index.clone(), plan.clone(), model.file_name.clone());
        if self.judges_georeference() {
            execution.map_survey = locate::survey(model)
                .map_err(|why| format!("where the model lands on its map is not known, since {why}"));
        }
        execution
    }

    /// Scope pushdown: what the reader must keep for these rules, and for the reports about them.
    pub(crate) fn scope(&self, release: Release) -> Scope {
        let plan = self.plan(release);
        let mut scope = Scope::default();
        for specification in plan.specifications.iter().flatten() {
            scope.classes = scope.classes | specification.classes;
            for (asked_of, facet) in &specification.reads {
                match facet {
                    PlanNode::Attribute(query, _) => {
                        for &(name, classes) in &query.columns {
                            match scope.attributes.iter_mut().find(|(_, known)| *known == name) {
                                Some((known, _)) => *known = *known | classes,
                                None => scope.attributes.push((classes, name)),
                            }
                        }
                    }
                    PlanNode::Property(query, _) => {
                        let names = &plan.matcher(query.name).constraint.values;
                        scope.all_properties |= names.is_empty();
                        for name in names {
                            let classes = scope.property_names.entry(loose_name(name)).or_default();
                            *classes = *classes | *asked_of;
                        }
                    }
                    PlanNode::Classification(..) => scope.classifications = true,
                    PlanNode::Material(_) => scope.materials = true,
                    PlanNode::Fact(fact, _) if fact.is_georeference() => {
                        georeference::extend_scope(release, &mut scope)
                    }
                    _ => {}
                }
            }
        }
        self.builtins.iter().for_each(|builtin| builtin.extend_scope(release, &mut scope));
        if self.reads_geometry() {
            locate::extend_scope(release, &mut scope);
        }
        scope
    }

    fn check_specification(
        &self,
        rules: &Rules,
        position: usize,
        in_plan: usize,
        execution: &Arc<Execution>,
        model: &Model,
    ) -> SpecificationResult {
        let specification = &rules.compiled.document.specifications[position];
        let release = model.index.release;
        let unchecked = |state| verdict::without_objects(&rules.compiled, position, state);
        let Some(plan) = &execution.plan.specifications[in_plan] else {
            return unchecked(State::Invalid(specification.invalid.clone().unwrap_or_default()));
        };
        if self.skip_other_releases && !specification.is_written_for(release) {
            return unchecked(State::Skipped(format!("it is not written for {}", release.name())));
        }
        match model.out_of_scope(plan.classes) {
            Some(reason) => unchecked(State::Invalid(reason)),
            None => verdict::specification(&rules.compiled, position, plan, execution),
        }
    }

    fn release_mismatch(&self, rules: &Rules, model: &Model) -> Option<String> {
        let release = model.index.release;
        let all = rules.compiled.document.specifications.iter();
        let others = all.filter(|one| one.invalid.is_none() && !one.is_written_for(release)).count() as u64;
        (others > 0 && !self.skip_other_releases).then(|| {
            format!(
                "{}: the ifcVersion of {} does not name {}, the release of {}; checked all the same (--skip-other-releases skips them)",
                rules.name, words::counted(others, "specification"), release.name(), model.name
            )
        })
    }
}

fn model_result(
    model: &Model,
    ids: &str,
    specifications: Vec<SpecificationResult>,
    mut warnings: Vec<String>,
) -> CheckResult {
    warnings.extend(model.warnings());
    CheckResult {
        warnings,
        specifications,
        evidence: Some(super::evidence::for_model(&model.index)),
        ..CheckResult::new(&model.name, ids)
    }
}
