//! A model's text, which can be read at any place and any number of times.

use std::io::Read;
use std::ops::Range;
use std::sync::Arc;

use bytes::Bytes;

use super::content::Content;
use super::handle::{Handle, Hosted};
use super::input::{Data, OpenInput};
use super::stamp::Stamp;
use super::unpack;
use crate::support::error::{CHANGED, Progress, ReadError};

const PAGE: u64 = 8 << 10;
const PAGES: usize = 512;

enum Backing {
    /// Read, not mapped, so that resident memory stays small and a file that shrinks is an error.
    File(Handle, Stamp),
    Memory(Bytes),
}

/// The STEP text of a model.
pub struct ModelText {
    backing: Backing,
    pub(crate) was_utf16: bool,
    is_copy: bool,
}

/// Takes the next bytes of a copy.
type Append<'a> = &'a mut dyn FnMut(&[u8]) -> Result<(), ReadError>;

impl Backing {
    fn file(file: Handle) -> Result<Self, ReadError> {
        let stamp = file.stamp()?;
        Ok(Self::File(file, stamp))
    }

    fn copy_to_hosted(
        scratch: Arc<dyn Hosted>,
        fill: impl FnOnce(Append<'_>) -> Result<(), ReadError>,
    ) -> Result<Self, ReadError> {
        fill(&mut |bytes| scratch.append(bytes).map_err(ReadError::format))?;
        Self::file(Handle::Hosted(scratch))
    }

    #[cfg(feature = "spool")]
    fn copy_to_temporary(fill: impl FnOnce(Append<'_>) -> Result<(), ReadError>) -> Result<Self, ReadError> {
        use std::io::Write;
        let unwritten = |error| {
            let folder = std::env::temp_dir();
            let cause = format!("{} cannot take it: {error}", folder.display());
            ReadError::format(format_args!("it must be unpacked to be read twice, but {cause}"))
        };
        let mut file = tempfile::tempfile().map_err(unwritten)?;
        fill(&mut |bytes| file.write_all(bytes).map_err(unwritten))?;
        Self::file(file.into())
    }

    #[cfg(not(feature = "spool"))]
    fn copy_to_temporary(fill: impl FnOnce(Append<'_>) -> Result<(), ReadError>) -> Result<Self, ReadError> {
        let mut all = Vec::new();
        fill(&mut |bytes| {
            all.extend_from_slice(bytes);
            Ok(())
        })?;
        Ok(Self::Memory(all.into()))
    }
}

impl ModelText {
    /// Takes a plain file or bytes as they are. A stream or an archive is copied to a temporary file that has no name.
    pub fn new(input: OpenInput, progress: Progress<'_>) -> Result<Self, ReadError> {
        let host = if let Data::File(Handle::Hosted(file)) = &input.data { Some(file.clone()) } else { None };
        match (input.content, input.data) {
            (Content::Step, Data::File(file)) => {
                Ok(Self { backing: Backing::file(file)?, was_utf16: false, is_copy: false })
            }
            (Content::Step, Data::Memory(bytes)) => Ok(Self::in_memory(bytes)),
            (content, data) => unpack::as_stream(content, data, &mut |stream| {
                let mut block = Vec::new();
                let mut done = 0;
                let fill = |write: Append<'_>| {
                    while (&mut *stream.bytes).take(1 << 20).read_to_end(&mut block)? > 0 {
                        write(&block)?;
                        done += block.len() as u64;
                        progress(done, stream.size).then(|| block.clear()).ok_or(ReadError::Cancelled)?;
                    }
                    Ok(())
                };
                let backing = match &host {
                    Some(host) => Backing::copy_to_hosted(host.scratch(), fill)?,
                    None => Backing::copy_to_temporary(fill)?,
                };
                Ok(Self { backing, was_utf16: stream.was_utf16, is_copy: true })
            }),
        }
    }

    pub(crate) fn in_memory(bytes: Bytes) -> Self {
        Self { backing: Backing::Memory(bytes), was_utf16: false, is_copy: false }
    }

    /// The same text, for [`crate::read`].
    pub fn input(&self) -> OpenInput {
        let data = match &self.backing {
            Backing::File(file, _) => Data::File(file.clone()),
            Backing::Memory(bytes) => Data::Memory(bytes.clone()),
        };
        OpenInput { content: Content::Step, data }
    }

    /// Whether the text had to be unpacked or copied.
    pub fn is_copy(&self) -> bool {
        self.is_copy
    }

    /// The length of the text in bytes.
    pub fn size(&self) -> u64 {
        match &self.backing {
            Backing::File(_, stamp) => stamp.size,
            Backing::Memory(bytes) => bytes.len() as u64,
        }
    }

    /// An error if the file has been written to since it was opened.
    pub fn verify(&self) -> Result<(), ReadError> {
        let Backing::File(file, before) = &self.backing else { return Ok(()) };
        file.verify_unchanged(before)
    }

    /// Replaces `out` with the bytes of a range, as far as the text goes.
    pub(crate) fn read(&self, range: Range<u64>, out: &mut Vec<u8>) -> Result<(), ReadError> {
        let start = range.start.min(self.size());
        out.resize((range.end.min(self.size()) - start) as usize, 0);
        self.read_at(out, start)
    }

    /// Fills `out` from an offset. All of it must be within the text.
    pub(crate) fn read_at(&self, out: &mut [u8], offset: u64) -> Result<(), ReadError> {
        match &self.backing {
            Backing::File(file, _) => file.read_at(out, offset).map_err(ReadError::of_rereading),
            Backing::Memory(bytes) => {
                let source = bytes.get(offset as usize..).and_then(|rest| rest.get(..out.len()));
                source.map(|source| out.copy_from_slice(source)).ok_or_else(|| ReadError::format(CHANGED))
            }
        }
    }
}

/// The parts of a text that one thread has read lately.
#[derive(Default)]
pub(crate) struct PageCache(Vec<(u64, Vec<u8>)>);

impl PageCache {
    /// Like [`ModelText::read`], for a range that is within the text.
    #[inline]
    pub(crate) fn read(
        &mut self,
        text: &ModelText,
        mut range: Range<u64>,
        out: &mut Vec<u8>,
    ) -> Result<(), ReadError> {
        if range.end - range.start > PAGE || matches!(text.backing, Backing::Memory(_)) {
            return text.read(range, out);
        }
        self.0.resize(PAGES, (u64::MAX, Vec::new()));
        out.clear();
        while !range.is_empty() {
            let (number, start) = (range.start / PAGE, range.start / PAGE * PAGE);
            let (cached_page, bytes) = &mut self.0[number as usize % PAGES];
            if *cached_page != number {
                *cached_page = u64::MAX;
                text.read(start..start + PAGE, bytes)?;
                *cached_page = number;
            }
            let end = (range.end - start).min(PAGE);
            out.extend_from_slice(&bytes[(range.start - start) as usize..end as usize]);
            range.start = start + PAGE;
        }
        Ok(())
    }
}
