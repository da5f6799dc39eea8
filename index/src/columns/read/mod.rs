//! From a file's bytes to the raw values and links that the scope asks for.
//!
//! The [`pipeline`] hands out [`segment`]s. A thread takes its segment through a [`walker`], which finds the records of
//! each block as a [`batch`] and gives them to a [`collector`] of its own. [`stitch`] puts the resulting [`part`]s in order.

mod batch;
pub(super) mod collected;
mod collector;
pub(super) mod flaws;
pub(super) mod layout;
pub(super) mod part;
pub(super) mod pipeline;
mod record;
mod segment;
mod stitch;
mod walker;

use std::sync::OnceLock;

use self::collected::Collected;
use self::layout::Layout;
use self::pipeline::ByteSource;
use self::stitch::Stitcher;
use self::walker::WalkSettings;
use crate::records::directory::Directory;
use crate::support::{Progress, ReadError};
use crate::syntax::{HASHED_BLOCK, Header, Scanner, line_of};

/// How to read. Work runs on the current rayon pool. No setting changes the result.
#[derive(Clone, Copy)]
pub struct ReadOptions<'a> {
    /// Bytes that a thread scans at a time. The default stays in a core's own cache.
    pub chunk_size: usize,
    /// Which scanner finds record ends.
    pub scanner: Scanner,
    /// Whether properties, sets and relationships that are written as usual bypass the grammar.
    pub takes_shortcuts: bool,
    /// Called after every few chunks.
    pub progress: Progress<'a>,
    /// Gets the [hash](crate::SourceFile::hash) of a plain file, which is then read only once. Any other input leaves it empty.
    pub hash: Option<&'a OnceLock<u128>>,
    /// Gets the directory of the model's text. A stored index leaves it empty.
    pub directory: Option<&'a OnceLock<Directory>>,
}

impl Default for ReadOptions<'_> {
    fn default() -> Self {
        Self {
            chunk_size: HASHED_BLOCK,
            scanner: Scanner::Fastest,
            takes_shortcuts: true,
            progress: &|_, _| true,
            hash: None,
            directory: None,
        }
    }
}

/// Reads all that follows the header. `head` is the bytes that the header was found in.
pub(super) fn collect<'a>(
    layout: &'a Layout,
    header: &Header,
    head: &[u8],
    source: ByteSource<'a, '_>,
    size: Option<u64>,
    options: &ReadOptions<'a>,
) -> Result<Collected<'a>, ReadError> {
    // A file is read from its first byte, and a stream from where its header ends.
    let is_file = matches!(source, ByteSource::File(_));
    let settings = WalkSettings {
        layout,
        scanner: options.scanner,
        block: options.chunk_size.clamp(1, 64 << 20),
        data_start: if is_file { header.length as u64 } else { 0 },
        hashes: options.hash.is_some() && is_file && options.chunk_size == HASHED_BLOCK,
        makes_directory: options.directory.is_some(),
        size,
        progress: options.progress,
    };
    let stitcher = Stitcher::new(settings, line_of(head, header.length));
    let (mut collected, hash) = pipeline::run(source, stitcher)?.finish()?;
    if let Some((slot, hash)) = options.hash.zip(hash) {
        _ = slot.set(hash);
    }
    if let Some(slot) = options.directory {
        let base = header.length as u64 - settings.data_start;
        _ = slot.set(Directory::new(std::mem::take(&mut collected.blocks), base));
    }
    Ok(collected)
}
