//! Models and files of rules that are checked together. One that cannot be read is a result, and stops no other.

use std::path::Path;

use idsieve_index::Content;

use super::checker::Checker;
use super::input::Input;
use super::rules::Rules;
use crate::outcome::error::{Result, contained};
use crate::outcome::{CheckResult, Report};

/// A file's name, and what it holds or why it cannot be read.
pub(crate) type Named<T> = (String, Result<T>);

pub(crate) fn has_ending(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|own| endings.iter().any(|ending| own.eq_ignore_ascii_case(ending)))
}

/// Whether a file is taken for rules, and not for a model. Its name counts only where its content does not tell.
pub(crate) fn is_rules(file: &Path, content: Content) -> bool {
    match content {
        Content::Ids | Content::ProjectRules => true,
        Content::Step | Content::StepUtf16 | Content::Index | Content::Zip | Content::IfcXml => false,
        Content::Xml => !has_ending(file, &["ifc", "ifczip", "ifcxml"]),
        _ => has_ending(file, &["ids", "xml", "toml"]),
    }
}

pub(crate) struct Delivery {
    rules: Vec<Named<Rules>>,
}

impl Delivery {
    pub fn new(rules: Vec<Named<Input>>, strict: bool) -> Self {
        let load = |(name, input): Named<Input>| {
            (name, input.and_then(|input| Rules::audit(input, strict)?.checkable()))
        };
        Self { rules: rules.into_iter().map(load).collect() }
    }

    pub fn readable(&self) -> impl Iterator<Item = Rules> {
        self.rules.iter().filter_map(|(_, rules)| rules.as_ref().ok().cloned())
    }

    /// A result for each model and each file of rules. `checker` has the readable rules, and `check` runs it on a model.
    pub fn check(
        &self,
        checker: &Checker,
        models: Vec<Named<Input>>,
        check: impl Fn(&str, Input) -> Result<Report>,
    ) -> Report {
        let mut report = Report::default();
        for (model, input) in models {
            let mut results = match checker.result_names().next() {
                None => Vec::new(),
                Some(_) => match input.and_then(|input| contained(&model, || check(&model, input))) {
                    Ok(checked) => checked.results,
                    Err(error) => checker
                        .result_names()
                        .map(|ids| CheckResult::unreadable(&model, ids, &error))
                        .collect(),
                },
            };
            for (position, (ids, rules)) in self.rules.iter().enumerate() {
                if let Err(error) = rules {
                    results.insert(position, CheckResult::unreadable(&model, ids, error));
                }
            }
            report.results.extend(results);
        }
        report
    }
}
