//! Numbers distinct byte strings in the order they are first met.

use std::hash::BuildHasher;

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

impl Dictionary {
    #[inline]
    pub fn code(&mut self, key: &[u8]) -> u32 {
        if self.table.is_empty() || self.entries.get(self.recent) != key {
            self.recent = self.look_up(key);
        }
        self.recent
    }

    fn look_up(&mut self, key: &[u8]) -> u32 {
        let hash = self.hasher.hash_one(key) as u32;
        let widen = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let entries = &mut self.entries;
        if let Some(found) = self.table.find(widen(hash), |&(code, h)| h == hash && entries.get(code) == key)
        {
            return found.0;
        }
        let code = entries.push(key);
        self.table.insert_unique(widen(hash), (code, hash), |&(_, hash)| widen(hash));
        code
    }
}
