//! Failures that have been accepted. They are counted and shown apart, never hidden.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hashbrown::HashSet;
use idsieve_compiler::Document;
use jiff::civil::Date;
use roaring::{MultiOps, RoaringBitmap};
use serde::Deserialize;
use toml::Spanned;

use super::count::WrongCount;
use crate::files::glob::Glob;
use crate::files::toml_file::TomlFile;
use crate::outcome::{CheckResult, Object, Result, SpecificationResult, State, words};

/// Stands for every object, and for a required specification that selects none.
const EVERY: &str = "*";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WaiversFile {
    #[serde(default)]
    waiver: Vec<Spanned<WrittenWaiver>>,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenWaiver {
    specification: String,
    global_ids: Vec<String>,
    reason: String,
    count: Option<u64>,
    expires: Option<toml::Value>,
    ids: Option<toml::Value>,
    models: Option<toml::Value>,
}

/// The files that a waiver is limited to.
#[derive(Clone)]
struct FileFilter {
    written: Vec<String>,
    globs: Vec<Glob>,
}

impl FileFilter {
    fn new(key: &str, value: toml::Value) -> Result<Self, String> {
        let values = if let toml::Value::Array(values) = value { values } else { vec![value] };
        let written: Option<Vec<String>> =
            values.iter().map(|value| value.as_str().map(String::from)).collect();
        let written =
            written.filter(|all| !all.is_empty()).ok_or(format!("{key} must be a list of paths or globs"))?;
        Ok(Self { globs: written.iter().map(|text| Glob::new(text)).collect::<Result<_, _>>()?, written })
    }
}

#[derive(Clone)]
struct Waiver {
    /// The file and the waiver's number in it.
    place: String,
    specification: String,
    global_ids: BTreeSet<String>,
    reason: String,
    /// The wrong count that is accepted. One that is further off is not.
    count: Option<u64>,
    /// The waiver's last day, if that has passed.
    expired: Option<Date>,
    ids: Option<FileFilter>,
    models: Option<FileFilter>,
    /// Two unrelated specifications that the waiver matches. It then waives nothing.
    ambiguity: Option<String>,
}

#[derive(Clone, Default)]
pub(crate) struct Waivers {
    all: Vec<Waiver>,
    /// The folder that names in results are relative to.
    base: PathBuf,
    /// The folder of the waivers' file.
    folder: PathBuf,
}

/// A model, and an IDS file that it is checked against.
pub(crate) struct RulesOnModel<'a> {
    pub model: &'a str,
    pub ids: &'a str,
    pub rules: &'a Document,
}

/// Which entries have waived something: a waiver's position and one of its GlobalIds.
pub(crate) type WaiverUses = BTreeSet<(usize, String)>;

impl Waivers {
    /// `name` is what warnings call the file, and `base` is the folder that names in results are relative to.
    pub fn load(file: &TomlFile, name: &str, base: &Path) -> Result<Self> {
        // The real clock: SOURCE_DATE_EPOCH must not bring a waiver back.
        let today = jiff::tz::Offset::UTC.to_datetime(jiff::Timestamp::now()).date();
        let waiver = |(position, spanned): (usize, Spanned<WrittenWaiver>)| {
            let faulty = |cause: &str| file.error_at(&spanned, cause);
            let written = spanned.get_ref().clone();
            if written.reason.trim().is_empty() {
                return Err(faulty("a waiver needs a reason"));
            }
            if written.global_ids.is_empty() {
                return Err(faulty("a waiver needs global_ids; write [\"*\"] for every object"));
            }
            let date = |value| match value {
                toml::Value::Datetime(date) => date.to_string().parse::<Date>().ok(),
                other => other.as_str()?.trim().parse().ok(),
            };
            let no_date = || faulty("expires must be a date, written as 2027-03-31");
            if written.count.is_some() && !written.global_ids.iter().any(|id| id.trim() == EVERY) {
                return Err(faulty(
                    "count goes with global_ids = [\"*\"], since a count is about no one object",
                ));
            }
            let expires = written.expires.map(|value| date(value).ok_or_else(no_date)).transpose()?;
            let files = |key, value: Option<toml::Value>| {
                value.map(|value| FileFilter::new(key, value)).transpose().map_err(|cause| faulty(&cause))
            };
            Ok(Waiver {
                ids: files("ids", written.ids)?,
                models: files("models", written.models)?,
                ambiguity: None,
                place: format!("{name}: waiver {}", position + 1),
                specification: written.specification,
                global_ids: written.global_ids.iter().map(|id| id.trim().into()).collect(),
                reason: written.reason,
                count: written.count,
                expired: expires.filter(|&last_day| last_day < today),
            })
        };
        let all = file.parse::<WaiversFile>(file.table()?)?.waiver.into_iter().enumerate().map(waiver);
        Ok(Self { all: all.collect::<Result<_>>()?, base: base.into(), folder: file.folder.clone() })
    }

