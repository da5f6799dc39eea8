//! The references that are followed backwards.

use rayon::prelude::*;

use super::scan::Uses;
use crate::ids::IdMap;

/// Records that share an entry in [`Users::starts`].
const STRIDE: usize = 8;

/// A record, a position in a record that refers to it, and that record. They are packed, since there are millions.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(C, packed)]
pub(super) struct Use {
    used: u32,
    position: u8,
    pub user: u32,
}

impl Use {
    fn key(self) -> (u64, u32) {
        (u64::from(self.used) << 8 | u64::from(self.position), self.user)
    }
}

pub(super) struct Users {
    all: Vec<Use>,
    starts: Vec<usize>,
}

impl Users {
    /// Each part's uses come with the number of its first record.
    pub fn new(parts: Vec<(u32, Uses)>, numbers: &IdMap, records: usize) -> Self {
        let mut all = Vec::with_capacity(parts.iter().map(|(_, uses)| uses.users.len()).sum());
        for (first, Uses { ids, users, positions }) in parts {
            let resolved = ids.iter().zip(users).zip(positions).filter_map(|((id, user), position)| {
                Some(Use { used: numbers.get(id)?, position, user: first + user })
            });
            all.extend(resolved);
        }
        all.par_sort_unstable_by_key(|found| found.key());
        all.dedup();
        let mut starts = Vec::with_capacity(records / STRIDE + 2);
        for (position, found) in all.iter().enumerate() {
            starts.resize(starts.len().max(found.used as usize / STRIDE + 1), position);
        }
        starts.resize(records / STRIDE + 2, all.len());
        Self { all, starts }
    }

    #[inline]
    pub fn of(&self, used: u32, position: usize) -> &[Use] {
        let near = &self.all[self.starts[used as usize / STRIDE]..self.starts[used as usize / STRIDE + 1]];
        let key = u64::from(used) << 8 | position as u64;
        let rest = &near[near.partition_point(|found| found.key().0 < key)..];
        &rest[..rest.iter().take_while(|found| found.key().0 == key).count()]
    }
}
