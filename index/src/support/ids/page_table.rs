//! Where each page of ids is kept.

use hashbrown::HashMap;

/// Pages near the first are found in a table that is never much longer than the pages in use justify, and the others
/// by hashing.
#[derive(Default)]
pub(super) struct PageTable {
    /// By page from `base` on: a slot plus one, or zero.
    near: Vec<u32>,
    base: u64,
    others: HashMap<u64, u32>,
    /// The page in each slot.
    pub pages: Vec<u64>,
}

impl PageTable {
    /// Makes the table of some ascending pages that are known beforehand.
    pub fn of(pages: &[u64]) -> Self {
        /// A table for ids up to 2^32 is 4 MiB, of which only the parts in use take memory.
        const WIDEST: u64 = 1 << 20;
        let base = pages.first().copied().unwrap_or(0);
        let width = pages.iter().map(|page| page - base + 1).rfind(|&width| width <= WIDEST).unwrap_or(0);
        let mut page_table = Self { near: vec![0; width as usize], base, ..Self::default() };
        pages.iter().for_each(|&page| _ = page_table.add(page));
        page_table
    }

    #[inline(always)]
    pub fn get(&self, page: u64) -> Option<usize> {
        match usize::try_from(page.wrapping_sub(self.base)).ok().and_then(|at| self.near.get(at)) {
            Some(&slot @ 1..) => Some(slot as usize - 1),
            _ if self.others.is_empty() => None,
            _ => self.hashed(page),
        }
    }

    #[inline(never)]
    fn hashed(&self, page: u64) -> Option<usize> {
        self.others.get(&page).map(|&slot| slot as usize)
    }

    /// Gives a new page the next slot.
    pub fn add(&mut self, page: u64) -> usize {
        if self.near.is_empty() {
            self.base = page.saturating_sub(1 << 10);
        }
        let slot = self.pages.len() as u32;
        let at = page.wrapping_sub(self.base);
        self.pages.push(page);
        if at < (self.near.len() as u64).max((1 << 12) + 64 * u64::from(slot)) {
            self.near.resize(self.near.len().max(at as usize + 1), 0);
            self.near[at as usize] = slot + 1;
        } else {
            self.others.insert(page, slot);
        }
        slot as usize
    }
}
