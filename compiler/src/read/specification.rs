//! A specification, its applicability and its requirements.

use idsieve_schema::Release;

use super::{Reader, append};
use crate::diagnostic::Code;
use crate::document::{Cardinality, Clause, FACETS, Facet, Specification};
use crate::xml::Element;

const OCCURS: [&str; 4] = ["minOccurs", "maxOccurs", "use", "cardinality"];

impl Reader<'_> {
    pub(super) fn specification(&mut self, element: &Element, position: usize) -> Specification {
        self.spelling(element, "specification");
        self.attributes(
            element,
            &[&["name", "ifcVersion", "identifier", "description", "instructions"], &OCCURS[..]].concat(),
        );
        self.order(element, &["applicability", "requirements"]);
        self.no_text(element);
        let text = |name| element.attribute(name).map(String::from);
        let mut specification = Specification {
            name: text("name").unwrap_or_else(|| {
                let name = format!("Specification {}", position + 1);
                self.findings.repair(
                    Code::Missing,
                    &element.span,
                    "the specification has no name",
                    format!("called '{name}'"),
                );
                name
            }),
            releases: self.releases(element),
            identifier: text("identifier"),
            description: text("description"),
            instructions: text("instructions"),
            ..Specification::default()
        };
        let mut cardinality = self.cardinality(element, None);
        let (mut applicabilities, mut requirement_lists) = (0, 0);
        for child in &element.children {
            if child.is("applicability") {
                applicabilities += 1;
                let own = self.cardinality(child, Some("minOccurs"));
                cardinality = self.agreed(element, cardinality, own);
                specification.applicability.extend(self.applicability(child));
            } else if child.is("requirements") {
                requirement_lists += 1;
                self.spelling(child, "requirements");
                self.attributes(child, &["description"]);
                self.no_text(child);
                append(
                    &mut specification.requirements_description,
                    child.attribute("description").map(String::from),
                );
                specification
                    .requirements
                    .extend(child.children.iter().filter_map(|facet| self.clause(facet, true)));
            } else if child.is("description") || child.is("instructions") {
                self.draft(
                    child,
                    format!("<{}> is an attribute in IDS 1.0", child.name),
                    "read as that attribute",
                );
                let field = if child.is("description") {
                    &mut specification.description
                } else {
                    &mut specification.instructions
                };
                append(field, [child.all_text().trim().into()]);
            } else {
                self.unknown(child, &["applicability", "requirements"]);
            }
        }
        match applicabilities {
            0 => self.findings.error(
                Code::Missing,
                &element.span,
                "the specification has no <applicability>",
                "say which objects it is about",
            ),
            1 => {}
            _ => self.findings.error(
                Code::Repeated,
                &element.span,
                "the specification has <applicability> twice",
                "make two specifications, or one list of facets",
            ),
        }
        if requirement_lists > 1 {
            self.findings.repair(
                Code::Repeated,
                &element.span,
                "the specification has <requirements> twice",
                "read as one list",
            );
        }
        specification.cardinality = cardinality.unwrap_or_default();
        append(&mut specification.description, std::mem::take(&mut self.homeless));
        specification
    }

    fn applicability(&mut self, element: &Element) -> Vec<Clause> {
        self.spelling(element, "applicability");
        self.attributes(element, &OCCURS);
        self.order(element, &FACETS);
        self.no_text(element);
        let mut clauses: Vec<Clause> =
            element.children.iter().filter_map(|facet| self.clause(facet, false)).collect();
        clauses.sort_by_key(|clause| clause.facet.order());
        if let Some(second) = clauses.get(1).filter(|clause| matches!(clause.facet, Facet::Entity(_))) {
            let help = "an object has one class; list the classes in one <xs:restriction>";
            self.findings.error(
                Code::Repeated,
                &second.span,
                "the applicability has more than one <entity>",
                help,
            );
        }
        for clause in &mut clauses {
            if clause.cardinality != Cardinality::Required {
                let message = format!("a facet in the applicability cannot be {}", clause.cardinality.name());
                self.findings.error(
                    Code::Cardinality,
                    &clause.span,
                    message,
                    "an applicability can only say what objects have",
                );
            }
            for (label, text) in [("uri", clause.uri.take()), ("instructions", clause.instructions.take())] {
                if let Some(text) = text {
                    self.homeless.push(format!("{label}: {text}"));
                    let message = format!("a facet in the applicability cannot have {label}");
                    self.findings.repair(
                        Code::UnknownXmlAttribute,
                        &clause.span,
                        message,
                        "kept in the description",
                    );
                }
            }
        }
        clauses
    }

    fn releases(&mut self, element: &Element) -> Vec<Release> {
        let mut releases = Vec::new();
        let written = element.attribute("ifcVersion").unwrap_or_default();
        for word in written.split([' ', ',', ';']).filter(|word| !word.is_empty()) {
            let release = Release::for_ifc_version(word);
            let message = format!("'{word}' is not an ifcVersion of IDS 1.0");
            match release {
                Some(release) if release.name() == word && !written.contains([',', ';']) => {}
                Some(release) => {
                    self.is_draft |= word == "IFC4X3";
                    self.findings.repair(
                        Code::IfcVersion,
                        &element.span,
                        message,
                        format!("read as {}", release.name()),
                    );
                }
                None => {
                    self.homeless.push(format!("ifcVersion: {word}"));
                    self.findings.repair(
                        Code::IfcVersion,
                        &element.span,
                        message,
                        "kept in the description; write IFC2X3, IFC4 or IFC4X3_ADD2",
                    );
                }
            }
            releases.extend(release.filter(|release| !releases.contains(release)));
        }
        if releases.is_empty() {
            self.findings.repair(
                Code::IfcVersion,
                &element.span,
                "the specification names no IFC release",
                "read as all three",
            );
            return Release::ALL.into();
        }
        releases
    }
}
