//! A cache of results by short stretches of text. It may forget, and it does not branch on a text's length, which
//! makes it several times as fast as a dictionary.

use std::ops::Range;

/// The least and the most slots. The cache grows with its misses, so a small model pays for few, and it fits a near CPU cache.
const MIN_SLOTS: usize = 16;
const MAX_SLOTS: usize = 1024;

/// The longest text.
const MAX_TEXT: usize = 64;

#[derive(Clone, Copy)]
pub(super) struct MemoKey {
    /// Padded with zeros.
    text: [u8; MAX_TEXT],
    /// With the length plus one in its lowest byte.
    tag: u64,
    hash: usize,
}

impl MemoKey {
    /// `None` if the text is too long, or too near the end of `bytes`.
    #[inline(always)]
    pub fn new(bytes: &[u8], text: Range<usize>, tag: u64) -> Option<Self> {
        static MASKS: [[u8; MAX_TEXT]; 2] = [[0xFF; MAX_TEXT], [0; MAX_TEXT]];
        let length = text.end.wrapping_sub(text.start);
        let window = bytes.get(text.start..)?.first_chunk::<MAX_TEXT>().filter(|_| length <= MAX_TEXT)?;
        let masks: &[u8; MAX_TEXT] = MASKS.as_flattened()[MAX_TEXT - length..].first_chunk()?;
        let tag = tag << 8 | (length as u64 + 1);
        // Texts differ mostly near their ends. What follows a very short one counts too, and at worst makes a miss.
        let word = |at: usize| u64::from_le_bytes(window[at..at + 8].as_chunks().0[0]);
        let mixed = tag.rotate_left(40)
            ^ word(0)
            ^ word(length.saturating_sub(8)).rotate_left(13)
            ^ word(length.saturating_sub(16)).rotate_left(26);
        let hash = ((mixed ^ mixed >> 29).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 48) as usize;
        Some(Self { text: std::array::from_fn(|at| window[at] & masks[at]), tag, hash })
    }
}

#[derive(Clone, Copy)]
struct MemoSlot<T> {
    text: [u8; MAX_TEXT],
    tag: u64,
    value: T,
}

#[derive(Default)]
pub(super) struct Memo<T> {
    slots: Vec<MemoSlot<T>>,
    misses: usize,
}

impl<T: Copy + Default> Memo<T> {
    #[inline(always)]
    pub fn get(&self, key: &MemoKey) -> Option<T> {
        let slot = self.slots.get(key.hash & self.slots.len().wrapping_sub(1))?;
        (slot.tag == key.tag && slot.text == key.text).then_some(slot.value)
    }

    #[inline(always)]
    pub fn set(&mut self, key: &MemoKey, value: T) {
        self.misses += 1;
        if self.misses > self.slots.len() / 2 && self.slots.len() < MAX_SLOTS {
            self.grow();
        }
        let at = key.hash & (self.slots.len() - 1);
        self.slots[at] = MemoSlot { text: key.text, tag: key.tag, value };
    }

    /// The cached result for a text, or else the result of `work`.
    #[inline(always)]
    pub fn recall(&mut self, bytes: &[u8], text: Range<usize>, work: impl FnOnce(&[u8]) -> T) -> T {
        if let Some(key) = MemoKey::new(bytes, text.clone(), 0)
            && let Some(value) = self.get(&key)
        {
            return value;
        }
        self.learn(bytes, text, work)
    }

    /// Handles a miss. It makes the key again, so that a hit need not keep the key in memory.
    #[inline(never)]
    fn learn(&mut self, bytes: &[u8], text: Range<usize>, work: impl FnOnce(&[u8]) -> T) -> T {
        let value = work(&bytes[text.clone()]);
        if let Some(key) = MemoKey::new(bytes, text, 0) {
            self.set(&key, value);
        }
        value
    }

    #[cold]
    fn grow(&mut self) {
        let empty = MemoSlot { text: [0; MAX_TEXT], tag: 0, value: T::default() };
        self.slots = vec![empty; (4 * self.slots.len()).max(MIN_SLOTS)];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_same_text_and_tag_are_remembered() {
        let bytes = &[&b"abc\0....abd\0....abc\0"[..], &[b'.'; 70]].concat();
        let key = |text, tag| MemoKey::new(bytes, text, tag).unwrap();
        let mut memo = Memo::default();
        memo.set(&key(0..3, 1), 7);
        let asked = [(16..19, 1), (8..11, 1), (0..4, 1), (0..2, 1), (0..3, 2), (0..0, 0)];
        let answers = asked.map(|(text, tag)| memo.get(&key(text, tag)));
        assert_eq!(answers, [Some(7), None, None, None, None, None]);
        assert!(MemoKey::new(bytes, 0..65, 0).is_none() && MemoKey::new(bytes, 30..31, 0).is_none());
    }
}
