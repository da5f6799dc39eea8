//! The operators and built-in functions of EXPRESS, on values that have been evaluated.

use std::mem::discriminant;

use idsieve_schema::ClassId;
use idsieve_schema::program::{Binary, Domain, Unary};

use super::value::{Aggregate, ExpressValue, Logical};
use super::{Blocker, Evaluated, EvaluatedValue, Machine};

/// How deeply two instances are compared by their attributes.
const MAX_COMPARED_DEPTH: usize = 32;
/// A set with more members is searched by their hashes.
const SMALL_SET: usize = 12;

impl<'a> Machine<'a, '_> {
    #[inline]
    pub(super) fn unary(&mut self, operation: Unary, value: ExpressValue<'a>) -> EvaluatedValue<'a> {
        Ok(match (operation, value.untyped()) {
            (_, ExpressValue::Unset) => ExpressValue::Unset,
            (Unary::Size, ExpressValue::List(list)) => ExpressValue::Integer(list.size.get() as i64),
            (Unary::LowIndex, ExpressValue::List(list)) => ExpressValue::Integer(list.first),
            (Unary::HighIndex, ExpressValue::List(list)) => {
                ExpressValue::Integer(list.first.saturating_add(list.size.get() as i64 - 1))
            }
            (Unary::Negative, ExpressValue::Integer(value)) => ExpressValue::Integer(value.saturating_neg()),
            (Unary::Negative, value) => (-self.well_typed(value.real())?).into(),
            (Unary::Abs, ExpressValue::Integer(value)) => ExpressValue::Integer(value.saturating_abs()),
            (Unary::Abs, value) => self.well_typed(value.real())?.abs().into(),
            (Unary::Sqrt, value) => self.well_typed(value.real())?.sqrt().into(),
            (Unary::Bits, ExpressValue::Bits(length)) => ExpressValue::Integer(length),
            (Unary::Set, ExpressValue::List(list)) => {
                let set = self.new_list(1, list.size.get());
                list.members().for_each(|member| _ = self.insert(set, member));
                ExpressValue::List(set)
            }
            _ => return self.stop(Blocker::WrongType),
        })
    }

    #[inline(always)]
    pub(super) fn binary(
        &mut self,
        operation: Binary,
        first: ExpressValue<'a>,
        second: ExpressValue<'a>,
    ) -> EvaluatedValue<'a> {
        match (operation, first.untyped(), second.untyped()) {
            (Binary::At, ExpressValue::List(list), ExpressValue::Integer(index)) => {
                Ok(list.at(index).unwrap_or_default())
            }
            (_, ExpressValue::Unset, _) | (_, _, ExpressValue::Unset) => Ok(ExpressValue::Unset),
            (_, ExpressValue::List(_), _) | (Binary::Fill | Binary::Array, ..) => {
                self.binary_on_lists(operation, first, second)
            }
            (_, a, b) => self.well_typed(a.arithmetic(operation, b)),
        }
    }

    #[inline(never)]
    fn binary_on_lists(
        &mut self,
        operation: Binary,
        first: ExpressValue<'a>,
        second: ExpressValue<'a>,
    ) -> EvaluatedValue<'a> {
        Ok(match (operation, first.untyped(), second.untyped()) {
            (Binary::Fill, _, ExpressValue::Integer(count @ 0..)) => {
                self.spend_steps(usize::try_from(count).unwrap_or(usize::MAX))?;
                self.list_of(std::iter::repeat_n(first, count as usize))
            }
            (Binary::Array, ExpressValue::Integer(lowest), ExpressValue::List(list)) => {
                ExpressValue::List(self.copy_list(list, lowest, 0)?)
            }
            (Binary::Add, ExpressValue::List(list), _) => {
                let longer = self.copy_list(list, 1, 1)?;
                longer.push(second);
                ExpressValue::List(longer)
            }
            (Binary::Multiply, ExpressValue::List(a), ExpressValue::List(b)) => {
                self.note_particular();
                let both = self.new_list(1, a.size.get());
                a.members().filter(|&member| b.has(member)).for_each(|member| both.push(member));
                ExpressValue::List(both)
            }
            _ => return self.stop(Blocker::WrongType),
        })
    }

    /// Adds a member to a set that has room, unless the set has that member. Tells whether the member was new.
    pub(super) fn insert(&mut self, set: &Aggregate<'a>, member: ExpressValue<'a>) -> bool {
        self.note_compared(member);
        let address = set.cells.as_ptr().addr();
        let size = set.size.get();
        let is_surely_new = size > SMALL_SET && {
            let unhashed = &set.cells[set.hashed.replace(size)..size];
            self.member_hashes.extend(unhashed.iter().map(|member| (address, member.get().hash())));
            !self.member_hashes.contains(&(address, member.hash()))
        };
        let is_new = is_surely_new || !set.has(member);
        if is_new {
            set.push(member);
        }
        is_new
    }

    #[inline(always)]
    pub(super) fn class_of(&self, value: ExpressValue<'a>) -> Evaluated<Option<ClassId>> {
        match value {
            ExpressValue::Record(record) => self.class(record.index()).map(Some),
            ExpressValue::Constructed(instance) => Ok(Some(instance.class)),
            _ => Ok(None),
        }
    }

    #[inline(always)]
    pub(super) fn is_in(&self, value: ExpressValue<'a>, domain: &Domain) -> Evaluated<bool> {
        match value {
            ExpressValue::Typed(&(id, _)) => Ok(domain.has_type(id)),
            _ => Ok(self.class_of(value)?.is_some_and(|class| domain.classes.contains(class))),
        }
    }

    /// Whether two values are of the same type.
    pub(super) fn are_alike(&self, first: ExpressValue<'a>, second: ExpressValue<'a>) -> Evaluated<bool> {
        let is_logical =
            |value| matches!(value, ExpressValue::True | ExpressValue::False | ExpressValue::Unknown);
        Ok(match (first, second) {
            (ExpressValue::Typed((a, _)), ExpressValue::Typed((b, _))) => a == b,
            _ if is_logical(first) && is_logical(second) => true,
            _ => {
                self.class_of(first)? == self.class_of(second)?
                    && discriminant(&first) == discriminant(&second)
            }
        })
    }

    /// EXPRESS's `=`, by which two instances are equal if their attributes are.
    #[inline(always)]
    pub(super) fn equal(
        &mut self,
        first: ExpressValue<'a>,
        second: ExpressValue<'a>,
        depth: usize,
    ) -> Evaluated<Logical> {
        match (first.untyped(), second.untyped()) {
            (ExpressValue::Integer(a), ExpressValue::Integer(b)) => Ok(Some(a == b)),
            (ExpressValue::Unset, _) | (_, ExpressValue::Unset) => Ok(None),
            (a, b) if a.is_same(b) => {
                self.note_compared(a);
                Ok(Some(true))
            }
            (a @ (ExpressValue::List(_) | ExpressValue::Record(_) | ExpressValue::Constructed(_)), b) => {
                self.equal_in_parts(a, b, depth)
            }
            _ => Ok(Some(false)),
        }
    }

    #[inline(never)]
    fn equal_in_parts(
        &mut self,
        first: ExpressValue<'a>,
        second: ExpressValue<'a>,
        depth: usize,
    ) -> Evaluated<Logical> {
        self.note_particular();
        let pairs: Vec<(ExpressValue<'a>, ExpressValue<'a>)> = match (first, second, self.class_of(first)?) {
            _ if depth == MAX_COMPARED_DEPTH => return self.stop(Blocker::Cycle),
            (ExpressValue::List(a), ExpressValue::List(b), _) if a.size == b.size => {
                a.members().zip(b.members()).collect()
            }
            (_, _, Some(class)) if self.class_of(second)? == Some(class) => {
                let names = self.program.shape(class).names.iter();
                let pair = |&name| Ok((self.get(first, name)?, self.get(second, name)?));
                names.map(pair).collect::<Evaluated<_>>()?
            }
            _ => return Ok(Some(false)),
        };
        let mut all = Some(true);
        for (a, b) in pairs.into_iter().filter(|(a, b)| a.is_set() || b.is_set()) {
            self.spend_steps(1)?;
            match self.equal(a, b, depth + 1)? {
                Some(false) => return Ok(Some(false)),
                other => all = all.and(other),
            }
        }
        Ok(all)
    }
}
