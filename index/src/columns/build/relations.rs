//! Links between rows.

use rayon::prelude::*;

use super::BuildContext;
use super::doubts::DoubtBuilder;
use super::links::LinkList;
use crate::columns::doubt::DoubtSubject;
use crate::columns::index::Index;
use crate::columns::postings::{Postings, split};
use crate::columns::roles::Relation;
use crate::support::Packed;

/// Fills in the relations of an index, each row's type and parent, and the doubts about them.
pub(super) fn add(context: &BuildContext<'_>, links: [LinkList; Relation::ALL.len()], index: &mut Index) {
    let BuildContext { rows, objects, broken, .. } = *context;
    let mut doubts = DoubtBuilder::new(context);
    let pairs = Relation::ALL.map(|relation| {
        let links = &links[relation as usize];
        let mut pairs = links.resolve(rows, rows);
        // Whether a record that is not an object has a row depends on the scope, and no verdict may depend on that.
        let is_source = |row: u32| row < objects || relation == Relation::Connects;
        pairs.retain(|&pair| is_source(split(pair).0));
        if pairs.len() < links.len() {
            let what = if relation == Relation::Type { "a type" } else { "a whole, host or group" };
            let is_sound = |id, _| rows.get(id).is_some_and(is_source);
            doubts.add_links(&DoubtSubject::Relation(relation), what, links.iter(), is_sound);
        }
        pairs
    });
    // A reference to a missing opening may have been meant for any opening that has no host.
    let voids = &links[Relation::VoidsFills as usize];
    if let Some((_, opening)) = voids.iter().find(|&(_, to)| broken.is_missing(to)) {
        let hosted: hashbrown::HashSet<u64> = voids.iter().map(|(_, to)| to).collect();
        let filled =
            voids.iter().filter(|(from, _)| !hosted.contains(from)).filter_map(|(from, _)| rows.get(from));
        let openings = filled.filter(|row| context.openings.iter().any(|rows| rows.contains(row)));
        doubts.add(&DoubtSubject::Relation(Relation::VoidsFills), "an opening", opening, openings);
    }
    drop(links);
    let first_source = |relations: &[Relation]| {
        let mut sources = vec![0u32; objects as usize];
        for &pair in relations.iter().flat_map(|&relation| &pairs[relation as usize]) {
            if let Some(source @ 0) = sources.get_mut(pair as u32 as usize) {
                *source = (pair >> 32) as u32 + 1;
            }
        }
        Packed::new(&sources)
    };
    index.type_of = first_source(&[Relation::Type]);
    index.parent_of =
        first_source(&[Relation::Contains, Relation::Aggregates, Relation::Nests, Relation::VoidsFills]);
    let mut postings = pairs.into_par_iter().map(Postings::from_pairs).collect::<Vec<_>>().into_iter();
    index.relations = std::array::from_fn(|_| postings.next().unwrap_or_default());
    index.doubts.extend(doubts.finish());
}
