//! The values of EXPRESS, and the operations that need nothing but values.

use std::cmp::Ordering;
use std::rc::Rc;

use hashbrown::HashSet;
use idsieve_index::records::Number;
use idsieve_schema::ClassId;
use idsieve_schema::program::{Binary, Symbol, TypeId, Unary};
use xxhash_rust::xxh3::xxh3_64;

/// Why a rule has no outcome. That is not EXPRESS's UNKNOWN, which is an outcome and breaks no rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stop {
    Dangling,
    Unread,
    Lost,
    WrongType,
    Cycle,
    TooLong,
    /// Only within the machine, which then works out the inner value first.
    TooDeep,
}

impl Stop {
    pub fn cause(self) -> &'static str {
        match self {
            Self::Dangling => "a reference leads to no record",
            Self::Unread => "a record does not parse, or is of no known class",
            Self::Lost => "records that may refer to it could not be read",
            Self::WrongType => "a value is of the wrong type",
            Self::Cycle | Self::TooDeep => "references lead in a circle",
            Self::TooLong => "it takes more than 100 million steps",
        }
    }
}

pub(crate) type Outcome<T = Value> = Result<T, Stop>;
/// `None` is UNKNOWN.
pub(crate) type Logical = Option<bool>;

#[derive(Clone, Default)]
pub(crate) enum Value {
    #[default]
    Unset,
    Logical(Logical),
    Integer(i64),
    Real(f64),
    Text(Rc<str>),
    /// `None` for a word that no enumeration has.
    Symbol(Option<Symbol>),
    /// A binary, of which rules read only the length.
    Bits(i64),
    Record(Number),
    Made(Rc<Instance>),
    List(Rc<Aggregate>),
    /// A value that the file gives with its type.
    Typed(TypeId, Rc<Value>),
}

/// An instance that a function has made or changed.
#[derive(Clone)]
pub(crate) struct Instance {
    pub class: ClassId,
    pub attributes: Vec<Value>,
}

#[derive(Clone)]
pub(crate) struct Aggregate {
    /// The index of the first member.
    pub first: i64,
    pub members: Vec<Value>,
    /// Of the members, once a set has grown large.
    hashes: Option<Box<HashSet<u64>>>,
}

impl Aggregate {
    /// Adds a member unless it is there, and tells whether it was new.
    pub fn insert(&mut self, member: &Value) -> bool {
        if self.members.len() >= 16 && self.hashes.is_none() {
            self.hashes = Some(Box::new(self.members.iter().map(Value::hash).collect()));
        }
        let is_new =
            self.hashes.as_mut().is_some_and(|hashes| hashes.insert(member.hash())) || !self.has(member);
        self.members.extend(is_new.then(|| member.clone()));
        is_new
    }

    pub fn has(&self, value: &Value) -> bool {
        self.members.iter().any(|member| member.is_same(value))
    }

    pub fn position(&self, index: i64) -> Option<usize> {
        usize::try_from(index.checked_sub(self.first)?).ok()
    }
}

impl From<Vec<Value>> for Value {
    fn from(members: Vec<Value>) -> Self {
        Self::List(Rc::new(Aggregate { first: 1, members, hashes: None }))
    }
}

impl Value {
    /// Without its type.
    #[inline]
    pub fn plain(&self) -> &Self {
        if let Self::Typed(_, inner) = self { inner } else { self }
    }

    #[inline]
    pub fn logical(&self) -> Outcome<Logical> {
        match self.plain() {
            Self::Logical(value) => Ok(*value),
            Self::Unset => Ok(None),
            _ => Err(Stop::WrongType),
        }
    }

    #[inline]
    pub fn integer(&self) -> Outcome<Option<i64>> {
        match self.plain() {
            Self::Integer(value) => Ok(Some(*value)),
            Self::Unset => Ok(None),
            _ => Err(Stop::WrongType),
        }
    }

    #[inline]
    pub fn aggregate(&self) -> Outcome<Option<&Aggregate>> {
        match self.plain() {
            Self::List(list) => Ok(Some(list)),
            Self::Unset => Ok(None),
            _ => Err(Stop::WrongType),
        }
    }

    #[inline]
    fn real(&self) -> Option<f64> {
        match *self {
            Self::Integer(value) => Some(value as f64),
            Self::Real(value) => Some(value),
            _ => None,
        }
    }

    fn hash(&self) -> u64 {
        match self.plain() {
            Self::Text(text) => xxh3_64(text.as_bytes()),
            Self::Record(number) => number.0.into(),
            _ => 0,
        }
    }

