//! Where to look for a record, without a table of them all: the ids that each few kilobytes of the file hold.
//! The reader notes them as it passes, which costs next to nothing where a table would take a second scan.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use bumpalo::Bump;
use elsa::FrozenVec;
use hashbrown::DefaultHashBuilder;
use idsieve_schema::{ClassId, Release};
use rayon::prelude::*;

use crate::support::{Kept, ReadError};
use crate::syntax::{
    End, Keywords, ModelText, PlainHead, Record, Scanner, Token, TokenView, known_heads, split,
};

/// A block ends at this size, and a longer record has one of its own.
const BYTES: u64 = 4 << 10;
/// The ids of a block are less than this apart, so that few blocks can have a given id, whatever the file's order.
const SPAN: u64 = 1024;
/// More than the records of any block, since no record is as short as eight bytes.
const NUMBERS_PER_BLOCK: u32 = BYTES as u32 / 8;

/// A longer block is not read into a reader's arena, so that all readers can share it if many objects use it.
const LONG: u32 = 16 << 10;

/// Whole statements that follow each other.
#[derive(Clone, Copy)]
pub(crate) struct DirectoryBlock {
    lowest: u64,
    offset: u64,
    length: u32,
    /// The highest id less the lowest.
    span: u32,
}

/// Adds statements, each given by its id and the offset of its end. The first begins at `start`.
#[inline]
pub(crate) fn note(
    blocks: &mut Vec<DirectoryBlock>,
    mut start: u64,
    mut statements: impl Iterator<Item = (u64, u64)>,
) {
    let Some((first, mut end)) = statements.next() else { return };
    let (mut lowest, mut highest) = (first, first);
    let mut close = |lowest: u64, highest: u64, start: u64, end: u64| {
        let length = (end - start).min(u32::MAX.into()) as u32;
        blocks.push(DirectoryBlock { lowest, offset: start, length, span: (highest - lowest) as u32 })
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
pub struct Directory {
    blocks: Vec<DirectoryBlock>,
    /// By position in `blocks`.
    shared: Kept<Arc<LongBlock>>,
}

/// A block that has been read, with the one record that makes it long.
pub(super) struct LongBlock {
    bytes: Vec<u8>,
    heads: Vec<PlainHead>,
    tokens: OnceLock<Vec<Token>>,
}

impl Directory {
    /// `base` is where in the text the offsets count from.
    pub(crate) fn new(mut blocks: Vec<DirectoryBlock>, base: u64) -> Self {
        blocks.iter_mut().for_each(|block| block.offset += base);
        if !blocks.is_sorted_by_key(|block| block.lowest) {
            blocks.par_sort_by_key(|block| block.lowest);
        }
        let size = blocks.iter().map(|block| u64::from(block.length)).sum();
        Self { blocks, shared: Kept::for_text(size) }
    }

    /// The positions of the blocks that may have an id.
    #[inline]
    fn candidates(&self, id: u64) -> impl Iterator<Item = usize> {
        let before = (0..self.blocks.partition_point(|block| block.lowest <= id)).rev();
        before
            .take_while(move |&at| id - self.blocks[at].lowest < SPAN)
            .filter(move |&at| id - self.blocks[at].lowest <= self.blocks[at].span.into())
    }
}

/// A block that has been read, and the heads of its records of known classes.
#[derive(Clone, Copy, Default)]
struct LoadedBlock<'a> {
    bytes: &'a [u8],
    /// By id.
    heads: &'a [PlainHead],
    /// By head. A record is parsed only when no shortcut can read what is asked of it.
    parsed: &'a [OnceCell<&'a TokenView<'a>>],
    /// The tokens of a long block's record.
    long_tokens: Option<&'a OnceLock<Vec<Token>>>,
    /// The number of its first record among the [`FoundRecords`].
    first_number: u32,
}

impl LoadedBlock<'_> {
    #[inline]
    fn position_of(self, id: u64) -> Option<usize> {
        let (first, last) = (self.heads.first()?.id, self.heads.last()?.id);
        // Ids tend to run on without gaps.
        let guess = id.checked_sub(first).filter(|_| id <= last)? as usize;
        match self.heads.get(guess) {
            Some(head) if head.id == id => Some(guess),
            _ => self.heads.binary_search_by_key(&id, |head| head.id).ok(),
        }
    }
}

#[derive(Default)]
struct Buffers {
    ends: Vec<End>,
    heads: Vec<PlainHead>,
    tokens: Vec<Token>,
}

impl Buffers {
    /// The heads of a block's records of known classes, by id.
    fn heads_in(&mut self, bytes: &[u8], release: Release) -> &[PlainHead] {
        let Self { ends, heads, .. } = self;
        ends.clear();
        split(Scanner::Fastest, bytes, 0, ends);
        heads.resize(ends.len(), PlainHead { id: 0, class: ClassId::FIRST, open: 0 });
        let keywords = Keywords::of(release);
        let mut statement = 0;
        let mut count = 0;
        while statement < ends.len() {
            let taken = known_heads(Scanner::Fastest, bytes, ends, statement, keywords, &mut heads[count..]);
            statement += taken.max(1);
            count += taken;
        }
        heads.truncate(count);
        heads.sort_unstable_by_key(|head| head.id);
        heads
    }
}

