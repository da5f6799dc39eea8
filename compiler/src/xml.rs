//! XML text as a tree with positions. Nothing outside the text is ever loaded.

use std::borrow::Cow;
use std::collections::BTreeMap;

use quick_xml::events::{BytesStart, Event};
use quick_xml::name::ResolveResult;
use quick_xml::{NsReader, XmlVersion};

use crate::diagnostic::{Code, Diagnostics, Span};

pub(crate) const IDS_NAMESPACE: &str = "http://standards.buildingsmart.org/IDS";
pub(crate) const XS_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema";
/// The limit on the nesting of elements. IDS itself needs ten levels.
const MAX_DEPTH: usize = 64;

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Namespace {
    Ids,
    Xs,
    #[default]
    Other,
}

#[derive(Default)]
pub(crate) struct Element {
    /// The name without its prefix.
    pub name: String,
    pub namespace: Namespace,
    /// The attributes with their names as written, without namespace declarations.
    pub attributes: Vec<(String, String)>,
    pub children: Vec<Element>,
    pub text: String,
    /// The start tag, or the whole element if the element holds only text.
    pub span: Span,
    pub end: usize,
}

impl Element {
    /// Whether the element has this name, in any letter case.
    pub fn is(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    /// The value of the attribute with this name, in any letter case.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        let (_, value) = self.attributes.iter().find(|(key, _)| key.eq_ignore_ascii_case(name))?;
        Some(value)
    }

    /// The attributes of the element and of its descendants, each as `name: value`.
    pub fn remarks(&self) -> Vec<String> {
        let remarks = self.attributes.iter().map(|(name, value)| format!("{name}: {value}"));
        remarks.chain(self.children.iter().flat_map(Self::remarks)).collect()
    }

    /// The text of the element and of its descendants.
    pub fn all_text(&self) -> String {
        if self.children.is_empty() {
            return self.text.clone();
        }
        let parts =
            std::iter::once(self.text.trim().to_owned()).chain(self.children.iter().map(Self::all_text));
        parts.filter(|part| !part.trim().is_empty()).collect::<Vec<_>>().join("\n")
    }
}

pub(crate) struct Tree {
    pub root: Element,
    /// Each comment with its byte position.
    pub comments: Vec<(usize, String)>,
    /// Each `xmlns:prefix` and its first value.
    pub bindings: BTreeMap<String, String>,
}

pub(crate) fn parse(text: &str, diagnostics: &mut Diagnostics) -> Option<Tree> {
    let mut reader = NsReader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut open = vec![Element::default()];
    let mut comments = Vec::new();
    let mut bindings = BTreeMap::new();
    let (code, at, fault) = loop {
        let start = reader.buffer_position() as usize;
        let (namespace, event) = match reader.read_resolved_event() {
            Ok((ResolveResult::Bound(name), event)) if name.0 == IDS_NAMESPACE => (Namespace::Ids, event),
            Ok((ResolveResult::Bound(name), event)) if name.0 == XS_NAMESPACE => (Namespace::Xs, event),
            Ok((_, event)) => (Namespace::Other, event),
            Err(error) => break (Code::Xml, start.max(reader.error_position() as usize), error.to_string()),
        };
        let end = reader.buffer_position() as usize;
        let content: Cow<'_, str> = match event {
            Event::Start(_) if open.len() > MAX_DEPTH => {
                break (Code::Limit, start, "elements nest more than 64 deep".into());
            }
            Event::Start(tag) => {
                match element(&tag, namespace, start..end, &mut bindings) {
                    Ok(element) => open.push(element),
                    Err(error) => break (Code::Xml, start, error.to_string()),
                }
                continue;
            }
            Event::End(_) => {
                let mut element = open.pop()?;
                element.end = end;
                if element.children.is_empty() {
                    element.span.end = end;
                }
                open.last_mut()?.children.push(element);
                continue;
            }
            Event::Text(text) => text.xml10_content(),
            Event::CData(text) => text.xml10_content(),
            Event::GeneralRef(name) => {
                let entity = format!("&{};", name.xml10_content());
                let Ok(character) = quick_xml::escape::unescape(&entity) else {
                    let message = format!("the entity {entity} is not one of XML's own, and no DTD is read");
                    break (Code::Xml, start, message);
                };
                character.into_owned().into()
            }
            Event::Comment(text) => {
                comments.push((start, text.xml10_content().into_owned()));
                continue;
            }
            // A processing instruction, such as a style sheet, is meant for the old form of the file, and is kept as
            // a comment.
            Event::PI(_) => {
                comments.push((start, text.get(start..end).unwrap_or_default().into()));
                continue;
            }
            Event::DocType(_) => {
                let help = "ignored; no DTD is ever loaded";
                diagnostics.repair(Code::Doctype, &(start..start + 9), "the file has a DOCTYPE", help);
                continue;
            }
            Event::Eof => {
                let depth = open.len();
                let mut last = open.pop()?;
                if depth > 1 {
                    let message = format!("the file ends before <{}> is closed", last.name);
                    break (Code::Xml, last.span.start, message);
                }
                match &last.children[..] {
                    [] => break (Code::NotIds, 0, "the file holds no XML".into()),
                    [_] => return Some(Tree { root: last.children.pop()?, comments, bindings }),
                    [_, second, ..] => {
                        break (Code::Xml, second.span.start, "there is a second root element".into());
                    }
                }
            }
            _ => continue,
        };
        let parent = open.last_mut()?;
        // The white space between elements is of no use, and there is a lot of it.
        if parent.children.is_empty() || !content.trim().is_empty() {
            parent.text.push_str(&content);
        }
    };
    let help = match code {
        Code::NotIds => "an IDS file is XML that begins with <ids>",
        _ => "mend the XML; in text, write & as &amp; and < as &lt;",
    };
    let at = text.floor_char_boundary(at);
    diagnostics.error(code, &(at..at), fault, help);
    None
}

fn element(
    tag: &BytesStart<'_>,
    namespace: Namespace,
    span: Span,
    bindings: &mut BTreeMap<String, String>,
) -> Result<Element, quick_xml::Error> {
    // Most elements that have attributes have one, and a large file is mostly such elements.
    let mut attributes = Vec::with_capacity(usize::from(!tag.attributes_raw().is_empty()));
    for attribute in tag.attributes() {
        let attribute = attribute?;
        let name = attribute.key.0.to_owned();
        let value = attribute.normalized_value(XmlVersion::Implicit1_0)?.into_owned();
        match attribute.key.as_namespace_binding() {
            None => attributes.push((name, value)),
            Some(_) => _ = bindings.entry(name).or_insert(value),
        }
    }
    let name = tag.local_name().into_inner().to_owned();
    Ok(Element { name, namespace, attributes, span, ..Element::default() })
}
