//! Writes a document as IDS 1.0.

use crate::document::{
    BOUNDS, Cardinality, Clause, Document, Entity, Facet, FacetParameter, INFO_FIELDS, LENGTHS, Specification,
};
use crate::xml::{Element, IDS_NAMESPACE, Namespace, XS_NAMESPACE};

type XmlAttributes<'a> = [(&'a str, Option<&'a str>)];

struct IdsWriter {
    out: String,
    depth: usize,
}

fn allowed_in_xml(text: &str) -> String {
    let is_forbidden = |c: char| c < ' ' && !"\t\n\r".contains(c) || matches!(c, '\u{FFFE}' | '\u{FFFF}');
    text.replace(is_forbidden, "\u{FFFD}")
}

/// Escapes a text for XML. In an attribute, line breaks and tabs are escaped too, or a parser would turn them into spaces.
fn escaped(text: &str, in_attribute: bool) -> String {
    let text = quick_xml::escape::partial_escape(allowed_in_xml(text)).replace('\r', "&#13;");
    if in_attribute { text.replace('"', "&quot;").replace('\n', "&#10;").replace('\t', "&#9;") } else { text }
}

impl IdsWriter {
    fn line(&mut self, text: &str) {
        self.out.extend(std::iter::repeat_n("  ", self.depth).chain([text, "\n"]));
    }

    fn tag(name: &str, attributes: &XmlAttributes<'_>) -> String {
        let present = attributes
            .iter()
            .filter_map(|(key, value)| Some(format!(" {key}=\"{}\"", escaped((*value)?, true))));
        format!("<{name}{}", present.collect::<String>())
    }

    fn leaf(&mut self, name: &str, attributes: &XmlAttributes<'_>, text: &str) {
        let end = if text.is_empty() { "/>".into() } else { format!(">{}</{name}>", escaped(text, false)) };
        self.line(&(Self::tag(name, attributes) + &end));
    }

    fn parent(&mut self, name: &str, attributes: &XmlAttributes<'_>, children: impl FnOnce(&mut Self)) {
        self.line(&(Self::tag(name, attributes) + ">"));
        let length = self.out.len();
        self.depth += 1;
        children(self);
        self.depth -= 1;
        if self.out.len() == length {
            self.out.replace_range(length - 2.., "/>\n");
        } else {
            self.line(&format!("</{name}>"));
        }
    }

    fn comments(&mut self, comments: &[String]) {
        for comment in comments {
            // XML forbids `--` inside a comment and `-` at its end.
            let text = allowed_in_xml(comment).replace('\r', "").replace("--", "- -").replace("--", "- -");
            self.line(&format!("<!--{text}{}-->", if text.ends_with('-') { " " } else { "" }));
        }
    }

    fn specification(&mut self, specification: &Specification) {
        self.comments(&specification.comments);
        if let Some(verbatim) = &specification.verbatim {
            return self.out.push_str(verbatim);
        }
        let releases =
            specification.releases.iter().map(|release| release.name()).collect::<Vec<_>>().join(" ");
        let attributes = [
            ("name", Some(specification.name.as_str())),
            ("ifcVersion", Some(&releases)),
            ("identifier", specification.identifier.as_deref()),
            ("description", specification.description.as_deref()),
            ("instructions", specification.instructions.as_deref()),
        ];
        let (min, max) = match specification.cardinality {
            Cardinality::Required => ("1", "unbounded"),
            Cardinality::Optional => ("0", "unbounded"),
            Cardinality::Prohibited => ("0", "0"),
        };
        self.parent("specification", &attributes, |writer| {
            writer.parent("applicability", &[("minOccurs", Some(min)), ("maxOccurs", Some(max))], |writer| {
                specification.applicability.iter().for_each(|clause| writer.clause(clause, false));
            });
            let description = specification.requirements_description.as_deref();
            if !specification.requirements.is_empty() || description.is_some() {
                writer.parent("requirements", &[("description", description)], |writer| {
                    specification.requirements.iter().for_each(|clause| writer.clause(clause, true));
                });
            }
        });
    }

    fn clause(&mut self, clause: &Clause, is_requirement: bool) {
        let facet_attribute = match &clause.facet {
            Facet::Property { data_type, .. } => ("dataType", data_type.as_deref()),
            Facet::PartOf { relations, .. } => {
                ("relation", relations.first().map(|relation| relation.name()))
            }
            _ => ("", None),
        };
        let has_cardinality = is_requirement && !matches!(clause.facet, Facet::Entity(_));
        let cardinality = ("cardinality", has_cardinality.then(|| clause.cardinality.name()));
        let uri = ("uri", clause.uri.as_deref());
        let attributes =
            [facet_attribute, cardinality, uri, ("instructions", clause.instructions.as_deref())];
        self.parent(clause.facet.kind(), &attributes, |writer| {
            match &clause.facet {
                Facet::Entity(entity) => writer.entity(entity),
                Facet::PartOf { whole, .. } => writer.parent("entity", &[], |writer| writer.entity(whole)),
                Facet::Attribute { name, .. } => writer.parameter("name", name),
                Facet::Property { set, name, .. } => {
                    writer.parameter("propertySet", set);
                    writer.parameter("baseName", name);
                }
                Facet::Classification { .. } | Facet::Material { .. } | Facet::Demand(_) => {}
            }
            if let Some(value) = clause.facet.value() {
                writer.parameter("value", value);
            }
            match &clause.facet {
                Facet::Classification { system: Some(system), .. } => writer.parameter("system", system),
                Facet::Classification { system: None, .. } => writer.parent("system", &[], |writer| {
                    writer.parent("xs:restriction", &[("base", Some("xs:string"))], |writer| {
                        writer.leaf("xs:pattern", &[("value", Some(".*"))], "")
                    });
                }),
                _ => {}
            }
        });
    }

