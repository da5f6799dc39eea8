//! What is wrong with a file of rules, and where.

use std::ops::Range;

/// Byte positions in the decoded text.
pub type Span = Range<usize>;

macro_rules! codes {
    ($($name:ident = $text:literal,)*) => {
        /// A kind of diagnostic. The names are stable across releases, and docs/lint.md explains each.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Code { $(#[doc = concat!("The lint code `", $text, "`.")] $name,)* }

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

/// One fault or doubt in a file of rules.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    /// The kind of fault.
    pub code: Code,
    /// Whether the fault stops the specification, or the whole file, from being checked.
    pub is_error: bool,
    /// Whether the document already holds the mended form.
    pub is_repaired: bool,
    /// What is wrong.
    pub message: String,
    /// What to do, or what was done.
    pub help: String,
    /// Where the fault is.
    pub span: Span,
    /// The position of the specification that has the fault, or `None` for a fault of the whole file.
    pub specification: Option<usize>,
}

/// Collects the diagnostics of one file.
#[derive(Default)]
pub(crate) struct Diagnostics {
    pub all: Vec<Diagnostic>,
    /// The position of the specification that is being read or audited.
    pub specification: Option<usize>,
}

impl Diagnostics {
    /// Reports something that is checked as written but is probably not what was meant.
    pub fn warn(&mut self, code: Code, span: &Span, message: impl Into<String>, help: impl Into<String>) {
        self.add(code, span, message, help);
    }

    /// Reports a deviation that has only one possible meaning.
    pub fn repair(&mut self, code: Code, span: &Span, message: impl Into<String>, help: impl Into<String>) {
        self.add(code, span, message, help).is_repaired = true;
    }

    /// Reports a fault that could change a verdict.
    pub fn error(&mut self, code: Code, span: &Span, message: impl Into<String>, help: impl Into<String>) {
        self.add(code, span, message, help).is_error = true;
    }

    /// Adds a warning, which the caller may turn into an error or a repair.
    pub fn add(
        &mut self,
        code: Code,
        span: &Span,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> &mut Diagnostic {
        self.all.push_mut(Diagnostic {
            code,
            is_error: false,
            is_repaired: false,
            message: message.into(),
            help: help.into(),
            span: span.clone(),
            specification: self.specification,
        })
    }

    /// Whether there is an error among the diagnostics from this position on.
    pub fn has_error_since(&self, position: usize) -> bool {
        self.all[position..].iter().any(|diagnostic| diagnostic.is_error)
    }
}
