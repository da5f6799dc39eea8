//! Operations on values.

use idsieve_schema::ClassId;
use idsieve_schema::program::{Binary, Domain, Unary};

use super::value::{Aggregate, Logical, Value};
use super::{Machine, Outcome, Stop};

/// How deeply two instances are compared by their attributes.
const MAX_COMPARED: usize = 32;
/// A set with more members is searched by their hashes.
const SMALL_SET: usize = 12;

impl<'a> Machine<'a, '_> {
    #[inline]
    pub(super) fn unary(&mut self, operation: Unary, value: Value<'a>) -> Outcome<Value<'a>> {
        Ok(match (operation, value.plain()) {
            (_, Value::Unset) => Value::Unset,
            (Unary::Size, Value::List(list)) => Value::Integer(list.size.get() as i64),
            (Unary::LowIndex, Value::List(list)) => Value::Integer(list.first),
            (Unary::HighIndex, Value::List(list)) => {
                Value::Integer(list.first.saturating_add(list.size.get() as i64 - 1))
            }
            (Unary::Negative, Value::Integer(value)) => Value::Integer(value.saturating_neg()),
            (Unary::Negative, value) => (-self.typed(value.real())?).into(),
            (Unary::Abs, Value::Integer(value)) => Value::Integer(value.saturating_abs()),
            (Unary::Abs, value) => self.typed(value.real())?.abs().into(),
            (Unary::Sqrt, value) => self.typed(value.real())?.sqrt().into(),
            (Unary::Bits, Value::Bits(length)) => Value::Integer(length),
            (Unary::Set, Value::List(list)) => {
                let set = self.list(1, list.size.get());
                list.members().for_each(|member| _ = self.insert(set, member));
                Value::List(set)
            }
            _ => return self.stop(Stop::WrongType),
        })
    }

    #[inline(always)]
    pub(super) fn binary(
        &mut self,
        operation: Binary,
        first: Value<'a>,
        second: Value<'a>,
    ) -> Outcome<Value<'a>> {
        match (operation, first.plain(), second.plain()) {
            (Binary::At, Value::List(list), Value::Integer(index)) => Ok(list.at(index).unwrap_or_default()),
            (_, Value::Unset, _) | (_, _, Value::Unset) => Ok(Value::Unset),
            (_, Value::List(_), _) | (Binary::Fill | Binary::Array, ..) => {
                self.of_lists(operation, first, second)
            }
            (_, a, b) => self.typed(a.arithmetic(operation, b)),
        }
    }

    #[inline(never)]
    fn of_lists(&mut self, operation: Binary, first: Value<'a>, second: Value<'a>) -> Outcome<Value<'a>> {
        Ok(match (operation, first.plain(), second.plain()) {
            (Binary::Fill, _, Value::Integer(count @ 0..)) => {
                self.step(usize::try_from(count).unwrap_or(usize::MAX))?;
                self.list_of(std::iter::repeat_n(first, count as usize))
            }
            (Binary::Array, Value::Integer(lowest), Value::List(list)) => {
                Value::List(self.copy(list, lowest, 0)?)
            }
            (Binary::Add, Value::List(list), _) => {
                let longer = self.copy(list, 1, 1)?;
                longer.push(second);
                Value::List(longer)
            }
            (Binary::Multiply, Value::List(a), Value::List(b)) => {
                let both = self.list(1, a.size.get());
                a.members().filter(|&member| b.has(member)).for_each(|member| both.push(member));
                Value::List(both)
            }
            _ => return self.stop(Stop::WrongType),
        })
    }

    /// Adds a member to a set that has room, unless it is there. Tells whether it was new.
    pub(super) fn insert(&mut self, set: &Aggregate<'a>, member: Value<'a>) -> bool {
        let (address, size) = (set.room.as_ptr().addr(), set.size.get());
        let is_surely_new = size > SMALL_SET && {
            let unhashed = &set.room[set.hashed.replace(size)..size];
            self.hashes.extend(unhashed.iter().map(|member| (address, member.get().hash())));
            !self.hashes.contains(&(address, member.hash()))
        };
        let is_new = is_surely_new || !set.has(member);
        if is_new {
            set.push(member);
        }
        is_new
    }

    #[inline(always)]
    pub(super) fn class_of(&self, value: Value<'a>) -> Outcome<Option<ClassId>> {
        match value {
            Value::Record(record) => self.class(record.number()).map(Some),
            Value::Made(instance) => Ok(Some(instance.class)),
            _ => Ok(None),
        }
    }

    #[inline(always)]
    pub(super) fn is_in(&self, value: Value<'a>, domain: &Domain) -> Outcome<bool> {
        match value {
            Value::Typed(&(id, _)) => Ok(domain.has_type(id)),
            _ => Ok(self.class_of(value)?.is_some_and(|class| domain.classes.contains(class))),
        }
    }

    /// Whether two values are of the same type.
    pub(super) fn are_alike(&self, first: Value<'a>, second: Value<'a>) -> Outcome<bool> {
        Ok(match (first, second) {
            (Value::Typed((a, _)), Value::Typed((b, _))) => a == b,
            (Value::True | Value::False | Value::Unknown, Value::True | Value::False | Value::Unknown) => {
                true
            }
            _ => {
                self.class_of(first)? == self.class_of(second)?
                    && std::mem::discriminant(&first) == std::mem::discriminant(&second)
            }
        })
    }

    /// Instances are equal where their attributes are.
    #[inline(always)]
    pub(super) fn equal(&mut self, first: Value<'a>, second: Value<'a>, depth: usize) -> Outcome<Logical> {
        match (first.plain(), second.plain()) {
            (Value::Integer(a), Value::Integer(b)) => Ok(Some(a == b)),
            (Value::Unset, _) | (_, Value::Unset) => Ok(None),
            (a, b) if a.is_same(b) => Ok(Some(true)),
            (a @ (Value::List(_) | Value::Record(_) | Value::Made(_)), b) => self.equal_in_parts(a, b, depth),
            _ => Ok(Some(false)),
        }
    }

    #[inline(never)]
    fn equal_in_parts(&mut self, first: Value<'a>, second: Value<'a>, depth: usize) -> Outcome<Logical> {
        let pairs: Vec<(Value<'a>, Value<'a>)> = match (first, second, self.class_of(first)?) {
            _ if depth == MAX_COMPARED => return self.stop(Stop::Cycle),
            (Value::List(a), Value::List(b), _) if a.size == b.size => a.members().zip(b.members()).collect(),
            (_, _, Some(class)) if self.class_of(second)? == Some(class) => {
                let names = self.program.shape(class).names.iter();
                names
                    .map(|&name| Ok((self.get(first, name)?, self.get(second, name)?)))
                    .collect::<Outcome<_>>()?
            }
            _ => return Ok(Some(false)),
        };
        let mut all = Some(true);
        for (a, b) in pairs.into_iter().filter(|(a, b)| a.is_set() || b.is_set()) {
            self.step(1)?;
            match self.equal(a, b, depth + 1)? {
                Some(false) => return Ok(Some(false)),
                other => all = all.and(other),
            }
        }
        Ok(all)
    }
}
