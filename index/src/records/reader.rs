//! One thread's way to parsed records. Those of a stretch are parsed at once, and any other when it is asked for.
//! All are kept until the reader ends, so that views of them are plain copies.

use std::any::{Any, TypeId};
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use bumpalo::Bump;
use elsa::{FrozenMap, FrozenVec};
use hashbrown::DefaultHashBuilder;
use idsieve_schema::ClassId;
use idsieve_schema::program::AttributeSource;

use super::directory::{BlockSource, FoundRecords, LongBlock};
use super::table::{MAX_RECORD, RecordIndex, RecordKind, Records};
use crate::support::{CHANGED, ReadError};
use crate::syntax::{PageCache, Parameters, ParsedText, Record, TokenKind, TokenView};

/// About the most bytes of a stretch. With its tokens it fits in a core's cache.
const STRETCH: u64 = 48 << 10;
/// A reader that holds more should make way for a new one.
const FULL: usize = 8 << 20;

/// Why something could not be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Obstacle {
    /// A reference leads to no record.
    Dangling,
    /// A record does not parse, or is of no known class.
    Unread,
    /// Statements are lost, so that an inverse may have more members than it seems.
    Lost,
    /// A value is not of the kind that was asked for.
    WrongType,
    /// Geometry is of a kind, or has values, that cannot be evaluated.
    Unevaluated,
}

struct LongRecord {
    parsed: ParsedText,
    /// [`ParseCache::clock`] when it was last asked for.
    used: Cell<u64>,
}

/// What a function has said of a long record, and the obstacle that it has met.
pub(super) type Answer = (Box<dyn Any>, Option<Obstacle>);

/// A name, known by its address and its length, and the class that it was asked of.
type NameKey = (usize, u32, ClassId);

/// What names mean for classes.
pub(super) struct NameCache<T> {
    /// The latest answers, which are found without hashing.
    recent: Vec<Cell<Option<(NameKey, T)>>>,
    all: RefCell<hashbrown::HashMap<NameKey, T>>,
}

impl<T: Copy> NameCache<T> {
    const RECENT: usize = 256;

    fn new() -> Self {
        Self { recent: vec![Cell::new(None); Self::RECENT], all: RefCell::default() }
    }

    #[inline(always)]
    pub fn get(&self, name: &'static str, class: ClassId, work_out: impl FnOnce() -> T) -> T {
        let key = (name.as_ptr().addr(), name.len() as u32, class);
        let slot = &self.recent[(key.0 + 31 * class.index()) % Self::RECENT];
        slot.get()
            .filter(|(known, _)| *known == key)
            .map_or_else(|| self.look_up(key, slot, work_out), |(_, answer)| answer)
    }

    #[inline(never)]
    fn look_up(&self, key: NameKey, slot: &Cell<Option<(NameKey, T)>>, work_out: impl FnOnce() -> T) -> T {
        let answer = *self.all.borrow_mut().entry(key).or_insert_with(work_out);
        slot.set(Some((key, answer)));
        answer
    }
}

/// The memory that one thread's readers use in turn.
pub struct ParseCache<'r> {
    records: &'r Records<'r>,
    arena: Bump,
    near: ParsedText,
    /// For each record of the stretch, the token of its parameters.
    lists: Vec<Option<u32>>,
    far: RefCell<(PageCache, ParsedText)>,
    long: FrozenMap<RecordIndex, Box<LongRecord>>,
    long_blocks: FrozenVec<Arc<LongBlock>>,
    /// The bytes of all readers so far.
    clock: Cell<u64>,
    /// That the text could not be read.
    error: RefCell<Option<ReadError>>,
    pub(super) answers: RefCell<hashbrown::HashMap<(TypeId, RecordIndex), Answer>>,
    pub(super) positions: NameCache<Option<usize>>,
    pub(super) members: NameCache<Option<AttributeSource>>,
    pub(super) is_subclass: NameCache<bool>,
}

