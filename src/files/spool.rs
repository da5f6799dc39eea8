//! Copies a stream to the temporary folder, and loses none of its bytes if the folder is missing or fills up.

use std::fs::File;
use std::io::{self, Cursor, Read, Write};

use idsieve_index::{OpenInput, Progress, ReadError};

use crate::engine::input::Spooled;

const BLOCK: u64 = 1 << 20;

/// A temporary file that begins with `start`, and two readers of it. Its name is gone on return, so a kill leaves nothing.
fn temporary_file(start: &[u8]) -> io::Result<(File, [OpenInput; 2])> {
    let mut file = tempfile::NamedTempFile::new()?;
    file.as_file_mut().write_all(start)?;
    let readers = [OpenInput::open(file.path())?, OpenInput::open(file.path())?];
    Ok((file.into_file(), readers))
}

/// The stream without a copy, for which `error` is the reason.
fn refused(whole: impl Read + Send + 'static, error: &io::Error) -> Result<Spooled, ReadError> {
    let folder = std::env::temp_dir();
    let cause = error.kind();
    let why = format!("it must be copied to be read twice, but {} cannot take it: {cause}", folder.display());
    Ok(Spooled { whole: OpenInput::from_stream(Box::new(whole))?, copy: Err(why) })
}

pub(super) fn spool(
    mut stream: impl Read + Send + 'static,
    progress: Progress<'_>,
) -> Result<Spooled, ReadError> {
    let mut block = Vec::new();
    let mut copied = stream.by_ref().take(BLOCK).read_to_end(&mut block)? as u64;
    let (mut file, [whole, copy]) = match temporary_file(&block) {
        Ok(made) => made,
        Err(error) => return refused(Cursor::new(block).chain(stream), &error),
    };
    while progress(copied, None) {
        block.clear();
        if stream.by_ref().take(BLOCK).read_to_end(&mut block)? == 0 {
            return Ok(Spooled { whole, copy: Ok(copy) });
        }
        if let Err(error) = file.write_all(&block) {
            return refused(whole.into_reader().take(copied).chain(Cursor::new(block)).chain(stream), &error);
        }
        copied += block.len() as u64;
    }
    Err(ReadError::Cancelled)
}
