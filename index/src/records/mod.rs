//! Any record by its id, geometry included: a table of a few bytes for each, from which one is parsed when asked for.
//! The scan that makes the table tests every byte against ISO 10303-21. Where only some records are wanted, a
//! [`Directory`] and a [`Finder`] do without that scan.
//!
//! ```
//! use idsieve_index::records::{ParseCache, Records, Text};
//!
//! let model = "ISO-10303-21; HEADER; FILE_SCHEMA(('IFC4')); ENDSEC; DATA;
//!     #7=IFCCARTESIANPOINT((1.,2.)); ENDSEC; END-ISO-10303-21;";
//! let text = Text::new(idsieve_index::Input::from_bytes(model), &|_, _| true)?;
//! let records = Records::read(&text, &Default::default())?;
//! let mut cache = ParseCache::new(&records);
//! let reader = cache.reader(0..0)?;
//! let point = reader.node(records.find(7).unwrap()).unwrap();
//! assert_eq!(point.get("Coordinates").to_string(), "(1.,2.)");
//! # Ok::<(), idsieve_index::Error>(())
//! ```

pub(crate) mod directory;
mod entry;
mod finder;
mod flaw;
mod listing;
mod node;
mod numbers;
mod parser;
mod parts;
mod reader;
mod record;
mod scan;
mod strings;
mod text;
mod users;

use std::ops::Range;

use idsieve_schema::program::Role;
use idsieve_schema::{ClassId, ClassSet, Release};

pub use self::directory::Directory;
use self::entry::{Code, Other};
pub use self::finder::{Entity, Finder, Value};
pub use self::flaw::{Flaw, Position};
pub use self::node::{Field, Node};
pub use self::reader::{Obstacle, ParseCache, RecordReader};
pub use self::record::{Parameter, Parameters, Record, Typed};
use self::scan::{Local, Part};
pub use self::text::Text;
use self::users::Users;
use crate::arrays::{Numbers, partition_point};
use crate::ids::IdMap;
use crate::{Error, Progress};

/// A record's position in the file. After the records come the header's entities, and the flawed text that is neither.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RecordIndex(pub u32);

/// What a record is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Entry {
    #[expect(missing_docs)]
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
    pub followed: &'a dyn Fn(Release) -> Vec<Role>,
    /// Bytes that a thread scans at a time.
    pub segment: u64,
    #[expect(missing_docs)]
    pub progress: Progress<'a>,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self { followed: &|_| Vec::new(), segment: 2 << 20, progress: &|_, _| true }
    }
}

/// The table of a text's records.
pub struct Records<'a> {
    text: &'a Text,
    /// As the header names it, or empty.
    pub schema: String,
    /// What the classes are of: the nearest release, or the latest if the schema is no IFC.
    pub release: Release,
    /// Whether some of the text could not be read, so that any record may have more users than it seems.
    pub has_losses: bool,
    classes: Vec<ClassId>,
    /// By class: how many records it has, and from the first to the last of them.
    census: Vec<(u32, Range<u32>)>,
    /// By class: a bit for each position whose references can be followed backwards.
    followed: Vec<u64>,
    ids: Numbers,
    codes: Vec<Code>,
    offsets: Numbers,
    others: Vec<Other>,
    numbers: IdMap,
    users: Users,
    /// By offset.
    flaws: Vec<(u64, RecordIndex, Flaw)>,
}

