//! Reads project rules: TOML to the same [`Document`] as IDS. docs/project-rules.md gives the format.

mod comparison;
mod field;
mod list;
mod rule;
mod selection;
mod tables;
mod value;

use idsieve_schema::Release;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use self::list::CodeLists;
pub use self::list::MAX_LIST_SIZE;
use crate::diagnostic::{Code, Diagnostic, Diagnostics, Span};
use crate::document::{Cardinality, Document, Facet, INFO_FIELDS, Specification, SpecificationKind};
use crate::shorthand::ShorthandError;
use crate::{Compiled, encoding};

/// The version of the format.
const VERSION: &str = "1";
const MAX_SIZE: usize = 16 << 20;

type TomlValue<'a> = Spanned<DeValue<'a>>;

/// Gives the content of a file that the rules name, or says why not.
pub type Fetch<'a> = &'a dyn Fn(&str) -> Result<Vec<u8>, String>;

struct ProjectRulesReader<'a> {
    diagnostics: Diagnostics,
    lists: CodeLists<'a>,
    /// The position among the diagnostics of the first test for 'not equal'.
    first_not_equal: Option<usize>,
}

impl<'a> ProjectRulesReader<'a> {
    fn new(fetch: Fetch<'a>) -> Self {
        Self { diagnostics: Diagnostics::default(), lists: CodeLists::new(fetch), first_not_equal: None }
    }
}

/// Reads and audits a file. With `strict`, whatever needs a repair is an error.
pub fn read(bytes: &[u8], strict: bool, fetch: Fetch<'_>) -> Compiled {
    let mut reader = ProjectRulesReader::new(fetch);
    let mut text = String::new();
    let mut document = Document { is_draft: true, is_project: true, ..Document::default() };
    if bytes.len() > MAX_SIZE {
        let message = "the file is larger than the limit of 16 MiB for project rules";
        reader.diagnostics.error(Code::Limit, &(0..0), message, "split it, or move codes to a code list");
    } else {
        text = encoding::decode_lines(bytes, &mut reader.diagnostics);
    }
    if !reader.diagnostics.has_error_since(0) {
        match DeTable::parse(&text) {
            Ok(table) => reader.document(table.get_ref(), &mut document),
            Err(error) => report_syntax(&error, &text, &mut reader.diagnostics),
        }
    }
    let lists = reader.lists.hashes();
    Compiled { lists, ..Compiled::audited(text, document, reader.diagnostics, strict) }
}

/// Reports a syntax error on the whole of its line.
fn report_syntax(error: &toml::de::Error, text: &str, diagnostics: &mut Diagnostics) {
    let at = text.floor_char_boundary(error.span().map_or(0, |span| span.start));
    let start = text[..at].rfind('\n').map_or(0, |end| end + 1);
    let end = text[at..].find('\n').map_or(text.len(), |length| at + length);
    let message = error.message().trim();
    let help = if text[start..end].contains(['\u{A0}', '“', '”', '‘', '’']) {
        "the line has a no-break space or a curly quote, so type it again"
    } else if message.contains("escape") || message.contains("unicode") {
        // The toml crate tells the kind of an error only in its message.
        "write a pattern or a path that has a backslash between 'single quotes'"
    } else {
        "this is not valid TOML; texts go between quotes, and each key stands once"
    };
    diagnostics.error(Code::Toml, &(start..end), message, help);
}

/// The partOf facet that a table such as `{ class = "IfcSpace", attribute = "Name=1" }` stands for.
pub fn part_of(text: &str, relations: &[crate::PartOfRelation]) -> Result<Facet, ShorthandError> {
    let table =
        DeValue::parse(text).map_err(|error| format!("{text:.80} is no TOML table: {}", error.message()))?;
    let mut reader = ProjectRulesReader::new(&|_| Err(String::new()));
    let clause = reader.part_of(&table, relations);
    let Some(position) = reader.diagnostics.all.iter().position(|diagnostic| diagnostic.is_error) else {
        return Ok(clause.ok_or_else(|| format!("{text:.80} selects nothing"))?.facet);
    };
    let Diagnostic { message, help, .. } = &reader.diagnostics.all[position];
    let is_not_equal = reader.first_not_equal == Some(position);
    let error = if is_not_equal { ShorthandError::NotEqual } else { ShorthandError::Other };
    Err(error(format!("{message}; {help}")))
}

fn specification(name: &str, form: SpecificationKind, span: Span) -> Specification {
    Specification {
        name: name.into(),
        form,
        span,
        cardinality: Cardinality::Optional,
        releases: Release::ALL.into(),
        ..Specification::default()
    }
}

impl ProjectRulesReader<'_> {
    fn document(&mut self, table: &DeTable<'_>, document: &mut Document) {
        let keys = [&["rules", "rule"], &tables::NAMES[..], &INFO_FIELDS].concat();
        self.expect_keys(table, &keys, "project rules");
        match table.get("rules") {
            Some(version) if value::scalar(version).as_deref() == Some(VERSION) => {}
            Some(other) if other.get_ref().is_array() || other.get_ref().is_table() => {
                let message = "`rules` is the version of the format, and no table";
                let help = "begin with `rules = 1`, and each rule with [[rule]]";
                return self.diagnostics.error(Code::Literal, &other.span(), message, help);
            }
            Some(other) => {
                let message = "this version of the format is not known";
                let help = "write `rules = 1`, or upgrade idsieve";
                return self.diagnostics.error(Code::Literal, &other.span(), message, help);
            }
            None => {
                let message = "the file has no key `rules`, so it is not project rules";
                let help = "begin it with `rules = 1`, above every table";
                return self.diagnostics.error(Code::Missing, &(0..0), message, help);
            }
        }
        document.info = INFO_FIELDS.map(|field| self.text(table.get(field)?));
        for name in tables::NAMES {
            if let Some(value) = table.get(name) {
                self.diagnostics.specification = Some(document.specifications.len());
                document.specifications.push(self.model_table(name, value));
            }
        }
        self.diagnostics.specification = None;
        let rules = table.get("rule").map(|rules| self.entries(rules)).unwrap_or_default();
        for (number, rule) in (1..).zip(rules) {
            self.diagnostics.specification = Some(document.specifications.len());
            document.specifications.push(self.rule(rule, number));
        }
        self.diagnostics.specification = None;
        if document.specifications.is_empty() && self.diagnostics.all.is_empty() {
            let message = "the file has no rule, so nothing would be checked";
            self.diagnostics.error(Code::Missing, &(0..0), message, "add a [[rule]]");
        }
    }
}
