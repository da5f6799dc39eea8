//! A table of all records, with a few bytes for each: its id, class and offset. The scan that makes the table tests
//! every byte against ISO 10303-21.

pub(crate) mod entry;
mod parts;
pub(super) mod positions;
mod scan;
mod users;

use std::ops::Range;

use idsieve_schema::program::ReferenceRole;
use idsieve_schema::{ClassId, ClassSet, Release};

use self::entry::{Code, Other};
use self::positions::{Position, positions};
use self::scan::{Local, Part, TableScanner};
use self::users::Users;
use super::directory::Directory;
use crate::support::arrays::{Numbers, partition_point};
use crate::support::error::{Error, Progress};
use crate::support::ids::IdMap;
use crate::syntax::containers::text::Text;
use crate::syntax::grammar::flaw::Flaw;

/// The longest statement. Offsets within one are 31 bits.
pub(crate) const MAX_RECORD: u64 = 1900 << 20;

/// A record's position in the file. After the records come the header's entities, and the flawed text that is neither.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RecordIndex(pub u32);

/// What a record is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Entry {
    /// A record of this class.
    Of(ClassId),
    /// Of a class that the release lacks.
    Unknown,
    /// `#1=(A()B())`.
    Complex,
    /// It does not parse.
    Broken,
}

/// How to make the table. No setting but `followed` changes the result.
pub struct Options<'a> {
    /// The roles that [`Records::users`] will be asked about.
    pub followed: &'a dyn Fn(Release) -> Vec<ReferenceRole>,
    /// Bytes that a thread scans at a time.
    pub segment: u64,
    /// Told how far the scan has come.
    pub progress: Progress<'a>,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self { followed: &|_| Vec::new(), segment: 2 << 20, progress: &|_, _| true }
    }
}

/// The records of a text.
pub struct Records<'a> {
    pub(super) text: &'a Text,
    /// With a directory, records are found through that, and the table is empty.
    pub(super) directory: Option<&'a Directory>,
    /// As the header names it, or empty.
    pub schema: String,
    /// What the classes are of: the nearest release, or the latest if the schema is no IFC.
    pub release: Release,
    /// Whether the table lacks some of the text, so that any record may have more users than it seems.
    pub has_losses: bool,
    pub(crate) classes: Vec<ClassId>,
    /// By class: how many records it has, and the range from the first to the last of them.
    pub(crate) census: Vec<(u32, Range<u32>)>,
    /// By class: a bit for each position whose references can be followed backwards.
    followed: Vec<u64>,
    pub(crate) ids: Numbers,
    pub(crate) codes: Vec<Code>,
    offsets: Numbers,
    pub(crate) others: Vec<Other>,
    index_by_id: IdMap,
    users: Users,
    /// By offset.
    flaws: Vec<(u64, RecordIndex, Flaw)>,
}

