//! Finds an id's position in a list of ids, by its rank among them.

use std::sync::atomic::{AtomicU32, Ordering};

use rayon::prelude::*;

use super::{IdBatch, PageTable, Words};
use crate::support::arrays::{Numbers, starts};
use crate::support::simd::with_best_instructions;

const CACHED_WORDS: usize = 128;

/// Sixty-four bits, and how many are set in all words before them.
#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
struct RankedWord {
    bits: u64,
    before: u32,
}

impl RankedWord {
    /// How many bits are set before one, and whether it is set itself.
    #[inline(always)]
    fn rank(self, bit: u64) -> (usize, bool) {
        let below = self.bits & ((1 << (bit % 64)) - 1);
        (self.before as usize + below.count_ones() as usize, self.bits >> (bit % 64) & 1 == 1)
    }

    /// Fills in `before`, and gives the number of all bits.
    fn count(all: &mut [Self]) -> u32 {
        all.iter_mut().fold(0, |before, word| {
            word.before = before;
            before + word.bits.count_ones()
        })
    }
}

/// A page has a bit for each word of 64 ids, and only the words in use are kept. So ids that lie far apart, as those
/// of objects do among geometry, cost a word each.
#[derive(Default)]
pub(crate) struct IdMap {
    page_table: PageTable,
    pages: Vec<RankedWord>,
    words: Vec<RankedWord>,
    /// Empty where rank is position, as in a file whose ids ascend.
    positions: Vec<u32>,
}

impl IdMap {
    /// Maps the ids of some lists, laid end to end, to their positions. The ids must be distinct.
    pub fn of_all(lists: &[&Numbers]) -> Self {
        let (map, is_sorted) = Self::ranked(lists);
        let firsts = starts(lists.iter().map(|ids| ids.len()));
        let positions_of = |list: usize| {
            let first = firsts[list];
            move |at| first + at as u32
        };
        if is_sorted { map } else { map.filled(lists, positions_of) }
    }

    /// Maps ids to values instead of positions. `values_of` takes a list's number, and gives its values by position.
    pub fn to_values<V: Fn(usize) -> u32>(lists: &[&Numbers], values_of: impl Fn(usize) -> V + Sync) -> Self {
        Self::ranked(lists).0.filled(lists, values_of)
    }

    /// Maps each id to its first position in a list that may repeat ids. Also gives the positions of the repeats.
    pub fn of_first_uses(ids: &Numbers) -> (Self, Vec<u32>) {
        let (map, _) = Self::ranked(&[ids]);
        let mut positions = vec![u32::MAX; map.count() as usize];
        let mut repeats = Vec::new();
        for (position, rank) in (0..).zip(ids.iter().filter_map(|id| map.get(id))) {
            match &mut positions[rank as usize] {
                first @ &mut u32::MAX => *first = position,
                _ => repeats.push(position),
            }
        }
        (Self { positions, ..map }, repeats)
    }

    /// Maps each id to its rank, and tells whether the ids ascend.
    fn ranked(lists: &[&Numbers]) -> (Self, bool) {
        let (surveys, is_sorted): (Vec<_>, Vec<bool>) = lists.par_iter().map(|ids| survey(ids)).unzip();
        let (words, pages): (Vec<Words>, Vec<Words>) = surveys.into_iter().unzip();
        let mut pages = pages.concat();
        pages.sort_unstable_by_key(|(page, _)| *page);
        let united = |same: &[(u64, u64)]| {
            (same[0].0, RankedWord { bits: same.iter().fold(0, |all, (_, bits)| all | bits), before: 0 })
        };
        let (numbers, mut pages): (Vec<u64>, Vec<RankedWord>) =
            pages.chunk_by(|a, b| a.0 == b.0).map(united).unzip();
        let mut map = Self {
            page_table: PageTable::of(&numbers),
            words: vec![RankedWord::default(); RankedWord::count(&mut pages) as usize],
            pages,
            positions: Vec::new(),
        };
        with_best_instructions(
            #[inline(always)]
            || {
                for (word, bits) in words.into_iter().flatten() {
                    let place = map.place(word).unwrap_or(0);
                    map.words[place].bits |= bits;
                }
                RankedWord::count(&mut map.words);
            },
        );
        let borders =
            lists.iter().filter(|ids| ids.len() > 0).flat_map(|ids| [ids.get(0), ids.get(ids.len() - 1)]);
        (map, !is_sorted.contains(&false) && borders.is_sorted())
    }

    fn filled<V: Fn(usize) -> u32>(self, lists: &[&Numbers], values_of: impl Fn(usize) -> V + Sync) -> Self {
        let values: Vec<AtomicU32> =
            (0..self.count()).into_par_iter().with_min_len(1 << 16).map(|_| AtomicU32::new(0)).collect();
        lists.par_iter().with_max_len(1).enumerate().for_each(|(list, ids)| {
            let value = values_of(list);
            with_best_instructions(
                #[inline(always)]
                || {
                    let mut ranks = self.recent();
                    let values = &values[..];
                    for (at, id) in ids.iter().enumerate() {
                        values[ranks.probe(id).0 as usize].store(value(at), Ordering::Relaxed);
                    }
                },
            );
        });
        Self { positions: values.into_iter().map(AtomicU32::into_inner).collect(), ..self }
    }

