//! The way from an input to its index: a model is read and built, and a stored index is opened.

use std::io::Read;

use idsieve_schema::Release;

use super::index::Index;
pub use super::read::ReadOptions;
use super::read::layout::Layout;
use super::read::pipeline::ByteSource;
use super::scope::Scope;
use super::{build, read};
use crate::support::ReadError;
use crate::syntax::{Content, Data, Header, OpenInput, read_header, unpack};

/// Indexes a model, or opens a stored index. `scope` is asked once the model's release is known.
pub fn read(
    input: OpenInput,
    scope: &dyn Fn(Release) -> Scope,
    options: &ReadOptions<'_>,
) -> Result<Index, ReadError> {
    let index = |header: &Header, head: &[u8], source: ByteSource<'_, '_>, size: Option<u64>| {
        let release = header.release(head)?;
        let layout = Layout::new(release, scope(release), options.takes_shortcuts);
        let collected = read::collect(&layout, header, head, source, size, options)?;
        // On a thread of the pool, the build can use the memory that reading has freed there.
        rayon::scope(|_| build::build(header, collected))
    };
    match (input.content(), &input.data) {
        (Content::Index, _) => Ok(Index::open(input)?.0),
        (Content::Step, Data::File(file)) => {
            let before = file.stamp()?;
            let (header, head) = read_header(&mut file.reader())?;
            let index = index(&header, &head, ByteSource::File(file), Some(before.size));
            file.verify_unchanged(&before)?;
            index
        }
        (content, _) => unpack::as_stream(content, input.data, &mut |text| {
            let (header, head) = read_header(text.bytes)?;
            let mut rest = (&head[header.length..]).chain(text.bytes);
            index(&header, &head, ByteSource::Stream(&mut rest), text.size)
        }),
    }
}
