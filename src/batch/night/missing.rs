//! Files that an earlier run checked and a glob no longer finds. They would otherwise just drop out of the verdict.

use std::collections::BTreeMap;

use crate::batch::config::Config;
use crate::batch::history::NightHistory;
use crate::batch::revision;

const ADVICE: &str = "if that is meant, run once with --accept-missing";

/// What to say about each vanished model, by its name.
pub(super) fn models(config: &Config, history: &NightHistory) -> BTreeMap<String, String> {
    let has_vanished = |name: &&String| {
        !config.models.contains_key(*name)
            && config.model_globs.iter().any(|glob| glob.matches(name))
            && !config.path(name).exists()
            && !config.is_superseded(name)
    };
    let reason = |name: &String| {
        let mut newcomers = config.models.keys().filter(|name| !history.models.contains_key(*name));
        let successor = newcomers.find_map(|new| Some((new, revision::suggest(name, new)?)));
        let suggestion = successor.filter(|_| config.revision(name).is_none()).map(|(new, pattern)| {
            format!("; if {new} is its next delivery, add revision = '{pattern}' to the [[check]]")
        });
        (name.clone(), format!("the file has vanished; {ADVICE}{}", suggestion.unwrap_or_default()))
    };
    history.models.keys().filter(has_vanished).map(reason).collect()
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
