//! Where to look for a record, without a table of them all: the ids that each few kilobytes of the file hold.
//! The reader notes them as it passes, which costs next to nothing where [`super::Records`] would take a second scan.

use rayon::prelude::*;

/// A block ends at this size, and a longer record has one of its own.
const BYTES: u64 = 4 << 10;
/// The ids of a block are less than this apart, so that few blocks can have a given id, whatever the file's order.
const SPAN: u64 = 1024;

/// Whole statements that follow each other.
#[derive(Clone, Copy)]
pub(crate) struct Block {
    lowest: u64,
    pub(super) offset: u64,
    pub(super) length: u32,
    /// The highest id less the lowest.
    span: u32,
}

/// Adds statements, each given by its id and the offset of its end. The first begins at `start`.
#[inline]
pub(crate) fn note(
    blocks: &mut Vec<Block>,
    mut start: u64,
    mut statements: impl Iterator<Item = (u64, u64)>,
) {
    let Some((first, mut end)) = statements.next() else { return };
    let (mut lowest, mut highest) = (first, first);
    let mut close = |lowest: u64, highest: u64, start: u64, end: u64| {
        blocks.push(Block {
            lowest,
            offset: start,
            length: (end - start).min(u32::MAX.into()) as u32,
            span: (highest - lowest) as u32,
        })
    };
    for (id, next) in statements {
        if next - start > BYTES || highest.max(id) - lowest.min(id) >= SPAN {
            close(lowest, highest, start, end);
            (lowest, highest, start) = (id, id, end);
        }
        (lowest, highest, end) = (lowest.min(id), highest.max(id), next);
    }
    close(lowest, highest, start, end);
}

/// The blocks of a text, by their ids.
pub struct Directory(pub(super) Vec<Block>);

impl Directory {
    /// `base` is where in the text the offsets count from.
    pub(crate) fn new(mut blocks: Vec<Block>, base: u64) -> Self {
        blocks.iter_mut().for_each(|block| block.offset += base);
        if !blocks.is_sorted_by_key(|block| block.lowest) {
            blocks.par_sort_by_key(|block| block.lowest);
        }
        Self(blocks)
    }

    /// The positions of the blocks that may have an id.
    #[inline]
    pub(super) fn candidates(&self, id: u64) -> impl Iterator<Item = usize> {
        let before = (0..self.0.partition_point(|block| block.lowest <= id)).rev();
        before
            .take_while(move |&at| id - self.0[at].lowest < SPAN)
            .filter(move |&at| id - self.0[at].lowest <= self.0[at].span.into())
    }
}
