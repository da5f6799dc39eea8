//! The TOML file that describes a nightly run.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::Spanned;

use crate::builtin::Builtin;
use crate::error::{Error, ErrorKind, Result};
use crate::report::Format;
use crate::toml_file;
use crate::words::tidy_path;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    output: PathBuf,
    #[serde(default)]
    check: Vec<Spanned<Group>>,
    cache: Option<PathBuf>,
    cache_limit: Option<Spanned<String>>,
    memory: Option<Spanned<String>>,
    waivers: Option<String>,
    #[serde(default)]
    reports: Vec<Spanned<String>>,
    max_failures: Option<u64>,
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
}

/// All that the groups ask of one model.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Demands {
    pub ids: Vec<String>,
    pub builtins: Vec<Builtin>,
}

#[derive(Default)]
pub(super) struct Entry {
    pub groups: Vec<String>,
    pub demands: Demands,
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
    pub strict: bool,
    pub skip_other_releases: bool,
    /// By name: the path as the file gives it, with `/` between folders.
    pub models: BTreeMap<String, Entry>,
    model_patterns: Vec<glob::Pattern>,
}

/// `*.ifc` is meant to match `BRIDGE.IFC`, and not the hidden files that editors and copies leave.
const MATCHING: glob::MatchOptions = glob::MatchOptions {
    case_sensitive: false,
    require_literal_separator: true,
    require_literal_leading_dot: true,
};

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
        let output = folder.join(&file.output);
        let mut config = Self {
            title: path.file_name().unwrap_or_default().to_string_lossy().into(),
            cache: file.cache.map_or_else(|| output.join("cache"), |cache| folder.join(cache)),
            cache_limit: bytes(&file.cache_limit, 20_000_000_000)?,
            memory: bytes(&file.memory, 4_000_000_000)?,
            waivers: file.waivers,
            reports: file.reports.iter().map(format).collect::<Result<_>>()?,
            max_failures: file.max_failures.unwrap_or(100),
            strict: file.strict,
            skip_other_releases: file.skip_other_releases,
            models: BTreeMap::new(),
            model_patterns: Vec::new(),
            output,
            folder,
        };
        if file.check.is_empty() {
            return Err(Error::new(
                ErrorKind::Usage,
                path.display(),
                "there is no [[check]] with models and ids, so nothing would be checked",
            ));
        }
        // Two spellings of one file are one model, read once.
        let mut names: BTreeMap<PathBuf, String> = BTreeMap::new();
        for (position, spanned) in file.check.iter().enumerate() {
            let group = spanned.get_ref();
            if group.models.is_empty() || group.ids.is_empty() && group.builtin.is_empty() {
                return Err(faulty(spanned.span(), "a [[check]] needs models, and ids or builtin"));
            }
            let mut expand = |patterns: &[Spanned<String>]| -> Result<Vec<String>> {
                let mut found = Vec::new();
                for pattern in patterns {
                    for name in
                        config.expand(pattern.get_ref()).map_err(|cause| faulty(pattern.span(), &cause))?
                    {
                        let file = config.path(&name);
                        found.push(names.entry(file.canonicalize().unwrap_or(file)).or_insert(name).clone());
                    }
                }
                Ok(found)
            };
            let (models, ids) = (expand(&group.models)?, expand(&group.ids)?);
            let builtin = |name: &Spanned<String>| {
                Builtin::parse_all([name.get_ref().as_str()])
                    .map_err(|error| faulty(name.span(), &error.to_string()))
            };
            let builtins = group.builtin.iter().map(builtin).collect::<Result<Vec<_>>>()?.concat();
            for model in models {
                let entry = config.models.entry(model).or_default();
                push_new(
                    &mut entry.groups,
                    &[group.name.clone().unwrap_or_else(|| format!("check {}", position + 1))],
                );
                push_new(&mut entry.demands.ids, &ids);
                push_new(&mut entry.demands.builtins, &builtins);
            }
            config.model_patterns.extend(
                group
                    .models
                    .iter()
                    .filter_map(|pattern| glob::Pattern::new(&tidy_path(pattern.get_ref())).ok()),
            );
        }
        Ok(config)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    /// Whether a model of this name would be checked if it were there.
    pub fn would_match(&self, name: &str) -> bool {
        self.model_patterns.iter().any(|pattern| pattern.matches_with(name, MATCHING))
    }

    /// A plain path is kept even if the file is missing: that is an error in the results, and the rest go on.
    fn expand(&self, written: &str) -> Result<Vec<String>, String> {
        let pattern = tidy_path(written);
        if !pattern.contains(['*', '?', '[']) || self.path(&pattern).is_file() {
            return Ok(vec![pattern]);
        }
        let rooted = Path::new(&glob::Pattern::escape(&self.folder.to_string_lossy())).join(&pattern);
        let mut names = Vec::new();
        for path in glob::glob_with(&rooted.to_string_lossy(), MATCHING)
            .map_err(|error| format!("'{written}' is not a valid glob: {}", error.msg))?
        {
            let path = path.map_err(|error| error.to_string())?;
            if !path.is_dir()
                && !path.starts_with(self.output.join("results"))
                && !path.starts_with(&self.cache)
            {
                let shown = path
                    .strip_prefix(&self.folder)
                    .ok()
                    .filter(|_| Path::new(&pattern).is_relative())
                    .unwrap_or(&path);
                names.push(tidy_path(&shown.to_string_lossy()));
            }
        }
        if names.is_empty() {
            Err(format!(
                "the glob '{written}' matches no file; paths are relative to {}",
                self.folder.display()
            ))
        } else {
            Ok(names)
        }
    }
}
