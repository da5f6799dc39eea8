//! The values of expressions.

use std::cmp::Ordering;

use idsieve_schema::program::{Binary, Expression, Test, Unary};

use super::value::{Aggregate, Instance, Logical, Value};
use super::{Machine, Outcome, Stop, Stopped};

impl<'a> Machine<'a, '_> {
    /// A value that may be kept.
    #[inline(always)]
    pub(super) fn value(&mut self, expression: &Expression) -> Outcome<Value<'a>> {
        let value = self.glance(expression)?;
        if let Value::List(list) = value {
            list.is_own.set(false);
        }
        Ok(value)
    }

    /// A value that is used at once, so that a variable's list stays its own.
    #[inline(always)]
    fn glance(&mut self, expression: &Expression) -> Outcome<Value<'a>> {
        match expression {
            Expression::Variable(variable) => Ok(self.variables[self.base + variable]),
            Expression::Integer(value) => Ok(Value::Integer(*value)),
            Expression::Get(name, of) => {
                let of = self.instance(of)?;
                self.get(of, *name)
            }
            _ => self.composed(expression),
        }
    }

    #[inline(always)]
    fn instance(&mut self, expression: &Expression) -> Outcome<Value<'a>> {
        match expression {
            Expression::This => Ok(self.this),
            Expression::Variable(variable) => Ok(self.variables[self.base + variable]),
            _ => self.composed(expression),
        }
    }

    #[inline(never)]
    fn composed(&mut self, expression: &Expression) -> Outcome<Value<'a>> {
        match expression {
            Expression::This => Ok(self.this),
            Expression::Real(value) => Ok((*value).into()),
            Expression::Symbol(symbol) => Ok(Some(*symbol).into()),
            Expression::Logical(value) => Ok((*value).into()),
            Expression::Variable(_) | Expression::Integer(_) | Expression::Get(..) => self.glance(expression),
            Expression::Test(..) | Expression::Is(..) | Expression::Unary(Unary::Not | Unary::Exists, _) => {
                self.truth(expression).map(Value::from)
            }
            Expression::Unary(operation, of) => self.of_one(*operation, of),
            Expression::Binary(Binary::Else, operands) => self.either(operands),
            Expression::Binary(operation, operands) => {
                let first = if *operation == Binary::Fill {
                    self.value(&operands[0])
                } else {
                    self.glance(&operands[0])
                };
                let (first, second) = (first?, self.value(&operands[1])?);
                self.binary(*operation, first, second)
            }
            Expression::As(domain, of) => {
                let value = self.instance(of)?;
                Ok(if self.is_in(value, domain)? { value } else { Value::Unset })
            }
            Expression::Count(variable, operands) => self.count(*variable, operands),
            Expression::Call(function, arguments) => self.call_with(*function, arguments),
            _ => self.rare(expression),
        }
    }

    #[inline(never)]
    fn of_one(&mut self, operation: Unary, of: &Expression) -> Outcome<Value<'a>> {
        let value = match (operation, of) {
            (Unary::Size | Unary::HighIndex, Expression::Get(name, owner)) => {
                let owner = self.instance(owner)?;
                if let Value::Record(record) = owner
                    && let Some(size) = self.size_of(record.number(), *name)?
                {
                    return Ok(Value::Integer(size as i64));
                }
                self.get(owner, *name)?
            }
            _ => self.glance(of)?,
        };
        self.unary(operation, value)
    }

    #[inline(never)]
    fn either(&mut self, [first, second]: &[Expression; 2]) -> Outcome<Value<'a>> {
        match self.value(first)? {
            Value::Unset => self.value(second),
            first => Ok(first),
        }
    }

    #[inline(never)]
    fn call_with(&mut self, function: usize, arguments: &[Expression]) -> Outcome<Value<'a>> {
        let before = self.variables.len();
        for argument in arguments {
            let value = self.value(argument).inspect_err(|_| self.variables.truncate(before))?;
            self.variables.push(value);
        }
        self.call(function, arguments.len())
    }

    #[inline(never)]
    fn rare(&mut self, expression: &Expression) -> Outcome<Value<'a>> {
        let arena = self.reader.arena;
        Ok(match expression {
            Expression::Text(text) => Value::Text(arena.alloc(&*arena.alloc_slice_copy(text.as_bytes()))),
            Expression::List(members) => {
                let list = self.list(1, members.len());
                for member in members {
                    list.push(self.value(member)?);
                }
                Value::List(list)
            }
            Expression::Make(class, given) => {
                let attributes =
                    arena.alloc_slice_try_fill_iter(given.iter().map(|given| self.value(given)))?;
                Value::Made(arena.alloc(Instance { class: *class, attributes }))
            }
            Expression::Kinds(domains, of) => {
                let value = self.glance(of)?;
                let count = |count, domain| Ok(count + i64::from(self.is_in(value, domain)?));
                Value::Integer(domains.iter().try_fold(0, count)?)
            }
            Expression::Users(role, of) if let Value::Record(record) = self.instance(of)? => {
                self.users(record.number(), role)?
            }
            Expression::Query(variable, operands) if let Some(source) = self.source(&operands[0])? => {
                let chosen = self.list(1, source.size.get());
                self.query(*variable, source, &operands[1], |member| chosen.push(member))?;
                Value::List(chosen)
            }
            _ => Value::Unset,
        })
    }

    #[inline(never)]
    fn count(&mut self, variable: usize, [source, condition]: &[Expression; 2]) -> Outcome<Value<'a>> {
        let (mut count, Some(source)) = (0, self.source(source)?) else { return Ok(Value::Unset) };
        self.query(variable, source, condition, |_| count += 1)?;
        Ok(Value::Integer(count))
    }

    /// `None` if the aggregate is unset.
    #[inline(always)]
    fn source(&mut self, expression: &Expression) -> Outcome<Option<&'a Aggregate<'a>>> {
        let source = self.glance(expression)?;
        self.typed(source.aggregate())
    }

    /// Visits the members that meet a condition.
    #[inline(always)]
    fn query(
        &mut self,
        variable: usize,
        source: &Aggregate<'a>,
        condition: &Expression,
        mut visit: impl FnMut(Value<'a>),
    ) -> Outcome<()> {
        self.step(source.size.get())?;
        for member in source.members() {
            self.variables[self.base + variable] = member;
            if self.truth(condition)? == Some(true) {
                visit(member);
            }
        }
        Ok(())
    }

    pub(super) fn is_label(&mut self, value: Value<'a>, label: &Expression) -> Outcome<bool> {
        Ok(if let Expression::Text(word) = label {
            value.is_word(word)
        } else {
            value.is_same(self.glance(label)?)
        })
    }

    #[inline(always)]
    pub(super) fn truth(&mut self, expression: &Expression) -> Outcome<Logical> {
        match expression {
            Expression::Unary(Unary::Not, of) => Ok(self.plain_truth(of)?.map(|value| !value)),
            _ => self.plain_truth(expression),
        }
    }

    #[inline(never)]
    fn plain_truth(&mut self, expression: &Expression) -> Outcome<Logical> {
        match expression {
            Expression::Test(test @ (Test::And | Test::Or), operands) => {
                let deciding = Some(*test == Test::Or);
                match self.truth(&operands[0]) {
                    Ok(first) if first == deciding => Ok(first),
                    Ok(first) => self
                        .truth(&operands[1])
                        .map(|second| if second == deciding { second } else { first.and(second) }),
                    Err(Stopped) => self.decided_by(&operands[1], deciding),
                }
            }
            Expression::Test(
                test @ (Test::Xor | Test::Same | Test::Alike | Test::In | Test::Among),
                operands,
            ) => self.rare_test(*test, operands),
            Expression::Test(test, operands) => {
                let (first, second) = (self.glance(&operands[0])?, self.glance(&operands[1])?);
                if *test == Test::Equal {
                    return self.equal(first, second, 0);
                }
                let holds = |order: Ordering| match test {
                    Test::Less => order.is_lt(),
                    Test::LessOrEqual => order.is_le(),
                    Test::Greater => order.is_gt(),
                    _ => order.is_ge(),
                };
                Ok(self.typed(first.compare(second))?.map(holds))
            }
            Expression::Unary(Unary::Not, _) => self.truth(expression),
            Expression::Unary(Unary::Exists, of) => Ok(Some(match &**of {
                Expression::Get(name, owner) => {
                    let owner = self.instance(owner)?;
                    self.exists(owner, *name)?
                }
                _ => self.instance(of)?.is_set(),
            })),
            Expression::Is(domain, of) => {
                let value = self.glance(of)?;
                self.is_in(value, domain).map(Some)
            }
            _ => self.composed(expression).and_then(|value| self.typed(value.logical())),
        }
    }

    /// The second side of AND and OR decides by itself, even where the first has no outcome.
    #[cold]
    fn decided_by(&mut self, second: &Expression, deciding: Logical) -> Outcome<Logical> {
        let why = self.stop.get();
        if why == Stop::TooDeep {
            return Err(Stopped);
        }
        match self.truth(second) {
            Ok(second) if second == deciding => Ok(second),
            Err(Stopped) if self.stop.get() == Stop::TooDeep => Err(Stopped),
            _ => self.stop(why),
        }
    }

    #[inline(never)]
    fn rare_test(&mut self, test: Test, [first, second]: &[Expression; 2]) -> Outcome<Logical> {
        if test == Test::Xor {
            return Ok(self.truth(first)?.zip(self.truth(second)?).map(|(first, second)| first != second));
        }
        let first = self.glance(first)?;
        if let (Test::Among, Expression::List(labels)) = (test, second) {
            let any = |is_found: bool, label| Ok(is_found || self.is_label(first, label)?);
            return labels.iter().try_fold(false, any).map(|is_found| first.is_set().then_some(is_found));
        }
        let second = self.glance(second)?;
        match test {
            Test::Same => Ok((first.is_set() && second.is_set()).then(|| first.is_same(second))),
            Test::Alike => self.are_alike(first, second).map(Some),
            _ => Ok(self.typed(second.aggregate())?.filter(|_| first.is_set()).map(|list| list.has(first))),
        }
    }
}
