//! Single records through a [`Directory`], read as leniently as the index reads them, and only as far as is asked:
//! `wall.get("ObjectPlacement").get("PlacementRelTo").entity()`. A step that cannot be taken gives nothing.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};

use bumpalo::Bump;
use hashbrown::{DefaultHashBuilder, HashMap};
use idsieve_schema::{ClassId, Release};

use super::{Directory, Text};
use crate::Scanner;
use crate::step::end::End;
use crate::step::head::{Keywords, head, name_end};
use crate::step::params::{Items, Param, after_value};
use crate::step::split::split;
use crate::step::{instance_id, leading_digits, skip_space, splat, word_at};

/// A finder that holds more should make way for a new one.
const FULL: usize = 16 << 20;

/// A record of a block: its id, and where its class and its parameters begin.
#[derive(Clone, Copy)]
struct Head {
    id: u64,
    keyword: [u32; 2],
    open: u32,
}

#[derive(Clone, Copy)]
struct Loaded<'a> {
    bytes: &'a [u8],
    heads: &'a [Head],
}

/// What a name means for a class. A name is known by its address and length.
type Meanings<T> = RefCell<HashMap<(usize, usize, ClassId), T>>;

/// One thread's way to records. It keeps what it has read in an arena.
pub struct Finder<'a> {
    text: &'a Text,
    directory: &'a Directory,
    release: Release,
    arena: &'a Bump,
    loaded: RefCell<std::collections::HashMap<usize, Loaded<'a>, DefaultHashBuilder>>,
    last: Cell<Loaded<'a>>,
    scratch: RefCell<(Vec<u8>, Vec<End>, Vec<Head>)>,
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
            let last = Cell::new(Loaded { bytes: &[], heads: &[] });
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
        let within = |block: Loaded<'a>| Some((block, *block.heads.iter().find(|head| head.id == id)?));
        let last = Some(self.last.get())
            .filter(|last| last.heads.first().is_some_and(|first| first.id.abs_diff(id) < 128));
        let (block, Head { keyword: [start, end], open, .. }) = last
            .and_then(within)
            .or_else(|| self.directory.candidates(id).find_map(|at| within(self.load(at)?)))?;
        self.last.set(block);
        let class = Keywords::of(self.release).class(&block.bytes[start as usize..end as usize])?;
        Some(Entity { finder: self, id, class, parameters: &block.bytes[open as usize + 1..] })
    }

    fn load(&self, position: usize) -> Option<Loaded<'a>> {
        if let Some(&known) = self.loaded.borrow().get(&position) {
            return Some(known);
        }
        let (block, (bytes, ends, heads)) = (self.directory.0[position], &mut *self.scratch.borrow_mut());
        self.text.read(block.offset..block.offset + u64::from(block.length), bytes).ok()?;
        ends.clear();
        heads.clear();
        split(Scanner::Fastest, bytes, 0, ends);
        let starts =
            std::iter::once(0).chain(ends.iter().map(|end| end.at() + 1)).map(|at| skip_space(bytes, at));
        heads.extend(starts.filter(|&at| bytes.get(at) == Some(&b'#')).filter_map(|at| head(bytes, at)).map(
            |found| Head {
                id: found.id,
                keyword: [found.keyword.start as u32, found.keyword.end as u32],
                open: found.open as u32,
            },
        ));
        let loaded =
            Loaded { bytes: self.arena.alloc_slice_copy(bytes), heads: self.arena.alloc_slice_copy(heads) };
        self.loaded.borrow_mut().insert(position, loaded);
        Some(loaded)
    }
}

impl<'a> Entity<'a> {
    #[inline]
    fn meaning<T: Copy>(self, known: &Meanings<T>, name: &'static str, find: impl FnOnce() -> T) -> T {
        *known.borrow_mut().entry((name.as_ptr().addr(), name.len(), self.class)).or_insert_with(find)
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
        let bytes = position
            .and_then(|position| (0..position).try_fold(self.parameters, |bytes, _| after_value(bytes)));
        Value::at(self.finder, bytes.unwrap_or_default())
    }
}

/// Passes a run of digits, and gives the value of each eight with the power of ten that they span.
#[inline(always)]
fn digits(bytes: &[u8], at: &mut usize, mut each: impl FnMut(f64, f64)) {
    const POWERS: [f64; 9] = [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8];
    loop {
        let (value, count) = leading_digits(word_at(bytes, *at) ^ splat(b'0'));
        *at += count;
        each(if count == 0 { 0.0 } else { f64::from(value as u32) }, POWERS[count]);
        if count < 8 {
            return;
        }
    }
}

/// A number to some sixteen digits, and where it ends. Meshes are little else, and the last digit does not matter.
#[inline(always)]
fn quick_number(bytes: &[u8], start: usize) -> Option<(f64, usize)> {
    let first = start + usize::from(matches!(bytes.get(start), Some(b'-' | b'+')));
    let (mut at, mut number, mut scale) = (first, 0.0, 1.0);
    digits(bytes, &mut at, |value, power| number = number * power + value);
    if bytes.get(at) == Some(&b'.') {
        at += 1;
        digits(bytes, &mut at, |value, power| {
            if scale < 1e100 {
                (number, scale) = (number * power + value, scale * power);
            }
        });
    }
    number /= scale;
    if matches!(bytes.get(at), Some(b'E' | b'e')) && at > first {
        let (sign, mut exponent) = (bytes.get(at + 1), 0.0);
        at += 1 + usize::from(matches!(sign, Some(b'-' | b'+')));
        digits(bytes, &mut at, |value, power| exponent = exponent * power + value);
        let power = 10f64.powi(exponent.min(400.0) as i32);
        number = if sign == Some(&b'-') { number / power } else { number * power };
    }
    let is_number = at > first && number.is_finite() && bytes.get(at) != Some(&b'#');
    is_number.then_some((if bytes[start] == b'-' { -number } else { number }, at))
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

    /// The records that its members refer to, as far as they are there.
    pub fn entities(self) -> impl Iterator<Item = Entity<'a>> + Clone {
        self.members().filter_map(Self::entity)
    }

    /// A finite number.
    #[inline]
    pub fn number(self) -> Option<f64> {
        quick_number(self.untyped().bytes, 0).map(|(number, _)| number)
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
    /// anything else than lists and finite numbers is met.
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
                    let (number, end) = quick_number(bytes, at)?;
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
