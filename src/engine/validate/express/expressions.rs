//! Evaluates the tree of an expression, to a value or to a logical.

use std::cmp::Ordering;

use idsieve_schema::program::{Binary, Expression, LogicalOperation, Unary};

use super::value::{Aggregate, ExpressValue, Instance, Logical};
use super::{Blocker, Evaluated, EvaluatedValue, Machine, Stopped};

impl<'a> Machine<'a, '_> {
    /// Evaluates to a value that the caller may keep. A list is then shared, and must be copied before it is changed.
    #[inline(always)]
    pub(super) fn value(&mut self, expression: &Expression) -> EvaluatedValue<'a> {
        let value = self.peek(expression)?;
        if let ExpressValue::List(list) = value {
            list.is_unshared.set(false);
        }
        Ok(value)
    }

    /// Evaluates to a value that the caller uses at once, so that a variable may still change its list in place.
    #[inline(always)]
    fn peek(&mut self, expression: &Expression) -> EvaluatedValue<'a> {
        match expression {
            Expression::Variable(variable) => Ok(self.variables[self.frame + variable]),
            Expression::Integer(value) => Ok(ExpressValue::Integer(*value)),
            Expression::Get(name, operand) => {
                let operand = self.instance(operand)?;
                self.get(operand, *name)
            }
            _ => self.compound(expression),
        }
    }

    /// Evaluates an expression that is most often SELF or a variable.
    #[inline(always)]
    fn instance(&mut self, expression: &Expression) -> EvaluatedValue<'a> {
        match expression {
            Expression::This => Ok(self.this),
            Expression::Variable(variable) => Ok(self.variables[self.frame + variable]),
            _ => self.compound(expression),
        }
    }

    #[inline(never)]
    fn compound(&mut self, expression: &Expression) -> EvaluatedValue<'a> {
        match expression {
            Expression::This => Ok(self.this),
            Expression::Real(value) => Ok((*value).into()),
            Expression::Symbol(symbol) => Ok(Some(*symbol).into()),
            Expression::Logical(value) => Ok((*value).into()),
            Expression::Variable(_) | Expression::Integer(_) | Expression::Get(..) => self.peek(expression),
            Expression::Test(..) | Expression::Is(..) | Expression::Unary(Unary::Not | Unary::Exists, _) => {
                self.truth(expression).map(ExpressValue::from)
            }
            Expression::Unary(operation, operand) => self.evaluate_unary(*operation, operand),
            Expression::Binary(Binary::Else, operands) => self.first_that_is_set(operands),
            Expression::Binary(operation, operands) => {
                let first = match operation {
                    Binary::Fill => self.value(&operands[0])?,
                    _ => self.peek(&operands[0])?,
                };
                let second = self.value(&operands[1])?;
                self.binary(*operation, first, second)
            }
            Expression::As(domain, operand) => {
                let value = self.instance(operand)?;
                Ok(if self.is_in(value, domain)? { value } else { ExpressValue::Unset })
            }
            Expression::Count(variable, operands) => self.count(*variable, operands),
            Expression::Call(function, arguments) => self.evaluate_function(*function, arguments),
            _ => self.rare_compound(expression),
        }
    }

    #[inline(never)]
    fn evaluate_unary(&mut self, operation: Unary, operand: &Expression) -> EvaluatedValue<'a> {
        let value = match (operation, operand) {
            (Unary::Size | Unary::HighIndex, Expression::Get(name, owner)) => {
                let owner = self.instance(owner)?;
                if let ExpressValue::Record(record) = owner
                    && let Some(size) = self.size_of(record.index(), *name)?
                {
                    return Ok(ExpressValue::Integer(size as i64));
                }
                self.get(owner, *name)?
            }
            _ => self.peek(operand)?,
        };
        self.unary(operation, value)
    }

    #[inline(never)]
    fn first_that_is_set(&mut self, [first, second]: &[Expression; 2]) -> EvaluatedValue<'a> {
        match self.value(first)? {
            ExpressValue::Unset => self.value(second),
            first => Ok(first),
        }
    }

    #[inline(never)]
    fn evaluate_function(&mut self, function: usize, arguments: &[Expression]) -> EvaluatedValue<'a> {
        let frame = self.variables.len();
        for argument in arguments {
            let value = self.value(argument).inspect_err(|_| self.variables.truncate(frame))?;
            self.variables.push(value);
        }
        self.call(function, arguments.len())
    }

    #[inline(never)]
    fn rare_compound(&mut self, expression: &Expression) -> EvaluatedValue<'a> {
        let arena = self.reader.arena;
        Ok(match expression {
            Expression::Text(text) => {
                ExpressValue::Text(arena.alloc(&*arena.alloc_slice_copy(text.as_bytes())))
            }
            Expression::List(members) => {
                let list = self.new_list(1, members.len());
                for member in members {
                    list.push(self.value(member)?);
                }
                ExpressValue::List(list)
            }
            Expression::Make(class, given) => {
                let attributes =
                    arena.alloc_slice_try_fill_iter(given.iter().map(|given| self.value(given)))?;
                ExpressValue::Constructed(arena.alloc(Instance { class: *class, attributes }))
            }
            Expression::Kinds(domains, operand) => {
                let value = self.peek(operand)?;
                let count = |count, domain| Ok(count + i64::from(self.is_in(value, domain)?));
                ExpressValue::Integer(domains.iter().try_fold(0, count)?)
            }
            Expression::Users(role, operand)
                if let ExpressValue::Record(record) = self.instance(operand)? =>
            {
                self.users(record.index(), role)?
            }
            Expression::Query(variable, operands) if let Some(source) = self.source(&operands[0])? => {
                let matching = self.new_list(1, source.size.get());
                self.query(*variable, source, &operands[1], |member| matching.push(member))?;
                ExpressValue::List(matching)
            }
            _ => ExpressValue::Unset,
        })
    }

    #[inline(never)]
    fn count(&mut self, variable: usize, [source, condition]: &[Expression; 2]) -> EvaluatedValue<'a> {
        let source = match source {
            Expression::Get(name, owner) if !matches!(**owner, Expression::This) => {
                let owner = self.instance(owner)?;
                if let Some(long) = self.long_record(owner) {
                    return self.count_in_shared(variable, (long, *name), condition);
                }
                self.get(owner, *name)?
            }
            _ => self.peek(source)?,
        };
        self.count_members(variable, source, condition)
    }

    #[inline(always)]
    pub(super) fn count_members(
        &mut self,
        variable: usize,
        source: ExpressValue<'a>,
        condition: &Expression,
    ) -> EvaluatedValue<'a> {
        let Some(source) = self.well_typed(source.aggregate())? else { return Ok(ExpressValue::Unset) };
        let mut count = 0;
        self.query(variable, source, condition, |_| count += 1)?;
        Ok(ExpressValue::Integer(count))
    }

    /// The aggregate that a QUERY goes through, or `None` if it is unset.
    #[inline(always)]
    fn source(&mut self, expression: &Expression) -> Evaluated<Option<&'a Aggregate<'a>>> {
        let source = self.peek(expression)?;
        self.well_typed(source.aggregate())
    }

    /// Visits the members that meet a condition.
    #[inline(always)]
    fn query(
        &mut self,
        variable: usize,
        source: &Aggregate<'a>,
        condition: &Expression,
        mut visit: impl FnMut(ExpressValue<'a>),
    ) -> Evaluated<()> {
        self.spend_steps(source.size.get())?;
        for member in source.members() {
            self.variables[self.frame + variable] = member;
            if self.truth(condition)? == Some(true) {
                visit(member);
            }
        }
        Ok(())
    }

    pub(super) fn is_label(&mut self, value: ExpressValue<'a>, label: &Expression) -> Evaluated<bool> {
        match label {
            Expression::Text(word) => Ok(value.is_word(word)),
            _ => {
                self.note_compared(value);
                Ok(value.is_same(self.peek(label)?))
            }
        }
    }

    /// Evaluates a condition.
    #[inline(always)]
    pub(super) fn truth(&mut self, expression: &Expression) -> Evaluated<Logical> {
        match expression {
            Expression::Unary(Unary::Not, operand) => Ok(self.truth_of_test(operand)?.map(|value| !value)),
            _ => self.truth_of_test(expression),
        }
    }

    #[inline(never)]
    fn truth_of_test(&mut self, expression: &Expression) -> Evaluated<Logical> {
        use LogicalOperation::{Alike, Among, In, Same, Xor};
        match expression {
            Expression::Test(test @ (LogicalOperation::And | LogicalOperation::Or), operands) => {
                let deciding = Some(*test == LogicalOperation::Or);
                match self.truth(&operands[0]) {
                    Ok(first) if first == deciding => Ok(first),
                    Ok(first) => self
                        .truth(&operands[1])
                        .map(|second| if second == deciding { second } else { first.and(second) }),
                    Err(Stopped) => self.decided_by(&operands[1], deciding),
                }
            }
            Expression::Test(test @ (Xor | Same | Alike | In | Among), operands) => {
                self.rare_test(*test, operands)
            }
            Expression::Test(test, operands) => {
                let first = self.peek(&operands[0])?;
                let second = self.peek(&operands[1])?;
                if *test == LogicalOperation::Equal {
                    return self.equal(first, second, 0);
                }
                let holds = |order: Ordering| match test {
                    LogicalOperation::Less => order.is_lt(),
                    LogicalOperation::LessOrEqual => order.is_le(),
                    LogicalOperation::Greater => order.is_gt(),
                    _ => order.is_ge(),
                };
                Ok(self.well_typed(first.compare(second))?.map(holds))
            }
            Expression::Unary(Unary::Not, _) => self.truth(expression),
            Expression::Unary(Unary::Exists, operand) => Ok(Some(match &**operand {
                Expression::Get(name, owner) => {
                    let owner = self.instance(owner)?;
                    self.exists(owner, *name)?
                }
                _ => self.instance(operand)?.is_set(),
            })),
            Expression::Is(domain, operand) => {
                let value = self.peek(operand)?;
                self.is_in(value, domain).map(Some)
            }
            _ => self.compound(expression).and_then(|value| self.well_typed(value.logical())),
        }
    }

    /// The second side of AND and OR decides by itself, even where the first side has stopped.
    #[cold]
    fn decided_by(&mut self, second: &Expression, deciding: Logical) -> Evaluated<Logical> {
        let blocker = self.blocker.get();
        if blocker == Blocker::TooDeep {
            return Err(Stopped);
        }
        match self.truth(second) {
            Ok(second) if second == deciding => Ok(second),
            Err(Stopped) if self.blocker.get() == Blocker::TooDeep => Err(Stopped),
            _ => self.stop(blocker),
        }
    }

    #[inline(never)]
    fn rare_test(&mut self, test: LogicalOperation, [first, second]: &[Expression; 2]) -> Evaluated<Logical> {
        if test == LogicalOperation::Xor {
            return Ok(self.truth(first)?.zip(self.truth(second)?).map(|(first, second)| first != second));
        }
        let first = self.peek(first)?;
        if let (LogicalOperation::Among, Expression::List(labels)) = (test, second) {
            let any = |is_found: bool, label| Ok(is_found || self.is_label(first, label)?);
            return labels.iter().try_fold(false, any).map(|is_found| first.is_set().then_some(is_found));
        }
        if test != LogicalOperation::Alike {
            self.note_compared(first);
        }
        let second = match second {
            Expression::Get(name, owner) if test == LogicalOperation::In => {
                let owner = self.instance(owner)?;
                if let Some(answer) =
                    self.long_record(owner).and_then(|long| self.is_in_shared(first, long, *name))
                {
                    return answer;
                }
                self.get(owner, *name)?
            }
            _ => self.peek(second)?,
        };
        match test {
            LogicalOperation::Same => Ok((first.is_set() && second.is_set()).then(|| first.is_same(second))),
            LogicalOperation::Alike => self.are_alike(first, second).map(Some),
            _ => {
                let list = self.well_typed(second.aggregate())?;
                Ok(list.filter(|_| first.is_set()).map(|list| list.has(first)))
            }
        }
    }
}
