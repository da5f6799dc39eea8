//! Single records through a [`Directory`], read as leniently as the index reads them, and only as far as is asked:
//! `wall.get("ObjectPlacement").get("PlacementRelTo").entity()`. A step that cannot be taken gives nothing.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};

use bumpalo::Bump;
use hashbrown::DefaultHashBuilder;
use idsieve_schema::{ClassId, Release};

use super::numbers::{after_numbers, number, rough_number};
use super::{Directory, Text};
use crate::Scanner;
use crate::step::end::End;
use crate::step::head::{Head, PlainHead, head, name_end};
use crate::step::keywords::Keywords;
use crate::step::params::{Items, Param, after_value};
use crate::step::simd::plain_heads;
use crate::step::split::split;
use crate::step::{instance_id, skip_space};

/// A finder that holds more should make way for a new one.
const FULL: usize = 16 << 20;

#[derive(Clone, Copy, Default)]
struct Loaded<'a> {
    bytes: &'a [u8],
    /// Those of known classes, by id.
    heads: &'a [PlainHead],
}

impl Loaded<'_> {
    #[inline]
    fn head(self, id: u64) -> Option<PlainHead> {
        let (first, last) = (self.heads.first()?.id, self.heads.last()?.id);
        // Ids tend to run on without gaps.
        let guess = self.heads.get(id.checked_sub(first).filter(|_| id <= last)? as usize);
        let searched = || self.heads.get(self.heads.binary_search_by_key(&id, |head| head.id).ok()?);
        guess.filter(|head| head.id == id).or_else(searched).copied()
    }
}

/// What names have lately meant for classes. A name is known by its address and length.
struct Meanings<T>(Vec<Cell<Option<(Question, T)>>>);
type Question = (usize, usize, ClassId);

impl<T: Copy> Default for Meanings<T> {
    fn default() -> Self {
        Self(vec![Cell::new(None); 512])
    }
}

/// One thread's way to records. It keeps what it has read in an arena.
pub struct Finder<'a> {
    text: &'a Text,
    directory: &'a Directory,
    release: Release,
    arena: &'a Bump,
    loaded: RefCell<std::collections::HashMap<usize, Loaded<'a>, DefaultHashBuilder>>,
    last: Cell<Loaded<'a>>,
    scratch: RefCell<(Vec<u8>, Vec<End>, Vec<PlainHead>)>,
    positions: Meanings<Option<usize>>,
    kinships: Meanings<bool>,
}

/// A record of a known class.
#[derive(Clone, Copy)]
pub struct Entity<'a> {
    finder: &'a Finder<'a>,
    /// The number after its `#`.
    pub id: u64,
    class: ClassId,
    /// From after the opening parenthesis.
    parameters: &'a [u8],
}

/// The value of an attribute, or a part of one.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    finder: &'a Finder<'a>,
    /// From its first byte to anywhere after its last.
    bytes: &'a [u8],
}

impl Directory {
    /// Maps items in order, with a new finder whenever one is full.
    pub fn map<T, R>(
        &self,
        (text, release): (&Text, Release),
        items: impl IntoIterator<Item = T>,
        mut visit: impl for<'a> FnMut(&'a Finder<'a>, T) -> R,
    ) -> Vec<R> {
        let (mut items, mut results) = (items.into_iter().peekable(), Vec::new());
        while items.peek().is_some() {
            let (arena, (loaded, scratch, positions, kinships)) = (&Bump::new(), Default::default());
            let last = Cell::default();
            let finder =
                Finder { text, directory: self, release, arena, loaded, last, scratch, positions, kinships };
            while let Some(item) = items.next_if(|_| arena.allocated_bytes() < FULL) {
                results.push(visit(&finder, item));
            }
        }
        results
    }
}

