//! From an XML tree in any version of IDS to a [`Document`].
//!
//! A deviation with one possible meaning is repaired; one that could change a verdict is an error.

mod cardinality;
mod facet;
mod info;
mod parameter;
mod specification;

use hashbrown::HashMap;

use crate::diagnostic::{Code, Findings, did_you_mean};
use crate::document::{Document, Specification};
use crate::pattern::{Pattern, Repairs};
use crate::xml::{Element, IDS_NAMESPACE, Namespace, Tree};

struct Reader<'a> {
    findings: &'a mut Findings,
    is_draft: bool,
    patterns: HashMap<String, Result<(Pattern, Repairs), String>>,
    pattern_memory: usize,
    /// Text of the specification at hand for which IDS 1.0 has no place but its description.
    homeless: Vec<String>,
}

pub(crate) fn read(tree: Tree, findings: &mut Findings) -> Document {
    let mut reader = Reader {
        findings,
        is_draft: false,
        patterns: HashMap::new(),
        pattern_memory: 0,
        homeless: Vec::new(),
    };
    let mut document = Document { bindings: tree.bindings, ..Document::default() };
    reader.root(&tree.root, &mut document);
    document.is_draft = reader.is_draft;

    let first =
        tree.root.children.iter().find(|child| child.is("specifications")).map_or(0, |list| list.span.start);
    for (at, comment) in tree.comments {
        let following = document.specifications.partition_point(|specification| specification.span.end <= at);
        match document.specifications.get_mut(following) {
            Some(specification) if at > first => specification.comments.push(comment),
            _ => document.comments.push(comment),
        }
    }
    document
}

