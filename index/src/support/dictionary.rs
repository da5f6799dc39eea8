//! Numbers distinct byte strings in the order they are first met.

use std::hash::{BuildHasher, Hasher};

use hashbrown::{DefaultHashBuilder, HashTable};
use rayon::prelude::*;

use crate::support::arrays::{BlobsBuilder, ChunkedBlobs, Growing, shares};

/// Up to this many values cost so little to make distinct that one thread does it, even where no rule needs it.
pub(crate) const FEW_VALUES: u32 = 4096;

#[derive(Default)]
pub(crate) struct Dictionary {
    pub entries: BlobsBuilder,
    /// Each entry's code and hash. With the hash at hand, growing the table does not touch the entries.
    table: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
    recent: u32,
}

/// Compares short keys without a call of `memcmp`, which would cost more than the comparison.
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
    /// Like [`Dictionary::look_up`], but faster for keys that often repeat the key before.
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
        let is_key =
            |&(code, known_hash): &(u32, u32)| known_hash == hash && is_equal(entries.get(code), key);
        if let Some(&(code, _)) = self.table.find(widen(hash), is_key) {
            return code;
        }
        let code = entries.push(key);
        self.table.insert_unique(widen(hash), (code, hash), |&(_, hash)| widen(hash));
        code
    }

    /// Frees the hash table and keeps the entries. Nothing may be looked up afterwards.
    pub fn close(&mut self) {
        self.table = HashTable::new();
    }
}

/// Numbers the strings of some chunks as one [`Dictionary`] would, in parallel if they are many. Gives the distinct
/// strings, and the code of each given string.
pub(crate) fn merge(all: ChunkedBlobs) -> (Vec<BlobsBuilder>, Vec<u32>) {
    if all.count() <= FEW_VALUES {
        let mut distinct = Dictionary::default();
        let codes = all.chunks.iter().flat_map(BlobsBuilder::iter).map(|key| distinct.code(key)).collect();
        return (vec![distinct.entries], codes);
    }
    let hasher = DefaultHashBuilder::default();
    let mut hashed = vec![0u64; all.count() as usize];
    let places = shares(&mut hashed, all.chunks.iter().map(|chunk| chunk.count() as usize));
    (places, &all.chunks, &all.firsts).into_par_iter().for_each(|(places, chunk, &first)| {
        for ((place, key), number) in places.iter_mut().zip(chunk.iter()).zip(first..) {
            *place = hasher.hash_one(key) << 32 | u64::from(number);
        }
    });
    hashed.par_sort_unstable();
    let alike = hashed.par_chunk_by(|a, b| a >> 32 == b >> 32).filter(|alike| alike.len() > 1);
    let repeats: Vec<(u32, u32)> = alike.flat_map_iter(|alike| repeats(&all, alike)).collect();
    drop(hashed);

    let mut codes = Vec::from_iter(0..all.count());
    if repeats.is_empty() {
        return (all.chunks, codes);
    }
    repeats.into_iter().for_each(|(repeat, first)| codes[repeat as usize] = first);
    let without_repeats = |(chunk, first): (BlobsBuilder, u32)| {
        let mut kept = BlobsBuilder::default();
        let is_first = |(_, number): &(&[u8], u32)| codes[*number as usize] == *number;
        chunk.iter().zip(first..).filter(is_first).for_each(|(key, _)| _ = kept.push(key));
        kept.shrink();
        kept
    };
    let chunks = (all.chunks, all.firsts).into_par_iter().map(without_repeats).collect();
    let mut count = 0;
    for number in 0..codes.len() {
        let first = codes[number] as usize;
        codes[number] = if first == number { count } else { codes[first] };
        count += u32::from(first == number);
    }
    (chunks, codes)
}

/// Pairs the number of each repeated string with that of its first occurrence. `numbers` ascend in their lower halves.
fn repeats(all: &ChunkedBlobs, numbers: &[u64]) -> impl Iterator<Item = (u32, u32)> {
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
        let cases = [(0, 1), (9, 1), (1000, 1000), (1000, 37), (5000, 5000), (5000, 37), (400_000, 300_007)];
        for (count, modulus) in cases {
            let keys: Vec<String> = (0..count).map(|at: u64| (at * 7919 % modulus).to_string()).collect();
            let chunk = |keys: &[String]| {
                let mut chunk = BlobsBuilder::default();
                keys.iter().for_each(|key| _ = chunk.push(key.as_bytes()));
                chunk
            };
            let (chunks, codes) =
                merge(ChunkedBlobs::new(keys.chunks(keys.len() / 7 + 1).map(chunk).collect()));
            let mut one = Dictionary::default();
            assert!(keys.iter().map(|key| one.look_up(key.as_bytes())).eq(codes));
            assert!(chunks.iter().flat_map(BlobsBuilder::iter).eq(one.entries.iter()));
        }
    }
}