impl<'a> Finder<'a> {
    /// The record with an id, if it is there and its class is known.
    #[inline]
    pub fn find(&'a self, id: u64) -> Option<Entity<'a>> {
        let within = |block: Loaded<'a>| Some((block, block.head(id)?));
        let (block, PlainHead { class, open, .. }) = within(self.last.get())
            .or_else(|| self.directory.candidates(id).find_map(|at| within(self.load(at)?)))?;
        self.last.set(block);
        Some(Entity { finder: self, id, class, parameters: &block.bytes[open as usize + 1..] })
    }

    fn load(&self, position: usize) -> Option<Loaded<'a>> {
        if let Some(&known) = self.loaded.borrow().get(&position) {
            return Some(known);
        }
        let (block, (bytes, ends, heads)) = (self.directory.0[position], &mut *self.scratch.borrow_mut());
        self.text.read(block.offset..block.offset + u64::from(block.length), bytes).ok()?;
        ends.clear();
        split(Scanner::Fastest, bytes, 0, ends);
        let keywords = Keywords::of(self.release);
        heads.resize(ends.len(), PlainHead { id: 0, class: ClassId::FIRST, open: 0 });
        let (mut number, mut known) = (0, 0);
        while number < ends.len() {
            let start = if number == 0 { 0 } else { ends[number - 1].at() + 1 };
            let (rest, out) = (&ends[number..], &mut heads[known..]);
            let plain = Scanner::Fastest
                .simd()
                .map_or(0, |simd| plain_heads(simd, bytes, start, rest, keywords, out));
            (number, known) = (number + plain.max(1), known + plain);
            let hash =
                Some(skip_space(bytes, start)).filter(|&at| plain == 0 && bytes.get(at) == Some(&b'#'));
            let Some(Head { id, keyword, open }) = hash.and_then(|at| head(bytes, at)) else { continue };
            if let Some(class) = keywords.class(&bytes[keyword]) {
                heads[known] = PlainHead { id, class, open: open as u32 };
                known += 1;
            }
        }
        heads.truncate(known);
        heads.sort_unstable_by_key(|head| head.id);
        let loaded =
            Loaded { bytes: self.arena.alloc_slice_copy(bytes), heads: self.arena.alloc_slice_copy(heads) };
        self.loaded.borrow_mut().insert(position, loaded);
        Some(loaded)
    }
}

impl<'a> Entity<'a> {
    #[inline]
    fn meaning<T: Copy>(self, known: &Meanings<T>, name: &'static str, find: impl FnOnce() -> T) -> T {
        let question = (name.as_ptr().addr(), name.len(), self.class);
        let slot = &known.0[(question.0 + 31 * self.class.index()) % 512];
        slot.get().filter(|own| own.0 == question).map(|own| own.1).unwrap_or_else(|| {
            let found = find();
            slot.set(Some((question, found)));
            found
        })
    }

    /// `IfcWall`.
    #[inline]
    pub fn class(self) -> &'static str {
        self.finder.release.class(self.class).name
    }

    /// Whether it is of a class or one of its subclasses.
    pub fn is(self, class: &'static str) -> bool {
        self.meaning(&self.finder.kinships, class, || {
            self.finder.release.is_a(self.class, &class.to_ascii_uppercase())
        })
    }

    /// An attribute; null where the class lacks it.
    #[inline]
    pub fn get(self, name: &'static str) -> Value<'a> {
        let position =
            self.meaning(&self.finder.positions, name, || self.finder.release.position(self.class, name));
        let next = |bytes, _| after_numbers(bytes).or_else(|| after_value(bytes));
        let bytes = position.and_then(|position| (0..position).try_fold(self.parameters, next));
        Value::at(self.finder, bytes.unwrap_or_default())
    }
}

impl<'a> Value<'a> {
    #[inline]
    fn at(finder: &'a Finder<'a>, bytes: &'a [u8]) -> Self {
        Self { finder, bytes: bytes.get(skip_space(bytes, 0)..).unwrap_or_default() }
    }

    /// Whether it is neither null nor derived.
    pub fn is_set(self) -> bool {
        !matches!(self.bytes.first(), None | Some(b'$' | b'*' | b')'))
    }

    /// The id that it refers to.
    #[inline]
    pub fn id(self) -> Option<u64> {
        instance_id(self.bytes.strip_prefix(b"#")?, 0).map(|(id, _)| id)
    }

