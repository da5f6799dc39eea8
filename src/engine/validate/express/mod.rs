//! An interpreter for the EXPRESS that `schema/src/program/` has loaded, in three-valued logic.
//!
//! `worker/where_rules.rs` calls [`Machine::evaluate_rule`] and reports the answer. From there, `expressions.rs` walks the
//! rule's tree, `attributes.rs` reads the records, `operations.rs` has the operators, and `statements.rs` runs functions.
//!
//! The result of a derived attribute, or of a function of records alone, is remembered. Where such calls nest too deeply
//! for the stack, the innermost is evaluated first and the rule is run again. So a chain of any length is followed, and a
//! cycle shows as a call that waits for itself.

mod attributes;
mod expressions;
mod operations;
mod shared_lists;
mod statements;
pub(super) mod value;

use std::cell::Cell;

use hashbrown::{HashMap, HashSet};
use idsieve_index::records::{Parameter, RecordIndex, RecordReader, Records};
use idsieve_schema::program::{AttributeName, AttributeSource, Program, Routine, Statement};

use self::value::{Aggregate, ExpressValue, Logical};
use crate::engine::checks::Blocker;

const MAX_DEPTH: usize = 12;
/// A step is a turn of a loop, or a member that is read or copied.
const MAX_STEPS: usize = 100_000_000;
/// A call that takes more steps is remembered by its thread, since every user of a record may make it again.
const MANY_STEPS: usize = 200;
const MAX_RECENT: usize = 1 << 10;

/// Evaluation has stopped without a value. The reason is in `Machine::blocker`, so that a result is no larger than a value.
pub(crate) struct Stopped;

type Evaluated<T> = Result<T, Stopped>;
type EvaluatedValue<'a> = Result<ExpressValue<'a>, Stopped>;

/// A call whose result depends on records alone, and so can be remembered.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum PureCall {
    Derived(AttributeName, RecordIndex),
    /// The position of a function in the schema, and its arguments.
    Function(u16, [Option<RecordIndex>; 2]),
}

type CallResults<'a> = HashMap<PureCall, Result<ExpressValue<'a>, Blocker>>;

/// What one thread has found along deep chains and in long lists, so that its next machine need not go through those again.
#[derive(Default)]
pub(super) struct ThreadMemo {
    calls: CallResults<'static>,
    lists: shared_lists::SharedLists,
}

/// Evaluates rules on the records of one reader, in whose arena its values live.
pub(super) struct Machine<'a, 's> {
    pub reader: &'a RecordReader<'a>,
    pub records: &'a Records<'a>,
    pub program: &'static Program,
    /// The last text that the rule put into a set a second time. A report names that text as the fault.
    pub repeated_text: Option<ExpressValue<'a>>,
    /// The reason for the last [`Stopped`].
    blocker: Cell<Blocker>,
    /// The variables of all running code. Those of the innermost call begin at `frame`.
    variables: Vec<ExpressValue<'a>>,
    frame: usize,
    /// EXPRESS's SELF.
    this: ExpressValue<'a>,
    depth: usize,
    steps_left: usize,
    /// A cache of results, in which a new call replaces an old one with the same hash.
    recent: Vec<Option<(PureCall, ExpressValue<'a>)>>,
    /// The results that a deep chain waits for, which must not be replaced.
    settled: CallResults<'a>,
    thread_memo: &'s mut ThreadMemo,
    /// The call at which the stack became too deep.
    too_deep: Option<PureCall>,
    /// The record whose rule is watched, and whether that rule has read anything that the record's likeness lacks.
    watched: RecordIndex,
    has_read_particulars: Cell<bool>,
    lists: attributes::ListCache<'a>,
    /// The hash of each member of a large set, with the address of the set.
    member_hashes: HashSet<(usize, u64)>,
}

impl<'a, 's> Machine<'a, 's> {
    pub fn new(reader: &'a RecordReader<'a>, thread_memo: &'s mut ThreadMemo) -> Self {
        Self {
            reader,
            records: reader.records,
            program: reader.records.release.program(),
            repeated_text: None,
            blocker: Cell::new(Blocker::Unread),
            variables: Vec::new(),
            frame: 0,
            this: ExpressValue::Unset,
            depth: 0,
            steps_left: 0,
            recent: vec![None; (reader.records.count() as usize).next_power_of_two().min(MAX_RECENT)],
            settled: HashMap::new(),
            thread_memo,
            too_deep: None,
            watched: RecordIndex::default(),
            has_read_particulars: Cell::new(true),
            lists: attributes::ListCache::default(),
            member_hashes: HashSet::new(),
        }
    }