    /// Equal, where instances are equal only to themselves.
    #[inline]
    pub fn is_same(&self, other: &Self) -> bool {
        match (self.plain(), other.plain()) {
            (Self::Integer(a), Self::Integer(b)) => a == b,
            (Self::Record(a), Self::Record(b)) => a == b,
            (Self::Symbol(a), Self::Symbol(b)) => a == b && a.is_some(),
            (Self::Text(a), Self::Text(b)) => a == b,
            (Self::Logical(a), Self::Logical(b)) => a == b,
            (Self::Made(a), Self::Made(b)) => Rc::ptr_eq(a, b),
            (Self::List(a), Self::List(b)) => Self::are_same(&a.members, &b.members),
            (a, b) => a.real().is_some() && a.real() == b.real(),
        }
    }

    fn are_same(a: &[Self], b: &[Self]) -> bool {
        a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.is_same(b))
    }

    /// Whether it is a word that a rule spells out. Like buildingSMART's own validation, this ignores the case of texts.
    pub fn is_word(&self, word: &str) -> bool {
        matches!(self.plain(), Self::Text(text) if text.eq_ignore_ascii_case(word))
    }

    #[inline]
    pub fn compare(&self, other: &Self) -> Outcome<Option<Ordering>> {
        match (self.plain(), other.plain()) {
            (Self::Unset, _) | (_, Self::Unset) => Ok(None),
            (Self::Integer(a), Self::Integer(b)) => Ok(Some(a.cmp(b))),
            (a, b) => {
                a.real().zip(b.real()).and_then(|(a, b)| a.partial_cmp(&b)).map(Some).ok_or(Stop::WrongType)
            }
        }
    }

    pub fn unary(&self, operation: Unary) -> Outcome {
        Ok(match (operation, self.plain()) {
            (_, Self::Unset) => Self::Unset,
            (Unary::Negative, &Self::Integer(value)) => Self::Integer(value.saturating_neg()),
            (Unary::Negative, &Self::Real(value)) => Self::Real(-value),
            (Unary::Abs, &Self::Integer(value)) => Self::Integer(value.saturating_abs()),
            (Unary::Abs, &Self::Real(value)) => Self::Real(value.abs()),
            (Unary::Sqrt, value) => Self::Real(value.real().ok_or(Stop::WrongType)?.sqrt()),
            (Unary::Bits, &Self::Bits(length)) => Self::Integer(length),
            (Unary::Size, Self::List(list)) => Self::Integer(list.members.len() as i64),
            (Unary::LowIndex, Self::List(list)) => Self::Integer(list.first),
            (Unary::HighIndex, Self::List(list)) => {
                Self::Integer(list.first.saturating_add(list.members.len() as i64 - 1))
            }
            (Unary::Set, Self::List(list)) => {
                let mut set = Aggregate { first: 1, members: Vec::new(), hashes: None };
                list.members.iter().for_each(|member| _ = set.insert(member));
                Self::List(Rc::new(set))
            }
            _ => return Err(Stop::WrongType),
        })
    }

    #[inline]
    pub fn binary(&self, operation: Binary, other: &Self) -> Outcome {
        Ok(match (operation, self.plain(), other.plain()) {
            (Binary::At, Self::List(list), &Self::Integer(index)) => {
                list.position(index).and_then(|at| list.members.get(at)).cloned().unwrap_or_default()
            }
            (_, Self::Unset, _) | (_, _, Self::Unset) => Self::Unset,
            (Binary::Fill, _, &Self::Integer(count @ 0..=100_000_000)) => {
                vec![self.clone(); count as usize].into()
            }
            (Binary::Array, &Self::Integer(first), Self::List(list)) => {
                Self::List(Rc::new(Aggregate { first, ..(**list).clone() }))
            }
            (Binary::Add, Self::List(list), _) => {
                list.members.iter().chain([other]).cloned().collect::<Vec<_>>().into()
            }
            (Binary::Multiply, Self::List(a), Self::List(b)) => {
                a.members.iter().filter(|member| b.has(member)).cloned().collect::<Vec<_>>().into()
            }
            (_, a, b) => return a.arithmetic(operation, b).ok_or(Stop::WrongType),
        })
    }

    #[inline]
    fn arithmetic(&self, operation: Binary, other: &Self) -> Option<Self> {
        let whole = match (operation, self, other) {
            (Binary::Add, Self::Integer(a), Self::Integer(b)) => a.checked_add(*b),
            (Binary::Subtract, Self::Integer(a), Self::Integer(b)) => a.checked_sub(*b),
            (Binary::Multiply, Self::Integer(a), Self::Integer(b)) => a.checked_mul(*b),
            (Binary::Modulo, Self::Integer(a), Self::Integer(b)) => a.checked_rem_euclid(*b),
            _ => None,
        };
        let (a, b) = (self.real()?, other.real()?);
        whole.map(Self::Integer).or_else(|| match operation {
            Binary::Add => Some(Self::Real(a + b)),
            Binary::Subtract => Some(Self::Real(a - b)),
            Binary::Multiply => Some(Self::Real(a * b)),
            Binary::Divide if b != 0.0 => Some(Self::Real(a / b)),
            _ => None,
        })
    }
}
