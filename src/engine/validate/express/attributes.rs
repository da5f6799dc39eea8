//! The attributes of instances, as values.

use std::borrow::Cow;

use hashbrown::HashMap;
use idsieve_index::records::{Parameter, Parameters, RecordIndex};
use idsieve_schema::ClassId;
use idsieve_schema::program::{Expression, Member, Name, Role, Statement, Unary};

use super::value::Value;
use super::{Machine, Outcome, Question, Stop};

/// The lists that have been made of attributes, by record and position: a loop may ask for one in every turn.
#[derive(Default)]
pub(super) struct Lists<'a> {
    last: Option<((RecordIndex, usize), Value<'a>)>,
    long: HashMap<(RecordIndex, usize), Value<'a>>,
}

const LONG: usize = 8;

impl<'a> Machine<'a, '_> {
    #[inline(always)]
    pub(super) fn class(&self, record: RecordIndex) -> Outcome<ClassId> {
        self.records.class(record).map_or_else(|| self.stop(Stop::Unread), Ok)
    }

    #[inline(always)]
    pub(super) fn member(&self, record: RecordIndex, name: Name) -> Outcome<Option<Member>> {
        Ok(self.program.shape(self.class(record)?).member(name))
    }

    #[inline(always)]
    fn parameter(&self, record: RecordIndex, position: usize) -> Outcome<Parameter<'a>> {
        self.reader.record(record).map_or_else(|| self.stop(Stop::Unread), |record| Ok(record.at(position)))
    }

    #[inline]
    pub(super) fn users(&self, record: RecordIndex, role: &Role) -> Outcome<Value<'a>> {
        let list = self.list(1, self.count_users(record, role)?);
        self.records.users(record, role).for_each(|user| list.push(user.into()));
        Ok(Value::List(list))
    }

    #[inline]
    fn count_users(&self, record: RecordIndex, role: &Role) -> Outcome<usize> {
        if self.records.has_losses {
            self.stop(Stop::Lost)
        } else {
            Ok(self.records.users(record, role).count())
        }
    }

    /// An attribute of an instance. What has no such attribute gives an unset value.
    #[inline(never)]
    pub(super) fn get(&mut self, of: Value<'a>, name: Name) -> Outcome<Value<'a>> {
        let Value::Record(record) = of else { return self.get_made(of, name) };
        let record = record.number();
        match self.member(record, name)? {
            Some(Member::Explicit(position)) => self.explicit(record, position),
            Some(Member::Derived(code)) => {
                // The dimensions of a point are asked for more than anything else.
                if let [Statement::Return(Expression::Unary(Unary::Size | Unary::HighIndex, list))] =
                    &code.body[..]
                    && let Expression::Get(list, owner) = &**list
                    && matches!(**owner, Expression::This)
                    && let Some(size) = self.size_of(record, *list)?
                {
                    return Ok(Value::Integer(size as i64));
                }
                self.answer(Question::Derived(name, record))
            }
            Some(Member::Inverse(inverse)) => match self.users(record, &inverse.role)? {
                Value::List(users) if inverse.is_single => Ok(users.at(1).unwrap_or_default()),
                users => Ok(users),
            },
            None => Ok(Value::Unset),
        }
    }

    #[inline(never)]
    fn get_made(&mut self, of: Value<'a>, name: Name) -> Outcome<Value<'a>> {
        let Value::Made(instance) = of else { return Ok(Value::Unset) };
        match self.program.shape(instance.class).member(name) {
            Some(Member::Explicit(position)) => Ok(instance.attributes[position]),
            Some(Member::Derived(code)) => self.run(code, of, 0),
            _ => Ok(Value::Unset),
        }
    }

    /// The size of a record's list or inverse, which is counted without making its values.
    #[inline(always)]
    pub(super) fn size_of(&self, record: RecordIndex, name: Name) -> Outcome<Option<usize>> {
        Ok(match self.member(record, name)? {
            Some(Member::Explicit(0)) if let Some(size) = self.records.first_size(record) => Some(size),
            Some(Member::Explicit(position))
                if let Parameter::List(members) = self.parameter(record, position)? =>
            {
                Some(members.len())
            }
            Some(Member::Inverse(inverse)) if !inverse.is_single => {
                Some(self.count_users(record, &inverse.role)?)
            }
            _ => None,
        })
    }

    /// Whether an attribute is set. A record's own value need not be made to tell.
    #[inline(always)]
    pub(super) fn exists(&mut self, of: Value<'a>, name: Name) -> Outcome<bool> {
        if let Value::Record(record) = of
            && let Some(Member::Explicit(position)) = self.member(record.number(), name)?
        {
            return Ok(!matches!(
                self.parameter(record.number(), position)?,
                Parameter::Null | Parameter::Derived
            ));
        }
        Ok(self.get(of, name)?.is_set())
    }

    /// One that a short record lacks is unset.
    #[inline(always)]
    pub(super) fn explicit(&mut self, record: RecordIndex, position: usize) -> Outcome<Value<'a>> {
        let key = (record, position);
        if let Some((_, list)) = self.lists.last.filter(|last| last.0 == key) {
            return Ok(list);
        }
        match self.parameter(record, position)? {
            Parameter::List(members) => self.remembered(key, members),
            parameter => self.value_of(parameter),
        }
    }

    #[inline(never)]
    fn remembered(&mut self, key: (RecordIndex, usize), members: Parameters<'a>) -> Outcome<Value<'a>> {
        let is_long = members.len() > LONG;
        let list = match is_long.then(|| self.lists.long.get(&key)).flatten() {
            Some(&known) => known,
            None => self.values_of(members)?,
        };
        if is_long {
            self.lists.long.insert(key, list);
        }
        self.lists.last = Some((key, list));
        Ok(list)
    }

    #[inline(always)]
    pub(super) fn value_of(&self, parameter: Parameter<'a>) -> Outcome<Value<'a>> {
        match parameter {
            Parameter::Null | Parameter::Derived => Ok(Value::Unset),
            Parameter::Reference(id) => {
                self.records.find(id).map_or_else(|| self.stop(Stop::Dangling), |found| Ok(found.into()))
            }
            _ => self.rare_value_of(parameter),
        }
    }

    #[inline(never)]
    fn rare_value_of(&self, parameter: Parameter<'a>) -> Outcome<Value<'a>> {
        let arena = self.reader.arena;
        Ok(match parameter {
            Parameter::Integer(_) | Parameter::Real(_) | Parameter::NotFinite(_) => {
                match self.typed(parameter.number().filter(|number| number.is_finite()))? {
                    whole if matches!(parameter, Parameter::Integer(_)) && whole.abs() < 9e15 => {
                        Value::Integer(whole as i64)
                    }
                    real => real.into(),
                }
            }
            Parameter::Text(_) => Value::Text(arena.alloc(match parameter.utf8().unwrap_or_default() {
                Cow::Borrowed(text) => text,
                Cow::Owned(text) => arena.alloc_slice_copy(&text),
            })),
            Parameter::Enumeration(b"T" | b"t") => Value::True,
            Parameter::Enumeration(b"F" | b"f") => Value::False,
            Parameter::Enumeration(b"U" | b"u") => Value::Unknown,
            Parameter::Enumeration(word) => self.program.symbol(word).into(),
            Parameter::Binary(_) => Value::Bits(parameter.bits() as i64),
            Parameter::List(members) => self.values_of(members)?,
            Parameter::Typed(typed) => {
                let value = self.value_of(typed.value())?.plain();
                Value::Typed(arena.alloc((self.typed(self.program.type_id(typed.name()))?, value)))
            }
            _ => self.value_of(parameter)?,
        })
    }

    #[inline(always)]
    fn values_of(&self, members: Parameters<'a>) -> Outcome<Value<'a>> {
        let list = self.list(1, members.len());
        for member in members {
            list.push(self.value_of(member)?);
        }
        Ok(Value::List(list))
    }
}
