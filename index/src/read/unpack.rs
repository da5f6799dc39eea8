//! A model's STEP text as a stream, out of an archive and of UTF-16 if need be.

use std::io::{Cursor, Read, Seek};

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::input::{self, Content, Data, sniff};
use crate::Error;
use crate::step::damage::ZERO_BYTES;

const MAX_UNPACKED: u64 = 256 << 30;

pub(crate) struct Stream<'a> {
    pub bytes: &'a mut (dyn Read + Send),
    pub size: Option<u64>,
    pub was_utf16: bool,
}

type Take<'a, T> = &'a mut dyn FnMut(Stream<'_>) -> Result<T, Error>;

pub(crate) fn as_stream<T>(content: Content, data: Data, take: Take<'_, T>) -> Result<T, Error> {
    match (content, data) {
        (Content::Zip, Data::File(file)) => archive(file.reader(), take),
        (Content::Zip, data) => archive(Cursor::new(data.into_bytes()?), take),
        (_, data) => stream(&mut data.into_reader(), None, take),
    }
}

fn archive<T>(bytes: impl Read + Seek + Send, take: Take<'_, T>) -> Result<T, Error> {
    let faulty = |error| {
        Error::format(format_args!("this zip archive cannot be read ({error}); pack the model again"))
    };
    let mut archive = zip::ZipArchive::new(bytes).map_err(faulty)?;
    let names: Vec<String> = archive.file_names().map(|name| name.unwrap_or_default().into()).collect();
    let member = input::model_in_archive(&names)?;
    let mut model = archive.by_index(member).map_err(faulty)?;
    let size = model.size();
    if size > MAX_UNPACKED {
        return Err(Error::format(format_args!(
            "the archive unpacks to {} GiB; the limit is 256 GiB",
            size >> 30
        )));
    }
    // One byte more than declared, so that the checksum at the end is reached and tested.
    stream(&mut model.by_ref().take(size + 1), Some(size), take).map_err(|error| match error {
        Error::Io(error) => faulty(error.into()),
        Error::Format(message) => Error::format(format_args!("{} in the archive: {message}", names[member])),
        other => other,
    })
}

fn stream<T>(bytes: &mut (dyn Read + Send), size: Option<u64>, take: Take<'_, T>) -> Result<T, Error> {
    let start = input::read_start(bytes)?;
    let (content, encoding) = (sniff(&start), input::utf16(&start));
    if content == Content::Unknown && input::begins_zeroed(&start) {
        return Err(Error::Syntax { line: 1, message: ZERO_BYTES.into() });
    }
    let bytes = &mut Cursor::new(start).chain(bytes);
    match content {
        Content::Step => take(Stream { bytes, size, was_utf16: false }),
        Content::StepUtf16 => {
            let bytes = &mut DecodeReaderBytesBuilder::new().encoding(encoding).strip_bom(true).build(bytes);
            take(Stream { bytes, size: None, was_utf16: true })
        }
        other => Err(Error::format(other.why_no_model())),
    }
}
