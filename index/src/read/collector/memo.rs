//! Remembers what short stretches of text came to. It may forget, and it has no branch on a text's length, which
//! makes it several times as fast as a dictionary.

use std::ops::Range;

/// Slots at first, and at most. They grow with the misses, so a small model pays for few, and stay in a near cache.
const FEWEST: usize = 16;
const MOST: usize = 1024;

/// A text padded with zeros, and in the last word its length and a tag.
#[derive(Clone, Copy)]
pub(super) struct Key<const WORDS: usize>([u64; WORDS]);

impl<const WORDS: usize> Key<WORDS> {
    /// `None` if the text is too long, or too near the end of `bytes`.
    #[inline(always)]
    pub fn new(bytes: &[u8], text: Range<usize>, tag: u64) -> Option<Self> {
        static MASKS: [[u8; 64]; 2] = [[0xFF; 64], [0; 64]];
        let (room, length) = (8 * (WORDS - 1), text.end.wrapping_sub(text.start));
        let window = bytes.get(text.start..text.start + room).filter(|_| length <= room)?.as_chunks().0;
        let masks = MASKS.as_flattened()[64 - length..][..room].as_chunks().0;
        let mut words = [tag << 8 | (length as u64 + 1); WORDS];
        for at in 0..WORDS - 1 {
            words[at] = u64::from_le_bytes(window[at]) & u64::from_le_bytes(masks[at]);
        }
        Some(Self(words))
    }

    #[inline(always)]
    fn hash(&self) -> usize {
        let mixed = self.0.iter().fold(0u64, |mixed, word| mixed.rotate_left(13) ^ word);
        ((mixed ^ mixed >> 29).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 52) as usize
    }
}

#[derive(Default)]
pub(super) struct Memo<const WORDS: usize, T> {
    slots: Vec<(Key<WORDS>, T)>,
    misses: usize,
}

impl<const WORDS: usize, T: Copy + Default> Memo<WORDS, T> {
    #[inline(always)]
    pub fn get(&self, key: &Key<WORDS>) -> Option<T> {
        let (known, value) = self.slots.get(key.hash() & self.slots.len().wrapping_sub(1))?;
        ((0..WORDS).fold(0, |differing, at| differing | known.0[at] ^ key.0[at]) == 0).then_some(*value)
    }

    #[inline]
    pub fn set(&mut self, key: &Key<WORDS>, value: T) {
        self.misses += 1;
        if self.misses > self.slots.len() / 2 && self.slots.len() < MOST {
            self.slots = vec![(Key([0; WORDS]), T::default()); (4 * self.slots.len()).max(FEWEST)];
        }
        let slot = key.hash() & (self.slots.len() - 1);
        self.slots[slot] = (*key, value);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_same_text_and_tag_are_remembered() {
        let bytes = b"abc\0abd\0abc.............................";
        let key = |text, tag| Key::<3>::new(bytes, text, tag).unwrap();
        let mut memo = Memo::default();
        memo.set(&key(0..3, 1), 7);
        let asked = [(8..11, 1), (4..7, 1), (0..4, 1), (0..2, 1), (0..3, 2), (0..0, 0)];
        assert_eq!(
            asked.map(|(text, tag)| memo.get(&key(text, tag))),
            [Some(7), None, None, None, None, None]
        );
        assert!(Key::<3>::new(bytes, 0..17, 0).is_none() && Key::<3>::new(bytes, 30..31, 0).is_none());
    }
}