    /// Evaluates a WHERE rule with `this` as SELF. Only `Some(false)` breaks the rule.
    #[inline(always)]
    pub fn evaluate_rule(&mut self, code: &Routine, this: ExpressValue<'a>) -> Result<Logical, Blocker> {
        self.repeated_text = None;
        self.with_retries(|machine| match &code.body[..] {
            [Statement::Return(condition)] if code.variables == 0 => {
                machine.this = this;
                machine.truth(condition)
            }
            _ => machine.run(code, this, 0).and_then(|value| machine.well_typed(value.logical())),
        })
    }

    /// Begins to watch what the next rule on a record reads.
    #[inline(always)]
    pub fn watch(&mut self, record: RecordIndex) {
        self.watched = record;
        self.has_read_particulars.set(false);
    }

    /// Whether the watched rule may have read anything but what the record's `Likeness` and the sizes of its bounded
    /// inverses tell.
    #[inline(always)]
    pub fn has_read_particulars(&self) -> bool {
        self.has_read_particulars.get()
    }

    #[inline(always)]
    fn note_particular(&self) {
        self.has_read_particulars.set(true);
    }

    /// Whether two records are the same one is particular to them.
    #[inline(always)]
    fn note_compared(&self, value: ExpressValue<'a>) {
        if matches!(
            value.untyped(),
            ExpressValue::Record(_) | ExpressValue::List(_) | ExpressValue::Constructed(_)
        ) {
            self.note_particular();
        }
    }

    /// Gives an attribute of a record, for a message.
    pub fn evaluate_attribute(
        &mut self,
        record: RecordIndex,
        name: AttributeName,
    ) -> Result<ExpressValue<'a>, Blocker> {
        self.with_retries(|machine| machine.get(record.into(), name))
    }

    /// Calls a function of the schema, for a message.
    pub fn apply_function(
        &mut self,
        function: usize,
        arguments: &[ExpressValue<'a>],
    ) -> Result<ExpressValue<'a>, Blocker> {
        self.with_retries(|machine| {
            machine.variables.extend(arguments);
            machine.run(&machine.program.functions[function], ExpressValue::Unset, arguments.len())
        })
    }

    /// Makes a value of a parameter, as SELF for the rules of its type.
    pub fn evaluate_parameter(&mut self, parameter: Parameter<'a>) -> Result<ExpressValue<'a>, Blocker> {
        self.with_retries(|machine| machine.value_of(parameter))
    }

    /// Makes a list of records, such as SELF for a global rule.
    pub fn population(&self, records: &[RecordIndex]) -> ExpressValue<'a> {
        self.list_of(records.iter().map(|&record| record.into()))
    }

    /// Does `work` again and again, until no call in it is too deep.
    #[inline(always)]
    fn with_retries<T>(&mut self, work: impl Fn(&mut Self) -> Evaluated<T>) -> Result<T, Blocker> {
        loop {
            self.steps_left = MAX_STEPS;
            match work(self).map_err(|Stopped| self.blocker.get()) {
                Err(Blocker::TooDeep) => self.settle_deep_calls(),
                result => return result,
            }
        }
    }

    /// Evaluates the call that was too deep, and before it each call that is too deep for that one.
    #[cold]
    fn settle_deep_calls(&mut self) {
        let mut waiting = Vec::new();
        let mut seen = HashSet::new();
        loop {
            match self.too_deep.take() {
                Some(call) if seen.insert(call) => waiting.push(call),
                Some(call) => self.settle(call, Err(Blocker::Cycle)),
                None => {}
            }
            let Some(&call) = waiting.last() else { return };
            self.steps_left = MAX_STEPS;
            let result = self.evaluate_call(call).map_err(|Stopped| self.blocker.get());
            if !matches!(result, Err(Blocker::TooDeep)) {
                self.settle(call, result);
                waiting.pop();
            }
        }
    }

    fn settle(&mut self, call: PureCall, result: Result<ExpressValue<'a>, Blocker>) {
        let detached = result.map(ExpressValue::detached).transpose();
        self.thread_memo.calls.extend(detached.map(|result| (call, result)));
        self.settled.insert(call, result);
    }

    /// A result in the form in which it is kept, unless it was stopped by a limit that another rule may not meet.
    fn lasting<T>(&self, result: Evaluated<T>) -> Option<Result<T, Blocker>> {
        let result = result.map_err(|Stopped| self.blocker.get());
        (!matches!(result, Err(Blocker::TooDeep | Blocker::TooLong | Blocker::Cycle))).then_some(result)
    }

    #[cold]
    fn stop<T>(&self, blocker: Blocker) -> Evaluated<T> {
        self.blocker.set(blocker);
        Err(Stopped)
    }

    /// Stops at `None`, which the conversions of a value give where its type is wrong.
    #[inline(always)]
    fn well_typed<T>(&self, value: Option<T>) -> Evaluated<T> {
        value.map_or_else(|| self.stop(Blocker::WrongType), Ok)
    }

    #[inline(always)]
    fn spend_steps(&mut self, count: usize) -> Evaluated<()> {
        self.steps_left =
            self.steps_left.checked_sub(count).map_or_else(|| self.stop(Blocker::TooLong), Ok)?;
        Ok(())
    }

