//! Runs the statements of the schema's functions.

use idsieve_schema::program::{AttributeSource, Expression, PathStep, Statement};

use super::value::{Aggregate, ExpressValue, Instance};
use super::{Blocker, Evaluated, EvaluatedValue, Machine};

enum Flow<'a> {
    Next,
    Escape,
    Return(ExpressValue<'a>),
}

impl<'a> Machine<'a, '_> {
    #[inline]
    pub(super) fn body(&mut self, statements: &[Statement]) -> EvaluatedValue<'a> {
        match statements {
            [Statement::Return(value)] => self.value(value),
            _ if let Flow::Return(value) = self.block(statements)? => Ok(value),
            _ => Ok(ExpressValue::Unset),
        }
    }

    fn block(&mut self, statements: &[Statement]) -> Evaluated<Flow<'a>> {
        for statement in statements {
            let flow = match statement {
                Statement::Let(variable, path, value) => {
                    let value = self.value(value)?;
                    let value =
                        if path.is_empty() { value } else { self.changed_variable(*variable, path, value)? };
                    self.variables[self.frame + variable] = value;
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
                    let mut taken = default;
                    for (label, branch) in branches {
                        if self.is_label(selector, label)? {
                            taken = branch;
                            break;
                        }
                    }
                    self.block(taken)?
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
    ) -> Evaluated<Flow<'a>> {
        let Some((first, last)) = self.index(first)?.zip(self.index(last)?) else {
            return Ok(Flow::Next);
        };
        for index in first..=last {
            self.spend_steps(1)?;
            self.variables[self.frame + variable] = ExpressValue::Integer(index);
            match self.block(body)? {
                Flow::Next => {}
                Flow::Escape => break,
                returned => return Ok(returned),
            }
        }
        Ok(Flow::Next)
    }

    fn index(&mut self, expression: &Expression) -> Evaluated<Option<i64>> {
        self.value(expression).and_then(|value| self.well_typed(value.integer()))
    }

    /// Gives a list that the variable may change and add to: the same list if it is unshared and has room, or else a copy.
    fn unshared(&mut self, list: &'a Aggregate<'a>) -> Evaluated<&'a Aggregate<'a>> {
        if list.is_unshared.get() && list.size.get() < list.cells.len() {
            return Ok(list);
        }
        let unshared = self.copy_list(list, list.first, list.size.get().max(4))?;
        unshared.is_unshared.set(true);
        Ok(unshared)
    }

    fn insert_into(&mut self, variable: usize, member: &Expression) -> Evaluated<()> {
        self.variables[self.frame + variable] =
            match (self.value(member)?, self.variables[self.frame + variable]) {
                (ExpressValue::Unset, _) | (_, ExpressValue::Unset) => ExpressValue::Unset,
                (member, ExpressValue::List(set)) => {
                    let set = self.unshared(set)?;
                    if !self.insert(set, member) && matches!(member, ExpressValue::Text(_)) {
                        self.repeated_text = Some(member);
                    }
                    ExpressValue::List(set)
                }
                _ => return self.stop(Blocker::WrongType),
            };
        Ok(())
    }

    #[inline(never)]
    fn changed_variable(
        &mut self,
        variable: usize,
        path: &[PathStep],
        value: ExpressValue<'a>,
    ) -> EvaluatedValue<'a> {
        let whole = match self.variables[self.frame + variable] {
            ExpressValue::List(list) => ExpressValue::List(self.unshared(list)?),
            other => other,
        };
        self.changed(whole, path, value)
    }

    /// Gives `whole` with `value` at the end of `path`. Everything along the path is copied, except an unshared list.
    fn changed(
        &mut self,
        whole: ExpressValue<'a>,
        path: &[PathStep],
        value: ExpressValue<'a>,
    ) -> EvaluatedValue<'a> {
        let Some((step, rest)) = path.split_first() else { return Ok(value) };
        let arena = self.reader.arena;
        match (step, whole, self.class_of(whole)?) {
            (_, ExpressValue::Unset, _) => Ok(whole),
            (PathStep::Attribute(name), _, Some(class)) => {
                let shape = self.program.shape(class);
                let Some(AttributeSource::Explicit(position)) = shape.member(*name) else {
                    return self.stop(Blocker::WrongType);
                };
                let attributes = match whole {
                    ExpressValue::Record(record) => {
                        let explicit = |at| self.explicit(record.index(), at);
                        arena.alloc_slice_try_fill_with(shape.slots.len(), explicit)?
                    }
                    ExpressValue::Constructed(instance) => arena.alloc_slice_copy(instance.attributes),
                    _ => return self.stop(Blocker::WrongType),
                };
                attributes[position] = self.changed(attributes[position], rest, value)?;
                Ok(ExpressValue::Constructed(arena.alloc(Instance { class, attributes })))
            }
            (PathStep::Index(index), ExpressValue::List(list), _) => {
                let list = if list.is_unshared.get() { list } else { self.copy_list(list, list.first, 1)? };
                let position = self.index(index)?.and_then(|index| list.position(index));
                let position = self.well_typed(position.filter(|&position| position <= list.size.get()))?;
                if position == list.size.get() {
                    list.push(ExpressValue::Unset);
                }
                list.cells[position].set(self.changed(list.cells[position].get(), rest, value)?);
                list.hashed.set(0);
                Ok(ExpressValue::List(list))
            }
            _ => self.stop(Blocker::WrongType),
        }
    }
}
