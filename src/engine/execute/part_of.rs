//! The partOf facet, and direct parents.

use idsieve_compiler::PartOfRelation as NamedRelation;
use idsieve_index::{DoubtSubject, Index, Postings, Relation, UnreadKind, reachable};
use roaring::{MultiOps, RoaringBitmap};

use super::truth::{Truth, Unknown};

/// The relations that make one row the parent of another.
const PARENTHOOD: [Relation; 3] = [Relation::Aggregates, Relation::Contains, Relation::Nests];

fn relations(wanted: &[NamedRelation]) -> Vec<Relation> {
    let in_index = |named| match named {
        NamedRelation::Aggregates => Relation::Aggregates,
        NamedRelation::AssignsToGroup => Relation::Groups,
        NamedRelation::Contained => Relation::Contains,
        NamedRelation::Nests => Relation::Nests,
        NamedRelation::VoidsFills => Relation::VoidsFills,
    };
    let is_wanted = |named: &NamedRelation| wanted.is_empty() || wanted.contains(named);
    NamedRelation::ALL.into_iter().filter(is_wanted).map(in_index).collect()
}

/// The links that a partOf facet follows.
pub(crate) fn graphs<'a>(index: &'a Index, wanted: &[NamedRelation]) -> Vec<&'a Postings> {
    relations(wanted).into_iter().map(|relation| index.relation(relation)).collect()
}

/// The rows that have an unknown whole in these relations.
fn orphans(index: &Index, relations: &[Relation]) -> Unknown {
    Unknown::from_doubts(index.doubts.iter().filter(|doubt| match &doubt.about {
        DoubtSubject::Relation(relation) => relations.contains(relation),
        about => matches!(about, DoubtSubject::Record { form: UnreadKind::Missing, .. }),
    }))
}

/// The rows that have an unknown whole in these relations, directly or further up.
pub(crate) fn cut_off(index: &Index, relations: &[Relation]) -> Unknown {
    let graphs: Vec<_> = relations.iter().map(|&relation| index.relation(relation)).collect();
    orphans(index, relations).map(|rows| reachable(&graphs, rows) | rows)
}

pub(super) fn parts(index: &Index, wanted: &[NamedRelation], wholes: &Truth) -> Truth {
    if wholes.is_empty() {
        return Truth::default();
    }
    let graphs = graphs(index, wanted);
    wholes.step(|wholes| reachable(&graphs, wholes)).or_unknown(&cut_off(index, &relations(wanted)))
}

pub(crate) fn directly_in(index: &Index, parents: &RoaringBitmap) -> RoaringBitmap {
    PARENTHOOD.map(|relation| index.relation(relation).step(parents)).union()
}

pub(super) fn children(index: &Index, parents: &Truth) -> Truth {
    parents.step(|parents| directly_in(index, parents)).or_unknown(&orphans(index, &PARENTHOOD))
}
