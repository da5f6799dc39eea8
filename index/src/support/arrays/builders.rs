//! Arrays while they are filled, before they become those of an index.

use rayon::prelude::*;

use super::{Blobs, Packed};

/// Where each of some lists begins, if they are laid end to end.
pub(crate) fn starts(lengths: impl Iterator<Item = usize>) -> Vec<u32> {
    lengths.scan(0, |start, length| Some(std::mem::replace(start, *start + length as u32))).collect()
}

/// Cuts an array into consecutive shares, for threads to fill.
pub(crate) fn shares<T>(mut all: &mut [T], lengths: impl Iterator<Item = usize>) -> Vec<&mut [T]> {
    lengths.filter_map(|length| all.split_off_mut(..length)).collect()
}

/// Integers of up to 64 bits that nearly always fit in 32, such as instance ids and offsets.
#[derive(Default)]
pub(crate) struct Numbers {
    low: Vec<u32>,
    /// The upper halves, as far as the last that is not zero.
    high: Vec<u32>,
}

impl Numbers {
    pub fn with_capacity(count: usize) -> Self {
        Self { low: Vec::with_capacity(count), high: Vec::new() }
    }

    pub fn zeros(count: usize) -> Self {
        Self { low: vec![0; count], high: Vec::new() }
    }

    /// Sets a number at a position that still holds zero.
    #[inline(always)]
    pub fn set(&mut self, position: usize, number: u64) {
        if number >> 32 != 0 {
            self.high.resize(self.low.len(), 0);
            self.high[position] = (number >> 32) as u32;
        }
        self.low[position] = number as u32;
    }

    pub fn append(&mut self, later: &Self) {
        if !later.high.is_empty() {
            self.high.resize(self.low.len(), 0);
            self.high.extend(&later.high);
        }
        self.low.extend(&later.low);
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.low.len()
    }

    #[inline(always)]
    pub fn push(&mut self, number: u64) {
        if number >> 32 != 0 {
            self.high.resize(self.low.len(), 0);
            self.high.push((number >> 32) as u32);
        }
        self.low.push(number as u32);
    }

    /// For appending numbers of 32 bits.
    #[inline(always)]
    pub fn short(&mut self) -> &mut Vec<u32> {
        &mut self.low
    }

    #[inline(always)]
    pub fn get(&self, position: usize) -> u64 {
        Self::join_halves(&self.low, &self.high, position)
    }

    /// The number at a position, from the arrays that [`Numbers::into_halves`] gives.
    #[inline(always)]
    pub fn join_halves(low: &[u32], high: &[u32], position: usize) -> u64 {
        u64::from(low[position]) | high.get(position).map_or(0, |&high| u64::from(high) << 32)
    }

    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = u64> + Clone {
        let high = &self.high[..];
        let whole = move |(at, &low): (usize, &u32)| match high.get(at) {
            Some(&high) => u64::from(low) | u64::from(high) << 32,
            None => low.into(),
        };
        self.low.iter().enumerate().map(whole)
    }

    /// The lower halves, and the upper ones as far as the last that is not zero.
    pub fn into_halves(self) -> [Vec<u32>; 2] {
        [self.low, self.high]
    }

    pub fn pack(&self) -> Packed {
        if self.high.is_empty() { Packed::new(&self.low) } else { Packed::new(&Vec::from_iter(self.iter())) }
    }
}

impl FromIterator<u64> for Numbers {
    fn from_iter<I: IntoIterator<Item = u64>>(numbers: I) -> Self {
        let mut all = Self::default();
        numbers.into_iter().for_each(|number| all.push(number));
        all
    }
}

/// Byte strings in several chunks, numbered consecutively across the chunks.
pub(crate) struct ChunkedBlobs {
    pub firsts: Vec<u32>,
    pub chunks: Vec<BlobsBuilder>,
}

impl ChunkedBlobs {
    pub fn new(chunks: Vec<BlobsBuilder>) -> Self {
        Self { firsts: starts(chunks.iter().map(|chunk| chunk.count() as usize)), chunks }
    }

