//! The topics of a BCF report: one for each requirement and cause. Baselines remember them, so that fixed ones can be closed.

use hashbrown::{HashMap, HashSet};
use idsieve_compiler::Wording;
use xxhash_rust::xxh3::{xxh3_64, xxh3_128};

use super::listing::{self, ListedCause};
use super::text::identify;
use crate::history::key;
use crate::outcome::{
    CheckResult, KnownTopic, Location, Report, RequirementResult, SharedLocator, SpecificationResult, Status,
    WRONG_VALUE, counted, shorten, tidy_path,
};

/// How many topics of earlier runs a baseline hands on, so that they are closed even if a report is never imported.
const HANDED_ON: usize = 1000;

#[derive(Default)]
pub(super) struct Topic {
    pub guid: String,
    /// What must be checked in full before the topic can be called fixed. See [`scope`].
    scope: String,
    /// The title without its count.
    summary: String,
    pub title: String,
    pub description: Vec<String>,
    pub global_ids: Vec<String>,
    /// The locations of those of the topic's objects that have one.
    pub locations: Vec<Location>,
    pub locator: Option<SharedLocator>,
    pub is_closed: bool,
}

/// The GUIDs that have been given out.
#[derive(Default)]
struct Guids {
    given: HashSet<String>,
    /// By the first GUID of an identity that has several: the latest, from which the search for the next goes on.
    latest: HashMap<String, String>,
}

impl Guids {
    /// `identity` makes a topic the same topic in the next run, so it must hold no counts or instance ids.
    /// Trackers hold these GUIDs, so what goes into them must not change.
    fn give(&mut self, model: &str, identity: &str) -> String {
        let first = guid(&format!("{model}\n{identity}"));
        let mut id = self.latest.get(&first).unwrap_or(&first).clone();
        // Rules may repeat themselves, and two causes may differ only in their hints or their waivers.
        while !self.given.insert(id.clone()) {
            id = guid(&id);
        }
        if id != first {
            self.latest.insert(first, id.clone());
        }
        id
    }
}

