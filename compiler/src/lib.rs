//! IDS and project rules to a [`Plan`] and diagnostics. Internal to `idsieve`: this API may change.
//!
//! [`Compiled::new`] reads any version of IDS into one [`Document`] and audits it against the IFC schemas.
//! [`Plan::new`] lowers specifications to a graph of set operations for one release. This crate never sees a model.
//!
//! ```
//! use idsieve_compiler::{Compiled, Plan, PlanOptions};
//! use idsieve_schema::Release;
//!
//! let draft = "<specification name='Walls exist'>
//!     <applicability><entity><name>IfcWall</name></entity></applicability>
//! </specification>";
//! let compiled = Compiled::new(draft.as_bytes(), false);
//! assert!(compiled.diagnostics.iter().all(|finding| finding.is_repaired));
//! let options = PlanOptions { optimise: true, with_unread: false };
//! let plan = Plan::new(&compiled.document.specifications, Release::Ifc4, options);
//! assert_eq!(plan.live_nodes().iter().filter(|&&live| live).count(), 2);
//! ```

mod audit;
pub mod classes;
mod describe;
mod diagnostic;
mod document;
mod encoding;

mod literal;
mod matcher;
mod near_miss;
mod pattern;
mod plan;
#[cfg(feature = "project")]
pub mod project;
mod read;
pub mod shorthand;
mod write;
mod xml;

pub use audit::{is_reserved, near_standard_set};
pub use describe::{Wording, class_name, si_symbol};
use diagnostic::Diagnostics;
pub use diagnostic::{Code, Diagnostic, Span};
pub use document::*;
pub use matcher::Matcher;
pub use near_miss::closest;
pub use pattern::{Pattern, Repairs};
pub use plan::*;

/// The largest IDS file that is read.
pub const MAX_IDS_SIZE: usize = 128 << 20;

/// A file of rules, read and audited.
#[derive(Debug)]
pub struct Compiled {
    /// The decoded text, which spans point into.
    pub text: String,
    /// The rules, after repairs.
    pub document: Document,
    /// The faults and doubts, in the order of the file.
    pub diagnostics: Vec<Diagnostic>,
    /// The files of codes that project rules name, each with a hash of its content.
    pub lists: Vec<(String, u128)>,
    line_starts: Vec<usize>,
}

impl Compiled {
    /// Reads and audits an IDS file. With `strict`, whatever needs a repair is an error.
    pub fn new(bytes: &[u8], strict: bool) -> Self {
        let mut diagnostics = Diagnostics::default();
        let mut text = String::new();
        if bytes.len() > MAX_IDS_SIZE {
            let message = "the file is larger than the limit of 128 MiB for an IDS";
            diagnostics.error(Code::Limit, &(0..0), message, "split it into several files");
        } else {
            text = encoding::decode(bytes, &mut diagnostics);
        }
        let is_readable = !diagnostics.has_error_since(0);
        let tree = is_readable.then(|| xml::parse(&text, &mut diagnostics)).flatten();
        let document = tree.map(|tree| read::read(tree, &mut diagnostics)).unwrap_or_default();
        Self::audited(text, document, diagnostics, strict)
    }

    /// Audits one specification that comes from a query instead of a file. The specification is for every release.
    pub fn for_query(applicability: Vec<Facet>, requirements: Vec<Facet>) -> Self {
        let [applicability, requirements] =
            [applicability, requirements].map(|facets| facets.into_iter().map(Clause::from).collect());
        let releases = idsieve_schema::Release::ALL.into();
        let specification =
            Specification { releases, applicability, requirements, ..Specification::default() };
        let document = Document { specifications: vec![specification], ..Document::default() };
        Self::audited(String::new(), document, Diagnostics::default(), false)
    }

    fn audited(text: String, mut document: Document, mut diagnostics: Diagnostics, strict: bool) -> Self {
        for (position, specification) in document.specifications.iter_mut().enumerate() {
            if specification.verbatim.is_none() {
                diagnostics.specification = Some(position);
                audit::audit(specification, document.is_draft, &mut diagnostics);
            }
        }
        let mut diagnostics = diagnostics.all;
        diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
        let line_starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        let mut compiled = Self { text, document, diagnostics: Vec::new(), lists: Vec::new(), line_starts };
        for diagnostic in &mut diagnostics {
            if strict && diagnostic.is_repaired && !diagnostic.is_error {
                diagnostic.is_error = true;
                diagnostic.help = format!("without --strict: {}", diagnostic.help);
            }
            if let (true, Some(position)) = (diagnostic.is_error, diagnostic.specification) {
                let reason = compiled.sentence(diagnostic);
                compiled.document.specifications[position].invalid.get_or_insert(reason);
            }
        }
        Self { diagnostics, ..compiled }
    }

    /// The first fault that stops the whole file from being checked.
    pub fn fatal(&self) -> Option<&Diagnostic> {
        self.diagnostics.iter().find(|diagnostic| diagnostic.is_error && diagnostic.specification.is_none())
    }

    /// The number, counted from 1, and the start of the line that has the byte position `at`.
    pub fn line(&self, at: usize) -> (usize, usize) {
        let line = self.line_starts.partition_point(|&start| start <= at);
        (line, self.line_starts[line - 1])
    }

    /// A diagnostic on one line: its place, message and help.
    pub fn sentence(&self, diagnostic: &Diagnostic) -> String {
        let Diagnostic { message, help, span, .. } = diagnostic;
        match self.text.is_empty() {
            true => format!("{message}; {help}"),
            false => format!("line {}: {message}; {help}", self.line(span.start).0),
        }
    }
}