    pub fn count(&self) -> u32 {
        self.firsts.last().zip(self.chunks.last()).map_or(0, |(first, chunk)| first + chunk.count())
    }

    /// `near` begins as zero, and remembers the chunk from one call to the next.
    #[inline(always)]
    pub fn get(&self, number: u32, near: &mut usize) -> &[u8] {
        if number.wrapping_sub(self.firsts[*near]) >= self.chunks[*near].count() {
            *near = self.firsts.partition_point(|&first| first <= number) - 1;
        }
        self.chunks[*near].get(number - self.firsts[*near])
    }
}

#[derive(Default)]
pub(crate) struct BlobsBuilder {
    ends: Numbers,
    pub data: Vec<u8>,
}

impl BlobsBuilder {
    pub fn with_capacity(count: u32, bytes: usize) -> Self {
        Self { ends: Numbers::with_capacity(count as usize), data: Vec::with_capacity(bytes) }
    }

    /// Joins the builders in order, and frees each one as soon as it is copied.
    pub fn concat(all: Vec<Self>) -> Self {
        let count = all.iter().map(Self::count).sum();
        let bytes: usize = all.iter().map(|builder| builder.data.len()).sum();
        let mut whole = Self { data: vec![0; bytes], ..Self::with_capacity(count, 0) };
        let mut start = 0;
        for builder in &all {
            match u32::try_from(bytes) {
                Ok(_) => whole.ends.low.extend(builder.ends.low.iter().map(|end| start as u32 + end)),
                Err(_) => builder.ends.iter().for_each(|end| whole.ends.push(start + end)),
            }
            start += builder.data.len() as u64;
        }
        let places = shares(&mut whole.data, all.iter().map(|builder| builder.data.len()));
        all.into_par_iter().zip(places).for_each(|(builder, place)| place.copy_from_slice(&builder.data));
        whole
    }

    pub fn count(&self) -> u32 {
        self.ends.len() as u32
    }

    #[inline]
    pub fn get(&self, position: u32) -> &[u8] {
        let start = position.checked_sub(1).map_or(0, |before| self.ends.get(before as usize));
        &self.data[start as usize..self.ends.get(position as usize) as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        let mut start = 0;
        self.ends.iter().map(move |end| &self.data[std::mem::replace(&mut start, end as usize)..end as usize])
    }

    #[inline(always)]
    pub fn push(&mut self, blob: &[u8]) -> u32 {
        self.data.extend_from_slice(blob);
        self.close()
    }

    /// Ends the string that has been written straight to `data`.
    #[inline]
    pub fn close(&mut self) -> u32 {
        self.ends.push(self.data.len() as u64);
        self.count() - 1
    }

    pub fn finish(self) -> Blobs {
        Blobs { ends: self.ends.pack(), data: self.data.into() }
    }
}

/// An array that is being filled.
pub(crate) trait Growing {
    /// Reserves room for `times` the present length, unless the array would still be small.
    fn reserve_times(&mut self, times: usize);
    fn shrink(&mut self);
}

impl<T> Growing for Vec<T> {
    fn reserve_times(&mut self, times: usize) {
        if size_of_val(&self[..]) * times >= 64 << 10 {
            // The size is only an estimate, so a failure to reserve it is ignored.
            _ = self.try_reserve_exact(self.len() * times.saturating_sub(1));
        }
    }

    fn shrink(&mut self) {
        self.shrink_to_fit();
    }
}

impl Growing for Numbers {
    fn reserve_times(&mut self, times: usize) {
        self.low.reserve_times(times);
    }

    fn shrink(&mut self) {
        self.low.shrink();
    }
}

impl Growing for BlobsBuilder {
    fn reserve_times(&mut self, times: usize) {
        self.ends.reserve_times(times);
        self.data.reserve_times(times);
    }

    fn shrink(&mut self) {
        self.ends.shrink();
        self.data.shrink();
    }
}
