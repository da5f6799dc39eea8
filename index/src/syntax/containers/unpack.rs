//! A model's STEP text as a stream, out of an archive and of UTF-16 if need be.

use std::io::{Cursor, Read, Seek};

use encoding_rs_io::DecodeReaderBytesBuilder;
use zip::result::ZipError;

use super::content::{Content, begins_zeroed, read_start, sniff, utf16};
use super::input::Data;
use super::joined::is_several_archives;
use super::members::{Member, only_model};
use crate::support::error::ReadError;
use crate::syntax::scanner::statement::ZERO_BYTES;

const MAX_UNPACKED: u64 = 256 << 30;

pub(crate) struct Stream<'a> {
    pub bytes: &'a mut (dyn Read + Send),
    pub size: Option<u64>,
    pub was_utf16: bool,
}

type Consumer<'a, T> = &'a mut dyn FnMut(Stream<'_>) -> Result<T, ReadError>;

pub(crate) fn as_stream<T>(content: Content, data: Data, take: Consumer<'_, T>) -> Result<T, ReadError> {
    match (content, data) {
        (Content::Zip, Data::File(file)) => archive(file.reader(), take),
        (Content::Zip, data) => archive(Cursor::new(data.into_bytes()?), take),
        _ if content.is_unread_model() => Err(ReadError::format(content.why_no_model())),
        (_, data) => stream(&mut data.into_reader(), None, take),
    }
}

fn archive<T>(mut bytes: impl Read + Seek + Send, take: Consumer<'_, T>) -> Result<T, ReadError> {
    let faulty = |error| {
        ReadError::format(format_args!(
            "this zip archive cannot be read ({error}); pack the model again, or unpack the archive if it is split into parts"
        ))
    };
    if is_several_archives(&mut bytes) {
        return Err(ReadError::format(
            "this file is several zip archives joined together, or has members that its list leaves out; pack \
             each model again",
        ));
    }
    let mut archive = zip::ZipArchive::new(bytes).map_err(faulty)?;
    let Member { position, name } = only_model(&mut archive)?;
    let mut model = archive.by_index(position).map_err(|error| match error {
        ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED) => ReadError::format(format_args!(
            "{name} in the archive has a password; unpack it, or pack it again without one"
        )),
        error => faulty(error),
    })?;
    let method = model.compression();
    if !zip::SUPPORTED_COMPRESSION_METHODS.contains(&method) {
        return Err(ReadError::format(format_args!(
            "{name} in the archive is packed with another method than Deflate ({method}); unpack it, or pack it \
             again with Deflate"
        )));
    }
    let size = model.size();
    if size > MAX_UNPACKED {
        let gib = size >> 30;
        return Err(ReadError::format(format_args!(
            "the archive unpacks to {gib} GiB; the limit is 256 GiB"
        )));
    }
    // One byte more than declared, so that the checksum at the end is reached and tested.
    stream(&mut model.by_ref().take(size + 1), Some(size), take).map_err(|error| match error {
        ReadError::Io(error) => faulty(error.into()),
        ReadError::Format(message) => ReadError::format(format_args!("{name} in the archive: {message}")),
        other => other,
    })
}

fn stream<T>(
    bytes: &mut (dyn Read + Send),
    size: Option<u64>,
    take: Consumer<'_, T>,
) -> Result<T, ReadError> {
    let start = read_start(bytes)?;
    let content = sniff(&start);
    let encoding = utf16(&start);
    if content == Content::Unknown && begins_zeroed(&start) {
        return Err(ReadError::Syntax { line: 1, message: ZERO_BYTES.into() });
    }
    let bytes = &mut Cursor::new(start).chain(bytes);
    match content {
        Content::Step => take(Stream { bytes, size, was_utf16: false }),
        Content::StepUtf16 => {
            let bytes = &mut DecodeReaderBytesBuilder::new().encoding(encoding).strip_bom(true).build(bytes);
            take(Stream { bytes, size: None, was_utf16: true })
        }
        other => Err(ReadError::format(other.why_no_model())),
    }
}
