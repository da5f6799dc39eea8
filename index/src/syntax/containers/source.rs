//! Tells whether a file is still the one that was indexed.

use std::fs::File;
use std::io;
use std::path::Path;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use super::handle::{ALIGNMENT, Handle, padding};
use super::stamp::Stamp;

pub(crate) const HASHED_BLOCK: usize = 256 << 10;

/// The file that an index was made from. Part of the stored format.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SourceFile {
    /// Its absolute path.
    pub path: String,
    /// Its size and times.
    pub stamp: Stamp,
    /// XXH3-128 of the little-endian XXH3-128 hashes of its 256 KiB blocks.
    pub hash: u128,
}

impl SourceFile {
    /// Hashes a file, on the current rayon pool.
    pub fn of(path: &Path) -> io::Result<Self> {
        const BLOCK: u64 = HASHED_BLOCK as u64;
        let file = Handle::from(File::open(path)?);
        let stamp = file.stamp()?;
        let hashes = (0..stamp.size.div_ceil(BLOCK)).into_par_iter().map_init(Vec::new, |buffer, block| {
            let length = BLOCK.min(stamp.size - block * BLOCK) as usize;
            buffer.resize(length + ALIGNMENT, 0);
            let start = padding(buffer, 0);
            let bytes = &mut buffer[start..][..length];
            file.read_at(bytes, block * BLOCK).map(|()| xxh3_128(bytes).to_le_bytes())
        });
        let hash = xxh3_128(hashes.collect::<io::Result<Vec<_>>>()?.as_flattened());
        Self::new(path, stamp, hash)
    }

    /// Describes a file whose hash is already known.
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
