//! Sets and maps of instance ids. Ids are 64 bits but come in dense runs, so they are kept as pages of
//! bits: about one bit per record, and nothing sized by the largest id.

use hashbrown::HashMap;

/// The ids met in one chunk, as (word number, bits). Recent words stay open for more bits.
pub(crate) struct IdBatch {
    open: [(u64, u64); 64],
    closed: Vec<(u64, u64)>,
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

    pub fn clear(&mut self) {
        self.open.fill((0, 0));
        self.closed.clear();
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
            _ => self.others.get(&page).map(|&slot| slot as usize),
        }
    }

    fn add(&mut self, page: u64) -> usize {
        let slot = self.pages.len() as u32;
        self.pages.push(page);
        if page < (1 << 17) + 64 * u64::from(slot) {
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
    fn word_mut(&mut self, word: u64) -> &mut u64 {
        let slot = self.directory.get(word / 8).unwrap_or_else(|| {
            self.pages.push([0; 8]);
            self.directory.add(word / 8)
        });
        &mut self.pages[slot][(word % 8) as usize]
    }

    /// Adds a batch, and returns the (word number, bits) of the ids that were there already.
    pub fn add(&mut self, batch: &IdBatch, mut repeated: impl FnMut(u64, u64)) {
        for &(word, bits) in batch.closed.iter().chain(&batch.open).filter(|(_, bits)| *bits != 0) {
            let known = self.word_mut(word);
            if *known & bits != 0 {
                repeated(word, *known & bits);
            }
            *known |= bits;
        }
    }

    #[inline(always)]
    pub fn insert(&mut self, id: u64) {
        *self.word_mut(id / 64) |= 1 << (id % 64);
    }

    pub fn contains(&self, id: u64) -> bool {
        let page = self.directory.get(id / 512);
        page.is_some_and(|slot| self.pages[slot][(id / 64 % 8) as usize] >> (id % 64) & 1 == 1)
    }

    pub fn is_empty(&self) -> bool {
        self.pages.is_empty()
    }

    /// The ids that `other` lacks, ascending.
    pub fn missing_from(&self, other: &Self) -> Vec<u64> {
        let mut words = Vec::new();
        for (&page, own) in self.directory.pages.iter().zip(&self.pages) {
            let theirs = other.directory.get(page).map_or([0; 8], |slot| other.pages[slot]);
            let missing = (0..8).map(|n| (page * 8 + n as u64, own[n] & !theirs[n]));
            words.extend(missing.filter(|(_, bits)| *bits != 0));
        }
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
    pub fn new(ids: &[u64]) -> Self {
        let mut set = IdSet::default();
        ids.iter().for_each(|&id| set.insert(id));
        let words = set.pages.as_flattened().iter();
        let ranks = words.scan(0, |rank, bits| Some(std::mem::replace(rank, *rank + bits.count_ones())));
        let mut map = Self { ranks: ranks.collect(), set, positions: Vec::new() };
        if !ids.is_sorted() {
            let mut positions = vec![0; ids.len()];
            for (position, rank) in ids.iter().filter_map(|&id| map.get(id)).enumerate() {
                positions[rank as usize] = position as u32;
            }
            map.positions = positions;
        }
        map
    }

    pub fn count(&self) -> u32 {
        self.ranks.last().zip(self.set.pages.last()).map_or(0, |(rank, page)| rank + page[7].count_ones())
    }

    #[inline(always)]
    pub fn get(&self, id: u64) -> Option<u32> {
        let word = self.set.directory.get(id / 512)? * 8 + (id / 64 % 8) as usize;
        let (bits, bit) = (self.set.pages.as_flattened()[word], 1 << (id % 64));
        (bits & bit != 0).then(|| {
            let rank = self.ranks[word] + (bits & (bit - 1)).count_ones();
            self.positions.get(rank as usize).copied().unwrap_or(rank)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_are_found_in_any_order() {
        for ids in [[1, 2, 700, 1 << 40, u64::MAX], [u64::MAX, 700, 2, 1 << 40, 1]] {
            let map = IdMap::new(&ids);
            assert_eq!(ids.map(|id| map.get(id)), [0, 1, 2, 3, 4].map(Some));
            assert_eq!([0, 3, 701, 1 << 41].map(|id| map.get(id)), [None; 4]);
        }
    }
}
