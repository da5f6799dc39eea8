//! Sets and maps of instance ids. Ids are 64 bits but come in dense runs, so they are kept as pages of
//! bits: about one bit per record, and nothing sized by the largest id.

mod map;
mod page_table;

pub(crate) use self::map::{FlatIdMap, IdMap};
use self::page_table::PageTable;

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

    /// Like `insert` for each, but a repeated id gets a word of its own, where [`IdSet::add`] finds it.
    #[inline(always)]
    pub fn define(&mut self, ids: impl IntoIterator<Item = u64>) {
        // Most ids are in the word of the one before, which therefore stays in a register.
        let (mut word, mut bits) = self.open[0];
        for id in ids {
            let bit = 1 << (id % 64);
            if id / 64 != word || bits & bit != 0 {
                self.open[(word % 64) as usize].1 = bits;
                word = id / 64;
                let slot = &mut self.open[(word % 64) as usize];
                if slot.0 != word || slot.1 & bit != 0 {
                    self.closed.push(std::mem::replace(slot, (word, 0)));
                }
                bits = slot.1;
            }
            bits |= bit;
        }
        self.open[(word % 64) as usize].1 = bits;
    }

    fn words(&self) -> impl Iterator<Item = (u64, u64)> {
        self.closed.iter().chain(&self.open).copied().filter(|(_, bits)| *bits != 0)
    }

    fn into_words(self) -> Words {
        let mut words = Vec::with_capacity(self.words().count());
        words.extend(self.words());
        words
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
        let word = id / 64;
        let bit = 1 << (id % 64);
        let last = self.open.len().wrapping_sub(1);
        match self.open.get_mut(word as usize & last) {
            Some((open_word, bits)) if *open_word == word => *bits |= bit,
            _ => self.open_word(word, bit),
        }
    }

    #[inline(always)]
    pub fn extend(&mut self, ids: impl Iterator<Item = u64>) {
        for id in ids {
            self.insert(id);
        }
    }

    #[cold]
    #[inline(never)]
    fn open_word(&mut self, word: u64, bit: u64) {
        if self.closed.len() >= self.open.len() && self.open.len() < 1024 {
            let wider = vec![(0, 0); (4 * self.open.len()).max(4)];
            self.closed.append(&mut std::mem::replace(&mut self.open, wider));
        }
        let slot = word as usize & (self.open.len() - 1);
        self.closed.push(std::mem::replace(&mut self.open[slot], (word, bit)));
    }

    /// The referenced ids that `set` lacks.
    pub fn without(&self, set: &IdSet) -> Words {
        let words = self.closed.iter().chain(&self.open).filter(|(_, bits)| *bits != 0);
        words.map(|&(word, bits)| (word, bits & !set.word(word))).filter(|(_, bits)| *bits != 0).collect()
    }
}

/// A set of ids, in pages of 512.
#[derive(Default)]
pub(crate) struct IdSet {
    page_table: PageTable,
    pages: Vec<[u64; 8]>,
}

impl IdSet {
    #[inline(always)]
    fn page_mut(&mut self, page: u64) -> &mut [u64; 8] {
        let slot = self.page_table.get(page).unwrap_or_else(|| {
            self.pages.push([0; 8]);
            self.page_table.add(page)
        });
        &mut self.pages[slot]
    }

    #[inline(always)]
    fn word_mut(&mut self, word: u64) -> &mut u64 {
        &mut self.page_mut(word / 8)[(word % 8) as usize]
    }

    /// Adds a batch, and calls `repeated` with the word number and the bits of the ids that were there already.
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
        self.page_table.get(word / 8).map_or(0, |slot| self.pages[slot][(word % 8) as usize])
    }

    fn words(&self) -> impl Iterator<Item = (u64, u64)> {
        let pages = self.page_table.pages.iter().zip(&self.pages);
        pages.flat_map(|(page, words)| (page * 8..).zip(*words)).filter(|(_, bits)| *bits != 0)
    }

    pub fn add_words(&mut self, words: &Words) {
        words.iter().for_each(|&(word, bits)| *self.word_mut(word) |= bits);
    }

    pub fn add_all(&mut self, other: &Self) {
        for (&page, words) in other.page_table.pages.iter().zip(&other.pages) {
            let united = self.page_mut(page);
            (0..8).for_each(|n| united[n] |= words[n]);
        }
    }

    pub fn is_disjoint(&self, other: &Self) -> bool {
        other.page_table.pages.iter().zip(&other.pages).all(|(&page, words)| {
            self.page_table.get(page).is_none_or(|slot| (0..8).all(|n| self.pages[slot][n] & words[n] == 0))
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
