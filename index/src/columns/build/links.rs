//! Links of one kind between instance ids, from all parts of the file.

use rayon::prelude::*;

use crate::columns::postings::pair;
use crate::columns::read::part::Links;
use crate::support::{IdMap, with_best_instructions};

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

    /// Like [`LinkList::resolve`], but by part. Frees each part at once unless a link of it was dropped.
    pub fn drain_resolved(&mut self, from: &IdMap, to: &IdMap) -> Vec<Vec<u64>> {
        let of_part = |links: &mut Links| {
            let pairs = resolve(links, from, to);
            if pairs.len() == links.len() {
                *links = Links::default();
            }
            pairs
        };
        self.0.par_iter_mut().with_max_len(1).map(of_part).collect()
    }
}

fn resolve(links: &Links, from: &IdMap, to: &IdMap) -> Vec<u64> {
    with_best_instructions(
        #[inline(always)]
        move || {
            let mut pairs = Vec::with_capacity(links.len());
            let mut from = from.recent();
            let mut to = to.recent();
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
