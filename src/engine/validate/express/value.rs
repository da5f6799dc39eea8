//! The values of EXPRESS. They live in a reader's arena, and each is a tag and one word, so that it is passed in registers.

use std::cell::Cell;
use std::cmp::Ordering;

use idsieve_index::records::RecordIndex;
use idsieve_schema::ClassId;
use idsieve_schema::program::{Binary, Symbol, TypeId};
use xxhash_rust::xxh3::xxh3_64;

/// EXPRESS's LOGICAL, in which `None` is UNKNOWN.
pub(crate) type Logical = Option<bool>;

#[derive(Clone, Copy, Default)]
pub(crate) enum ExpressValue<'a> {
    #[default]
    Unset,
    False,
    True,
    Unknown,
    Integer(i64),
    Real(RealBits),
    Text(&'a &'a [u8]),
    /// A [`Symbol`], or [`NO_SYMBOL`].
    Symbol(u64),
    /// A binary, of which rules read only the length.
    Bits(i64),
    Record(WideRecordIndex),
    Constructed(&'a Instance<'a>),
    List(&'a Aggregate<'a>),
    /// A value that the file gives with its type.
    Typed(&'a (TypeId, ExpressValue<'a>)),
}

/// Stands for a word that no enumeration has.
pub(super) const NO_SYMBOL: u64 = u64::MAX;

/// The bits of an `f64`.
#[derive(Clone, Copy)]
pub(crate) struct RealBits(u64);

/// A record's index, widened to a whole word like every other payload.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct WideRecordIndex(u64);

impl WideRecordIndex {
    #[inline(always)]
    pub fn index(self) -> RecordIndex {
        RecordIndex(self.0 as u32)
    }
}

/// An instance that a function has made or changed.
pub(crate) struct Instance<'a> {
    pub class: ClassId,
    pub attributes: &'a [ExpressValue<'a>],
}

pub(crate) struct Aggregate<'a> {
    /// The index of the first member.
    pub first: i64,
    /// The members, and room for more.
    pub cells: &'a [Cell<ExpressValue<'a>>],
    pub size: Cell<usize>,
    /// Whether just one variable holds the aggregate, and so may change it in place.
    pub is_unshared: Cell<bool>,
    /// How many of the members are in `Machine::member_hashes`.
    pub hashed: Cell<usize>,
}

impl<'a> Aggregate<'a> {
    #[inline(always)]
    pub fn members(&self) -> impl ExactSizeIterator<Item = ExpressValue<'a>> + use<'a> {
        self.cells[..self.size.get()].iter().map(Cell::get)
    }

    pub fn has(&self, value: ExpressValue<'a>) -> bool {
        self.members().any(|member| member.is_same(value))
    }

    #[inline(always)]
    pub fn position(&self, index: i64) -> Option<usize> {
        usize::try_from(index.checked_sub(self.first)?).ok()
    }

    #[inline(always)]
    pub fn at(&self, index: i64) -> Option<ExpressValue<'a>> {
        self.position(index).filter(|&at| at < self.size.get()).map(|at| self.cells[at].get())
    }

    /// The caller must have left room for the member.
    #[inline(always)]
    pub fn push(&self, member: ExpressValue<'a>) {
        self.cells[self.size.replace(self.size.get() + 1)].set(member);
    }
}

impl From<Logical> for ExpressValue<'_> {
    #[inline(always)]
    fn from(logical: Logical) -> Self {
        logical.map_or(Self::Unknown, |value| if value { Self::True } else { Self::False })
    }
}

impl From<f64> for ExpressValue<'_> {
    #[inline(always)]
    fn from(real: f64) -> Self {
        Self::Real(RealBits(real.to_bits()))
    }
}

impl From<RecordIndex> for ExpressValue<'_> {
    #[inline(always)]
    fn from(record: RecordIndex) -> Self {
        Self::Record(WideRecordIndex(record.0.into()))
    }
}

