//! Sets and maps of instance ids. Ids are 64 bits but come in dense runs, so they are kept as pages of
//! bits: about one bit per record, and nothing sized by the largest id.

use std::sync::atomic::{AtomicU32, Ordering};

use hashbrown::HashMap;
use rayon::prelude::*;

use crate::arrays::Numbers;
use crate::cpu::with_best_instructions;

/// Ids as (word number, bits).
pub(crate) type Words = Vec<(u64, u64)>;

/// The ids met in one stretch of the file. Recent words stay open for more bits.
pub(crate) struct IdBatch {
    open: [(u64, u64); 64],
    closed: Words,
}

impl Default for IdBatch {
    fn default() -> Self {
        Self { open: [(0, 0); 64], closed: Vec::new() }
    }
}

impl IdBatch {
    #[inline(always)]
    pub fn insert(&mut self, id: u64) {
        let (word, bit) = (id / 64, 1 << (id % 64));
        let slot = &mut self.open[(word % 64) as usize];
        if slot.0 != word {
            self.closed.push(std::mem::replace(slot, (word, 0)));
        }
        slot.1 |= bit;
    }

    /// Like `insert`, but a repeated id gets a word of its own, where [`IdSet::add`] finds it.
    #[inline(always)]
    pub fn define(&mut self, id: u64) {
        let (word, bit) = (id / 64, 1 << (id % 64));
        let slot = &mut self.open[(word % 64) as usize];
        if slot.0 != word || slot.1 & bit != 0 {
            self.closed.push(std::mem::replace(slot, (word, 0)));
        }
        slot.1 |= bit;
    }

    fn words(&self) -> impl Iterator<Item = (u64, u64)> {
        self.closed.iter().chain(&self.open).copied().filter(|(_, bits)| *bits != 0)
    }

    pub fn clear(&mut self) {
        self.open.fill((0, 0));
        self.closed.clear();
    }
}

/// Like [`IdBatch`], for references. They range further, so more words stay open where there are many.
#[derive(Default)]
pub(crate) struct References {
    open: Words,
    closed: Words,
}

impl References {
    #[inline(always)]
    pub fn insert(&mut self, id: u64) {
        let (word, bit, last) = (id / 64, 1 << (id % 64), self.open.len().wrapping_sub(1));
        match self.open.get_mut(word as usize & last) {
            Some((own, bits)) if *own == word => *bits |= bit,
            _ => self.open_word(word, bit),
        }
    }

    #[inline(always)]
    pub fn extend(&mut self, ids: &[impl Copy + Into<u64>]) {
        for &id in ids {
            self.insert(id.into());
        }
    }

    #[inline(never)]
    fn open_word(&mut self, word: u64, bit: u64) {
        if self.closed.len() >= self.open.len() && self.open.len() < 1024 {
            let wider = vec![(0, 0); (4 * self.open.len()).max(4)];
            self.closed.append(&mut std::mem::replace(&mut self.open, wider));
        }
        let slot = word as usize & (self.open.len() - 1);
        self.closed.push(std::mem::replace(&mut self.open[slot], (word, bit)));
    }

    /// The ids that a set lacks.
    pub fn without(&self, set: &IdSet) -> Words {
        let words = self.closed.iter().chain(&self.open).filter(|(_, bits)| *bits != 0);
        words.map(|&(word, bits)| (word, bits & !set.word(word))).filter(|(_, bits)| *bits != 0).collect()
    }
}

/// Where each page of 512 ids is kept. Low pages are found in a table that is never much longer than the pages
/// in use justify, and the others by hashing.
#[derive(Default)]
struct Directory {
    /// A slot plus one, or zero.
    low: Vec<u32>,
    others: HashMap<u64, u32>,
    /// The page in each slot.
    pages: Vec<u64>,
}

impl Directory {
    #[inline(always)]
    fn get(&self, page: u64) -> Option<usize> {
        match usize::try_from(page).ok().and_then(|page| self.low.get(page)) {
            Some(&slot @ 1..) => Some(slot as usize - 1),
            _ if self.others.is_empty() => None,
            _ => self.hashed(page),
        }
    }

    #[inline(never)]
    fn hashed(&self, page: u64) -> Option<usize> {
        self.others.get(&page).map(|&slot| slot as usize)
    }

