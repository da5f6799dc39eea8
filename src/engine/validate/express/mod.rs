//! Runs the rules that the schema's generator has compiled, in EXPRESS's three-valued logic.
//!
//! A derived attribute or a call that depends on records alone is remembered. Where such calls nest too deeply for the
//! stack, the innermost is worked out first and the rule is run again. So a chain of any length is followed, and a
//! cycle shows as a call that waits for itself.

mod expressions;
mod statements;
pub(super) mod store;
pub(super) mod value;

use hashbrown::{HashMap, HashSet};
use idsieve_index::records::{Number, Records};
use idsieve_schema::ClassId;
use idsieve_schema::program::{Code, Member, Name, Role};

use self::store::Store;
use self::value::{Logical, Outcome, Stop, Value};

const MAX_DEPTH: usize = 12;
const STEPS: u64 = 100_000_000;
const MOST_REMEMBERED: usize = 1 << 13;

/// What depends on records alone.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Question {
    Derived(Name, Number),
    Call(u16, [Option<Number>; 2]),
}

pub(super) struct Machine<'a> {
    pub store: Store<'a>,
    /// The last text that a rule put into a set a second time.
    pub repeated: Option<Value>,
    /// The variables of all running code, and where those of the innermost begin.
    variables: Vec<Value>,
    base: usize,
    this: Value,
    depth: usize,
    steps: u64,
    /// Recent answers, and those that a rule is waiting for and that must not be forgotten.
    recent: Vec<Option<(Question, Value)>>,
    settled: HashMap<Question, Outcome>,
    too_deep: Option<Question>,
}

impl<'a> Machine<'a> {
    pub fn new(records: &'a Records<'a>) -> Self {
        let recent = vec![None; (records.count() as usize).next_power_of_two().min(MOST_REMEMBERED)];
        let (repeated, variables, base, this, depth, steps, settled, too_deep) = Default::default();
        Self {
            store: Store::new(records),
            repeated,
            variables,
            base,
            this,
            depth,
            steps,
            recent,
            settled,
            too_deep,
        }
    }

    /// What a rule says of a value. Only `Some(false)` breaks it.
    #[inline]
    pub fn holds(&mut self, code: &Code, this: Value) -> Outcome<Logical> {
        self.repeated = None;
        self.settle(|machine| machine.run(code, this.clone(), 0))?.logical()
    }

    /// An attribute of a record, for a message.
    pub fn attribute(&mut self, record: Number, name: Name) -> Outcome {
        self.settle(|machine| machine.get(&Value::Record(record), name))
    }

    #[inline]
    fn settle(&mut self, work: impl Fn(&mut Self) -> Outcome) -> Outcome {
        loop {
            self.steps = STEPS;
            match work(self) {
                Err(Stop::TooDeep) => self.settle_inner_questions(),
                outcome => return outcome,
            }
        }
    }

    #[cold]
    fn settle_inner_questions(&mut self) {
        let (mut waiting, mut asked) = (Vec::new(), HashSet::new());
        loop {
            match self.too_deep.take() {
                Some(question) if asked.insert(question) => waiting.push(question),
                Some(question) => _ = self.settled.insert(question, Err(Stop::Cycle)),
                None => {}
            }
            let Some(&question) = waiting.last() else { return };
            self.steps = STEPS;
            let outcome = self.work_out(question);
            if !matches!(outcome, Err(Stop::TooDeep)) {
                self.settled.insert(question, outcome);
                waiting.pop();
            }
        }
    }

    #[inline]
    fn answer(&mut self, question: Question) -> Outcome {
        let mixed = match question {
            Question::Derived(name, record) => record.0.wrapping_add(u32::from(name.0) * 977),
            Question::Call(function, records) => {
                records.iter().flatten().fold(u32::from(function) * 331, |mixed, record| {
                    mixed.wrapping_mul(31).wrapping_add(record.0)
                })
            }
        };
        let slot = mixed as usize & (self.recent.len() - 1);
        match &self.recent[slot] {
            Some((known, value)) if *known == question => Ok(value.clone()),
            _ => self.answer_anew(question, slot),
        }
    }

