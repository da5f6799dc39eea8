//! From an XML tree in any version of IDS to a [`Document`].
//!
//! A deviation with only one possible meaning is repaired. A deviation that could change a verdict is an error.

mod cardinality;
mod facet;
mod info;
mod parameter;
mod specification;

use hashbrown::HashMap;

use crate::diagnostic::{Code, Diagnostics};
use crate::document::{Document, Specification};
use crate::near_miss::did_you_mean;
use crate::pattern::{Pattern, Repairs};
use crate::xml::{Element, IDS_NAMESPACE, Namespace, Tree};

struct IdsReader<'a> {
    diagnostics: &'a mut Diagnostics,
    /// Whether the file uses any form that only a draft of IDS has.
    is_draft: bool,
    /// The patterns by their source, so that each is compiled once.
    patterns: HashMap<String, Result<(Pattern, Repairs), String>>,
    pattern_memory: usize,
    /// Text of the current specification for which IDS 1.0 has no place other than the description.
    extra_description: Vec<String>,
}

pub(crate) fn read(tree: Tree, diagnostics: &mut Diagnostics) -> Document {
    let mut reader = IdsReader {
        diagnostics,
        is_draft: false,
        patterns: HashMap::new(),
        pattern_memory: 0,
        extra_description: Vec::new(),
    };
    let mut document = Document { bindings: tree.bindings, ..Document::default() };
    reader.root(&tree.root, &mut document);
    document.is_draft = reader.is_draft;

    let list_start =
        tree.root.children.iter().find(|child| child.is("specifications")).map_or(0, |list| list.span.start);
    for (at, comment) in tree.comments {
        let following = document.specifications.partition_point(|specification| specification.span.end <= at);
        match document.specifications.get_mut(following) {
            Some(specification) if at > list_start => specification.comments.push(comment),
            _ => document.comments.push(comment),
        }
    }
    document
}

impl IdsReader<'_> {
    fn root(&mut self, root: &Element, document: &mut Document) {
        if root.is("specification") || root.is("specifications") {
            self.draft_form(root, format!("the root element is <{}>", root.name), "put inside <ids>");
            self.specifications(root, document);
        } else if root.is("ids") {
            let location = root.attributes.iter().find(|(name, _)| name.ends_with("schemaLocation"));
            if let Some((name, location)) = location {
                if ["/0.", "ids_0", "ids_ap"].iter().any(|mark| location.contains(mark)) {
                    self.draft_form(root, "the file names a draft of the IDS schema", "read as that draft");
                }
                if !name.contains(':') {
                    let message = "schemaLocation has no xsi: prefix";
                    let help = "read as xsi:schemaLocation";
                    self.diagnostics.repair(Code::Namespace, &root.span, message, help);
                }
            }
            self.expect_name(root, "ids");
            self.keep_remarks(root, document);
            self.expect_order(root, &["info", "specifications"]);
            self.expect_no_text(root);
            for child in &root.children {
                if child.is("info") {
                    self.info(child, document)
                } else {
                    self.specifications(child, document)
                }
                if child.is("specification") {
                    self.draft_form(child, "<specification> is not inside <specifications>", "put there");
                }
            }
        } else {
            let message = format!("this is not an IDS file: its root element is <{}>", root.name);
            let help = "an IDS file begins with <ids>";
            return self.diagnostics.error(Code::NotIds, &root.span, message, help);
        }
        if document.info("title").is_none() {
            let message = "the file has no <title>";
            self.diagnostics.repair(Code::Metadata, &root.span, message, "an empty one is used");
        }
        if document.specifications.is_empty() {
            let message = "the file has no specifications, so nothing would be checked";
            self.diagnostics.error(Code::Missing, &root.span, message, "add a <specification>");
        }
        if let Some(stray) = misplaced(root, false) {
            let message = format!("<{}> is not in the namespace that IDS gives it", stray.name);
            let help = format!("elements are read by their names; IDS is {IDS_NAMESPACE}");
            self.diagnostics.repair(Code::Namespace, &stray.span, message, help);
        }
    }

    /// Reads a specification or a list of specifications. Any other element may be a misspelt specification, and
    /// counts as invalid.
    fn specifications(&mut self, element: &Element, document: &mut Document) {
        if element.is("specifications") {
            self.expect_name(element, "specifications");
            self.keep_remarks(element, document);
            self.expect_no_text(element);
            return element.children.iter().for_each(|child| self.specifications(child, document));
        }
        self.diagnostics.specification = Some(document.specifications.len());
        let before = self.diagnostics.all.len();
        let mut specification = if element.is("specification") {
            self.specification(element, document.specifications.len())
        } else {
            self.unknown_element(element, &["specification", "specifications", "info"]);
            let name = element.attribute("name").unwrap_or(&element.name).into();
            Specification { name, ..Specification::default() }
        };
        specification.span = element.span.start..element.end;
        if self.diagnostics.has_error_since(before) {
            specification.verbatim = Some(crate::write::verbatim(element));
        }
        document.specifications.push(specification);
        self.diagnostics.specification = None;
    }

    /// Moves the attributes of an element outside the specifications, which has no attributes in IDS, to the file's
    /// description.
    fn keep_remarks(&mut self, element: &Element, document: &mut Document) {
        self.expect_attributes(element, &[]);
        append_lines(&mut document.info[info::DESCRIPTION], std::mem::take(&mut self.extra_description));
    }

    /// Reports the repair of a form that only a draft of IDS has.
    fn draft_form(&mut self, element: &Element, message: impl Into<String>, help: impl Into<String>) {
        self.is_draft = true;
        self.diagnostics.repair(Code::Draft, &element.span, message, help);
    }

    fn expect_name(&mut self, element: &Element, name: &str) {
        if element.name != name {
            let message = format!("<{}> is called <{name}> in IDS 1.0", element.name);
            self.draft_form(element, message, format!("read as <{name}>"));
        }
    }

    fn unknown_element(&mut self, element: &Element, known: &[&str]) {
        let otherwise = format!("what can stand here: {}", known.join(", "));
        let help = did_you_mean(&element.name, known.iter().copied(), &otherwise);
        let message = format!("unknown element <{}>", element.name);
        self.diagnostics.error(Code::UnknownElement, &element.span, message, help);
    }

    fn expect_no_text(&mut self, element: &Element) {
        if !element.text.trim().is_empty() {
            let message = format!("<{}> holds the loose text '{:.40}'", element.name, element.text.trim());
            let help = "put the text in its element, or remove it";
            self.diagnostics.error(Code::UnknownElement, &element.span, message, help);
        }
    }

    fn expect_order(&mut self, parent: &Element, names: &[&str]) {
        let ranks = parent.children.iter().filter_map(|child| names.iter().position(|name| child.is(name)));
        if !ranks.is_sorted() {
            let message = format!("the elements in <{}> are out of order", parent.name);
            let help = format!("read in the order {}", names.join(", "));
            self.diagnostics.repair(Code::ElementOrder, &parent.span, message, help);
        }
    }

    /// Reports the XML attributes that are not `known`, and those in another letter case.
    fn expect_attributes(&mut self, element: &Element, known: &[&str]) {
        for (position, (name, value)) in element.attributes.iter().enumerate() {
            let tag = &element.name;
            let mut earlier = element.attributes[..position].iter().take(32);
            let is_repeated = earlier.any(|(other, _)| other.eq_ignore_ascii_case(name));
            let message = || format!("<{tag}> cannot have the attribute {name}");
            match known.iter().find(|known| known.eq_ignore_ascii_case(name)) {
                Some(_) if is_repeated => {
                    let message = format!("<{tag}> has {name} twice");
                    self.diagnostics.error(Code::Repeated, &element.span, message, "keep one");
                }
                Some(known) if known == name => {}
                Some(known) => {
                    let message = format!("the attribute {name} is called {known} in IDS 1.0");
                    self.draft_form(element, message, format!("read as {known}"));
                }
                None if ["xsi:type", "xsi:nil"].contains(&name.as_str())
                    || name.ends_with("chemaLocation") => {}
                None if name == "location" && value == "any" => {
                    self.draft_form(element, "location is not in IDS 1.0", "`any` is what 1.0 does")
                }
                None if is_remark(element, name, value) => {
                    self.extra_description.push(format!("{name}: {value}"));
                    let help = "kept in the description";
                    self.diagnostics.repair(Code::UnknownXmlAttribute, &element.span, message(), help);
                }
                None => {
                    let help = did_you_mean(name, known.iter().copied(), "remove it");
                    self.diagnostics.error(Code::UnknownXmlAttribute, &element.span, message(), help);
                }
            }
        }
    }
}

