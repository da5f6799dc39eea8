//! The values of EXPRESS. They live in a reader's arena, and each is a tag and one word, so that it is passed in registers.

use std::cell::Cell;
use std::cmp::Ordering;

use idsieve_index::records::RecordIndex;
use idsieve_schema::ClassId;
use idsieve_schema::program::{Binary, Symbol, TypeId};
use xxhash_rust::xxh3::xxh3_64;

/// `None` is UNKNOWN.
pub(crate) type Logical = Option<bool>;

#[derive(Clone, Copy, Default)]
pub(crate) enum Value<'a> {
    #[default]
    Unset,
    False,
    True,
    Unknown,
    Integer(i64),
    Real(Real),
    Text(&'a &'a [u8]),
    /// A [`Symbol`], or [`NO_SYMBOL`].
    Symbol(u64),
    /// A binary, of which rules read only the length.
    Bits(i64),
    Record(Wide),
    Made(&'a Instance<'a>),
    List(&'a Aggregate<'a>),
    /// A value that the file gives with its type.
    Typed(&'a (TypeId, Value<'a>)),
}

/// A word that no enumeration has.
const NO_SYMBOL: u64 = u64::MAX;

/// The bits of an `f64`.
#[derive(Clone, Copy)]
pub(crate) struct Real(u64);

/// A record's number as a whole word.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Wide(u64);

impl Wide {
    #[inline(always)]
    pub fn number(self) -> RecordIndex {
        RecordIndex(self.0 as u32)
    }
}

/// An instance that a function has made or changed.
pub(crate) struct Instance<'a> {
    pub class: ClassId,
    pub attributes: &'a [Value<'a>],
}

pub(crate) struct Aggregate<'a> {
    /// The index of the first member.
    pub first: i64,
    /// The members, and room for more.
    pub room: &'a [Cell<Value<'a>>],
    pub size: Cell<usize>,
    /// Whether just one variable holds it, which may then change it in place.
    pub is_own: Cell<bool>,
    /// How many of the members have their hashes with the machine.
    pub hashed: Cell<usize>,
}

impl<'a> Aggregate<'a> {
    #[inline(always)]
    pub fn members(&self) -> impl ExactSizeIterator<Item = Value<'a>> + use<'a> {
        self.room[..self.size.get()].iter().map(Cell::get)
    }

    pub fn has(&self, value: Value<'a>) -> bool {
        self.members().any(|member| member.is_same(value))
    }

    #[inline(always)]
    pub fn position(&self, index: i64) -> Option<usize> {
        usize::try_from(index.checked_sub(self.first)?).ok()
    }

    #[inline(always)]
    pub fn at(&self, index: i64) -> Option<Value<'a>> {
        self.position(index).filter(|&at| at < self.size.get()).map(|at| self.room[at].get())
    }

    /// There must be room.
    #[inline(always)]
    pub fn push(&self, member: Value<'a>) {
        self.room[self.size.replace(self.size.get() + 1)].set(member);
    }
}

impl From<Logical> for Value<'_> {
    #[inline(always)]
    fn from(logical: Logical) -> Self {
        logical.map_or(Self::Unknown, |value| if value { Self::True } else { Self::False })
    }
}

impl From<f64> for Value<'_> {
    #[inline(always)]
    fn from(real: f64) -> Self {
        Self::Real(Real(real.to_bits()))
    }
}

impl From<RecordIndex> for Value<'_> {
    #[inline(always)]
    fn from(record: RecordIndex) -> Self {
        Self::Record(Wide(record.0.into()))
    }
}

impl From<Option<Symbol>> for Value<'_> {
    fn from(symbol: Option<Symbol>) -> Self {
        Self::Symbol(symbol.map_or(NO_SYMBOL, |symbol| symbol.0.into()))
    }
}

/// Where one of these gives `None`, the value is of the wrong type.
impl<'a> Value<'a> {
    /// Without its type.
    #[inline(always)]
    pub fn plain(self) -> Self {
        if let Self::Typed(&(_, inner)) = self { inner } else { self }
    }

    #[inline(always)]
    pub fn is_set(self) -> bool {
        !matches!(self, Self::Unset)
    }

