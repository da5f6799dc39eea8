//! One run: files and options to a report. The command, the batch, the page and Python all go through [`Run`] and
//! take [`RunOptions`]. This is no part of the stable API.

#[cfg(feature = "cli")]
pub(crate) mod death;
pub(crate) mod options;
pub(crate) mod verdict;

use std::path::Path;

use xxhash_rust::xxh3::xxh3_128;

pub use self::options::RunOptions;
pub use self::verdict::{FailOn, RunVerdict};
use crate::engine::checker::Checker;
use crate::engine::input::Input;
use crate::engine::model::{Model, Progress};
use crate::engine::rules::Rules;
use crate::files::toml_file::TomlFile;
use crate::history::baseline::Baseline;
use crate::history::waivers::{RulesOnModel, Waivers};
use crate::outcome::{CheckResult, Error, Report, Result, Status, contained};

/// A file's name, and what the file holds or why it cannot be read.
pub(crate) type FileResult<T> = (String, Result<T>);

/// Which of the warnings about a whole run the result at a position carries. The first has them all. The others
/// repeat only a few, or a report would grow with the product of its models and its waivers.
pub(crate) fn warnings_for_result(warnings: &[String], position: usize) -> &[String] {
    const REPEATED: usize = 20;
    if position == 0 { warnings } else { &warnings[..warnings.len().min(REPEATED)] }
}

/// Rules, waivers and a baseline, ready to check any number of models.
pub struct Run {
    pub(crate) options: RunOptions,
    /// The checker has only the rules that could be read.
    pub(crate) checker: Checker,
    pub(crate) rules: Vec<FileResult<Rules>>,
    waivers: Waivers,
    baseline: Option<Baseline>,
}

impl Run {
    /// A run on rules that [`RunOptions::audit`] has read. A file of rules that is faulty becomes a result of each model,
    /// and stops no other. `open` finds the files that the options name.
    pub(crate) fn new(
        options: RunOptions,
        rules: Vec<FileResult<Rules>>,
        open: &dyn Fn(&Path) -> Input,
    ) -> Result<Self> {
        let rules =
            Vec::from_iter(rules.into_iter().map(|(name, rules)| (name, rules.and_then(Rules::checkable))));
        let checker = options.checker(rules.iter().filter_map(|(_, rules)| rules.clone().ok()))?;
        let baseline = |path: &Path| Baseline::parse(path.display(), &open(path).bytes(usize::MAX)?);
        let waivers =
            |path: &Path| Waivers::load(&TomlFile::read(open(path))?, &path.to_string_lossy(), Path::new(""));
        let baseline = options.baseline.as_deref().map(baseline).transpose()?;
        let waivers = options.waivers.as_deref().map(waivers).transpose()?.unwrap_or_default();
        Ok(Self { options, checker, rules, waivers, baseline })
    }

    /// A run for which a faulty file of rules is an error.
    pub fn load(options: RunOptions, rules: Vec<Input>) -> Result<Self> {
        let rules = rules.into_iter().map(|input| (input.name.clone(), options.audit(input))).collect();
        let run = Self::new(options, rules, &|path| path.into())?;
        let fault = run.unreadable_rules().next().map(|(_, _, error)| error.clone());
        fault.map_or(Ok(run), Err)
    }

    /// Checks one model. A model that cannot be read is an error.
    pub fn check(&self, model: Input, progress: Progress<'_>) -> Result<Report> {
        Ok(self.finish(self.checker.check_with(model, progress)?))
    }

    /// Checks a model that is already indexed.
    pub fn check_model(&self, model: &Model) -> Report {
        self.finish(self.checker.check_model(model))
    }

    /// A result for each model and each file of rules. A model that cannot be read stops no other.
    pub(crate) fn check_all<P: Fn(u64, Option<u64>) -> bool + Sync>(
        &self,
        models: Vec<FileResult<Input>>,
        progress_for: impl Fn(&str) -> P,
    ) -> Report {
        let names = Vec::from_iter(self.checker.result_names());
        let mut report = Report::default();
        for (model, input) in models {
            let check = || Ok(self.checker.check_with(input?, &progress_for(&model))?.results);
            let checked = if names.is_empty() { Ok(Vec::new()) } else { contained(&model, check) };
            let mut results = checked.unwrap_or_else(|error| {
                names.iter().map(|ids| CheckResult::unreadable(&model, ids, &error)).collect()
            });
            for (position, ids, error) in self.unreadable_rules() {
                results.insert(position, CheckResult::unreadable(&model, ids, error));
            }
            report.results.extend(results);
        }
        self.finish(report)
    }

    /// The position, the name and the error of each file of rules that cannot be checked.
    pub(crate) fn unreadable_rules(&self) -> impl Iterator<Item = (usize, &str, &Error)> {
        let numbered = self.rules.iter().enumerate();
        numbered
            .filter_map(|(position, (name, rules))| Some((position, name.as_str(), rules.as_ref().err()?)))
    }

    /// The `ids` of each result that a model will have.
    pub(crate) fn result_names(&self) -> Vec<&str> {
        let mut names = Vec::from_iter(self.checker.result_names());
        self.unreadable_rules().for_each(|(position, name, _)| names.insert(position, name));
        names
    }

    /// Applies the waivers and the baseline, and adds their warnings to the results.
    fn finish(&self, mut report: Report) -> Report {
        let checked = report.results.iter().filter_map(|result| {
            let rules = &result.rules.as_ref()?.document;
            Some(RulesOnModel { model: &result.model, ids: &result.ids, rules })
        });
        let waivers = self.waivers.clone().settled(&Vec::from_iter(checked));
        let models = Vec::from_iter(report.results.chunk_by_mut(|a, b| a.model == b.model));
        let names = Vec::from_iter(models.iter().map(|results| results[0].model.as_str()));
        let matched = self.baseline.as_ref().map(|baseline| baseline.find(&names));
        let (earlier, baseline_warnings) = matched.unwrap_or_default();
        let mut earlier = earlier.into_iter();
        let marks =
            models.into_iter().map(|results| verdict::excuse(results, &waivers, earlier.next(), None));
        let waiver_uses = marks.flat_map(|marked| marked.waiver_uses).collect();
        let is_complete = report.status() < Status::Invalid && verdict::unchecked(&report.results).is_none();
        let warnings = [waivers.warnings(&waiver_uses, is_complete), baseline_warnings].concat();
        for (position, result) in report.results.iter_mut().enumerate() {
            result.warnings.extend_from_slice(warnings_for_result(&warnings, position));
        }
        report
    }

    /// All of the options and the rules that can change a model's results.
    pub(crate) fn fingerprint(&self) -> String {
        let describe = |(name, rules): &FileResult<Rules>| match rules {
            Ok(rules) => {
                let hash = xxh3_128(rules.compiled.text.as_bytes());
                format!("{:?}", (name, hash, rules.grouped(|_| true), &rules.compiled.lists))
            }
            Err(error) => error.to_string(),
        };
        format!("{:?}{}", self.options, String::from_iter(self.rules.iter().map(describe)))
    }
}
