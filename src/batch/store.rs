//! Each model's results, which a batch keeps between nights.
//!
//! Results are named by a hash of all that went into them and never change, so nothing stale can be served and
//! no run can spoil what an earlier one published.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use tempfile::TempDir;
use xxhash_rust::xxh3::{xxh3_64, xxh3_128};

use super::summary::{ModelSummary, ResultCounts};
use crate::files::output;
use crate::history::baseline::Baseline;
use crate::history::snapshot::Snapshot;
use crate::history::waivers::WaiverUses;
use crate::outcome::{Change, Changes, Error, Report, Result};
use crate::report::{Format, junit};
use crate::run::RunOptions;

/// Changes with the program's source, since one version number can cover several builds.
const PROGRAM: &str = concat!(env!("CARGO_PKG_VERSION"), "+", env!("IDSIEVE_SOURCE_HASH"));
const MANIFEST: &str = "manifest.json";
pub(super) const SUITES: &str = "suites.xml";

pub(super) fn key(parts: &[&str]) -> String {
    format!("{:032x}", xxh3_128(format!("{PROGRAM:?}{parts:?}").as_bytes()))
}

pub(super) fn is_key(name: &str) -> bool {
    name.len() == 32 && name.bytes().all(|byte| byte.is_ascii_hexdigit())
}

pub(super) fn report_name(format: Format) -> String {
    format!("report.{}", format.ending())
}

/// Lists a result's files with their checksums. The manifest's own checksum is its first line.
#[derive(Serialize, Deserialize)]
pub(super) struct Manifest {
    pub summary: ModelSummary,
    #[serde(default)]
    pub counts: ResultCounts,
    pub waiver_uses: WaiverUses,
    /// A hash of all that decides the verdicts. The result's own key also covers what it was compared with.
    #[serde(default)]
    pub inputs: String,
    /// The size of the model's file.
    #[serde(default)]
    pub size: u64,
    pub marks: Option<StoredChanges>,
    pub files: BTreeMap<String, u64>,
}

/// How a result differed from the earlier ones when it was made.
#[derive(Serialize, Deserialize)]
pub(super) struct StoredChanges {
    pub changes: Changes,
    pub changed: Vec<Change>,
    pub lacks_earlier: bool,
}

impl Manifest {
    pub fn new(report: &Report) -> Self {
        Self {
            summary: ModelSummary::new(report),
            counts: ResultCounts::new(report),
            waiver_uses: WaiverUses::new(),
            inputs: String::new(),
            size: 0,
            marks: None,
            files: BTreeMap::new(),
        }
    }
}

pub(super) struct ResultStore {
    results: PathBuf,
}

pub(super) fn remove(path: &Path) {
    // Whatever cannot be removed now is tried again by the next run.
    _ = fs::remove_dir_all(path).or_else(|_| fs::remove_file(path));
}

fn write_synced(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::create(path)?;
    file.write_all(bytes)?;
    file.sync_all()
}

pub(super) fn entries(folder: &Path) -> impl Iterator<Item = (String, PathBuf)> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.map(|entry| (entry.file_name().to_string_lossy().into(), entry.path()))
}

impl ResultStore {
    pub fn new(output: &Path) -> Self {
        Self { results: output.join("results") }
    }

    /// Makes the folders and clears away what a killed run left. The caller holds the lock.
    pub fn prepare(&self) -> Result<()> {
        self.remove_unfinished();
        fs::create_dir_all(&self.results).map_err(|error| Error::io(self.results.display(), &error))
    }

    /// Removes what a process that died was writing. The caller holds the lock.
    pub fn remove_unfinished(&self) {
        let output = self.results.parent().into_iter().flat_map(entries);
        let all = entries(&self.results).chain(output);
        let temporary = all.filter(|(name, _)| name.starts_with(output::TEMPORARY_PREFIX));
        temporary.for_each(|(_, path)| remove(&path));
    }

    pub fn file(&self, key: &str, name: &str) -> PathBuf {
        self.results.join(key).join(name)
    }

