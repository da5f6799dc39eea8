//! What a batch keeps between nights: each model's results, and the cache of indexes.
//!
//! Both are named by a hash of all that went into them and never change, so nothing stale can be served and
//! no run can spoil what an earlier one published.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{xxh3_64, xxh3_128};

use super::config::Config;
use super::summary::ModelSummary;
use crate::engine::model::Model;
use crate::history::baseline::Baseline;
use crate::history::snapshot::Snapshot;
use crate::history::waivers::Uses;
use crate::outcome::Report;
use crate::outcome::changes::{Change, Changes};
use crate::outcome::error::{Error, Result};
use crate::report::{Format, ReportOptions, junit};

/// Changes with the program's source, since one version number can cover several builds.
const PROGRAM: &str = concat!(env!("CARGO_PKG_VERSION"), "+", env!("IDSIEVE_SOURCE_HASH"));
const MANIFEST: &str = "manifest.json";
pub(super) const SUITES: &str = "suites.xml";

pub(super) fn key(parts: &[&str]) -> String {
    format!("{:032x}", xxh3_128(format!("{PROGRAM:?}{parts:?}").as_bytes()))
}

fn is_key(name: &str) -> bool {
    name.len() == 32 && name.bytes().all(|byte| byte.is_ascii_hexdigit())
}

pub(super) fn report_name(format: Format) -> String {
    format!("report.{}", format.ending())
}

/// Lists a result's files with their checksums. Its own checksum is its first line.
#[derive(Serialize, Deserialize)]
pub(super) struct Manifest {
    pub summary: ModelSummary,
    pub waiver_uses: Uses,
    /// A hash of all that decides the verdicts. The result's own key also covers what it was compared with.
    #[serde(default)]
    pub inputs: String,
    pub marks: Option<Marks>,
    files: BTreeMap<String, u64>,
}

/// How a result differed from the earlier ones when it was made.
#[derive(Serialize, Deserialize)]
pub(super) struct Marks {
    pub changes: Changes,
    pub changed: Vec<Change>,
    pub lacks_earlier: bool,
}

impl Manifest {
    pub fn new(report: &Report, inputs: String, waiver_uses: Uses, marks: Option<Marks>) -> Self {
        Self { summary: ModelSummary::of(report), waiver_uses, inputs, marks, files: BTreeMap::new() }
    }
}

pub(super) struct Store {
    results: PathBuf,
    indexes: PathBuf,
    /// Where this output folder's unfinished indexes are; the cache may be shared with others.
    unfinished: PathBuf,
    limit: u64,
}

fn remove(path: &Path) {
    // Whatever cannot be removed now is tried again by the next run.
    _ = fs::remove_dir_all(path).or_else(|_| fs::remove_file(path));
}

fn write_synced(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::create(path)?;
    file.write_all(bytes)?;
    file.sync_all()
}

fn entries(folder: &Path) -> impl Iterator<Item = (String, PathBuf)> {
    fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| (entry.file_name().to_string_lossy().into(), entry.path()))
}

impl Store {
    pub fn new(config: &Config) -> Self {
        let unfinished = config
            .cache
            .join(format!("unfinished-{:016x}", xxh3_64(config.output.as_os_str().as_encoded_bytes())));
        Self {
            results: config.output.join("results"),
            indexes: config.cache.clone(),
            unfinished,
            limit: config.cache_limit,
        }
    }

    /// Makes the folders and clears away what a killed run left. The caller holds the lock.
    pub fn prepare(&self) -> Result<()> {
        remove(&self.unfinished);
        for folder in [&self.results, &self.unfinished] {
            fs::create_dir_all(folder).map_err(|error| Error::io(folder.display(), &error))?;
        }
        let output = self.results.parent().into_iter().flat_map(entries);
        entries(&self.results)
            .chain(output)
            .filter(|(name, _)| name.starts_with(crate::files::output::TEMPORARY_PREFIX))
            .for_each(|(_, path)| remove(&path));
        Ok(())
    }

    pub fn file(&self, key: &str, name: &str) -> PathBuf {
        self.results.join(key).join(name)
    }

    pub fn manifest(&self, key: &str) -> Option<Manifest> {
        let text = fs::read_to_string(self.file(key, MANIFEST)).ok()?;
        let (checksum, json) = text.split_once('\n')?;
        (checksum.parse() == Ok(xxh3_64(json.as_bytes()))).then(|| serde_json::from_str(json).ok()).flatten()
    }

    fn is_intact(&self, key: &str, name: &str, checksum: u64) -> bool {
        fs::read(self.file(key, name)).is_ok_and(|bytes| xxh3_64(&bytes) == checksum)
    }

