//! A simple value or a restriction.

use super::{Reader, append};
use crate::diagnostic::Code;
use crate::document::{BOUNDS, Constraint, LENGTHS, Parameter};
use crate::literal;
use crate::pattern::Pattern;
use crate::xml::Element;

const MAX_PATTERN_MEMORY: usize = 512 << 20;

fn annotate(parameter: &mut Parameter, about: Option<usize>, annotation: &Element) {
    let lines = std::iter::once(annotation.all_text()).chain(annotation.remarks());
    append(parameter.notes.entry(about).or_default(), lines.filter(|line| !line.trim().is_empty()));
}

impl Reader<'_> {
    /// `None` for a faulty parameter, which is then an error, and for an empty one.
    pub(super) fn parameter(&mut self, element: &Element) -> Option<Parameter> {
        let simple = |holder: &Element, text: &str| Parameter {
            span: holder.span.clone(),
            ..Constraint { values: vec![text.into()], ..Constraint::default() }.into()
        };
        if !element.children.is_empty() {
            self.no_text(element);
        }
        match element.children.as_slice() {
            [] if element.text.trim().is_empty() => {
                self.findings.repair(
                    Code::EmptyValue,
                    &element.span,
                    format!("<{}> is empty", element.name),
                    "read as not given",
                );
                None
            }
            [] => {
                self.draft(
                    element,
                    format!("<{}> holds plain text", element.name),
                    "read as a <simpleValue>",
                );
                Some(simple(element, element.text.trim()))
            }
            [value] if value.is("simpleValue") && value.children.is_empty() => {
                self.spelling(value, "simpleValue");
                self.attributes(value, &[]);
                Some(simple(value, &value.text))
            }
            [restriction] if restriction.is("restriction") => Some(self.restriction(restriction)),
            [only] => {
                match only.children.first().filter(|_| only.is("simpleValue")) {
                    Some(inner) => self.unknown(inner, &["text"]),
                    None => self.unknown(only, &["simpleValue", "restriction"]),
                }
                None
            }
            [_, second, ..] => {
                let message = format!("<{}> holds more than one value", element.name);
                self.findings.error(
                    Code::Repeated,
                    &second.span,
                    message,
                    "list alternatives as <xs:enumeration> in one <xs:restriction>",
                );
                None
            }
        }
    }

    fn restriction(&mut self, element: &Element) -> Parameter {
        self.spelling(element, "restriction");
        self.attributes(element, &["base", "id"]);
        self.no_text(element);
        let mut parameter = Parameter { span: element.span.clone(), ..Parameter::default() };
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
            let base = if parameter.constraint.bounds.iter().flatten().any(|b| literal::number(b).is_some()) {
                "double"
            } else {
                "string"
            };
            let message = if written.is_empty() {
                "the restriction has no base".into()
            } else {
                format!("'{written}' is not a base type of IDS")
            };
            self.findings.repair(Code::BaseType, &element.span, message, format!("read as xs:{base}"));
            base.into()
        });
        parameter
    }

    fn restriction_facet(&mut self, element: &Element, parameter: &mut Parameter) {
        const KNOWN: [&str; 9] = [
            "enumeration",
            "pattern",
            BOUNDS[0],
            BOUNDS[1],
            BOUNDS[2],
            BOUNDS[3],
            LENGTHS[0],
            LENGTHS[1],
            LENGTHS[2],
        ];
        let Some(kind) = KNOWN.iter().position(|name| element.is(name)) else {
            return match (element.name.as_str(), element.attribute("value")) {
                ("whiteSpace", Some("preserve")) => self.findings.repair(
                    Code::Restriction,
                    &element.span,
                    "IDS has no whiteSpace",
                    "white space is always preserved",
                ),
                ("totalDigits" | "fractionDigits" | "whiteSpace" | "assertion", _) => {
                    let message = format!("IDS does not support <{}>", element.name);
                    self.findings.error(
                        Code::Restriction,
                        &element.span,
                        message,
                        "use an enumeration, a pattern, bounds or a length",
                    );
                }
                _ => self.unknown(element, &KNOWN),
            };
        };
        self.spelling(element, KNOWN[kind]);
        self.attributes(element, &["value", "fixed", "id"]);
        let Some(value) = element.attribute("value") else {
            return self.findings.error(
                Code::Missing,
                &element.span,
                format!("<{}> has no value", element.name),
                "add value=\"…\"",
            );
        };
        let about = (kind == 0).then_some(parameter.constraint.values.len());
        if !element.text.trim().is_empty() {
            let message = format!("<{}> holds text beside its value", element.name);
            self.findings.repair(Code::Restriction, &element.span, message, "kept as an annotation");
            append(parameter.notes.entry(about).or_default(), [element.text.trim().into()]);
        }
        for child in &element.children {
            match child.is("annotation") {
                true => annotate(parameter, about, child),
                false => self.unknown(child, &["annotation"]),
            }
        }
        let constraint = &mut parameter.constraint;
        let is_repeated = match kind {
            0 => return constraint.values.push(value.into()),
            1 => return constraint.patterns.extend(self.pattern(element, value)),
            2..6 => constraint.bounds[kind - 2].replace(value.trim().into()).is_some(),
            _ => match value.trim().parse() {
                Ok(length) => constraint.lengths[kind - 6].replace(length).is_some(),
                Err(_) => {
                    return self.findings.error(
                        Code::Literal,
                        &element.span,
                        format!("'{value}' is not a length"),
                        "write a whole number",
                    );
                }
            },
        };
        if is_repeated {
            self.findings.error(
                Code::Repeated,
                &element.span,
                format!("the restriction has <{}> twice", element.name),
                "keep one",
            );
        }
    }

    fn pattern(&mut self, element: &Element, written: &str) -> Option<Pattern> {
        let compiled = self.patterns.entry_ref(written).or_insert_with(|| {
            match self.pattern_memory > MAX_PATTERN_MEMORY {
                true => Err("the file's patterns together pass the limit of 512 MiB of automata".into()),
                false => {
                    Pattern::new(written).inspect(|(pattern, _)| self.pattern_memory += pattern.memory())
                }
            }
        });
        match compiled {
            Ok((pattern, repairs)) => {
                let done = || format!("read as '{}'", pattern.source());
                if repairs.anchors {
                    let message =
                        format!("the pattern '{written}' begins with ^, but XSD patterns have no anchors");
                    self.findings.repair(Code::PatternAnchors, &element.span, message, done());
                }
                if repairs.escapes {
                    let message = format!("the pattern '{written}' has a backslash that XSD does not allow");
                    self.findings.repair(Code::PatternEscape, &element.span, message, done());
                }
                Some(pattern.clone())
            }
            Err(cause) => {
                let message = format!("the pattern '{written:.80}' is not valid: {cause}");
                self.findings.error(
                    Code::Pattern,
                    &element.span,
                    message,
                    "IDS patterns are XML Schema regular expressions, matched against the whole value",
                );
                None
            }
        }
    }
}