/// See [`ParseCache::reader`].
pub struct RecordReader<'a> {
    /// The records that it reads.
    pub records: &'a Records<'a>,
    /// For whatever else is to live as long as the records.
    pub arena: &'a Bump,
    pub(super) cache: &'a ParseCache<'a>,
    first: u32,
    lists: &'a [Option<u32>],
    near: &'a TokenView<'a>,
    far: RefCell<HashMap<RecordIndex, Record<'a>, DefaultHashBuilder>>,
    pub(super) found: FoundRecords<'a>,
    /// The bytes of the long records that it has parsed.
    newly_long: Cell<usize>,
    obstacle: Cell<Option<Obstacle>>,
}

impl<'r> ParseCache<'r> {
    /// An empty cache.
    pub fn new(records: &'r Records<'r>) -> Self {
        Self {
            records,
            arena: Bump::new(),
            near: ParsedText { skips_number_lists: records.is_skimmed, ..ParsedText::default() },
            lists: Vec::new(),
            far: RefCell::default(),
            long: FrozenMap::new(),
            long_blocks: FrozenVec::new(),
            clock: Cell::new(0),
            error: RefCell::new(None),
            answers: RefCell::default(),
            positions: NameCache::new(),
            members: NameCache::new(),
            is_subclass: NameCache::new(),
        }
    }

    /// The records that it reads.
    pub fn records(&self) -> &'r Records<'r> {
        self.records
    }

    /// A reader that has parsed the first stretch of some records, which may be none.
    pub fn reader(&mut self, records: Range<u32>) -> Result<RecordReader<'_>, ReadError> {
        self.tidy();
        let stretch = self.records.stretch(records, STRETCH);
        self.lists.clear();
        self.near.tokens.clear();
        if !stretch.is_empty() {
            self.parse(&stretch)?;
        }
        Ok(RecordReader {
            records: self.records,
            arena: &self.arena,
            cache: self,
            first: stretch.start,
            lists: &self.lists,
            near: self.arena.alloc(self.near.view()),
            far: RefCell::default(),
            found: FoundRecords::default(),
            newly_long: Cell::new(0),
            obstacle: Cell::new(None),
        })
    }

    /// Visits some items, with a new reader whenever one is full.
    pub fn each<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut visit: impl for<'a> FnMut(&'a RecordReader<'a>, T),
    ) -> Result<(), ReadError> {
        let mut items = items.into_iter().peekable();
        while items.peek().is_some() {
            let reader = self.reader(0..0)?;
            while let Some(item) = items.next_if(|_| !reader.is_full()) {
                visit(&reader, item);
            }
            reader.finish()?;
        }
        Ok(())
    }

    /// Frees what the last reader held. A long record is evicted after four times its length has been read without
    /// using it, which bounds the cost of parsing it again.
    fn tidy(&mut self) {
        if self.arena.allocated_bytes() > FULL / 2 {
            *self.clock.get_mut() += self.arena.allocated_bytes() as u64;
            self.arena = Bump::new();
        }
        self.arena.reset();
        self.long_blocks.as_mut().clear();
        *self.clock.get_mut() += STRETCH;
        let is_recent = |long: &LongRecord| {
            self.clock.get() - long.used.get() < 16 * STRETCH + 4 * long.parsed.text.len() as u64
        };
        self.long.as_mut().retain(|_, long| is_recent(long));
    }

    /// Whether the skimmed record that was parsed last is as the table took it to be. Its flaws go to the table.
    #[inline(always)]
    fn agrees_with_table(&self, record: RecordIndex, list: u32, start: u64) -> bool {
        let ParsedText { tokens, flaws, .. } = &self.near;
        if !flaws.is_empty() {
            self.records.add_flaws(record, start, flaws);
        }
        let has_size = |size| {
            tokens
                .get(list as usize + 1)
                .is_some_and(|first| first.kind == TokenKind::List && first.value as usize == size)
        };
        self.records.first_size(record).is_none_or(has_size)
            && (self.records.has_losses || !flaws.iter().any(|(_, flaw)| flaw.is_loss()))
    }

    fn parse(&mut self, stretch: &Range<u32>) -> Result<(), ReadError> {
        let records = self.records;
        let start = records.offset(RecordIndex(stretch.start));
        let end = records.extent(RecordIndex(stretch.end - 1)).end;
        records.text.read(start..end.min(start + MAX_RECORD), &mut self.near.text)?;
        for index in stretch.clone().map(RecordIndex) {
            let offset = (records.offset(index) - start) as usize;
            let mut parse = || {
                let list = self
                    .near
                    .parse(offset)
                    .filter(|&list| !records.is_skimmed || self.agrees_with_table(index, list, start));
                list.ok_or_else(|| ReadError::format(CHANGED))
            };
            let list = if records.entry(index) == RecordKind::Broken { None } else { Some(parse()?) };
            self.lists.push(list);
        }
        Ok(())
    }
}

