//! Runs the rules that the schema's generator has compiled, in EXPRESS's three-valued logic.
//!
//! A derived attribute or a call that depends on records alone is remembered. Where such calls nest too deeply for the
//! stack, the innermost is worked out first and the rule is run again. So a chain of any length is followed, and a
//! cycle shows as a call that waits for itself.

mod attributes;
mod expressions;
mod operations;
mod statements;
pub(super) mod value;

use std::cell::Cell;

use hashbrown::{HashMap, HashSet};
use idsieve_index::records::{Parameter, RecordIndex, RecordReader, Records};
use idsieve_schema::program::{Code, Member, Name, Program, Statement};

use self::value::{Aggregate, Logical, Value};
use super::stop::Stop;

const MAX_DEPTH: usize = 12;
/// A step is a turn of a loop, or a member that is copied.
const STEPS: usize = 100_000_000;
const MOST_REMEMBERED: usize = 1 << 10;

/// That there is no outcome. The machine has the reason, so that an outcome is no larger than its value.
pub(crate) struct Stopped;

type Outcome<T> = Result<T, Stopped>;

/// What depends on records alone.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Question {
    Derived(Name, RecordIndex),
    Call(u16, [Option<RecordIndex>; 2]),
}

type Answers<'a> = HashMap<Question, Result<Value<'a>, Stop>>;

