//! The statements of functions.

use idsieve_schema::program::{Expression, Member, Statement, Step};

use super::value::{Aggregate, Instance, Value};
use super::{Machine, Outcome, Stop};

enum Flow<'a> {
    Next,
    Escape,
    Return(Value<'a>),
}

impl<'a> Machine<'a, '_> {
    #[inline]
    pub(super) fn body(&mut self, statements: &[Statement]) -> Outcome<Value<'a>> {
        match statements {
            [Statement::Return(value)] => self.value(value),
            _ => Ok(if let Flow::Return(value) = self.block(statements)? { value } else { Value::Unset }),
        }
    }

    fn block(&mut self, statements: &[Statement]) -> Outcome<Flow<'a>> {
        for statement in statements {
            let flow = match statement {
                Statement::Let(variable, path, value) => {
                    let value = self.value(value)?;
                    let value =
                        if path.is_empty() { value } else { self.changed_variable(*variable, path, value)? };
                    self.variables[self.base + variable] = value;
                    continue;
                }
                Statement::Insert(variable, member) => {
                    self.insert_into(*variable, member)?;
                    continue;
                }
                Statement::If(condition, [then, otherwise]) => {
                    match if self.truth(condition)? == Some(true) { then } else { otherwise } {
                        branch if branch.is_empty() => continue,
                        branch => self.block(branch)?,
                    }
                }
                Statement::For(variable, bounds, body) => self.repeat(*variable, bounds, body)?,
                Statement::Case(selector, branches, default) => {
                    let selector = self.value(selector)?;
                    let mut chosen = default;
                    for (label, branch) in branches {
                        if self.is_label(selector, label)? {
                            chosen = branch;
                            break;
                        }
                    }
                    self.block(chosen)?
                }
                Statement::Return(value) => Flow::Return(self.value(value)?),
                Statement::Escape => Flow::Escape,
            };
            if !matches!(flow, Flow::Next) {
                return Ok(flow);
            }
        }
        Ok(Flow::Next)
    }

    fn repeat(
        &mut self,
        variable: usize,
        [first, last]: &[Expression; 2],
        body: &[Statement],
    ) -> Outcome<Flow<'a>> {
        let (Some(first), Some(last)) = (self.index(first)?, self.index(last)?) else {
            return Ok(Flow::Next);
        };
        for index in first..=last {
            self.step(1)?;
            self.variables[self.base + variable] = Value::Integer(index);
            match self.block(body)? {
                Flow::Next => {}
                Flow::Escape => break,
                returned => return Ok(returned),
            }
        }
        Ok(Flow::Next)
    }

    fn index(&mut self, expression: &Expression) -> Outcome<Option<i64>> {
        self.value(expression).and_then(|value| self.typed(value.integer()))
    }

    /// A variable's list, as one that it may change and add to.
    fn own(&mut self, list: &'a Aggregate<'a>) -> Outcome<&'a Aggregate<'a>> {
        if list.is_own.get() && list.size.get() < list.room.len() {
            return Ok(list);
        }
        let own = self.copy(list, list.first, list.size.get().max(4))?;
        own.is_own.set(true);
        Ok(own)
    }

    fn insert_into(&mut self, variable: usize, member: &Expression) -> Outcome<()> {
        self.variables[self.base + variable] =
            match (self.value(member)?, self.variables[self.base + variable]) {
                (Value::Unset, _) | (_, Value::Unset) => Value::Unset,
                (member, Value::List(set)) => {
                    let set = self.own(set)?;
                    if !self.insert(set, member) && matches!(member, Value::Text(_)) {
                        self.repeated = Some(member);
                    }
                    Value::List(set)
                }
                _ => return self.stop(Stop::WrongType),
            };
        Ok(())
    }

    #[inline(never)]
    fn changed_variable(&mut self, variable: usize, path: &[Step], value: Value<'a>) -> Outcome<Value<'a>> {
        match self.variables[self.base + variable] {
            Value::List(list) => self.own(list).and_then(|own| self.changed(Value::List(own), path, value)),
            whole => self.changed(whole, path, value),
        }
    }

    /// All that is on the way is copied, but for a variable's own list.
    fn changed(&mut self, whole: Value<'a>, path: &[Step], value: Value<'a>) -> Outcome<Value<'a>> {
        let (arena, Some((step, rest))) = (self.reader.arena, path.split_first()) else { return Ok(value) };
        match (step, whole, self.class_of(whole)?) {
            (_, Value::Unset, _) => Ok(whole),
            (Step::Attribute(name), _, Some(class)) => {
                let shape = self.program.shape(class);
                let Some(Member::Explicit(position)) = shape.member(*name) else {
                    return self.stop(Stop::WrongType);
                };
                let attributes = match whole {
                    Value::Record(record) => arena.alloc_slice_try_fill_with(shape.slots.len(), |at| {
                        self.explicit(record.number(), at)
                    })?,
                    Value::Made(instance) => arena.alloc_slice_copy(instance.attributes),
                    _ => return self.stop(Stop::WrongType),
                };
                attributes[position] = self.changed(attributes[position], rest, value)?;
                Ok(Value::Made(arena.alloc(Instance { class, attributes })))
            }
            (Step::Index(index), Value::List(list), _) => {
                let list = if list.is_own.get() { list } else { self.copy(list, list.first, 1)? };
                let position = self.index(index)?.and_then(|index| list.position(index));
                let position = self.typed(position.filter(|&position| position <= list.size.get()))?;
                if position == list.size.get() {
                    list.push(Value::Unset);
                }
                list.room[position].set(self.changed(list.room[position].get(), rest, value)?);
                list.hashed.set(0);
                Ok(Value::List(list))
            }
            _ => self.stop(Stop::WrongType),
        }
    }
}
