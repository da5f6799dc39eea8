//! The TOML file that describes a nightly run.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use hashbrown::HashMap;
use serde::Deserialize;
use toml::Spanned;
use toml::de::DeTable;

use super::revision::{Revision, RevisionPattern};
use crate::engine::builtin::Builtin;
use crate::engine::input::Input;
use crate::files::delivery::find_models;
use crate::files::glob::{Glob, has_wildcard};
use crate::files::names::display_name;
use crate::files::toml_file::{self, TomlFile};
use crate::outcome::{Error, ErrorKind, Result, tidy_path};
use crate::report::Format;
use crate::run::RunOptions;

/// The keys of the file and of a `[[check]]`. Both also take the keys of [`RunOptions`].
const FILE_KEYS: &[&str] = &["output", "check", "cache", "cache_limit", "memory", "waivers", "reports"];
const GROUP_KEYS: &[&str] = &["name", "models", "ids", "revision"];

#[derive(Deserialize)]
struct ConfigFile {
    output: Spanned<String>,
    #[serde(default)]
    check: Vec<Spanned<CheckGroup>>,
    cache: Option<Spanned<String>>,
    cache_limit: Option<Spanned<String>>,
    memory: Option<Spanned<String>>,
    waivers: Option<Spanned<String>>,
    #[serde(default)]
    reports: Vec<Spanned<String>>,
}

/// One `[[check]]`.
#[derive(Deserialize)]
struct CheckGroup {
    name: Option<String>,
    models: Vec<Spanned<String>>,
    #[serde(default)]
    ids: Vec<Spanned<String>>,
    /// An option, which is read here too so that an error can give the line of a misspelt name.
    #[serde(default)]
    builtin: Vec<Spanned<String>>,
    revision: Option<Spanned<String>>,
}

/// All that the groups ask of one model.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct ModelRules {
    pub ids: Vec<String>,
    pub options: RunOptions,
}

#[derive(Default)]
pub(super) struct ConfiguredModel {
    pub groups: Vec<String>,
    pub rules: ModelRules,
    /// Earlier revisions that are still there, and are not checked.
    pub supersedes: Vec<String>,
}

#[derive(Default)]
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
    /// The options that are given outside any `[[check]]`.
    pub options: RunOptions,
    /// By name: the path as the file gives it, with `/` between folders.
    pub models: BTreeMap<String, ConfiguredModel>,
    /// These two tell whether a file that has vanished would still be checked.
    pub model_globs: Vec<Glob>,
    pub ids_globs: Vec<Glob>,
    /// Each `revision`, with the models of its group, named without their revisions.
    revisions: Vec<(RevisionPattern, BTreeSet<String>)>,
    /// The file of each name, which the name may not spell exactly.
    paths: BTreeMap<String, PathBuf>,
    /// The name of each file. Two spellings of one file are one model, read once.
    names: BTreeMap<PathBuf, String>,
}

/// The folders that a night writes to.
pub(super) struct Folders {
    pub output: PathBuf,
    pub cache: PathBuf,
}

/// The folders of a configuration that may be faulty in any other line. A pipe is left for [`Config::load`] to read.
pub(super) fn folders(config: &Path) -> Option<Folders> {
    let bytes = config.is_file().then(|| std::fs::read(config).ok())??;
    let text = encoding_rs::UTF_8.decode(&bytes).0;
    let whole = text.parse::<toml::Table>().ok();
    let folder = |key: &str| {
        let value = |table: &toml::Table| Some(table.get(key)?.as_str()?.to_owned());
        let before_tables = text.split(['\r', '\n']).take_while(|line| !line.trim_start().starts_with("[["));
        let by_line = || before_tables.filter_map(|line| line.parse().ok()).find_map(|line| value(&line));
        let written = whole.as_ref().and_then(value).or_else(by_line)?;
        let folder = toml_file::resolve(std::path::absolute(config).ok()?.parent()?, &written);
        toml_file::swallowed_backslash(&written).is_none().then_some(folder)
    };
    let output = folder("output")?;
    Some(Folders { cache: folder("cache").unwrap_or_else(|| output.join("cache")), output })
}

fn push_new(list: &mut Vec<String>, items: &[String]) {
    for item in items {
        if !list.contains(item) {
            list.push(item.clone());
        }
    }
}