    fn entity(&mut self, entity: &Entity) {
        self.parameter("name", &entity.name);
        if let Some(predefined_type) = &entity.predefined_type {
            self.parameter("predefinedType", predefined_type);
        }
    }

    fn parameter(&mut self, name: &str, parameter: &FacetParameter) {
        let constraint = &parameter.constraint;
        self.parent(name, &[], |writer| {
            let Some(base) = &parameter.base else {
                return writer.leaf("simpleValue", &[], constraint.single().unwrap_or_default());
            };
            writer.parent("xs:restriction", &[("base", Some(&format!("xs:{base}")))], |writer| {
                writer.annotation(parameter, None);
                for (position, value) in constraint.values.iter().enumerate() {
                    writer.parent("xs:enumeration", &[("value", Some(value))], |writer| {
                        writer.annotation(parameter, Some(position))
                    });
                }
                let patterns =
                    constraint.patterns.iter().map(|pattern| ("pattern", Some(pattern.source().to_owned())));
                let bounds = BOUNDS.into_iter().zip(constraint.bounds.clone());
                let lengths =
                    LENGTHS.into_iter().zip(constraint.lengths.map(|length| length.map(|n| n.to_string())));
                let limits = patterns.chain(bounds).chain(lengths);
                for (name, value) in limits.filter(|(_, value)| value.is_some()) {
                    writer.leaf(&format!("xs:{name}"), &[("value", value.as_deref())], "");
                }
            });
        });
    }

    fn annotation(&mut self, parameter: &FacetParameter, enumeration: Option<usize>) {
        if let Some(Some(note)) = parameter.notes.get(&enumeration) {
            self.parent("xs:annotation", &[], |writer| writer.leaf("xs:documentation", &[], note));
        }
    }

    fn element(&mut self, element: &Element) {
        let name = format!("{}{}", if element.namespace == Namespace::Xs { "xs:" } else { "" }, element.name);
        let attributes: Vec<_> =
            element.attributes.iter().map(|(key, value)| (key.as_str(), Some(value.as_str()))).collect();
        if element.children.is_empty() {
            return self.leaf(&name, &attributes, &element.text);
        }
        self.parent(&name, &attributes, |writer| {
            if !element.text.trim().is_empty() {
                writer.line(&escaped(element.text.trim(), false));
            }
            element.children.iter().for_each(|child| writer.element(child));
        });
    }
}

/// A specification that could not be understood, with nothing changed but its layout and prefixes.
pub(crate) fn verbatim(specification: &Element) -> String {
    let mut writer = IdsWriter { out: String::new(), depth: 2 };
    writer.element(specification);
    writer.out
}

impl Document {
    /// The document as IDS 1.0. A specification that could not be read is written as it was.
    pub fn to_xml(&self) -> String {
        let mut writer = IdsWriter { out: "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".into(), depth: 0 };
        let location = format!("{IDS_NAMESPACE} {IDS_NAMESPACE}/1.0/ids.xsd");
        let mut attributes = vec![
            ("xmlns", Some(IDS_NAMESPACE)),
            ("xmlns:xs", Some(XS_NAMESPACE)),
            ("xmlns:xsi", Some("http://www.w3.org/2001/XMLSchema-instance")),
            ("xsi:schemaLocation", Some(location.as_str())),
        ];
        if self.specifications.iter().any(Specification::is_verbatim) {
            let is_declared = |name: &str| ["xmlns", "xmlns:xs", "xmlns:xsi"].contains(&name);
            let others = self.bindings.iter().filter(|(name, _)| !is_declared(name));
            attributes.extend(others.map(|(name, uri)| (name.as_str(), Some(uri.as_str()))));
        }
        writer.comments(&self.comments);
        writer.parent("ids", &attributes, |writer| {
            writer.parent("info", &[], |writer| {
                for (field, value) in INFO_FIELDS.iter().zip(&self.info) {
                    if value.is_some() || *field == "title" {
                        writer.leaf(field, &[], value.as_deref().unwrap_or_default());
                    }
                }
            });
            writer.parent("specifications", &[], |writer| {
                self.specifications.iter().for_each(|specification| writer.specification(specification))
            });
        });
        writer.out
    }
}
