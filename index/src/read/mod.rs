//! From a file's bytes to the raw facts that the scope asks for.
//!
//! The [`pipeline`] hands out [`segment`]s. A thread takes its segment through a [`walker`], which finds the records of
//! each block as a [`batch`] and gives them to a [`collector`] of its own. [`stitch`] puts the resulting [`part`]s in order.

mod batch;
pub(crate) mod collected;
mod collector;
pub(crate) mod flaws;
pub(crate) mod input;
pub(crate) mod layout;
pub(crate) mod part;
mod pipeline;
mod record;
pub(crate) mod resources;
pub(crate) mod roles;
mod segment;
mod stitch;
pub(crate) mod unpack;
mod walker;

use std::io::Read;
use std::sync::OnceLock;

use idsieve_schema::Release;

use self::input::{Content, Data, Input};
use self::layout::Layout;
use self::pipeline::Source;
use self::segment::Walking;
use self::stitch::Stitcher;
use crate::error::CHANGED;
use crate::records::directory::Directory;
use crate::source::HASHED_BLOCK;
use crate::step::header::Header;
use crate::{Error, Index, Scanner, Scope, build, store};

const MAX_HEADER: usize = 16 << 20;

/// Told the bytes read so far and, where known, the total. Returning `false` cancels the read.
pub type Progress<'a> = &'a (dyn Fn(u64, Option<u64>) -> bool + Sync);

/// How to read. Work runs on the current rayon pool. No setting changes the result.
#[derive(Clone, Copy)]
pub struct ReadOptions<'a> {
    /// Bytes that a thread scans at a time. The default stays in a core's own cache.
    pub chunk_size: usize,
    /// Which scanner finds record ends.
    pub scanner: Scanner,
    /// Called after every few chunks.
    pub progress: Progress<'a>,
    /// Gets the [hash](crate::Source::hash) of a plain file, which is then read only once. Any other input leaves it empty.
    pub hash: Option<&'a OnceLock<u128>>,
    /// Gets the directory of the model's text. A stored index leaves it empty.
    pub directory: Option<&'a OnceLock<Directory>>,
}

impl Default for ReadOptions<'_> {
    fn default() -> Self {
        Self {
            chunk_size: HASHED_BLOCK,
            scanner: Scanner::Fastest,
            progress: &|_, _| true,
            hash: None,
            directory: None,
        }
    }
}

/// Indexes a model, or opens a stored index. `scope` is asked once the model's release is known.
pub fn read(
    input: Input,
    scope: &dyn Fn(Release) -> Scope,
    options: &ReadOptions<'_>,
) -> Result<Index, Error> {
    let reader = Reader { scope, options };
    match (input.content(), input.data) {
        (Content::Index, data) => Ok(store::open(data)?.0),
        (Content::Step, Data::File(file)) => {
            let before = file.stamp()?;
            let (header, head) = read_header(&mut file.reader())?;
            let source = Source::File(&file);
            let index = reader.data(&header, &head, source, Some(before.size));
            let after = file.stamp()?;
            if (after.size, after.modified) != (before.size, before.modified) {
                return Err(Error::format(CHANGED));
            }
            index
        }
        (content, data) => unpack::as_stream(content, data, &mut |text| reader.text(text.bytes, text.size)),
    }
}

struct Reader<'a> {
    scope: &'a dyn Fn(Release) -> Scope,
    options: &'a ReadOptions<'a>,
}

impl Reader<'_> {
    fn text(&self, bytes: &mut (dyn Read + Send), size: Option<u64>) -> Result<Index, Error> {
        let (header, head) = read_header(bytes)?;
        let mut rest = (&head[header.length..]).chain(bytes);
        self.data(&header, &head, Source::Stream(&mut rest), size)
    }

    fn data(
        &self,
        header: &Header,
        head: &[u8],
        source: Source<'_, '_>,
        size: Option<u64>,
    ) -> Result<Index, Error> {
        let release = Release::for_schema(&header.schema).ok_or_else(|| Error::Syntax {
            line: line_of(head, memchr::memmem::find(head, b"FILE_SCHEMA").unwrap_or(header.length)),
            message: match header.schema.as_str() {
                "" => "the header has no FILE_SCHEMA, so the IFC release is unknown".into(),
                other => {
                    format!("the schema {other} is not supported; export the model as IFC2X3, IFC4 or IFC4X3")
                }
            },
        })?;
        let layout = Layout::new(release, (self.scope)(release));
        let (ReadOptions { chunk_size, scanner, progress, hash, directory }, is_file) =
            (*self.options, matches!(source, Source::File(_)));
        let walking = Walking {
            layout: &layout,
            scanner,
            block: chunk_size.clamp(1, 64 << 20),
            data_start: if is_file { header.length as u64 } else { 0 },
            hashes: hash.is_some() && is_file && chunk_size == HASHED_BLOCK,
            makes_directory: directory.is_some(),
        };
        let stitcher = Stitcher::new(walking, line_of(head, header.length));
        let (mut collected, hashed) = pipeline::run(source, size, walking, stitcher, progress)?.finish()?;
        hash.zip(hashed).into_iter().for_each(|(slot, hash)| _ = slot.set(hash));
        if let Some(slot) = directory {
            let base = if is_file { 0 } else { header.length as u64 };
            _ = slot.set(Directory::new(std::mem::take(&mut collected.blocks), base));
        }
        // On a thread of the pool, the build can use the memory that reading has freed there.
        rayon::scope(|_| build::build(header, collected))
    }
}

/// The header, and all the bytes that were read to find its end.
fn read_header(bytes: &mut dyn Read) -> Result<(Header, Vec<u8>), Error> {
    let mut head = Vec::new();
    loop {
        let wanted = head.len().max(16 << 10);
        let at_end = (&mut *bytes).take(wanted as u64).read_to_end(&mut head)? < wanted;
        let is_all = at_end || head.len() >= MAX_HEADER;
        let (at, message) = match Header::read(&head, is_all) {
            Ok(Some(header)) => return Ok((header, head)),
            Ok(None) if !is_all => continue,
            Ok(None) if at_end => {
                (head.len(), "the file ends early, before its DATA section; export or copy it again".into())
            }
            Ok(None) => (head.len(), "no DATA section begins in the first 16 MiB".into()),
            Err(fault) => fault,
        };
        return Err(Error::Syntax { line: line_of(&head, at), message });
    }
}

fn line_of(text: &[u8], at: usize) -> u64 {
    1 + memchr::memchr_iter(b'\n', &text[..at]).count() as u64
}