    /// A glob without a folder is matched against the file's own name. Any other is matched against its name in the
    /// results, and its path from the waivers' folder.
    fn includes(&self, files: Option<&FileFilter>, name: &str) -> bool {
        let Some(files) = files else { return true };
        let path = std::path::absolute(self.base.join(name)).unwrap_or_default();
        let relative = path.strip_prefix(&self.folder).unwrap_or(&path).to_string_lossy();
        let file_name = name.rsplit(['/', '\\']).next().unwrap_or(name);
        let other_name = |glob: &Glob| if glob.is_bare() { file_name } else { &*relative };
        files.globs.iter().any(|glob| glob.matches(name) || glob.matches(other_name(glob)))
    }

    /// Finds the waivers that are ambiguous in a run of these models against these rules.
    pub fn settled(mut self, pairs: &[RulesOnModel<'_>]) -> Self {
        let ambiguity = |waiver: &Waiver| {
            let concerned = pairs.iter().filter(|pair| self.includes(waiver.models.as_ref(), pair.model));
            let files: BTreeMap<&str, &Document> = concerned.map(|pair| (pair.ids, pair.rules)).collect();
            let mut matched = BTreeSet::new();
            for (file, rules) in files {
                let all = rules.specifications.iter();
                let named = all.filter(|one| waiver.names(&one.name, one.identifier.as_deref()));
                matched.extend(named.map(|specification| (file, specification.name.as_str())));
            }
            matched.iter().find_map(|(file, name)| {
                let is_unrelated = |other: &&(&str, &str)| other.0 != *file && !is_same_name(other.1, name);
                let (other_file, other_name) = matched.iter().find(is_unrelated)?;
                Some(format!("'{name}' in {file} and '{other_name}' in {other_file}"))
            })
        };
        let unlimited = |waiver: &Waiver| waiver.ids.is_none().then(|| ambiguity(waiver)).flatten();
        let ambiguities = Vec::from_iter(self.all.iter().map(unlimited));
        self.all.iter_mut().zip(ambiguities).for_each(|(waiver, ambiguity)| waiver.ambiguity = ambiguity);
        self
    }

    /// All that decides what the waivers waive today.
    pub fn fingerprint(&self) -> String {
        let describe = |waiver: &Waiver| {
            let files = [&waiver.ids, &waiver.models].map(|files| files.as_ref().map(|files| &files.written));
            let state = (waiver.count, waiver.expired, waiver.ambiguity.is_some(), &waiver.place);
            format!("{:?}\n", (&waiver.specification, &waiver.global_ids, &waiver.reason, files, state))
        };
        self.all.iter().map(describe).collect()
    }

    /// Moves the waived failures of some results aside.
    pub fn apply(&self, results: &mut [CheckResult]) -> WaiverUses {
        let mut uses = WaiverUses::new();
        for result in results {
            let holds = |(_, waiver): &(usize, &Waiver)| {
                waiver.expired.is_none()
                    && waiver.ambiguity.is_none()
                    && self.includes(waiver.ids.as_ref(), &result.ids)
                    && self.includes(waiver.models.as_ref(), &result.model)
            };
            for (position, waiver) in self.all.iter().enumerate().filter(holds) {
                for specification in &mut result.specifications {
                    let identifier = specification.source().and_then(|source| source.identifier.as_deref());
                    if waiver.names(&specification.name, identifier) {
                        uses.extend(waiver.apply(specification).into_iter().map(|id| (position, id)));
                    }
                }
            }
        }
        uses
    }

    /// A line for each waiver that has expired, or that names something it did not waive. That is known only
    /// where the run `is_complete`, which means that everything was checked.
    pub fn warnings(&self, uses: &WaiverUses, is_complete: bool) -> Vec<String> {
        let warning = |(position, waiver): (usize, &Waiver)| {
            let is_unused = |id: &&String| !uses.contains(&(position, String::clone(id)));
            let unused = Vec::from_iter(waiver.global_ids.iter().filter(is_unused).map(String::as_str));
            let state = match waiver.expired {
                None if let Some(matched) = &waiver.ambiguity => {
                    format!("waives nothing, because it matches both {matched}; name its file with `ids`")
                }
                Some(day) => format!("expired on {day}, so its failures count again"),
                None if unused.is_empty() || !is_complete => return None,
                None if unused.len() == waiver.global_ids.len() => "is unused: it matches no failure".into(),
                None => format!("is unused for {}", words::shorten(&unused.join(", "), 140)),
            };
            Some(format!("{} ('{}') {state}", waiver.place, waiver.specification))
        };
        self.all.iter().enumerate().filter_map(warning).collect()
    }
}

/// A name that was copied from a page may have other spaces.
fn is_same_name(first: &str, second: &str) -> bool {
    first.split_whitespace().eq(second.split_whitespace())
}

impl Waiver {
    /// Whether the waiver is for a specification with this name and identifier.
    fn names(&self, name: &str, identifier: Option<&str>) -> bool {
        identifier.into_iter().chain([name]).any(|name| is_same_name(name, &self.specification))
    }

