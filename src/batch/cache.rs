//! The indexes that spare a night from reading a model again. Each is named by its model's size and content.

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

use hashbrown::HashSet;
use idsieve_index::{Scope, SourceFile};
use idsieve_schema::{ClassSet, Release};
use xxhash_rust::xxh3::xxh3_64;

use super::store::{entries, is_key, key, remove};
use crate::engine::input::{Input, file_name};
use crate::engine::model::Model;
use crate::outcome::{Error, Result};

/// An eviction goes through the whole cache. So a process evicts only each time that it has added this part of the
/// limit, and a night once more at its end.
const EVICTIONS_PER_LIMIT: u64 = 50;

/// Listing one entry of a folder takes no longer than reading this many bytes of a model.
const BYTES_PER_ENTRY: u64 = 4 << 10;

/// The sizes of the models that had an index when the cache was last listed.
#[derive(Default)]
struct ListedSizes {
    sizes: HashSet<u64>,
    /// How many bytes of models must be asked for before another listing is worth its time.
    bytes_until_listing: u64,
}

pub(super) struct IndexCache {
    folder: PathBuf,
    /// Where this output folder's unfinished indexes are; the cache may be shared with others.
    unfinished: PathBuf,
    limit: u64,
    /// The bytes that may be added before the next eviction.
    room: AtomicU64,
    listed: Mutex<ListedSizes>,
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
    /// The cache in a `folder`, as the night with this `output` folder uses it.
    pub fn new(folder: &Path, output: &Path, limit: u64) -> Self {
        let unfinished = format!("unfinished-{:016x}", xxh3_64(output.as_os_str().as_encoded_bytes()));
        let unfinished = folder.join(unfinished);
        Self { folder: folder.into(), unfinished, limit, room: AtomicU64::new(0), listed: Mutex::default() }
    }

    /// Removes what a process that died was writing. The caller holds the lock.
    pub fn remove_unfinished(&self) {
        remove(&self.unfinished);
    }

    /// Clears away what a killed run left. The caller holds the lock.
    pub fn prepare(&self) -> Result<()> {
        self.remove_unfinished();
        fs::create_dir_all(&self.unfinished).map_err(|error| Error::io(self.unfinished.display(), &error))
    }

    pub fn close(&self) {
        self.remove_unfinished();
        self.evict();
    }

    fn path(&self, source: &SourceFile) -> PathBuf {
        self.folder.join(format!("{}-{}.idx", source.stamp.size, key(&[&source.hash.to_string()])))
    }

    /// Whether a model of this size has an index. In a large cache, one that was added a moment ago may be missed.
    pub fn has_size(&self, size: u64) -> bool {
        let mut listed = self.listed.lock().unwrap_or_else(PoisonError::into_inner);
        listed.bytes_until_listing = listed.bytes_until_listing.saturating_sub(size);
        if listed.bytes_until_listing == 0 {
            let names = Vec::from_iter(entries(&self.folder).map(|(name, _)| name));
            listed.sizes = names.iter().filter_map(|name| name.split_once('-')?.0.parse().ok()).collect();
            listed.bytes_until_listing = names.len() as u64 * BYTES_PER_ENTRY;
        }
        listed.sizes.contains(&size)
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
        if self.limit == 0 {
            return Ok(());
        }
        let temporary = tempfile::Builder::new().make_in(&self.unfinished, |path| File::create_new(path))?;
        let mut out = BufWriter::new(temporary.as_file());
        model.index.write(None, &mut out)?;
        let size = out.into_inner()?.metadata()?.len();
        // Not synced: an index that a power cut has damaged fails its checksums, and is made again.
        temporary.persist(self.path(source))?;
        if self.room.fetch_update(Relaxed, Relaxed, |room| room.checked_sub(size)).is_err() {
            self.room.store(self.limit / EVICTIONS_PER_LIMIT, Relaxed);
            self.evict();
        }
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
