//! Tells by its first bytes what a file is.

use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use super::foreign;
use crate::syntax::bytes::skip_space;

/// How a stored index begins.
pub(crate) const MAGIC: &[u8; 8] = b"\x89IDSIEVE";

/// What a file is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    /// An IFC model in STEP syntax.
    Step,
    /// An IFC model in STEP syntax, saved as UTF-16.
    StepUtf16,
    /// A zip archive.
    Zip,
    /// A stored index.
    Index,
    /// An IFC model in XML syntax.
    IfcXml,
    /// XML that looks like IDS.
    Ids,
    /// TOML with the key `rules` at its top.
    ProjectRules,
    /// Any other XML.
    Xml,
    /// The stand-in that Git LFS leaves for a file it has not fetched.
    LfsPointer,
    /// A gzip file.
    Gzip,
    /// Any other archive or compressed file, or a part of a split archive.
    OtherArchive,
    /// What is or may be IFC in neither STEP nor XML syntax: IFCX, ifcJSON, ifcOWL or HDF5.
    OtherEncoding,
    /// A shortcut to what may be a model or an IDS, or an unfinished download of it.
    StandIn,
    /// No bytes, or only white space.
    Empty,
    /// None of these.
    Unknown,
}

impl Content {
    /// Whether it is a model, or can hold one.
    pub fn is_model(self) -> bool {
        matches!(self, Self::Step | Self::StepUtf16 | Self::Zip | Self::Index)
    }

    /// Whether it is or may hold a model, but in a form that is not read.
    pub fn is_unread_model(self) -> bool {
        matches!(self, Self::IfcXml | Self::Gzip | Self::OtherArchive | Self::OtherEncoding | Self::StandIn)
    }

    /// What to tell someone who gave this where a plain model was expected.
    pub fn why_no_model(self) -> &'static str {
        match self {
            Self::IfcXml => {
                "this is ifcXML, which is not supported; export the model as .ifc (STEP) or .ifczip"
            }
            Self::Ids => "this is an IDS file, not a model; give an .ifc or .ifczip file",
            Self::ProjectRules => "these are project rules, not a model; give an .ifc or .ifczip file",
            Self::Xml => "this is XML, not an IFC model; give an .ifc or .ifczip file",
            Self::LfsPointer => {
                "this is a Git LFS pointer, not the file itself; run `git lfs pull` to fetch it"
            }
            Self::Gzip => {
                "this is a gzip file; unpack it, or pipe it in: `gzip -dc FILE | idsieve check RULES.ids -`"
            }
            Self::OtherArchive => {
                "this archive may hold a model, but only whole zip archives are read, and not 7z, RAR, tar, split or \
                 self-extracting ones and the like; unpack it, and put its models in its place"
            }
            Self::OtherEncoding => {
                "this may be a model in a form that is not supported, such as IFCX, ifcJSON, ifcOWL or HDF5; export \
                 the model as .ifc (STEP), and put that in its place"
            }
            Self::StandIn => {
                "this is a shortcut or an unfinished download, not the file itself; put the whole file in its place"
            }
            Self::Empty => "the file is empty; export or copy it again",
            Self::Zip | Self::Index => "this is an archive or an index inside an archive; unpack it first",
            Self::Step | Self::StepUtf16 | Self::Unknown => {
                "this is neither an IFC model (which begins with ISO-10303-21), an .ifczip, an index nor an IDS file"
            }
        }
    }
}

/// How many bytes normally tell a file's kind, and the limit for a file that begins with much space or XML prolog.
const START: usize = 4096;
const LONGEST_START: usize = 128 << 20;

pub(crate) fn read_start(bytes: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut start = Vec::with_capacity(START);
    loop {
        let wanted = start.len().max(START);
        let at_end = bytes.take(wanted as u64).read_to_end(&mut start)? < wanted;
        let text = ascii(&start);
        let text = text.trim_ascii_start();
        let is_undecided = text.is_empty() && start.iter().any(u8::is_ascii_whitespace)
            || text.starts_with(b"<") && xml_root(text).is_none();
        if at_end || !is_undecided || start.len() >= LONGEST_START {
            return Ok(start);
        }
    }
}

