//! Lists of rows by key: the index's bitmaps and its adjacency arrays.

use std::sync::OnceLock;

use rayon::slice::ParallelSliceMut;
use roaring::RoaringBitmap;

use crate::arrays::{Blobs, BlobsBuilder, Packed, partition_point};

/// Lists shorter than this are plain integers; longer ones are Roaring bitmaps.
const SHORT: usize = 64;
const PLAIN: u8 = 0;
const ROARING: u8 = 1;

/// A sorted list of integers for each key.
#[derive(Clone, Default)]
pub struct Postings {
    /// Ascending. Empty when the keys are 0, 1, 2 and so on.
    pub(crate) keys: Packed,
    pub(crate) lists: Blobs,
    key_set: OnceLock<RoaringBitmap>,
}

/// A key and one member of its list, in the form that [`Postings::from_pairs`] sorts.
pub(crate) fn pair(key: u32, member: u32) -> u64 {
    u64::from(key) << 32 | u64::from(member)
}

enum List<'a> {
    Plain(&'a [[u8; 4]]),
    Roaring(RoaringBitmap),
}

impl Postings {
    pub(crate) fn from_pairs(mut pairs: Vec<u64>) -> Self {
        pairs.par_sort_unstable();
        pairs.dedup();
        let mut builder = PostingsBuilder::default();
        for list in pairs.chunk_by(|a, b| a >> 32 == b >> 32) {
            builder.push((list[0] >> 32) as u32, list.iter().map(|&pair| pair as u32));
        }
        builder.finish()
    }

    /// The keys that have a list.
    pub fn keys(&self) -> &RoaringBitmap {
        self.key_set.get_or_init(|| match self.keys.count() {
            0 => range_set(0..self.lists.count()),
            count => set_of((0..count).map(|position| self.keys.get(position) as u32).collect()),
        })
    }

    fn list(&self, key: u32) -> List<'_> {
        let position = match self.keys.count() {
            0 => Some(key),
            count => Some(partition_point(0..count, |position| self.keys.get(position) < key.into()))
                .filter(|&position| self.keys.get(position) == u64::from(key)),
        };
        match position.and_then(|position| self.lists.get(position).split_first()) {
            Some((&PLAIN, bytes)) => List::Plain(bytes.as_chunks().0),
            Some((_, bytes)) => List::Roaring(RoaringBitmap::deserialize_from(bytes).unwrap_or_default()),
            None => List::Plain(&[]),
        }
    }

    /// Calls `visit` with each member of a key's list.
    pub fn for_each(&self, key: u32, mut visit: impl FnMut(u32)) {
        match self.list(key) {
            List::Plain(members) => members.iter().for_each(|&member| visit(u32::from_le_bytes(member))),
            List::Roaring(members) => members.iter().for_each(visit),
        }
    }

    /// A key's list.
    pub fn get(&self, key: u32) -> RoaringBitmap {
        self.union([key])
    }

    /// The members of all the given keys' lists.
    pub fn union(&self, keys: impl IntoIterator<Item = u32>) -> RoaringBitmap {
        let (mut loose, mut bitmaps) = (Vec::new(), RoaringBitmap::new());
        for key in keys {
            match self.list(key) {
                List::Plain(members) => {
                    loose.extend(members.iter().map(|&member| u32::from_le_bytes(member)))
                }
                List::Roaring(members) => bitmaps |= members,
            }
        }
        bitmaps | set_of(loose)
    }

    /// One step from a set of keys, most of which may have no list.
    pub fn step(&self, from: &RoaringBitmap) -> RoaringBitmap {
        self.union(from & self.keys())
    }
}

/// Everything one or more steps from `start`, through any mix of the graphs. Cycles end.
pub fn reachable(graphs: &[&Postings], start: &RoaringBitmap) -> RoaringBitmap {
    let mut seen = RoaringBitmap::new();
    let mut frontier = start.clone();
    // Whole levels as bitmaps suit the shallow, wide trees of real models.
    for _ in 0..32 {
        if frontier.is_empty() {
            return seen;
        }
        frontier =
            graphs.iter().fold(RoaringBitmap::new(), |next, graph| next | graph.step(&frontier)) - &seen;
        seen |= &frontier;
    }
    let mut stack: Vec<u32> = frontier.iter().collect();
    seen.remove_run_compression();
    while let Some(key) = stack.pop() {
        for graph in graphs {
            graph.for_each(key, |member| stack.extend(seen.insert(member).then_some(member)));
        }
    }
    seen
}

/// The set of a range of integers.
pub fn range_set(range: std::ops::Range<u32>) -> RoaringBitmap {
    let mut set = RoaringBitmap::new();
    set.insert_range(range);
    // Operations between a run and a scattered set are much slower than those between two bitmaps.
    set.remove_run_compression();
    set
}

/// The set of integers given in any order.
pub fn set_of(mut members: Vec<u32>) -> RoaringBitmap {
    let (low, high) = members.iter().fold((u32::MAX, 0), |(low, high), &m| (low.min(m & !7), high.max(m)));
    if members.len() > 256 && (high - low) as usize / 64 < members.len() {
        let mut bits = vec![0u8; (high - low) as usize / 8 + 1];
        for member in members {
            bits[(member - low) as usize / 8] |= 1 << (member % 8);
        }
        return RoaringBitmap::from_lsb0_bytes(low, &bits);
    }
    members.sort_unstable();
    members.dedup();
    RoaringBitmap::from_sorted_iter(members).unwrap_or_default()
}

#[derive(Default)]
pub(crate) struct PostingsBuilder {
    keys: Vec<u32>,
    lists: BlobsBuilder,
}

impl PostingsBuilder {
    /// Keys must ascend, and so must each list.
    pub fn push(&mut self, key: u32, members: impl ExactSizeIterator<Item = u32>) {
        self.keys.push(key);
        let data = &mut self.lists.data;
        if members.len() < SHORT {
            data.push(PLAIN);
            data.extend(members.flat_map(u32::to_le_bytes));
        } else {
            data.push(ROARING);
            // Writing to a vector cannot fail.
            _ = set_of(members.collect()).serialize_into(data);
        }
        self.lists.close();
    }

    pub fn finish(mut self) -> Postings {
        if self.keys.last().is_some_and(|&last| last as usize + 1 == self.keys.len()) {
            self.keys.clear();
        }
        Postings { keys: Packed::new(&self.keys), lists: self.lists.finish(), key_set: OnceLock::new() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_and_long_lists_come_back() {
        let pairs =
            (1001..9000).rev().map(|member| pair(7, member)).chain([pair(3, 5), pair(3, 5), pair(3, 1)]);
        let postings = Postings::from_pairs(pairs.collect());
        assert_eq!(postings.get(3), [1, 5].into());
        assert_eq!(postings.get(7), (1001..9000).collect());
        assert!(postings.union([0, 4, 8]).is_empty());
    }

    #[test]
    fn a_deep_cycle_is_walked_once() {
        let ring = Postings::from_pairs((0..100).map(|key| pair(key, (key + 1) % 100)).collect());
        assert_eq!(reachable(&[&ring], &[5].into()), (0..100).collect());
    }
}