impl<'a> Records<'a> {
    fn empty(text: &'a Text, release: Release) -> Self {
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
            ids: Numbers::default(),
            codes: Vec::new(),
            offsets: Numbers::default(),
            others: Vec::new(),
            index_by_id: IdMap::default(),
            users: Users::default(),
            flaws: Vec::new(),
        }
    }

    /// Finds records by their ids alone, without a scan. They are parsed as leniently as the index parses them.
    pub fn through(directory: &'a Directory, text: &'a Text, release: Release) -> Self {
        Self { directory: Some(directory), ..Self::empty(text, release) }
    }

    /// Scans a text on the current rayon pool, and makes the table.
    pub fn read(text: &'a Text, options: &Options<'_>) -> Result<Self, Error> {
        let (header, schema) = parts::header(text)?;
        let release = Release::for_schema(&schema).unwrap_or(Release::Ifc4x3);
        let mut table = Self { schema, ..Self::empty(text, release) };
        let mut followed = table.followed.clone();
        for role in (options.followed)(release) {
            role.classes.iter().for_each(|class| followed[class.index()] |= 1 << role.position);
        }
        let mut flaws = Vec::new();
        let mut uses = Vec::new();
        let scanner = TableScanner { text, release: Some(release), followed: &followed };
        parts::all(&scanner, header, options.segment.max(1), options.progress, |mut part: Part| {
            let first_record = table.count();
            let first_other = table.others.len() as u32;
            let in_table = |statement| match statement {
                Local::Record(at) => Local::Record(first_record.wrapping_add(at)),
                Local::Other(at) => Local::Other(first_other.wrapping_add(at)),
            };
            flaws.extend(
                part.flaws.iter().map(|&(statement, offset, flaw)| (offset, in_table(statement), flaw)),
            );
            uses.push((first_record, std::mem::take(&mut part.uses)));
            table.append(part);
        })?;
        if table.codes.len() + table.others.len() >= 1 << 31 {
            return Err(Error::format("the model has more than 2 billion records, which is the limit"));
        }
        let count = table.count();
        let index_of = |statement| match statement {
            Local::Record(at) => RecordIndex(at),
            Local::Other(at) => RecordIndex(count + at),
        };
        table.flaws =
            flaws.into_iter().map(|(offset, statement, flaw)| (offset, index_of(statement), flaw)).collect();
        table.index_by_id = IdMap::of_all(&[&table.ids]);
        if table.index_by_id.count() != count {
            let repeats;
            (table.index_by_id, repeats) = IdMap::of_first_uses(&table.ids);
            let flaw = |at: u32| (table.offsets.get(at as usize), RecordIndex(at), Flaw::RepeatedId);
            table.flaws.extend(repeats.into_iter().map(flaw));
        }
        table.flaws.sort_by_key(|&(offset, ..)| offset);
        table.has_losses = table.flaws.iter().any(|(.., flaw)| flaw.is_loss());
        table.users = Users::new(uses, &table.index_by_id, count as usize);
        Ok(Self { followed, ..table })
    }

    fn append(&mut self, part: Part) {
        let first = self.count();
        for (class, (count, in_part)) in part.census {
            let (total, range) = &mut self.census[class];
            if *total == 0 {
                range.start = first.wrapping_add(in_part.start);
            }
            range.end = first.wrapping_add(in_part.end);
            *total = total.wrapping_add(count);
        }
        self.ids.append(&part.ids);
        self.offsets.append(&part.offsets);
        self.codes.extend(part.codes);
        self.others.extend(part.others);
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
    pub fn entry(&self, record: RecordIndex) -> Entry {
        let code = self.codes[record.0 as usize];
        match code.class() {
            _ if code.is_broken() => Entry::Broken,
            Some(class) => Entry::Of(self.classes[class]),
            None if code.is_complex() => Entry::Complex,
            None => Entry::Unknown,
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
            Some(beyond) => self.others[beyond as usize - 1].range.clone(),
        }
    }

    /// Each entity of the header with its name, and whether it can be parsed.
    pub fn header(&self) -> impl Iterator<Item = (RecordIndex, &'static str, bool)> {
        let all = (self.count()..).map(RecordIndex).zip(&self.others);
        all.filter(|(_, other)| other.name != Other::FILE)
            .map(|(number, other)| (number, other.name, other.is_entity))
    }

    /// A number that stands for the file as a whole.
    pub fn whole(&self) -> RecordIndex {
        RecordIndex(self.count() + self.others.len() as u32)
    }

    #[inline]
    pub(super) fn offset(&self, record: RecordIndex) -> u64 {
        self.offsets.get(record.0 as usize)
    }

    /// The first of some records that have at most so many bytes together, or else the very first.
    pub(super) fn stretch(&self, records: Range<u32>, bytes: u64) -> Range<u32> {
        if records.is_empty() {
            return records;
        }
        let (first, limit) = (records.start, self.offset(RecordIndex(records.start)) + bytes);
        first..partition_point(records, |at| self.extent(RecordIndex(at)).end <= limit).max(first + 1)
    }

    /// All records, in stretches of about so many bytes.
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

    /// Those records, in the order of the file.
    pub fn of_classes(&self, classes: ClassSet) -> impl Iterator<Item = RecordIndex> + use<'_, 'a> {
        let ranges = classes
            .iter()
            .map(|class| self.census[class.index()].1.clone())
            .filter(|range| !range.is_empty());
        let range = ranges.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or(0..0);
        let is_one = move |&at: &u32| {
            self.codes[at as usize].class().is_some_and(|class| classes.contains(self.classes[class]))
        };
        range.filter(is_one).map(RecordIndex)
    }

    /// Whether a role was to be followed.
    #[inline]
    pub fn follows(&self, role: &ReferenceRole) -> bool {
        self.followed[role.class.index()] >> role.position & 1 == 1
    }

    /// Each record that refers to one in any role that was to be followed, with the position of that role.
    #[inline]
    pub fn all_users(&self, record: RecordIndex) -> impl Iterator<Item = (RecordIndex, usize)> {
        self.users.of(record.0).iter().map(|found| (RecordIndex(found.user), found.position.into()))
    }

    /// The records that refer to one in a role that was to be followed, each once and in order.
    #[inline]
    pub fn users<'s, 'r>(
        &'s self,
        record: RecordIndex,
        role: &'r ReferenceRole,
    ) -> impl Iterator<Item = RecordIndex> + use<'s, 'r, 'a> {
        let all = self.users.at(record.0, role.position).iter().map(|found| RecordIndex(found.user));
        all.filter(|&user| self.class(user).is_some_and(|class| role.classes.contains(class)))
    }

    /// Every departure from the syntax, in the order of the file. A statement has at most one of each kind.
    pub fn flaws(&self) -> Result<impl Iterator<Item = (RecordIndex, Flaw, Position)>, Error> {
        let offsets: Vec<u64> = self.flaws.iter().map(|flaw| flaw.0).collect();
        let positions = positions(self.text, &offsets)?;
        Ok(self.flaws.iter().zip(positions).map(|(&(_, number, flaw), position)| (number, flaw, position)))
    }
}