/// `500 MB` or `8 GiB` in bytes.
fn parse_size(text: &str) -> Option<u64> {
    let (number, unit) = text.trim().split_at(text.trim().find(char::is_alphabetic)?);
    let unit = unit.to_ascii_uppercase();
    let power = ["B", "KB", "MB", "GB", "TB"].iter().position(|known| *known == unit.replace("IB", "B"))?;
    let base: f64 = if unit.contains('I') { 1024.0 } else { 1000.0 };
    let number = number.trim().parse::<f64>().ok().filter(|number| *number >= 0.0)?;
    Some((number * base.powi(power as i32)) as u64)
}

/// The entries of a table that are options of a run. A key that is neither an option nor one of `own_keys` is an error.
fn option_entries<'a>(toml: &TomlFile, table: &DeTable<'a>, own_keys: &[&str]) -> Result<DeTable<'a>> {
    // A batch has its history in place of a baseline, and one file of waivers for all its models.
    let mut options = RunOptions::keys();
    options.retain(|key| key != "baseline" && key != "waivers");
    let known = Vec::from_iter(own_keys.iter().copied().chain(options.iter().map(String::as_str)));
    if let Some(key) = table.keys().find(|key| !known.contains(&&**key.get_ref())) {
        let cause = format!("unknown key `{key}`, expected one of `{}`", known.join("`, `"));
        return Err(toml.error_at(key, cause));
    }
    Ok(table.clone().into_iter().filter(|(key, _)| !own_keys.contains(&&**key.get_ref())).collect())
}

impl Config {
    pub fn load(path: &Path) -> Result<Self> {
        let toml = TomlFile::read(path.into())?;
        let table = toml.table()?;
        let shared_options = option_entries(&toml, &table, FILE_KEYS)?;
        let mut group_options = Vec::new();
        for group in table.get("check").and_then(|groups| groups.get_ref().as_array()).into_iter().flatten() {
            let mut options = shared_options.clone();
            if let Some(group) = group.get_ref().as_table() {
                options.extend(option_entries(&toml, group, GROUP_KEYS)?);
            }
            group_options.push(options);
        }
        let file: ConfigFile = toml.parse(table)?;
        let patterns = file.check.iter().flat_map(|group| [&group.get_ref().models, &group.get_ref().ids]);
        for written in patterns.flatten().chain([&file.output]).chain(&file.cache).chain(&file.waivers) {
            if let Some(cause) = toml_file::swallowed_backslash(written.get_ref()) {
                return Err(toml.error_at(written, cause));
            }
        }
        let size = |written: &Spanned<String>| {
            parse_size(written.get_ref())
                .ok_or_else(|| toml.error_at(written, "write a size with its unit, such as \"8 GB\""))
        };
        let format = |name: &Spanned<String>| {
            name.get_ref().parse().map_err(|error: Error| toml.error_at(name, error))
        };
        let resolve = |written: &Spanned<String>| toml_file::resolve(&toml.folder, written.get_ref());
        let mut config = Self {
            folder: toml.folder.clone(),
            title: path.file_name().unwrap_or_default().to_string_lossy().into(),
            output: resolve(&file.output),
            cache: file.cache.as_ref().map_or_else(|| resolve(&file.output).join("cache"), resolve),
            cache_limit: file.cache_limit.as_ref().map_or(Ok(20_000_000_000), size)?,
            memory: file.memory.as_ref().map_or(Ok(4_000_000_000), size)?,
            waivers: file.waivers.map(Spanned::into_inner),
            reports: file.reports.iter().map(format).collect::<Result<_>>()?,
            ..Self::default()
        };
        config.options = config.with_defaults(toml.parse(shared_options)?);
        if file.check.is_empty() {
            let cause = "there is no [[check]] with models and ids, so nothing would be checked";
            return Err(Error::new(ErrorKind::Usage, path.display(), cause));
        }
        for ((group, options), number) in file.check.iter().zip(group_options).zip(1..) {
            config.add_group(&toml, number, group, config.with_defaults(toml.parse(options)?))?;
        }
        Ok(config)
    }

    fn with_defaults(&self, options: RunOptions) -> RunOptions {
        let locate = options.locate || self.reports.contains(&Format::GeoJson);
        RunOptions { locate, max_failures: options.max_failures.or(Some(100)), ..options }
    }

