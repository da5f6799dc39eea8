//! The values of expressions.

use std::cmp::Ordering;
use std::rc::Rc;

use idsieve_index::records::Parameter;
use idsieve_schema::ClassId;
use idsieve_schema::program::{Binary, Domain, Expression, Member, Test, Unary};

use super::Machine;
use super::value::{Instance, Logical, Outcome, Stop, Value};

/// How deeply two instances are compared by their attributes.
const MAX_COMPARED: usize = 32;

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn value(&mut self, expression: &Expression) -> Outcome {
        match expression {
            Expression::Variable(variable) => Ok(self.variables[self.base + variable].clone()),
            Expression::Integer(value) => Ok(Value::Integer(*value)),
            Expression::This => Ok(self.this.clone()),
            _ => self.composed(expression),
        }
    }

    fn composed(&mut self, expression: &Expression) -> Outcome {
        match expression {
            Expression::Get(name, of) => {
                let of = self.value(of)?;
                self.get(&of, *name)
            }
            Expression::Real(value) => Ok(Value::Real(*value)),
            Expression::Symbol(symbol) => Ok(Value::Symbol(Some(*symbol))),
            Expression::Logical(value) => Ok(Value::Logical(*value)),
            Expression::Test(..) | Expression::Is(..) | Expression::Unary(Unary::Not | Unary::Exists, _) => {
                self.truth(expression).map(Value::Logical)
            }
            Expression::Unary(operation, of) => match self.own_size(*operation, of)? {
                Some(size) => Ok(Value::Integer(size as i64)),
                None => self.value(of)?.unary(*operation),
            },
            Expression::Binary(operation, operands) => match (self.value(&operands[0])?, operation) {
                (Value::Unset, Binary::Else) => self.value(&operands[1]),
                (first, Binary::Else) => Ok(first),
                (first, _) => first.binary(*operation, &self.value(&operands[1])?),
            },
            Expression::As(domain, of) => {
                let value = self.value(of)?;
                Ok(if self.is_in(&value, domain)? { value } else { Value::Unset })
            }
            Expression::Count(variable, operands) => {
                let mut count = 0;
                Ok(self
                    .query(*variable, operands, |_| count += 1)?
                    .map_or(Value::Unset, |()| Value::Integer(count)))
            }
            Expression::Call(function, arguments) => {
                let before = self.variables.len();
                for argument in arguments {
                    let value = self.value(argument).inspect_err(|_| self.variables.truncate(before))?;
                    self.variables.push(value);
                }
                self.call(*function, arguments.len())
            }
            _ => self.rare(expression),
        }
    }

    #[inline(never)]
    fn rare(&mut self, expression: &Expression) -> Outcome {
        Ok(match expression {
            Expression::Text(text) => Value::Text(text.as_str().into()),
            Expression::List(members) => self.values(members)?.into(),
            Expression::Make(class, attributes) => {
                Value::Made(Rc::new(Instance { class: *class, attributes: self.values(attributes)? }))
            }
            Expression::Kinds(domains, of) => {
                let value = self.value(of)?;
                let count = |count, domain| Ok(count + i64::from(self.is_in(&value, domain)?));
                Value::Integer(domains.iter().try_fold(0, count)?)
            }
            Expression::Users(role, of) => match self.value(of)? {
                Value::Record(record) => self.users(record, role)?.collect::<Vec<_>>().into(),
                _ => Value::Unset,
            },
            Expression::Query(variable, operands) => {
                let mut members = Vec::new();
                self.query(*variable, operands, |member| members.push(member.clone()))?
                    .map_or(Value::Unset, |()| members.into())
            }
            _ => Value::Unset,
        })
    }

    fn values(&mut self, expressions: &[Expression]) -> Outcome<Vec<Value>> {
        let mut values = Vec::with_capacity(expressions.len());
        for expression in expressions {
            values.push(self.value(expression)?);
        }
        Ok(values)
    }

    /// Which member of its own record an expression reads, if it is just that.
    #[inline]
    fn own_member(&self, expression: &Expression) -> Option<(idsieve_index::records::Number, Member)> {
        match (expression, &self.this) {
            (Expression::Get(name, of), &Value::Record(record)) if matches!(**of, Expression::This) => {
                Some((record, self.member(self.class(record).ok()?, *name)?))
            }
            _ => None,
        }
    }

    /// The size of a record's own list, which is counted without making its values.
    #[inline]
    fn own_size(&mut self, operation: Unary, of: &Expression) -> Outcome<Option<usize>> {
        Ok(match self.own_member(of).filter(|_| matches!(operation, Unary::Size | Unary::HighIndex)) {
            Some((record, Member::Explicit(position))) => {
                match self.store.load(record)?.record.at(position) {
                    Parameter::List(members) => Some(members.count()),
                    _ => None,
                }
            }
            Some((record, Member::Inverse(inverse))) if !inverse.is_single => {
                Some(self.users(record, &inverse.role)?.count())
            }
            _ => None,
        })
    }

    /// Visits the members that meet a condition. `None` if the aggregate is unset.
    #[inline]
    fn query(
        &mut self,
        variable: usize,
        [source, condition]: &[Expression; 2],
        mut visit: impl FnMut(&Value),
    ) -> Outcome<Option<()>> {
        let source = self.value(source)?;
        let Some(list) = source.aggregate()? else { return Ok(None) };
        for member in &list.members {
            self.step()?;
            self.variables[self.base + variable] = member.clone();
            if self.truth(condition)? == Some(true) {
                visit(member);
            }
        }
        Ok(Some(()))
    }

    #[inline]
    fn class_of(&self, value: &Value) -> Outcome<Option<ClassId>> {
        match value {
            Value::Record(record) => self.class(*record).map(Some),
            Value::Made(instance) => Ok(Some(instance.class)),
            _ => Ok(None),
        }
    }

    #[inline]
    fn is_in(&self, value: &Value, domain: &Domain) -> Outcome<bool> {
        match value {
            Value::Typed(id, _) => Ok(domain.has_type(*id)),
            _ => Ok(self.class_of(value)?.is_some_and(|class| domain.classes.contains(class))),
        }
    }

    pub(super) fn is_label(&mut self, value: &Value, label: &Expression) -> Outcome<bool> {
        Ok(if let Expression::Text(word) = label {
            value.is_word(word)
        } else {
            value.is_same(&self.value(label)?)
        })
    }

    pub(super) fn truth(&mut self, expression: &Expression) -> Outcome<Logical> {
        match expression {
            Expression::Test(test @ (Test::And | Test::Or), operands) => {
                // Either side decides by itself, even where the other has no outcome.
                let deciding = Some(*test == Test::Or);
                match self.truth(&operands[0]) {
                    first if first == Ok(deciding) || first == Err(Stop::TooDeep) => first,
                    first => match self.truth(&operands[1]) {
                        second if second == Ok(deciding) || second == Err(Stop::TooDeep) => second,
                        second => Ok(first?.and(second?)),
                    },
                }
            }
            Expression::Test(Test::Xor, operands) => Ok(self
                .truth(&operands[0])?
                .zip(self.truth(&operands[1])?)
                .map(|(first, second)| first != second)),
            Expression::Test(test, operands) => {
                let first = self.value(&operands[0])?;
                self.test(*test, &first, &operands[1])
            }
            Expression::Unary(Unary::Not, of) => Ok(self.truth(of)?.map(|value| !value)),
            Expression::Unary(Unary::Exists, of) => Ok(Some(match self.own_member(of) {
                Some((record, Member::Explicit(position))) => !matches!(
                    self.store.load(record)?.record.at(position),
                    Parameter::Null | Parameter::Derived
                ),
                _ => !matches!(self.value(of)?, Value::Unset),
            })),
            Expression::Is(domain, of) => {
                let value = self.value(of)?;
                self.is_in(&value, domain).map(Some)
            }
            _ => self.value(expression)?.logical(),
        }
    }

    #[inline]
    fn test(&mut self, test: Test, first: &Value, second: &Expression) -> Outcome<Logical> {
        let is_set = |value: &Value| !matches!(value, Value::Unset);
        if let (Test::Among, Expression::List(labels)) = (test, second) {
            let any = |is_found: bool, label| Ok(is_found || self.is_label(first, label)?);
            return labels.iter().try_fold(false, any).map(|is_found| is_set(first).then_some(is_found));
        }
        let second = self.value(second)?;
        let ordered = |holds: fn(Ordering) -> bool| Ok(first.compare(&second)?.map(holds));
        match test {
            Test::Equal => self.equal(first, &second, 0),
            Test::Less => ordered(Ordering::is_lt),
            Test::LessOrEqual => ordered(Ordering::is_le),
            Test::Greater => ordered(Ordering::is_gt),
            Test::GreaterOrEqual => ordered(Ordering::is_ge),
            Test::Same => Ok((is_set(first) && is_set(&second)).then(|| first.is_same(&second))),
            Test::Alike => Ok(Some(match (first, &second) {
                (Value::Typed(a, _), Value::Typed(b, _)) => a == b,
                _ => {
                    self.class_of(first)? == self.class_of(&second)?
                        && std::mem::discriminant(first) == std::mem::discriminant(&second)
                }
            })),
            _ => Ok(second.aggregate()?.filter(|_| is_set(first)).map(|list| list.has(first))),
        }
    }

    /// Instances are equal where their attributes are.
    #[inline]
    fn equal(&mut self, first: &Value, second: &Value, depth: usize) -> Outcome<Logical> {
        match (first.plain(), second.plain()) {
            (Value::Unset, _) | (_, Value::Unset) => Ok(None),
            (a, b) if a.is_same(b) => Ok(Some(true)),
            (a @ (Value::List(_) | Value::Record(_) | Value::Made(_)), b) => self.equal_in_parts(a, b, depth),
            _ => Ok(Some(false)),
        }
    }

    #[inline(never)]
    fn equal_in_parts(&mut self, first: &Value, second: &Value, depth: usize) -> Outcome<Logical> {
        let pairs: Vec<[Value; 2]> = match (first, second, self.class_of(first)?) {
            _ if depth == MAX_COMPARED => return Err(Stop::Cycle),
            (Value::List(a), Value::List(b), _) if a.members.len() == b.members.len() => {
                a.members.iter().zip(&b.members).map(|(a, b)| [a.clone(), b.clone()]).collect()
            }
            (_, _, Some(class)) if self.class_of(second)? == Some(class) => {
                let slots = self.store.program.shape(class).slots.iter();
                slots
                    .map(|slot| Ok([self.get(first, slot.name)?, self.get(second, slot.name)?]))
                    .collect::<Outcome<_>>()?
            }
            _ => return Ok(Some(false)),
        };
        let mut all = Some(true);
        for [a, b] in pairs.iter().filter(|pair| !matches!(pair, [Value::Unset, Value::Unset])) {
            self.step()?;
            match self.equal(a, b, depth + 1)? {
                Some(false) => return Ok(Some(false)),
                other => all = all.and(other),
            }
        }
        Ok(all)
    }
}
