//! The statements of functions.

use std::rc::Rc;

use idsieve_schema::program::{Expression, Member, Statement, Step};

use super::Machine;
use super::value::{Instance, Outcome, Stop, Value};

enum Flow {
    Next,
    Escape,
    Return(Value),
}

impl Machine<'_> {
    #[inline]
    pub(super) fn body(&mut self, statements: &[Statement]) -> Outcome {
        match statements {
            [Statement::Return(value)] => self.value(value),
            _ => Ok(if let Flow::Return(value) = self.block(statements)? { value } else { Value::Unset }),
        }
    }

    fn block(&mut self, statements: &[Statement]) -> Outcome<Flow> {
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
                    self.insert(*variable, member)?;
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
                        if self.is_label(&selector, label)? {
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
    ) -> Outcome<Flow> {
        let (Some(first), Some(last)) = (self.value(first)?.integer()?, self.value(last)?.integer()?) else {
            return Ok(Flow::Next);
        };
        for index in first..=last {
            self.step()?;
            self.variables[self.base + variable] = Value::Integer(index);
            match self.block(body)? {
                Flow::Next => {}
                Flow::Escape => break,
                returned => return Ok(returned),
            }
        }
        Ok(Flow::Next)
    }

    fn insert(&mut self, variable: usize, member: &Expression) -> Outcome<()> {
        match (self.value(member)?, &mut self.variables[self.base + variable]) {
            (Value::Unset, set) | (_, set @ Value::Unset) => *set = Value::Unset,
            (member, Value::List(set)) => {
                if !Rc::make_mut(set).insert(&member) && matches!(member, Value::Text(_)) {
                    self.repeated = Some(member);
                }
            }
            _ => return Err(Stop::WrongType),
        }
        Ok(())
    }

    /// The indexes of the path are other variables, so this one can be taken out and changed in place.
    fn changed_variable(&mut self, variable: usize, path: &[Step], value: Value) -> Outcome {
        let mut whole = std::mem::take(&mut self.variables[self.base + variable]);
        self.change(&mut whole, path, value)?;
        Ok(whole)
    }

    /// A record is copied before it is changed.
    fn change(&mut self, whole: &mut Value, path: &[Step], value: Value) -> Outcome<()> {
        let Some((step, rest)) = path.split_first() else {
            *whole = value;
            return Ok(());
        };
        if let Value::Record(record) = *whole {
            let class = self.class(record)?;
            let positions = 0..self.store.program.shape(class).slots.len();
            let attributes =
                positions.map(|position| self.store.attribute(record, position)).collect::<Outcome<_>>()?;
            *whole = Value::Made(Rc::new(Instance { class, attributes }));
        }
        let part = match (step, whole) {
            (_, Value::Unset) => None,
            (Step::Attribute(name), Value::Made(instance)) => match self.member(instance.class, *name) {
                Some(Member::Explicit(position)) => Some(&mut Rc::make_mut(instance).attributes[position]),
                _ => return Err(Stop::WrongType),
            },
            (Step::Index(index), Value::List(list)) => {
                let (index, list) = (self.value(index)?.integer()?, Rc::make_mut(list));
                let position = index.and_then(|index| list.position(index)).ok_or(Stop::WrongType)?;
                list.members.extend((position == list.members.len()).then_some(Value::Unset));
                Some(list.members.get_mut(position).ok_or(Stop::WrongType)?)
            }
            _ => return Err(Stop::WrongType),
        };
        part.map_or(Ok(()), |part| self.change(part, rest, value))
    }
}