    #[inline(never)]
    fn answer_anew(&mut self, question: Question, slot: usize) -> Outcome {
        if let Some(outcome) = self.settled.get(&question) {
            return outcome.clone();
        }
        if self.depth >= MAX_DEPTH {
            self.too_deep = Some(question);
            return Err(Stop::TooDeep);
        }
        let value = self.work_out(question)?;
        self.recent[slot] = Some((question, value.clone()));
        Ok(value)
    }

    fn work_out(&mut self, question: Question) -> Outcome {
        match question {
            Question::Derived(name, record) => match self.member(self.class(record)?, name) {
                Some(Member::Derived(code)) => self.run(code, Value::Record(record), 0),
                _ => Ok(Value::Unset),
            },
            Question::Call(function, records) => {
                self.variables.extend(records.map(|record| record.map_or(Value::Unset, Value::Record)));
                self.run(&self.store.program.functions[usize::from(function)], Value::Unset, 2)
            }
        }
    }

    /// Calls a function with the last `count` variables.
    fn call(&mut self, function: usize, count: usize) -> Outcome {
        let base = self.variables.len() - count;
        let mut records = [None; 2];
        for (position, argument) in self.variables[base..].iter().enumerate() {
            match (argument, records.get_mut(position)) {
                (Value::Record(record), Some(slot)) => *slot = Some(*record),
                (Value::Unset, Some(_)) => {}
                _ => return self.run(&self.store.program.functions[function], Value::Unset, count),
            }
        }
        self.variables.truncate(base);
        self.answer(Question::Call(function as u16, records))
    }

    /// Runs code whose first variables are the last `given`.
    #[inline]
    fn run(&mut self, code: &Code, this: Value, given: usize) -> Outcome {
        let base = self.variables.len() - given;
        self.variables.resize(base + code.variables, Value::Unset);
        let outer = (std::mem::replace(&mut self.base, base), std::mem::replace(&mut self.this, this));
        self.depth += 1;
        let outcome = if self.depth > 3 * MAX_DEPTH { Err(Stop::Cycle) } else { self.body(&code.body) };
        self.depth -= 1;
        (self.base, self.this) = outer;
        self.variables.truncate(base);
        outcome
    }

    #[inline]
    fn step(&mut self) -> Outcome<()> {
        self.steps = self.steps.checked_sub(1).ok_or(Stop::TooLong)?;
        Ok(())
    }

    #[inline]
    fn class(&self, record: Number) -> Outcome<ClassId> {
        self.store.records.class(record).ok_or(Stop::Unread)
    }

    #[inline]
    fn member(&self, class: ClassId, name: Name) -> Option<Member> {
        self.store.program.shape(class).member(name)
    }

    #[inline]
    fn users<'r>(
        &self,
        record: Number,
        role: &'r Role,
    ) -> Outcome<impl Iterator<Item = Value> + use<'a, 'r>> {
        let records = self.store.records;
        if records.has_losses { Err(Stop::Lost) } else { Ok(records.users(record, role).map(Value::Record)) }
    }

    /// An attribute of an instance. What has no such attribute gives an unset value.
    fn get(&mut self, of: &Value, name: Name) -> Outcome {
        match of {
            &Value::Record(record) => match self.member(self.class(record)?, name) {
                Some(Member::Explicit(position)) => self.store.attribute(record, position),
                Some(Member::Derived(_)) => self.answer(Question::Derived(name, record)),
                Some(Member::Inverse(inverse)) if inverse.is_single => {
                    Ok(self.users(record, &inverse.role)?.next().unwrap_or_default())
                }
                Some(Member::Inverse(inverse)) => {
                    Ok(self.users(record, &inverse.role)?.collect::<Vec<_>>().into())
                }
                None => Ok(Value::Unset),
            },
            Value::Made(instance) => match self.member(instance.class, name) {
                Some(Member::Explicit(position)) => Ok(instance.attributes[position].clone()),
                Some(Member::Derived(code)) => self.run(code, of.clone(), 0),
                _ => Ok(Value::Unset),
            },
            _ => Ok(Value::Unset),
        }
    }
}