    /// The record that it refers to.
    #[inline]
    pub fn entity(self) -> Option<Entity<'a>> {
        self.finder.find(self.id()?)
    }

    /// An attribute of that record.
    #[inline]
    pub fn get(self, name: &'static str) -> Self {
        self.entity().map_or(Self { bytes: &[], ..self }, |entity| entity.get(name))
    }

    /// Whether it is marked with a type such as `IFCPARAMETERVALUE`.
    pub fn is_typed(self, name: &str) -> bool {
        self.bytes.get(..name_end(self.bytes, 0)).is_some_and(|own| own.eq_ignore_ascii_case(name.as_bytes()))
    }

    #[inline]
    fn untyped(self) -> Self {
        match self.bytes.first() {
            Some(b'I' | b'i') => {
                let inside = self.bytes
                    [skip_space(self.bytes, name_end(self.bytes, 0)).min(self.bytes.len())..]
                    .strip_prefix(b"(");
                Self::at(self.finder, inside.unwrap_or_default())
            }
            _ => self,
        }
    }

    /// The members of a list. Any other value is its own only member, and null has none.
    #[inline]
    pub fn members(self) -> impl Iterator<Item = Self> + Clone {
        let inside = self.untyped().bytes.strip_prefix(b"(").map(|bytes| Self::at(self.finder, bytes));
        let first = inside
            .map_or(self.is_set().then_some(self), |first| (!first.bytes.starts_with(b")")).then_some(first));
        std::iter::successors(first, move |last| {
            Some(Self::at(self.finder, inside.and_then(|_| after_value(last.bytes))?))
        })
    }

    /// Appends the ids that a list of references begins with.
    #[inline]
    pub fn add_ids(self, out: &mut Vec<u64>) {
        let (bytes, mut at) = (self.bytes, 0);
        while bytes.get(at) == Some(if at == 0 { &b'(' } else { &b',' }) {
            at = skip_space(bytes, at + 1);
            let Some((id, end)) = instance_id(bytes, at + 1).filter(|_| bytes[at] == b'#') else { return };
            out.push(id);
            at = skip_space(bytes, end);
        }
    }

    /// The records that its members refer to, as far as they are there.
    pub fn entities(self) -> impl Iterator<Item = Entity<'a>> + Clone {
        self.members().filter_map(Self::entity)
    }

    /// A finite number.
    #[inline]
    pub fn number(self) -> Option<f64> {
        number(self.untyped().bytes, 0).map(|(number, _)| number)
    }

    /// The text of a string, or the upper-case word of an enumeration or a logical.
    pub fn text(self) -> Option<Cow<'a, str>> {
        Items(self.bytes).next().and_then(Param::text)
    }

    /// Whether it is an enumeration value or a logical such as `T`.
    pub fn is_word(self, word: &str) -> bool {
        self.text().is_some_and(|own| own == word)
    }

    /// Visits the first three numbers of each innermost list, with zeros for those that it lacks. `None` if
    /// anything else than lists and finite numbers is met. In a list of lists, only eight decimals count.
    #[inline]
    pub fn triples(self, mut visit: impl FnMut([f64; 3])) -> Option<()> {
        let (bytes, mut at, mut depth) = (self.bytes.strip_prefix(b"(")?, 0, 1);
        let (mut triple, mut filled) = ([0.0; 3], 0);
        while depth > 0 {
            at = match bytes.get(at)? {
                b'(' => {
                    depth += 1;
                    at + 1
                }
                b')' => {
                    if std::mem::take(&mut filled) > 0 {
                        visit(std::mem::take(&mut triple));
                    }
                    depth -= 1;
                    at + 1
                }
                b',' | b' ' | b'\n' | b'\r' | b'\t' => at + 1,
                b'/' => Some(skip_space(bytes, at)).filter(|&after| after > at)?,
                _ => {
                    let rough = if depth > 1 { rough_number(bytes, at) } else { None };
                    let (number, end) = rough.or_else(|| number(bytes, at))?;
                    triple.get_mut(filled).into_iter().for_each(|slot| *slot = number);
                    filled += 1;
                    end
                }
            };
        }
        Some(())
    }

    /// No fewer than the values in it, found without reading them.
    pub fn most_values(self) -> usize {
        let end = memchr::memchr(b';', self.bytes).unwrap_or(self.bytes.len());
        1 + memchr::memchr_iter(b',', &self.bytes[..end]).count()
    }
}