/// Whether an attribute that IDS does not have is a mere remark, and not an attempt to say what is required.
fn is_remark(element: &Element, name: &str, value: &str) -> bool {
    const DECISIVE: [&str; 7] =
        ["cardinality", "minOccurs", "maxOccurs", "dataType", "relation", "use", "measure"];
    const CARDINALITIES: [&str; 3] = ["required", "optional", "prohibited"];
    const REMARKS: [&str; 8] =
        ["description", "instructions", "identifier", "id", "guid", "note", "comment", "title"];
    const CONTAINERS: [&str; 6] =
        ["ids", "info", "specifications", "specification", "applicability", "requirements"];
    let local = name.rsplit(':').next().unwrap_or(name);
    let is_cardinality =
        |word: &str| CARDINALITIES.iter().any(|known| known.eq_ignore_ascii_case(word.trim()));
    let is_decisive =
        crate::closest(local, DECISIVE).is_some() || is_cardinality(local) || is_cardinality(value);
    let is_in = |containers: &[&str]| containers.iter().any(|container| element.is(container));
    REMARKS.contains(&name)
        || name == "name" && is_in(&CONTAINERS)
        || !is_decisive && (local != name || is_in(&CONTAINERS[..4]))
}

/// The first element that is in the wrong namespace.
fn misplaced(element: &Element, in_restriction: bool) -> Option<&Element> {
    let in_restriction = in_restriction || element.is("restriction");
    if element.namespace != if in_restriction { Namespace::Xs } else { Namespace::Ids } {
        return Some(element);
    }
    let children = element.children.iter();
    children.filter(|_| !element.is("annotation")).find_map(|child| misplaced(child, in_restriction))
}

/// Adds lines to a description.
fn append_lines(description: &mut Option<String>, lines: impl IntoIterator<Item = String>) {
    for line in lines {
        let text = description.get_or_insert_default();
        if !text.is_empty() {
            text.push('\n');
        }
        text.push_str(&line);
    }
}
