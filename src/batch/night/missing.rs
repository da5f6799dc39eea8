//! Files that an earlier run checked and a glob no longer finds. They would otherwise just drop out of the verdict.

use std::collections::BTreeMap;

use crate::batch::config::Config;
use crate::batch::history::NightHistory;
use crate::batch::revision::Successors;

const ADVICE: &str = "if that is meant, run once with --accept-missing";

/// What to say about each vanished model, by its name.
pub(super) fn models(config: &Config, history: &NightHistory) -> BTreeMap<String, String> {
    let checked = config.latest_revisions(config.models.keys());
    let is_superseded = |name: &str| {
        config
            .revision(name)
            .is_some_and(|own| checked.get(&own.model).is_some_and(|(latest, _)| *latest >= own))
    };
    let has_vanished = |name: &&String| {
        !config.models.contains_key(*name)
            && config.model_globs.iter().any(|glob| glob.matches(name))
            && !config.path(name).exists()
            && !is_superseded(name)
    };
    let vanished = Vec::from_iter(history.models.keys().filter(has_vanished));
    let newcomers = config.models.keys().filter(|name| !history.models.contains_key(*name));
    let mut successors = Successors::new(newcomers.filter(|_| !vanished.is_empty()));
    let reason = |name: &String| {
        let successor = successors.find(name);
        let suggestion = successor.filter(|_| config.revision(name).is_none()).map(|(new, pattern)| {
            format!("; if {new} is its next delivery, add revision = '{pattern}' to the [[check]]")
        });
        (name.clone(), format!("the file has vanished; {ADVICE}{}", suggestion.unwrap_or_default()))
    };
    vanished.into_iter().map(reason).collect()
}

/// What to say about each vanished IDS file, by its name.
pub(super) fn rules(config: &Config, history: &NightHistory) -> BTreeMap<String, String> {
    let has_vanished = |name: &&String| {
        config.ids_globs.iter().any(|glob| glob.matches(name)) && !config.path(name).exists()
    };
    let reason = format!("this IDS file has vanished, so its rules were not checked; {ADVICE}");
    let current = config.rule_files();
    let vanished = history.ids.difference(&current).filter(has_vanished);
    vanished.map(|name| (name.clone(), reason.clone())).collect()
}
