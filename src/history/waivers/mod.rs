//! Failures that have been accepted. They are counted and shown apart, never hidden.

mod ambiguity;
mod apply;
mod lookup;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use jiff::civil::Date;
use serde::Deserialize;
use toml::Spanned;

pub(crate) use self::ambiguity::RulesOnModel;
use self::lookup::WaiverLookup;
use crate::files::glob::Glob;
use crate::files::toml_file::TomlFile;
use crate::outcome::{Result, words};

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

    /// The own names of all files that can match, unless a wildcard leaves one open.
    fn file_names(&self) -> Option<Vec<String>> {
        self.globs.iter().map(Glob::file_name).collect()
    }
}

#[derive(Clone)]
struct Waiver {
    /// The file and the waiver's number in it.
    place: String,
    specification: String,
    global_ids: Arc<BTreeSet<String>>,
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
    lookup: Arc<WaiverLookup>,
    /// The folder that names in results are relative to.
    base: PathBuf,
    /// The folder of the waivers' file.
    folder: PathBuf,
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
                global_ids: Arc::new(written.global_ids.iter().map(|id| id.trim().into()).collect()),
                reason: written.reason,
                count: written.count,
                expired: expires.filter(|&last_day| last_day < today),
            })
        };
        let all = file.parse::<WaiversFile>(file.table()?)?.waiver.into_iter().enumerate().map(waiver);
        let all = all.collect::<Result<Vec<_>>>()?;
        Ok(Self {
            lookup: WaiverLookup::new(&all).into(),
            all,
            base: base.into(),
            folder: file.folder.clone(),
        })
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

    /// All that decides what the waivers waive today.
    pub fn fingerprint(&self) -> String {
        let describe = |waiver: &Waiver| {
            let files = [&waiver.ids, &waiver.models].map(|files| files.as_ref().map(|files| &files.written));
            let state = (waiver.count, waiver.expired, waiver.ambiguity.is_some(), &waiver.place);
            format!("{:?}\n", (&waiver.specification, &waiver.global_ids, &waiver.reason, files, state))
        };
        self.all.iter().map(describe).collect()
    }

    /// A line for each waiver that has expired, or that names something it did not waive. That is known only
    /// where the run `is_complete`, which means that everything was checked.
    pub fn warnings(&self, uses: &WaiverUses, is_complete: bool) -> Vec<String> {
        let warning = |(position, waiver): (usize, &Waiver)| {
            // Both sets are in order, so one pass goes through both.
            let mut used = uses.range((position, String::new())..(position + 1, String::new())).peekable();
            let is_unused = |id: &&String| used.next_if(|(_, used)| used == *id).is_none();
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
