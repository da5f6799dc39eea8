//! A model's STEP text as a stream, out of an archive and of UTF-16 if need be.

use std::io::{Cursor, Read, Seek};

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::content::{Content, begins_zeroed, read_start, sniff, utf16};
use super::input::Data;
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
        (_, data) => stream(&mut data.into_reader(), None, take),
    }
}

fn archive<T>(bytes: impl Read + Seek + Send, take: Consumer<'_, T>) -> Result<T, ReadError> {
    let faulty = |error| {
        ReadError::format(format_args!("this zip archive cannot be read ({error}); pack the model again"))
    };
    let mut archive = zip::ZipArchive::new(bytes).map_err(faulty)?;
    let names: Vec<String> = archive.file_names().map(|name| name.unwrap_or_default().into()).collect();
    let member = model_in_archive(&names)?;
    let mut model = archive.by_index(member).map_err(faulty)?;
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
        ReadError::Format(message) => {
            ReadError::format(format_args!("{} in the archive: {message}", names[member]))
        }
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

/// The position of the one model among an archive's members.
fn model_in_archive(names: &[String]) -> Result<usize, ReadError> {
    // macOS adds a shadow of each file to the archives it makes.
    let is_shadow = |name: &str| {
        name.starts_with("__MACOSX/") || name.rsplit('/').next().is_some_and(|n| n.starts_with("._"))
    };
    let files: Vec<usize> =
        (0..names.len()).filter(|&n| !names[n].ends_with('/') && !is_shadow(&names[n])).collect();
    let models: Vec<usize> =
        files.iter().copied().filter(|&n| names[n].to_lowercase().ends_with(".ifc")).collect();
    let list = |members: &[usize]| {
        let shown: Vec<&str> = members.iter().take(5).map(|&n| names[n].as_str()).collect();
        shown.join(", ") + if members.len() > 5 { ", …" } else { "" }
    };
    match (models.as_slice(), files.as_slice()) {
        (&[model], _) => Ok(model),
        ([], &[only]) if !names[only].contains('.') || names[only].to_lowercase().ends_with(".ifcxml") => {
            Ok(only)
        }
        ([], []) => Err(ReadError::format("this zip archive is empty; an .ifczip must hold one .ifc file")),
        ([], _) => Err(ReadError::format(format_args!(
            "this zip archive holds no .ifc model, only {}; an .ifczip must hold one .ifc file",
            list(&files)
        ))),
        _ => Err(ReadError::format(format_args!(
            "this zip archive holds several models ({}); unpack it and check the folder",
            list(&models)
        ))),
    }
}
