//! Rules in plain language.

use idsieve_compiler::{Cardinality, Document, INFO_FIELDS, Specification, SpecificationKind, Wording};
use serde::Serialize;

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum LineRole {
    Title,
    /// The author's words about the file.
    About,
    /// A specification's number and name.
    Heading,
    /// The author's words about a specification.
    Remark,
    /// Why a specification cannot be checked.
    Fault,
    Subject,
    Requirement,
    /// The author's words about a requirement.
    Instruction,
}

#[derive(Serialize)]
pub(crate) struct RuleLine {
    pub role: LineRole,
    pub text: String,
    /// After a heading: the identifier and the releases.
    pub tags: Option<String>,
}

#[derive(Default)]
struct RuleLines(Vec<RuleLine>);

/// The lines that describe a file of rules. `name` stands in for a missing title.
pub(crate) fn lines(name: &str, document: &Document) -> Vec<RuleLine> {
    let mut lines = RuleLines::default();
    let title = document.info("title").filter(|title| !title.trim().is_empty());
    lines.add(LineRole::Title, title.unwrap_or(name));
    for field in &INFO_FIELDS[1..] {
        lines.quote(LineRole::About, &format!("{field}: "), document.info(field));
    }
    for (specification, number) in document.specifications.iter().zip(1..) {
        lines.specification(number, specification);
    }
    lines.0
}

impl RuleLines {
    fn add(&mut self, role: LineRole, text: impl Into<String>) {
        self.0.push(RuleLine { role, text: text.into(), tags: None });
    }

    fn quote(&mut self, role: LineRole, label: &str, text: Option<&str>) {
        let lines = text.unwrap_or_default().lines().map(str::trim).filter(|line| !line.is_empty());
        for (position, line) in lines.enumerate() {
            self.add(role, format!("{}{line}", if position == 0 { label } else { "  " }));
        }
    }

    fn specification(&mut self, number: usize, specification: &Specification) {
        let is_ids = specification.form == SpecificationKind::Ids;
        let releases = specification.releases.iter().filter(|_| is_ids).map(|release| release.name());
        let tags: Vec<&str> = specification.identifier.as_deref().into_iter().chain(releases).collect();
        self.0.push(RuleLine {
            role: LineRole::Heading,
            text: format!("{number}. {}", specification.name),
            tags: (is_ids || !tags.is_empty()).then(|| format!(" ({})", tags.join(", "))),
        });
        self.quote(LineRole::Remark, "", specification.description.as_deref());
        self.quote(LineRole::Remark, "Instructions: ", specification.instructions.as_deref());
        if let Some(reason) = &specification.invalid {
            self.add(LineRole::Fault, format!("This cannot be checked: {reason}"));
        }
        if specification.is_verbatim() || !is_ids && specification.invalid.is_some() {
            return;
        }
        self.quote(LineRole::Remark, "", specification.requirements_description.as_deref());
        self.add(LineRole::Subject, subject(specification));
        for clause in &specification.requirements {
            self.add(LineRole::Requirement, Wording::FULL.requirement(clause));
            self.quote(LineRole::Instruction, "", clause.instructions.as_deref());
            self.quote(LineRole::Instruction, "See ", clause.uri.as_deref());
        }
    }
}

fn subject(specification: &Specification) -> String {
    let subject = Wording::FULL.subject(specification);
    match (specification.cardinality, specification.requirements.is_empty()) {
        _ if specification.form == SpecificationKind::File => "The model".into(),
        (Cardinality::Prohibited, _) => format!("The model must not have any {subject}."),
        (Cardinality::Required, true) => {
            format!("The model must have {} {subject}.", Wording::FULL.quota(specification))
        }
        (Cardinality::Required, false) => {
            format!("The model must have at least one {subject}, and every one")
        }
        (Cardinality::Optional, true) => format!("The model may have any {subject}."),
        (Cardinality::Optional, false) => format!("Every {subject}"),
    }
}
