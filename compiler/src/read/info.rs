//! The `<info>` element. Nothing in it can change a verdict, so every fault is repaired.

use idsieve_schema::Kind;

use super::{Reader, append};
use crate::diagnostic::Code;
use crate::document::{Document, INFO_FIELDS};
use crate::literal;
use crate::xml::Element;

const DESCRIPTION: usize = 3;

impl Reader<'_> {
    pub(super) fn info(&mut self, info: &Element, document: &mut Document) {
        self.spelling(info, "info");
        self.order(info, &INFO_FIELDS);
        let mut homeless = Vec::new();
        for child in &info.children {
            let text = child.all_text();
            let fault = match INFO_FIELDS.iter().position(|field| child.is(field)) {
                None => format!("<info> cannot hold <{}>", child.name),
                Some(field) if document.info[field].is_some() => format!("<info> has <{}> twice", child.name),
                Some(_) if child.is("author") && !is_email(&text) => {
                    format!("the author '{text:.60}' is not an e-mail address")
                }
                Some(_) if child.is("date") && !literal::fits(&text, Kind::Date) => {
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
    }
}

/// The schema's pattern is `[^@]+@[^\.]+\..+`.
fn is_email(text: &str) -> bool {
    let parts = text.split_once('@').and_then(|(user, domain)| Some((user, domain.split_once('.')?)));
    parts.is_some_and(|(user, (host, rest))| {
        !user.is_empty() && !host.is_empty() && !rest.is_empty() && !rest.contains('\n')
    })
}