impl From<Option<Symbol>> for ExpressValue<'_> {
    fn from(symbol: Option<Symbol>) -> Self {
        Self::Symbol(symbol.map_or(NO_SYMBOL, |symbol| symbol.0.into()))
    }
}

/// The conversions give `None` for a value of the wrong type, and `Some(None)` for an unset value.
impl<'a> ExpressValue<'a> {
    /// The value without the type that the file marks it with.
    #[inline(always)]
    pub fn untyped(self) -> Self {
        if let Self::Typed(&(_, inner)) = self { inner } else { self }
    }

    #[inline(always)]
    pub fn is_set(self) -> bool {
        !matches!(self, Self::Unset)
    }

    /// The same value for use with another arena, or `None` if the value has parts in this arena.
    pub fn detached<'b>(self) -> Option<ExpressValue<'b>> {
        Some(match self {
            Self::Unset => ExpressValue::Unset,
            Self::False => ExpressValue::False,
            Self::True => ExpressValue::True,
            Self::Unknown => ExpressValue::Unknown,
            Self::Integer(value) => ExpressValue::Integer(value),
            Self::Real(value) => ExpressValue::Real(value),
            Self::Record(record) => ExpressValue::Record(record),
            _ => return None,
        })
    }

    #[inline(always)]
    pub fn logical(self) -> Option<Logical> {
        match self.untyped() {
            Self::True => Some(Some(true)),
            Self::False => Some(Some(false)),
            Self::Unknown | Self::Unset => Some(None),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn integer(self) -> Option<Option<i64>> {
        match self.untyped() {
            Self::Integer(value) => Some(Some(value)),
            Self::Unset => Some(None),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn aggregate(self) -> Option<Option<&'a Aggregate<'a>>> {
        match self.untyped() {
            Self::List(list) => Some(Some(list)),
            Self::Unset => Some(None),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn real(self) -> Option<f64> {
        match self {
            Self::Integer(value) => Some(value as f64),
            Self::Real(RealBits(bits)) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    pub fn hash(self) -> u64 {
        match self.untyped() {
            Self::Text(text) => xxh3_64(text),
            Self::Record(WideRecordIndex(index)) => index,
            _ => 0,
        }
    }

    /// EXPRESS's `:=:`, by which an instance is equal only to itself.
    #[inline]
    pub fn is_same(self, other: Self) -> bool {
        match (self.untyped(), other.untyped()) {
            (Self::Integer(a), Self::Integer(b)) => a == b,
            (Self::Record(a), Self::Record(b)) => a == b,
            (Self::Symbol(a), Self::Symbol(b)) => a == b && a != NO_SYMBOL,
            (Self::Text(a), Self::Text(b)) => a == b,
            (Self::True, Self::True) | (Self::False, Self::False) | (Self::Unknown, Self::Unknown) => true,
            (Self::Constructed(a), Self::Constructed(b)) => std::ptr::eq(a, b),
            (Self::List(a), Self::List(b)) => Self::are_same(a, b),
            (a, b) => a.real().is_some() && a.real() == b.real(),
        }
    }

    #[inline(never)]
    fn are_same(a: &Aggregate<'a>, b: &Aggregate<'a>) -> bool {
        a.size == b.size && a.members().zip(b.members()).all(|(a, b)| a.is_same(b))
    }

    /// Whether the value is a word that a rule spells out. Like buildingSMART's own validation, this ignores the case of texts.
    pub fn is_word(self, word: &str) -> bool {
        matches!(self.untyped(), Self::Text(text) if text.eq_ignore_ascii_case(word.as_bytes()))
    }

    #[inline(always)]
    pub fn compare(self, other: Self) -> Option<Option<Ordering>> {
        match (self.untyped(), other.untyped()) {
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
        let a = self.real()?;
        let b = other.real()?;
        whole.map(Self::Integer).or_else(|| match operation {
            Binary::Add => Some((a + b).into()),
            Binary::Subtract => Some((a - b).into()),
            Binary::Multiply => Some((a * b).into()),
            Binary::Divide if b != 0.0 => Some((a / b).into()),
            _ => None,
        })
    }
}
