//! The header section: the schema, and who wrote the file.

use memchr::memmem;

use super::damage::{END_OF_FILE, ZERO_BYTES, first_damage};
use super::head::{head, keyword_end};
use super::params::{Items, Param};
use super::split::statement_end;
use super::statement::OUTSIDE_DATA;
use super::text::string_end;
use super::{comment_end, instance_id, skip_space};
use crate::index::HeaderTexts;

#[derive(Default)]
pub(crate) struct Header {
    pub schema: String,
    pub view: String,
    pub timestamp: String,
    pub exporter: String,
    pub texts: HeaderTexts,
    /// Where the `DATA` statement begins.
    pub length: usize,
    /// Whether the header had to be searched because it does not parse.
    pub faulty: bool,
}

/// How far the statements before `DATA` could be followed.
#[derive(Default)]
struct Walk {
    header: Header,
    reached_data: bool,
    /// Whether a statement has swallowed another, so that what seems a string may be none.
    ran_on: bool,
}

impl Walk {
    fn of(bytes: &[u8]) -> Self {
        let mut walk = Self::default();
        loop {
            let start = skip_space(bytes, walk.header.length);
            let Some(end) = statement_end(bytes, after_uris(bytes, start)) else { return walk };
            let statement = &bytes[start..end.at()];
            if statement[..keyword_end(statement, 0)].eq_ignore_ascii_case(b"DATA") {
                return Self { reached_data: true, ..walk };
            }
            walk.header.note(statement);
            walk.header.length = end.at() + 1;
            walk.ran_on |= end.runs_on();
        }
    }
}

impl Header {
    /// Reads all that stands before `DATA`, or gives the position and cause of a fault in it. `None` if `bytes`
    /// has no such statement. A faulty header is searched only when no more bytes are to come.
    pub fn read(bytes: &[u8], is_all: bool) -> Result<Option<Self>, (usize, String)> {
        let Walk { header, reached_data, ran_on } = Walk::of(bytes);
        let header = match (reached_data, header.schema.is_empty()) {
            (false, _) if !is_all => return Ok(None),
            (false, _) => Self::search(bytes),
            (true, true) => Self::search(bytes).or(Some(header)),
            (true, false) if ran_on => Self::search(&bytes[..header.length]).or(Some(header)),
            (true, false) => Some(header),
        };
        let (damage, record) = match &header {
            Some(header) => {
                let text = &bytes[..header.length];
                let zero = memchr::memchr(0, text).map(|at| (at, ZERO_BYTES.into()));
                (zero, first_record(text, !header.faulty && !ran_on))
            }
            None => {
                let end = memmem::find(bytes, END_OF_FILE).map_or(bytes.len(), |at| at + END_OF_FILE.len());
                (first_damage(&bytes[..end]), first_record(bytes, true))
            }
        };
        let record = record.map(|at| (at, OUTSIDE_DATA.into()));
        damage.into_iter().chain(record).min().map_or(Ok(header), Err)
    }

    /// For headers with a lone apostrophe in a name or a path, which would hide the rest of the file.
    fn search(bytes: &[u8]) -> Option<Self> {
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
        let texts =
            |position| params.at(position).members().filter_map(Param::text).map(String::from).collect();
        match keyword.to_ascii_uppercase().as_str() {
            "FILE_DESCRIPTION" => (self.view, self.texts.description) = (first_text(params, 0), texts(0)),
            "FILE_SCHEMA" => self.schema = first_text(params, 0),
            "FILE_NAME" => {
                self.timestamp = first_text(params, 1);
                let own = &mut self.texts;
                [own.name, own.author, own.organization, own.originating_system, own.authorization] =
                    [0, 2, 3, 5, 6].map(texts);
                let mut programs = [5, 4].map(|position| first_text(params, position)).into_iter();
                self.exporter = programs.find(|name| !name.trim().is_empty()).unwrap_or_default();
            }
            _ => {}
        }
    }
}

/// The position after the `<…>` at `at`, if there is one.
fn uri_end(bytes: &[u8], at: usize) -> Option<usize> {
    let rest = bytes.get(at..)?.strip_prefix(b"<")?;
    let length = rest.iter().position(|byte| b"<>\n\0".contains(byte))?;
    (rest[length] == b'>').then_some(at + length + 2)
}

/// Passes over the start of an entry in an ANCHOR or REFERENCE section, `<a>=<b.ifc#c>` or `#21=<b.ifc#c>`,
/// since a URI may hold apostrophes and semicolons.
fn after_uris(bytes: &[u8], start: usize) -> usize {
    let name_end = match bytes.get(start) {
        Some(b'#' | b'@') => instance_id(bytes, start + 1).map(|(_, end)| end),
        _ => uri_end(bytes, start),
    };
    let Some(name_end) = name_end else { return start };
    value_start(bytes, name_end).and_then(|at| uri_end(bytes, at)).unwrap_or(name_end)
}

/// Where the value begins, if an `=` follows the name that ends at `at`.
fn value_start(bytes: &[u8], at: usize) -> Option<usize> {
    let equals = skip_space(bytes, at);
    (bytes.get(equals) == Some(&b'=')).then(|| skip_space(bytes, equals + 1))
}

/// The position of the first record. `#21=<b.ifc#c>` is none: it names an instance in another file.
/// Where strings cannot be told from the rest, only a whole head such as `#1=IFCWALL(` counts.
fn first_record(text: &[u8], has_sound_strings: bool) -> Option<usize> {
    // No comment opens after the last one has closed, whatever a string holds.
    let comments_end = memmem::rfind(text, b"*/").unwrap_or(0);
    let mut at = 0;
    while let Some(byte) = text.get(at) {
        // A short look ahead keeps the search linear.
        let near = &text[at..text.len().min(at + 1024)];
        let end = match byte {
            b'#' if head(near, 0).is_some() => return Some(at),
            b'#' if has_sound_strings => {
                let value = instance_id(near, 1).and_then(|(_, end)| value_start(near, end));
                if value.is_some_and(|value| near.get(value) != Some(&b'<')) {
                    return Some(at);
                }
                None
            }
            b'\'' if has_sound_strings => Some(string_end(text, at)?),
            b'<' if has_sound_strings => uri_end(text, at),
            b'/' if at + 2 <= comments_end && near.starts_with(b"/*") => comment_end(text, at),
            _ => None,
        };
        at = end.unwrap_or(at + 1);
    }
    None
}
