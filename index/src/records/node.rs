//! Records by class and attribute name: `wall.get("ObjectPlacement").get("PlacementRelTo").node()`.
//!
//! No step fails. One that cannot be taken gives nothing, and the [`RecordReader`] keeps the obstacle, so that a caller asks
//! once at the end whether its result can be trusted.

use std::any::TypeId;
use std::borrow::Cow;
use std::fmt;

use idsieve_schema::ClassId;
use idsieve_schema::program::AttributeSource;

use super::reader::{Obstacle, RecordReader};
use super::table::RecordIndex;
use crate::syntax::{Cursor, Parameter, number_lists};

/// A record of a known class.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    /// The reader that it came from.
    pub reader: &'a RecordReader<'a>,
    /// Its position among the records.
    pub index: RecordIndex,
    /// Its class.
    pub class: ClassId,
}

/// The value of an attribute, or a part of one.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    reader: &'a RecordReader<'a>,
    /// The value as the file has it.
    pub value: Parameter<'a>,
}

impl<'a> RecordReader<'a> {
    /// The record at a position in the table.
    #[inline]
    pub fn node(&'a self, index: RecordIndex) -> Option<Node<'a>> {
        let class = self.records.class(index).or_else(|| self.meet(Obstacle::Unread))?;
        Some(Node { reader: self, index, class })
    }

    /// The record with an id.
    #[inline]
    pub fn find(&'a self, id: u64) -> Option<Node<'a>> {
        self.look_up(id).map(|(index, class)| Node { reader: self, index, class })
    }

    /// The records in the table of a class and its subclasses. Going through them all reads the whole table.
    pub fn all(&'a self, class: &str) -> impl Iterator<Item = Node<'a>> + use<'a> {
        let classes = self.records.release.subtypes(&[&class.to_ascii_uppercase()]);
        self.records.of_classes(classes).filter_map(|number| self.node(number))
    }
}

impl<'a> Node<'a> {
    #[inline]
    fn member(self, name: &'static str) -> Option<AttributeSource> {
        self.reader.cache.members.get(name, self.class, || {
            let program = self.reader.records.release.program();
            program.shape(self.class).member(program.name_of(name)?)
        })
    }

    /// The number after its `#`.
    pub fn id(self) -> u64 {
        self.reader.id(self.index)
    }

    /// `IfcWall`.
    #[inline]
    pub fn class_name(self) -> &'static str {
        self.reader.records.release.class(self.class).name
    }

    /// Whether it is of a class or one of its subclasses.
    #[inline]
    pub fn is(self, class: &'static str) -> bool {
        let release = self.reader.records.release;
        self.reader
            .cache
            .is_subclass
            .get(class, self.class, || release.is_a(self.class, &class.to_ascii_uppercase()))
    }

    /// Whether it is of any of some classes or their subclasses.
    pub fn is_any(self, classes: &[&'static str]) -> bool {
        classes.iter().any(|class| self.is(class))
    }

    /// Whether its class has an attribute.
    pub fn has_attribute(self, name: &'static str) -> bool {
        self.member(name).is_some()
    }

    /// The position of an explicit attribute among the parameters.
    #[inline(always)]
    fn position(self, name: &'static str) -> Option<usize> {
        self.reader.cache.positions.get(name, self.class, || {
            let release = self.reader.records.release;
            release.position(self.class, name).filter(|_| !release.is_derived(self.class, name))
        })
    }

    /// An explicit attribute; null where the class lacks it.
    #[inline]
    pub fn get(self, name: &'static str) -> Field<'a> {
        let reader = self.reader;
        let value = self.position(name).and_then(|position| {
            let parameter = reader.record(self.index).and_then(|record| record.parameters().nth(position));
            parameter.or_else(|| reader.meet(Obstacle::Unread))
        });
        Field { reader, value: value.unwrap_or(Parameter::Null) }
    }

    /// Reads an attribute straight from the text, if it is the first. A boundary representation has millions of records
    /// of which little else is needed. `read` gives `None` for whatever is not written as usual.
    #[inline(always)]
    fn by_shortcut<T>(self, name: &'static str, read: impl FnOnce(&[u8]) -> Option<T>) -> Option<T> {
        if self.position(name)? == 0 { self.reader.glance(self.index, read) } else { None }
    }

    /// Appends the ids that an attribute refers to, by itself or as a list.
    #[inline]
    pub fn add_ids(self, name: &'static str, out: &mut Vec<u64>) {
        let before = out.len();
        if self.by_shortcut(name, |text| Cursor::new(text, 0).references(|id| out.push(id.into()))).is_none()
        {
            out.truncate(before);
            let members = self.get(name).members();
            out.extend(
                members.map_while(|member| member.id().or_else(|| self.reader.meet(Obstacle::WrongType))),
            );
        }
    }

    /// The id in an attribute, and the boolean in the attribute after it.
    #[inline]
    pub fn id_and_flag(self, name: &'static str, flag: &'static str) -> Option<(u64, bool)> {
        let by_shortcut = self.by_shortcut(name, |text| Cursor::new(text, 0).reference_and_flag());
        by_shortcut.or_else(|| Some((self.get(name).id()?, self.get(flag).word()? == "T")))
    }

    /// An attribute as a [point](Field::point).
    #[inline]
    pub fn point(self, name: &'static str) -> Option<[f64; 3]> {
        let by_shortcut = self.by_shortcut(name, |text| number_lists::point::<true>(text, 0));
        by_shortcut.map(|(point, _)| point).or_else(|| self.get(name).point())
    }

    /// The members of an inverse attribute, which must be among those that were followed; none where the class lacks it.
    #[inline]
    pub fn inverse(self, name: &'static str) -> impl Iterator<Item = Node<'a>> + use<'a> {
        let (reader, records) = (self.reader, self.reader.records);
        let is_known = |role| records.follows(role) && !records.has_losses;
        let role = match self.member(name) {
            Some(AttributeSource::Inverse(inverse)) if is_known(&inverse.role) => Some(&inverse.role),
            Some(AttributeSource::Inverse(_)) => reader.meet(Obstacle::Lost),
            _ => None,
        };
        role.into_iter()
            .flat_map(move |role| records.users(self.index, role))
            .filter_map(|user| reader.node(user))
    }

    /// What a function says of this record. If the record is long, the function runs once on each thread, however many of
    /// the record's users ask. It must capture nothing.
    #[inline]
    pub fn ask_once<T: Clone + 'static, F: Fn(Node<'_>) -> T + 'static>(self, question: F) -> T {
        const { assert!(size_of::<F>() == 0) };
        let reader = self.reader;
        if reader.records.directory.is_some() || !reader.records.is_long(self.index) {
            return question(self);
        }
        let key = (TypeId::of::<F>(), self.index);
        let answers = &reader.cache.answers;
        let known = answers
            .borrow()
            .get(&key)
            .and_then(|(answer, met)| Some((answer.downcast_ref::<T>()?.clone(), *met)));
        let earlier = reader.take_obstacle();
        let (answer, met) = known.unwrap_or_else(|| {
            let answer = question(self);
            let met = reader.take_obstacle();
            answers.borrow_mut().insert(key, (Box::new(answer.clone()), met));
            (answer, met)
        });
        earlier.or(met).and_then(|obstacle| reader.meet::<()>(obstacle));
        answer
    }

    /// What the relationships in an inverse attribute have at their other end.
    #[inline]
    pub fn across(self, inverse: &'static str, end: &'static str) -> impl Iterator<Item = Self> + use<'a> {
        self.inverse(inverse).flat_map(move |relationship| relationship.get(end).nodes())
    }
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index
    }
}

