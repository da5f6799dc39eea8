//! What is wrong with a file of rules, and where.

use std::ops::Range;

/// Byte positions in the decoded text.
pub type Span = Range<usize>;

macro_rules! codes {
    ($($name:ident = $text:literal,)*) => {
        /// A kind of finding. The names are a promise; docs/lint.md explains each.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[expect(missing_docs, reason = "docs/lint.md is the reference")]
        pub enum Code { $($name,)* }

        impl Code {
            /// Every code.
            pub const ALL: &[Self] = &[$(Self::$name,)*];

            /// The stable name.
            pub fn name(self) -> &'static str {
                match self { $(Self::$name => $text,)* }
            }
        }
    };
}

codes! {
    NotIds = "not-ids",
    Xml = "xml",
    Limit = "limit",
    Encoding = "encoding",
    Doctype = "doctype",
    Namespace = "namespace",
    Draft = "draft",
    ElementOrder = "element-order",
    UnknownElement = "unknown-element",
    UnknownXmlAttribute = "unknown-xml-attribute",
    Missing = "missing",
    Repeated = "repeated",
    Metadata = "metadata",
    IfcVersion = "ifc-version",
    Cardinality = "cardinality",
    Relation = "relation",
    Restriction = "restriction",
    Pattern = "pattern",
    PatternAnchors = "pattern-anchors",
    PatternEscape = "pattern-escape",
    PatternSuspect = "pattern-suspect",
    PatternAsValue = "pattern-as-value",
    PatternOnNumber = "pattern-on-number",
    EmptyRange = "empty-range",
    EmptyValue = "empty-value",
    Literal = "literal",
    BaseType = "base-type",
    LetterCase = "letter-case",
    StraySpace = "stray-space",
    UnknownClass = "unknown-class",
    AbstractClass = "abstract-class",
    NotInRelease = "not-in-release",
    PredefinedType = "predefined-type",
    UnknownAttribute = "unknown-attribute",
    UncheckableAttribute = "uncheckable-attribute",
    UnknownDataType = "unknown-data-type",
    NoDataType = "no-data-type",
    NoSystem = "no-system",
    EmptyApplicability = "empty-applicability",
    Contradiction = "contradiction",
    CannotFail = "cannot-fail",
    ReservedSetName = "reserved-set-name",
    NotInSet = "not-in-set",
    SetDataType = "set-data-type",
    SetNotApplicable = "set-not-applicable",
    Toml = "toml",
    UnknownKey = "unknown-key",
    Comparison = "comparison",
    CodeList = "code-list",
}

/// One finding.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    /// Its kind.
    pub code: Code,
    /// Whether it stops the specification, or the whole file, from being checked.
    pub is_error: bool,
    /// Whether the document already holds the mended form.
    pub is_repaired: bool,
    /// What is wrong.
    pub message: String,
    /// What to do, or what was done.
    pub help: String,
    /// Where.
    pub span: Span,
    /// The position of the specification that it is in.
    pub specification: Option<usize>,
}

/// Collects findings for the specification at hand.
#[derive(Default)]
pub(crate) struct Findings {
    pub all: Vec<Diagnostic>,
    pub specification: Option<usize>,
}

impl Findings {
    pub fn add(
        &mut self,
        code: Code,
        [is_error, is_repaired]: [bool; 2],
        span: &Span,
        message: impl Into<String>,
        help: impl Into<String>,
    ) {
        let (message, help, span) = (message.into(), help.into(), span.clone());
        self.all.push(Diagnostic {
            code,
            is_error,
            is_repaired,
            message,
            help,
            span,
            specification: self.specification,
        });
    }

    /// A fault that could change a verdict.
    pub fn error(&mut self, code: Code, span: &Span, message: impl Into<String>, help: impl Into<String>) {
        self.add(code, [true, false], span, message, help);
    }

    /// A deviation with one possible meaning.
    pub fn repair(&mut self, code: Code, span: &Span, message: impl Into<String>, help: impl Into<String>) {
        self.add(code, [false, true], span, message, help);
    }

    /// Something that is checked as written but is probably not what was meant.
    pub fn warn(&mut self, code: Code, span: &Span, message: impl Into<String>, help: impl Into<String>) {
        self.add(code, [false, false], span, message, help);
    }
}

/// The candidate that is a slip of the keyboard away from `name`, in any letter case.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.to_lowercase();
    let reach = (name.chars().count() / 4).clamp(1, 3);
    let near = candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= 2 * reach && name.len() < 200);
    let near = near.map(|candidate| (candidate.to_lowercase(), candidate));
    let near = near.filter(|(lower, _)| letters_beyond(&name, lower) <= reach);
    let scored = near.map(|(lower, candidate)| (strsim::osa_distance(&name, &lower), candidate));
    scored.min().filter(|(distance, _)| *distance <= reach).map(|(_, candidate)| candidate)
}

/// How many letters one text has that the other lacks. Each takes an edit, and they are much quicker to count.
fn letters_beyond(text: &str, other: &str) -> usize {
    let mut spare = [0u8; 64];
    other.chars().for_each(|c| spare[c as usize % 64] = spare[c as usize % 64].saturating_add(1));
    let is_lacking = |c: &char| {
        let count = &mut spare[*c as usize % 64];
        std::mem::replace(count, count.saturating_sub(1)) == 0
    };
    text.chars().filter(is_lacking).count()
}

pub(crate) fn did_you_mean<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
    otherwise: &str,
) -> String {
    closest(name, candidates).map_or_else(|| otherwise.into(), |found| format!("did you mean {found}?"))
}
