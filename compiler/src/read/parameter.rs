//! A simple value or a restriction.

use super::{IdsReader, append_lines};
use crate::diagnostic::Code;
use crate::document::{BOUNDS, FacetParameter, LENGTHS};
use crate::literal;
use crate::pattern::Pattern;
use crate::shorthand;
use crate::xml::Element;

const MAX_PATTERN_MEMORY: usize = 512 << 20;

/// Keeps an annotation of the enumeration value at a position, or with `None` of the whole restriction.
fn annotate(parameter: &mut FacetParameter, enumeration: Option<usize>, annotation: &Element) {
    let lines = std::iter::once(annotation.all_text()).chain(annotation.remarks());
    let note = parameter.notes.entry(enumeration).or_default();
    append_lines(note, lines.filter(|line| !line.trim().is_empty()));
}

impl IdsReader<'_> {
    /// Reads a parameter. The result is `None` for an empty parameter, and for a faulty one, which is reported as an error.
    pub(super) fn parameter(&mut self, element: &Element) -> Option<FacetParameter> {
        let simple = |holder: &Element, text: &str| FacetParameter {
            span: holder.span.clone(),
            ..shorthand::exactly(text).into()
        };
        if !element.children.is_empty() {
            self.expect_no_text(element);
        }
        match element.children.as_slice() {
            [] if element.text.trim().is_empty() => {
                let message = format!("<{}> is empty", element.name);
                self.diagnostics.repair(Code::EmptyValue, &element.span, message, "read as not given");
                None
            }
            [] => {
                let message = format!("<{}> holds plain text", element.name);
                self.draft_form(element, message, "read as a <simpleValue>");
                Some(simple(element, element.text.trim()))
            }
            [value] if value.is("simpleValue") && value.children.is_empty() => {
                self.expect_name(value, "simpleValue");
                self.expect_attributes(value, &[]);
                Some(simple(value, &value.text))
            }
            [restriction] if restriction.is("restriction") => Some(self.restriction(restriction)),
            [only] => {
                match only.children.first().filter(|_| only.is("simpleValue")) {
                    Some(inner) => self.unknown_element(inner, &["text"]),
                    None => self.unknown_element(only, &["simpleValue", "restriction"]),
                }
                None
            }
            [_, second, ..] => {
                let message = format!("<{}> holds more than one value", element.name);
                let help = "list alternatives as <xs:enumeration> in one <xs:restriction>";
                self.diagnostics.error(Code::Repeated, &second.span, message, help);
                None
            }
        }
    }

    fn restriction(&mut self, element: &Element) -> FacetParameter {
        self.expect_name(element, "restriction");
        self.expect_attributes(element, &["base", "id"]);
        self.expect_no_text(element);
        let mut parameter = FacetParameter { span: element.span.clone(), ..FacetParameter::default() };
        for child in &element.children {
            if child.is("annotation") {
                annotate(&mut parameter, None, child);
            } else {
                self.restriction_facet(child, &mut parameter);
            }
        }
        let written = element.attribute("base").unwrap_or_default();
        let base = written.rsplit(':').next().unwrap_or_default().trim();
        parameter.constraint.is_boolean = base == "boolean" && !parameter.constraint.patterns.is_empty();
        parameter.base = Some(if literal::base_kind(base).is_some() {
            base.into()
        } else {
            let mut bounds = parameter.constraint.bounds.iter().flatten();
            let base = if bounds.any(|bound| literal::number(bound).is_some()) { "double" } else { "string" };
            let message = match written {
                "" => "the restriction has no base".into(),
                _ => format!("'{written}' is not a base type of IDS"),
            };
            self.diagnostics.repair(Code::BaseType, &element.span, message, format!("read as xs:{base}"));
            base.into()
        });
        parameter
    }

    fn restriction_facet(&mut self, element: &Element, parameter: &mut FacetParameter) {
        let known = || ["enumeration", "pattern"].into_iter().chain(BOUNDS).chain(LENGTHS);
        let Some(kind) = known().find(|name| element.is(name)) else {
            return match (element.name.as_str(), element.attribute("value")) {
                ("whiteSpace", Some("preserve")) => {
                    let help = "white space is always preserved";
                    self.diagnostics.repair(Code::Restriction, &element.span, "IDS has no whiteSpace", help);
                }
                ("totalDigits" | "fractionDigits" | "whiteSpace" | "assertion", _) => {
                    let message = format!("IDS does not support <{}>", element.name);
                    let help = "use an enumeration, a pattern, bounds or a length";
                    self.diagnostics.error(Code::Restriction, &element.span, message, help);
                }
                _ => self.unknown_element(element, &Vec::from_iter(known())),
            };
        };
        self.expect_name(element, kind);
        self.expect_attributes(element, &["value", "fixed", "id"]);
        let Some(value) = element.attribute("value") else {
            let message = format!("<{}> has no value", element.name);
            return self.diagnostics.error(Code::Missing, &element.span, message, "add value=\"…\"");
        };
        let enumeration = (kind == "enumeration").then_some(parameter.constraint.values.len());
        if !element.text.trim().is_empty() {
            let message = format!("<{}> holds text beside its value", element.name);
            self.diagnostics.repair(Code::Restriction, &element.span, message, "kept as an annotation");
            append_lines(parameter.notes.entry(enumeration).or_default(), [element.text.trim().into()]);
        }
        for child in &element.children {
            match child.is("annotation") {
                true => annotate(parameter, enumeration, child),
                false => self.unknown_element(child, &["annotation"]),
            }
        }
        let constraint = &mut parameter.constraint;
        let position_in = |names: &[&str]| names.iter().position(|&name| name == kind);
        let is_repeated = match (position_in(&BOUNDS), position_in(&LENGTHS)) {
            (Some(bound), _) => constraint.bounds[bound].replace(value.trim().into()).is_some(),
            (_, Some(limit)) => {
                let Ok(length) = value.trim().parse() else {
                    let message = format!("'{value}' is not a length");
                    let help = "write a whole number";
                    return self.diagnostics.error(Code::Literal, &element.span, message, help);
                };
                constraint.lengths[limit].replace(length).is_some()
            }
            _ if kind == "pattern" => return constraint.patterns.extend(self.pattern(element, value)),
            _ => return constraint.values.push(value.into()),
        };
        if is_repeated {
            let message = format!("the restriction has <{}> twice", element.name);
            self.diagnostics.error(Code::Repeated, &element.span, message, "keep one");
        }
    }

    fn pattern(&mut self, element: &Element, written: &str) -> Option<Pattern> {
        let compiled = self.patterns.entry_ref(written).or_insert_with(|| {
            if self.pattern_memory > MAX_PATTERN_MEMORY {
                return Err("the file's patterns together pass the limit of 512 MiB of automata".into());
            }
            Pattern::new(written).inspect(|(pattern, _)| self.pattern_memory += pattern.memory())
        });
        match compiled {
            Ok((pattern, repairs)) => {
                let help = || format!("read as '{}'", pattern.source());
                if repairs.anchors {
                    let message =
                        format!("the pattern '{written}' begins with ^, but XSD patterns have no anchors");
                    self.diagnostics.repair(Code::PatternAnchors, &element.span, message, help());
                }
                if repairs.escapes {
                    let message = format!("the pattern '{written}' has a backslash that XSD does not allow");
                    self.diagnostics.repair(Code::PatternEscape, &element.span, message, help());
                }
                Some(pattern.clone())
            }
            Err(cause) => {
                let message = format!("the pattern '{written:.80}' is not valid: {cause}");
                let help = "IDS patterns are XML Schema regular expressions, matched against the whole value";
                self.diagnostics.error(Code::Pattern, &element.span, message, help);
                None
            }
        }
    }
}
