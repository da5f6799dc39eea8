//! Numbers distinct byte strings in the order they are first met.

use std::hash::{BuildHasher, Hasher};

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::arrays::BlobsBuilder;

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
    pub fn with_capacity(capacity: usize) -> Self {
        Self { table: HashTable::with_capacity(capacity), ..Self::default() }
    }

    /// For keys that often repeat the one before.
    #[inline]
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
    pub fn shrink(&mut self) {
        self.table = HashTable::new();
        self.entries.shrink();
    }
}