    /// Whether a result is there with every file as it was written.
    pub fn has(&self, key: &str) -> bool {
        self.manifest(key).is_some_and(|manifest| {
            manifest.files.iter().all(|(name, &checksum)| self.is_intact(key, name, checksum))
        })
    }

    /// A result's failures, unless they are known to be damaged. The manifest of another version may not parse.
    pub fn snapshot(&self, key: &str) -> Option<Snapshot> {
        let name = report_name(Format::Baseline);
        let checksum = self.manifest(key).and_then(|manifest| manifest.files.get(&name).copied());
        let bytes = fs::read(self.file(key, &name)).ok()?;
        checksum
            .is_none_or(|checksum| xxh3_64(&bytes) == checksum)
            .then(|| Baseline::parse(key, &bytes).ok()?.models.pop())?
    }

    pub fn put(
        &self,
        key: &str,
        report: &Report,
        manifest: Manifest,
        formats: &[Format],
        config: &Config,
    ) -> Result<()> {
        let write = || -> io::Result<()> {
            let temporary = tempfile::Builder::new()
                .prefix(crate::files::output::TEMPORARY_PREFIX)
                .tempdir_in(&self.results)?;
            let folder = temporary.path();
            let mut files = BTreeMap::new();
            let mut add = |name: String, fill: &dyn Fn(&mut dyn Write) -> io::Result<()>| {
                let mut bytes = Vec::new();
                fill(&mut bytes)?;
                files.insert(name.clone(), xxh3_64(&bytes));
                write_synced(&folder.join(name), &bytes)
            };
            let options = ReportOptions {
                max_failures: Some(config.max_failures),
                excel_csv: config.excel_csv,
                ..ReportOptions::default()
            };
            let always = [Format::Html, Format::Json, Format::Baseline];
            for &format in always.iter().chain(formats.iter().filter(|format| !always.contains(format))) {
                add(report_name(format), &|out| report.write(format, &options, out))?;
            }
            add(SUITES.into(), &|out| junit::suites(report, config.max_failures.min(5), out))?;
            let manifest = serde_json::to_string(&Manifest { files, ..manifest })?;
            write_synced(
                &folder.join(MANIFEST),
                format!("{}\n{manifest}", xxh3_64(manifest.as_bytes())).as_bytes(),
            )?;
            // Another worker may have finished the same task meanwhile.
            if self.has(key) {
                return Ok(());
            }
            remove(&self.results.join(key));
            fs::rename(folder, self.results.join(key))?;
            crate::files::output::sync_folder(&self.results);
            Ok(())
        };
        write().map_err(|error| Error::io(format_args!("cannot write to {}", self.results.display()), &error))
    }

    pub fn keep_only(&self, keys: &BTreeSet<&String>) {
        entries(&self.results)
            .filter(|(name, _)| is_key(name) && !keys.contains(name))
            .for_each(|(_, path)| remove(&path));
        remove(&self.unfinished);
    }

    fn index_path(&self, content: u128) -> PathBuf {
        self.indexes.join(key(&[&content.to_string()]) + ".idx")
    }

    /// The cached index of a model's content, if it is there and sound.
    pub fn index(&self, content: u128, name: &str) -> Option<Model> {
        let model = Model::open(crate::Input::from(self.index_path(content)).named(name)).ok()?;
        self.touch_index(content);
        Some(model)
    }

    /// Marks an index as used, so that others are evicted first.
    pub fn touch_index(&self, content: u128) {
        _ = File::options()
            .write(true)
            .open(self.index_path(content))
            .and_then(|file| file.set_modified(SystemTime::now()));
    }

    pub fn put_index(&self, content: u128, model: &Model) -> io::Result<()> {
        if self.limit > 0 {
            let temporary =
                tempfile::Builder::new().make_in(&self.unfinished, |path| File::create_new(path))?;
            let mut out = BufWriter::new(temporary.as_file());
            model.index.write(None, &mut out)?;
            out.into_inner()?;
            // Not synced: an index that a power cut has damaged fails its checksums, and is made again.
            temporary.persist(self.index_path(content))?;
        }
        self.evict();
        Ok(())
    }

    /// Removes the indexes that were used longest ago until the rest fit the limit.
    pub fn evict(&self) {
        let indexes =
            entries(&self.indexes).filter(|(name, _)| name.strip_suffix(".idx").is_some_and(is_key));
        let mut indexes: Vec<_> =
            indexes.filter_map(|(_, path)| Some((fs::metadata(&path).ok()?, path))).collect();
        indexes.sort_by_key(|(metadata, _)| std::cmp::Reverse(metadata.modified().ok()));
        let mut total = 0;
        for (metadata, path) in indexes {
            if total + metadata.len() > self.limit { remove(&path) } else { total += metadata.len() }
        }
    }
}
