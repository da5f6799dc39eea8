//! A specification, its applicability and its requirements.

use idsieve_schema::Release;

use super::cardinality::Notation;
use super::{IdsReader, append_lines};
use crate::diagnostic::Code;
use crate::document::{Cardinality, Clause, FACETS, Facet, Specification};
use crate::xml::Element;

const CARDINALITY_ATTRIBUTES: [&str; 4] = ["minOccurs", "maxOccurs", "use", "cardinality"];

impl IdsReader<'_> {
    pub(super) fn specification(&mut self, element: &Element, position: usize) -> Specification {
        self.expect_name(element, "specification");
        let attributes = ["name", "ifcVersion", "identifier", "description", "instructions"];
        self.expect_attributes(element, &[&attributes[..], &CARDINALITY_ATTRIBUTES].concat());
        self.expect_order(element, &["applicability", "requirements"]);
        self.expect_no_text(element);
        let text = |name| element.attribute(name).map(String::from);
        let name = text("name").unwrap_or_else(|| {
            let name = format!("Specification {}", position + 1);
            let message = "the specification has no name";
            self.diagnostics.repair(Code::Missing, &element.span, message, format!("called '{name}'"));
            name
        });
        let mut specification = Specification {
            name,
            releases: self.releases(element),
            identifier: text("identifier"),
            description: text("description"),
            instructions: text("instructions"),
            ..Specification::default()
        };
        let mut cardinality = self.cardinality(element, None);
        let mut applicabilities = 0;
        let mut requirement_lists = 0;
        for child in &element.children {
            if child.is("applicability") {
                applicabilities += 1;
                let stated = self.cardinality(child, Some(Notation::Occurs));
                cardinality = self.merge_cardinalities(element, cardinality, stated);
                specification.applicability.extend(self.applicability(child));
            } else if child.is("requirements") {
                requirement_lists += 1;
                self.expect_name(child, "requirements");
                self.expect_attributes(child, &["description"]);
                self.expect_no_text(child);
                let description = child.attribute("description").map(String::from);
                append_lines(&mut specification.requirements_description, description);
                let clauses = child.children.iter().filter_map(|facet| self.clause(facet, true));
                specification.requirements.extend(clauses);
            } else if child.is("description") || child.is("instructions") {
                let message = format!("<{}> is an attribute in IDS 1.0", child.name);
                self.draft_form(child, message, "read as that attribute");
                let Specification { description, instructions, .. } = &mut specification;
                let field = if child.is("description") { description } else { instructions };
                append_lines(field, [child.all_text().trim().into()]);
            } else {
                self.unknown_element(child, &["applicability", "requirements"]);
            }
        }
        if applicabilities == 0 {
            let message = "the specification has no <applicability>";
            self.diagnostics.error(Code::Missing, &element.span, message, "say which objects it is about");
        } else if applicabilities > 1 {
            let message = "the specification has <applicability> twice";
            let help = "make two specifications, or one list of facets";
            self.diagnostics.error(Code::Repeated, &element.span, message, help);
        }
        if requirement_lists > 1 {
            let message = "the specification has <requirements> twice";
            self.diagnostics.repair(Code::Repeated, &element.span, message, "read as one list");
        }
        specification.cardinality = cardinality.unwrap_or_default();
        append_lines(&mut specification.description, std::mem::take(&mut self.extra_description));
        specification
    }

    fn applicability(&mut self, element: &Element) -> Vec<Clause> {
        self.expect_name(element, "applicability");
        self.expect_attributes(element, &CARDINALITY_ATTRIBUTES);
        self.expect_order(element, &FACETS);
        self.expect_no_text(element);
        let mut clauses: Vec<Clause> =
            element.children.iter().filter_map(|facet| self.clause(facet, false)).collect();
        clauses.sort_by_key(|clause| clause.facet.order());
        if let Some(second) = clauses.get(1).filter(|clause| matches!(clause.facet, Facet::Entity(_))) {
            let help = "an object has one class; list the classes in one <xs:restriction>";
            let message = "the applicability has more than one <entity>";
            self.diagnostics.error(Code::Repeated, &second.span, message, help);
        }
        for clause in &mut clauses {
            if clause.cardinality != Cardinality::Required {
                let message = format!("a facet in the applicability cannot be {}", clause.cardinality.name());
                let help = "an applicability can only say what objects have";
                self.diagnostics.error(Code::Cardinality, &clause.span, message, help);
            }
            for (label, text) in [("uri", clause.uri.take()), ("instructions", clause.instructions.take())] {
                if let Some(text) = text {
                    self.extra_description.push(format!("{label}: {text}"));
                    let message = format!("a facet in the applicability cannot have {label}");
                    let help = "kept in the description";
                    self.diagnostics.repair(Code::UnknownXmlAttribute, &clause.span, message, help);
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
                    let help = format!("read as {}", release.name());
                    self.diagnostics.repair(Code::IfcVersion, &element.span, message, help);
                }
                None => {
                    self.extra_description.push(format!("ifcVersion: {word}"));
                    let help = "kept in the description; write IFC2X3, IFC4 or IFC4X3_ADD2";
                    self.diagnostics.repair(Code::IfcVersion, &element.span, message, help);
                }
            }
            releases.extend(release.filter(|release| !releases.contains(release)));
        }
        if releases.is_empty() {
            let message = "the specification names no IFC release";
            self.diagnostics.repair(Code::IfcVersion, &element.span, message, "read as all three");
            return Release::ALL.into();
        }
        releases
    }
}