    /// The same value for another arena, unless it has parts in this one.
    pub fn detached<'b>(self) -> Option<Value<'b>> {
        Some(match self {
            Self::Unset => Value::Unset,
            Self::False => Value::False,
            Self::True => Value::True,
            Self::Unknown => Value::Unknown,
            Self::Integer(value) => Value::Integer(value),
            Self::Real(value) => Value::Real(value),
            Self::Record(record) => Value::Record(record),
            _ => return None,
        })
    }

    #[inline(always)]
    pub fn logical(self) -> Option<Logical> {
        match self.plain() {
            Self::True => Some(Some(true)),
            Self::False => Some(Some(false)),
            Self::Unknown | Self::Unset => Some(None),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn integer(self) -> Option<Option<i64>> {
        match self.plain() {
            Self::Integer(value) => Some(Some(value)),
            Self::Unset => Some(None),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn aggregate(self) -> Option<Option<&'a Aggregate<'a>>> {
        match self.plain() {
            Self::List(list) => Some(Some(list)),
            Self::Unset => Some(None),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn real(self) -> Option<f64> {
        match self {
            Self::Integer(value) => Some(value as f64),
            Self::Real(Real(bits)) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    pub fn hash(self) -> u64 {
        match self.plain() {
            Self::Text(text) => xxh3_64(text),
            Self::Record(Wide(number)) => number,
            _ => 0,
        }
    }

    /// Equal, where instances are equal only to themselves.
    #[inline]
    pub fn is_same(self, other: Self) -> bool {
        match (self.plain(), other.plain()) {
            (Self::Integer(a), Self::Integer(b)) => a == b,
            (Self::Record(a), Self::Record(b)) => a == b,
            (Self::Symbol(a), Self::Symbol(b)) => a == b && a != NO_SYMBOL,
            (Self::Text(a), Self::Text(b)) => a == b,
            (Self::True, Self::True) | (Self::False, Self::False) | (Self::Unknown, Self::Unknown) => true,
            (Self::Made(a), Self::Made(b)) => std::ptr::eq(a, b),
            (Self::List(a), Self::List(b)) => Self::are_same(a, b),
            (a, b) => a.real().is_some() && a.real() == b.real(),
        }
    }

    #[inline(never)]
    fn are_same(a: &Aggregate<'a>, b: &Aggregate<'a>) -> bool {
        a.size == b.size && a.members().zip(b.members()).all(|(a, b)| a.is_same(b))
    }

    /// Whether it is a word that a rule spells out. Like buildingSMART's own validation, this ignores the case of texts.
    pub fn is_word(self, word: &str) -> bool {
        matches!(self.plain(), Self::Text(text) if text.eq_ignore_ascii_case(word.as_bytes()))
    }

    #[inline(always)]
    pub fn compare(self, other: Self) -> Option<Option<Ordering>> {
        match (self.plain(), other.plain()) {
            (Self::Integer(a), Self::Integer(b)) => Some(Some(a.cmp(&b))),
            (Self::Unset, _) | (_, Self::Unset) => Some(None),
            (a, b) => a.real()?.partial_cmp(&b.real()?).map(Some),
        }
    }

    #[inline(always)]
    pub fn arithmetic(self, operation: Binary, other: Self) -> Option<Self> {
        let whole = match (operation, self, other) {
            (Binary::Add, Self::Integer(a), Self::Integer(b)) => a.checked_add(b),
            (Binary::Subtract, Self::Integer(a), Self::Integer(b)) => a.checked_sub(b),
            (Binary::Multiply, Self::Integer(a), Self::Integer(b)) => a.checked_mul(b),
            (Binary::Modulo, Self::Integer(a), Self::Integer(b)) => a.checked_rem_euclid(b),
            _ => None,
        };
        let (a, b) = (self.real()?, other.real()?);
        whole.map(Self::Integer).or_else(|| match operation {
            Binary::Add => Some((a + b).into()),
            Binary::Subtract => Some((a - b).into()),
            Binary::Multiply => Some((a * b).into()),
            Binary::Divide if b != 0.0 => Some((a / b).into()),
            _ => None,
        })
    }
}