impl<'a> RecordReader<'a> {
    /// The records that are parsed already.
    pub fn stretch(&self) -> Range<u32> {
        self.first..self.first + self.lists.len() as u32
    }

    /// Whether it holds so much that it should make way for a new one.
    #[inline]
    pub fn is_full(&self) -> bool {
        self.arena.allocated_bytes() + self.newly_long.get() + self.found.long_bytes.get() > FULL
    }

    /// An error if the text could not be read at some point.
    pub fn finish(&self) -> Result<(), ReadError> {
        self.cache.clock.set(self.cache.clock.get() + self.newly_long.take() as u64);
        self.cache.error.take().map_or(Ok(()), Err)
    }

    /// A record that is not broken, or a header entity that is not. `None` if the text cannot be read.
    #[inline(always)]
    pub fn record(&self, index: RecordIndex) -> Option<Record<'a>> {
        match self.lists.get(index.0.wrapping_sub(self.first) as usize) {
            Some(list) => list.map(|list| self.near.record(list)),
            None if self.records.directory.is_some() => self.found.parsed(index.0, self.arena),
            None => self.far_record(index),
        }
    }

    /// Hands `read` the text of a record from its first parameter on, without parsing or keeping it.
    #[inline(always)]
    pub(super) fn glance<T>(&self, index: RecordIndex, read: impl FnOnce(&[u8]) -> Option<T>) -> Option<T> {
        if self.records.directory.is_some() {
            return read(self.found.get(index.0)?.1.get(1..)?);
        } else if let Some(record) = self.lists.get(index.0.wrapping_sub(self.first) as usize) {
            return read(self.near.text.get(self.near.tokens[(*record)? as usize].start as usize + 1..)?);
        }
        let (pages, parsed) = &mut *self.cache.far.borrow_mut();
        self.read(index, pages, parsed)?;
        let open = parsed.text.iter().position(|byte| matches!(byte, b'(' | b'/'))?;
        read(parsed.text[open..].strip_prefix(b"(")?)
    }

    /// The members of a list, which are parsed now if the parser has skipped them.
    #[inline(always)]
    pub fn in_full(&self, members: Parameters<'a>) -> Parameters<'a> {
        if members.len() > 0 {
            members
        } else {
            members.skipped().map_or(members, |text| self.parse_skipped(text))
        }
    }

    #[cold]
    fn parse_skipped(&self, text: &'a [u8]) -> Parameters<'a> {
        let tokens = self.arena.alloc_slice_copy(TokenView::of_list(text, 0, &mut Vec::new(), false).tokens);
        self.arena.alloc(TokenView { text, tokens }).values()
    }

    /// The number after a record's `#`.
    #[inline]
    pub(super) fn id(&self, index: RecordIndex) -> u64 {
        self.found.get(index.0).map_or_else(|| self.records.id(index), |(id, ..)| id)
    }

    /// The index and the class of the record with an id.
    #[inline]
    pub(super) fn look_up(&self, id: u64) -> Option<(RecordIndex, ClassId)> {
        let records = self.records;
        let Some(directory) = records.directory else {
            let index = records.find(id).or_else(|| self.meet(Obstacle::Dangling))?;
            return Some((index, records.class(index).or_else(|| self.meet(Obstacle::Unread))?));
        };
        let source = BlockSource {
            directory,
            text: records.text,
            release: records.release,
            arena: self.arena,
            long_blocks: &self.cache.long_blocks,
        };
        let found = self.found.find(id, &source).unwrap_or_else(|error| self.fail(error));
        found.map(|(number, class)| (RecordIndex(number), class)).or_else(|| self.meet(Obstacle::Dangling))
    }

    /// The class of a statement, as the file spells it. The rest of it need not parse.
    pub fn keyword(&self, index: RecordIndex) -> String {
        let (pages, parsed) = &mut *self.cache.far.borrow_mut();
        self.read(index, pages, parsed)
            .map(|()| String::from_utf8_lossy(parsed.keyword()).into())
            .unwrap_or_default()
    }

    #[inline(never)]
    fn far_record(&self, index: RecordIndex) -> Option<Record<'a>> {
        if let Some(&known) = self.far.borrow().get(&index) {
            return Some(known);
        }
        let cache = self.cache;
        let (pages, parsed) = &mut *cache.far.borrow_mut();
        let view = if !self.records.is_long(index) {
            self.load(index, pages, parsed)?;
            let text = self.arena.alloc_slice_copy(&parsed.text);
            TokenView { text, tokens: self.arena.alloc_slice_copy(&parsed.tokens) }
        } else {
            // It outlives its reader, since each of a relationship's many objects may ask for it.
            let long = cache.long.get(&index).or_else(|| {
                let mut parsed =
                    ParsedText { skips_number_lists: self.records.is_skimmed, ..ParsedText::default() };
                self.load(index, pages, &mut parsed)?;
                self.newly_long.set(self.newly_long.get() + parsed.text.len());
                Some(cache.long.insert(index, Box::new(LongRecord { parsed, used: 0.into() })))
            })?;
            long.used.set(cache.clock.get());
            long.parsed.view()
        };
        let record = self.arena.alloc(view).record(0);
        self.far.borrow_mut().insert(index, record);
        Some(record)
    }

    fn read(&self, index: RecordIndex, pages: &mut PageCache, parsed: &mut ParsedText) -> Option<()> {
        let Range { start, end } = self.records.extent(index);
        parsed.tokens.clear();
        let read = pages.read(self.records.text, start..end.min(start + MAX_RECORD), &mut parsed.text);
        read.map_or_else(|error| self.fail(error), Some)
    }

    fn load(&self, index: RecordIndex, pages: &mut PageCache, parsed: &mut ParsedText) -> Option<()> {
        self.read(index, pages, parsed)?;
        parsed.parse(0).map(drop).or_else(|| self.fail(ReadError::format(CHANGED)))
    }

    /// Keeps an error for [`Self::finish`], and gives nothing.
    fn fail<T>(&self, error: ReadError) -> Option<T> {
        self.cache.error.replace(Some(error));
        None
    }

    /// Keeps the first obstacle, and gives nothing.
    #[cold]
    pub fn meet<T>(&self, obstacle: Obstacle) -> Option<T> {
        self.obstacle.set(self.obstacle.get().or(Some(obstacle)));
        None
    }

    /// Whether [`Self::take_obstacle`] would give one.
    pub fn has_obstacle(&self) -> bool {
        self.obstacle.get().is_some()
    }

    /// The first obstacle that a [`super::Node`] has met since this was last asked.
    #[inline]
    pub fn take_obstacle(&self) -> Option<Obstacle> {
        self.obstacle.take()
    }
}
