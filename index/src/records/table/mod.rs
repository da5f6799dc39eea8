//! A table of all records, with a few bytes for each: its id, class and offset. The scan that makes the table tests
//! every byte against ISO 10303-21.

pub(crate) mod entry;
mod parts;
pub(super) mod positions;
mod scan;
mod users;

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use idsieve_schema::program::ReferenceRole;
use idsieve_schema::{ClassId, ClassSet, Release};

use self::entry::{NonRecord, RecordCode};
use self::positions::{Position, positions};
use self::scan::{Skimmer, StatementIndex, TablePart, TableScanner};
use self::users::Users;
use super::directory::Directory;
use crate::support::{FlatIdMap, IdMap, NearNumbers, Numbers, Progress, ReadError, partition_point};
use crate::syntax::{Flaw, FlawAt, ModelText};

/// The length limit of a statement, because offsets within a statement have 31 bits.
pub(crate) const MAX_RECORD: u64 = 1900 << 20;

/// See [`Records::is_long`].
const LONG: u64 = 2 << 10;

/// A record's position in the file. After the records come the header's entities, and the flawed text that is neither.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RecordIndex(pub u32);

/// What a record is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RecordKind {
    /// A record of this class.
    Of(ClassId),
    /// A record of a class that the release lacks.
    Unknown,
    /// A complex instance, such as `#1=(A()B())`.
    Complex,
    /// A record that does not parse.
    Broken,
}

/// How to make the table. No setting but `followed` changes the result.
pub struct ScanOptions<'a> {
    /// The roles that [`Records::users`] will be asked about.
    pub followed: &'a dyn Fn(Release) -> Vec<ReferenceRole>,
    /// Whether most records may be listed without being parsed. The caller must then have every record in the stretch of
    /// some reader before it asks for the flaws, and must make the table again without this if any reader gives an error.
    pub may_skim: bool,
    /// Bytes that a thread scans at a time.
    pub segment: u64,
    /// Told how far the scan has come.
    pub progress: Progress<'a>,
}

impl Default for ScanOptions<'_> {
    fn default() -> Self {
        Self { followed: &|_| Vec::new(), may_skim: false, segment: 2 << 20, progress: &|_, _| true }
    }
}

/// The records of a text.
pub struct Records<'a> {
    pub(super) text: &'a ModelText,
    /// If there is a directory, it finds the records and the table is empty.
    pub(super) directory: Option<&'a Directory>,
    /// The schema as the header names it, or empty.
    pub schema: String,
    /// The release whose classes are used: the nearest to the schema, or the latest if the schema is not IFC.
    pub release: Release,
    /// Whether the table lacks some of the text, so that any record may have more users than it seems.
    pub has_losses: bool,
    pub(crate) classes: Vec<ClassId>,
    /// By class: how many records it has, and the range from the first to the last of them.
    pub(crate) census: Vec<(u32, Range<u32>)>,
    /// By class: a bit for each position whose references can be followed backwards.
    followed: Vec<u64>,
    pub(crate) ids: NearNumbers,
    pub(crate) codes: Vec<RecordCode>,
    offsets: NearNumbers,
    pub(crate) non_records: Vec<NonRecord>,
    index_by_id: FlatIdMap,
    users: Users,
    /// Sorted by offset.
    flaws: Vec<(u64, RecordIndex, Flaw)>,
    /// See [`ScanOptions::may_skim`].
    pub is_skimmed: bool,
    /// The flaws that readers have found in skimmed records, in no order and perhaps repeated.
    later_flaws: Mutex<Vec<(u64, RecordIndex, Flaw)>>,
}

impl<'a> Records<'a> {
    fn empty(text: &'a ModelText, release: Release) -> Self {
        let classes = Vec::from_iter(release.classes());
        Self {
            text,
            directory: None,
            schema: String::new(),
            release,
            has_losses: true,
            census: vec![(0, 0..0); classes.len()],
            followed: vec![0; classes.len()],
            classes,
            ids: NearNumbers::default(),
            codes: Vec::new(),
            offsets: NearNumbers::default(),
            non_records: Vec::new(),
            index_by_id: FlatIdMap::default(),
            users: Users::default(),
            flaws: Vec::new(),
            is_skimmed: false,
            later_flaws: Mutex::default(),
        }
    }

    /// Finds records by their ids alone, without a scan. They are parsed as leniently as the index parses them.
    pub fn through(directory: &'a Directory, text: &'a ModelText, release: Release) -> Self {
        Self { directory: Some(directory), ..Self::empty(text, release) }
    }