    fn add(&mut self, page: u64) -> usize {
        let slot = self.pages.len() as u32;
        self.pages.push(page);
        if page < (self.low.len() as u64).max((1 << 12) + 64 * u64::from(slot)) {
            self.low.resize(self.low.len().max(page as usize + 1), 0);
            self.low[page as usize] = slot + 1;
        } else {
            self.others.insert(page, slot);
        }
        slot as usize
    }
}

#[derive(Default)]
pub(crate) struct IdSet {
    directory: Directory,
    pages: Vec<[u64; 8]>,
}

impl IdSet {
    #[inline(always)]
    fn page_mut(&mut self, page: u64) -> &mut [u64; 8] {
        let slot = self.directory.get(page).unwrap_or_else(|| {
            self.pages.push([0; 8]);
            self.directory.add(page)
        });
        &mut self.pages[slot]
    }

    #[inline(always)]
    fn word_mut(&mut self, word: u64) -> &mut u64 {
        &mut self.page_mut(word / 8)[(word % 8) as usize]
    }

    /// Adds a batch, and returns the (word number, bits) of the ids that were there already.
    pub fn add(&mut self, batch: &IdBatch, mut repeated: impl FnMut(u64, u64)) {
        for (word, bits) in batch.words() {
            let known = self.word_mut(word);
            if *known & bits != 0 {
                repeated(word, *known & bits);
            }
            *known |= bits;
        }
    }

    fn word(&self, word: u64) -> u64 {
        self.directory.get(word / 8).map_or(0, |slot| self.pages[slot][(word % 8) as usize])
    }

    fn words(&self) -> impl Iterator<Item = (u64, u64)> {
        let pages = self.directory.pages.iter().zip(&self.pages);
        pages.flat_map(|(page, words)| (page * 8..).zip(*words)).filter(|(_, bits)| *bits != 0)
    }

    pub fn add_words(&mut self, words: &Words) {
        words.iter().for_each(|&(word, bits)| *self.word_mut(word) |= bits);
    }

    pub fn add_all(&mut self, other: &Self) {
        for (&page, words) in other.directory.pages.iter().zip(&other.pages) {
            let own = self.page_mut(page);
            (0..8).for_each(|n| own[n] |= words[n]);
        }
    }

    pub fn is_disjoint(&self, other: &Self) -> bool {
        other.directory.pages.iter().zip(&other.pages).all(|(&page, words)| {
            self.directory.get(page).is_none_or(|slot| (0..8).all(|n| self.pages[slot][n] & words[n] == 0))
        })
    }

    /// The ids that `other` lacks, ascending.
    pub fn missing_from(&self, other: &Self) -> Vec<u64> {
        let mut words: Words = self.words().map(|(word, bits)| (word, bits & !other.word(word))).collect();
        words.retain(|(_, bits)| *bits != 0);
        words.sort_unstable();
        words.iter().flat_map(|&(word, bits)| ids_in(word, bits)).collect()
    }
}

pub(crate) fn ids_in(word: u64, bits: u64) -> impl Iterator<Item = u64> {
    (0..64).filter(move |bit| bits >> bit & 1 == 1).map(move |bit| word * 64 + bit)
}

/// Finds an id's position in a list of distinct ids, by its rank among the set's bits.
pub(crate) struct IdMap {
    set: IdSet,
    ranks: Vec<u32>,
    /// Empty where rank is position, as in a file whose ids ascend.
    positions: Vec<u32>,
}

impl IdMap {
    pub fn new(ids: impl IntoIterator<Item = u64>) -> Self {
        Self::of_all(&[&ids.into_iter().collect()])
    }

    /// Of some lists, laid end to end.
    pub fn of_all(lists: &[&Numbers]) -> Self {
        let (map, is_sorted) = Self::ranked(lists);
        let firsts: Vec<u32> = lists
            .iter()
            .scan(0, |first, ids| Some(std::mem::replace(first, *first + ids.len() as u32)))
            .collect();
        if is_sorted { map } else { map.filled(lists, |list, at| firsts[list] + at as u32) }
    }