    pub fn manifest(&self, key: &str) -> Option<Manifest> {
        let text = fs::read_to_string(self.file(key, MANIFEST)).ok()?;
        let (checksum, json) = text.split_once('\n')?;
        (checksum.parse() == Ok(xxh3_64(json.as_bytes()))).then(|| serde_json::from_str(json).ok()).flatten()
    }

    /// Whether a result is there with every file as it was written.
    pub fn has(&self, key: &str) -> bool {
        let is_intact = |(name, &checksum): (&String, &u64)| {
            fs::read(self.file(key, name)).is_ok_and(|bytes| xxh3_64(&bytes) == checksum)
        };
        self.manifest(key).is_some_and(|manifest| manifest.files.iter().all(is_intact))
    }

    /// A result's failures, unless they are known to be damaged. The manifest of another version may not parse.
    pub fn snapshot(&self, key: &str) -> Option<Snapshot> {
        let name = report_name(Format::Baseline);
        let manifest = self.manifest(key);
        let checksum = manifest.as_ref().and_then(|manifest| manifest.files.get(&name).copied());
        let bytes = fs::read(self.file(key, &name)).ok()?;
        let is_intact = checksum.is_none_or(|checksum| xxh3_64(&bytes) == checksum);
        let mut snapshot = is_intact.then(|| Baseline::parse(key, &bytes).ok()?.models.pop())??;
        snapshot.supply_counts(|specification| manifest.as_ref()?.summary.selected_by(specification));
        Some(snapshot)
    }

    /// Writes a result's files where no run looks for them, until [`ResultStore::put`] names them.
    pub fn draft(
        &self,
        report: &Report,
        manifest: Manifest,
        formats: &[Format],
        options: &RunOptions,
    ) -> Result<TempDir> {
        let write = || -> io::Result<TempDir> {
            let temporary =
                tempfile::Builder::new().prefix(output::TEMPORARY_PREFIX).tempdir_in(&self.results)?;
            let folder = temporary.path();
            let add = |name: String, fill: &dyn Fn(&mut dyn Write) -> io::Result<()>| {
                let mut bytes = Vec::new();
                fill(&mut bytes)?;
                write_synced(&folder.join(&name), &bytes).map(|()| (name, xxh3_64(&bytes)))
            };
            let options = options.report_options();
            let mut all = vec![Format::Baseline, Format::Html, Format::Json];
            all.extend(formats.iter().filter(|format| !all.contains(format)).collect::<Vec<_>>());
            let written = |&format| add(report_name(format), &|out| report.write(format, &options, out));
            let mut files: BTreeMap<_, _> = all.par_iter().map(written).collect::<io::Result<_>>()?;
            let suites_limit = options.max_failures.unwrap_or(u64::MAX).min(5);
            files.extend([add(SUITES.into(), &|out| junit::suites(report, suites_limit, out))?]);
            let manifest = serde_json::to_string(&Manifest { files, ..manifest })?;
            let with_checksum = format!("{}\n{manifest}", xxh3_64(manifest.as_bytes()));
            write_synced(&folder.join(MANIFEST), with_checksum.as_bytes())?;
            Ok(temporary)
        };
        write().map_err(|error| self.cannot_write(&error))
    }

    pub fn put(&self, key: &str, draft: TempDir) -> Result<()> {
        // Another worker may have finished the same task meanwhile.
        if !self.has(key) {
            remove(&self.results.join(key));
            fs::rename(draft.path(), self.results.join(key)).map_err(|error| self.cannot_write(&error))?;
            output::sync_folder(&self.results);
        }
        Ok(())
    }

    fn cannot_write(&self, error: &io::Error) -> Error {
        Error::io(format_args!("cannot write to {}", self.results.display()), error)
    }

    pub fn keep_only(&self, keys: &BTreeSet<&String>) {
        let unused = entries(&self.results).filter(|(name, _)| is_key(name) && !keys.contains(name));
        unused.for_each(|(_, path)| remove(&path));
    }
}