    /// Scans a text on the current rayon pool, and makes the table.
    pub fn read(text: &'a ModelText, options: &ScanOptions<'_>) -> Result<Self, ReadError> {
        let (header, schema) = parts::header(text)?;
        let release = Release::for_schema(&schema).unwrap_or_default();
        let is_skimmed = options.may_skim && Release::for_schema(&schema).is_some();
        let mut table = Self { schema, is_skimmed, ..Self::empty(text, release) };
        let mut followed = table.followed.clone();
        for role in (options.followed)(release) {
            role.classes.iter().for_each(|class| followed[class.index()] |= 1 << role.position);
        }
        let mut flaws = Vec::new();
        let mut uses = Vec::new();
        let mut ids = Numbers::default();
        let skimmer = is_skimmed.then(|| Skimmer::new(release, &followed));
        let scanner = TableScanner { text, release: Some(release), followed: &followed, skimmer };
        parts::all(&scanner, header, options.segment.max(1), options.progress, |mut part: TablePart| {
            let first_record = table.count();
            let first_other = table.non_records.len() as u32;
            let in_table = |statement| match statement {
                StatementIndex::Record(at) => StatementIndex::Record(first_record.wrapping_add(at)),
                StatementIndex::NonRecord(at) => StatementIndex::NonRecord(first_other.wrapping_add(at)),
            };
            flaws.extend(part.flaws.iter().map(|&(at, offset, flaw)| (offset, in_table(at), flaw)));
            uses.push((first_record, std::mem::take(&mut part.uses)));
            ids.append(&part.ids);
            table.append(part);
        })?;
        if table.codes.len() + table.non_records.len() >= 1 << 31 {
            return Err(ReadError::format("the model has more than 2 billion records, which is the limit"));
        }
        let count = table.count();
        let index_of = |statement| match statement {
            StatementIndex::Record(at) => RecordIndex(at),
            StatementIndex::NonRecord(at) => RecordIndex(count + at),
        };
        table.flaws =
            flaws.into_iter().map(|(offset, statement, flaw)| (offset, index_of(statement), flaw)).collect();
        let (mut by_id, ()) = rayon::join(|| IdMap::of_all(&[&ids]), || table.ids.extend(ids.iter()));
        if by_id.count() != count {
            let repeats;
            (by_id, repeats) = IdMap::of_first_uses(&ids);
            let flaw = |at: u32| (table.offsets.get(at as usize), RecordIndex(at), Flaw::RepeatedId);
            table.flaws.extend(repeats.into_iter().map(flaw));
        }
        table.index_by_id = FlatIdMap::new(by_id, ids.iter().max().unwrap_or(0));
        drop(ids);
        table.flaws.sort_by_key(|&(offset, ..)| offset);
        // Without a single record, a statement that is out of place may stand where all the records should.
        let is_loss = |flaw: Flaw| flaw.is_loss() || count == 0 && matches!(flaw, Flaw::Misplaced(_));
        table.has_losses = table.flaws.iter().any(|&(.., flaw)| is_loss(flaw));
        table.users = Users::new(uses, &table.index_by_id, count as usize);
        Ok(Self { followed, ..table })
    }

    fn append(&mut self, part: TablePart) {
        let first = self.count();
        for (class, (count, in_part)) in part.census {
            let (total, range) = &mut self.census[class];
            if *total == 0 {
                range.start = first.wrapping_add(in_part.start);
            }
            range.end = first.wrapping_add(in_part.end);
            *total = total.wrapping_add(count);
        }
        self.offsets.extend(part.offsets.iter());
        self.codes.extend(part.codes);
        self.non_records.extend(part.non_records);
    }

    /// The length of the text in bytes.
    pub fn size(&self) -> u64 {
        self.text.size()
    }

    /// The number of records.
    pub fn count(&self) -> u32 {
        self.codes.len() as u32
    }

    /// The first record with an id.
    #[inline]
    pub fn find(&self, id: u64) -> Option<RecordIndex> {
        self.index_by_id.get(id).map(RecordIndex)
    }

    /// The number after a record's `#`.
    #[inline]
    pub fn id(&self, record: RecordIndex) -> u64 {
        self.ids.get(record.0 as usize)
    }

    /// What a record is.
    #[inline]
    pub fn entry(&self, record: RecordIndex) -> RecordKind {
        let code = self.codes[record.0 as usize];
        match code.class() {
            _ if code.is_broken() => RecordKind::Broken,
            Some(class) => RecordKind::Of(self.classes[class]),
            None if code.is_complex() => RecordKind::Complex,
            None => RecordKind::Unknown,
        }
    }

    /// The class of a record that can be parsed.
    #[inline]
    pub fn class(&self, record: RecordIndex) -> Option<ClassId> {
        let code = self.codes.get(record.0 as usize).filter(|code| !code.is_broken())?;
        Some(self.classes[code.class()?])
    }

    /// The bytes from a statement's start to the next record.
    #[inline]
    pub fn extent(&self, RecordIndex(at): RecordIndex) -> Range<u64> {
        match (at + 1).checked_sub(self.count()) {
            None => self.offsets.get(at as usize)..self.offsets.get(at as usize + 1),
            Some(0) => self.offsets.get(at as usize)..self.text.size(),
            Some(beyond) => self.non_records[beyond as usize - 1].range.clone(),
        }
    }

    /// Whether a record is so long that reading it again for each of its users would be slow.
    #[inline]
    pub fn is_long(&self, record: RecordIndex) -> bool {
        let extent = self.extent(record);
        extent.end - extent.start > LONG
    }

