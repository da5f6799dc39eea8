//! The arrays that an index is made of. Each is little-endian bytes, the same in memory and on disk.
//! Every read is bounds-checked and gives zero or nothing when out of range, so no content can panic.

mod builders;
mod near;

use std::ops::Range;

use bytes::Bytes;

pub(crate) use self::builders::{BlobsBuilder, ChunkedBlobs, Growing, Numbers, shares, starts};
pub(crate) use self::near::NearNumbers;

/// Unsigned integers of 0, 1, 2, 4 or 8 bytes each, after a word that holds `count << 8 | width`.
#[derive(Clone, Default)]
pub struct Packed(pub(crate) Bytes);

impl Packed {
    pub(crate) fn new<T: Copy + Into<u64>>(values: &[T]) -> Self {
        fn fill<const WIDTH: usize, T: Copy + Into<u64>>(bytes: &mut [u8], values: &[T]) {
            for (slot, &value) in bytes.as_chunks_mut::<WIDTH>().0.iter_mut().zip(values) {
                slot.copy_from_slice(&value.into().to_le_bytes()[..WIDTH]);
            }
        }
        let bits = 64 - values.iter().fold(0, |all, &value| all | value.into()).leading_zeros() as usize;
        let width = if bits == 0 { 0 } else { bits.div_ceil(8).next_power_of_two() };
        let mut bytes = vec![0; 8 + values.len() * width];
        bytes[..8].copy_from_slice(&((values.len() as u64) << 8 | width as u64).to_le_bytes());
        match width {
            0 => {}
            1 => fill::<1, T>(&mut bytes[8..], values),
            2 => fill::<2, T>(&mut bytes[8..], values),
            4 => fill::<4, T>(&mut bytes[8..], values),
            _ => fill::<8, T>(&mut bytes[8..], values),
        }
        Self(bytes.into())
    }

    /// The number of integers.
    #[inline]
    pub fn count(&self) -> u32 {
        self.0.first_chunk().map_or(0, |word| (u64::from_le_bytes(*word) >> 8) as u32)
    }

    /// The integer at a position.
    #[inline]
    pub fn get(&self, position: u32) -> u64 {
        #[inline(always)]
        fn read<const WIDTH: usize>(bytes: &[u8], position: u32) -> u64 {
            let mut word = [0; 8];
            if let Some(slot) = bytes.as_chunks::<WIDTH>().0.get(position as usize) {
                word[..WIDTH].copy_from_slice(slot);
            }
            u64::from_le_bytes(word)
        }
        match self.0.split_first_chunk::<8>() {
            Some(([1, ..], bytes)) => read::<1>(bytes, position),
            Some(([2, ..], bytes)) => read::<2>(bytes, position),
            Some(([4, ..], bytes)) => read::<4>(bytes, position),
            Some(([8, ..], bytes)) => read::<8>(bytes, position),
            _ => 0,
        }
    }

    /// The first position in a range of ascending integers whose integer is not less than `key`.
    pub(crate) fn partition_point(&self, range: Range<u32>, key: u32) -> u32 {
        match self.0.split_first_chunk::<8>() {
            // Any long list of rows has this width.
            Some(([4, ..], bytes))
                if let Some(words) = bytes.as_chunks().0.get(range.start as usize..range.end as usize) =>
            {
                range.start + words.partition_point(|&word| u32::from_le_bytes(word) < key) as u32
            }
            _ => partition_point(range, |position| self.get(position) < key.into()),
        }
    }

    /// Reads the array as the ends of consecutive ranges.
    #[inline(always)]
    pub(crate) fn range(&self, position: u32) -> Range<u64> {
        if let Some(([4, ..], bytes)) = self.0.split_first_chunk::<8>()
            && let Some(&[start, end]) =
                bytes.as_chunks().0.get((position as usize).wrapping_sub(1)..).and_then(<[_]>::first_chunk)
        {
            return u32::from_le_bytes(start).into()..u32::from_le_bytes(end).into();
        }
        position.checked_sub(1).map_or(0, |before| self.get(before))..self.get(position)
    }
}

/// The first position in `range` at which `is_before` stops holding.
pub(crate) fn partition_point(mut range: Range<u32>, is_before: impl Fn(u32) -> bool) -> u32 {
    while !range.is_empty() {
        let middle = range.start.midpoint(range.end);
        range = if is_before(middle) { middle + 1..range.end } else { range.start..middle };
    }
    range.start
}

/// Byte strings laid end to end.
#[derive(Clone, Default)]
pub struct Blobs {
    pub(crate) ends: Packed,
    pub(crate) data: Bytes,
}

impl Blobs {
    /// The number of strings.
    #[inline]
    pub fn count(&self) -> u32 {
        self.ends.count()
    }

    #[inline(always)]
    pub(crate) fn get(&self, position: u32) -> &[u8] {
        let range = self.ends.range(position);
        self.data.get(range.start as usize..range.end as usize).unwrap_or_default()
    }

    /// Visits where each string lies in the data, in order.
    #[inline(always)]
    pub(crate) fn for_each_range(&self, mut visit: impl FnMut(Range<usize>)) {
        let mut start = 0;
        for position in 0..self.count() {
            let end = self.ends.get(position) as usize;
            visit(std::mem::replace(&mut start, end)..end);
        }
    }

    /// The string at a position, as text.
    pub fn text(&self, position: u32) -> &str {
        str::from_utf8(self.get(position)).unwrap_or_default()
    }

    /// The position of a text within a range of strings that are sorted.
    pub fn find(&self, range: Range<u32>, text: &str) -> Option<u32> {
        let position = partition_point(range.clone(), |position| self.get(position) < text.as_bytes());
        (range.contains(&position) && self.get(position) == text.as_bytes()).then_some(position)
    }

    /// Every string as text, with its position.
    pub fn texts(&self) -> impl Iterator<Item = (u32, &str)> {
        (0..self.count()).map(|position| (position, self.text(position)))
    }
}

impl<T: AsRef<[u8]>> FromIterator<T> for Blobs {
    fn from_iter<I: IntoIterator<Item = T>>(blobs: I) -> Self {
        let mut builder = BlobsBuilder::default();
        blobs.into_iter().for_each(|blob| _ = builder.push(blob.as_ref()));
        builder.finish()
    }
}
