//! Lists of rows by key: the index's bitmaps and its adjacency arrays.

use std::sync::OnceLock;

use roaring::RoaringBitmap;

use crate::columns::union_builder::{UnionBuilder, set_of};
use crate::support::{Blobs, BlobsBuilder, Packed};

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

pub(crate) fn split(pair: u64) -> (u32, u32) {
    ((pair >> 32) as u32, pair as u32)
}

enum List<'a> {
    Plain(&'a [[u8; 4]]),
    Roaring(&'a [u8]),
}

impl Postings {
    pub(crate) fn from_pairs(pairs: Vec<u64>) -> Self {
        PostingsBuilder::from_shares(vec![pairs]).finish()
    }

    /// The keys that have a list.
    pub fn keys(&self) -> &RoaringBitmap {
        self.key_set.get_or_init(|| match self.keys.count() {
            0 => range_set(0..self.lists.count()),
            count => set_of((0..count).map(|position| self.keys.get(position) as u32).collect()),
        })
    }

    /// `near` is where the last key was. Keys are mostly asked for in order, so the search widens from there.
    #[inline(always)]
    fn list(&self, key: u32, near: &mut u32) -> List<'_> {
        let count = self.keys.count();
        let at_near = self.keys.get(*near) as u32;
        // The key's position if the keys from `near` up to it are consecutive.
        let guess = near.wrapping_add(key.wrapping_sub(at_near));
        let position = match count {
            0 => Some(key),
            _ if guess < count && self.keys.get(guess) == u64::from(key) => {
                *near = guess;
                Some(guess)
            }
            _ => self.search(key, near),
        };
        match position.and_then(|position| self.lists.get(position).split_first()) {
            Some((&PLAIN, bytes)) => List::Plain(bytes.as_chunks().0),
            Some((_, bytes)) => List::Roaring(bytes),
            None => List::Plain(&[]),
        }
    }

    #[inline(never)]
    fn search(&self, key: u32, near: &mut u32) -> Option<u32> {
        let is_before = |position| self.keys.get(position) < key.into();
        let count = self.keys.count();
        let mut range = 0..count;
        let mut stride = 2u32;
        while *near > 0 && *near < count && is_before(*near) {
            (range.start, *near, stride) = (*near, near.saturating_add(stride), stride.saturating_mul(2));
            range.end = count.min(*near);
        }
        *near = self.keys.partition_point(range, key);
        Some(*near).filter(|&position| position < count && self.keys.get(position) == u64::from(key))
    }

    /// Calls `visit` with each member of a key's list.
    pub fn for_each(&self, key: u32, visit: impl FnMut(u32)) {
        self.for_each_near(key, &mut 0, visit);
    }

    /// Like `for_each`, for one of many keys that mostly ascend. `near` begins as zero, and keeps the place between calls.
    pub(crate) fn for_each_near(&self, key: u32, near: &mut u32, mut visit: impl FnMut(u32)) {
        match self.list(key, near) {
            List::Plain(members) => members.iter().for_each(|&member| visit(u32::from_le_bytes(member))),
            List::Roaring(bytes) => {
                RoaringBitmap::deserialize_from(bytes).unwrap_or_default().iter().for_each(visit)
            }
        }
    }

    /// A key's list.
    pub fn get(&self, key: u32) -> RoaringBitmap {
        match self.list(key, &mut 0) {
            List::Plain(members) => members.iter().map(|&member| u32::from_le_bytes(member)).collect(),
            List::Roaring(bytes) => RoaringBitmap::deserialize_from(bytes).unwrap_or_default(),
        }
    }

    /// The members of all the given keys' lists.
    pub fn union(&self, keys: impl IntoIterator<Item = u32>) -> RoaringBitmap {
        let mut all = UnionBuilder::default();
        let mut near = 0;
        keys.into_iter().for_each(|key| match self.list(key, &mut near) {
            List::Plain(members) => all.add_plain(members),
            List::Roaring(bytes) => all.add_serialised(bytes),
        });
        all.finish()
    }

    /// One step from a set of keys, most of which may have no list.
    pub fn step(&self, from: &RoaringBitmap) -> RoaringBitmap {
        if from.len() < 8 {
            self.union(from.iter().filter(|&key| self.keys().contains(key)))
        } else {
            self.union(from & self.keys())
        }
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

#[derive(Default)]
pub(crate) struct PostingsBuilder {
    keys: Vec<u32>,
    lists: BlobsBuilder,
    scratch: Vec<u32>,
}

impl PostingsBuilder {
    /// Groups the [`pair`]s of all shares by key. Keys here are rows and dictionary codes, mostly dense enough to count.
    pub fn from_shares(shares: Vec<Vec<u64>>) -> Self {
        let mut builder = Self::default();
        let key = |pair: &u64| (pair >> 32) as u32;
        let total: usize = shares.iter().map(Vec::len).sum();
        let keys = shares.iter().flatten().map(key);
        let (low, high) = keys.fold((u32::MAX, 0), |(low, high), key| (low.min(key), high.max(key)));
        if total == 0 || (high - low) as usize / 16 > total {
            let mut pairs = shares.concat();
            pairs.sort_unstable();
            for list in pairs.chunk_by(|a, b| key(a) == key(b)) {
                builder.push(key(&list[0]), list.iter().map(|&pair| pair as u32));
            }
            return builder;
        }
        let mut ends = vec![0usize; (high - low) as usize + 1];
        shares.iter().flatten().for_each(|pair| ends[(key(pair) - low) as usize] += 1);
        ends.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        let mut members = vec![0; total];
        for share in shares {
            for pair in &share {
                let end = &mut ends[(key(pair) - low) as usize];
                members[*end] = *pair as u32;
                *end += 1;
            }
        }
        let mut start = 0;
        for (key, end) in (low..=high).zip(ends) {
            if end > start {
                builder.push(key, members[start..end].iter().copied());
            }
            start = end;
        }
        builder
    }

    /// Joins the lists of some builders, in order and under the keys that they had.
    pub fn concat(all: Vec<Self>) -> Self {
        let (keys, lists): (Vec<_>, Vec<_>) = all.into_iter().map(|one| (one.keys, one.lists)).unzip();
        Self { keys: keys.concat(), lists: BlobsBuilder::concat(lists), scratch: Vec::new() }
    }

    pub fn count(&self) -> u32 {
        self.lists.count()
    }

    pub fn add_to_keys(&mut self, offset: u32) {
        self.keys.iter_mut().for_each(|key| *key += offset);
    }

    /// The keys, which may be in any order, and the lists by their positions.
    pub fn finish_by_position(mut self) -> (Packed, Postings) {
        (Packed::new(&std::mem::take(&mut self.keys)), self.finish())
    }

    /// Keys must ascend. Members may come in any order, and more than once.
    pub fn push(&mut self, key: u32, members: impl Iterator<Item = u32>) {
        self.keys.push(key);
        let data = &mut self.lists.data;
        let short = &mut self.scratch;
        short.clear();
        short.extend(members);
        if short.len() < SHORT {
            short.sort_unstable();
            short.dedup();
        } else {
            let set = set_of(std::mem::take(short));
            if set.len() < SHORT as u64 {
                short.extend(set);
            } else {
                data.push(ROARING);
                // Writing to a vector cannot fail.
                _ = set.serialize_into(&mut *data);
                self.lists.close();
                return;
            }
        }
        data.push(PLAIN);
        short.iter().for_each(|member| data.extend_from_slice(&member.to_le_bytes()));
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
    fn keys_are_found_in_any_order() {
        let postings = Postings::from_pairs((1..300).map(|key| pair(key * 3, key)).collect());
        for stride in [1, 2, 3, 7, 50, 333, 999] {
            let keys = (0..40).map(|step| step * stride % 1000);
            let expected =
                keys.clone().filter(|key| key % 3 == 0 && (3..900).contains(key)).map(|key| key / 3);
            assert_eq!(postings.union(keys), expected.collect());
        }
    }

    #[test]
    fn a_deep_cycle_is_walked_once() {
        let ring = Postings::from_pairs((0..100).map(|key| pair(key, (key + 1) % 100)).collect());
        assert_eq!(reachable(&[&ring], &[5].into()), (0..100).collect());
    }
}
