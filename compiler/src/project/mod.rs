//! Reads project rules: TOML to the same [`Document`] as IDS. docs/project-rules.md gives the format.

mod comparison;
mod field;
mod list;
mod rule;
mod selection;
mod tables;
mod value;

use hashbrown::HashMap;
use idsieve_schema::Release;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use self::list::Lists;
pub use self::list::MAX_LIST_SIZE;
use crate::diagnostic::{Code, Findings, Span};
use crate::document::{Document, Facet, Form, INFO_FIELDS, Specification};
use crate::{Compiled, encoding};

/// The version of the format.
const VERSION: &str = "1";
const MAX_SIZE: usize = 16 << 20;

type Value<'a> = Spanned<DeValue<'a>>;

/// Gives the content of a file that the rules name, or says why not.
pub type Fetch<'a> = &'a dyn Fn(&str) -> Result<Vec<u8>, String>;

struct Reader<'a> {
    findings: Findings,
    lists: Lists<'a>,
}

impl<'a> Reader<'a> {
    fn new(fetch: Fetch<'a>) -> Self {
        Self {
            findings: Findings::default(),
            lists: Lists { fetch, files: HashMap::new(), read: HashMap::new() },
        }
    }
}

/// Reads and audits a file. With `strict`, whatever needs a repair is an error.
pub fn read(bytes: &[u8], strict: bool, fetch: Fetch<'_>) -> Compiled {
    let mut reader = Reader::new(fetch);
    let (mut text, mut document) =
        (String::new(), Document { is_draft: true, is_project: true, ..Document::default() });
    if bytes.len() > MAX_SIZE {
        let message = "the file is larger than the limit of 16 MiB for project rules";
        reader.findings.error(Code::Limit, &(0..0), message, "split it, or move codes to a code list");
    } else {
        text = encoding::decode(bytes, &mut reader.findings).replace("\r\n", "\n").replace('\r', "\n");
    }
    if !reader.findings.all.iter().any(|finding| finding.is_error) {
        match DeTable::parse(&text) {
            Ok(table) => reader.document(table.get_ref(), &mut document),
            Err(error) => {
                let (at, message) = (error.span().map_or(0, |span| span.start), error.message().trim());
                let at = text.floor_char_boundary(at);
                let line = text[..at].rfind('\n').map_or(0, |end| end + 1)
                    ..text[at..].find('\n').map_or(text.len(), |end| at + end);
                let help = match () {
                    () if text[line.clone()].contains(['\u{A0}', '“', '”', '‘', '’']) => {
                        "the line has a no-break space or a curly quote, so type it again"
                    }
                    () if message.contains("escape") || message.contains("unicode") => {
                        "write a pattern or a path that has a backslash between 'single quotes'"
                    }
                    () => "this is not valid TOML; texts go between quotes, and each key stands once",
                };
                reader.findings.error(Code::Toml, &line, message, help);
            }
        }
    }
    let lists = reader.lists.hashes();
    Compiled { lists, ..Compiled::audited(text, document, reader.findings, strict) }
}

/// The partOf facet that a table such as `{ class = "IfcSpace", attribute = "Name=1" }` stands for.
pub fn part_of(text: &str, relations: &[crate::Relation]) -> Result<Facet, String> {
    let table =
        DeValue::parse(text).map_err(|error| format!("{text:.80} is no TOML table: {}", error.message()))?;
    let mut reader = Reader::new(&|_| Err(String::new()));
    let clause = reader.part_of(&table, relations);
    match reader.findings.all.iter().find(|finding| finding.is_error) {
        Some(fault) => Err(format!("{}; {}", fault.message, fault.help)),
        None => clause.map(|clause| clause.facet).ok_or_else(|| format!("{text:.80} selects nothing")),
    }
}

fn specification(name: &str, form: Form, span: Span) -> Specification {
    let cardinality = crate::Cardinality::Optional;
    Specification {
        name: name.into(),
        form,
        span,
        cardinality,
        releases: Release::ALL.into(),
        ..Specification::default()
    }
}

impl Reader<'_> {
    fn document(&mut self, table: &DeTable<'_>, document: &mut Document) {
        let keys = [&["rules", "rule"], &tables::NAMES[..], &INFO_FIELDS].concat();
        self.only_keys(table, &keys, "project rules");
        match table.get("rules") {
            Some(version) if value::scalar(version).as_deref() == Some(VERSION) => {}
            Some(other) if other.get_ref().is_array() || other.get_ref().is_table() => {
                let message = "`rules` is the version of the format, and no table";
                return self.findings.error(
                    Code::Literal,
                    &other.span(),
                    message,
                    "begin with `rules = 1`, and each rule with [[rule]]",
                );
            }
            Some(other) => {
                let message = "this version of the format is not known";
                return self.findings.error(
                    Code::Literal,
                    &other.span(),
                    message,
                    "write `rules = 1`, or upgrade idsieve",
                );
            }
            None => {
                let message = "the file has no key `rules`, so it is not project rules";
                return self.findings.error(
                    Code::Missing,
                    &(0..0),
                    message,
                    "begin it with `rules = 1`, above every table",
                );
            }
        }
        document.info = INFO_FIELDS.map(|field| self.text(table.get(field)?));
        for name in tables::NAMES {
            if let Some(value) = table.get(name) {
                self.findings.specification = Some(document.specifications.len());
                document.specifications.push(self.about_the_model(name, value));
            }
        }
        self.findings.specification = None;
        let rules = table.get("rule").map(|rules| self.entries(rules)).unwrap_or_default();
        for (number, rule) in (1..).zip(rules) {
            self.findings.specification = Some(document.specifications.len());
            document.specifications.push(self.rule(rule, number));
        }
        self.findings.specification = None;
        if document.specifications.is_empty() && self.findings.all.is_empty() {
            self.findings.error(
                Code::Missing,
                &(0..0),
                "the file has no rule, so nothing would be checked",
                "add a [[rule]]",
            );
        }
    }
}
