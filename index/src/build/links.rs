//! Links of one kind between instance ids, from all parts of the file.

use rayon::prelude::*;

use crate::cpu::with_best_instructions;
use crate::ids::IdMap;
use crate::postings::pair;
use crate::read::part::Links;

#[derive(Default)]
pub(super) struct LinkList(pub Vec<Links>);

impl LinkList {
    pub fn len(&self) -> usize {
        self.0.iter().map(Links::len).sum()
    }

    pub fn iter(&self) -> impl Iterator<Item = (u64, u64)> + Clone {
        self.0.iter().flat_map(Links::iter)
    }

    /// The links of each part as pairs of positions. A link with an end that was not kept is dropped.
    pub fn resolve_parts(&self, from: &IdMap, to: &IdMap) -> Vec<Vec<u64>> {
        let resolve = |links: &Links| {
            with_best_instructions(
                #[inline(always)]
                move || {
                    let (mut pairs, mut from, mut to) =
                        (Vec::with_capacity(links.len()), from.recent(), to.recent());
                    for ids in links.iter() {
                        if let ((from, true), (to, true)) = (from.probe(ids.0), to.probe(ids.1)) {
                            pairs.push(pair(from, to));
                        }
                    }
                    pairs
                },
            )
        };
        self.0.par_iter().with_max_len(1).map(resolve).collect()
    }

    pub fn resolve(&self, from: &IdMap, to: &IdMap) -> Vec<u64> {
        self.resolve_parts(from, to).concat()
    }
}

impl FromIterator<(u64, u64)> for LinkList {
    fn from_iter<I: IntoIterator<Item = (u64, u64)>>(pairs: I) -> Self {
        let mut links = Links::default();
        pairs.into_iter().for_each(|(from, to)| links.add(&[from], &[to]));
        Self(vec![links])
    }
}
