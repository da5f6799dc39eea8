//! The start of a record, `#12=IFCWALL(`: all that is read of most records.

use std::ops::Range;
use std::sync::OnceLock;

use idsieve_schema::{ClassId, Release};

use super::{instance_id, skip_space, splat, word_at};

pub(crate) struct Head {
    pub id: u64,
    /// Empty for a complex instance, `#1=(A()B())`.
    pub keyword: Range<usize>,
    /// The position of the opening parenthesis.
    pub open: usize,
}

/// Reads the head of the record whose `#` is at `hash`.
#[inline(always)]
pub(crate) fn head(bytes: &[u8], hash: usize) -> Option<Head> {
    let (id, at) = instance_id(bytes, hash + 1)?;
    let at = skip_space(bytes, at);
    if bytes.get(at) != Some(&b'=') {
        return None;
    }
    let start = skip_space(bytes, at + 1);
    let end = keyword_end(bytes, start);
    let open = skip_space(bytes, end);
    (bytes.get(open) == Some(&b'(')).then_some(Head { id, keyword: start..end, open })
}

/// Whatever may follow a keyword (a parenthesis, a space, a comment) sorts before `0`.
#[inline(always)]
pub(crate) fn keyword_end(bytes: &[u8], mut at: usize) -> usize {
    loop {
        let word = word_at(bytes, at);
        let found = word.wrapping_sub(splat(b'0')) & !word & splat(0x80);
        if found != 0 {
            return at + found.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
}

/// A hash table from keyword to class.
pub(crate) struct Keywords {
    release: Release,
    slots: Vec<Option<(&'static [u8], ClassId)>>,
}

impl Keywords {
    const SLOTS: usize = 1 << 12;

    pub fn of(release: Release) -> &'static Self {
        static TABLES: [OnceLock<Keywords>; 3] = [const { OnceLock::new() }; 3];
        TABLES[release as usize].get_or_init(|| {
            let mut slots = vec![None; Self::SLOTS];
            for class in release.classes() {
                let name = release.class(class).upper.as_bytes();
                let mut slot = Self::slot(name);
                while slots[slot].is_some() {
                    slot = (slot + 1) % Self::SLOTS;
                }
                slots[slot] = Some((name, class));
            }
            Self { release, slots }
        })
    }

    #[inline(always)]
    fn slot(keyword: &[u8]) -> usize {
        let ends = word_at(keyword, 0) ^ word_at(keyword, keyword.len().saturating_sub(8)).rotate_left(13);
        (ends.wrapping_add(keyword.len() as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 52) as usize
    }

    #[inline(always)]
    pub fn class(&self, keyword: &[u8]) -> Option<ClassId> {
        let mut slot = Self::slot(keyword);
        while let Some((name, class)) = self.slots[slot] {
            if name == keyword {
                return Some(class);
            }
            slot = (slot + 1) % Self::SLOTS;
        }
        self.class_in_any_case(keyword)
    }

    #[cold]
    fn class_in_any_case(&self, keyword: &[u8]) -> Option<ClassId> {
        self.release.class_id(str::from_utf8(&keyword.to_ascii_uppercase()).ok()?)
    }
}
