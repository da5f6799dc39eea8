//! The six facets.

use idsieve_schema::Release;

use super::cardinality::Notation;
use super::{IdsReader, append_lines};
use crate::diagnostic::Code;
use crate::document::{
    Cardinality, Clause, Constraint, Entity, FACETS, Facet, FacetParameter, PartOfRelation,
};
use crate::near_miss::did_you_mean;
use crate::shorthand;
use crate::xml::Element;

/// The elements inside a facet that hold remarks in some draft.
const REMARKS: [&str; 4] = ["instructions", "uri", "url", "href"];

fn is_remark(element: &Element) -> bool {
    REMARKS.iter().any(|name| element.is(name))
}

impl IdsReader<'_> {
    pub(super) fn clause(&mut self, element: &Element, is_requirement: bool) -> Option<Clause> {
        let Some(kind) = FACETS.into_iter().find(|name| element.is(name)) else {
            self.unknown_element(element, &FACETS);
            return None;
        };
        self.expect_name(element, kind);
        let specific: &[&str] = match kind {
            "property" => &["dataType", "measure"],
            "partOf" => &["relation", "entity"],
            _ => &[],
        };
        let common = ["cardinality", "instructions", "uri", "href", "minOccurs", "maxOccurs", "use"];
        self.expect_attributes(element, &[specific, &common].concat());
        let notation = (is_requirement && kind != "entity").then_some(Notation::Cardinality);
        let cardinality = self.cardinality(element, notation).unwrap_or_default();
        let help = match (kind, cardinality) {
            (_, Cardinality::Required) => None,
            ("entity", _) => Some("list the classes that are allowed"),
            ("partOf", Cardinality::Optional) => Some("write required or prohibited"),
            _ => None,
        };
        if is_requirement && let Some(help) = help {
            let message = format!("<{kind}> cannot be {}", cardinality.name());
            self.diagnostics.error(Code::Cardinality, &element.span, message, help);
        }
        let (instructions, uri) = self.remarks(element, !matches!(kind, "entity" | "partOf" | "attribute"));
        let facet = self.facet(element, kind)?;
        Some(Clause { facet, cardinality, instructions, uri, span: element.span.clone() })
    }

    /// A facet's instructions and uri, wherever a version of IDS has put those.
    fn remarks(&mut self, element: &Element, takes_uri: bool) -> (Option<String>, Option<String>) {
        let mut instructions = element.attribute("instructions").map(String::from);
        let mut uris: Vec<String> = element.attribute("uri").map(String::from).into_iter().collect();
        for holder in std::iter::once(element).chain(&element.children) {
            if let Some(href) = holder.attribute("href") {
                self.draft_form(holder, "href is called uri in IDS 1.0", "read as the facet's uri");
                uris.push(href.into());
            }
        }
        for child in element.children.iter().filter(|child| is_remark(child)) {
            let message = format!("<{}> is an attribute in IDS 1.0", child.name);
            self.draft_form(child, message, "read as a remark, which is not checked");
            let grandchildren = child.children.iter().flat_map(|inner| &inner.children);
            let listed = grandchildren.filter_map(|item| item.attribute("value")).map(String::from);
            let texts = listed.chain([child.all_text().trim().into()]).filter(|text| !text.is_empty());
            if child.is("instructions") { append_lines(&mut instructions, texts) } else { uris.extend(texts) }
        }
        if !takes_uri && !uris.is_empty() {
            let message = format!("<{}> cannot have a uri", element.name);
            let help = "kept in the instructions";
            self.diagnostics.repair(Code::UnknownXmlAttribute, &element.span, message, help);
        }
        let mut uris = uris.into_iter();
        let uri = if takes_uri { uris.next() } else { None };
        append_lines(&mut instructions, uris.map(|uri| format!("uri: {uri}")));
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
                    let message = "the classification has no <system>";
                    self.diagnostics.repair(Code::NoSystem, &element.span, message, "read as any system");
                }
                Facet::Classification { system, value }
            }
            "attribute" => {
                let [name, value] = self.parameters(element, [&["name"], &["value"]]);
                Facet::Attribute { name: self.require_parameter(element, "name", name)?, value }
            }
            "property" => {
                let [set, name, value] = self
                    .parameters(element, [&["propertySet"], &["baseName", "name", "property"], &["value"]]);
                let set = self.require_parameter(element, "propertySet", set);
                let name = self.require_parameter(element, "baseName", name);
                Facet::Property { data_type: self.data_type(element), set: set?, name: name?, value }
            }
            _ => {
                let [value] = self.parameters(element, [&["value"]]);
                Facet::Material { value }
            }
        })
    }

    /// Reads the children of a facet. `names` has each parameter's name in IDS 1.0, followed by its older names.
    fn parameters<const N: usize>(
        &mut self,
        element: &Element,
        names: [&[&str]; N],
    ) -> [Option<FacetParameter>; N] {
        let current = names.map(|names| names[0]);
        self.expect_order(element, &current);
        self.expect_no_text(element);
        let mut parameters = [const { None }; N];
        let mut seen = [false; N];
        for child in element.children.iter().filter(|child| !is_remark(child)) {
            match names.iter().position(|names| names.iter().any(|name| child.is(name))) {
                None => self.unknown_element(child, &current),
                Some(slot) if seen[slot] => {
                    let message = format!("<{}> has <{}> twice", element.name, current[slot]);
                    let help = "list alternatives in one <xs:restriction>";
                    self.diagnostics.error(Code::Repeated, &child.span, message, help);
                }
                Some(slot) => {
                    seen[slot] = true;
                    self.expect_name(child, current[slot]);
                    self.expect_attributes(child, &["href"]);
                    parameters[slot] = self.parameter(child);
                }
            }
        }
        parameters
    }

    /// Reports a parameter that is missing, unless an error inside the element has explained why.
    fn require_parameter(
        &mut self,
        element: &Element,
        name: &str,
        parameter: Option<FacetParameter>,
    ) -> Option<FacetParameter> {
        let last = self.diagnostics.all.last();
        let is_explained = last.is_some_and(|last| last.is_error && last.span.start > element.span.start);
        if parameter.is_none() && !is_explained {
            let message = format!("<{}> has no <{name}>", element.name);
            let help = format!("add <{name}><simpleValue>…</simpleValue></{name}>");
            self.diagnostics.error(Code::Missing, &element.span, message, help);
        }
        parameter
    }

    fn entity(&mut self, element: &Element) -> Option<Entity> {
        let [name, mut predefined_type] = self.parameters(element, [&["name"], &["predefinedType"]]);
        let is_blank = |text: &str| text.trim().is_empty();
        if let Some(empty) = predefined_type.take_if(|given| given.constraint.single().is_some_and(is_blank))
        {
            let message = "the predefined type is empty";
            self.diagnostics.repair(Code::EmptyValue, &empty.span, message, "read as any predefined type");
        }
        Some(Entity { name: self.require_parameter(element, "name", name)?, predefined_type })
    }

    fn whole(&mut self, part_of: &Element) -> Option<Entity> {
        let named = |name| Entity { name, predefined_type: None };
        let with_names = |constraint: Constraint| {
            named(FacetParameter { span: part_of.span.clone(), ..constraint.into() })
        };
        let children: Vec<&Element> = part_of.children.iter().filter(|child| !is_remark(child)).collect();
        match (children.as_slice(), part_of.attribute("entity")) {
            ([entity], None) if entity.is("entity") => {
                self.expect_name(entity, "entity");
                self.expect_no_text(part_of);
                self.expect_attributes(entity, &[]);
                if entity.children.iter().any(|child| child.is("name")) {
                    return self.entity(entity);
                }
                let message = "the whole's <entity> has no <name>";
                self.draft_form(entity, message, "its content is read as the name");
                let name = self.parameter(entity);
                self.require_parameter(entity, "name", name).map(named)
            }
            ([], Some(class)) => {
                self.draft_form(part_of, "the whole is given as an attribute", "read as <entity><name>");
                Some(with_names(shorthand::exactly(class)))
            }
            ([], None) if part_of.text.trim().is_empty() => {
                self.draft_form(part_of, "<partOf> names no whole", "read as any class");
                Some(with_names(shorthand::pattern(".*").ok()?))
            }
            (_, None) if children.iter().any(|child| child.is("name")) => {
                self.draft_form(part_of, "<partOf> has no <entity>", "its content is read as the entity");
                self.entity(part_of)
            }
            _ if let Some(stray) = children.iter().find(|child| !child.is("entity")) => {
                self.unknown_element(stray, &["entity"]);
                None
            }
            _ => {
                let message = "<partOf> must name exactly one whole";
                self.diagnostics.error(Code::Repeated, &part_of.span, message, "give it one <entity>");
                None
            }
        }
    }

    fn relation(&mut self, element: &Element) -> Option<PartOfRelation> {
        let written = element.attribute("relation")?;
        let relation = PartOfRelation::named(written);
        let message = format!("'{written}' is not a relation of IDS 1.0");
        match relation {
            Some(relation) if relation.name() == written => {}
            Some(relation) => {
                let help = format!("read as {}", relation.name());
                self.diagnostics.repair(Code::Relation, &element.span, message, help);
            }
            None if written.trim().is_empty() => {
                self.diagnostics.repair(Code::Relation, &element.span, message, "read as any relation")
            }
            None => {
                let names = PartOfRelation::ALL.map(PartOfRelation::name);
                let help = did_you_mean(written, names, &format!("write one of {}", names.join(", ")));
                self.diagnostics.error(Code::Relation, &element.span, message, help);
            }
        }
        relation
    }

    fn data_type(&mut self, element: &Element) -> Option<String> {
        let measure = element.attribute("measure").and_then(|measure| {
            // In the first drafts, String and Number meant that there is no unit to convert. Neither word names one
            // IFC type.
            if ["String", "Number"].iter().any(|name| name.eq_ignore_ascii_case(measure.trim())) {
                let message = format!("the measure {measure} is no data type of IDS 1.0");
                let help = "read as no dataType, so that a value of any type is compared";
                self.draft_form(element, message, help);
                return None;
            }
            let message = "the attribute measure is called dataType in IDS 1.0";
            self.draft_form(element, message, "read as dataType");
            // The first drafts wrote Length for IfcLengthMeasure.
            let long = format!("IFC{}MEASURE", measure.trim().to_ascii_uppercase());
            Some(if Release::Ifc4x3.data_type(&long).is_some() { long } else { measure.into() })
        });
        let written = element.attribute("dataType").map(String::from);
        if let (Some(a), Some(b)) = (&written, &measure)
            && !a.eq_ignore_ascii_case(b)
        {
            let message = format!("the data type is both {a} and {b}");
            self.diagnostics.error(Code::Repeated, &element.span, message, "keep one");
        }
        let mut data_type = written.or(measure);
        if data_type.take_if(|name| name.trim().is_empty()).is_some() {
            let help = "read as any data type";
            self.diagnostics.repair(Code::EmptyValue, &element.span, "dataType is empty", help);
        }
        data_type
    }
}