    /// Finds a value in place of a position. `value` is asked with a list and a place in it.
    pub fn to_values(lists: &[&Numbers], value: impl Fn(usize, usize) -> u32 + Sync) -> Self {
        Self::ranked(lists).0.filled(lists, value)
    }

    /// Of a list that may repeat ids: finds the first position of each. Also gives the positions of the repeats.
    pub fn of_first_uses(ids: &Numbers) -> (Self, Vec<u32>) {
        let (map, _) = Self::ranked(&[ids]);
        let (mut positions, mut repeats) = (vec![u32::MAX; map.count() as usize], Vec::new());
        for (position, rank) in (0..).zip(ids.iter().filter_map(|id| map.get(id))) {
            match &mut positions[rank as usize] {
                first @ &mut u32::MAX => *first = position,
                _ => repeats.push(position),
            }
        }
        (Self { positions, ..map }, repeats)
    }

    /// Also tells whether the ids ascend.
    fn ranked(lists: &[&Numbers]) -> (Self, bool) {
        /// A table for ids up to 2^32 is 32 MiB, of which only the pages in use take memory.
        const LOW_PAGES: u64 = 1 << 23;
        let (words, is_sorted): (Vec<Words>, Vec<bool>) = lists
            .par_iter()
            .map(|ids| {
                let mut batch = IdBatch::default();
                let (mut last, mut is_sorted) = (0, true);
                ids.for_each(0..ids.len(), |id| {
                    batch.insert(id);
                    (is_sorted, last) = (is_sorted & (last <= id), id);
                });
                let mut words: Words = batch.words().collect();
                words.sort_unstable();
                (words, is_sorted)
            })
            .unzip();
        let pages = words.iter().filter_map(|words| words.last()).map(|(word, _)| word / 8 + 1);
        let mut set = IdSet::default();
        set.directory.low = vec![0; pages.filter(|&pages| pages <= LOW_PAGES).max().unwrap_or(0) as usize];
        words.iter().for_each(|words| set.add_words(words));
        drop(words);
        let ranks = set
            .pages
            .as_flattened()
            .iter()
            .scan(0, |rank, bits| Some(std::mem::replace(rank, *rank + bits.count_ones())));
        let map = Self { ranks: ranks.collect(), set, positions: Vec::new() };
        let borders =
            lists.iter().filter(|ids| ids.len() > 0).flat_map(|ids| [ids.get(0), ids.get(ids.len() - 1)]);
        (map, !is_sorted.contains(&false) && borders.is_sorted())
    }

    fn filled(self, lists: &[&Numbers], value: impl Fn(usize, usize) -> u32 + Sync) -> Self {
        let values: Vec<AtomicU32> =
            (0..self.count()).into_par_iter().with_min_len(1 << 16).map(|_| AtomicU32::new(0)).collect();
        lists.par_iter().enumerate().for_each(|(list, ids)| {
            with_best_instructions(
                #[inline(always)]
                || {
                    for at in 0..ids.len() {
                        values[self.get(ids.get(at)).unwrap_or(0) as usize]
                            .store(value(list, at), Ordering::Relaxed);
                    }
                },
            );
        });
        Self { positions: values.into_iter().map(AtomicU32::into_inner).collect(), ..self }
    }

    pub fn count(&self) -> u32 {
        self.ranks.last().zip(self.set.pages.last()).map_or(0, |(rank, page)| rank + page[7].count_ones())
    }

    #[inline(always)]
    pub fn get(&self, id: u64) -> Option<u32> {
        let word = self.set.directory.get(id / 512)? * 8 + (id / 64 % 8) as usize;
        let up_to_own = self.set.pages.as_flattened()[word] << (63 - id % 64);
        if up_to_own >> 63 == 0 {
            return None;
        }
        let rank = self.ranks[word] + up_to_own.count_ones() - 1;
        Some(self.positions.get(rank as usize).copied().unwrap_or(rank))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_are_found_in_any_order() {
        for ids in [[1, 2, 700, 1 << 40, u64::MAX], [u64::MAX, 700, 2, 1 << 40, 1]] {
            let map = IdMap::new(ids);
            assert_eq!(ids.map(|id| map.get(id)), [0, 1, 2, 3, 4].map(Some));
            assert_eq!([0, 3, 701, 1 << 41].map(|id| map.get(id)), [None; 4]);
        }
    }
}