impl<'a> Records<'a> {
    /// Scans a text on the current rayon pool.
    pub fn read(text: &'a Text, options: &Options<'_>) -> Result<Self, Error> {
        let (header, schema) = parts::header(text)?;
        let release = Release::for_schema(&schema).unwrap_or(Release::Ifc4x3);
        let (classes, mut followed) = (Vec::from_iter(release.classes()), vec![0; release.classes().len()]);
        for role in (options.followed)(release) {
            role.classes.iter().for_each(|class| followed[class.index()] |= 1 << role.position);
        }
        let goes_on = |done| (options.progress)(done, Some(text.size()));
        let (mut ids, mut offsets, mut census) =
            (Numbers::default(), Numbers::default(), vec![(0, 0..0); classes.len()]);
        let (mut codes, mut others, mut flaws, mut uses) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        parts::all((text, header), (release, &followed), options.segment.max(1), &goes_on, |part: Part| {
            let (first, first_other) = (codes.len() as u32, others.len() as u32);
            let placed = |local| match local {
                Local::Record(at) => Local::Record(first.wrapping_add(at)),
                Local::Other(at) => Local::Other(first_other.wrapping_add(at)),
            };
            flaws.extend(part.flaws.into_iter().map(|(local, offset, flaw)| (offset, placed(local), flaw)));
            for (class, (count, own)) in part.census {
                let (all, range) = &mut census[class];
                *range = if *all == 0 { first.wrapping_add(own.start) } else { range.start }
                    ..first.wrapping_add(own.end);
                *all = count.wrapping_add(*all);
            }
            uses.push((first, part.uses));
            ids.append(&part.ids);
            offsets.append(&part.offsets);
            codes.extend(part.codes);
            others.extend(part.others);
        })?;
        let count = codes.len();
        if count + others.len() >= 1 << 31 {
            return Err(Error::format("the model has more than 2 billion records, which is the limit"));
        }
        let number = |local| match local {
            Local::Record(at) => RecordIndex(at),
            Local::Other(at) => RecordIndex(count as u32 + at),
        };
        let mut flaws: Vec<_> =
            flaws.into_iter().map(|(offset, local, flaw)| (offset, number(local), flaw)).collect();
        let mut numbers = IdMap::of_all(&[&ids]);
        if numbers.count() as usize != count {
            let repeats;
            (numbers, repeats) = IdMap::of_first_uses(&ids);
            flaws.extend(
                repeats.into_iter().map(|at| (offsets.get(at as usize), RecordIndex(at), Flaw::RepeatedId)),
            );
        }
        flaws.sort_by_key(|&(offset, ..)| offset);
        let (users, has_losses) =
            (Users::new(uses, &numbers, count), flaws.iter().any(|flaw| flaw.2.is_loss()));
        Ok(Self {
            text,
            schema,
            release,
            has_losses,
            classes,
            census,
            followed,
            ids,
            codes,
            offsets,
            others,
            numbers,
            users,
            flaws,
        })
    }

    /// The number of records.
    pub fn count(&self) -> u32 {
        self.codes.len() as u32
    }

    /// The first record with an id.
    #[inline]
    pub fn find(&self, id: u64) -> Option<RecordIndex> {
        self.numbers.get(id).map(RecordIndex)
    }

    /// The number after a record's `#`.
    #[inline]
    pub fn id(&self, record: RecordIndex) -> u64 {
        self.ids.get(record.0 as usize)
    }

    #[expect(missing_docs)]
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
    fn offset(&self, record: RecordIndex) -> u64 {
        self.offsets.get(record.0 as usize)
    }

    /// The first of some records that have at most so many bytes together, or else the very first.
    fn stretch(&self, records: Range<u32>, bytes: u64) -> Range<u32> {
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
    pub fn follows(&self, role: &Role) -> bool {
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
        role: &'r Role,
    ) -> impl Iterator<Item = RecordIndex> + use<'s, 'r, 'a> {
        let all = self.users.at(record.0, role.position).iter().map(|found| RecordIndex(found.user));
        all.filter(|&user| self.class(user).is_some_and(|class| role.classes.contains(class)))
    }

    /// Every departure from the syntax, in the order of the file. A statement has at most one of each kind.
    pub fn flaws(&self) -> Result<impl Iterator<Item = (RecordIndex, Flaw, Position)>, Error> {
        let offsets: Vec<u64> = self.flaws.iter().map(|flaw| flaw.0).collect();
        let positions = flaw::positions(self.text, &offsets)?;
        Ok(self.flaws.iter().zip(positions).map(|(&(_, number, flaw), position)| (number, flaw, position)))
    }
}