/// Dropping byte-order marks and zero bytes leaves the ASCII of any Unicode encoding.
fn ascii(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().filter(|byte| matches!(byte, 1..0x80)).map(u8::to_ascii_uppercase).collect()
}

/// The name of the first element, without its prefix.
fn xml_root(mut text: &[u8]) -> Option<&[u8]> {
    loop {
        text = &text[memchr::memchr(b'<', text)? + 1..];
        match text {
            [b'!', b'-', b'-', ..] => text = &text[memchr::memmem::find(text, b"-->")?..],
            [b'?', ..] => text = &text[memchr::memmem::find(text, b"?>")?..],
            [b'!', ..] => {}
            _ => {
                let name = &text[..text.iter().position(|byte| b" \t\r\n/>".contains(byte))?];
                return name.rsplit(|&byte| byte == b':').next();
            }
        }
    }
}

/// Whether `rules = 1` follows nothing but comments and other keys.
fn has_key_rules(text: &[u8]) -> bool {
    let lines = text.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii);
    let lines = lines.filter(|line| !line.is_empty() && !line.starts_with(b"#"));
    let mut pairs =
        lines.map_while(|line| memchr::memchr(b'=', line).map(|at| (&line[..at], &line[at + 1..])));
    pairs.any(|(key, value)| {
        key.trim_ascii() == b"RULES" && value.trim_ascii().first().is_some_and(u8::is_ascii_digit)
    })
}

pub(crate) fn utf16(start: &[u8]) -> Option<&'static Encoding> {
    match start {
        [0xFF, 0xFE, ..] | [1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
        [0xFE, 0xFF, ..] | [0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Whether zero bytes seem to stand where a model's `ISO-10303-21` was.
pub(crate) fn begins_zeroed(start: &[u8]) -> bool {
    let is_model = || memchr::memmem::find(start, b"FILE_SCHEMA").is_some();
    memchr::memchr(0, start).is_some_and(|at| {
        b"ISO-10303-21".starts_with(&start[..at]) && (start[at..].starts_with(&[0; 16]) || is_model())
    })
}

pub(crate) fn sniff(start: &[u8]) -> Content {
    if start.starts_with(b"ISO-10303-21") {
        return Content::Step;
    }
    let text = ascii(start);
    let first = &text[skip_space(&text, 0)..];
    let in_comment = first.is_empty() && text.trim_ascii_start().starts_with(b"/*");
    let is_step = first.starts_with(b"ISO-10303-21") || in_comment;
    match start {
        _ if start.starts_with(MAGIC) => Content::Index,
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Content::Zip,
        [0x1F, 0x8B, ..] => Content::Gzip,
        _ if foreign::is_archive(start) => Content::OtherArchive,
        _ if foreign::is_shortcut_to_model(start, &text) => Content::StandIn,
        _ if foreign::is_hdf5(start) => Content::OtherEncoding,
        _ if is_step && utf16(start).is_some() => Content::StepUtf16,
        _ if is_step => Content::Step,
        _ if first.starts_with(b"<") => match xml_root(first) {
            Some(b"IFCXML" | b"ISO_10303_28") => Content::IfcXml,
            Some(b"IDS" | b"SPECIFICATIONS" | b"SPECIFICATION") => Content::Ids,
            _ if foreign::is_ifc_owl(first) => Content::OtherEncoding,
            Some(_) if foreign::has_ifc_namespace(first) => Content::IfcXml,
            Some(_) => Content::Xml,
            None => Content::Unknown,
        },
        _ if has_key_rules(&text) => Content::ProjectRules,
        _ if foreign::is_ifc_json(first) || foreign::is_ifc_owl(first) => Content::OtherEncoding,
        _ if first.starts_with(b"VERSION HTTPS://GIT-LFS") => Content::LfsPointer,
        _ if first.is_empty() && start.len() < START && !start.contains(&0) => Content::Empty,
        _ => Content::Unknown,
    }
}
