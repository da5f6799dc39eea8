//! The header section: the schema, and who wrote the file.

use std::io::Read;

use idsieve_schema::Release;
use memchr::memmem;
use serde::{Deserialize, Serialize};

use super::bytes::{comment_end, instance_id, skip_space};
use super::grammar::parameter::{Parameter, TokenView};
use super::scanner::head::{head, keyword_end};
use super::scanner::split::statement_end;
use super::scanner::statement::{END_OF_FILE, OUTSIDE_DATA, ZERO_BYTES, first_damage};
use super::strings::string_end;
use crate::support::ReadError;

const MAX_HEADER: usize = 16 << 20;

/// The texts in the attributes of FILE_DESCRIPTION and FILE_NAME.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct HeaderTexts {
    /// The description in FILE_DESCRIPTION, which usually names the model view.
    pub description: Vec<String>,
    /// The file's name.
    pub name: Vec<String>,
    /// The people who made the model.
    pub author: Vec<String>,
    /// The authors' organisations.
    pub organization: Vec<String>,
    /// The program in which the model was made.
    pub originating_system: Vec<String>,
    /// The person who approved the file.
    pub authorization: Vec<String>,
}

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
struct HeaderWalk {
    header: Header,
    reached_data: bool,
    /// Whether a statement has swallowed another, so that strings cannot be told from the text between them.
    ran_on: bool,
}

impl HeaderWalk {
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
    fn parse(bytes: &[u8], is_all: bool) -> Result<Option<Self>, (usize, String)> {
        let HeaderWalk { header, reached_data, ran_on } = HeaderWalk::of(bytes);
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

    /// The release that the header names. `head` is the bytes that the header was found in.
    pub fn release(&self, head: &[u8]) -> Result<Release, ReadError> {
        Release::for_schema(&self.schema).ok_or_else(|| ReadError::Syntax {
            line: line_of(head, memmem::find(head, b"FILE_SCHEMA").unwrap_or(self.length)),
            message: match self.schema.as_str() {
                "" => "the header has no FILE_SCHEMA, so the IFC release is unknown".into(),
                other => {
                    format!("the schema {other} is not supported; export the model as IFC2X3, IFC4 or IFC4X3")
                }
            },
        })
    }

    /// Finds the schema without parsing, for a header whose lone apostrophe would hide the rest of the file.
    fn search(bytes: &[u8]) -> Option<Self> {
        let length = memmem::find(bytes, b"\nDATA;")?;
        let schema = memmem::rfind(&bytes[..length], b"\nFILE_SCHEMA")?;
        let mut header = Self { length, faulty: true, ..Self::default() };
        header.note(&bytes[schema + 1..length]);
        Some(header)
    }

    fn note(&mut self, statement: &[u8]) {
        let keyword = &statement[..keyword_end(statement, 0)];
        let mut tokens = Vec::new();
        let view = TokenView::of_list(statement, skip_space(statement, keyword.len()), &mut tokens, false);
        let texts = |position| -> Vec<String> {
            let members = view.record(0).at(position).members();
            members.filter_map(Parameter::text_or_word).map(String::from).collect()
        };
        let first_text = |position| texts(position).into_iter().next().unwrap_or_default();
        match &*keyword.to_ascii_uppercase() {
            b"FILE_DESCRIPTION" => {
                self.view = first_text(0);
                self.texts.description = texts(0);
            }
            b"FILE_SCHEMA" => self.schema = first_text(0),
            b"FILE_NAME" => {
                self.timestamp = first_text(1);
                let kept = &mut self.texts;
                [kept.name, kept.author, kept.organization, kept.originating_system, kept.authorization] =
                    [0, 2, 3, 5, 6].map(texts);
                let mut programs = [5, 4].map(first_text).into_iter();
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

/// The header, and all the bytes that were read to find its end.
pub(crate) fn read_header(bytes: &mut dyn Read) -> Result<(Header, Vec<u8>), ReadError> {
    let mut head = Vec::new();
    loop {
        let wanted = head.len().max(16 << 10);
        let at_end = (&mut *bytes).take(wanted as u64).read_to_end(&mut head)? < wanted;
        let is_all = at_end || head.len() >= MAX_HEADER;
        let (at, message) = match Header::parse(&head, is_all) {
            Ok(Some(header)) => return Ok((header, head)),
            Ok(None) if !is_all => continue,
            Ok(None) if at_end => {
                (head.len(), "the file ends early, before its DATA section; export or copy it again".into())
            }
            Ok(None) => (head.len(), "no DATA section begins in the first 16 MiB".into()),
            Err(fault) => fault,
        };
        return Err(ReadError::Syntax { line: line_of(&head, at), message });
    }
}

/// The number of the line that an offset is on.
pub(crate) fn line_of(text: &[u8], at: usize) -> u64 {
    1 + memchr::memchr_iter(b'\n', &text[..at]).count() as u64
}
