//! The demands `unique`, `listed` and `compare` of project rules. Each distinct value is judged once.

use std::borrow::Cow;
use std::ops::Range;

use hashbrown::HashMap;
use idsieve_compiler::{CodeList, Comparison, PlanNode};
use idsieve_index::{Datum, Index, Row, set_of};
use roaring::RoaringBitmap;
use xxhash_rust::xxh3::xxh3_64;

use super::Execution;
use super::field::{FieldValues, ValueAddress};
use super::predicate::number;
use super::truth::{Truth, Unknown};

/// The rows that are, or may be, in a set.
fn possible(rows: &Truth) -> RoaringBitmap {
    rows.unknown.rows() | &*rows.known
}

/// A text that is the same for equal values, whatever their types. Reals keep 12 digits, which drops the noise of arithmetic.
fn equality_key(datum: Datum<'_>) -> Cow<'_, str> {
    match datum {
        Datum::Text(text) => text.into(),
        Datum::Boolean(value) => value.to_string().into(),
        Datum::Integer(value) => value.to_string().into(),
        Datum::Real(real) if real.si.fract() == 0.0 => (real.si + 0.0).to_string().into(),
        Datum::Real(real) => format!("{:.11e}", real.si).parse().unwrap_or(real.si).to_string().into(),
        _ => "".into(),
    }
}

/// For each distinct value, the position of the first value that equals it.
pub(crate) fn first_equals(index: &Index, values: &FieldValues<'_>) -> Vec<u32> {
    let key_at = |position: u32| match values.distinct[position as usize] {
        (ValueAddress::Whole(entry), _) => {
            let items = index.properties.value(entry).items();
            format!("{:?}", Vec::from_iter(items.map(|item| equality_key(item.datum)))).into()
        }
        (_, datum) => equality_key(datum),
    };
    // Sorting hashes reads memory in order, which a table of a million keys does not.
    let mut first_equals: Vec<u32> = (0..values.distinct.len() as u32).collect();
    let hashed = |&position: &u32| xxh3_64(key_at(position).as_bytes()) << 32 | u64::from(position);
    let mut hashed: Vec<u64> = first_equals.iter().map(hashed).collect();
    hashed.sort_unstable();
    for same in hashed.chunk_by(|a, b| a >> 32 == b >> 32).filter(|same| same.len() > 1) {
        let mut known = HashMap::new();
        for position in same.iter().map(|&word| word as u32) {
            first_equals[position as usize] = *known.entry(key_at(position)).or_insert(position);
        }
    }
    first_equals
}

/// The rows that share a value with another row. Only rows that `counts` accepts take part.
fn sharing(values: &FieldValues<'_>, first_equals: &[u32], counts: impl Fn(Row) -> bool) -> RoaringBitmap {
    let counted = || values.held.iter().filter(|held| counts(held.row));
    let mut of_lists = vec![Holders::None; values.lists.len()];
    counted().for_each(|held| of_lists[held.list as usize].add(Holders::One(held.row)));
    let mut of_values = vec![Holders::None; first_equals.len()];
    let first_equal = |value: u32| first_equals[value as usize] as usize;
    for (list, holders) in values.lists.iter().zip(of_lists) {
        list.clone().for_each(|value| of_values[first_equal(value)].add(holders));
    }
    let is_shared =
        |list: &Range<u32>| list.clone().any(|value| of_values[first_equal(value)] == Holders::Several);
    let are_shared = Vec::from_iter(values.lists.iter().map(is_shared));
    set_of(counted().filter(|held| are_shared[held.list as usize]).map(|held| held.row).collect())
}

/// The rows that have a value.
#[derive(Clone, Copy, PartialEq)]
enum Holders {
    None,
    One(Row),
    Several,
}

impl Holders {
    fn add(&mut self, more: Self) {
        if more != Self::None && more != *self {
            *self = if *self == Self::None { more } else { Self::Several };
        }
    }
}

/// Notes the units of the values that any row has.
fn note_units(execution: &Execution, values: &FieldValues<'_>) {
    let mut is_noted = vec![false; values.lists.len()];
    for held in values.held.iter().filter(|held| !std::mem::replace(&mut is_noted[held.list as usize], true))
    {
        values.data(&values.lists[held.list as usize]).for_each(|datum| execution.note_unit(true, datum));
    }
}

pub(super) fn repeated(execution: &Execution, field: &PlanNode, rows: &Truth) -> Truth {
    let values = FieldValues::read(execution, field, &possible(rows));
    let first_equals = first_equals(&execution.index, &values);
    let at_most = sharing(&values, &first_equals, |_| true);
    if rows.unknown.is_empty() && values.unknown.is_empty() {
        return at_most.into();
    }
    // An unknown value may be that of any other row, if there is one.
    let has_company = (values.rows_with(|_| true) | values.unknown.rows()).len() > 1;
    let unknown = rows.unknown.map(|doubted| doubted & &at_most);
    let unknown = if has_company { unknown.and(values.unknown.clone()) } else { unknown };
    Truth::new(sharing(&values, &first_equals, |row| rows.known.contains(row)), &unknown)
}

pub(crate) fn is_listed(list: &CodeList, datum: Datum<'_>) -> bool {
    match datum {
        Datum::Text(text) => list.has(text),
        Datum::Boolean(value) => {
            [value.to_string(), value.to_string().to_uppercase()].iter().any(|text| list.has(text))
        }
        Datum::Integer(value) if value.unsigned_abs() >= 1 << 53 => list.has(&value.to_string()),
        _ => number(datum).is_some_and(|number| list.has_number(number)),
    }
}

pub(super) fn listed(execution: &Execution, field: &PlanNode, list: &CodeList, rows: &Truth) -> Truth {
    let values = FieldValues::read(execution, field, &possible(rows));
    note_units(execution, &values);
    let are_listed: Vec<bool> = values.distinct.iter().map(|&(_, datum)| is_listed(list, datum)).collect();
    let with =
        |wanted| Truth::new(values.rows_with(|value| are_listed[value as usize] == wanted), &values.unknown);
    with(true).except(&with(false))
}

/// What one row has in a field of a comparison.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Amount {
    Nothing,
    Number(f64),
    /// Several numbers, or a value that is no number.
    Other,
}