/// A UUID of version 8, which allows any hash function.
pub(super) fn guid(identity: &str) -> String {
    let bits = xxh3_128(identity.as_bytes()) & !(0xF << 76 | 0x3 << 62) | 0x8 << 76 | 0x2 << 62;
    let hex = format!("{bits:032x}");
    [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-")
}

pub(super) fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// The key of an IDS file, a specification or a requirement on one model.
fn scope(model: &str, kind: &str, name: &str) -> String {
    format!("{:016x}", xxh3_64(format!("{model}\n{kind}\n{name}").as_bytes()))
}

/// The text that identifies a requirement from one run to the next.
fn rule_key(specification: &SpecificationResult, position: usize, requirement: &RequirementResult) -> String {
    let applicability = key::applicability(specification);
    let requirement = key::requirement(requirement, position);
    format!("{}\n{applicability}\n{requirement}", specification.name)
}

/// The topics that a later run of one model may have to close: those of this run, then earlier ones.
pub(super) fn known(results: &[CheckResult]) -> Vec<KnownTopic> {
    let mut guids = Guids::default();
    let current = results.iter().flat_map(|result| topics(result, 0, &mut guids));
    let remember = |topic: Topic| KnownTopic {
        guid: topic.guid,
        scope: topic.scope,
        title: shorten(&topic.summary, 200).into(),
    };
    let mut known = Vec::from_iter(current.map(remember));
    let gone = earlier(results).filter(|topic| guids.given.insert(topic.guid.clone()));
    known.extend(gone.take(HANDED_ON).cloned());
    known
}

/// The topics of the baseline of one model. GUIDs name files in the archive, so only well-formed GUIDs are taken.
fn earlier(results: &[CheckResult]) -> impl Iterator<Item = &KnownTopic> {
    results.iter().take(1).flat_map(|result| &*result.earlier_topics).filter(|known| {
        known.guid.split('-').map(str::len).eq([8, 4, 4, 4, 12])
            && known.guid.bytes().all(|byte| byte == b'-' || byte.is_ascii_hexdigit())
    })
}

/// For each scope of one model, whether all of it was judged. Only then is a topic that is gone a topic that is fixed.
fn checked_in_full(results: &[CheckResult]) -> HashMap<String, bool> {
    let mut checked = HashMap::new();
    for result in results {
        let model = tidy_path(result.identity());
        let mut note = |kind: &str, name: &str, is_checked: bool| {
            *checked.entry(scope(&model, kind, name)).or_insert(true) &= is_checked;
        };
        note("ids", file_name(&result.ids), result.error.is_none());
        for specification in &result.specifications {
            note("specification", &specification.name, specification.is_decided());
            let is_whole = specification.is_decided() && !specification.is_doubtful();
            for (position, requirement) in specification.requirements.iter().enumerate() {
                note("requirement", &rule_key(specification, position, requirement), is_whole);
            }
        }
    }
    checked
}

/// The topics of one result, open or waived.
fn topics(result: &CheckResult, limit: u64, guids: &mut Guids) -> Vec<Topic> {
    let model = tidy_path(result.identity());
    let notice = |guids: &mut Guids, title: String, scope: String, reason: Option<&str>| Topic {
        guid: guids.give(&model, &title),
        scope,
        summary: title.clone(),
        title,
        description: reason.into_iter().map(String::from).collect(),
        ..Topic::default()
    };
    let mut topics = Vec::new();
    if let Some(error) = &result.error {
        let ids = file_name(&result.ids);
        let title = format!("Not checked against {ids}");
        topics.push(notice(guids, title, scope(&model, "ids", ids), Some(error)));
    }
    for specification in &result.specifications {
        let name = &specification.name;
        if specification.is_missing() || specification.status() == Status::Invalid {
            let title = match (specification.is_missing(), specification.is_counted()) {
                (true, true) => format!("{name}: there must be {}", specification.quota()),
                (true, false) => format!("{name}: nothing applies"),
                (false, _) => format!("{name}: not checked"),
            };
            topics.push(Topic {
                is_closed: specification.is_missing_waived(),
                ..notice(guids, title, scope(&model, "specification", name), specification.reason())
            });
        }
        for (position, requirement) in specification.requirements.iter().enumerate() {
            let rule = rule_key(specification, position, requirement);
            for listed in listing::all(requirement, limit) {
                // A cause that is waived whole keeps its topic, and so closes that topic.
                let identity = format!("{rule}\n{}\n{}", listed.cause.kind(), listed.cause.found());
                let guid = guids.give(&model, &identity);
                let scope = scope(&model, "requirement", &rule);
                topics.push(Topic { guid, scope, ..topic(specification, requirement, &listed) });
            }
        }
    }
    topics
}

fn topic(
    specification: &SpecificationResult,
    requirement: &RequirementResult,
    listed: &ListedCause,
) -> Topic {
    let cause = &listed.cause;
    let clause = requirement.clause().filter(|_| cause.kind() == WRONG_VALUE);
    let allowed = clause.and_then(|clause| Wording::SHORT.allowed(&clause.facet));
    let found =
        cause.sentence() + &allowed.map(|allowed| format!("; allowed: {allowed}")).unwrap_or_default();
    let mut description = vec![format!("{} {}.", specification.heading(), requirement.description), found];
    description.extend(cause.hint().map(|hint| format!("Hint: {hint}")));
    description.extend(listed.waiver.as_ref().map(|reason| format!("Waived: {reason}")));
    description.extend(specification.origin.is_none().then(|| "This is a built-in check, not IDS.".into()));
    let remarks = [specification.description.as_deref(), specification.instructions()];
    let remarks = remarks.into_iter().chain([requirement.instructions(), requirement.uri()]);
    description.extend(remarks.flatten().map(String::from));
    description.extend(listed.failures().take(5).map(|(failure, _)| identify(&failure, cause.found())));
    if listed.omitted() > 0 {
        let omitted = counted(listed.omitted(), "object");
        description.push(format!("The viewpoint leaves out {omitted}; --max-failures all selects them."));
    }
    let mut selected = HashSet::new();
    let is_valid = |id: &&str| {
        id.len() == 22 && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_$".contains(&byte))
    };
    let owners = listed.failures().map(|(failure, _)| failure.object.owner());
    let global_ids = owners.filter_map(|owner| owner.global_id().filter(is_valid));
    let global_ids = global_ids.filter(|id| !specification.lists_only_failing || selected.insert(*id));
    Topic {
        summary: format!("{}: {}", specification.label(), cause.found()),
        title: format!("{}: {}", specification.label(), cause.sentence()),
        description,
        global_ids: global_ids.map(String::from).collect(),
        locations: listed.failures().filter_map(|(failure, _)| failure.location).collect(),
        locator: cause.locator.clone(),
        is_closed: listed.waiver.is_some(),
        ..Topic::default()
    }
}

/// Each topic with its model: those of this run, then the earlier ones that are fixed.
pub(super) fn all(report: &Report, limit: u64) -> Vec<(&str, Topic)> {
    let mut all = Vec::new();
    let mut guids = Guids::default();
    for result in &report.results {
        all.extend(topics(result, limit, &mut guids).into_iter().map(|topic| (result.model(), topic)));
    }
    for results in report.by_model() {
        let checked = checked_in_full(results);
        for known in earlier(results).filter(|known| checked.get(&known.scope) == Some(&true)) {
            if guids.given.insert(known.guid.clone()) {
                let topic = Topic {
                    guid: known.guid.clone(),
                    title: format!("Fixed: {}", known.title),
                    description: vec!["An earlier check reported this, and the latest does not.".into()],
                    is_closed: true,
                    ..Topic::default()
                };
                all.push((results[0].model(), topic));
            }
        }
    }
    all
}
