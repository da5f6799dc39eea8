//! Tells whether a file is still the one that was indexed.

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;
use std::time::UNIX_EPOCH;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use crate::read_at::read_at;

pub(crate) const HASHED_BLOCK: usize = 256 << 10;

/// What the file system says of a file. Times are nanoseconds since 1970.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stamp {
    /// In bytes.
    pub size: u64,
    /// The modification time, which any program can set.
    pub modified: i128,
    /// The time of the last change of any kind, which none can. Zero where the system has none.
    pub changed: i128,
}

impl Stamp {
    /// The stamp that a file has now.
    pub fn of_file(path: &Path) -> io::Result<Self> {
        std::fs::metadata(path).map(|metadata| Self::of(&metadata))
    }

    /// The stamp in a file's metadata.
    pub fn of(metadata: &Metadata) -> Self {
        let since_1970 = metadata.modified().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok());
        #[cfg(unix)]
        let changed = {
            use std::os::unix::fs::MetadataExt;
            i128::from(metadata.ctime()) * 1_000_000_000 + i128::from(metadata.ctime_nsec())
        };
        #[cfg(not(unix))]
        let changed = 0;
        Self { size: metadata.len(), modified: since_1970.map_or(0, |time| time.as_nanos() as i128), changed }
    }
}

/// The file that an index was made from. Part of the stored format.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Source {
    /// Its absolute path.
    pub path: String,
    /// Its size and times.
    pub stamp: Stamp,
    /// XXH3-128 of the little-endian XXH3-128 hashes of its 256 KiB blocks.
    pub hash: u128,
}

impl Source {
    /// Hashes a file, on the current rayon pool.
    pub fn of(path: &Path) -> io::Result<Self> {
        const BLOCK: u64 = HASHED_BLOCK as u64;
        let file = File::open(path)?;
        let stamp = Stamp::of(&file.metadata()?);
        let hashes = (0..stamp.size.div_ceil(BLOCK)).into_par_iter().map_init(Vec::new, |bytes, block| {
            bytes.resize(BLOCK.min(stamp.size - block * BLOCK) as usize, 0);
            read_at(&file, bytes, block * BLOCK).map(|()| xxh3_128(bytes).to_le_bytes())
        });
        let hash = xxh3_128(hashes.collect::<io::Result<Vec<_>>>()?.as_flattened());
        Self::new(path, stamp, hash)
    }

    /// A file that has been hashed.
    pub fn new(path: &Path, stamp: Stamp, hash: u128) -> io::Result<Self> {
        Ok(Self { path: std::path::absolute(path)?.to_string_lossy().into(), stamp, hash })
    }

    /// Whether the file's stamp is what it was when the file was hashed.
    pub fn is_untouched(&self, path: &Path) -> bool {
        Stamp::of_file(path).is_ok_and(|stamp| stamp == self.stamp)
    }

    /// Whether the file is there with other content. It is hashed again only if it has been touched.
    pub fn has_changed(&self) -> bool {
        match std::fs::metadata(&self.path) {
            Ok(metadata) if metadata.is_file() && Stamp::of(&metadata) != self.stamp => {
                metadata.len() != self.stamp.size
                    || Self::of(self.path.as_ref()).is_ok_and(|now| now.hash != self.hash)
            }
            _ => false,
        }
    }
}
