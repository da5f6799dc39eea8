//! Files that an earlier run checked and a glob no longer finds. They would otherwise just drop out of the verdict.

use super::config::Config;
use super::history::History;
use super::revision;

const ADVICE: &str = "if that is meant, run once with --accept-missing";

/// Each vanished model's name, and what to say about it.
pub(super) fn models(config: &Config, history: &History) -> Vec<(String, String)> {
    let has_vanished = |name: &&String| {
        !config.models.contains_key(*name)
            && config.would_check_model(name)
            && !config.path(name).exists()
            && !config.is_superseded(name)
    };
    let reason = |name: &String| {
        let mut newcomers = config.models.keys().filter(|name| !history.models.contains_key(*name));
        let like = newcomers.find_map(|new| Some((new, revision::suggest(name, new)?)));
        let suggestion = like.filter(|_| config.delivery(name).is_none()).map(|(new, pattern)| {
            format!("; if {new} is its next delivery, add revision = '{pattern}' to the [[check]]")
        });
        (name.clone(), format!("the file has vanished; {ADVICE}{}", suggestion.unwrap_or_default()))
    };
    history.models.keys().filter(has_vanished).map(reason).collect()
}

/// The same for IDS files.
pub(super) fn rules(config: &Config, history: &History) -> Vec<(String, String)> {
    let used = config.rule_files();
    let has_vanished = |name: &&String| config.would_use_rules(name) && !config.path(name).exists();
    let reason = |name: &String| {
        (name.clone(), format!("this IDS file has vanished, so its rules were not checked; {ADVICE}"))
    };
    history.ids.difference(&used).filter(has_vanished).map(reason).collect()
}