impl Reader<'_> {
    fn root(&mut self, root: &Element, document: &mut Document) {
        if root.is("specification") || root.is("specifications") {
            self.draft(root, format!("the root element is <{}>", root.name), "put inside <ids>");
            self.listed(root, document);
        } else if root.is("ids") {
            let location = root.attributes.iter().find(|(name, _)| name.ends_with("schemaLocation"));
            if let Some((name, location)) = location {
                if ["/0.", "ids_0", "ids_ap"].iter().any(|mark| location.contains(mark)) {
                    self.draft(root, "the file names a draft of the IDS schema", "read as that draft");
                }
                if !name.contains(':') {
                    self.findings.repair(
                        Code::Namespace,
                        &root.span,
                        "schemaLocation has no xsi: prefix",
                        "read as xsi:schemaLocation",
                    );
                }
            }
            self.spelling(root, "ids");
            self.remarks_on(root, document);
            self.order(root, &["info", "specifications"]);
            self.no_text(root);
            for child in &root.children {
                if child.is("info") {
                    self.info(child, document)
                } else {
                    self.listed(child, document)
                }
                if child.is("specification") {
                    self.draft(child, "<specification> is not inside <specifications>", "put there");
                }
            }
        } else {
            let message = format!("this is not an IDS file: its root element is <{}>", root.name);
            return self.findings.error(Code::NotIds, &root.span, message, "an IDS file begins with <ids>");
        }
        if document.info("title").is_none() {
            self.findings.repair(
                Code::Metadata,
                &root.span,
                "the file has no <title>",
                "an empty one is used",
            );
        }
        if document.specifications.is_empty() {
            self.findings.error(
                Code::Missing,
                &root.span,
                "the file has no specifications, so nothing would be checked",
                "add a <specification>",
            );
        }
        if let Some(stray) = misplaced(root, false) {
            let message = format!("<{}> is not in the namespace that IDS gives it", stray.name);
            self.findings.repair(
                Code::Namespace,
                &stray.span,
                message,
                format!("elements are read by their names; IDS is {IDS_NAMESPACE}"),
            );
        }
    }

    /// Reads a specification or a list of them. Anything else may be a misspelt one, and counts as invalid.
    fn listed(&mut self, element: &Element, document: &mut Document) {
        if element.is("specifications") {
            self.spelling(element, "specifications");
            self.remarks_on(element, document);
            self.no_text(element);
            return element.children.iter().for_each(|child| self.listed(child, document));
        }
        self.findings.specification = Some(document.specifications.len());
        let before = self.findings.all.len();
        let mut specification = if element.is("specification") {
            self.specification(element, document.specifications.len())
        } else {
            self.unknown(element, &["specification", "specifications", "info"]);
            Specification {
                name: element.attribute("name").unwrap_or(&element.name).into(),
                ..Specification::default()
            }
        };
        specification.span = element.span.start..element.end;
        if self.findings.all[before..].iter().any(|finding| finding.is_error) {
            specification.verbatim = Some(crate::write::verbatim(element));
        }
        document.specifications.push(specification);
        self.findings.specification = None;
    }

    /// The attributes of an element that is outside every specification, and has none in IDS.
    fn remarks_on(&mut self, element: &Element, document: &mut Document) {
        self.attributes(element, &[]);
        append(&mut document.info[info::DESCRIPTION], std::mem::take(&mut self.homeless));
    }

    fn draft(&mut self, element: &Element, message: impl Into<String>, done: impl Into<String>) {
        self.is_draft = true;
        self.findings.repair(Code::Draft, &element.span, message, done);
    }

    fn spelling(&mut self, element: &Element, name: &str) {
        if element.name != name {
            self.draft(
                element,
                format!("<{}> is called <{name}> in IDS 1.0", element.name),
                format!("read as <{name}>"),
            );
        }
    }

    fn unknown(&mut self, element: &Element, known: &[&str]) {
        let help = did_you_mean(
            &element.name,
            known.iter().copied(),
            &format!("what can stand here: {}", known.join(", ")),
        );
        self.findings.error(
            Code::UnknownElement,
            &element.span,
            format!("unknown element <{}>", element.name),
            help,
        );
    }

    fn no_text(&mut self, element: &Element) {
        if !element.text.trim().is_empty() {
            let message = format!("<{}> holds the loose text '{:.40}'", element.name, element.text.trim());
            self.findings.error(
                Code::UnknownElement,
                &element.span,
                message,
                "put the text in its element, or remove it",
            );
        }
    }

    fn order(&mut self, parent: &Element, names: &[&str]) {
        let ranks = parent.children.iter().filter_map(|child| names.iter().position(|name| child.is(name)));
        if !ranks.is_sorted() {
            let message = format!("the elements in <{}> are out of order", parent.name);
            self.findings.repair(
                Code::ElementOrder,
                &parent.span,
                message,
                format!("read in the order {}", names.join(", ")),
            );
        }
    }

    /// Reports the XML attributes that are not `known`, and those in another letter case.
    fn attributes(&mut self, element: &Element, known: &[&str]) {
        for (position, (name, value)) in element.attributes.iter().enumerate() {
            let tag = &element.name;
            let is_repeated = element.attributes[..position]
                .iter()
                .take(32)
                .any(|(other, _)| other.eq_ignore_ascii_case(name));
            match known.iter().find(|known| known.eq_ignore_ascii_case(name)) {
                Some(_) if is_repeated => self.findings.error(
                    Code::Repeated,
                    &element.span,
                    format!("<{tag}> has {name} twice"),
                    "keep one",
                ),
                Some(known) if known == name => {}
                Some(known) => self.draft(
                    element,
                    format!("the attribute {name} is called {known} in IDS 1.0"),
                    format!("read as {known}"),
                ),
                None if ["xsi:type", "xsi:nil"].contains(&name.as_str())
                    || name.ends_with("chemaLocation") => {}
                None if name == "location" && value == "any" => {
                    self.draft(element, "location is not in IDS 1.0", "`any` is what 1.0 does")
                }
                None if is_remark(element, name, value) => {
                    self.homeless.push(format!("{name}: {value}"));
                    self.findings.repair(
                        Code::UnknownXmlAttribute,
                        &element.span,
                        format!("<{tag}> cannot have the attribute {name}"),
                        "kept in the description",
                    );
                }
                None => {
                    let help = did_you_mean(name, known.iter().copied(), "remove it");
                    self.findings.error(
                        Code::UnknownXmlAttribute,
                        &element.span,
                        format!("<{tag}> cannot have the attribute {name}"),
                        help,
                    );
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
    element
        .children
        .iter()
        .filter(|_| !element.is("annotation"))
        .find_map(|child| misplaced(child, in_restriction))
}

/// Adds lines to a description.
fn append(description: &mut Option<String>, lines: impl IntoIterator<Item = String>) {
    for line in lines {
        let text = description.get_or_insert_default();
        if !text.is_empty() {
            text.push('\n');
        }
        text.push_str(&line);
    }
}
