//! Records by class and attribute name: `wall.get("ObjectPlacement").get("PlacementRelTo").node()`.
//!
//! No step fails. One that cannot be taken gives nothing, and the [`RecordReader`] keeps the obstacle, so that a caller asks
//! once at the end whether its result can be trusted.

use std::borrow::Cow;
use std::fmt;

use idsieve_schema::ClassId;
use idsieve_schema::program::Member;

use super::reader::{Meanings, Obstacle, RecordReader};
use super::{Parameter, RecordIndex};

/// A record of a known class.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    #[expect(missing_docs)]
    pub reader: &'a RecordReader<'a>,
    #[expect(missing_docs)]
    pub number: RecordIndex,
    #[expect(missing_docs)]
    pub class: ClassId,
}

/// The value of an attribute, or a part of one.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    reader: &'a RecordReader<'a>,
    #[expect(missing_docs)]
    pub value: Parameter<'a>,
}

impl<'a> RecordReader<'a> {
    #[expect(missing_docs)]
    #[inline]
    pub fn node(&'a self, number: RecordIndex) -> Option<Node<'a>> {
        let class = self.records.class(number).or_else(|| self.meet(Obstacle::Unread))?;
        Some(Node { reader: self, number, class })
    }

    /// The records of a class and its subclasses. Going through them all reads the whole table.
    pub fn all(&'a self, class: &str) -> impl Iterator<Item = Node<'a>> + use<'a> {
        let classes = self.records.release.subtypes(&[&class.to_ascii_uppercase()]);
        self.records.of_classes(classes).filter_map(|number| self.node(number))
    }
}

impl<'a> Node<'a> {
    #[inline(always)]
    fn meaning<T: Copy>(self, known: &Meanings<T>, name: &'static str, find: impl FnOnce() -> T) -> T {
        *known.borrow_mut().entry((name.as_ptr().addr(), name.len() as u32, self.class)).or_insert_with(find)
    }

    #[inline]
    fn member(self, name: &'static str) -> Option<Member> {
        self.meaning(&self.reader.cache.members, name, || {
            let program = self.reader.records.release.program();
            program.shape(self.class).member(program.name_of(name)?)
        })
    }

    /// The number after its `#`.
    pub fn id(self) -> u64 {
        self.reader.records.id(self.number)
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
        self.meaning(&self.reader.cache.kinships, class, || {
            release.is_a(self.class, &class.to_ascii_uppercase())
        })
    }

    #[expect(missing_docs)]
    pub fn is_any(self, classes: &[&'static str]) -> bool {
        classes.iter().any(|class| self.is(class))
    }

    /// Whether its class has an attribute.
    pub fn has_attribute(self, name: &'static str) -> bool {
        self.member(name).is_some()
    }

    /// An explicit attribute; null where the class lacks it.
    #[inline]
    pub fn get(self, name: &'static str) -> Field<'a> {
        let value = match self.member(name) {
            Some(Member::Explicit(position)) => {
                let own =
                    self.reader.record(self.number).and_then(|record| record.parameters().nth(position));
                own.or_else(|| self.reader.meet(Obstacle::Unread))
            }
            _ => None,
        };
        Field { reader: self.reader, value: value.unwrap_or(Parameter::Null) }
    }

    /// The members of an inverse attribute, which must be among those that were followed; none where the class lacks it.
    #[inline]
    pub fn inverse(self, name: &'static str) -> impl Iterator<Item = Node<'a>> + use<'a> {
        let (reader, records) = (self.reader, self.reader.records);
        let role = match self.member(name) {
            Some(Member::Inverse(inverse)) if records.follows(&inverse.role) && !records.has_losses => {
                Some(&inverse.role)
            }
            Some(Member::Inverse(_)) => reader.meet(Obstacle::Lost),
            _ => None,
        };
        role.into_iter()
            .flat_map(move |role| records.users(self.number, role))
            .filter_map(|user| reader.node(user))
    }

    /// What the relationships in an inverse attribute have at their other end.
    #[inline]
    pub fn across(
        self,
        inverse: &'static str,
        end: &'static str,
    ) -> impl Iterator<Item = Node<'a>> + use<'a> {
        self.inverse(inverse).flat_map(move |relationship| relationship.get(end).nodes())
    }
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number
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

    #[expect(missing_docs)]
    #[inline]
    pub fn is_set(self) -> bool {
        !matches!(self.value, Parameter::Null | Parameter::Derived)
    }

    /// The record that it refers to.
    #[inline]
    pub fn node(self) -> Option<Node<'a>> {
        let Parameter::Reference(id) = self.value else { return self.lacking() };
        self.reader.node(self.reader.records.find(id).or_else(|| self.reader.meet(Obstacle::Dangling))?)
    }

    /// An attribute of that record.
    #[inline]
    pub fn get(self, name: &'static str) -> Self {
        self.node().map_or(Self { value: Parameter::Null, ..self }, |node| node.get(name))
    }

    /// The members of a list. Any other value is its own only member, and null has none.
    #[inline]
    pub fn members(self) -> impl Iterator<Item = Self> + Clone {
        let (list, one) = match self.value.without_type() {
            Parameter::List(members) => (Some(members), None),
            _ => (None, self.is_set().then_some(self.value)),
        };
        list.into_iter().flatten().chain(one).map(move |value| Self { value, ..self })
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

    #[expect(missing_docs)]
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

    /// The type that it is marked with, in upper case: `IFCLABEL`.
    pub fn type_name(self) -> Option<&'a str> {
        if let Parameter::Typed(typed) = self.value { self.capitals(typed.name()) } else { None }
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
