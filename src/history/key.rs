//! What identifies a rule from one run to the next. Stored baselines depend on these keys, so they are made
//! from what a rule says and never from how a report words it.

use idsieve_compiler::{Clause, Facet, FacetParameter, ProjectDemand};
use xxhash_rust::xxh3::Xxh3;

use crate::outcome::{RequirementResult, SpecificationResult};

/// The key of the demand that a required specification selects something.
pub(crate) const EXISTS: &str = "exists";

#[derive(Default)]
struct RuleHasher(Xxh3);

impl RuleHasher {
    /// A list of texts, framed so that no two different sequences of lists give the same bytes.
    fn list<T: AsRef<str>>(&mut self, texts: impl IntoIterator<Item = T>) {
        for text in texts {
            self.0.update(text.as_ref().as_bytes());
            self.0.update(&[0xFF]);
        }
        self.0.update(&[0xFE]);
    }

    fn parameter(&mut self, parameter: Option<&FacetParameter>) {
        if let Some(constraint) = parameter.map(|parameter| &parameter.constraint) {
            let mut values: Vec<&String> = constraint.values.iter().collect();
            values.sort_unstable();
            self.list(values);
            self.list(constraint.patterns.iter().map(|pattern| pattern.source()));
            constraint.bounds.iter().for_each(|bound| self.list(bound));
            constraint.lengths.iter().for_each(|length| self.list(length.map(|length| length.to_string())));
            if constraint.with_subclasses {
                self.list(["subclasses"]);
            }
        }
        self.0.update(&[0xFD]);
    }

    fn clause(&mut self, clause: &Clause) {
        let (words, first, second) = match &clause.facet {
            Facet::Entity(entity) | Facet::Demand(ProjectDemand::Parent(entity)) => {
                (Vec::new(), Some(&entity.name), entity.predefined_type.as_ref())
            }
            Facet::PartOf { whole, relations, .. } => {
                let names = relations.iter().map(|relation| relation.name()).collect();
                (names, Some(&whole.name), whole.predefined_type.as_ref())
            }
            Facet::Classification { system, .. } => (Vec::new(), system.as_ref(), None),
            Facet::Attribute { name, .. } => (Vec::new(), Some(name), None),
            Facet::Property { set, name, data_type, .. } => {
                (Vec::from_iter(data_type.as_deref()), Some(set), Some(name))
            }
            Facet::Demand(ProjectDemand::Fact(fact, _)) => (vec![fact.names().0], None, None),
            // Neither the name of a list nor its codes: a failure is the same one when the next edition comes.
            Facet::Material { .. } | Facet::Demand(_) => (Vec::new(), None, None),
        };
        self.list([clause.facet.kind(), clause.cardinality.name()].into_iter().chain(words));
        [first, second, clause.facet.value()].into_iter().for_each(|parameter| self.parameter(parameter));
        match &clause.facet {
            Facet::PartOf { having: inner, .. } | Facet::Demand(ProjectDemand::Forbid(inner)) => {
                inner.iter().for_each(|clause| self.clause(clause))
            }
            Facet::Demand(demand) => demand.fields().iter().for_each(|field| self.clause(&field.clause)),
            _ => {}
        }
        if let Facet::Demand(ProjectDemand::Compare(_, comparison)) = &clause.facet {
            let [left, right] = comparison.texts.each_ref().map(|side| side.replace(' ', ""));
            self.list([&left, comparison.sign, &right]);
        }
    }
}

fn hash<'a>(clauses: impl IntoIterator<Item = &'a Clause>) -> String {
    let mut hasher = RuleHasher::default();
    clauses.into_iter().for_each(|clause| hasher.clause(clause));
    format!("{:016x}", hasher.0.digest())
}

pub(crate) fn applicability(specification: &SpecificationResult) -> String {
    hash(specification.source().iter().flat_map(|source| &source.applicability))
}

/// A requirement that is no facet is known by its own key, or else by its position in its specification.
pub(crate) fn requirement(requirement: &RequirementResult, position: usize) -> String {
    let own_key = || requirement.key.clone().unwrap_or_else(|| position.to_string());
    requirement.clause().map_or_else(own_key, |clause| hash([clause]))
}
