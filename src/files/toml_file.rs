//! Reads the TOML files that people write by hand.

use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;

use crate::outcome::error::{Error, ErrorKind, Result};

/// The file's text, from UTF-8 or, with a byte-order mark, UTF-16.
pub(crate) fn text(path: &Path) -> Result<String> {
    let bytes = std::fs::read(path).map_err(|error| Error::io(path.display(), &error))?;
    let (text, encoding, is_faulty) = encoding_rs::UTF_8.decode(&bytes);
    match text.find(['\u{FFFD}', '\0']).filter(|_| is_faulty || text.contains('\0')) {
        Some(at) => Err(at_position(
            path,
            &text,
            at,
            &format!("the file is not valid {}; save it as UTF-8", encoding.name()),
        )),
        None => Ok(text.replace("\r\n", "\n").replace('\r', "\n")),
    }
}

fn lines_before(text: &str, at: usize) -> usize {
    text.bytes().take(at).filter(|&byte| byte == b'\n').count()
}

pub(crate) fn at_position(path: &Path, text: &str, at: usize, cause: &str) -> Error {
    let line = 1 + lines_before(text, at);
    Error::new(ErrorKind::Usage, path.display(), format_args!("line {line}: {cause}"))
}

pub(crate) fn parse<T: DeserializeOwned>(path: &Path, text: &str) -> Result<T> {
    toml::from_str(text).map_err(|error| {
        let at = error.span().map_or(0, |span| span.start);
        let is_path = error.message().contains("escape") || error.message().contains("unicode");
        let line = text.lines().nth(lines_before(text, at)).unwrap_or_default();
        let help = match () {
            () if is_path => "; write paths with / or between 'single quotes'",
            () if line.contains(['\u{A0}', '“', '”', '‘', '’']) => {
                "; the line has a no-break space or a curly quote, so type it again"
            }
            () => "",
        };
        let cause = error
            .message()
            .trim()
            .replace(" field `", " key `")
            .replace("expected u64", "expected a whole number");
        at_position(path, text, at, &format!("{cause}{help}"))
    })
}

/// Why a path cannot be meant as it is: in "models\road.ifc", TOML reads `\r` as one character.
pub(crate) fn swallowed_backslash(path: &str) -> Option<&'static str> {
    let cause = "between \"double quotes\" a backslash begins an escape; write paths with / or between 'single quotes'";
    path.contains(['\u{8}', '\t', '\n', '\u{C}', '\r', '\u{1B}']).then_some(cause)
}

/// A path as it is written on any system. A name that really has a backslash in it stays.
pub(crate) fn resolve(folder: &Path, written: &str) -> PathBuf {
    let literal = folder.join(written);
    if cfg!(windows) || literal.exists() { literal } else { folder.join(written.replace('\\', "/")) }
}
