//! The start of a record, `#12=IFCWALL(`: all that is read of most records.

use std::ops::Range;
use std::sync::OnceLock;

use idsieve_schema::{ClassId, Release};

use super::{instance_id, skip_space, splat, word_at};

pub(crate) struct Head {
    pub id: u64,
    /// Empty for a complex instance, `#1=(A()B())`. A user-defined one includes its `!`.
    pub keyword: Range<usize>,
    /// The position of the opening parenthesis.
    pub open: usize,
}

/// The head of a record of a known class, as the SIMD scanner gives it.
#[derive(Clone, Copy)]
pub(crate) struct PlainHead {
    pub id: u64,
    pub class: ClassId,
    pub open: u32,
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
    let end = name_end(bytes, start);
    let open = skip_space(bytes, end);
    (bytes.get(open) == Some(&b'(')).then_some(Head { id, keyword: start..end, open })
}

/// The end of the name of a class or a type: a keyword, after a `!` if it is user-defined.
#[inline(always)]
pub(crate) fn name_end(bytes: &[u8], at: usize) -> usize {
    let is_user_defined = matches!(bytes.get(at..), Some([b'!', b'A'..=b'Z' | b'a'..=b'z' | b'_', ..]));
    keyword_end(bytes, at + usize::from(is_user_defined))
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

/// A hash table from keyword to class, with linear probing.
pub(crate) struct Keywords {
    release: Release,
    /// Positions in `names`; a free slot is out of range.
    slots: Box<[u16; Self::SLOTS]>,
    names: Vec<Keyword>,
}

/// A class and its upper-case name, padded with parentheses. Aligned, so that no load of it spans two cache lines.
#[repr(C, align(32))]
struct Keyword([u8; 64], ClassId);

impl Keywords {
    const SLOTS: usize = 1 << 13;

    pub fn of(release: Release) -> &'static Self {
        static TABLES: [OnceLock<Keywords>; Release::COUNT] = [const { OnceLock::new() }; Release::COUNT];
        TABLES[release as usize].get_or_init(|| {
            let mut table = Self { release, slots: Box::new([u16::MAX; Self::SLOTS]), names: Vec::new() };
            for class in release.classes() {
                let name = release.class(class).upper.as_bytes();
                let free = (Self::first_slot(name)..).find(|&slot| table.padded(slot).is_none()).unwrap_or(0);
                table.slots[free % Self::SLOTS] = table.names.len() as u16;
                table
                    .names
                    .push(Keyword(std::array::from_fn(|at| name.get(at).copied().unwrap_or(b'(')), class));
            }
            table
        })
    }

    /// Where to begin looking for a keyword, given the first and last eight bytes of it and its parenthesis.
    #[inline(always)]
    pub(super) fn slot(first: u64, last: u64) -> usize {
        ((first ^ last.rotate_left(13)).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 51) as usize
    }

    fn first_slot(keyword: &[u8]) -> usize {
        let word = |at: usize| {
            word_at(keyword, at) | if keyword.len() == at + 7 { u64::from(b'(') << 56 } else { 0 }
        };
        Self::slot(word(0), word(keyword.len().saturating_sub(7)))
    }

    #[inline(always)]
    pub(super) fn padded(&self, slot: usize) -> Option<(&[u8; 64], ClassId)> {
        self.names.get(usize::from(self.slots[slot % Self::SLOTS])).map(|Keyword(name, class)| (name, *class))
    }

    pub fn class(&self, keyword: &[u8]) -> Option<ClassId> {
        let mut candidates = (Self::first_slot(keyword)..).map_while(|slot| self.padded(slot));
        let found =
            candidates.find(|(name, _)| name.starts_with(keyword) && name.get(keyword.len()) == Some(&b'('));
        found
            .map(|(_, class)| class)
            .or_else(|| self.release.class_id(str::from_utf8(&keyword.to_ascii_uppercase()).ok()?))
    }
}