/// `IfcWall #12`.
impl fmt::Display for Node<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} #{}", self.class_name(), self.id())
    }
}

impl<'a> Field<'a> {
    /// Null is no obstacle, but any other value is.
    #[inline]
    fn lacking<T>(self) -> Option<T> {
        if self.is_set() { self.reader.meet(Obstacle::WrongType) } else { None }
    }

    /// Whether it is neither null nor derived.
    #[inline]
    pub fn is_set(self) -> bool {
        self.value.is_set()
    }

    /// The id that it refers to, whether a record has that id or not.
    #[inline]
    pub fn id(self) -> Option<u64> {
        self.value.reference()
    }

    /// The record that it refers to.
    #[inline]
    pub fn node(self) -> Option<Node<'a>> {
        self.reader.find(self.id().or_else(|| self.lacking())?)
    }

    /// An attribute of that record.
    #[inline]
    pub fn get(self, name: &'static str) -> Self {
        self.node().map_or(Self { value: Parameter::Null, ..self }, |node| node.get(name))
    }

    /// The members of a list. Any other value is its own only member, and null has none.
    #[inline]
    pub fn members(self) -> impl Iterator<Item = Self> + Clone {
        let list = if let Parameter::List(members) = self.value.without_type() {
            Some(self.reader.in_full(members))
        } else {
            None
        };
        let one = (list.is_none() && self.is_set()).then_some(self.value);
        list.into_iter().flatten().chain(one).map(move |value| Self { value, ..self })
    }

    /// The text of a list of lists of numbers whose members the parser has skipped.
    fn skipped(self) -> Option<&'a [u8]> {
        if let Parameter::List(members) = self.value { members.skipped() } else { None }
    }

    /// The first three numbers of a list, with zeros for those that it lacks.
    #[inline]
    pub fn point(self) -> Option<[f64; 3]> {
        let Parameter::List(numbers) = self.value else { return self.lacking() };
        let mut point = [0.0; 3];
        for (coordinate, value) in point.iter_mut().zip(numbers) {
            *coordinate = Self { value, ..self }.number()?;
        }
        (numbers.len() > 0).then_some(point)
    }

    /// The points of a list of lists. Through a directory, a coordinate may be cut off after its eighth decimal.
    pub fn points<P: From<[f64; 3]>>(self) -> Option<Vec<P>> {
        let mut points = Vec::new();
        let is_exact = self.reader.records.directory.is_none();
        match self.skipped().and_then(|list| match is_exact {
            true => number_lists::points::<true, P>(list, &mut points),
            false => number_lists::points::<false, P>(list, &mut points),
        }) {
            Some(()) => Some(points),
            None if self.is_set() => self.members().map(|member| member.point().map(P::from)).collect(),
            None => None,
        }
    }

    /// How many values a list has, counting each member of an inner list, without reading any of them.
    pub fn count_values(self) -> usize {
        match self.skipped() {
            Some(list) => 1 + memchr::memchr_iter(b',', list).count(),
            None => self.members().map(|member| member.members().count()).sum(),
        }
    }

    /// The records that its members refer to. In a list, an id that a whole file has no record for is no member.
    #[inline]
    pub fn nodes(self) -> impl Iterator<Item = Node<'a>> + Clone {
        let (records, is_list) =
            (self.reader.records, matches!(self.value.without_type(), Parameter::List(_)));
        self.members().filter_map(move |member| match member.value {
            Parameter::Reference(id) if is_list && !records.has_losses => {
                member.reader.node(records.find(id)?)
            }
            _ => member.node(),
        })
    }

    /// What a string says.
    #[inline]
    pub fn text(self) -> Option<&'a str> {
        let bytes = match self.value.without_type().utf8().or_else(|| self.lacking())? {
            Cow::Borrowed(bytes) => bytes,
            Cow::Owned(bytes) => self.reader.arena.alloc_slice_copy(&bytes),
        };
        str::from_utf8(bytes).ok()
    }

    /// A value of an enumeration or a logical, in upper case: `NOTDEFINED`, or `T`.
    #[inline]
    pub fn word(self) -> Option<&'a str> {
        let Parameter::Enumeration(word) = self.value.without_type() else { return self.lacking() };
        self.capitals(word)
    }

    /// Whether it is one value of an enumeration or a logical.
    pub fn is_word(self, word: &str) -> bool {
        self.text_or_word() == word
    }

    /// What a string says, or the word of an enumeration, since exporters mix these up. It is empty for any other value.
    pub fn text_or_word(self) -> Cow<'a, str> {
        self.value.text_or_word().unwrap_or_default()
    }

    /// The type that it is marked with, in upper case: `IFCLABEL`.
    pub fn type_name(self) -> Option<&'a str> {
        if let Parameter::Typed(typed) = self.value { self.capitals(typed.name()) } else { None }
    }

    /// Whether it is marked with a type, given in upper case.
    pub fn is_typed(self, name: &str) -> bool {
        self.type_name() == Some(name)
    }

    fn capitals(self, mut word: &'a [u8]) -> Option<&'a str> {
        if word.iter().any(u8::is_ascii_lowercase) {
            word = self.reader.arena.alloc_slice_fill_iter(word.iter().map(u8::to_ascii_uppercase));
        }
        str::from_utf8(word).ok()
    }

    /// A finite number.
    #[inline]
    pub fn number(self) -> Option<f64> {
        self.value.without_type().number().filter(|number| number.is_finite()).or_else(|| self.lacking())
    }
}

/// As STEP writes it.
impl fmt::Display for Field<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(out)
    }
}
