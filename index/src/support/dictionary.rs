//! Numbers distinct byte strings in the order they are first met.

use std::hash::{BuildHasher, Hasher};

use hashbrown::{DefaultHashBuilder, HashTable};
use rayon::prelude::*;

use crate::support::arrays::{BlobsBuilder, Growing, Lots, shares};

#[derive(Default)]
pub(crate) struct Dictionary {
    pub entries: BlobsBuilder,
    /// (code, hash): with the hash at hand, growing the table does not touch the entries.
    table: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
    recent: u32,
}

/// Most keys are shorter than a call of `memcmp` is worth.
#[inline(always)]
fn is_equal(a: &[u8], b: &[u8]) -> bool {
    #[inline(always)]
    fn ends_are_equal<const N: usize>(a: &[u8], b: &[u8]) -> bool {
        (a.first_chunk::<N>() == b.first_chunk()) & (a.last_chunk::<N>() == b.last_chunk())
    }
    a.len() == b.len()
        && match a.len() {
            1 => a[0] == b[0],
            4..8 => ends_are_equal::<4>(a, b),
            8..16 => ends_are_equal::<8>(a, b),
            16..=32 => ends_are_equal::<16>(a, b),
            _ => a == b,
        }
}

impl Dictionary {
    /// For keys that often repeat the one before.
    #[inline(always)]
    pub fn code(&mut self, key: &[u8]) -> u32 {
        if self.table.is_empty() || !is_equal(self.entries.get(self.recent), key) {
            self.recent = self.look_up(key);
        }
        self.recent
    }

    #[inline]
    pub fn look_up(&mut self, key: &[u8]) -> u32 {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(key);
        let hash = hasher.finish() as u32;
        let widen = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let entries = &mut self.entries;
        if let Some(found) =
            self.table.find(widen(hash), |&(code, h)| h == hash && is_equal(entries.get(code), key))
        {
            return found.0;
        }
        let code = entries.push(key);
        self.table.insert_unique(widen(hash), (code, hash), |&(_, hash)| widen(hash));
        code
    }

    /// Keeps the entries alone. Nothing may be looked up afterwards.
    pub fn close(&mut self) {
        self.table = HashTable::new();
    }
}

/// Numbers the strings of some lots as one [`Dictionary`] would, but in parallel. Gives the lots without their
/// repeats, and the code of each string.
pub(crate) fn merge(all: Lots) -> (Vec<BlobsBuilder>, Vec<u32>) {
    let hasher = DefaultHashBuilder::default();
    let mut hashed = vec![0u64; all.count() as usize];
    let places = shares(&mut hashed, all.lots.iter().map(|lot| lot.count() as usize));
    (places, &all.lots, &all.firsts).into_par_iter().for_each(|(places, lot, &first)| {
        for ((place, key), number) in places.iter_mut().zip(lot.iter()).zip(first..) {
            *place = hasher.hash_one(key) << 32 | u64::from(number);
        }
    });
    hashed.par_sort_unstable();
    let alike = hashed.par_chunk_by(|a, b| a >> 32 == b >> 32).filter(|alike| alike.len() > 1);
    let repeats: Vec<(u32, u32)> = alike.flat_map_iter(|alike| repeats(&all, alike)).collect();
    drop(hashed);

    let mut codes = Vec::from_iter(0..all.count());
    if repeats.is_empty() {
        return (all.lots, codes);
    }
    repeats.into_iter().for_each(|(repeat, first)| codes[repeat as usize] = first);
    let without_repeats = |(lot, first): (BlobsBuilder, u32)| {
        let mut kept = BlobsBuilder::default();
        let is_first = |(_, number): &(&[u8], u32)| codes[*number as usize] == *number;
        lot.iter().zip(first..).filter(is_first).for_each(|(key, _)| _ = kept.push(key));
        kept.shrink();
        kept
    };
    let lots = (all.lots, all.firsts).into_par_iter().map(without_repeats).collect();
    let mut count = 0;
    for number in 0..codes.len() {
        let first = codes[number] as usize;
        codes[number] = if first == number { count } else { codes[first] };
        count += u32::from(first == number);
    }
    (lots, codes)
}

/// Of some ascending numbers, in the lower halves of words: each whose string has been before, with its first number.
fn repeats(all: &Lots, numbers: &[u64]) -> impl Iterator<Item = (u32, u32)> {
    let mut firsts = Vec::new();
    numbers.iter().map(|&word| word as u32).filter_map(move |number| {
        let key = all.get(number, &mut 0);
        let first = firsts.iter().find(|(known, _)| *known == key).map(|&(_, first)| (number, first));
        firsts.extend(first.is_none().then_some((key, number)));
        first
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn merging_gives_the_codes_of_one_dictionary() {
        // With this many, some different strings have the same 32 bits of hash.
        for (count, modulus) in [(0, 1), (9, 1), (1000, 1000), (1000, 37), (400_000, 300_007)] {
            let keys: Vec<String> = (0..count).map(|at: u64| (at * 7919 % modulus).to_string()).collect();
            let lot = |keys: &[String]| {
                let mut lot = BlobsBuilder::default();
                keys.iter().for_each(|key| _ = lot.push(key.as_bytes()));
                lot
            };
            let (lots, codes) = merge(Lots::new(keys.chunks(keys.len() / 7 + 1).map(lot).collect()));
            let mut one = Dictionary::default();
            assert!(keys.iter().map(|key| one.look_up(key.as_bytes())).eq(codes));
            assert!(lots.iter().flat_map(BlobsBuilder::iter).eq(one.entries.iter()));
        }
    }
}
