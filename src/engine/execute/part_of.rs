//! The partOf facet.

use idsieve_compiler::Relation as Named;
use idsieve_index::{About, Form, Index, Postings, Relation, reachable};

use super::truth::{Truth, Unknown};

fn relations(relation: Option<Named>) -> Vec<Relation> {
    let of = |named| match named {
        Named::Aggregates => Relation::Aggregates,
        Named::AssignsToGroup => Relation::Groups,
        Named::Contained => Relation::Contains,
        Named::Nests => Relation::Nests,
        Named::VoidsFills => Relation::VoidsFills,
    };
    Named::ALL.into_iter().filter(|&named| relation.is_none_or(|wanted| wanted == named)).map(of).collect()
}

/// The links that a partOf facet follows.
pub(crate) fn graphs(index: &Index, relation: Option<Named>) -> Vec<&Postings> {
    relations(relation).into_iter().map(|relation| index.relation(relation)).collect()
}

/// The rows that have an unknown whole in these relations, directly or further up.
pub(crate) fn cut_off(index: &Index, relations: &[Relation]) -> Unknown {
    let graphs: Vec<_> = relations.iter().map(|&relation| index.relation(relation)).collect();
    let orphans = index.doubts.iter().filter(|doubt| match &doubt.about {
        About::Relation(relation) => relations.contains(relation),
        about => matches!(about, About::Record { form: Form::Missing, .. }),
    });
    Unknown::of(orphans).map(|rows| reachable(&graphs, rows) | rows)
}

pub(super) fn parts(index: &Index, relation: Option<Named>, wholes: &Truth) -> Truth {
    if wholes.is_empty() {
        return Truth::default();
    }
    let graphs = graphs(index, relation);
    wholes.step(|wholes| reachable(&graphs, wholes)).or_unknown(&cut_off(index, &relations(relation)))
}
