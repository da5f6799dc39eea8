//! The indexes that spare a night from reading a model again. Each is named by its model's size and content.

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::PathBuf;
use std::time::SystemTime;

use idsieve_index::{Scope, SourceFile};
use idsieve_schema::{ClassSet, Release};
use xxhash_rust::xxh3::xxh3_64;

use super::config::Config;
use super::store::{entries, is_key, key, remove};
use crate::engine::input::{Input, file_name};
use crate::engine::model::Model;
use crate::outcome::{Error, Result};

pub(super) struct IndexCache {
    folder: PathBuf,
    /// Where this output folder's unfinished indexes are; the cache may be shared with others.
    unfinished: PathBuf,
    limit: u64,
}

/// Most of a model's records, which rules follow but hardly ever select. They get rows only when one does.
fn carriers(release: Release) -> ClassSet {
    release.subtypes(&["IFCRELATIONSHIP", "IFCPROPERTYDEFINITION", "IFCPROPERTY", "IFCPHYSICALQUANTITY"])
}

/// What a cached index keeps.
pub(super) fn scope(release: Release, selected: ClassSet) -> Scope {
    let complete = Scope::complete(release, selected);
    Scope { classes: complete.classes - (carriers(release) - selected), ..complete }
}

/// Whether a cached index can answer rules that select these classes. A carrier that is lost is not counted in its
/// class, so a count of zero does not show that a rule about them can do without.
pub(super) fn serves(model: &Model, selected: ClassSet) -> bool {
    let left_out = carriers(model.index.release) - model.index.scope;
    model.lacking(selected).is_empty() && (selected & left_out).is_empty()
}

impl IndexCache {
    pub fn new(config: &Config) -> Self {
        let unfinished = format!("unfinished-{:016x}", xxh3_64(config.output.as_os_str().as_encoded_bytes()));
        let folder = config.cache.clone();
        Self { unfinished: folder.join(unfinished), folder, limit: config.cache_limit }
    }

    /// Clears away what a killed run left. The caller holds the lock.
    pub fn prepare(&self) -> Result<()> {
        remove(&self.unfinished);
        fs::create_dir_all(&self.unfinished).map_err(|error| Error::io(self.unfinished.display(), &error))
    }

    pub fn close(&self) {
        remove(&self.unfinished);
        self.evict();
    }

    fn path(&self, source: &SourceFile) -> PathBuf {
        self.folder.join(format!("{}-{}.idx", source.stamp.size, key(&[&source.hash.to_string()])))
    }

    pub fn has_size(&self, size: u64) -> bool {
        let prefix = format!("{size}-");
        entries(&self.folder).any(|(name, _)| name.starts_with(&prefix))
    }

    /// The index of a file's content, if it is there and sound.
    pub fn get(&self, source: &SourceFile, name: &str) -> Option<Model> {
        let mut model = Model::open(Input::from(self.path(source)).named(name)).ok()?;
        model.file_name = file_name(name);
        self.touch(source);
        Some(model)
    }

    /// Marks an index as used, so that others are evicted first.
    pub fn touch(&self, source: &SourceFile) {
        let file = File::options().write(true).open(self.path(source));
        _ = file.and_then(|file| file.set_modified(SystemTime::now()));
    }

    pub fn put(&self, source: &SourceFile, model: &Model) -> io::Result<()> {
        if self.limit > 0 {
            let temporary =
                tempfile::Builder::new().make_in(&self.unfinished, |path| File::create_new(path))?;
            let mut out = BufWriter::new(temporary.as_file());
            model.index.write(None, &mut out)?;
            out.into_inner()?;
            // Not synced: an index that a power cut has damaged fails its checksums, and is made again.
            temporary.persist(self.path(source))?;
        }
        self.evict();
        Ok(())
    }

    /// Removes the indexes that were used longest ago until the rest fit the limit.
    fn evict(&self) {
        // The first release named them without the size.
        let is_index = |stem: &str| match stem.split_once('-') {
            Some((size, key)) => size.parse::<u64>().is_ok() && is_key(key),
            None => is_key(stem),
        };
        let indexes =
            entries(&self.folder).filter(|(name, _)| name.strip_suffix(".idx").is_some_and(is_index));
        let mut indexes: Vec<_> =
            indexes.filter_map(|(_, path)| Some((fs::metadata(&path).ok()?, path))).collect();
        indexes.sort_by_key(|(metadata, _)| std::cmp::Reverse(metadata.modified().ok()));
        let mut total = 0;
        for (metadata, path) in indexes {
            if total + metadata.len() > self.limit { remove(&path) } else { total += metadata.len() }
        }
    }
}
