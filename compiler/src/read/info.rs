//! The `<info>` element. Metadata cannot change a verdict, so its faults are repaired.

use idsieve_schema::Kind;

use super::{Reader, append};
use crate::diagnostic::Code;
use crate::document::{Document, INFO_FIELDS};
use crate::literal;
use crate::xml::Element;

pub(super) const DESCRIPTION: usize = 3;

impl Reader<'_> {
    pub(super) fn info(&mut self, info: &Element, document: &mut Document) {
        self.spelling(info, "info");
        self.order(info, &INFO_FIELDS);
        // Remarks on <ids> are here already, and go after the real description.
        let mut homeless = Vec::from_iter(document.info[DESCRIPTION].take());
        if !info.text.trim().is_empty() {
            self.findings.repair(
                Code::Metadata,
                &info.span,
                "<info> holds loose text",
                "kept in the description",
            );
            homeless.push(info.text.trim().into());
        }
        for child in &info.children {
            if holds_rules(child) {
                let help = "move it to <specifications>";
                self.findings.error(
                    Code::UnknownElement,
                    &child.span,
                    "there is a specification inside <info>",
                    help,
                );
            }
            let (text, remarks) = (child.all_text(), child.remarks());
            if !remarks.is_empty() {
                let message = format!("<{}> in <info> cannot have attributes", child.name);
                self.findings.repair(Code::Metadata, &child.span, message, "kept in the description");
                homeless.push(format!("{}: {}", child.name, remarks.join(", ")));
            }
            let fault = match INFO_FIELDS.iter().position(|field| child.is(field)) {
                None => format!("<info> cannot hold <{}>", child.name),
                Some(field) if document.info[field].is_some() => format!("<info> has <{}> twice", child.name),
                Some(_) if child.is("author") && !is_email(&text) => {
                    format!("the author '{text:.60}' is not an e-mail address")
                }
                Some(_)
                    if child.is("date")
                        && (!literal::fits(&text, Kind::Date) || text.trim().starts_with("0000")) =>
                {
                    format!("the date '{text:.60}' is not written YYYY-MM-DD")
                }
                Some(field) => {
                    self.spelling(child, INFO_FIELDS[field]);
                    document.info[field] = Some(if child.is("date") { text.trim().into() } else { text });
                    continue;
                }
            };
            self.findings.repair(Code::Metadata, &child.span, fault, "kept in the description");
            if !text.trim().is_empty() {
                homeless.push(format!("{}: {}", child.name, text.trim()));
            }
        }
        append(&mut document.info[DESCRIPTION], homeless);
        self.remarks_on(info, document);
    }
}

fn holds_rules(element: &Element) -> bool {
    element.is("specification") && !element.children.is_empty() || element.children.iter().any(holds_rules)
}

/// The schema's pattern is `[^@]+@[^\.]+\..+`.
fn is_email(text: &str) -> bool {
    let parts = text.split_once('@').and_then(|(user, domain)| Some((user, domain.split_once('.')?)));
    parts.is_some_and(|(user, (host, rest))| {
        !user.is_empty() && !host.is_empty() && !rest.is_empty() && !rest.contains(['\n', '\r'])
    })
}