    /// Returns the entries of `global_ids` that waived something.
    fn apply(&self, specification: &mut SpecificationResult) -> HashSet<String> {
        let is_for_all = self.global_ids.contains(EVERY);
        let mut used = HashSet::new();
        let mut rows = RoaringBitmap::new();
        if let Some(accepted) = self.count {
            let Some(count) = WrongCount::new(specification) else { return used };
            if !count.is_exact || count.is_worse_than(Some(accepted)) {
                let accepted = words::count(accepted);
                specification
                    .notes
                    .push(format!("{} accepts no count further off than {accepted}", self.place));
                return [EVERY.to_owned()].into();
            }
        }
        if is_for_all {
            rows.clone_from(&specification.failed);
            if let State::Missing(why) | State::MissingWaived(why) = &specification.state {
                specification.state = State::MissingWaived(why.clone());
                specification.notes.push(format!("waived: {}", self.reason));
            }
            used.extend((specification.is_missing() || !rows.is_empty()).then(|| EVERY.to_owned()));
        } else if let Some(first) = specification.requirements.first() {
            for row in specification.failed.iter() {
                let object = Object { evidence: &*first.evidence, row };
                let key = object.key();
                if self.global_ids.contains(&*key) {
                    used.insert(key.into_owned());
                    rows.insert(row);
                }
            }
        }
        let requirements = specification.requirements.iter_mut();
        for requirement in requirements.filter(|one| !one.failed.is_disjoint(&rows)) {
            requirement.waived.push((self.reason.clone(), &*requirement.failed & &rows));
            requirement.failed = Arc::new(&*requirement.failed - &rows);
        }
        specification.failed =
            Arc::new(specification.requirements.iter().map(|requirement| &*requirement.failed).union());
        specification.waived += rows.len();
        used
    }
}