    /// Each entity of the header with its name if ISO 10303-21 defines it, and whether it can be parsed.
    pub fn header(&self) -> impl Iterator<Item = (RecordIndex, Option<&'static str>, bool)> {
        let all = (self.count()..).map(RecordIndex).zip(&self.non_records);
        all.filter(|(_, other)| other.name != NonRecord::FILE).map(|(index, other)| {
            (index, Some(other.name).filter(|&name| name != NonRecord::OTHER_ENTITY), other.is_entity)
        })
    }

    /// The index that stands for the file as a whole.
    pub fn whole(&self) -> RecordIndex {
        RecordIndex(self.count() + self.non_records.len() as u32)
    }

    #[inline]
    pub(super) fn offset(&self, record: RecordIndex) -> u64 {
        self.offsets.get(record.0 as usize)
    }

    /// The longest prefix of `records` that fits in `bytes`, but at least one record.
    pub(super) fn stretch(&self, records: Range<u32>, bytes: u64) -> Range<u32> {
        if records.is_empty() {
            return records;
        }
        let first = records.start;
        let limit = self.offset(RecordIndex(records.start)) + bytes;
        first..partition_point(records, |at| self.extent(RecordIndex(at)).end <= limit).max(first + 1)
    }

    /// All records, in ranges whose text is about `bytes` long.
    pub fn stretches(&self, bytes: u64) -> impl Iterator<Item = Range<u32>> {
        let after = move |end| Some(self.stretch(end..self.count(), bytes)).filter(|next| !next.is_empty());
        std::iter::successors(after(0), move |last| after(last.end))
    }

    /// The size of a record's first parameter, if the table has it.
    #[inline]
    pub fn first_size(&self, record: RecordIndex) -> Option<usize> {
        self.codes.get(record.0 as usize)?.first_size()
    }

    /// The number of records of some classes, broken ones included.
    pub fn count_of(&self, classes: ClassSet) -> u32 {
        classes.iter().map(|class| self.census[class.index()].0).sum()
    }

    /// The records of some classes, in the order of the file.
    pub fn of_classes(&self, classes: ClassSet) -> impl Iterator<Item = RecordIndex> + use<'_, 'a> {
        let ranges = classes.iter().map(|class| self.census[class.index()].1.clone());
        let ranges = ranges.filter(|range| !range.is_empty());
        let range = ranges.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or(0..0);
        let has_class = move |&at: &u32| {
            self.codes[at as usize].class().is_some_and(|class| classes.contains(self.classes[class]))
        };
        range.filter(has_class).map(RecordIndex)
    }

    /// Whether the scan kept the references of a role.
    #[inline]
    pub fn follows(&self, role: &ReferenceRole) -> bool {
        self.followed[role.class.index()] >> role.position & 1 == 1
    }

    /// Each record that refers to `record` in any followed role, with the position of that role.
    #[inline]
    pub fn all_users(&self, record: RecordIndex) -> impl Iterator<Item = (RecordIndex, usize)> {
        self.users.of(record.0).iter().map(|usage| (RecordIndex(usage.user), usage.position.into()))
    }

    /// The records that refer to `record` in a followed role, each once and in file order.
    #[inline]
    pub fn users(&self, record: RecordIndex, role: &ReferenceRole) -> impl Iterator<Item = RecordIndex> {
        let all = self.users.at(record.0, role.position).iter().map(|usage| RecordIndex(usage.user));
        all.filter(|&user| self.class(user).is_some_and(|class| role.classes.contains(class)))
    }

    /// Whether any record refers to a record in a followed role.
    #[inline(always)]
    pub fn has_users(&self, record: RecordIndex) -> bool {
        self.users.is_used(record.0)
    }

    /// Notes the flaws that a reader has found in a record, in text that begins at the offset `base`.
    #[cold]
    pub(super) fn add_flaws(&self, record: RecordIndex, base: u64, flaws: &[FlawAt]) {
        let mut all = self.later_flaws.lock().unwrap_or_else(PoisonError::into_inner);
        all.extend(flaws.iter().map(|&(at, flaw)| (base + at as u64, record, flaw)));
    }

    /// Every departure from the syntax, in the order of the file. A statement has at most one of each kind.
    pub fn flaws(&self) -> Result<impl Iterator<Item = (RecordIndex, Flaw, Position)>, ReadError> {
        let mut all = self.later_flaws.lock().unwrap_or_else(PoisonError::into_inner).clone();
        all.extend(&self.flaws);
        all.sort_by_key(|&(offset, ..)| offset);
        let mut flaws = Vec::with_capacity(all.len());
        for same_place in all.chunk_by(|a, b| a.0 == b.0) {
            let is_first = |&(position, flaw): &(usize, _)| !same_place[..position].contains(flaw);
            flaws.extend(same_place.iter().enumerate().filter(is_first).map(|(_, flaw)| *flaw));
        }
        let positions = positions(self.text, &Vec::from_iter(flaws.iter().map(|flaw| flaw.0)))?;
        Ok(flaws.into_iter().zip(positions).map(|((_, index, flaw), position)| (index, flaw, position)))
    }
}