/// A field of a comparison as a column, with an amount for each of `rows` in order.
pub(crate) fn amounts(execution: &Execution, values: &FieldValues<'_>, rows: &RoaringBitmap) -> Vec<Amount> {
    note_units(execution, values);
    let of_list = |list| {
        let amounts = values.data(list).map(|datum| number(datum).map_or(Amount::Other, Amount::Number));
        amounts.fold(Amount::Nothing, Amount::and)
    };
    let of_lists = Vec::from_iter(values.lists.iter().map(of_list));
    let mut held: Vec<_> = values.held.iter().map(|held| (held.row, held.list)).collect();
    held.sort_unstable();
    let mut held = held.into_iter().peekable();
    let amount = |row| {
        let of_row = std::iter::from_fn(|| held.next_if(|(holder, _)| *holder == row));
        of_row.map(|(_, list)| of_lists[list as usize]).fold(Amount::Nothing, Amount::and)
    };
    rows.iter().map(amount).collect()
}

impl Amount {
    fn and(self, next: Self) -> Self {
        if self == Self::Nothing || self == next { next } else { Self::Other }
    }

    pub fn or_nan(self) -> f64 {
        if let Self::Number(number) = self { number } else { f64::NAN }
    }
}

pub(super) fn holds(
    execution: &Execution,
    fields: &[PlanNode],
    comparison: &Comparison,
    rows: &Truth,
) -> Truth {
    let rows = possible(rows);
    let mut columns = Vec::new();
    let mut doubted = Vec::new();
    let mut unknown = Unknown::default();
    for field in fields {
        let values = FieldValues::read(execution, field, &rows);
        columns.push(amounts(execution, &values, &rows));
        doubted.push(values.unknown.rows());
        unknown = unknown.and(values.unknown);
    }
    let mut may_hold = Vec::new();
    let mut stack = Vec::new();
    for (position, row) in rows.iter().enumerate() {
        let lacking = columns.iter().zip(&doubted).filter(|(column, _)| column[position].or_nan().is_nan());
        let could_have = |(column, doubted): (&Vec<Amount>, &RoaringBitmap)| {
            column[position] == Amount::Nothing && doubted.contains(row)
        };
        let is_possible = match lacking.clone().next() {
            None => {
                comparison.holds(comparison.work_out(|field| columns[field][position].or_nan(), &mut stack))
            }
            Some(_) => lacking.into_iter().all(could_have),
        };
        may_hold.extend(is_possible.then_some(row));
    }
    Truth::from(set_of(may_hold)).except(&unknown.into())
}
