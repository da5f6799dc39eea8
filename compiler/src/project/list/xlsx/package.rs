//! The zip archive that a workbook is, and the XML parts in it.

use std::io::{BufReader, Cursor};

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use zip::result::ZipError;

use super::unreadable;
use crate::project::list::{ListFault, fault};

const MAX_UNPACKED: u128 = 1 << 30;

pub(super) struct Package<'a>(zip::ZipArchive<Cursor<&'a [u8]>>);

/// The start of an element.
pub(super) struct Tag<'a> {
    start: &'a BytesStart<'a>,
    /// How many elements enclose this one.
    pub depth: usize,
}

impl Tag<'_> {
    pub fn name(&self) -> &str {
        self.start.local_name().into_inner()
    }

    pub fn attribute(&self, name: &str) -> Option<String> {
        let mut attributes = self.start.attributes();
        let mut attributes = attributes.with_checks(false).map_while(Result::ok);
        let found = attributes.find(|attribute| attribute.key.local_name().into_inner() == name)?;
        Some(found.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
    }

    pub fn flag(&self, name: &str) -> Option<bool> {
        self.attribute(name).map(|value| matches!(value.trim(), "1" | "true"))
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        self.attribute(name)?.trim().parse().ok()
    }
}

pub(super) enum Node<'a> {
    Tag(Tag<'a>),
    /// A piece of text that is not blank. An entity is given by its name.
    Text(&'a str),
}

/// A link from one part to another.
pub(super) struct Link {
    pub id: String,
    /// Such as `worksheet` or `table`.
    pub kind: String,
    pub part: String,
}

/// The path of a part, from the folder of the part that links to it.
fn resolve(folder: &str, target: &str) -> String {
    let start = if target.starts_with('/') { "" } else { folder };
    let mut names = Vec::new();
    for name in start.split('/').chain(target.split(['/', '\\'])) {
        match name {
            "" | "." => {}
            ".." => _ = names.pop(),
            _ => names.push(name),
        }
    }
    names.join("/")
}

impl<'a> Package<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, ListFault> {
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
        let mut unpacked = 0;
        for position in 0..archive.len() {
            unpacked += match archive.by_index(position) {
                Ok(member) if !zip::SUPPORTED_COMPRESSION_METHODS.contains(&member.compression()) => {
                    return Err(unreadable("it is packed with another method than Deflate"));
                }
                Ok(member) => u128::from(member.size()),
                Err(ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED)) => {
                    return Err(fault("it has a password", "save it as .xlsx or .csv, without one"));
                }
                // Damage matters only in a part that is read.
                Err(_) => 0,
            };
        }
        if unpacked > MAX_UNPACKED {
            return Err(fault("it unpacks to more than the limit of 1 GiB", "keep only the column of codes"));
        }
        Ok(Self(archive))
    }

    fn position(&self, part: &str) -> Option<usize> {
        let is_part = |name: &str| resolve("", name).eq_ignore_ascii_case(part);
        let in_other_spelling = || self.0.file_names().position(|name| name.is_ok_and(|name| is_part(&name)));
        self.0.index_for_name(part).or_else(in_other_spelling)
    }

    pub fn has(&self, part: &str) -> bool {
        self.position(part).is_some()
    }

    /// Hands over each element of a part, in order.
    pub fn tags(&mut self, part: &str, mut visit: impl FnMut(Tag<'_>)) -> Result<(), ListFault> {
        self.nodes(part, |node| {
            if let Node::Tag(tag) = node {
                visit(tag);
            }
        })
    }

    /// Hands over each element and each text of a part, in order.
    pub fn nodes(&mut self, part: &str, mut visit: impl FnMut(Node<'_>)) -> Result<(), ListFault> {
        let position = self.position(part).ok_or_else(|| unreadable(format!("it lacks {part:.80}")))?;
        let mut reader = Reader::from_reader(BufReader::new(self.0.by_index(position).map_err(unreadable)?));
        let mut buffer = Vec::new();
        let mut depth = 0;
        loop {
            match reader.read_event_into(&mut buffer).map_err(unreadable)? {
                Event::Start(start) => {
                    visit(Node::Tag(Tag { start: &start, depth }));
                    depth += 1;
                }
                Event::Empty(start) => visit(Node::Tag(Tag { start: &start, depth })),
                text @ (Event::Text(_) | Event::CData(_) | Event::GeneralRef(_))
                    if !text.trim().is_empty() =>
                {
                    visit(Node::Text(text.trim()))
                }
                Event::End(_) => depth = depth.saturating_sub(1),
                Event::Eof => return Ok(()),
                _ => {}
            }
            buffer.clear();
        }
    }

    /// The links of a part, or with an empty path those of the package itself.
    pub fn links(&mut self, part: &str) -> Result<Vec<Link>, ListFault> {
        let (folder, name) = part.rsplit_once('/').unwrap_or(("", part));
        let list = resolve(folder, &format!("_rels/{name}.rels"));
        let link = |tag: Tag<'_>| {
            let kind = tag.attribute("Type")?.rsplit('/').next()?.into();
            Some(Link { id: tag.attribute("Id")?, kind, part: resolve(folder, &tag.attribute("Target")?) })
        };
        let mut links = Vec::new();
        if self.has(&list) {
            self.tags(&list, |tag| links.extend(link(tag)))?;
        }
        Ok(links)
    }
}
