//! The TOML file that describes a nightly run.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::Spanned;

use super::revision::{Delivery, RevisionPattern};
use crate::engine::builtin::Builtin;
use crate::files::glob::{Glob, has_wildcard};
use crate::files::toml_file;
use crate::files::walk::display_name;
use crate::outcome::error::{Error, ErrorKind, Result};
use crate::outcome::words::tidy_path;
use crate::report::Format;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    output: Spanned<String>,
    #[serde(default)]
    check: Vec<Spanned<Group>>,
    cache: Option<Spanned<String>>,
    cache_limit: Option<Spanned<String>>,
    memory: Option<Spanned<String>>,
    waivers: Option<Spanned<String>>,
    #[serde(default)]
    reports: Vec<Spanned<String>>,
    max_failures: Option<Spanned<toml::Value>>,
    #[serde(default)]
    excel_csv: bool,
    #[serde(default)]
    locate: bool,
    #[serde(default)]
    strict: bool,
    #[serde(default)]
    skip_other_releases: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Group {
    name: Option<String>,
    models: Vec<Spanned<String>>,
    #[serde(default)]
    ids: Vec<Spanned<String>>,
    #[serde(default)]
    builtin: Vec<Spanned<String>>,
    #[serde(default)]
    validate: bool,
    #[serde(default)]
    practice: bool,
    revision: Option<Spanned<String>>,
}

/// All that the groups ask of one model.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Demands {
    pub ids: Vec<String>,
    pub builtins: Vec<Builtin>,
    pub validates: bool,
    /// Also by the rules of industry practice.
    pub practice: bool,
}

#[derive(Default)]
pub(super) struct Entry {
    pub groups: Vec<String>,
    pub demands: Demands,
    /// Earlier deliveries that are still there, and are not checked.
    pub supersedes: Vec<String>,
}

/// What a `[[check]]` would take, of files that may not be there.
struct Reach {
    models: Vec<Glob>,
    ids: Vec<Glob>,
    revision: Option<RevisionPattern>,
    /// With a `revision`: the models that it has a delivery of.
    lineages: BTreeSet<String>,
}

pub(super) struct Config {
    /// The folder that names are relative to.
    pub folder: PathBuf,
    pub title: String,
    pub output: PathBuf,
    pub cache: PathBuf,
    pub cache_limit: u64,
    pub memory: u64,
    pub waivers: Option<String>,
    pub reports: Vec<Format>,
    pub max_failures: u64,
    pub excel_csv: bool,
    pub locates: bool,
    pub strict: bool,
    pub skip_other_releases: bool,
    /// By name: the path as the file gives it, with `/` between folders.
    pub models: BTreeMap<String, Entry>,
    reaches: Vec<Reach>,
    /// The file of each name, which the name may not spell exactly.
    paths: BTreeMap<String, PathBuf>,
    /// The name of each file. Two spellings of one file are one model, read once.
    names: BTreeMap<PathBuf, String>,
}

fn push_new<T: PartialEq + Clone>(list: &mut Vec<T>, items: &[T]) {
    for item in items {
        if !list.contains(item) {
            list.push(item.clone());
        }
    }
}

/// `500 MB` or `8 GiB` in bytes.
fn size(text: &str) -> Option<u64> {
    let (number, unit) = text.trim().split_at(text.trim().find(char::is_alphabetic)?);
    let unit = unit.to_ascii_uppercase();
    let power = ["B", "KB", "MB", "GB", "TB"].iter().position(|known| *known == unit.replace("IB", "B"))?;
    let base: f64 = if unit.contains('I') { 1024.0 } else { 1000.0 };
    number
        .trim()
        .parse::<f64>()
        .ok()
        .filter(|number| *number >= 0.0)
        .map(|number| (number * base.powi(power as i32)) as u64)
}

