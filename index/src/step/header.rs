//! The header section: the schema, and who wrote the file.

use memchr::memmem;

use super::head::keyword_end;
use super::params::{Items, Param};
use super::skip_space;
use super::split::statement_end;

#[derive(Default)]
pub(crate) struct Header {
    pub schema: String,
    pub view: String,
    pub timestamp: String,
    pub exporter: String,
    /// Where the `DATA` statement begins.
    pub length: usize,
    /// Whether the header had to be searched because it does not parse.
    pub faulty: bool,
}

impl Header {
    /// Reads statements up to `DATA`; `None` if `bytes` has no such statement.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let mut header = Self::default();
        loop {
            let start = skip_space(bytes, header.length);
            let end = statement_end(bytes, start)?.at();
            let statement = &bytes[start..end];
            if statement[..keyword_end(statement, 0)].eq_ignore_ascii_case(b"DATA") {
                return Some(header);
            }
            header.note(statement);
            header.length = end + 1;
        }
    }

    /// For headers with a lone apostrophe in a name or a path, which would hide the rest of the file.
    pub fn search(bytes: &[u8]) -> Option<Self> {
        let length = memmem::find(bytes, b"\nDATA;")?;
        let schema = memmem::rfind(&bytes[..length], b"\nFILE_SCHEMA")?;
        let mut header = Self { length, faulty: true, ..Self::default() };
        header.note(&bytes[schema + 1..length]);
        Some(header)
    }

    fn note(&mut self, statement: &[u8]) {
        let Param::Typed(keyword, params) = Param::of(statement) else { return };
        let first_text = |params: Items<'_>, position| -> String {
            params.at(position).members().find_map(Param::text).unwrap_or_default().into()
        };
        match keyword.to_ascii_uppercase().as_str() {
            "FILE_DESCRIPTION" => self.view = first_text(params, 0),
            "FILE_SCHEMA" => self.schema = first_text(params, 0),
            "FILE_NAME" => {
                self.timestamp = first_text(params, 1);
                let mut programs = [5, 4].map(|position| first_text(params, position)).into_iter();
                self.exporter = programs.find(|name| !name.trim().is_empty()).unwrap_or_default();
            }
            _ => {}
        }
    }
}
