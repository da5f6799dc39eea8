//! The `<info>` element. Metadata cannot change a verdict, so its faults are repaired.

use idsieve_schema::Kind;

use super::{IdsReader, append_lines};
use crate::diagnostic::Code;
use crate::document::{Document, INFO_FIELDS};
use crate::literal;
use crate::xml::Element;

/// The position of `description` in [`INFO_FIELDS`].
pub(super) const DESCRIPTION: usize = 3;

impl IdsReader<'_> {
    pub(super) fn info(&mut self, info: &Element, document: &mut Document) {
        self.expect_name(info, "info");
        self.expect_order(info, &INFO_FIELDS);
        // The description holds the remarks on <ids> so far. Those remarks go after the real description.
        let mut extra_description = Vec::from_iter(document.info[DESCRIPTION].take());
        if !info.text.trim().is_empty() {
            let message = "<info> holds loose text";
            self.diagnostics.repair(Code::Metadata, &info.span, message, "kept in the description");
            extra_description.push(info.text.trim().into());
        }
        for child in &info.children {
            if holds_rules(child) {
                let help = "move it to <specifications>";
                let message = "there is a specification inside <info>";
                self.diagnostics.error(Code::UnknownElement, &child.span, message, help);
            }
            let text = child.all_text();
            let remarks = child.remarks();
            if !remarks.is_empty() {
                let message = format!("<{}> in <info> cannot have attributes", child.name);
                self.diagnostics.repair(Code::Metadata, &child.span, message, "kept in the description");
                extra_description.push(format!("{}: {}", child.name, remarks.join(", ")));
            }
            let is_date = || literal::fits(&text, Kind::Date) && !text.trim().starts_with("0000");
            let fault = match INFO_FIELDS.iter().position(|field| child.is(field)) {
                None => format!("<info> cannot hold <{}>", child.name),
                Some(field) if document.info[field].is_some() => format!("<info> has <{}> twice", child.name),
                Some(_) if child.is("author") && !is_email(&text) => {
                    format!("the author '{text:.60}' is not an e-mail address")
                }
                Some(_) if child.is("date") && !is_date() => {
                    format!("the date '{text:.60}' is not written YYYY-MM-DD")
                }
                Some(field) => {
                    self.expect_name(child, INFO_FIELDS[field]);
                    document.info[field] = Some(if child.is("date") { text.trim().into() } else { text });
                    continue;
                }
            };
            self.diagnostics.repair(Code::Metadata, &child.span, fault, "kept in the description");
            if !text.trim().is_empty() {
                extra_description.push(format!("{}: {}", child.name, text.trim()));
            }
        }
        append_lines(&mut document.info[DESCRIPTION], extra_description);
        self.keep_remarks(info, document);
    }
}

fn holds_rules(element: &Element) -> bool {
    element.is("specification") && !element.children.is_empty() || element.children.iter().any(holds_rules)
}

/// Whether a text matches the pattern that the IDS schema has for an author, `[^@]+@[^\.]+\..+`.
fn is_email(text: &str) -> bool {
    let parts = text.split_once('@').and_then(|(user, domain)| Some((user, domain.split_once('.')?)));
    parts.is_some_and(|(user, (host, rest))| {
        !user.is_empty() && !host.is_empty() && !rest.is_empty() && !rest.contains(['\n', '\r'])
    })
}
