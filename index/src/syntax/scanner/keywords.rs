//! From the keyword of a record to its class.

use std::sync::OnceLock;

use idsieve_schema::{ClassId, Release};

use crate::syntax::bytes::word_at;

const SLOTS: usize = 1 << 14;
/// No release has more classes.
const CLASSES: usize = 1 << 10;

/// A hash table with linear probing.
pub(crate) struct Keywords {
    release: Release,
    /// The first class fills the free slots as well as its own.
    slots: Box<[ClassId; SLOTS]>,
    /// By class.
    starts: Box<[NamePrefix; CLASSES]>,
}

/// The start of an upper-case name, padded with parentheses. Aligned, so that no load of it spans two cache lines.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
struct NamePrefix([u8; 32]);

/// Where to begin looking for a keyword, given the first and last eight bytes of it and its parenthesis.
#[inline(always)]
pub(crate) fn first_slot(first: u64, last: u64) -> usize {
    ((first ^ last.rotate_left(13)).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - SLOTS.ilog2())) as usize
}

/// Every slot, in the order that they are tried for a keyword.
fn slots_for(keyword: &[u8]) -> impl Iterator<Item = usize> {
    let word =
        |at: usize| word_at(keyword, at) | if keyword.len() == at + 7 { u64::from(b'(') << 56 } else { 0 };
    (first_slot(word(0), word(keyword.len().saturating_sub(7)))..).map(|slot| slot % SLOTS)
}

impl Keywords {
    pub fn of(release: Release) -> &'static Self {
        static TABLES: [OnceLock<Keywords>; Release::COUNT] = [const { OnceLock::new() }; Release::COUNT];
        TABLES[release as usize].get_or_init(|| {
            let mut slots = Box::new([ClassId::FIRST; SLOTS]);
            let mut starts = Box::new([NamePrefix([0; 32]); CLASSES]);
            for (class, start) in release.classes().zip(&mut starts[..]) {
                let name = release.class(class).upper.as_bytes();
                let free = slots_for(name).find(|&slot| slots[slot] == ClassId::FIRST).unwrap_or(0);
                slots[free] = class;
                start.0 = std::array::from_fn(|at| name.get(at).copied().unwrap_or(b'('));
            }
            Self { release, slots, starts }
        })
    }

    /// The class in a slot, and the start of its name.
    #[inline(always)]
    pub(crate) fn at(&self, slot: usize) -> (ClassId, &[u8; 32]) {
        let class = self.slots[slot % SLOTS];
        (class, &self.starts[class.index() % CLASSES].0)
    }

    /// The class whose keyword a text begins with, if a parenthesis follows at once, and the keyword's length.
    #[cold]
    #[inline(never)]
    pub(crate) fn before_parenthesis(&self, text: &[u8]) -> Option<(ClassId, usize)> {
        let length = memchr::memchr(b'(', text)?;
        Some((self.class(&text[..length])?, length))
    }

    /// The class of a keyword in any case.
    pub fn class(&self, keyword: &[u8]) -> Option<ClassId> {
        let candidates = slots_for(keyword).map(|slot| self.slots[slot]);
        let has_keyword = |class: &ClassId| self.release.class(*class).upper.as_bytes() == keyword;
        (candidates.take_while(|&class| class != ClassId::FIRST).find(has_keyword))
            .or_else(|| self.release.class_id(str::from_utf8(&keyword.to_ascii_uppercase()).ok()?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::scanner::head::End;
    use crate::syntax::scanner::head::PlainHead;
    use crate::syntax::scanner::known_heads::plain_heads;
    use crate::syntax::scanner::split::Scanner;

    #[test]
    fn every_class_is_found_by_its_own_keyword_alone() {
        for release in Release::EVERY {
            let keywords = Keywords::of(release);
            for class in release.classes() {
                let upper = release.class(class).upper;
                let (cut, longer) = (&upper[..upper.len() - 1], format!("{upper}S"));
                for keyword in [upper, &upper.to_lowercase(), cut, &longer, &upper[3..], ""] {
                    let expected = release.class_id(&keyword.to_uppercase());
                    assert_eq!(keywords.class(keyword.as_bytes()), expected, "{keyword}");
                    let Some(simd) = Scanner::Fastest.simd() else { continue };
                    let (text, open) = (format!("#1={keyword}();{:120}", ""), 3 + keyword.len() as u32);
                    let mut heads = [PlainHead { id: 0, class, open: 0 }];
                    let taken = plain_heads(simd, text.as_bytes(), 0, &[End(open + 2)], keywords, &mut heads);
                    let found = heads[..taken].first().map(|head| (head.class, head.open));
                    assert_eq!(found, expected.map(|class| (class, open)), "{keyword}");
                }
            }
        }
    }
}