/// The answers that one thread has worked out along chains, so that its next machine need not go to their ends again.
#[derive(Default)]
pub(super) struct Settled(Answers<'static>);

pub(super) struct Machine<'a, 's> {
    pub reader: &'a RecordReader<'a>,
    pub records: &'a Records<'a>,
    pub program: &'static Program,
    /// The last text that a rule put into a set a second time.
    pub repeated: Option<Value<'a>>,
    stop: Cell<Stop>,
    /// The variables of all running code, and where those of the innermost begin.
    variables: Vec<Value<'a>>,
    base: usize,
    this: Value<'a>,
    depth: usize,
    steps: usize,
    /// Recent answers, and those that a rule is waiting for and that must not be forgotten.
    recent: Vec<Option<(Question, Value<'a>)>>,
    settled: Answers<'a>,
    lasting: &'s mut Settled,
    too_deep: Option<Question>,
    lists: attributes::Lists<'a>,
    /// Of the members of large sets, with the address of the set.
    hashes: HashSet<(usize, u64)>,
}

impl<'a, 's> Machine<'a, 's> {
    pub fn new(reader: &'a RecordReader<'a>, lasting: &'s mut Settled) -> Self {
        let (records, program) = (reader.records, reader.records.release.program());
        let recent = vec![None; (records.count() as usize).next_power_of_two().min(MOST_REMEMBERED)];
        let (repeated, variables, base, this, depth, steps, settled, too_deep, lists, hashes) =
            Default::default();
        let stop = Stop::Unread.into();
        Self {
            reader,
            records,
            program,
            repeated,
            stop,
            variables,
            base,
            this,
            depth,
            steps,
            recent,
            settled,
            lasting,
            too_deep,
            lists,
            hashes,
        }
    }

    /// What a rule says of a value. Only `Some(false)` breaks it.
    #[inline(always)]
    pub fn holds(&mut self, code: &Code, this: Value<'a>) -> Result<Logical, Stop> {
        self.repeated = None;
        self.settle(|machine| match &code.body[..] {
            [Statement::Return(condition)] if code.variables == 0 => {
                machine.this = this;
                machine.truth(condition)
            }
            _ => machine.run(code, this, 0).and_then(|value| machine.typed(value.logical())),
        })
    }

    /// An attribute of a record, for a message.
    pub fn attribute(&mut self, record: RecordIndex, name: Name) -> Result<Value<'a>, Stop> {
        self.settle(|machine| machine.get(record.into(), name))
    }

    /// A parameter, for the rules of its type.
    pub fn given(&mut self, parameter: Parameter<'a>) -> Result<Value<'a>, Stop> {
        self.settle(|machine| machine.value_of(parameter))
    }

    /// Some records, for a global rule.
    pub fn population(&self, records: &[RecordIndex]) -> Value<'a> {
        self.list_of(records.iter().map(|&record| record.into()))
    }

    #[inline(always)]
    fn settle<T>(&mut self, work: impl Fn(&mut Self) -> Outcome<T>) -> Result<T, Stop> {
        loop {
            self.steps = STEPS;
            match work(self).map_err(|Stopped| self.stop.get()) {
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
                Some(question) => self.keep(question, Err(Stop::Cycle)),
                None => {}
            }
            let Some(&question) = waiting.last() else { return };
            self.steps = STEPS;
            let outcome = self.work_out(question).map_err(|Stopped| self.stop.get());
            if !matches!(outcome, Err(Stop::TooDeep)) {
                self.keep(question, outcome);
                waiting.pop();
            }
        }
    }

    fn keep(&mut self, question: Question, outcome: Result<Value<'a>, Stop>) {
        self.lasting.0.extend(outcome.map(Value::detached).transpose().map(|outcome| (question, outcome)));
        self.settled.insert(question, outcome);
    }

    #[cold]
    fn stop<T>(&self, why: Stop) -> Outcome<T> {
        self.stop.set(why);
        Err(Stopped)
    }

    /// `None` stands for a value of the wrong type.
    #[inline(always)]
    fn typed<T>(&self, value: Option<T>) -> Outcome<T> {
        value.map_or_else(|| self.stop(Stop::WrongType), Ok)
    }

    #[inline(always)]
    fn step(&mut self, count: usize) -> Outcome<()> {
        self.steps = self.steps.checked_sub(count).map_or_else(|| self.stop(Stop::TooLong), Ok)?;
        Ok(())
    }

    /// An empty aggregate.
    #[inline(always)]
    fn list(&self, first: i64, room: usize) -> &'a Aggregate<'a> {
        let room =
            Cell::from_mut(self.reader.arena.alloc_slice_fill_copy(room, Value::Unset)).as_slice_of_cells();
        self.reader.arena.alloc(Aggregate {
            first,
            room,
            size: 0.into(),
            is_own: false.into(),
            hashed: 0.into(),
        })
    }

    fn list_of(&self, members: impl Iterator<Item = Value<'a>> + Clone) -> Value<'a> {
        let list = self.list(1, members.clone().count());
        members.for_each(|member| list.push(member));
        Value::List(list)
    }

    /// A copy with room for some more.
    fn copy(&mut self, old: &Aggregate<'a>, first: i64, more: usize) -> Outcome<&'a Aggregate<'a>> {
        self.step(old.size.get() + more)?;
        let new = self.list(first, old.size.get() + more);
        old.members().for_each(|member| new.push(member));
        Ok(new)
    }

    #[inline(always)]
    fn answer(&mut self, question: Question) -> Outcome<Value<'a>> {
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
            Some((known, value)) if *known == question => Ok(*value),
            _ => self.answer_anew(question, slot),
        }
    }

    #[inline(never)]
    fn answer_anew(&mut self, question: Question, slot: usize) -> Outcome<Value<'a>> {
        let lasting = || self.lasting.0.get(&question)?.map(Value::detached).transpose();
        if let Some(outcome) = self.settled.get(&question).copied().or_else(lasting) {
            return outcome.or_else(|why| self.stop(why));
        }
        if self.depth >= MAX_DEPTH {
            self.too_deep = Some(question);
            return self.stop(Stop::TooDeep);
        }
        let value = self.work_out(question)?;
        self.recent[slot] = Some((question, value));
        Ok(value)
    }

    fn work_out(&mut self, question: Question) -> Outcome<Value<'a>> {
        match question {
            Question::Derived(name, record) => match self.member(record, name)? {
                Some(Member::Derived(code)) => self.run(code, record.into(), 0),
                _ => Ok(Value::Unset),
            },
            Question::Call(function, records) => {
                self.variables.extend(records.map(|record| record.map_or(Value::Unset, Value::from)));
                self.run(&self.program.functions[usize::from(function)], Value::Unset, 2)
            }
        }
    }

    /// Calls a function with the last `count` variables.
    fn call(&mut self, function: usize, count: usize) -> Outcome<Value<'a>> {
        let base = self.variables.len() - count;
        let mut records = [None; 2];
        for (position, argument) in self.variables[base..].iter().enumerate() {
            match (argument, records.get_mut(position)) {
                (Value::Record(record), Some(slot)) => *slot = Some(record.number()),
                (Value::Unset, Some(_)) => {}
                _ => return self.run(&self.program.functions[function], Value::Unset, count),
            }
        }
        self.variables.truncate(base);
        self.answer(Question::Call(function as u16, records))
    }

    /// Runs code whose first variables are the last `given`.
    #[inline]
    fn run(&mut self, code: &Code, this: Value<'a>, given: usize) -> Outcome<Value<'a>> {
        let base = self.variables.len() - given;
        self.variables.resize(base + code.variables, Value::Unset);
        let outer = (std::mem::replace(&mut self.base, base), std::mem::replace(&mut self.this, this));
        self.depth += 1;
        let outcome = if self.depth > 3 * MAX_DEPTH { self.stop(Stop::Cycle) } else { self.body(&code.body) };
        self.depth -= 1;
        (self.base, self.this) = outer;
        self.variables.truncate(base);
        outcome
    }
}