    fn add_group(
        &mut self,
        toml: &TomlFile,
        number: usize,
        spanned: &Spanned<CheckGroup>,
        options: RunOptions,
    ) -> Result<()> {
        let group = spanned.get_ref();
        if let Some(fault) = options.lacks_validate() {
            return Err(toml.error_at(spanned, format!("{fault}; set validate = true too")));
        }
        if group.models.is_empty() || group.ids.is_empty() && !options.has_own_checks() {
            return Err(toml.error_at(spanned, "a [[check]] needs models, and ids, builtin or validate"));
        }
        let (models, model_globs) = self.expand(toml, &group.models, find_models)?;
        let (ids, ids_globs) = self.expand(toml, &group.ids, Glob::find)?;
        self.model_globs.extend(model_globs);
        self.ids_globs.extend(ids_globs);
        for name in &group.builtin {
            Builtin::parse_all([name.get_ref().as_str()]).map_err(|error| toml.error_at(name, error))?;
        }
        options.checker([]).map_err(|error| toml.error_at(spanned, error))?;
        let mut checked = Vec::from_iter(models.iter().map(|name| (name.clone(), Vec::new())));
        if let Some(source) = &group.revision {
            let pattern =
                RevisionPattern::new(source.get_ref()).map_err(|cause| toml.error_at(source, cause))?;
            let lineages = models.iter().map(|name| pattern.revision(name).model).collect();
            checked = pattern.latest(models);
            self.revisions.push((pattern, lineages));
        }
        for (name, supersedes) in checked {
            let cause = format!(
                "{name} is also in an earlier [[check]], whose options differ in more than builtin, validate and practice"
            );
            let model = self.models.entry(name).or_default();
            let is_first = model.groups.is_empty();
            let united = if is_first { Some(options.clone()) } else { model.rules.options.united(&options) };
            model.rules.options = united.ok_or_else(|| toml.error_at(spanned, cause))?;
            push_new(&mut model.groups, &[group.name.clone().unwrap_or_else(|| format!("check {number}"))]);
            push_new(&mut model.rules.ids, &ids);
            push_new(&mut model.supersedes, &supersedes);
        }
        Ok(())
    }

    /// The names of the files that some paths, folders and globs stand for, and the globs.
    fn expand(
        &mut self,
        toml: &TomlFile,
        patterns: &[Spanned<String>],
        find: fn(&Glob, &Path, &[PathBuf]) -> Vec<PathBuf>,
    ) -> Result<(Vec<String>, Vec<Glob>)> {
        let mut names = Vec::new();
        let mut globs = Vec::new();
        for pattern in patterns {
            let tidy = tidy_path(pattern.get_ref());
            let path = self.folder.join(&tidy);
            // A plain path is kept even if the file is missing: that is an error in the results, and the rest go on.
            if !path.is_dir() && (!has_wildcard(&tidy) || path.is_file()) {
                names.push(self.register(tidy.as_ref()));
                continue;
            }
            let glob = if path.is_dir() { Glob::of_folder(&tidy) } else { Glob::new(pattern.get_ref()) };
            let glob = glob.map_err(|cause| toml.error_at(pattern, cause))?;
            let files = find(&glob, &self.folder, &[self.output.join("results"), self.cache.clone()]);
            if files.is_empty() {
                let cause = format!(
                    "the glob '{pattern}' matches no file; paths are relative to {}",
                    self.folder.display()
                );
                return Err(toml.error_at(pattern, cause));
            }
            names.extend(files.iter().map(|file| self.register(file)));
            globs.push(glob);
        }
        Ok((names, globs))
    }

    /// Gives a file its name, or returns the name that it has.
    fn register(&mut self, relative: &Path) -> String {
        let file = self.folder.join(relative);
        let name = self.names.entry(file.canonicalize().unwrap_or_else(|_| file.clone()));
        let name = name.or_insert_with(|| {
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

    pub fn input(&self, name: &str) -> Input {
        Input::from(self.path(name)).named(name)
    }

    pub fn rule_files(&self) -> BTreeSet<String> {
        self.models.values().flat_map(|model| &model.rules.ids).cloned().collect()
    }

    /// Which revision of which model a file is, if a `[[check]]` with a `revision` has that model.
    pub fn revision(&self, name: &str) -> Option<Revision> {
        self.revisions.iter().find_map(|(pattern, models)| {
            Some(pattern.revision(name)).filter(|revision| models.contains(&revision.model))
        })
    }

    /// For each model that has revisions among these files: its latest, and that file's name.
    pub fn latest_revisions<'a>(
        &self,
        names: impl Iterator<Item = &'a String>,
    ) -> HashMap<String, (Revision, &'a String)> {
        let mut revisions = Vec::from_iter(names.filter_map(|name| Some((self.revision(name)?, name))));
        revisions.sort();
        revisions.into_iter().map(|latest| (latest.0.model.clone(), latest)).collect()
    }
}
