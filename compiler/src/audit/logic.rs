//! Specifications that cannot pass, or cannot fail.

use idsieve_schema::Release;

use super::Audit;
use crate::classes;
use crate::diagnostic::Code;
use crate::document::{Cardinality, Clause, Facet, Specification};

impl Audit<'_> {
    pub(super) fn contradictions(&mut self, specification: &Specification) {
        let span = specification.span.start..specification.span.start + "<specification".len();
        if specification.applicability.is_empty() {
            let message = "the applicability is empty, so it selects every object and type";
            self.diagnostics.warn(Code::EmptyApplicability, &span, message, "add an <entity>");
        }
        match (specification.cardinality, specification.requirements.first()) {
            (Cardinality::Prohibited, Some(first)) => {
                let help = "move the facets to the applicability, or make the specification optional and its facets prohibited";
                let message = "a prohibited specification cannot have requirements";
                self.diagnostics.error(Code::Cardinality, &first.span, message, help);
            }
            (Cardinality::Optional, None) => {
                let message = "an optional specification without requirements cannot fail";
                let help = "add a requirement, or make it required";
                self.diagnostics.warn(Code::CannotFail, &span, message, help);
            }
            _ => {}
        }
        for clause in specification.applicability.iter().chain(&specification.requirements) {
            self.check_carriers(clause);
        }
        for (position, clause) in specification.requirements.iter().enumerate() {
            let has_type = matches!(clause.facet, Facet::Property { data_type: Some(_), .. });
            let says_more = has_type || clause.facet.value().is_some();
            if clause.cardinality == Cardinality::Optional && !says_more {
                let message =
                    format!("an optional {} without a value asks for next to nothing", clause.facet.kind());
                let help = "add a value, or make it required";
                self.diagnostics.warn(Code::CannotFail, &clause.span, message, help);
            }
            if clause.cardinality == Cardinality::Prohibited
                && says_more
                && matches!(clause.facet, Facet::Property { .. })
            {
                let help = "only that value or data type is forbidden here; other checkers may forbid the whole property";
                let message = "IDS 1.0 does not allow a value or a dataType on a prohibited property";
                self.diagnostics.warn(Code::Cardinality, &clause.span, message, help);
            }
            // Looking a bounded way back keeps the audit linear.
            let earlier = specification.requirements[..position].iter().rev().take(100);
            let mut given = specification.applicability.iter().take(100).chain(earlier);
            if given.any(|other| contradicts(other, clause)) {
                let message = "this requirement contradicts the applicability or an earlier requirement, so every object fails";
                self.diagnostics.warn(Code::Contradiction, &clause.span, message, "correct one of the two");
            }
        }
    }

    /// Warns if none of the selected classes can meet a facet.
    fn check_carriers(&mut self, clause: &Clause) {
        let can_carry = |&release: &Release| {
            !(classes::carriers(&clause.facet, release) & self.classes(release)).is_empty()
        };
        let is_unknown =
            || Release::EVERY.iter().all(|&release| classes::carriers(&clause.facet, release).is_empty());
        if self.entity.is_none()
            || matches!(clause.facet, Facet::Attribute { .. } | Facet::Demand(_))
            || self.declared.iter().chain(&Release::EVERY).any(can_carry)
            || is_unknown()
        {
            return;
        }
        let (message, help) = match clause.facet {
            Facet::Entity(_) => (
                "the required class is none of those selected, so every object fails".into(),
                "classes match exactly, without subclasses; to forbid a class, make the specification prohibited",
            ),
            _ => (
                format!("the selected classes do not take a {} facet", clause.facet.kind()),
                "select a class of object",
            ),
        };
        self.diagnostics.warn(Code::Contradiction, &clause.span, message, help);
    }
}

/// Whether no object that meets `given` can meet `wanted`.
fn contradicts(given: &Clause, wanted: &Clause) -> bool {
    let same_subject = match (&given.facet, &wanted.facet) {
        (Facet::Attribute { name: a, .. }, Facet::Attribute { name: b, .. }) => {
            a == b && a.constraint.single().is_some()
        }
        (Facet::Property { set: a_set, name: a, .. }, Facet::Property { set: b_set, name: b, .. }) => {
            a_set == b_set && a == b
        }
        _ => false,
    };
    let opposes = |must: &Clause, must_not: &Clause| {
        let forbids_any = must_not.facet.value().is_none()
            && !matches!(must_not.facet, Facet::Property { data_type: Some(_), .. });
        must.facet == must_not.facet || same_subject && forbids_any
    };
    match (given.cardinality, wanted.cardinality) {
        (Cardinality::Required, Cardinality::Prohibited) => opposes(given, wanted),
        (Cardinality::Prohibited, Cardinality::Required) => opposes(wanted, given),
        // A property may be a list and so have both values; an attribute has one.
        (Cardinality::Required, _) if same_subject && matches!(given.facet, Facet::Attribute { .. }) => {
            let [a, b] = [given, wanted]
                .map(|clause| clause.facet.value().and_then(|value| value.constraint.single()));
            a.zip(b).is_some_and(|(a, b)| a != b && crate::literal::number(a).is_none())
        }
        _ => false,
    }
}
