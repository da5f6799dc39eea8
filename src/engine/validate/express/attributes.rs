//! Reads the explicit, derived and inverse attributes of records as values of EXPRESS.

use std::borrow::Cow;

use hashbrown::HashMap;
use idsieve_index::records::{Parameter, Parameters, RecordIndex, TELLING_TEXTS};
use idsieve_schema::ClassId;
use idsieve_schema::program::{AttributeName, AttributeSource, Expression, ReferenceRole, Statement, Unary};

use super::value::ExpressValue;
use super::{Blocker, Evaluated, EvaluatedValue, Machine, PureCall};

/// The lists that have been made of attributes, by record and position. A loop may ask for the same list in every turn.
#[derive(Default)]
pub(super) struct ListCache<'a> {
    last: Option<((RecordIndex, usize), ExpressValue<'a>)>,
    long: HashMap<(RecordIndex, usize), ExpressValue<'a>>,
}

/// A list with more members stays in the cache for as long as the machine lives.
const LONG_LIST: usize = 8;

impl<'a> Machine<'a, '_> {
    #[inline(always)]
    pub(super) fn class(&self, record: RecordIndex) -> Evaluated<ClassId> {
        self.records.class(record).map_or_else(|| self.stop(Blocker::Unread), Ok)
    }

    #[inline(always)]
    pub(super) fn member(
        &self,
        record: RecordIndex,
        name: AttributeName,
    ) -> Evaluated<Option<AttributeSource>> {
        Ok(self.program.shape(self.class(record)?).member(name))
    }

    #[inline(always)]
    fn parameter(&self, record: RecordIndex, position: usize) -> Evaluated<Parameter<'a>> {
        if record != self.watched {
            self.note_particular();
        }
        let Some(parsed) = self.reader.record(record) else { return self.stop(Blocker::Unread) };
        Ok(parsed.at(position))
    }

    #[inline]
    pub(super) fn users(&self, record: RecordIndex, role: &ReferenceRole) -> EvaluatedValue<'a> {
        self.note_particular();
        let list = self.new_list(1, self.count_users(record, role)?);
        self.records.users(record, role).for_each(|user| list.push(user.into()));
        Ok(ExpressValue::List(list))
    }

    #[inline]
    fn count_users(&self, record: RecordIndex, role: &ReferenceRole) -> Evaluated<usize> {
        if self.records.has_losses {
            return self.stop(Blocker::Lost);
        }
        Ok(self.records.users(record, role).count())
    }

    /// An attribute of an instance. A value that has no such attribute gives an unset value.
    #[inline(never)]
    pub(super) fn get(&mut self, instance: ExpressValue<'a>, name: AttributeName) -> EvaluatedValue<'a> {
        let ExpressValue::Record(record) = instance else { return self.get_constructed(instance, name) };
        let record = record.index();
        match self.member(record, name)? {
            Some(AttributeSource::Explicit(position)) => self.explicit(record, position),
            Some(AttributeSource::Derived(code)) => {
                // A shortcut for an attribute that is just the size of a list: rules ask for a point's Dim all the time.
                if let [Statement::Return(Expression::Unary(Unary::Size | Unary::HighIndex, list))] =
                    &code.body[..]
                    && let Expression::Get(list, owner) = &**list
                    && matches!(**owner, Expression::This)
                    && let Some(size) = self.size_of(record, *list)?
                {
                    return Ok(ExpressValue::Integer(size as i64));
                }
                self.remembered(PureCall::Derived(name, record))
            }
            Some(AttributeSource::Inverse(inverse)) => match self.users(record, &inverse.role)? {
                ExpressValue::List(users) if inverse.is_single => Ok(users.at(1).unwrap_or_default()),
                users => Ok(users),
            },
            None => Ok(ExpressValue::Unset),
        }
    }

    #[inline(never)]
    fn get_constructed(&mut self, instance: ExpressValue<'a>, name: AttributeName) -> EvaluatedValue<'a> {
        let ExpressValue::Constructed(constructed) = instance else { return Ok(ExpressValue::Unset) };
        match self.program.shape(constructed.class).member(name) {
            Some(AttributeSource::Explicit(position)) => Ok(constructed.attributes[position]),
            Some(AttributeSource::Derived(code)) => self.run(code, instance, 0),
            _ => Ok(ExpressValue::Unset),
        }
    }

    /// The size of a record's list or inverse, which is counted without making its values.
    #[inline(always)]
    pub(super) fn size_of(&self, record: RecordIndex, name: AttributeName) -> Evaluated<Option<usize>> {
        Ok(match self.member(record, name)? {
            Some(AttributeSource::Explicit(0)) if let Some(size) = self.records.first_size(record) => {
                Some(size)
            }
            Some(AttributeSource::Explicit(position))
                if let Parameter::List(members) = self.parameter(record, position)? =>
            {
                Some(self.whole_list(members).len())
            }
            Some(AttributeSource::Inverse(inverse)) if !inverse.is_single => {
                if record != self.watched || inverse.size == (0..=usize::MAX) {
                    self.note_particular();
                }
                Some(self.count_users(record, &inverse.role)?)
            }
            _ => None,
        })
    }

    /// Whether an attribute is set. For an explicit attribute of a record, this makes no value.
    #[inline(always)]
    pub(super) fn exists(&mut self, instance: ExpressValue<'a>, name: AttributeName) -> Evaluated<bool> {
        if let ExpressValue::Record(record) = instance
            && let Some(AttributeSource::Explicit(position)) = self.member(record.index(), name)?
        {
            let parameter = self.parameter(record.index(), position)?;
            return Ok(!matches!(parameter, Parameter::Null | Parameter::Derived));
        }
        Ok(self.get(instance, name)?.is_set())
    }

    /// An explicit attribute. If the record is too short to have the attribute, it is unset.
    #[inline(always)]
    pub(super) fn explicit(&mut self, record: RecordIndex, position: usize) -> EvaluatedValue<'a> {
        let key = (record, position);
        if let Some((_, list)) = self.lists.last.filter(|last| last.0 == key && self.has_read_particulars()) {
            return Ok(list);
        }
        match self.parameter(record, position)? {
            Parameter::List(members) => self.cached_list(key, members),
            text @ Parameter::Text(_)
                if !self.has_read_particulars() && self.is_telling(record, position) =>
            {
                self.value_of(text).inspect(|_| self.has_read_particulars.set(false))
            }
            parameter => self.value_of(parameter),
        }
    }

    /// Whether an attribute's text is part of a likeness.
    fn is_telling(&self, record: RecordIndex, position: usize) -> bool {
        self.records
            .class(record)
            .is_some_and(|class| TELLING_TEXTS.contains(&self.program.shape(class).slots[position].text))
    }

    /// A likeness lacks the size of a list of lists of numbers whose members were skipped.
    #[inline(always)]
    fn whole_list(&self, members: Parameters<'a>) -> Parameters<'a> {
        if members.len() == 0 {
            self.note_particular();
        }
        self.reader.in_full(members)
    }

    #[inline(never)]
    fn cached_list(&mut self, key: (RecordIndex, usize), members: Parameters<'a>) -> EvaluatedValue<'a> {
        let is_long = !(1..=LONG_LIST).contains(&members.len());
        if is_long {
            self.note_particular();
        }
        let list = match is_long.then(|| self.lists.long.get(&key)).flatten() {
            Some(&cached) => cached,
            None => self.spend_steps(members.len()).and_then(|()| self.values_of(members))?,
        };
        if is_long {
            self.lists.long.insert(key, list);
        }
        self.lists.last = Some((key, list));
        Ok(list)
    }

    #[inline(always)]
    pub(super) fn value_of(&self, parameter: Parameter<'a>) -> EvaluatedValue<'a> {
        match parameter {
            Parameter::Null | Parameter::Derived => Ok(ExpressValue::Unset),
            Parameter::Reference(id) => {
                self.records.find(id).map_or_else(|| self.stop(Blocker::Dangling), |target| Ok(target.into()))
            }
            _ => self.rare_value_of(parameter),
        }
    }

    #[inline(never)]
    fn rare_value_of(&self, parameter: Parameter<'a>) -> EvaluatedValue<'a> {
        let arena = self.reader.arena;
        if !matches!(parameter, Parameter::Enumeration(_) | Parameter::List(_) | Parameter::Typed(_)) {
            self.note_particular();
        }
        Ok(match parameter {
            Parameter::Integer(_) | Parameter::Real(_) | Parameter::NotFinite(_) => {
                match self.well_typed(parameter.number().filter(|number| number.is_finite()))? {
                    whole if matches!(parameter, Parameter::Integer(_)) && whole.abs() < 9e15 => {
                        ExpressValue::Integer(whole as i64)
                    }
                    real => real.into(),
                }
            }
            Parameter::Text(_) => {
                ExpressValue::Text(arena.alloc(match parameter.utf8().unwrap_or_default() {
                    Cow::Borrowed(text) => text,
                    Cow::Owned(text) => arena.alloc_slice_copy(&text),
                }))
            }
            Parameter::Enumeration(b"T" | b"t") => ExpressValue::True,
            Parameter::Enumeration(b"F" | b"f") => ExpressValue::False,
            Parameter::Enumeration(b"U" | b"u") => ExpressValue::Unknown,
            Parameter::Enumeration(word) => self.program.symbol(word).into(),
            Parameter::Binary(_) => ExpressValue::Bits(parameter.bits() as i64),
            Parameter::List(members) => self.values_of(members)?,
            Parameter::Typed(typed) => {
                let value = self.value_of(typed.value())?.untyped();
                let type_id = self.well_typed(self.program.type_id(typed.name()))?;
                ExpressValue::Typed(arena.alloc((type_id, value)))
            }
            _ => self.value_of(parameter)?,
        })
    }

    #[inline(always)]
    fn values_of(&self, members: Parameters<'a>) -> EvaluatedValue<'a> {
        let members = self.whole_list(members);
        let list = self.new_list(1, members.len());
        for member in members {
            list.push(self.value_of(member)?);
        }
        Ok(ExpressValue::List(list))
    }
}