    /// An empty aggregate with room for `capacity` members.
    #[inline(always)]
    fn new_list(&self, first: i64, capacity: usize) -> &'a Aggregate<'a> {
        let arena = self.reader.arena;
        let cells =
            Cell::from_mut(arena.alloc_slice_fill_copy(capacity, ExpressValue::Unset)).as_slice_of_cells();
        arena.alloc(Aggregate { first, cells, size: 0.into(), is_unshared: false.into(), hashed: 0.into() })
    }

    fn list_of(&self, members: impl Iterator<Item = ExpressValue<'a>> + Clone) -> ExpressValue<'a> {
        let list = self.new_list(1, members.clone().count());
        members.for_each(|member| list.push(member));
        ExpressValue::List(list)
    }

    /// A copy with room for `more` further members.
    fn copy_list(&mut self, old: &Aggregate<'a>, first: i64, more: usize) -> Evaluated<&'a Aggregate<'a>> {
        self.spend_steps(old.size.get() + more)?;
        let new = self.new_list(first, old.size.get() + more);
        old.members().for_each(|member| new.push(member));
        Ok(new)
    }

    #[inline(always)]
    fn remembered(&mut self, call: PureCall) -> EvaluatedValue<'a> {
        let hash = match call {
            PureCall::Derived(name, record) => record.0.wrapping_add(u32::from(name.0) * 977),
            PureCall::Function(function, records) => {
                let mix = |hash: u32, record: &RecordIndex| hash.wrapping_mul(31).wrapping_add(record.0);
                records.iter().flatten().fold(u32::from(function) * 331, mix)
            }
        };
        let slot = hash as usize & (self.recent.len() - 1);
        match &self.recent[slot] {
            Some((cached, value)) if *cached == call => {
                self.note_particular();
                Ok(*value)
            }
            _ => self.remember(call, slot),
        }
    }

    #[inline(never)]
    fn remember(&mut self, call: PureCall, slot: usize) -> EvaluatedValue<'a> {
        let from_thread = || self.thread_memo.calls.get(&call)?.map(ExpressValue::detached).transpose();
        if let Some(result) = self.settled.get(&call).copied().or_else(from_thread) {
            self.note_particular();
            return result.or_else(|blocker| self.stop(blocker));
        }
        if self.depth >= MAX_DEPTH {
            self.too_deep = Some(call);
            return self.stop(Blocker::TooDeep);
        }
        let steps_before = self.steps_left;
        let value = self.evaluate_call(call);
        if steps_before - self.steps_left > MANY_STEPS
            && let Some(result) = self.lasting(value.as_ref().copied().map_err(|_| Stopped))
        {
            self.settle(call, result);
        }
        let value = value?;
        self.recent[slot] = Some((call, value));
        Ok(value)
    }

    fn evaluate_call(&mut self, call: PureCall) -> EvaluatedValue<'a> {
        match call {
            PureCall::Derived(name, record) => match self.member(record, name)? {
                Some(AttributeSource::Derived(code)) => self.run(code, record.into(), 0),
                _ => Ok(ExpressValue::Unset),
            },
            PureCall::Function(function, records) => {
                self.variables
                    .extend(records.map(|record| record.map_or(ExpressValue::Unset, ExpressValue::from)));
                self.run(&self.program.functions[usize::from(function)], ExpressValue::Unset, 2)
            }
        }
    }

    /// Calls a function whose arguments are the last `count` variables. A call on at most two records is remembered.
    fn call(&mut self, function: usize, count: usize) -> EvaluatedValue<'a> {
        let frame = self.variables.len() - count;
        let mut records = [None; 2];
        for (position, argument) in self.variables[frame..].iter().enumerate() {
            match (argument, records.get_mut(position)) {
                (ExpressValue::Record(record), Some(slot)) => *slot = Some(record.index()),
                (ExpressValue::Unset, Some(_)) => {}
                _ => return self.run(&self.program.functions[function], ExpressValue::Unset, count),
            }
        }
        self.variables.truncate(frame);
        self.remembered(PureCall::Function(function as u16, records))
    }

    /// Runs code in a new frame, whose first variables are the last `given` variables.
    #[inline]
    fn run(&mut self, code: &Routine, this: ExpressValue<'a>, given: usize) -> EvaluatedValue<'a> {
        let frame = self.variables.len() - given;
        self.variables.resize(frame + code.variables, ExpressValue::Unset);
        let outer_frame = std::mem::replace(&mut self.frame, frame);
        let outer_this = std::mem::replace(&mut self.this, this);
        self.depth += 1;
        let result =
            if self.depth > 3 * MAX_DEPTH { self.stop(Blocker::Cycle) } else { self.body(&code.body) };
        self.depth -= 1;
        self.frame = outer_frame;
        self.this = outer_this;
        self.variables.truncate(frame);
        result
    }
}
