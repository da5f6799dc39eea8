//! The UNIQUE rules of the check `schema`. Records are compared by 88 bits of a hash of their values.

use idsieve_index::records::{Parameter, Record, RecordIndex};
use idsieve_schema::program::ClassSchema;
use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_128;

use super::Worker;
use crate::engine::checks::FindingCause;
use crate::engine::validate::express::Machine;

/// The values that one record has for one UNIQUE rule. It is packed into 16 bytes, since every object has one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct UniqueKey {
    hash: u64,
    /// 24 more bits of the hash, and in the lowest byte the position of the rule among those of the record's class.
    hash_and_rule: u32,
    record: RecordIndex,
}

impl UniqueKey {
    fn rule_position(self) -> usize {
        self.hash_and_rule as usize % 256
    }
}

/// A key, and another record that has the same values.
pub(crate) type RepeatedKey = (UniqueKey, RecordIndex);

/// Finds the keys that several records share, in the order of the records.
pub(crate) fn repeated_keys(keys_by_task: Vec<Vec<UniqueKey>>) -> Vec<RepeatedKey> {
    let mut keys = Vec::with_capacity(keys_by_task.iter().map(Vec::len).sum());
    keys_by_task.into_iter().for_each(|task_keys| keys.extend(task_keys));
    keys.par_sort_unstable();
    let mut repeats = Vec::new();
    for equal in keys.chunk_by(|a, b| a.hash == b.hash && a.hash_and_rule == b.hash_and_rule) {
        if let [first, second, ..] = equal {
            repeats.push((*first, second.record));
            repeats.extend(equal[1..].iter().map(|&later| (later, first.record)));
        }
    }
    repeats.par_sort_unstable_by_key(|(key, _)| (key.record, key.hash_and_rule));
    repeats
}

impl Worker<'_, '_> {
    /// A record that lacks one of a rule's values gets no key, since the rule says nothing of such a record.
    #[inline]
    pub(super) fn note_unique_keys(&mut self, record: RecordIndex, parsed: Record<'_>, shape: &ClassSchema) {
        for (rule, rule_position) in shape.uniques.iter().zip(0..) {
            let values = rule.positions.iter().map(|&position| parsed.at(position));
            if !values.clone().any(|value| matches!(value, Parameter::Null | Parameter::Derived)) {
                self.repeats.input.clear();
                self.repeats.input.extend(rule.owner.index().to_le_bytes());
                values.for_each(|value| value.spell(&mut self.repeats.input));
                let hash = xxh3_128(&self.repeats.input);
                let hash_and_rule = ((hash >> 64) as u32) << 8 | rule_position;
                self.output.unique_keys.push(UniqueKey { hash: hash as u64, hash_and_rule, record });
            }
        }
    }

    /// Reports the first of `repeats`, and those after it that have the same class and rule. Returns how many that was.
    pub fn report_repeats(&mut self, repeats: &[RepeatedKey]) -> usize {
        let Machine { reader, records, program, .. } = self.machine;
        let (first, _) = repeats[0];
        let Some(class) = records.class(first.record) else { return 1 };
        let shape = program.shape(class);
        let rule = shape.uniques[first.rule_position()];
        let names = Vec::from_iter(rule.positions.iter().map(|&at| shape.slots[at].text)).join(" and ");
        let owner = records.release.class(rule.owner).name;
        let text = || format!("must meet {owner}.{}: no two have the same {names}", rule.label);
        let requirement = self.output.schema.requirement([owner, rule.label], Some(rule.owner), text);
        let cases =
            requirement.cases(FindingCause::new("not-unique", format!("the same {names} as another")));
        let is_like_first = |(key, _): &&RepeatedKey| {
            key.rule_position() == first.rule_position() && records.class(key.record) == Some(class)
        };
        let mut reported = 0;
        for &(key, other) in repeats.iter().take(1 << 10).take_while(is_like_first) {
            let values = std::fmt::from_fn(|out| {
                let Some(parsed) = reader.record(key.record) else { return Ok(()) };
                let mut values = rule.positions.iter().map(|&at| parsed.at(at));
                values.next().iter().try_for_each(|first| write!(out, "{first}"))?;
                values.try_for_each(|value| write!(out, " and {value}"))
            });
            cases
                .add(key.record)
                .in_full(format_args!("the same {names} as #{}: {values}", records.id(other)));
            reported += 1;
        }
        reported
    }
}
