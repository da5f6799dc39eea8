//! Links of one kind between instance ids, from all parts of the file.

use rayon::prelude::*;

use crate::columns::postings::pair;
use crate::columns::read::part::Links;
use crate::support::ids::IdMap;
use crate::support::simd::with_best_instructions;

#[derive(Default)]
pub(super) struct LinkList(pub Vec<Links>);

impl LinkList {
    pub fn len(&self) -> usize {
        self.0.iter().map(Links::len).sum()
    }

    pub fn iter(&self) -> impl Iterator<Item = (u64, u64)> + Clone {
        self.0.iter().flat_map(Links::iter)
    }

    /// The links as pairs of positions. A link with an end that was not kept is dropped.
    pub fn resolve(&self, from: &IdMap, to: &IdMap) -> Vec<u64> {
        let of_parts = self.0.par_iter().with_max_len(1).map(|links| resolve(links, from, to));
        of_parts.collect::<Vec<_>>().concat()
    }

    /// The same for each part. A part is freed as soon as it is done, unless a link of it was dropped.
    pub fn into_resolved(self, from: &IdMap, to: &IdMap) -> (Vec<Vec<u64>>, Self) {
        let of_part = |links: Links| {
            let pairs = resolve(&links, from, to);
            let is_whole = pairs.len() == links.len();
            (pairs, if is_whole { Links::default() } else { links })
        };
        let (pairs, faulty) = self.0.into_par_iter().with_max_len(1).map(of_part).unzip();
        (pairs, Self(faulty))
    }
}

fn resolve(links: &Links, from: &IdMap, to: &IdMap) -> Vec<u64> {
    with_best_instructions(
        #[inline(always)]
        move || {
            let (mut pairs, mut from, mut to) = (Vec::with_capacity(links.len()), from.recent(), to.recent());
            for ids in links.iter() {
                if let ((from, true), (to, true)) = (from.probe(ids.0), to.probe(ids.1)) {
                    pairs.push(pair(from, to));
                }
            }
            pairs
        },
    )
}

impl FromIterator<(u64, u64)> for LinkList {
    fn from_iter<I: IntoIterator<Item = (u64, u64)>>(pairs: I) -> Self {
        let mut links = Links::default();
        pairs.into_iter().for_each(|(from, to)| links.add(&[from], &[to]));
        Self(vec![links])
    }
}