/// Where a reader's blocks come from, and where it keeps them.
pub(super) struct BlockSource<'a> {
    pub directory: &'a Directory,
    pub text: &'a ModelText,
    pub release: Release,
    pub arena: &'a Bump,
    pub long_blocks: &'a FrozenVec<Arc<LongBlock>>,
}

/// The records of the blocks that one reader has loaded. Each block takes the next [`NUMBERS_PER_BLOCK`] numbers.
#[derive(Default)]
pub(super) struct FoundRecords<'a> {
    in_order: RefCell<Vec<LoadedBlock<'a>>>,
    /// By position in the directory.
    blocks: RefCell<HashMap<usize, LoadedBlock<'a>, DefaultHashBuilder>>,
    last_block: Cell<LoadedBlock<'a>>,
    buffers: RefCell<Buffers>,
    /// The bytes of the long blocks that this reader alone holds.
    pub long_bytes: Cell<usize>,
}

impl<'a> FoundRecords<'a> {
    /// A record's id, its text from the parenthesis before its parameters, and the place for its tokens.
    #[inline(always)]
    pub fn get(&self, number: u32) -> Option<(u64, &'a [u8], &'a OnceCell<&'a TokenView<'a>>)> {
        let block = *self.in_order.borrow().get((number / NUMBERS_PER_BLOCK) as usize)?;
        let position = (number % NUMBERS_PER_BLOCK) as usize;
        let head = block.heads.get(position)?;
        Some((head.id, block.bytes.get(head.open as usize..)?, block.parsed.get(position)?))
    }

    /// The parameters of the record with a number.
    pub fn parsed(&self, number: u32, arena: &'a Bump) -> Option<Record<'a>> {
        let (_, text, parsed) = self.get(number)?;
        let view = parsed.get_or_init(|| {
            let tokens: &[Token] =
                match self.in_order.borrow()[(number / NUMBERS_PER_BLOCK) as usize].long_tokens {
                    Some(shared) => shared.get_or_init(|| {
                        let mut tokens = Vec::new();
                        TokenView::of_list(text, 0, &mut tokens, true);
                        tokens
                    }),
                    None => {
                        let buffer = &mut self.buffers.borrow_mut().tokens;
                        arena.alloc_slice_copy(TokenView::of_list(text, 0, buffer, true).tokens)
                    }
                };
            arena.alloc(TokenView { text, tokens })
        });
        Some(view.record(0))
    }

    /// The number and the class of the record with an id, if it is there and its class is known.
    #[inline]
    pub fn find(&self, id: u64, source: &BlockSource<'a>) -> Result<Option<(u32, ClassId)>, ReadError> {
        let mut position = self.last_block.get().position_of(id);
        if position.is_none() {
            for candidate in source.directory.candidates(id) {
                self.last_block.set(self.load(candidate, source)?);
                position = self.last_block.get().position_of(id);
                if position.is_some() {
                    break;
                }
            }
        }
        let block = self.last_block.get();
        Ok(position.map(|position| (block.first_number + position as u32, block.heads[position].class)))
    }

    #[inline(never)]
    fn load(&self, position: usize, source: &BlockSource<'a>) -> Result<LoadedBlock<'a>, ReadError> {
        let BlockSource { directory, text, release, arena, long_blocks } = *source;
        if let Some(&loaded) = self.blocks.borrow().get(&position) {
            return Ok(loaded);
        }
        let block = directory.blocks[position];
        let buffers = &mut *self.buffers.borrow_mut();
        let (bytes, heads, long_tokens): (&[u8], &[PlainHead], _) = if block.length > LONG {
            let long = long_blocks.push_get(self.long_block(position, source, buffers)?);
            (&long.bytes, &long.heads, (long.heads.len() == 1).then_some(&long.tokens))
        } else {
            let bytes = arena.alloc_slice_fill_copy(block.length as usize, 0);
            text.read_at(bytes, block.offset)?;
            (bytes, arena.alloc_slice_copy(buffers.heads_in(bytes, release)), None)
        };
        let first_number = u32::try_from(self.in_order.borrow().len() as u64 * u64::from(NUMBERS_PER_BLOCK));
        let first_number = first_number.map_err(|_| ReadError::format("one object has too much geometry"))?;
        let parsed = arena.alloc_slice_fill_default(heads.len());
        let loaded = LoadedBlock { bytes, heads, parsed, long_tokens, first_number };
        self.in_order.borrow_mut().push(loaded);
        self.blocks.borrow_mut().insert(position, loaded);
        Ok(loaded)
    }

    fn long_block(
        &self,
        position: usize,
        source: &BlockSource<'a>,
        buffers: &mut Buffers,
    ) -> Result<Arc<LongBlock>, ReadError> {
        let Directory { blocks, shared } = source.directory;
        if let Some(long) = shared.get(position as u64) {
            return Ok(long);
        }
        let mut bytes = vec![0; blocks[position].length as usize];
        source.text.read_at(&mut bytes, blocks[position].offset)?;
        let heads = buffers.heads_in(&bytes, source.release).to_vec();
        let long = Arc::new(LongBlock { bytes, heads, tokens: OnceLock::new() });
        if shared.is_shared(position as u64) {
            shared.keep(position as u64, long.clone(), long.bytes.len());
        } else {
            self.long_bytes.set(self.long_bytes.get() + long.bytes.len());
        }
        Ok(long)
    }
}
