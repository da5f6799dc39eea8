//! Reads the TOML files that people write by hand.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::Spanned;
use toml::de::{DeTable, Deserializer};

use crate::engine::input::Input;
use crate::outcome::{Error, ErrorKind, Result};

pub(crate) struct TomlFile {
    name: String,
    text: String,
    /// The absolute path of the folder that the file is in.
    pub folder: PathBuf,
}

impl TomlFile {
    /// Reads UTF-8 or, with a byte-order mark, UTF-16.
    pub fn read(input: Input) -> Result<Self> {
        let name = input.name.clone();
        let path = input.file().and_then(|file| std::path::absolute(file.path).ok()).unwrap_or_default();
        let folder = path.parent().unwrap_or(&path).into();
        let bytes = input.bytes(usize::MAX)?;
        let (text, encoding, is_faulty) = encoding_rs::UTF_8.decode(&bytes);
        let file = Self { name, folder, text: text.replace("\r\n", "\n").replace('\r', "\n") };
        match file.text.find(['\u{FFFD}', '\0']).filter(|_| is_faulty || text.contains('\0')) {
            Some(at) => Err(file
                .error_at_offset(at, format!("the file is not valid {}; save it as UTF-8", encoding.name()))),
            None => Ok(file),
        }
    }

    fn lines_before(&self, offset: usize) -> usize {
        self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
    }

    /// An error that gives the line on which a key or a value begins.
    pub fn error_at<T>(&self, place: &Spanned<T>, cause: impl Display) -> Error {
        self.error_at_offset(place.span().start, cause)
    }

    fn error_at_offset(&self, offset: usize, cause: impl Display) -> Error {
        let line = 1 + self.lines_before(offset);
        Error::new(ErrorKind::Usage, &self.name, format_args!("line {line}: {cause}"))
    }

    /// The keys and values, each with its place in the text.
    pub fn table(&self) -> Result<DeTable<'_>> {
        DeTable::parse(&self.text).map(Spanned::into_inner).map_err(|error| self.explain(&error))
    }

    /// Gives types to [`TomlFile::table`], or to some of its entries.
    pub fn parse<'a, T: Deserialize<'a>>(&self, table: DeTable<'a>) -> Result<T> {
        T::deserialize(Deserializer::from(Spanned::new(0..0, table))).map_err(|error| self.explain(&error))
    }

    fn explain(&self, error: &toml::de::Error) -> Error {
        let offset = error.span().map_or(0, |span| span.start);
        let line = self.text.lines().nth(self.lines_before(offset)).unwrap_or_default();
        let cause = error.message().trim();
        let help = if cause.contains("escape") || cause.contains("unicode") {
            "; write paths with / or between 'single quotes'"
        } else if line.contains(['\u{A0}', '“', '”', '‘', '’']) {
            "; the line has a no-break space or a curly quote, so type it again"
        } else {
            ""
        };
        let cause = cause.replace(" field `", " key `").replace("expected u64", "expected a whole number");
        self.error_at_offset(offset, cause + help)
    }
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
