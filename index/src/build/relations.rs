//! Links between rows.

use rayon::prelude::*;

use super::resolve;
use crate::arrays::Packed;
use crate::ids::IdMap;
use crate::index::Relation;
use crate::postings::Postings;

const COUNT: usize = Relation::ALL.len();

pub(super) struct Relations {
    pub postings: [Postings; COUNT],
    pub type_of: Packed,
    pub parent_of: Packed,
}

pub(super) fn build(links: [Vec<(u64, u64)>; COUNT], rows: &IdMap, objects: usize) -> Relations {
    let pairs = links.map(|links| resolve(&links, rows, rows));
    let first_source = |relations: &[Relation]| {
        let mut sources = vec![0u32; objects];
        for &pair in relations.iter().flat_map(|&relation| &pairs[relation as usize]) {
            if let Some(source @ 0) = sources.get_mut(pair as u32 as usize) {
                *source = (pair >> 32) as u32 + 1;
            }
        }
        Packed::new(&sources)
    };
    let type_of = first_source(&[Relation::Type]);
    let parent_of =
        first_source(&[Relation::Contains, Relation::Aggregates, Relation::Nests, Relation::VoidsFills]);
    let mut postings = pairs.into_par_iter().map(Postings::from_pairs).collect::<Vec<_>>().into_iter();
    Relations { postings: std::array::from_fn(|_| postings.next().unwrap_or_default()), type_of, parent_of }
}
