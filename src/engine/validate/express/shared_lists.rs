//! Answers about the long lists of other records. Thousands of records may each ask about one list, as properties do about
//! their enumeration, so each thread goes through such a list once.

use hashbrown::{HashMap, HashSet};
use idsieve_index::records::RecordIndex;
use idsieve_schema::program::{AttributeName, Expression};
use xxhash_rust::xxh3::xxh3_128;

use super::value::{ExpressValue, Logical, NO_SYMBOL};
use super::{Blocker, Evaluated, EvaluatedValue, Machine, Stopped};

/// The keys of a list's members, or `None` for an attribute that is unset.
type MemberKeys = Option<HashSet<u128>>;

#[derive(Default)]
pub(super) struct SharedLists {
    members: HashMap<(RecordIndex, AttributeName), Result<MemberKeys, Blocker>>,
    /// The size of a QUERY, by the address of its condition.
    counts: HashMap<(RecordIndex, usize), Result<ExpressValue<'static>, Blocker>>,
}

/// A number that is equal for values that are the same. Lists, binaries and constructed instances have none.
fn key(value: ExpressValue<'_>) -> Option<u128> {
    let tagged = |tag: u128, bits: u64| Some(tag << 64 | u128::from(bits));
    match value.untyped() {
        ExpressValue::Text(text) => Some(xxh3_128(text)),
        ExpressValue::Record(record) => tagged(0, record.index().0.into()),
        ExpressValue::Symbol(symbol) if symbol != NO_SYMBOL => tagged(1, symbol),
        logical @ (ExpressValue::False | ExpressValue::True | ExpressValue::Unknown) => {
            tagged(2, logical.logical()?.map_or(2, u64::from))
        }
        other => tagged(3, (other.real()? + 0.0).to_bits()),
    }
}

/// Whether an expression reads neither SELF nor any variable but those in `bound`.
fn is_closed(expression: &Expression, bound: &[usize]) -> bool {
    let are_closed = |all: &[Expression]| all.iter().all(|operand| is_closed(operand, bound));
    match expression {
        Expression::This => false,
        Expression::Variable(variable) => bound.contains(variable),
        Expression::Get(_, operand)
        | Expression::As(_, operand)
        | Expression::Is(_, operand)
        | Expression::Kinds(_, operand)
        | Expression::Users(_, operand)
        | Expression::Unary(_, operand) => is_closed(operand, bound),
        Expression::List(operands) | Expression::Make(_, operands) | Expression::Call(_, operands) => {
            are_closed(operands)
        }
        Expression::Binary(_, operands) | Expression::Test(_, operands) => are_closed(&operands[..]),
        Expression::Query(variable, operands) | Expression::Count(variable, operands) => {
            is_closed(&operands[0], bound) && is_closed(&operands[1], &[bound, &[*variable]].concat())
        }
        Expression::Unset
        | Expression::Logical(_)
        | Expression::Integer(_)
        | Expression::Real(_)
        | Expression::Text(_)
        | Expression::Symbol(_) => true,
    }
}

impl<'a> Machine<'a, '_> {
    /// The record that a value is, if it is long.
    #[inline(always)]
    pub(super) fn long_record(&self, value: ExpressValue<'a>) -> Option<RecordIndex> {
        let ExpressValue::Record(record) = value else { return None };
        self.records.is_long(record.index()).then_some(record.index()).inspect(|_| self.note_particular())
    }

    /// EXPRESS's IN, for a list of a long record. Gives `None` for a value that must be compared with each member.
    #[cold]
    pub(super) fn is_in_shared(
        &mut self,
        value: ExpressValue<'a>,
        owner: RecordIndex,
        name: AttributeName,
    ) -> Option<Evaluated<Logical>> {
        let wanted = key(value)?;
        if !self.thread_memo.lists.members.contains_key(&(owner, name)) {
            let list = self.get(owner.into(), name).and_then(|list| self.well_typed(list.aggregate()));
            let keys = list.map(|list| list.map(|list| list.members().filter_map(key).collect()));
            let Some(keys) = self.lasting(keys) else { return Some(Err(Stopped)) };
            self.thread_memo.lists.members.insert((owner, name), keys);
        }
        Some(match self.thread_memo.lists.members.get(&(owner, name))? {
            Ok(keys) => Ok(keys.as_ref().map(|keys| keys.contains(&wanted))),
            Err(blocker) => self.stop(*blocker),
        })
    }

    /// The size of a QUERY over a list of a long record. It is kept if its condition asks only about the member.
    #[cold]
    pub(super) fn count_in_shared(
        &mut self,
        variable: usize,
        (owner, name): (RecordIndex, AttributeName),
        condition: &Expression,
    ) -> EvaluatedValue<'a> {
        let key = (owner, std::ptr::from_ref(condition).addr());
        if let Some(&known) = self.thread_memo.lists.counts.get(&key) {
            return known
                .map(|count| count.detached().unwrap_or_default())
                .or_else(|blocker| self.stop(blocker));
        }
        let count =
            self.get(owner.into(), name).and_then(|list| self.count_members(variable, list, condition));
        let detached = count.as_ref().map(|count| count.detached().unwrap_or_default()).map_err(|_| Stopped);
        if let Some(lasting) = self.lasting(detached).filter(|_| is_closed(condition, &[variable])) {
            self.thread_memo.lists.counts.insert(key, lasting);
        }
        count
    }
}