impl Config {
    pub fn load(path: &Path) -> Result<Self> {
        let text = toml_file::text(path)?;
        let file: File = toml_file::parse(path, &text)?;
        let absolute = std::path::absolute(path).map_err(|error| Error::io(path.display(), &error))?;
        let folder = absolute.parent().unwrap_or(&absolute).to_owned();
        let faulty = |span: std::ops::Range<usize>, cause: &str| {
            toml_file::at_position(path, &text, span.start, cause)
        };
        let bytes = |written: &Option<Spanned<String>>, default| match written {
            Some(text) => size(text.get_ref())
                .ok_or_else(|| faulty(text.span(), "write a size with its unit, such as \"8 GB\"")),
            None => Ok(default),
        };
        let format = |name: &Spanned<String>| {
            name.get_ref().parse().map_err(|error: Error| faulty(name.span(), &error.to_string()))
        };
        let limit = |written: &Spanned<toml::Value>| {
            let limit = match written.get_ref() {
                toml::Value::String(text) if text == "all" => Some(u64::MAX),
                value => value.as_integer().and_then(|number| number.try_into().ok()),
            };
            limit.ok_or_else(|| faulty(written.span(), "max_failures must be a whole number, or \"all\""))
        };
        let patterns = file.check.iter().flat_map(|group| [&group.get_ref().models, &group.get_ref().ids]);
        for written in patterns.flatten().chain([&file.output]).chain(&file.cache).chain(&file.waivers) {
            if let Some(cause) = toml_file::swallowed_backslash(written.get_ref()) {
                return Err(faulty(written.span(), cause));
            }
        }
        let output = toml_file::resolve(&folder, file.output.get_ref());
        let mut config = Self {
            title: path.file_name().unwrap_or_default().to_string_lossy().into(),
            cache: file
                .cache
                .map_or_else(|| output.join("cache"), |cache| toml_file::resolve(&folder, cache.get_ref())),
            cache_limit: bytes(&file.cache_limit, 20_000_000_000)?,
            memory: bytes(&file.memory, 4_000_000_000)?,
            waivers: file.waivers.map(Spanned::into_inner),
            reports: file.reports.iter().map(format).collect::<Result<_>>()?,
            max_failures: file.max_failures.as_ref().map_or(Ok(100), limit)?,
            excel_csv: file.excel_csv,
            locates: file.locate,
            strict: file.strict,
            skip_other_releases: file.skip_other_releases,
            models: BTreeMap::new(),
            reaches: Vec::new(),
            paths: BTreeMap::new(),
            names: BTreeMap::new(),
            output,
            folder,
        };
        config.locates |= config.reports.contains(&Format::GeoJson);
        if file.check.is_empty() {
            return Err(Error::new(
                ErrorKind::Usage,
                path.display(),
                "there is no [[check]] with models and ids, so nothing would be checked",
            ));
        }
        for (position, group) in file.check.iter().enumerate() {
            config.add(position, group).map_err(|(span, cause)| faulty(span, &cause))?;
        }
        Ok(config)
    }

    fn add(&mut self, position: usize, spanned: &Spanned<Group>) -> Result<(), Fault> {
        let group = spanned.get_ref();
        if group.practice && !group.validate {
            return Err((spanned.span(), "practice adds rules to validate; set validate = true too".into()));
        }
        if group.models.is_empty() || group.ids.is_empty() && group.builtin.is_empty() && !group.validate {
            return Err((spanned.span(), "a [[check]] needs models, and ids, builtin or validate".into()));
        }
        let ((models, model_globs), (ids, id_globs)) =
            (self.expand(&group.models)?, self.expand(&group.ids)?);
        let builtin = |name: &Spanned<String>| {
            Builtin::parse_all([name.get_ref().as_str()]).map_err(|error| (name.span(), error.to_string()))
        };
        let builtins = group.builtin.iter().map(builtin).collect::<Result<Vec<_>, _>>()?.concat();
        let revision = |source: &Spanned<String>| {
            RevisionPattern::new(source.get_ref()).map_err(|cause| (source.span(), cause))
        };
        let revision = group.revision.as_ref().map(revision).transpose()?;
        let lineages =
            revision.iter().flat_map(|found| models.iter().map(|name| found.delivery(name).model)).collect();
        for (model, supersedes) in latest(models, revision.as_ref()) {
            let entry = self.models.entry(model).or_default();
            push_new(
                &mut entry.groups,
                &[group.name.clone().unwrap_or_else(|| format!("check {}", position + 1))],
            );
            push_new(&mut entry.demands.ids, &ids);
            push_new(&mut entry.demands.builtins, &builtins);
            entry.demands.validates |= group.validate;
            entry.demands.practice |= group.practice;
            push_new(&mut entry.supersedes, &supersedes);
        }
        self.reaches.push(Reach { models: model_globs, ids: id_globs, revision, lineages });
        Ok(())
    }