    pub fn count(&self) -> u32 {
        self.words.last().map_or(0, |last| last.before + { last.bits }.count_ones())
    }

    /// A word's place, if it is in use.
    #[inline(always)]
    fn place(&self, word: u64) -> Option<usize> {
        let (place, is_used) = self.pages[self.page_table.get(word / 64)?].rank(word);
        is_used.then_some(place)
    }

    #[inline(always)]
    fn word(&self, word: u64) -> RankedWord {
        self.place(word).map_or_else(RankedWord::default, |place| self.words[place])
    }

    #[inline(always)]
    pub fn get(&self, id: u64) -> Option<u32> {
        let (rank, is_there) = self.word(id / 64).rank(id);
        is_there.then(|| position(&self.positions, rank))
    }

    #[inline(always)]
    pub fn recent(&self) -> CachedLookup<'_> {
        let words = [(u64::MAX, RankedWord::default()); CACHED_WORDS];
        CachedLookup { map: self, positions: &self.positions, words }
    }
}

/// An [`IdMap`] of all ids of a file. Unless they lie very far apart, it has a word for every 64, and so finds one at once.
#[derive(Default)]
pub(crate) struct FlatIdMap {
    map: IdMap,
    /// From the id 0 on.
    words: Vec<RankedWord>,
}

impl FlatIdMap {
    pub fn new(map: IdMap, highest: u64) -> Self {
        let is_dense = highest / 32 <= u64::from(map.count());
        Self { words: (0..=highest / 64).take_while(|_| is_dense).map(|word| map.word(word)).collect(), map }
    }

    #[inline(always)]
    pub fn get(&self, id: u64) -> Option<u32> {
        let word = usize::try_from(id / 64).ok().and_then(|word| self.words.get(word));
        let Some(word) = word else { return self.get_sparse(id) };
        let (rank, is_there) = word.rank(id);
        is_there.then(|| position(&self.map.positions, rank))
    }

    #[inline(never)]
    fn get_sparse(&self, id: u64) -> Option<u32> {
        self.map.get(id)
    }
}

#[inline(always)]
fn position(positions: &[u32], rank: usize) -> u32 {
    positions.get(rank).copied().unwrap_or(rank as u32)
}

/// Looks up many ids. It caches the words that were used lately, since most are used again.
pub(crate) struct CachedLookup<'a> {
    map: &'a IdMap,
    positions: &'a [u32],
    words: [(u64, RankedWord); CACHED_WORDS],
}

impl CachedLookup<'_> {
    /// An id's position, and whether the map has the id. It does not branch on that answer, which is unpredictable.
    #[inline(always)]
    pub fn probe(&mut self, id: u64) -> (u32, bool) {
        let word = id / 64;
        let slot = &mut self.words[word as usize % CACHED_WORDS];
        if slot.0 != word {
            *slot = (word, self.map.word(word));
        }
        let (rank, is_there) = slot.1.rank(id);
        (position(self.positions, rank), is_there)
    }
}

/// The words and the pages of some ids, and whether they ascend.
fn survey(ids: &Numbers) -> ((Words, Words), bool) {
    let [mut words, mut pages]: [IdBatch; 2] = Default::default();
    let mut last = 0;
    let mut is_sorted = true;
    for id in ids.iter() {
        words.insert(id);
        (is_sorted, last) = (is_sorted & (last <= id), id);
    }
    let words = words.into_words();
    words.iter().for_each(|&(word, _)| pages.insert(word));
    ((words, pages.into_words()), is_sorted)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn positions_are_found_in_any_order(
            ids in prop::collection::vec(prop_oneof![0..200u64, 0..20_000u64, 0..1u64 << 33, u64::MAX - 70..], 0..200),
            is_sorted: bool,
            length in 1..50usize,
        ) {
            let (mut ids, mut seen) = (ids, hashbrown::HashSet::new());
            ids.retain(|&id| seen.insert(id));
            if is_sorted {
                ids.sort_unstable();
            }
            let lists: Vec<Numbers> = ids.chunks(length).map(|ids| ids.iter().copied().collect()).collect();
            let map = IdMap::of_all(&Vec::from_iter(&lists));
            prop_assert_eq!(map.count() as usize, ids.len());
            let mut recent = map.recent();
            for id in ids.iter().flat_map(|id| [0, 1, 64, 4096, 1 << 32].map(|bit| id ^ bit)).chain([0, u64::MAX]) {
                let (expected, probed) = (ids.iter().position(|&known| known == id).map(|at| at as u32), recent.probe(id));
                prop_assert_eq!([map.get(id), probed.1.then_some(probed.0)], [expected; 2]);
            }
        }
    }
}
