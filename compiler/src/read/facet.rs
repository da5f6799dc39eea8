//! The six facets.

use idsieve_schema::Release;

use super::{Reader, append};
use crate::diagnostic::{Code, did_you_mean};
use crate::document::{Cardinality, Clause, Constraint, Entity, FACETS, Facet, Parameter, Relation};
use crate::pattern::Pattern;
use crate::xml::Element;

/// The elements inside a facet that hold remarks in some draft.
const REMARKS: [&str; 4] = ["instructions", "uri", "url", "href"];

impl Reader<'_> {
    pub(super) fn clause(&mut self, element: &Element, is_requirement: bool) -> Option<Clause> {
        let Some(kind) = FACETS.into_iter().find(|name| element.is(name)) else {
            self.unknown(element, &FACETS);
            return None;
        };
        self.spelling(element, kind);
        let own: &[&str] = match kind {
            "property" => &["dataType", "measure"],
            "partOf" => &["relation", "entity"],
            _ => &[],
        };
        self.attributes(
            element,
            &[own, &["cardinality", "instructions", "uri", "href", "minOccurs", "maxOccurs", "use"]].concat(),
        );
        let native = (is_requirement && kind != "entity").then_some("cardinality");
        let cardinality = self.cardinality(element, native).unwrap_or_default();
        if is_requirement
            && matches!(
                (kind, cardinality),
                ("entity", Cardinality::Optional | Cardinality::Prohibited)
                    | ("partOf", Cardinality::Optional)
            )
        {
            let help = if kind == "entity" {
                "list the classes that are allowed"
            } else {
                "write required or prohibited"
            };
            self.findings.error(
                Code::Cardinality,
                &element.span,
                format!("<{kind}> cannot be {}", cardinality.name()),
                help,
            );
        }
        let (instructions, uri) = self.remarks(element, !matches!(kind, "entity" | "partOf" | "attribute"));
        let facet = self.facet(element, kind)?;
        Some(Clause { facet, cardinality, instructions, uri, span: element.span.clone() })
    }

    fn remarks(&mut self, element: &Element, takes_uri: bool) -> (Option<String>, Option<String>) {
        let mut instructions = element.attribute("instructions").map(String::from);
        let mut uris: Vec<String> = element.attribute("uri").map(String::from).into_iter().collect();
        for holder in std::iter::once(element).chain(&element.children) {
            if let Some(href) = holder.attribute("href") {
                self.draft(holder, "href is called uri in IDS 1.0", "read as the facet's uri");
                uris.push(href.into());
            }
        }
        for child in element.children.iter().filter(|child| REMARKS.iter().any(|name| child.is(name))) {
            self.draft(
                child,
                format!("<{}> is an attribute in IDS 1.0", child.name),
                "read as a remark, which is not checked",
            );
            let listed = child
                .children
                .iter()
                .flat_map(|inner| &inner.children)
                .filter_map(|item| item.attribute("value"));
            let texts = listed
                .map(String::from)
                .chain(Some(child.all_text().trim().into()))
                .filter(|text: &String| !text.is_empty());
            if child.is("instructions") { append(&mut instructions, texts) } else { uris.extend(texts) }
        }
        if !takes_uri && !uris.is_empty() {
            let message = format!("<{}> cannot have a uri", element.name);
            self.findings.repair(
                Code::UnknownXmlAttribute,
                &element.span,
                message,
                "kept in the instructions",
            );
        }
        let mut uris = uris.into_iter();
        let uri = if takes_uri { uris.next() } else { None };
        append(&mut instructions, uris.map(|uri| format!("uri: {uri}")));
        (instructions, uri)
    }

    fn facet(&mut self, element: &Element, kind: &str) -> Option<Facet> {
        Some(match kind {
            "entity" => Facet::Entity(self.entity(element)?),
            "partOf" => Facet::PartOf {
                relations: Vec::from_iter(self.relation(element)),
                whole: self.whole(element)?,
                having: Vec::new(),
            },
            "classification" => {
                let [value, system] = self.parameters(element, [&["value"], &["system"]]);
                if system.is_none() {
                    self.findings.repair(
                        Code::NoSystem,
                        &element.span,
                        "the classification has no <system>",
                        "read as any system",
                    );
                }
                Facet::Classification { system, value }
            }
            "attribute" => {
                let [name, value] = self.parameters(element, [&["name"], &["value"]]);
                Facet::Attribute { name: self.needed(element, "name", name)?, value }
            }
            "property" => {
                let [set, name, value] = self
                    .parameters(element, [&["propertySet"], &["baseName", "name", "property"], &["value"]]);
                let (set, name) =
                    (self.needed(element, "propertySet", set), self.needed(element, "baseName", name));
                Facet::Property { data_type: self.data_type(element), set: set?, name: name?, value }
            }
            _ => {
                let [value] = self.parameters(element, [&["value"]]);
                Facet::Material { value }
            }
        })
    }

    /// The children of a facet. Each parameter comes with its name in IDS 1.0, then its older names.
    fn parameters<const N: usize>(
        &mut self,
        element: &Element,
        names: [&[&str]; N],
    ) -> [Option<Parameter>; N] {
        let current = names.map(|names| names[0]);
        self.order(element, &current);
        self.no_text(element);
        let mut found = [const { None }; N];
        let mut seen = [false; N];
        for child in element.children.iter().filter(|child| !REMARKS.iter().any(|name| child.is(name))) {
            match names.iter().position(|names| names.iter().any(|name| child.is(name))) {
                None => self.unknown(child, &current),
                Some(slot) if seen[slot] => {
                    let message = format!("<{}> has <{}> twice", element.name, current[slot]);
                    self.findings.error(
                        Code::Repeated,
                        &child.span,
                        message,
                        "list alternatives in one <xs:restriction>",
                    );
                }
                Some(slot) => {
                    seen[slot] = true;
                    self.spelling(child, current[slot]);
                    self.attributes(child, &["href"]);
                    found[slot] = self.parameter(child);
                }
            }
        }
        found
    }

    fn needed(&mut self, element: &Element, name: &str, found: Option<Parameter>) -> Option<Parameter> {
        let is_explained = self
            .findings
            .all
            .last()
            .is_some_and(|last| last.is_error && last.span.start > element.span.start);
        if found.is_none() && !is_explained {
            let message = format!("<{}> has no <{name}>", element.name);
            self.findings.error(
                Code::Missing,
                &element.span,
                message,
                format!("add <{name}><simpleValue>…</simpleValue></{name}>"),
            );
        }
        found
    }

    fn entity(&mut self, element: &Element) -> Option<Entity> {
        let [name, mut predefined_type] = self.parameters(element, [&["name"], &["predefinedType"]]);
        if let Some(empty) = predefined_type
            .take_if(|found| found.constraint.single().is_some_and(|text| text.trim().is_empty()))
        {
            self.findings.repair(
                Code::EmptyValue,
                &empty.span,
                "the predefined type is empty",
                "read as any predefined type",
            );
        }
        Some(Entity { name: self.needed(element, "name", name)?, predefined_type })
    }

    fn whole(&mut self, part_of: &Element) -> Option<Entity> {
        let named = |name| Entity { name, predefined_type: None };
        let of =
            |constraint: Constraint| named(Parameter { span: part_of.span.clone(), ..constraint.into() });
        let children: Vec<&Element> =
            part_of.children.iter().filter(|child| !REMARKS.iter().any(|name| child.is(name))).collect();
        match (children.as_slice(), part_of.attribute("entity")) {
            ([entity], None) if entity.is("entity") => {
                self.spelling(entity, "entity");
                self.no_text(part_of);
                self.attributes(entity, &[]);
                if entity.children.iter().any(|child| child.is("name")) {
                    return self.entity(entity);
                }
                self.draft(entity, "the whole's <entity> has no <name>", "its content is read as the name");
                let name = self.parameter(entity);
                self.needed(entity, "name", name).map(named)
            }
            ([], Some(class)) => {
                self.draft(part_of, "the whole is given as an attribute", "read as <entity><name>");
                Some(of(Constraint { values: vec![class.into()], ..Constraint::default() }))
            }
            ([], None) if part_of.text.trim().is_empty() => {
                self.draft(part_of, "<partOf> names no whole", "read as any class");
                Some(of(Constraint { patterns: vec![Pattern::new(".*").ok()?.0], ..Constraint::default() }))
            }
            (_, None) if children.iter().any(|child| child.is("name")) => {
                self.draft(part_of, "<partOf> has no <entity>", "its content is read as the entity");
                self.entity(part_of)
            }
            _ => {
                match children.iter().find(|child| !child.is("entity")) {
                    Some(stray) => self.unknown(stray, &["entity"]),
                    None => self.findings.error(
                        Code::Repeated,
                        &part_of.span,
                        "<partOf> must name exactly one whole",
                        "give it one <entity>",
                    ),
                }
                None
            }
        }
    }

    fn relation(&mut self, element: &Element) -> Option<Relation> {
        let written = element.attribute("relation")?;
        let found = Relation::named(written);
        let message = format!("'{written}' is not a relation of IDS 1.0");
        match found {
            Some(relation) if relation.name() == written => {}
            Some(relation) => self.findings.repair(
                Code::Relation,
                &element.span,
                message,
                format!("read as {}", relation.name()),
            ),
            None if written.trim().is_empty() => {
                self.findings.repair(Code::Relation, &element.span, message, "read as any relation")
            }
            None => {
                let names = Relation::ALL.map(Relation::name);
                self.findings.error(
                    Code::Relation,
                    &element.span,
                    message,
                    did_you_mean(written, names, &format!("write one of {}", names.join(", "))),
                );
            }
        }
        found
    }

    fn data_type(&mut self, element: &Element) -> Option<String> {
        let measure = element.attribute("measure").and_then(|measure| {
            // In the first drafts these said that there is no unit to convert. Neither is one IFC type.
            if ["String", "Number"].iter().any(|name| name.eq_ignore_ascii_case(measure.trim())) {
                let message = format!("the measure {measure} is no data type of IDS 1.0");
                self.draft(element, message, "read as no dataType, so that a value of any type is compared");
                return None;
            }
            self.draft(element, "the attribute measure is called dataType in IDS 1.0", "read as dataType");
            // The first drafts wrote Length for IfcLengthMeasure.
            let long = format!("IFC{}MEASURE", measure.trim().to_ascii_uppercase());
            Some(if Release::Ifc4x3.data_type(&long).is_some() { long } else { measure.into() })
        });
        let written = element.attribute("dataType").map(String::from);
        if let (Some(a), Some(b)) = (&written, &measure)
            && !a.eq_ignore_ascii_case(b)
        {
            self.findings.error(
                Code::Repeated,
                &element.span,
                format!("the data type is both {a} and {b}"),
                "keep one",
            );
        }
        let mut found = written.or(measure);
        if found.take_if(|name| name.trim().is_empty()).is_some() {
            self.findings.repair(
                Code::EmptyValue,
                &element.span,
                "dataType is empty",
                "read as any data type",
            );
        }
        found
    }
}
