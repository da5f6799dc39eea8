//! The references that are followed backwards.

use rayon::prelude::*;

use super::scan::FollowedReferences;
use crate::support::{FlatIdMap, Numbers};

/// Records that share an entry in [`Users::starts`].
const STRIDE: usize = 8;

/// A reference to the record `used`, from the attribute at `position` of `user`. Packed, since there are millions.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(C, packed)]
pub(super) struct Use {
    used: u32,
    pub position: u8,
    pub user: u32,
}

impl Use {
    #[inline(always)]
    fn key(self) -> (u64, u32) {
        (u64::from(self.used) << 8 | u64::from(self.position), self.user)
    }
}

#[derive(Default)]
pub(super) struct Users {
    all: Vec<Use>,
    starts: Numbers,
    /// A bit for each record that has any user.
    are_used: Vec<u64>,
}

impl Users {
    /// Each part's references come with the index of the part's first record.
    pub fn new(parts: Vec<(u32, FollowedReferences)>, index_by_id: &FlatIdMap, records: usize) -> Self {
        let mut all = Vec::with_capacity(parts.iter().map(|(_, uses)| uses.users.len()).sum());
        for (first, FollowedReferences { ids, users, positions }) in parts {
            let resolved = ids.iter().zip(users).zip(positions).filter_map(|((id, user), position)| {
                Some(Use { used: index_by_id.get(id)?, position, user: first + user })
            });
            all.extend(resolved);
        }
        all.par_sort_unstable_by_key(|usage| usage.key());
        all.dedup();
        let mut starts = Numbers::with_capacity(records / STRIDE + 2);
        let mut position = 0;
        for stride in 0..records / STRIDE + 2 {
            position +=
                all[position..].iter().take_while(|usage| (usage.used as usize) < stride * STRIDE).count();
            starts.push(position as u64);
        }
        let mut are_used = vec![0; records.div_ceil(64)];
        all.iter().for_each(|usage| are_used[usage.used as usize / 64] |= 1 << (usage.used % 64));
        Self { all, starts, are_used }
    }

    #[inline(always)]
    pub fn is_used(&self, record: u32) -> bool {
        self.are_used.get(record as usize / 64).is_some_and(|word| word >> (record % 64) & 1 == 1)
    }

    /// The uses of one record whose keys are at least `keys[0]` and below `keys[1]`.
    #[inline(always)]
    fn between(&self, used: u32, keys: [u64; 2]) -> &[Use] {
        if !self.is_used(used) {
            return &[];
        }
        let [start, end] = [0, 1].map(|next| self.starts.get(used as usize / STRIDE + next) as usize);
        let near = &self.all[start..end];
        let rest = &near[near.partition_point(|usage| usage.key().0 < keys[0])..];
        &rest[..rest.partition_point(|usage| usage.key().0 < keys[1])]
    }

    #[inline]
    pub fn at(&self, used: u32, position: usize) -> &[Use] {
        let key = u64::from(used) << 8 | position as u64;
        self.between(used, [key, key + 1])
    }

    #[inline]
    pub fn of(&self, used: u32) -> &[Use] {
        self.between(used, [0, 1].map(|next| (u64::from(used) + next) << 8))
    }
}