    /// The names of the files that some paths and globs stand for, and the globs.
    fn expand(&mut self, patterns: &[Spanned<String>]) -> Result<(Vec<String>, Vec<Glob>), Fault> {
        let (mut names, mut globs) = (Vec::new(), Vec::new());
        for pattern in patterns {
            let (written, tidy) = (pattern.get_ref(), tidy_path(pattern.get_ref()));
            // A plain path is kept even if the file is missing: that is an error in the results, and the rest go on.
            let (glob, files) = if !has_wildcard(&tidy) || self.folder.join(&tidy).is_file() {
                (None, vec![tidy.into()])
            } else {
                let glob = Glob::new(written).map_err(|cause| (pattern.span(), cause))?;
                let files = glob.find(&self.folder, &[self.output.join("results"), self.cache.clone()]);
                (Some(glob), files)
            };
            if files.is_empty() {
                let folder = self.folder.display();
                return Err((
                    pattern.span(),
                    format!("the glob '{written}' matches no file; paths are relative to {folder}"),
                ));
            }
            names.extend(files.iter().map(|file| self.name(file)));
            globs.extend(glob);
        }
        Ok((names, globs))
    }

    fn name(&mut self, relative: &Path) -> String {
        let file = self.folder.join(relative);
        let name =
            self.names.entry(file.canonicalize().unwrap_or_else(|_| file.clone())).or_insert_with(|| {
                // Names in different encodings can read the same.
                let mut name = tidy_path(&display_name(relative));
                while self.paths.contains_key(&name) {
                    name.push('~');
                }
                self.paths.insert(name.clone(), file);
                name
            });
        name.clone()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.paths.get(name).cloned().unwrap_or_else(|| toml_file::resolve(&self.folder, name))
    }

    pub fn rule_files(&self) -> BTreeSet<String> {
        self.models.values().flat_map(|entry| &entry.demands.ids).cloned().collect()
    }

    /// Whether a glob would find a model of this name if it were there.
    pub fn would_check_model(&self, name: &str) -> bool {
        self.reaches.iter().flat_map(|reach| &reach.models).any(|glob| glob.matches(name))
    }

    pub fn would_use_rules(&self, name: &str) -> bool {
        self.reaches.iter().flat_map(|reach| &reach.ids).any(|glob| glob.matches(name))
    }

    /// Which delivery of which model a file is, if a `[[check]]` with a `revision` has that model.
    pub fn delivery(&self, name: &str) -> Option<Delivery> {
        let of = |reach: &Reach| {
            Some(reach.revision.as_ref()?.delivery(name)).filter(|own| reach.lineages.contains(&own.model))
        };
        self.reaches.iter().find_map(of)
    }

    /// Whether a later delivery of the same model is checked.
    pub fn is_superseded(&self, name: &str) -> bool {
        let Some(own) = self.delivery(name) else { return false };
        self.models
            .keys()
            .filter_map(|other| self.delivery(other))
            .any(|other| other.model == own.model && other >= own)
    }
}

/// Where the configuration is faulty, and how.
type Fault = (std::ops::Range<usize>, String);

/// The latest delivery of each model, with the earlier ones. Files that tie are all checked.
fn latest(names: Vec<String>, revision: Option<&RevisionPattern>) -> Vec<(String, Vec<String>)> {
    let Some(revision) = revision else { return names.into_iter().map(|name| (name, Vec::new())).collect() };
    let mut deliveries: Vec<(Delivery, String)> =
        names.into_iter().map(|name| (revision.delivery(&name), name)).collect();
    deliveries.sort();
    let mut checked = Vec::new();
    for same in deliveries.chunk_by(|a, b| a.0.model == b.0.model) {
        let (earlier, last) = same.split_at(same.partition_point(|found| found.0 < same[same.len() - 1].0));
        let earlier: Vec<String> = earlier.iter().map(|(_, name)| name.clone()).collect();
        checked.extend(last.iter().map(|(_, name)| (name.clone(), earlier.clone())));
    }
    checked
}
