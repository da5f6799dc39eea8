//! The partOf facet, and direct parents.

use idsieve_compiler::Relation as Named;
use idsieve_index::{About, Form, Index, Postings, Relation, reachable};
use roaring::{MultiOps, RoaringBitmap};

use super::truth::{Truth, Unknown};

/// What makes a row the parent of another.
pub(crate) const PARENTHOOD: [Relation; 3] = [Relation::Aggregates, Relation::Contains, Relation::Nests];

fn relations(wanted: &[Named]) -> Vec<Relation> {
    let of = |named| match named {
        Named::Aggregates => Relation::Aggregates,
        Named::AssignsToGroup => Relation::Groups,
        Named::Contained => Relation::Contains,
        Named::Nests => Relation::Nests,
        Named::VoidsFills => Relation::VoidsFills,
    };
    Named::ALL.into_iter().filter(|named| wanted.is_empty() || wanted.contains(named)).map(of).collect()
}

/// The links that a partOf facet follows.
pub(crate) fn graphs<'a>(index: &'a Index, wanted: &[Named]) -> Vec<&'a Postings> {
    relations(wanted).into_iter().map(|relation| index.relation(relation)).collect()
}

/// The rows that have an unknown whole in these relations.
fn orphans(index: &Index, relations: &[Relation]) -> Unknown {
    Unknown::from_doubts(index.doubts.iter().filter(|doubt| match &doubt.about {
        About::Relation(relation) => relations.contains(relation),
        about => matches!(about, About::Record { form: Form::Missing, .. }),
    }))
}

/// The rows that have an unknown whole in these relations, directly or further up.
pub(crate) fn cut_off(index: &Index, relations: &[Relation]) -> Unknown {
    let graphs: Vec<_> = relations.iter().map(|&relation| index.relation(relation)).collect();
    orphans(index, relations).map(|rows| reachable(&graphs, rows) | rows)
}

pub(super) fn parts(index: &Index, wanted: &[Named], wholes: &Truth) -> Truth {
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
